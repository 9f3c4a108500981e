"""`check`, `replay`, `explain`, `export` and `query`, as a user runs them."""

import json
import re

import pytest

from support.commands import hearthwise
from support.homes import EXAMPLES, start, write_home

TEA = (EXAMPLES / "tea" / "log.csv", "--home", EXAMPLES / "tea" / "home.yaml")


def test_check_is_a_screenful_in_plain_words():
    text = hearthwise("check", *TEA[1:]).stdout
    assert text.startswith("tea: 1 room and 4 sensors. Nothing is wrong.")
    assert "making tea" in text.partition("It can recognise")[2]
    assert "a sensor on the front door: coming home" in text
    assert len(text.splitlines()) <= 24
    assert not re.search(r"[a-z][A-Z]", text)


def test_check_promises_no_urgent_alert_for_a_silence_that_may_be_an_outing():
    caveat = "a collapse can look like an outing"
    assert caveat in hearthwise("check", *TEA[1:]).stdout
    assert caveat not in hearthwise("check", "--home", EXAMPLES / "flat" / "home.yaml").stdout


def test_check_can_show_each_class_with_its_definition_and_who_decides():
    text = hearthwise("check", *TEA[1:], "--verbose").stdout
    assert "MakingTea" in text.partition("can never support")[0]
    assert "TakingMedicine: it needs a sensor on the medicine box" in text
    assert "UsingKitchen" in text.partition("HermiT's classification")[2]
    assert "candidate:Drinking EquivalentTo 'Meal is going on' and (uses some DrinkMaker)" in text
    undefined = [
        a for a in start(TEA[2]).model.activities.values() if f"candidate:{a.name} EquivalentTo " not in text
    ]
    assert {each.ancestors or (each.name,) for each in undefined} == {("Anomaly",), ("ChangeOfRoutine",)}


def test_check_with_a_log_points_out_sensors_that_look_wrong(tmp_path):
    sensors = dict.fromkeys(("good", "upside", "mute"), "kitchen contact Cupboard") | {
        "jammed": "hall motion"
    }
    rows = ["time,sensor,value", "2026-03-02T08:00:00,jammed,on"]
    for day in range(2, 9):
        for second, good, upside in ((10, "on", "off"), (20, "off", "on")):
            rows += [
                f"2026-03-0{day}T09:00:{second},good,{good}",
                f"2026-03-0{day}T09:00:{second},upside,{upside}",
            ]
    (tmp_path / "log.csv").write_text("\n".join(rows))
    report = hearthwise("check", tmp_path / "log.csv", "--home", write_home(tmp_path, sensors, "")).stdout
    remarks = re.findall(r"- (\w+): ([\w ]+):", report.partition("\n\n")[0])
    assert remarks == [("upside", "looks inverted"), ("mute", "silent"), ("jammed", "looks stuck")]


def test_replay_prints_a_timeline_or_writes_json_lines(tmp_path):
    assert "07:30-07:35" in hearthwise("replay", *TEA).stdout
    summary = hearthwise("replay", *TEA, "--out", tmp_path / "events.jsonl").stdout
    assert "from 13 readings" in summary
    lines = (tmp_path / "events.jsonl").read_text()
    assert hearthwise("replay", *TEA, "--out", "-").stdout == lines
    contract = {
        "type",
        "id",
        "home",
        "activity",
        "ancestors",
        "at",
        "start",
        "end",
        "belief",
        "plausibility",
        "evidence",
    }
    assert all(json.loads(line).keys() >= contract for line in lines.splitlines())


@pytest.mark.parametrize(
    ("time", "activity", "words"),
    [
        (
            "07:31",
            "MakingTea",
            ["recognised since 07:30:00", "seen     TeaCaddy: 0.78 for", "announced at 07:30:40"],
        ),
        (
            "11:01",
            "MakingTea",
            ["not recognised: the belief is too low", "against  CoffeeJar", "no episode covers"],
        ),
        ("09:00", "MakingTea", ["it requires Kettle", "Kettle: last seen 07:32:30"]),
        ("09:00", "Showering", ["can never support Showering: it needs a sensor for"]),
        ("11:01", None, ["where: kitchen", "Meal: recognised"]),
    ],
)
def test_explain(time, activity, words):
    text = hearthwise(
        "explain", *TEA, "--at", f"2026-03-02 {time}", *(["--activity", activity] if activity else [])
    ).stdout
    assert [each for each in words if each not in text] == [], text


@pytest.fixture(scope="module", params=["ttl", "rdf"])
def export(request, tmp_path_factory):
    out = tmp_path_factory.mktemp("export") / f"morning.{request.param}"
    hearthwise("export", *TEA, "--since", "2026-03-02 07:30:30", "--until", "2026-03-02 08:00", "--out", out)
    return out


def test_sparql_over_an_export(export):
    query = """SELECT * {
        { SELECT (GROUP_CONCAT(?label) AS ?meals) { ?e hw:episodeOf hw:Meal ; rdfs:label ?label } }
        { SELECT (COUNT(*) AS ?readings) { ?o a sosa:Observation } }
        { SELECT (MIN(?t) AS ?fridge) { ?i a hw:UsingKitchen ; hw:hasBeginAt ?t ; hw:hasFluent/hw:showsUseOf/a hw:Fridge } }
    }"""
    [row] = json.loads(hearthwise("query", export, query, "--json").stdout)["results"]["bindings"]
    assert "MakingTea" in row["meals"]["value"].split()
    assert (row["readings"]["value"], row["fridge"]["value"]) == ("5", "2026-03-02T07:35:10+00:00")


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("SELEKT", "bad SPARQL"),
        ("SELECT * { ?a no:b ?c }", "bad SPARQL"),
        ("SELECT * FROM <other.ttl> { ?a ?b ?c }", "refused"),
    ],
)
def test_bad_queries(query, words):
    assert words in hearthwise("query", EXAMPLES / "tea" / "tea.ttl", query, status=1).stderr


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("replay", *TEA, "--out", TEA[0]), 1, "would overwrite"),
        (("replay", *TEA, "--learned", "missing.ttl"), 1, "missing.ttl"),
        (("explain", *TEA, "--at", "teatime"), 2, "--at"),
        (("explain", *TEA, "--at", "2020-01-01 10:00"), 1, "no reading before"),
        (("explain", *TEA, "--at", "2026-03-02 10:00", "--activity", "Tea"), 1, "no activity 'Tea'"),
        (("export", *TEA, "--since", "2030-01-01 00:00", "--out", "x.ttl"), 1, "nothing in this period"),
    ],
)
def test_bad_arguments(tmp_path, arguments, status, words):
    assert words in hearthwise(*arguments, status=status, cwd=tmp_path).stderr
