"""The populated ontology of a period, as one RDF graph that needs no imports."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from rdflib import OWL, RDF, RDFS, SOSA, XSD, Graph, Literal, URIRef

from hearthwise.analysis.reports.intervals import Interval, Recorder, cut, population
from hearthwise.domain.errors import InputError
from hearthwise.domain.events import ActivityEvent, activity_events
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Input, Reading
from hearthwise.domain.time import instant, local, minute_of_day
from hearthwise.knowledge.compiler.knowledge import read_knowledge
from hearthwise.knowledge.compiler.model import Compilation
from hearthwise.knowledge.parsing.expressions import Statement, decimal
from hearthwise.knowledge.parsing.sources import Source
from hearthwise.knowledge.pipeline import Pipeline
from hearthwise.knowledge.translation.publishing import (
    Hindsight,
    as_graph,
    labels_and_links,
    told_annotations,
)
from hearthwise.knowledge.vocabulary import BASE, HW, PREFIXES, SENSOR, individual, is_built_in

FORMAT = "2"


def populated(home: Home, readings: Iterable[Input], since: int, until: int, learned: Path | None) -> Graph:
    """Replay a log, and return the ontologies with the home and all that happened in the period."""
    compilation = Compilation(read_knowledge(home, learned), traced=True)
    pipeline, translation = Pipeline(home, compilation.model), compilation.knowledge.translation
    recorder = Recorder(pipeline.network, since, until)
    period = _Period(compilation)
    for event in activity_events(pipeline.replay(period.noted(readings, since, until))):
        start, end = period.span(event)
        if event.type == "ended" and start < until and end >= since:
            period.episodes.append(event)
    if not recorder.intervals or since > pipeline.now:
        raise InputError("the log has nothing in this period")
    recorder.intervals[-1].end = min(recorder.intervals[-1].end, pipeline.now)

    hindsight, header = Hindsight(translation, compilation.for_export()), URIRef(f"{BASE}/export")
    intervals = cut(recorder.intervals, [*map(period.span, period.episodes)])
    graph = as_graph(
        [
            (header, RDF.type, OWL.Ontology),
            (header, RDFS.label, Literal(home.name)),
            (header, OWL.versionInfo, Literal(FORMAT)),
            *hindsight.statements,
            *labels_and_links(translation),
            *period.statements(intervals, hindsight),
        ]
    )
    graph += told_annotations(translation.ontology.graph)
    _bind_prefixes(graph, translation.ontology.sources)
    return graph


def _bind_prefixes(graph: Graph, sources: list[Source]) -> None:
    """Keep the prefixes of users' files. Ours stay as they are, since queries rely on them."""
    usual = {*Graph().namespaces()}
    for source in reversed(sources):
        for prefix, namespace in () if source.shipped else sorted({*source.graph.namespaces()} - usual):
            if prefix not in PREFIXES and not namespace.startswith(BASE) and not is_built_in(namespace):
                graph.bind(prefix, namespace, replace=(prefix, graph.store.namespace(prefix)) in usual)


