"""An export agrees with the events, can be queried, and gives HermiT all that it needs."""

import json
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest
from rdflib import Graph

from hearthwise.analysis.reports.export import populated
from hearthwise.domain.time import DAY, NEVER, instant
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.parsing.syntax import serialised
from support.homes import both, clock, run, script, some, spans, write_home

SENSORS = {"iron": "living power Iron", "tv": "living power Television", "door": "hall contact FrontDoor"}
TURTLE = f"""
:Iron rdfs:subClassOf hw:Object .
:Ironing rdfs:subClassOf hw:Activity ; hw:retractedBy hw:FrontDoor ; hw:pausesUpTo "5 min" ;
    hw:evidence [ rdfs:label "hot\\u001b" ; hw:when :Iron ; hw:forAtLeast "10 min" ; hw:supports 0.9 ] .
:BriefIroning rdfs:subClassOf :Ironing ; hw:when hw:Television ; hw:lastsAtMost "15 min" .
:Watching rdfs:subClassOf hw:Activity ; owl:equivalentClass {some("hw:uses", "hw:Television")} ;
    hw:leadOut "3 min" .
:Both owl:equivalentClass {both(":Watching", some("hw:uses", ":Iron"))} .
:Late rdfs:subClassOf hw:Activity ; hw:when hw:Television ; hw:between "10:15-11:00" ; hw:without :Ironing .
"""
DAY_SCRIPT = "10:00-10:30 iron; 10:12-10:40 tv; 12:00-12:20 iron; 12:15 door; 14:00-14:12 iron; 14:11-14:20 tv; 15:00 door"
MINE = "PREFIX : <https://example.org/mine#> "


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return write_home(tmp_path_factory.mktemp("home"), SENSORS, TURTLE)


@pytest.fixture(scope="module")
def graph(home):
    return populated(read_home(home), script(DAY_SCRIPT), -NEVER, NEVER, None)


def classified_again(graph, folder):
    (folder / "export.nt").write_bytes(serialised(graph, "nt"))
    program = Path(__file__).parents[1] / "support" / "plain_hermit.py"
    done = subprocess.run(
        [sys.executable, "-I", program, folder / "export.nt"], capture_output=True, check=True
    )
    return [set(map(tuple, pairs)) for pairs in json.loads(done.stdout).values()]


@pytest.mark.parametrize("activity", ["Ironing", "BriefIroning", "Watching", "Both", "Late"])
def test_the_intervals_of_an_activity_cover_its_episodes_and_nothing_else(home, graph, activity):
    rows = graph.query(f"{MINE} SELECT ?b ?e {{ ?i a :{activity} ; hw:hasBeginAt ?b ; hw:hasEndAt ?e }}")
    covered = []
    for begin, end in sorted((row.b.value, row.e.value) for row in rows):
        covered.append((covered.pop()[0] if covered and covered[-1][1] == begin else begin, end))
    episodes = spans(run(home, DAY_SCRIPT), activity)
    assert episodes
    assert [f"{clock(begin)}-{clock(end)}" for begin, end in covered] == sorted(set(episodes))


def test_an_episode_leads_to_its_evidence_masses_readings_and_intervals(graph):
    rows = graph.query(
        f"""{MINE} SELECT DISTINCT ?label ?mass ?sensor ?time ?supports {{
        ?e rdfs:label "BriefIroning" ; hw:hasFinding ?f . FILTER EXISTS {{ ?e hw:hasInterval [ a candidate:Ironing ] }}
        ?f rdfs:label ?label ; hw:hasOutcome "seen" ; hw:massFor ?mass ; hw:fromSensor ?sensor ;
           hw:fromReading/sosa:resultTime ?time ; hw:findingOf/hw:supports ?supports }} ORDER BY ?time"""
    )
    found = [
        (str(r.label), float(r.mass), r.sensor[-4:], clock(r.time.value), float(r.supports)) for r in rows
    ]
    assert found == [("hot\x1b", 0.873, "iron", time, 0.9) for time in ("14:00", "14:12")]


def test_xml_is_well_formed_whatever_a_label_holds(graph):
    assert len(Graph().parse(data=serialised(graph, "xml"), format="xml")) == len(graph)


def test_hermit_finds_the_same_candidates_though_activities_are_defined_in_owl(graph, tmp_path):
    stated, found = classified_again(graph, tmp_path)
    assert found == stated
    assert len({cls for _, cls in stated}) == 5


def test_plain_hermit_finds_the_matchers_candidates_in_a_real_day_and_no_others(data, tmp_path):
    home = read_home(data / "homes" / "ordonez-a" / "home.yaml")
    since = instant(datetime(2011, 11, 29), UTC)
    readings = [
        r for r in read_logs([data / "homes" / "ordonez-a" / "events.csv"], home) if r.time < since + 2 * DAY
    ]
    stated, found = classified_again(populated(home, readings, since, since + DAY, None), tmp_path)
    assert found == stated
    names = {cls.rpartition("/")[2] for _, cls in stated}
    assert names >= {"Sleeping", "Toileting", "Grooming", "Meal", "PreparingLunch", "Relaxing", "Away"}
    assert "Phoning" not in names
