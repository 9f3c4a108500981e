"""The intervals that the engine passes through, recorded, and written as OWL individuals."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from rdflib import URIRef

from hearthwise.core.inference import InferenceGraph
from hearthwise.core.matching.graph import Node
from hearthwise.domain.errors import InputError
from hearthwise.domain.time import NEVER
from hearthwise.knowledge.hermit.population import interval_statements
from hearthwise.knowledge.parsing.expressions import Statement
from hearthwise.knowledge.vocabulary import BASE, HW

MOST_INTERVALS = 30_000


@dataclass
class Interval:
    """A stretch of time in which nothing changed."""

    iri: URIRef
    begin: int
    facts: frozenset[str]
    """What population asserts of it, in the words of `knowledge.population`."""
    classes: frozenset[str]
    """The named classes that the engine found it to be in."""
    end: int = NEVER


class Recorder:
    """Watches a network that has not started yet, and keeps the intervals of a period."""

    def __init__(self, network: InferenceGraph, since: int = -NEVER, until: int = NEVER) -> None:
        self.network = network
        self.since, self.until = since, until
        self.intervals: list[Interval] = []
        self._seen: object = None
        model, nodes = network.model, network.nodes
        states = {
            spec.name: node for spec, node in zip(model.nodes, nodes, strict=True) if spec.kind == "state"
        }
        for state in model.states:
            if state.iri not in states:  # No definition uses it, so the network has no node for it.
                states[state.iri] = Node(network.graph)
                network.senses.bind(state, states[state.iri])
        self._facts = [(f"fluent {iri}", node) for iri, node in states.items()]
        self._facts += [(f"type {c.iri}", nodes[c.asserted]) for c in model.classes if c.asserted is not None]
        self._classes = [(each.iri, nodes[each.node]) for each in model.classes]
        self._timers = [
            n
            for spec, n in zip(model.nodes, nodes, strict=True)
            if spec.kind in ("predecessor", "time_of_day")
        ]
        network.graph.observer = self._observe

    def _observe(self) -> None:
        now, intervals = self.network.graph.now, self.intervals
        facts = frozenset(fact for fact, node in self._facts if node.value is not None)
        classes = frozenset(iri for iri, node in self._classes if node.value is not None)
        seen = (facts, classes, [node.value is None for node in self._timers])
        if seen == self._seen:
            return
        self._seen = seen
        if intervals and intervals[-1].end == NEVER:
            intervals[-1].end = now
        if now <= self.since:
            intervals.clear()
        if now < self.until:
            if len(intervals) >= MOST_INTERVALS:
                raise InputError(
                    f"the period has more than {MOST_INTERVALS:,} intervals; choose a shorter one"
                )
            intervals.append(Interval(_iri(len(intervals)), now, facts, classes))


def cut(intervals: Sequence[Interval], spans: Sequence[tuple[int, int]]) -> list[Interval]:
    """Divide the intervals, so that each span is made of whole ones, even a span of no length."""
    marks = sorted({time for span in spans for time in span})
    instants = {start for start, end in spans if start == end}
    pieces: list[Interval] = []
    for interval in intervals:
        inside = marks[bisect_left(marks, interval.begin) : bisect_left(marks, interval.end)]
        edges = sorted(
            [interval.begin, *(set(inside) - {interval.begin}), *instants.intersection(inside), interval.end]
        )
        for begin, end in pairwise(edges):
            pieces.append(replace(interval, iri=_iri(len(pieces)), begin=begin, end=end))
    return pieces


def _iri(number: int) -> URIRef:
    return URIRef(f"{BASE}/interval/{number}")


def population(intervals: Sequence[Interval], gaps: dict[str, tuple[int, int]]) -> Iterator[Statement]:
    """Yield what is asserted of each interval: its facts, and its predecessors by their timestamps."""
    for number, interval in enumerate(intervals):
        yield from interval_statements(interval.iri, interval.facts)
        for prop, (low, high) in gaps.items():
            nearest = None
            for earlier in (intervals[n] for n in reversed(range(number))):
                if earlier.end + high <= interval.begin:
                    break
                if earlier.begin + max(low, 1) <= interval.begin:
                    nearest = earlier.begin if nearest is None else nearest
                    if prop == str(HW.hasPredecessor) and earlier.begin < nearest:
                        break  # It is transitive, so the rest follows.
                    yield interval.iri, URIRef(prop), earlier.iri