class _Period:
    def __init__(self, compilation: Compilation) -> None:
        self.model = compilation.model
        self.translation = compilation.knowledge.translation
        self.zone = self.translation.ontology.home.timezone
        self.marks = compilation.shapes.clock_marks()
        self.episodes: list[ActivityEvent] = []
        self.readings: list[Reading] = []

    def noted(self, readings: Iterable[Input], since: int, until: int) -> Iterator[Input]:
        for reading in readings:
            if isinstance(reading, Reading) and since <= reading.time < until:
                self.readings.append(reading)
            yield reading

    def span(self, event: ActivityEvent) -> tuple[int, int]:
        return instant(event.start, self.zone), instant(event.end or event.at, self.zone)

    def statements(self, intervals: list[Interval], hindsight: Hindsight) -> Iterator[Statement]:
        activities = set(map(str, hindsight.activities))
        renamed = {f"type {cls}": f"type {iri}" for cls, iri in hindsight.stand_ins.items()}
        for interval in intervals:
            minute = minute_of_day(interval.begin, self.zone)
            mark = self.marks[bisect_right(self.marks, minute) - 1]
            facts = (renamed.get(fact, fact) for fact in (*interval.facts, f"minute {mark}"))
            interval.facts = frozenset(fact for fact in facts if fact.split()[1] not in activities)
            classes = interval.classes - activities
            yield from ((interval.iri, RDF.type, URIRef(cls)) for cls in classes)
            yield interval.iri, HW.minuteOfDay, decimal(minute)
            yield interval.iri, HW.hasBeginAt, self._stamp(interval.begin)
            yield interval.iri, HW.hasEndAt, self._stamp(interval.end)
        yield from population(intervals, self.model.gaps)
        by_sensor: dict[str, list[tuple[int, URIRef]]] = defaultdict(list)
        for number, reading in enumerate(self.readings):
            by_sensor[reading.sensor].append((reading.time, iri := URIRef(f"{BASE}/reading/{number}")))
            yield from _observation(iri, reading, self._stamp(reading.time))
        begins = [interval.begin for interval in intervals]
        for event in self.episodes:
            start, end = self.span(event)
            begun = intervals[bisect_left(begins, start) : bisect_right(begins, end)]
            yield from self._episode(event, [each.iri for each in begun if each.end <= end], by_sensor)

    def _stamp(self, time: int) -> Literal:
        return Literal(local(time, self.zone))

    def _episode(
        self, event: ActivityEvent, intervals: list[URIRef], readings: dict[str, list[tuple[int, URIRef]]]
    ) -> Iterator[Statement]:
        iri, (start, end) = URIRef(f"{BASE}/episode/{event.id}"), self.span(event)
        names = (event.activity, *event.ancestors, *event.also)
        classes = [URIRef(self.model.activities[name].iri) for name in names]
        yield iri, RDF.type, HW.Episode
        yield iri, RDFS.label, Literal(event.activity)
        yield iri, HW.hasBeginAt, Literal(event.start)
        yield iri, HW.hasEndAt, Literal(event.end)
        yield iri, HW.hasBelief, decimal(event.belief)
        yield iri, HW.hasPlausibility, decimal(event.plausibility)
        yield from ((iri, HW.episodeOf, cls) for cls in classes)
        yield from ((iri, HW.hasInterval, interval) for interval in intervals)
        yield from ((interval, RDF.type, cls) for interval in intervals for cls in classes)
        pieces = {
            meaning.clue.name: piece
            for cls in reversed(classes)
            for piece, meaning in self.translation.meanings.items()
            if meaning.owner == cls and meaning.clue and meaning.role in ("evidence", "step")
        }
        for number, evidence in enumerate(event.evidence):
            finding = URIRef(f"{iri}-{number}")
            yield iri, HW.hasFinding, finding
            yield finding, RDF.type, HW.Finding
            yield finding, RDFS.label, Literal(evidence.action)
            yield finding, HW.hasOutcome, Literal(evidence.state)
            for key, mass in zip((HW.massFor, HW.massAgainst, HW.massUnknown), evidence.mass, strict=True):
                yield finding, key, decimal(mass)
            if evidence.action in pieces:
                yield finding, HW.findingOf, pieces[evidence.action]
            for sensor in evidence.sensors:
                yield finding, HW.fromSensor, individual(SENSOR, sensor)
                own = readings.get(sensor, [])
                first = max(0, bisect_right(own, start, key=lambda each: each[0]) - 1)
                last = bisect_right(own, end, key=lambda each: each[0])
                yield from ((finding, HW.fromReading, reading) for _, reading in own[first:last])


def _observation(iri: URIRef, reading: Reading, time: Literal) -> Iterator[Statement]:
    yield iri, RDF.type, SOSA.Observation
    yield iri, SOSA.madeBySensor, individual(SENSOR, reading.sensor)
    yield iri, SOSA.resultTime, time
    if isinstance(reading.value, bool):
        yield iri, SOSA.hasSimpleResult, Literal(reading.value, datatype=XSD.boolean)
    elif reading.value is not None:
        yield iri, SOSA.hasSimpleResult, decimal(reading.value)
