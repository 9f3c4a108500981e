"""Small homes and scripted days, for tests that go through the whole engine."""

import json
from datetime import UTC, datetime
from pathlib import Path

from hearthwise.domain.events import activity_events
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import SECOND, instant
from hearthwise.inputs.config.home_file import read_home
from hearthwise.knowledge.pipeline import build

EXAMPLES = Path(__file__).parents[2] / "examples"
MIDNIGHT = instant(datetime(2026, 3, 2), UTC)
PREFIXES = """\
@prefix :       <https://example.org/mine#> .
@prefix hw:     <https://w3id.org/hearthwise#> .
@prefix sensor: <https://w3id.org/hearthwise/sensor/> .
@prefix owl:    <http://www.w3.org/2002/07/owl#> .
@prefix rdfs:   <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd:    <http://www.w3.org/2001/XMLSchema#> .
@prefix swrl:   <http://www.w3.org/2003/11/swrl#> .
"""
ROOMS = {
    "kitchen": "Kitchen",
    "hall": "Hall",
    "living": "LivingRoom",
    "bedroom": "Bedroom",
    "bathroom": "Bathroom",
}


def write_home(folder, sensors, turtle=None, **keys):
    """Write a home file. A sensor is 'room kind Object', or a dict. With `turtle`, the library is off."""
    folder.mkdir(exist_ok=True)
    fields = {"name": "test", "timezone": "UTC", "rooms": ROOMS, "sensors": {}}
    for name, sensor in sensors.items():
        words = isinstance(sensor, str) and zip(("room", "kind", "object"), sensor.split(), strict=False)
        fields["sensors"][name] = dict(words or sensor)
    if turtle is not None:
        (folder / "mine.ttl").write_text(PREFIXES + turtle, encoding="utf-8")
        fields |= {"library": False, "ontologies": ["mine.ttl"]}
    (folder / "home.yaml").write_text(json.dumps(fields | keys, indent=1), encoding="utf-8")
    return folder / "home.yaml"


def start(home, **options):
    return build(read_home(home) if isinstance(home, Path) else home, **options)


def at(text):
    """The instant of 'HH:MM' or 'HH:MM:SS'. Hours go past 24 for the next days."""
    hours, minutes, seconds = (*map(int, text.split(":")), 0)[:3]
    return MIDNIGHT + ((hours * 60 + minutes) * 60 + seconds) * SECOND


def script(text):
    """Readings from entries split by ';' or lines: 'TIME sensor value', 'TIME sensor' for a pulse of
    2 s, or 'TIME-TIME sensor' for on and off."""
    readings = []
    for entry in filter(str.strip, text.replace(";", "\n").splitlines()):
        time, sensor, *value = entry.split()
        first, _, last = time.partition("-")
        if value:
            words = {"on": True, "off": False, "unavailable": None}
            readings.append(
                Reading(at(first), sensor, words[value[0]] if value[0] in words else float(value[0]))
            )
        else:
            end = at(last) if last else at(first) + 2 * SECOND
            readings += [Reading(at(first), sensor, True), Reading(end, sensor, False)]
    return sorted(readings, key=lambda reading: reading.time)


def run(home_file, text, until="47:00", **options):
    """The activity events of a script, with silence after it."""
    pipeline = start(home_file, **options)
    return list(activity_events(pipeline.process(script(text), at(until)) + pipeline.finish()))


def clock(moment):
    return f"{moment:%H:%M:%S}".removesuffix(":00")


def spans(events, activity):
    """The episodes of an activity that stand, as 'HH:MM-HH:MM', with seconds where there are any."""
    return [f"{clock(e.start)}-{clock(e.end)}" for e in events if e.type == "ended" and e.is_a(activity)]


def names(events, kind="ended"):
    return [event.activity for event in events if event.type == kind]


def stated_figures(home):
    """What the first row for a home in the manual's results gives."""
    lines = (EXAMPLES.parent / "docs" / "results.md").read_text(encoding="utf-8").splitlines()
    row = next(line for line in lines if line.startswith(f"| {home} |")).split("|")[2:-1]
    return dict(zip(("score", "time", "episode", "live", "trigger"), map(float, row), strict=True))


def some(prop, filler):
    return f"[ a owl:Restriction ; owl:onProperty {prop} ; owl:someValuesFrom {filler} ]"


def both(*parts):
    return f"[ a owl:Class ; owl:intersectionOf ( {' '.join(parts)} ) ]"


def either(*parts):
    return f"[ a owl:Class ; owl:unionOf ( {' '.join(parts)} ) ]"


def numbers(datatype="xsd:decimal", **facets):
    limits = " ".join(f"[ xsd:{facet} {limit} ]" for facet, limit in facets.items())
    return f"[ a rdfs:Datatype ; owl:onDatatype {datatype} ; owl:withRestrictions ( {limits} ) ]"
