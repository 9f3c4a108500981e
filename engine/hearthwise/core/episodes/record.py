"""All that has been seen in the course of one episode."""

from __future__ import annotations

from typing import NamedTuple

from hearthwise.core.belief.assessment import Assessment, Finding, Matched
from hearthwise.core.matching.graph import united


class Record(NamedTuple):
    """It is never changed, and nor is its dictionary."""

    findings: dict[str, Finding]
    """Each piece of evidence that has held: at its strongest, and with every sensor that it has had."""
    steps: frozenset[tuple[int, int]]
    """The chain and the number of each step that has been matched."""


EMPTY = Record({}, frozenset())


def noted(record: Record, assessment: Assessment, matched: Matched | None) -> Record:
    """Return the record with what holds now."""
    findings, steps = record.findings, record.steps
    for finding in assessment.findings:
        if finding.state == "missing":
            continue
        if (known := findings.get(finding.action)) is None:
            findings = {**findings, finding.action: finding}
            continue
        sensors = (
            known.sensors if finding.sensors == known.sensors else united(known.sensors, finding.sensors)
        )
        if finding.mass.unknown < known.mass.unknown:
            findings = {**findings, finding.action: finding._replace(sensors=sensors)}
        elif sensors != known.sensors:
            findings = {**findings, finding.action: known._replace(sensors=sensors)}
    if matched is not None:
        steps = steps | {(matched.chain, each.number) for each in matched.occasions}
    return Record(findings, steps)


def whole(record: Record, peak: Assessment) -> list[Finding]:
    """Return an episode's findings. What held when the belief was highest has the mass that it lent then."""
    findings = []
    for finding in peak.findings:
        known = record.findings.get(finding.action, finding)
        findings.append(known if finding.state == "missing" else finding._replace(sensors=known.sensors))
    named = {each.action for each in findings}
    return findings + [each for action, each in record.findings.items() if action not in named]
