"""Classes whose members HermiT decides.

The graph does no I/O, so a judge only looks its question up among the answers that HermiT has given.
If there is none, it notes the question and the graph carries on with a guess. The pipeline then asks
all open questions in one batch, and runs the same input again: no guess reaches an event.
"""

from __future__ import annotations

from hearthwise.core.matching.graph import Graph, Node, Support, sensors_of
from hearthwise.core.matching.timing import MinuteOfDay

Situation = frozenset[str]
"""The ABox facts about one interval, as `knowledge.population` reads them."""


class Verdicts:
    """HermiT's classes for each distinct situation, and the situations that it has yet to see."""

    def __init__(self) -> None:
        self.known: dict[Situation, frozenset[str]] = {}
        self.open: dict[Situation, None] = {}


class SituationLookup(Node):
    """Describes the present interval, as far as a group of classes depends on it."""

    __slots__ = ("classes", "facts", "verdicts")
    memory = ("classes",)

    def __init__(self, graph: Graph, facts: tuple[str, ...], verdicts: Verdicts) -> None:
        super().__init__(graph)
        self.facts = facts
        self.verdicts = verdicts
        self.classes: frozenset[str] | None = None

    def update(self, now: int) -> None:
        situation = frozenset(
            f"{fact} {node.minute}" if isinstance(node, MinuteOfDay) else fact
            for fact, node in zip(self.facts, self.inputs, strict=True)
            if node.value is not None or isinstance(node, MinuteOfDay)
        )
        self.classes = self.verdicts.known.get(situation)
        if self.classes is None:
            self.verdicts.open[situation] = None
        self.graph.touch(self.users)


class HermitClass(Node):
    """One class of a judge's verdict. The second input is the matcher's own opinion, where it has one."""

    __slots__ = ("grounds", "iri")
    memory = ("grounds",)

    def __init__(self, graph: Graph, iri: str) -> None:
        super().__init__(graph)
        self.iri = iri
        self.grounds: tuple[int, ...] = ()
        """Which of the judge's inputs held, while the verdict alone made this hold."""

    def update(self, now: int) -> None:
        judge, opinion = self.inputs
        assert isinstance(judge, SituationLookup)
        if opinion.value is not None and (judge.classes is None or self.iri in judge.classes):
            self.hold(opinion.value)
        elif judge.classes is not None and self.iri in judge.classes:
            grounds = [node.value for node in judge.inputs if node.value is not None]
            self.grounds = tuple(n for n, node in enumerate(judge.inputs) if node.value is not None)
            mass = min((support.mass for support in grounds), default=1.0)
            self.hold(Support(mass, sensors_of(grounds), self.value.since if self.value else now))
        elif self.value is not None:
            lapsed = [
                node for node in (opinion, *(judge.inputs[n] for n in self.grounds)) if node.value is None
            ]
            self.drop(max((node.last for node in lapsed if node.last >= self.value.since), default=now))
            self.grounds = ()
