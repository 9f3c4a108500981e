"""One run of the engine over the training days, with a record of when each condition held."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from hearthwise.analysis.evaluation.spans import Span, merged
from hearthwise.core.matching.graph import Node
from hearthwise.core.matching.probe import Entry, Probe
from hearthwise.core.matching.timing import Held, Lingering
from hearthwise.core.sensing.records import Record, Recorder
from hearthwise.domain.compiled import Activity
from hearthwise.domain.readings import Input
from hearthwise.domain.time import MINUTE, NEVER, SECOND
from hearthwise.knowledge.pipeline import Pipeline

HELD = (0, 30 * SECOND, 3 * MINUTE, 20 * MINUTE)
LINGERS = (0, 2 * MINUTE, 10 * MINUTE)


class Candidate(NamedTuple):
    """Evidence that the library lacks: a sensor in use, a wearable's label, or what the routine expects."""

    subject: str
    at_least: int = 0
    lingers: int = 0
    is_routine: bool = False
    label: str = ""
    """What the wearable `subject` says."""


@dataclass
class Traces:
    """Traces by number. Those of the model's nodes have those nodes' numbers."""

    period: Span
    entries: dict[int, list[Entry]]
    records: list[Record]
    candidates: dict[int, Candidate] = field(default_factory=dict)
    _spans: dict[int, list[Span]] = field(default_factory=dict)

    def add(self, candidate: Candidate, trace: list[Entry]) -> None:
        """Add a candidate's trace. Their numbers are negative."""
        number = -1 - len(self.candidates)
        self.candidates[number], self.entries[number] = candidate, trace

    def spans(self, number: int) -> list[Span]:
        """Return when a condition really held."""
        if number not in self._spans:
            self._spans[number] = merged(_spans(self.entries[number]), self.period)
        return self._spans[number]


def needed(activity: Activity) -> list[int]:
    """Return the nodes whose traces a rehearsal of an activity plays."""
    steps = [step for chain in activity.chains for step in chain.steps]
    specs = (*activity.evidence, *steps, *activity.ended_by, *activity.retracted_by, *activity.cues)
    others = (activity.elsewhere, *(node for chain in activity.chains for node in chain.watched))
    return list(dict.fromkeys([*(spec.node for spec in specs), *(n for n in others if n is not None)]))


def record(pipeline: Pipeline, readings: Iterable[Input], period: Span, *, candidates: bool = True) -> Traces:
    """Run a fresh pipeline up to the end of the period. `candidates` adds traces of each sensor and label."""
    network, graph = pipeline.network, pipeline.network.graph
    used = {number for each in pipeline.activities.values() for number in needed(each)}
    probes = {number: Probe(graph, network.nodes[number]) for number in sorted(used)}
    offers = {}
    sources: list[tuple[str, str, Node]] = [(name, "", each) for name, each in network.senses.sensors.items()]
    for name in pipeline.home.wearables:
        sources += [(name, label, node) for label, node in network.senses.labels.get(name, ())]
    for (name, label, first), at_least, lingers in product(sources, HELD if candidates else (), LINGERS):
        node = first
        for kind, duration in ((Held, at_least), (Lingering, lingers)):
            if duration:
                source, node = node, kind(graph, duration)
                node.connect([source])
        offers[Candidate(name, at_least, lingers, label=label)] = Probe(graph, node)
    collector = network.senses.records = Recorder(graph, pipeline.home.timezone, network.senses.sensors)
    for _ in pipeline.follow(readings):
        pass
    pipeline.process([], period[1])
    traces = Traces(period, {number: probe.trace for number, probe in probes.items()}, collector.records)
    for candidate, probe in offers.items():
        if probe.trace or not candidate.label:
            traces.add(candidate, probe.trace)
    return traces


def _spans(trace: list[Entry]) -> Iterator[Span]:
    held = None
    for entry in trace:
        if held is not None and entry.value is None:
            yield held.since, entry.last
        held = entry.value
    if held is not None:
        yield held.since, min(held.until, NEVER)
