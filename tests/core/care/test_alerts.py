"""What holds for any rule: acknowledging, retuning, switching off, and the ways out of the engine."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import hearthwise
from hearthwise.domain.errors import OntologyError
from hearthwise.domain.events import event_from_json
from hearthwise.domain.readings import Acknowledgement
from hearthwise.domain.time import local
from hearthwise_sim.simulation import write_log
from support.care import alerts, inputs, story
from support.commands import hearthwise as command
from support.homes import PREFIXES, at, start

DOOR = "12:00 hall; 12:01-13:00 door; 13:30 hall"
MINE = (Path(__file__).parents[3] / "docs" / "care.md").read_text().split("```turtle")[1].split("```")[0]
"""The manual's example."""


def with_ontology(home, folder, turtle, **keys):
    (folder / "mine.ttl").write_text(PREFIXES + turtle, encoding="utf-8")
    return replace(home, ontologies=(folder / "mine.ttl",), **keys)


@pytest.fixture(scope="module")
def retuned(flat, tmp_path_factory):
    return with_ontology(
        flat, tmp_path_factory.mktemp("retuned"), MINE, disable=("BatteryLow", "Anomaly", "ChangeOfRoutine")
    )


@pytest.fixture
def log(flat, tmp_path):
    with (tmp_path / "log.csv").open("w", encoding="utf-8") as file:
        write_log(inputs(DOOR), flat.timezone, file)
    return tmp_path / "log.csv"


def test_an_acknowledged_alert_stays_open_until_its_cause_is_gone(flat):
    pipeline = start(flat)
    pipeline.process(inputs("12:01 door on"), at("12:20"))
    (alert,) = pipeline.alerts()
    words = [Acknowledgement(at("12:30"), each) for each in ("nonsense", alert.id, alert.id)]
    events = pipeline.process([*words, *inputs("13:00 door off")], at("14:00"))
    assert story(events) == ["acknowledged 12:30", "cleared 13:01"]
    assert {(event.id, event.acknowledged) for event in events if event.type == "cleared"} == {
        (alert.id, True)
    }
    assert pipeline.alerts() == []


def test_each_sensor_and_each_occasion_has_an_alert_of_its_own(flat):
    text = "08:00 charge 5; 08:30 other_charge 5; 10:00 charge 90; 40:00 charge 5"
    raised = [event for event in alerts(flat, text, "42:00") if event.type == "alert"]
    assert [event.evidence[0].sensors for event in raised] == [("charge",), ("other_charge",), ("charge",)]
    assert len({event.id for event in raised}) == 3


def test_a_user_retunes_rules(retuned):
    alert = alerts(retuned, DOOR, "14:00")[0]
    assert (story([alert]), alert.severity, alert.message) == (
        ["alert 12:06"],
        "urgent",
        "Shut door!",
    )
    assert story(alerts(retuned, "12:00 kitchen; 12:00 stove on", "12:30")) == ["alert 12:20"]
    assert story(alerts(retuned, "22:30 hall; 22:31 door", "23:00"), "LeavingAtNight") == ["alert 22:46"]
    summarised = {name for name, each in start(retuned).activities.items() if each.care.measure}
    assert summarised == {
        "Away",
        "Drinking",
        "NightToiletVisit",
        "PreparingMeal",
        "Relaxing",
        "Sleeping",
        "WalkingAbout",
    }


def test_a_user_switches_rules_off(flat, retuned):
    text = "12:00 tap on; 12:00 charge 3"
    assert {event.rule for event in alerts(flat, text, "13:30")} == {"TapLeftRunning", "BatteryLow"}
    assert alerts(retuned, text, "13:30") == []
    assert start(retuned).network.habits is None


def test_a_user_adds_a_rule(retuned):
    raised, cleared = alerts(retuned, "00:30 fridge; 02:00 fridge", "03:00")
    assert (raised.rule, raised.severity, cleared.type) == ("NightSnack", "warning", "cleared")
    assert raised.message == "In the kitchen at 02:00 (fridge)."


@pytest.mark.parametrize(
    ("turtle", "cause"),
    [
        (':X rdfs:subClassOf hw:Alert ; hw:severity "grave" .', "not one of info, warning, urgent"),
        (":X rdfs:subClassOf hw:Alert ; hw:forEach hw:Fridge .", "forEach takes classes of states"),
        (':X rdfs:subClassOf hw:Alert ; hw:habit "time" ; hw:when hw:Bed .', "in place of any evidence"),
        (':X rdfs:subClassOf hw:Activity ; hw:habit "time" .', "habit belongs on a subclass of Alert"),
        (':X rdfs:subClassOf hw:Activity ; hw:dayEndsAt "25:00" .', "not a time of day"),
        (':X rdfs:subClassOf hw:Context ; hw:summarisedBy "time" .', "belongs on a subclass of Activity"),
        (
            ':X rdfs:subClassOf hw:Alert ; hw:habit "time" . :Y rdfs:subClassOf hw:Alert ; hw:habit "time" .',
            "watch the same habit",
        ),
    ],
)
def test_a_mistake_is_pointed_at(flat, tmp_path, turtle, cause):
    with pytest.raises(OntologyError, match=rf"mine.ttl, line 8: .*{cause}"):
        start(with_ontology(flat, tmp_path, turtle, library=False))


def test_the_python_api(flat):
    engine, heard = hearthwise.load(flat.file), []
    engine.subscribe(heard.append)
    engine.feed("door", "on", at=local(at("12:01"), flat.timezone))
    engine.advance(later := local(at("12:30"), flat.timezone))
    assert engine.mark_normal(engine.alerts[0].id, at=later) == engine.reset_habits(at=later) == []
    engine.acknowledge(engine.alerts[0].id, at=later)
    assert story(heard) == ["alert 12:16", "acknowledged 12:30"]
    assert engine.alerts[0].acknowledged


def test_replay_tells_of_alerts(flat, log):
    timeline = command("replay", log, "--home", flat.file).stdout
    assert "The front door has been open since 12:01 (door)." in timeline
    assert "alerts: 1 FrontDoorLeftOpen" in timeline
    lines = command("replay", log, "--home", flat.file, "--out", "-").stdout.splitlines()
    written = [line for line in lines if "rule" in json.loads(line)]
    assert [event_from_json(line) for line in written] == alerts(flat, DOOR, "13:30")


def test_check_and_explain_know_the_rules(flat, log):
    assert "unusual time" in " ".join(command("check", "--home", flat.file).stdout.split())
    explain = "explain", log, "--home", flat.file, "--at", "2026-03-02 12:10", "--activity"
    assert "raised at 12:16:00, cleared at 13:01:00" in command(*explain, "FrontDoorLeftOpen").stdout
    unraised = command(*explain, "StoveLeftOn").stdout
    assert "missing  stove on in an empty kitchen" in unraised
    assert "covers this moment: none" in unraised
