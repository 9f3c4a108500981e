"""What can be counted from labelled days. Each estimate starts from the library's value, as its prior."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise

from hearthwise.analysis.evaluation.spans import Span, Timelines, label_at, touches
from hearthwise.analysis.learning.traces import Candidate, Traces
from hearthwise.core.matching.graph import Graph, Node
from hearthwise.core.matching.probe import Entry, Probe
from hearthwise.core.sensing.opinions import hold_label
from hearthwise.core.sensing.records import Record
from hearthwise.core.sensing.routine import NEXT, RoutineModel
from hearthwise.domain.compiled import NO_ACTIVITY, Activity, CompiledModel, EvidenceSpec, RoutineCounts

MAPPING_PRIOR = 10
RELIABILITY_PRIOR = 30
"""How many occasions the library's value is worth."""
SUREST = 0.98
LEAST_RELIABILITY = 0.75
"""Below this a sensor would stop placing the resident. Its evidence can be weakened instead."""


def with_strength(spec: EvidenceSpec, supports: float, opposes: float = 0.0) -> EvidenceSpec:
    """Return the evidence with another first row in its mapping."""
    row = (round(supports, 2), round(opposes, 2), round(1.0 - round(supports, 2) - round(opposes, 2), 2))
    return replace(spec, mapping=(row, *spec.mapping[1:]))


def counted_strength(spec: EvidenceSpec, traces: Traces, truth: list[Span], days: list[Span]) -> float:
    """Estimate how often the activity is going on when the evidence holds."""
    occasions = [span for span in traces.spans(spec.node) if touches(span, days, 0)]
    right = sum(touches(span, truth) for span in occasions)
    return min(SUREST, (MAPPING_PRIOR * spec.mapping[0][0] + right) / (MAPPING_PRIOR + len(occasions)))


def reliabilities(model: CompiledModel, traces: Traces, truth: Timelines) -> dict[str, float]:
    """Discount sensors that fire during activities that exclude everything that they are evidence for."""
    result = {}
    for number, candidate in traces.candidates.items():
        if candidate != Candidate(candidate.subject):
            continue
        served = [
            a
            for a in model.activities.values()
            if a.name in truth and _rests_on(a, candidate.subject, traces)
        ]
        if not served:
            continue
        excluded = set.intersection(*(set(each.rivals) for each in served)) & truth.keys()
        uses = traces.spans(number)
        stray = sum(
            any(touches(use, truth[name], 0) for name in excluded)
            and not any(touches(use, truth[a.name]) for a in served)
            for use in uses
        )
        usual = model.profiles[candidate.subject].reliability
        estimate = round(max(LEAST_RELIABILITY, usual * (1.0 - stray / (RELIABILITY_PRIOR + len(uses)))), 2)
        if estimate < usual:
            result[candidate.subject] = estimate
    return result


def _rests_on(activity: Activity, sensor: str, traces: Traces) -> bool:
    return any(
        entry.value is not None and entry.value.sensors == (sensor,)
        for spec in activity.evidence
        if spec.mapping[0][0] > activity.timing.threshold
        for entry in traces.entries[spec.node]
    )


def labelled_records(traces: Traces, truth: Timelines) -> list[tuple[Record, str]]:
    """Give each record the activity of its middle."""
    times = [record.time for record in traces.records] + [traces.period[1]]
    names = label_at(((a + b) // 2 for a, b in pairwise(times)), truth, NO_ACTIVITY)
    return list(zip(traces.records, names, strict=True))


def routine_counts(records: Iterable[tuple[Record, str]], days: list[Span]) -> RoutineCounts:
    """Count the routine over some days."""
    counts: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for (record, name), (_, following) in pairwise(records):
        if touches((record.time, record.time), days, 0):
            for field, value in (*record.fields.items(), (NEXT, following)):
                counts[name][field][value] += 1
    return {name: {field: dict(each) for field, each in fields.items()} for name, fields in counts.items()}


def routine_traces(records: list[tuple[Record, str]], days: list[Span]) -> Mapping[str, list[Entry]]:
    """Follow each day with a routine counted from the other days, so that it is not flattered."""
    graph = Graph()
    probes = {
        name: Probe(graph, Node(graph)) for name in sorted({name for _, name in records} - {NO_ACTIVITY})
    }
    for day in days:
        if not (counts := routine_counts(records, [other for other in days if other != day])):
            continue
        model = RoutineModel(counts)
        belief = model.start
        for record in (record for record, _ in records if day[0] <= record.time < day[1]):
            belief, opinion = model.step(belief, record)
            for name, probe in probes.items():
                hold_label(probe.inputs[0], name, opinion)
                probe.update(record.time)
    return {name: probe.trace for name, probe in probes.items()}
