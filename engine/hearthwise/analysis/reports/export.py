"""The populated ontology of a period, as one RDF graph that needs no imports."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from rdflib import OWL, RDF, RDFS, SOSA, XSD, Graph, Literal, URIRef

from hearthwise.analysis.reports.intervals import Recorder, population
from hearthwise.domain.errors import InputError
from hearthwise.domain.events import ActivityEvent, activity_events
from hearthwise.domain.readings import Input, Reading
from hearthwise.domain.time import NEVER, instant, local, minute_of_day
from hearthwise.knowledge.compiler.individuals import Individuals
from hearthwise.knowledge.parsing.expressions import Statement, decimal, to_ntriples
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.parsing.sources import load_sources
from hearthwise.knowledge.pipeline import Pipeline
from hearthwise.knowledge.vocabulary import BASE, HW, PREFIXES, SENSOR, individual


def populated(
    pipeline: Pipeline, readings: Iterable[Input], since: int, until: int, learned: Path | None
) -> Graph:
    """Replay a log, and return the ontologies with the home and all that happened in the period."""
    home, zone = pipeline.home, pipeline.home.timezone
    recorder = Recorder(pipeline.network, since, until)
    observed: list[Reading] = []

    def noted() -> Iterator[Input]:
        for reading in readings:
            if isinstance(reading, Reading) and since <= reading.time < until:
                observed.append(reading)
            yield reading

    def stamp(time: int) -> Literal:
        return Literal(local(time, zone))

    episodes = [
        event
        for event in activity_events(pipeline.replay(noted()))
        if event.type == "ended"
        and event.end
        and instant(event.start, zone) < until
        and instant(event.end, zone) >= since
    ]
    if not recorder.intervals or since > pipeline.now:
        raise InputError("the log has nothing in this period")
    ontology = Ontology(
        load_sources([*home.ontologies, *([learned] if learned else [])], library=home.library), home
    )
    statements = [*Individuals(ontology).statements, *population(recorder.intervals, pipeline.model.gaps)]
    for interval in recorder.intervals:
        statements += [(interval.iri, RDF.type, URIRef(cls)) for cls in interval.classes]
        statements.append((interval.iri, HW.minuteOfDay, decimal(minute_of_day(interval.begin, zone))))
        statements.append((interval.iri, HW.hasBeginAt, stamp(interval.begin)))
        statements += [(interval.iri, HW.hasEndAt, stamp(interval.end))] if interval.end != NEVER else []
    for number, reading in enumerate(observed):
        statements += _observation(URIRef(f"{BASE}/reading/{number}"), reading, stamp(reading.time))
    for event in episodes:
        statements += _episode(event, pipeline)

    graph = Graph().parse(data=to_ntriples(statements), format="nt")
    headers = set(ontology.graph.subjects(RDF.type, OWL.Ontology))
    graph += (triple for triple in ontology.graph if triple[0] not in headers)
    graph.add((URIRef(f"{BASE}/export"), RDF.type, OWL.Ontology))
    graph.add((URIRef(f"{BASE}/export"), RDFS.label, Literal(home.name)))
    graph.add((URIRef(f"{BASE}/export"), OWL.versionInfo, Literal("1")))
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace)
    return graph


def _observation(iri: URIRef, reading: Reading, time: Literal) -> Iterator[Statement]:
    yield iri, RDF.type, SOSA.Observation
    yield iri, SOSA.madeBySensor, individual(SENSOR, reading.sensor)
    yield iri, SOSA.resultTime, time
    if isinstance(reading.value, bool):
        yield iri, SOSA.hasSimpleResult, Literal(reading.value, datatype=XSD.boolean)
    elif reading.value is not None:
        yield iri, SOSA.hasSimpleResult, decimal(reading.value)


def _episode(event: ActivityEvent, pipeline: Pipeline) -> Iterator[Statement]:
    iri = URIRef(f"{BASE}/episode/{event.id}")
    yield iri, RDF.type, HW.Episode
    yield iri, RDFS.label, Literal(event.activity)
    for name in (event.activity, *event.ancestors, *event.also):
        yield iri, HW.episodeOf, URIRef(pipeline.activities[name].iri)
    yield iri, HW.hasBeginAt, Literal(event.start)
    yield iri, HW.hasEndAt, Literal(event.end)
    yield iri, HW.hasBelief, decimal(event.belief)
    yield iri, HW.hasPlausibility, decimal(event.plausibility)
