"""One run of the engine over the training days, with a record of when each condition held."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from hearthwise.clock import MINUTE, NEVER, SECOND
from hearthwise.evaluation.spans import Span, merged
from hearthwise.matching.graph import Graph, Node, Support
from hearthwise.matching.timing import Held, Lingering
from hearthwise.model import Activity
from hearthwise.pipeline import Pipeline
from hearthwise.readings import Reading
from hearthwise.sensing.records import Record, Records

HELD = (0, 30 * SECOND, 3 * MINUTE, 20 * MINUTE)
LINGERS = (0, 2 * MINUTE, 10 * MINUTE)


class Entry(NamedTuple):
    """A change of one node."""

    time: int
    value: Support | None
    last: int


class Candidate(NamedTuple):
    """Evidence that the library lacks: one sensor in use, or the routine expecting an activity."""

    subject: str
    at_least: int = 0
    lingers: int = 0
    is_routine: bool = False


class Tap(Node):
    """Records each change of its input."""

    __slots__ = ("tape",)
    memory = ("tape",)

    def __init__(self, graph: Graph, source: Node) -> None:
        super().__init__(graph)
        self.tape: list[Entry] = []
        self.connect([source])

    def update(self, now: int) -> None:
        source = self.inputs[0]
        if source.value != (self.tape[-1].value if self.tape else None):
            self.tape.append(Entry(now, source.value, source.last))


class _Collector(Records):
    __slots__ = ("records",)
    memory = (*Records.memory, "records")
    records: list[Record]

    def take(self, record: Record) -> None:
        self.records.append(record)


@dataclass
class Tapes:
    """Tapes by number. Those of the model's nodes have those nodes' numbers."""

    period: Span
    entries: dict[int, list[Entry]]
    records: list[Record]
    candidates: dict[int, Candidate] = field(default_factory=dict)
    _spans: dict[int, list[Span]] = field(default_factory=dict)

    def add(self, candidate: Candidate, tape: list[Entry]) -> None:
        """Add a candidate's tape. Their numbers are negative."""
        number = -1 - len(self.candidates)
        self.candidates[number], self.entries[number] = candidate, tape

    def spans(self, number: int) -> list[Span]:
        """Return when a condition really held."""
        if number not in self._spans:
            self._spans[number] = merged(_spans(self.entries[number]), self.period)
        return self._spans[number]


def needed(activity: Activity) -> list[int]:
    """Return the nodes whose tapes a rehearsal of an activity plays."""
    steps = [step for chain in activity.chains for step in chain.steps]
    specs = (*activity.evidence, *steps, *activity.ended_by, *activity.retracted_by, *activity.cues)
    return list(dict.fromkeys(spec.node for spec in specs))


def record(
    pipeline: Pipeline, readings: Iterable[Reading], period: Span, *, candidates: bool = True
) -> Tapes:
    """Run a fresh pipeline up to the end of the period. `candidates` adds tapes of each sensor's use."""
    network, graph = pipeline.network, pipeline.network.graph
    used = {number for each in pipeline.activities.values() for number in needed(each)}
    taps = {number: Tap(graph, network.nodes[number]) for number in sorted(used)}
    offers = {}
    for (name, sensor), at_least, lingers in product(
        network.senses.sensors.items(), HELD if candidates else (), LINGERS
    ):
        node: Node = sensor
        for kind, duration in ((Held, at_least), (Lingering, lingers)):
            if duration:
                source, node = node, kind(graph, duration)
                node.connect([source])
        offers[Candidate(name, at_least, lingers)] = Tap(graph, node)
    collector = network.senses.records = _Collector(graph, pipeline.home.timezone, network.senses.sensors)
    collector.records = []
    for _ in pipeline.follow(readings):
        pass
    pipeline.process([], period[1])
    tapes = Tapes(period, {number: tap.tape for number, tap in taps.items()}, collector.records)
    for candidate, tap in offers.items():
        tapes.add(candidate, tap.tape)
    return tapes


def _spans(tape: list[Entry]) -> Iterator[Span]:
    held = None
    for entry in tape:
        if held is not None and entry.value is None:
            yield held.since, entry.last
        held = entry.value
    if held is not None:
        yield held.since, min(held.until, NEVER)
