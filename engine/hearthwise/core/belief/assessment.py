"""The belief in one activity, from the evidence that holds now."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from hearthwise.core.matching.graph import Graph, Node, Support, sensors_of
from hearthwise.domain.compiled import Activity, Chain, EvidenceSpec, Triple
from hearthwise.domain.home import Rule
from hearthwise.domain.masses import INACTIVE, UNCERTAIN, Mass, active, combine, propagate
from hearthwise.domain.time import NEVER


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


NOTHING = Assessment(UNCERTAIN, ())


class Belief(Node):
    """Holds while the belief in an activity is above its threshold and nothing has ended it."""

    __slots__ = (
        "activity", "assessment", "candidate", "chains", "ended", "enders", "evidence", "expected", "located",
        "placed", "retracted", "rule", "stopper",
    )  # fmt: skip
    memory = ("assessment", "ended", "retracted", "stopper")

    def __init__(self, graph: Graph, activity: Activity, rule: Rule) -> None:
        super().__init__(graph)
        self.activity = activity
        self.rule = rule
        self.evidence: list[tuple[EvidenceSpec, Node]] = []
        self.expected = _expected(activity.evidence)
        self.chains: list[tuple[Chain, list[Node]]] = []
        self.enders: list[tuple[str, bool, Node]] = []
        self.candidate: Node | None = None
        self.located: frozenset[str] = frozenset()
        """The wearables whose labels were inferred with the help of the location."""
        self.placed: frozenset[int] = frozenset()
        """If there are any: the nodes that rest on the location."""
        self.assessment = NOTHING
        self.ended = -NEVER
        """When something last ended the activity. Evidence that was over by then is spent."""
        self.stopper = ""
        """What is ending the activity now, if anything."""
        self.retracted = False
        """Whether that shows that it never was."""

    def bind(self, nodes: Sequence[Node] | Mapping[int, Node]) -> None:
        """Find the nodes of the activity's evidence."""
        activity = self.activity
        self.evidence = [(spec, nodes[spec.node]) for spec in activity.evidence]
        self.chains = [(chain, [nodes[step.node] for step in chain.steps]) for chain in activity.chains]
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
        if stopper or self.stopper:
            self.ended = now
        self.stopper = stopper
        if stopper:
            self.assessment = NOTHING
            if self.value is not None:
                self.drop(min(ended_at, self._last_seen(now)))
            return
        assessment, supports = self.assess()
        changed = assessment != self.assessment
        if changed and self.value is None and _objections(assessment) < _objections(self.assessment):
            # What an objection outweighed stays outweighed: forgetting the objection is no news.
            self.ended = now
            assessment, supports = self.assess()
        if changed:
            self.assessment = assessment
            self.notify()
        is_candidate = self.candidate is None or self.candidate.value is not None
        if supports and is_candidate and assessment.mass.true > self.activity.timing.threshold:
            since, until = min([each.since for each in supports]), max([each.until for each in supports])
            self.hold(Support(assessment.mass.true, sensors_of(supports), since, until))
        elif self.value is not None:
            self.drop(self._lapsed(now))

    def assess(self) -> tuple[Assessment, list[Support]]:
        """Combine the evidence. Also return the supports that speak for the activity."""
        findings, masses, supports = self._best_chain() if self.chains else ([], [], [])
        seen = [
            (_lent(node.value.mass, spec.mapping), spec, node.value)
            for spec, node in self.evidence
            if node.value is not None and (node.value.until >= self.ended or spec.mapping[0][1])
        ]
        if not seen and not masses:
            return NOTHING, []
        counted: list[set[str]] = [set(support.sensors) for support in supports]
        room_counted = wearer_counted = False
        for mass, spec, support in sorted(seen, key=_weakness):
            if mass.false > mass.true:
                findings.append(Finding(spec.name, "against", support.sensors, mass))
                masses.append(mass)
                continue
            by_room, by_wearer = spec.node in self.placed, not self.located.isdisjoint(support.sensors)
            if (by_room and wearer_counted) or (by_wearer and room_counted):
                mass = UNCERTAIN  # A stronger piece of evidence has used the location already.
            elif support.sensors and any(sensors.issuperset(support.sensors) for sensors in counted):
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
        return Assessment(combine(masses, self.rule), tuple(findings)), supports

    def _best_chain(self) -> tuple[list[Finding], list[Mass], list[Support]]:
        """Try each step under way: it is active, later ones inactive, earlier ones active or uncertain."""
        best: tuple[list[Finding], list[Mass], list[Support]] = ([], [], [])
        most = -1.0
        for chain, nodes in self.chains:
            for current, node in enumerate(nodes):
                if node.value is None or node.value.until < self.ended:
                    continue
                matched = {number: (mass, sensors) for number, mass, sensors in node.value.steps}
                findings = [
                    _step(step, matched.get(n), later=n > current) for n, step in enumerate(chain.steps)
                ]
                masses = [finding.mass for finding in findings]
                complete = all(n in matched for n, step in enumerate(chain.steps) if step.required)
                if complete and (belief := combine(masses, self.rule).true) > most:
                    sensors = tuple(sorted({s for finding in findings for s in finding.sensors}))
                    support = Support(node.value.mass, sensors, node.value.since, node.value.until)
                    best, most = (findings, masses, [support]), belief
        return best

    def _supporters(self) -> list[Node]:
        nodes = [node for spec, node in self.evidence if spec.mapping[0][0] > spec.mapping[0][1]]
        return nodes + [node for _, steps in self.chains for node in steps]

    def _last_seen(self, now: int) -> int:
        return max(min(now, n.value.until) if n.value else n.last for n in self._supporters())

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
    )


def _weakness(seen: tuple[Mass, EvidenceSpec, Support]) -> float:
    return -seen[0].true


def _objections(assessment: Assessment) -> int:
    return sum(finding.state == "against" for finding in assessment.findings)


def _step(step: EvidenceSpec, match: tuple[float, tuple[str, ...]] | None, *, later: bool) -> Finding:
    if match is not None:
        return Finding(step.name, "seen", match[1], _lent(match[0], step.mapping))
    return Finding(step.name, "missing", (), propagate(INACTIVE if later else UNCERTAIN, step.mapping))
