"""The ordered steps in an OWL definition: what holds now, after what held through `hasPredecessor`."""

from __future__ import annotations

from collections.abc import Container
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

from rdflib import OWL, URIRef

from hearthwise.domain.time import NEVER
from hearthwise.knowledge.parsing.expressions import Construct, Tree, all_of, describe, flattened, in_order
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.vocabulary import HW

MOST_IN_ANY_ORDER = 3


class Step(NamedTuple):
    """A step, and how long after the one before it comes."""

    name: str
    term: Tree
    gap: tuple[int, int] = (0, NEVER)


class StepReader:
    """Reads the definitions of one activity. The classes in `named` have evidence, and so stay whole."""

    def __init__(self, ontology: Ontology, activity: URIRef, named: Container[str]) -> None:
        self.ontology = ontology
        self.activity = activity
        self.named = named

    @cached_property
    def gaps(self) -> dict[URIRef, tuple[int, int]]:
        """The limits of each subproperty of `hasPredecessor`."""
        return self.ontology.gaps()

    def steps(self, tree: Tree, inside: frozenset[Tree] = frozenset()) -> list[Step]:
        """Return the steps of an expression, earliest first. One with no single predecessor is one step."""
        parts, inside = self._unfolded(tree, inside | {self.activity})
        earlier = self._predecessors(parts)
        if len(earlier) != 1 or len(parts) == 1:
            return [_step(_parts(tree))]
        ((restriction, (gap, filler)),) = earlier.items()
        return [*self.steps(filler, inside), _step([each for each in parts if each != restriction], gap)]

    def orders(self, tree: Tree) -> list[list[Step]]:
        """Like `steps`, but a step with several predecessors gives a chain for each order of those."""
        parts, inside = self._unfolded(tree, frozenset([self.activity]))
        earlier = self._predecessors(parts)
        branches = [(self.steps(filler, inside), gap) for gap, filler in earlier.values()]
        rest = [each for each in parts if each not in earlier]
        if not rest or not 1 < len(branches) <= MOST_IN_ANY_ORDER or any(len(s) > 1 for s, _ in branches):
            return [self.steps(tree)]
        # Each limit is on the time to the last step, so that keeps the restrictions which have one.
        limited = [restriction for restriction, (gap, _) in earlier.items() if gap != (0, NEVER)]
        last = _step(rest)._replace(term=all_of(*rest, *limited))
        chains = []
        for order in permutations(sorted(branches, key=lambda branch: branch[0][0].name)):
            steps = [*(each[0] for each, _ in order), last]
            gaps = [(0, NEVER), *((0, high) for _, (_, high) in order)]
            chains.append([step._replace(gap=gap) for step, gap in zip(steps, gaps, strict=True)])
        return chains

    def _unfolded(self, tree: Tree, inside: frozenset[Tree]) -> tuple[list[Tree], frozenset[Tree]]:
        """Return the parts of an intersection, with the definition of each name that has a predecessor."""
        parts = []
        for part in _parts(tree):
            definitions = self.ontology.definitions(part) if isinstance(part, URIRef) else []
            if len(definitions) == 1 and part not in inside and not self._is_weighed(part):
                inner, within = self._unfolded(definitions[0], inside | {part})
                if self._predecessors(inner):
                    parts += inner
                    inside = within
                    continue
            parts.append(part)
        return parts, inside

    def _is_weighed(self, cls: Tree) -> bool:
        assert isinstance(cls, URIRef)
        own = (self.ontology.values(cls, key) for key in (HW.evidence, HW.evidentialMapping, HW.remembers))
        return describe(cls) in self.named or any(own)

    def _predecessors(self, parts: list[Tree]) -> dict[Tree, tuple[tuple[int, int], Tree]]:
        return {
            part: (self.gaps[prop], filler)
            for part in parts
            if isinstance(part, Construct)
            and isinstance(prop := part.get(OWL.onProperty), URIRef)
            and prop in self.gaps
            and (filler := part.get(OWL.someValuesFrom)) is not None
        }


def _parts(tree: Tree) -> list[Tree]:
    return [part for part in flattened(tree, OWL.intersectionOf) if part != HW.Interval] or [HW.Interval]


def _step(parts: list[Tree], gap: tuple[int, int] = (0, NEVER)) -> Step:
    return Step(describe(in_order(all_of(*parts))), all_of(*parts), gap)
