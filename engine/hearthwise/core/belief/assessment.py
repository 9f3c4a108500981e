"""The belief in one activity, from the evidence that holds now."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Final, Literal, NamedTuple

from hearthwise.core.matching.graph import Graph, Node, Support, sensors_of
from hearthwise.core.matching.sequence import Match, Occasion, Sequence
from hearthwise.domain.compiled import Activity, EvidenceSpec, Triple
from hearthwise.domain.home import Rule
from hearthwise.domain.masses import INACTIVE, UNCERTAIN, Mass, active, combine, propagate
from hearthwise.domain.time import NEVER

DECISIVE: Final = 0.9
"""The strength at which a step counts alone, though working sensors saw none of two or more before it."""


class Finding(NamedTuple):
    """What one piece of evidence says."""

    action: str
    state: Literal["seen", "missing", "against"]
    sensors: tuple[str, ...]
    mass: Mass


class Assessment(NamedTuple):
    """The combined mass of an activity, and the findings behind it."""

    mass: Mass
    findings: tuple[Finding, ...]


class Matched(NamedTuple):
    """The steps on which an assessment rests."""

    chain: int
    occasions: tuple[Occasion, ...]


NOTHING = Assessment(UNCERTAIN, ())


class Belief(Node):
    """Holds while the belief in an activity is above its threshold and nothing has ended it."""

    __slots__ = (
        "activity", "assessment", "awaits", "candidate", "elsewhere", "ended", "enders", "evidence",
        "expected", "has_moved_on", "is_ordered", "located", "matched", "placed", "retracted", "rule",
        "sequences", "step", "stopper",
    )  # fmt: skip
    memory = ("assessment", "awaits", "ended", "has_moved_on", "matched", "retracted", "step", "stopper")

    def __init__(self, graph: Graph, activity: Activity, rule: Rule) -> None:
        sequences = [Sequence(graph, chain) for chain in activity.chains]  # They are evaluated before this.
        super().__init__(graph)
        self.sequences = sequences
        self.is_ordered = any(chain.gaps for chain in activity.chains)
        self.activity = activity
        self.rule = rule
        self.evidence: list[tuple[EvidenceSpec, Node]] = []
        self.expected = _expected(activity.evidence)
        self.enders: list[tuple[str, bool, Node]] = []
        self.candidate: Node | None = None
        self.elsewhere: Node | None = None
        self.located: frozenset[str] = frozenset()
        """The wearables whose labels were inferred with the help of the location."""
        self.placed: frozenset[int] = frozenset()
        """If there are any: the nodes that rest on the location."""
        self.assessment = NOTHING
        self.matched: Matched | None = None
        self.ended = -NEVER
        """When something last ended the activity. Evidence that was over by then is spent."""
        self.stopper = ""
        """What is ending the activity now, if anything."""
        self.retracted = False
        """Whether that shows that it never was."""
        self.step: tuple[int, Occasion] | None = None
        """The chain and the step on which the belief last rested, until they are spent."""
        self.awaits = -NEVER
        """Until when a further step could follow that one."""
        self.has_moved_on = False
        """Whether the resident has gone to another room since that step began."""

    def bind(self, nodes: list[Node] | Mapping[int, Node]) -> None:
        """Find the nodes of the activity's evidence."""
        activity = self.activity
        self.evidence = [(spec, nodes[spec.node]) for spec in activity.evidence]
        for sequence in self.sequences:
            sequence.actions = [nodes[step.node] for step in sequence.chain.steps]
            sequence.watched = [None if each is None else nodes[each] for each in sequence.chain.watched]
            sequence.connect(sequence.actions)
            sequence.users.append(self)
        self.elsewhere = None if activity.elsewhere is None else nodes[activity.elsewhere]
        self.candidate = None if activity.candidate is None else nodes[activity.candidate]
        self.enders = [(spec.name, True, nodes[spec.node]) for spec in activity.retracted_by]
        self.enders += [(spec.name, False, nodes[spec.node]) for spec in activity.ended_by]

    def update(self, now: int) -> None:
        stopper, ended_at = "", now
        for name, retracts, node in self.enders:
            if node.value is not None:
                stopper, ended_at, self.retracted = name, node.value.since, retracts
                break
        if stopper != self.stopper:
            self.notify()
            for sequence in self.sequences:
                sequence.forget_past()
        if stopper or self.stopper:
            self.ended = now
        self.stopper = stopper
        if stopper:
            self.assessment, self.matched = NOTHING, None
            if self.value is not None:
                self.drop(min(ended_at, self._last_seen(now)))
            return
        assessment, supports, matched = self.assess()
        changed = assessment != self.assessment
        if changed and self.value is None and _objections(assessment) < _objections(self.assessment):
            # What an objection outweighed stays outweighed: forgetting the objection is no news.
            self.ended = now
            assessment, supports, matched = self.assess()
        if changed or matched != self.matched:
            self.assessment, self.matched = assessment, matched
            self.notify()
        is_candidate = self.candidate is None or self.candidate.value is not None
        if supports and is_candidate and assessment.mass.true > self.activity.timing.threshold:
            since, until = min([each.since for each in supports]), max([each.until for each in supports])
            self.hold(Support(assessment.mass.true, sensors_of(supports), since, until))
            if matched is not None:
                self.step = matched.chain, matched.occasions[-1]
        elif self.value is not None:
            self.drop(self._lapsed(now))
            self._await_next_step(now)
        if self.elsewhere is not None:
            self._note_moving_on(self.elsewhere.value)

    @property
    def onset(self) -> int:
        """Since when it has competed with its rivals. Ordered steps do so from the one that is under way."""
        assert self.value is not None
        if self.matched is None:
            return self.value.since
        return max(self.value.since, self.matched.occasions[-1].start)

    @property
    def needs_all_steps(self) -> bool:
        """Whether nothing less than a whole run of steps can make it hold."""
        activity = self.activity
        return not activity.evidence and all(step.required for each in activity.chains for step in each.steps)

    def spend(self, time: int) -> None:
        """Let no step that had begun by `time` serve another episode."""
        self.step, self.awaits = None, -NEVER
        for sequence in self.sequences:
            sequence.spend(time)

    def assess(self) -> tuple[Assessment, list[Support], Matched | None]:
        """Combine the evidence. Also return the supports that speak for the activity, and the steps."""
        findings: list[Finding] = []
        masses: list[Mass] = []
        supports: list[Support] = []
        matched: Matched | None = None
        if self.sequences and (best := self._best_match()) is not None:
            matched, findings, under_way = best
            masses = [finding.mass for finding in findings]
            sensors = tuple(sorted({s for finding in findings for s in finding.sensors}))
            if not self.is_stray(matched):
                supports = [Support(under_way.mass, sensors, matched.occasions[0].start, under_way.until)]
        seen = [
            (_lent(node.value.mass, spec.mapping), spec, node.value)
            for spec, node in self.evidence
            if node.value is not None and (node.value.until >= self.ended or spec.mapping[0][1])
        ]
        if not seen and not masses:
            return NOTHING, [], None
        counted: list[set[str]] = [{s for each in findings for s in each.sensors}] if findings else []
        room_counted = wearer_counted = False
        for mass, spec, support in sorted(seen, key=_weakness):
            if mass.false > mass.true:
                findings.append(Finding(spec.name, "against", support.sensors, mass))
                masses.append(mass)
                continue
            by_room, by_wearer = spec.node in self.placed, not self.located.isdisjoint(support.sensors)
            if (by_room and wearer_counted) or (by_wearer and room_counted):
                mass = UNCERTAIN  # A stronger piece of evidence has used the location already.
            elif support.sensors and any(each.issuperset(support.sensors) for each in counted):
                mass = UNCERTAIN  # A stronger piece of evidence has used these sensors already.
            elif mass != UNCERTAIN:
                masses.append(mass)
                counted.append(set(support.sensors))
                room_counted, wearer_counted = room_counted or by_room, wearer_counted or by_wearer
            findings.append(Finding(spec.name, "seen", support.sensors, mass))
            if spec.mapping[0][0] and (support.sensors or not supports):
                supports.append(support)
        present = [spec.name for _, spec, _ in seen]
        for missing, required in self.expected:
            if missing.action not in present:
                findings.append(missing)
                if missing.mass != UNCERTAIN:
                    masses.append(missing.mass)
                if required:
                    supports = []
        return Assessment(combine(masses, self.rule), tuple(findings)), supports, matched

    def is_stray(self, matched: Matched) -> bool:
        """Say whether a step is too much alone to make an episode without other evidence."""
        sequence, own = self.sequences[matched.chain], matched.occasions[-1]
        if len(matched.occasions) > 1 or sequence.chain.steps[own.number].mapping[0][0] >= DECISIVE:
            return False
        return sum(sequence.is_watched(number, own.noticed) for number in range(own.number)) >= 2

    def _best_match(self) -> tuple[Matched, list[Finding], Support] | None:
        """Try each step under way: it is active, later ones inactive, earlier ones active or uncertain."""
        best, most = None, -1.0
        for place, sequence in enumerate(self.sequences):
            steps = sequence.chain.steps
            for number, match in enumerate(sequence.current):
                support = sequence.actions[number].value
                if match is None or support is None or support.until < self.ended:
                    continue
                if sequence.is_whole(match) and not any(step.required for step in steps[number + 1 :]):
                    findings = [_step(sequence, n, match) for n in range(len(steps))]
                    if (belief := combine([each.mass for each in findings], self.rule).true) > most:
                        best, most = (Matched(place, match.occasions), findings, support), belief
        return best

    def _await_next_step(self, now: int) -> None:
        self.awaits = -NEVER
        if self.step is not None:
            sequence, number = self.sequences[self.step[0]], self.step[1].number
            if number < len(sequence.chain.gaps) and sequence.actions[number].value is None:
                self.awaits = now + sequence.chain.gaps[number][1]

    def _note_moving_on(self, elsewhere: Support | None) -> None:
        has_moved_on = (
            elsewhere is not None and self.step is not None and elsewhere.since > self.step[1].start
        )
        if has_moved_on != self.has_moved_on:
            self.has_moved_on = has_moved_on
            self.notify()

    def _supporters(self) -> list[Node]:
        nodes = [node for spec, node in self.evidence if spec.mapping[0][0] > spec.mapping[0][1]]
        if self.step is not None:
            nodes.append(self.sequences[self.step[0]].actions[self.step[1].number])
        return nodes

    def _last_seen(self, now: int) -> int:
        return max([min(now, n.value.until) if n.value else n.last for n in self._supporters()], default=now)

    def _lapsed(self, now: int) -> int:
        """Estimate when the activity really stopped, now that the belief has fallen."""
        if any(finding.state == "against" for finding in self.assessment.findings):
            opposed = [
                n.value.since for s, n in self.evidence if n.value and s.mapping[0][1] > s.mapping[0][0]
            ]
            assert self.value is not None
            if max(opposed) > self.value.since:
                return min(max(opposed), self._last_seen(now))
        return self._last_seen(now)


