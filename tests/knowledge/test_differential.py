"""The matcher against HermiT, over random definitions and random streams.

HermiT gets every interval with its fluents and with predecessors worked out from timestamps alone, and
none of the matcher's conclusions.
"""

import os
from datetime import UTC
from random import Random

import pytest
from rdflib import RDF

from hearthwise.analysis.reports.intervals import Recorder, population
from hearthwise.domain.events import activity_events
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import SECOND, minute_of_day
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.hermit.abstraction import minute_class
from hearthwise.knowledge.hermit.reasoner import reason
from hearthwise.knowledge.parsing.expressions import to_ntriples
from support.homes import EXAMPLES, at, both, either, numbers, script, some, start, write_home

SENSORS = {
    "fridge": "kitchen contact Fridge",
    "cupboard": "kitchen contact Cupboard",
    "bed": "bedroom pressure Bed",
    "motion": "kitchen motion",
    "kettle": "kitchen power Kettle",
}
GAPS = """
:soon rdfs:subPropertyOf hw:hasPredecessor ; hw:maxGap "40 s" .
:later rdfs:subPropertyOf hw:hasPredecessor ; hw:minGap "20 s" ; hw:maxGap "90 s" .
:justNow rdfs:subPropertyOf :soon ; hw:maxGap "10 s" .
:longAgo rdfs:subPropertyOf hw:hasPredecessor ; hw:minGap "2 min" .
:Timed rdfs:subClassOf hw:Context ; hw:when hw:Bed ; hw:forAtLeast "20 s" .
"""
EVERY_MINUTE = "".join(
    f"\n:At{minute} owl:equivalentClass [ owl:onProperty hw:minuteOfDay ; owl:hasValue {minute} ] ."
    for minute in range(420, 433)
)
CLASSES = 12


def leaf(random):
    sensor = (
        f"[ a owl:Restriction ; owl:onProperty hw:stateOf ; owl:hasValue sensor:{random.choice([*SENSORS])} ]"
    )
    facet = {random.choice(["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"]): 0}
    power = numbers(
        random.choice(["xsd:double", "xsd:integer"]), **dict.fromkeys(facet, random.choice([5, 900]))
    )
    return random.choice(
        [
            some("hw:uses", f"hw:{random.choice(['Fridge', 'KitchenStorage', 'Bed', 'Kettle', 'Sofa'])}"),
            some("hw:inRoom", f"hw:{random.choice(['Kitchen', 'Bedroom'])}"),
            some("hw:hasFluent", both(f"hw:{random.choice(['On', 'Off'])}", sensor)),
            some("hw:hasFluent", some("hw:hasValue", power)),
            some("hw:minuteOfDay", numbers("xsd:integer", **dict.fromkeys(facet, random.randint(421, 424)))),
            ":Timed",
        ]
    )


def expression(random, earlier, depth):
    kind = random.choice(
        ["and", "and", "or", "before", "before", "leaf", "name"] if depth else ["leaf", "name"]
    )
    if kind in ("and", "or"):
        return {"and": both, "or": either}[kind](*(expression(random, earlier, depth - 1) for _ in range(2)))
    if kind == "before":
        prop = random.choice([":soon", ":later", ":justNow", ":longAgo", "hw:hasPredecessor"])
        return some(prop, expression(random, earlier, depth - 1))
    return f":C{random.randrange(earlier)}" if kind == "name" and earlier else leaf(random)


def definitions(random):
    lines = [GAPS]
    for n in range(CLASSES):
        lines.append(f":C{n} a owl:Class ; rdfs:subClassOf hw:Context .")
        if random.random() < 0.75:
            lines.append(f":C{n} owl:equivalentClass {both('hw:Interval', expression(random, n, 2))} .")
        else:  # Only sufficient conditions: a general axiom, and a subclass.
            lines.append(f"{both('hw:Interval', expression(random, n, 2))} rdfs:subClassOf :C{n} .")
            lines += [f":C{random.randrange(n)} rdfs:subClassOf :C{n} ."] if n else []
    return "\n".join(lines)


def stream(random):
    time = at("07:00")
    yield from (Reading(time, sensor, True) for sensor in ("bed", "fridge"))
    for _ in range(18):
        time += random.choice([0, 1, 10, 20, 20, 40]) * SECOND
        sensor = random.choice([*SENSORS])
        values = [0.0, 5.0, 5.5, 900.0, 2000.0] if sensor == "kettle" else [True, True, False, False]
        yield Reading(time, sensor, random.choice([*values, None]))


@pytest.mark.parametrize("seed", range(int(os.environ.get("HEARTHWISE_SEEDS", "2"))))
def test_the_matcher_agrees_with_hermit_on_every_interval(tmp_path, seed):
    random = Random(seed)
    turtle = definitions(random)
    home = write_home(tmp_path, SENSORS, turtle)
    pipeline = start(home)
    assert not pipeline.model.ontology, "HermiT must not be helping the matcher"
    recorder = Recorder(pipeline.network)
    pipeline.process(list(stream(random)))
    abox = list(population(recorder.intervals, pipeline.model.gaps))
    abox += [
        (each.iri, RDF.type, minute_class(minute_of_day(each.begin, UTC))) for each in recorder.intervals
    ]
    # Only HermiT's copy names each minute, so the matcher has to find for itself which of them matter.
    for_hermit = write_home(tmp_path / "hermit", SENSORS, turtle + EVERY_MINUTE)
    inferred = reason(start(for_hermit, reasoner="hermit").model.ontology + to_ntriples(abox, "a"))

    named = {each.iri for each in pipeline.model.classes}
    for interval in recorder.intervals:
        assert interval.classes == inferred.types(interval.iri) & named, interval.iri
    mine = [iri for iri in named if "#C" in iri and "example" in iri]
    varying = [iri for iri in mine if len({iri in each.classes for each in recorder.intervals}) == 2]
    assert varying, "the stream must exercise the definitions"


def test_hermit_as_the_reasoner_gives_the_same_events_with_the_whole_library():
    home = EXAMPLES / "flat" / "home.yaml"
    default, reference = start(home), start(home, reasoner="hermit")
    readings = list(read_logs([EXAMPLES / "flat" / "log.csv"], default.home))[:150]
    events = list(default.replay(readings))
    assert len({event.activity for event in activity_events(events)}) >= 3
    assert list(reference.replay(readings)) == events
    judged = {
        spec.name.rpartition("hearthwise")[2] for spec in reference.model.nodes if spec.kind == "judged"
    }
    assert judged >= {"#InBed", "/evidence/Meal_hot_drink", "/candidate/Meal", "/candidate/StoveLeftOn"}


def test_with_hermit_as_the_reasoner_its_verdict_is_what_counts(tmp_path):
    turtle = f":Snack rdfs:subClassOf hw:Activity ; owl:equivalentClass {some('hw:uses', 'hw:Fridge')} ."
    home, readings = write_home(tmp_path, SENSORS, turtle), script("07:00 fridge; 07:10 bed")
    first, second = start(home, reasoner="hermit"), start(home, reasoner="hermit")
    assert [event.type for event in first.process(readings)] == ["started", "paused", "ended"]
    second.network.verdicts.known = dict.fromkeys(first.network.verdicts.known, frozenset())
    assert second.process(readings) == []