@lru_cache(4096)
def _lent(mass: float, mapping: tuple[Triple, Triple, Triple]) -> Mass:
    """Return what a condition that holds with `mass` lends to an activity."""
    return propagate(active(mass), mapping)


@lru_cache(4096)
def _expected(evidence: tuple[EvidenceSpec, ...]) -> tuple[tuple[Finding, bool], ...]:
    """Return what to say of each piece of evidence that can be missing, and whether it is required."""
    return tuple(
        (Finding(spec.name, "missing", (), Mass(*spec.mapping[2])), spec.required)
        for spec in evidence
        if spec.required or spec.mapping[0][0] > spec.mapping[0][1]
        if spec.required or not spec.standby or Mass(*spec.mapping[2]) != UNCERTAIN
    )


def _weakness(seen: tuple[Mass, EvidenceSpec, Support]) -> float:
    return -seen[0].true


def _objections(assessment: Assessment) -> int:
    return sum(finding.state == "against" for finding in assessment.findings)


def _step(sequence: Sequence, number: int, match: Match) -> Finding:
    step, watched = sequence.chain.steps[number], sequence.watched[number]
    for each in match.occasions:
        if each.number == number:
            return Finding(step.name, "seen", each.sensors, _lent(each.mass, step.mapping))
    # A later step counts against, unless its sensor is lost and so could not tell.
    is_absent = number > match.occasions[-1].number and (watched is None or watched.value is not None)
    return Finding(step.name, "missing", (), propagate(INACTIVE if is_absent else UNCERTAIN, step.mapping))
