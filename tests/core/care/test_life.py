"""An alert ends when its cause is seen to be gone, or when a person closes it, and in no other way."""

import shutil
import sqlite3
from contextlib import closing
from datetime import UTC
from random import Random

import pytest

from hearthwise.domain.events import event_from_json
from hearthwise.domain.readings import Acknowledgement, Closing, MarkedNormal, Outage, Reading, Reopening
from hearthwise.domain.time import DAY, HOUR, MINUTE, local
from hearthwise.domain.wording import message_at
from hearthwise.inputs.config.home_file import read_home
from support.care import alert_events, every, story
from support.homes import at, script, start, write_home
from support.journals import feed

SENSORS = {
    "door": "hall contact FrontDoor", "hall": "hall motion", "kitchen": "kitchen motion",
    "living": "living motion", "bedroom": "bedroom motion", "bathroom": "bathroom motion",
    "fridge": "kitchen contact Fridge", "stove": "kitchen power Stove", "smoke": "kitchen alarm SmokeAlarm",
    "smoke2": "hall alarm SmokeAlarm", "co": "hall alarm CarbonMonoxideAlarm", "gas": "kitchen alarm GasAlarm",
    "leak": "bathroom flow LeakAlarm", "heat": "kitchen alarm Alarm", "low": "hall alarm Battery",
    "pendant": {"kind": "button", "object": "HelpButton"}, "warmth": "living measurement Temperature",
}  # fmt: skip
ABOUT = "11:50 door off; 11:55 living; 11:57 kitchen; 11:58 fridge;"
STOVE = f"{ABOUT} 12:00 stove 1500; 12:01 hall; {every(5, '12:02', '12:57', 'living')}"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return read_home(write_home(tmp_path_factory.mktemp("life"), SENSORS))


def after(home, text, until, rule):
    """Return an engine that has had a script, and its open alert of a rule."""
    pipeline = start(home)
    pipeline.process(script(text), at(until))
    [alert] = [each for each in pipeline.alerts() if each.rule == rule]
    return pipeline, alert


def news(pipeline, rule, inputs, until):
    return story(pipeline.process(sorted(inputs, key=lambda each: each.time), at(until)), rule)


@pytest.mark.parametrize("then", ["", "13:06 stove 1500;", "13:06 stove 0; 13:08 stove 1500;"])
def test_an_outage_an_answer_and_time_end_nothing(home, then):
    pipeline, alert = after(home, STOVE, "13:00", "StoveLeftOn")
    inputs = [Outage(at("13:00"), at("13:04")), Acknowledgement(at("13:05"), alert.id)]
    inputs += script(then + every(5, "13:10", "15:00", "living"))
    assert news(pipeline, alert.rule, inputs, "90:00") == ["acknowledged 13:05"]
    [kept] = [each for each in pipeline.alerts() if each.rule == alert.rule]
    assert (kept.id, kept.id in pipeline.unverified()) == (alert.id, not then)
    assert "on for 3 h with" in message_at(kept, local(at("15:00"), UTC))


@pytest.mark.parametrize(
    ("then", "cleared"), [("13:06 stove 0; 13:06 kitchen", "13:06"), ("13:06 stove 0", "13:11")]
)
def test_after_an_outage_it_clears_when_readings_show_the_cause_gone(home, then, cleared):
    pipeline, alert = after(home, STOVE, "13:00", "StoveLeftOn")
    events = pipeline.process([Outage(at("13:00"), at("13:04")), *script(then)], at("13:30"))
    assert story(events, alert.rule) == [f"cleared {cleared}"]
    assert [(each.id, each.reason) for each in alert_events(events)] == [(alert.id, "gone")]


@pytest.mark.parametrize(("on", "period"), [(45, 180), (2, 4), (30, 300)])
def test_a_hob_that_cycles_is_on(home, on, period):
    times = range(at("12:00"), at("13:30"), period * 1000)
    inputs = [
        Reading(time + off * on * 1000, "stove", 1200.0 * (1 - off)) for time in times for off in (0, 1)
    ]
    inputs += script(f"{ABOUT} 12:10 kitchen; {every(5, '12:12', '14:00', 'living')}")
    raised, cleared = news(start(home), "StoveLeftOn", inputs, "14:00")
    assert (raised, cleared[:-1]) == ("alert 12:55", "cleared 13:3")


@pytest.fixture
def silent(home):
    """An engine in which nobody has moved since 11:58, and its urgent alert."""
    return after(home, ABOUT, "18:00", "NoSignOfLife")


def test_a_silence_is_one_incident_across_an_outage(silent):
    pipeline, alert = silent
    assert [(each.severity, each.incident) for each in pipeline.alerts()] == [
        ("warning", alert.incident),
        ("urgent", alert.incident),
    ]
    events = pipeline.process([Outage(at("18:00"), at("19:00")), *script("19:00 door off")], at("40:00"))
    assert [each for each in alert_events(events) if each.type == "cleared"] == []
    assert {each.incident for each in pipeline.alerts()} == {alert.incident}
    assert "No sign of life for 28 h 2 min" in message_at(alert, local(at("40:00"), UTC))
    pipeline.process(script("40:00 kitchen; 40:01 fridge; 40:02 living"), at("40:05"))
    assert pipeline.alerts() == []


def test_answering_the_warning_does_not_answer_the_emergency(silent):
    pipeline, urgent = silent
    pipeline.process([Acknowledgement(at("18:00"), pipeline.alerts()[0].id)])
    assert [each.acknowledged for each in pipeline.alerts()] == [True, False]
    [event] = pipeline.process([Acknowledgement(at("18:01"), urgent.id, "Ann", "Going round")])
    assert event_from_json(event.to_json()) == event
    assert [(each.by, each.note) for each in event.answers] == [("Ann", "Going round")]


@pytest.mark.parametrize("word", [MarkedNormal, lambda time, name: Closing(time, name, "false_alarm")])
def test_a_false_alarm_teaches_invents_no_sighting_and_can_be_undone(silent, word):
    pipeline, alert = silent
    senses, before = pipeline.network.senses, [each.id for each in pipeline.alerts()]
    seen, learned = senses.whereabouts().seen, senses.learned.stored()
    events = alert_events(pipeline.process([word(at("18:00"), alert.id)], at("18:10")))
    assert {(each.id, each.reason, each.answers[-1].found) for each in events} == {
        (each, "closed", "false_alarm") for each in before
    }
    assert (pipeline.alerts(), senses.whereabouts().seen) == ([], seen)
    assert senses.learned.stored() != learned
    events = alert_events(pipeline.process([Reopening(at("18:10"), alert.id)], at("19:00")))
    assert sorted((each.type, each.id) for each in events) == sorted(("alert", each) for each in before)
    assert not senses.whereabouts().is_usual
    assert not pipeline.unverified()


def test_a_closed_alert_is_not_raised_again_until_its_cause_has_gone_and_come_back(home):
    pipeline, alert = after(home, f"{ABOUT} 12:00 smoke on", "12:01", "SmokeDetected")
    inputs = [Closing(at("12:02"), alert.id, "all_right"), Outage(at("12:03"), at("12:06"))]
    assert news(pipeline, alert.rule, [*inputs, *script("12:07 smoke on")], "12:30") == ["cleared 12:02"]
    assert [each.id for each in pipeline.standing()] == [alert.id]
    assert news(pipeline, alert.rule, script("12:30 smoke off; 12:31 smoke on"), "12:40") == ["alert 12:31"]
    assert pipeline.process([Reopening(at("12:40"), alert.id)]) == pipeline.standing() == []


@pytest.mark.parametrize(
    ("text", "rule"), [(ABOUT, "NoSignOfLife"), (f"{ABOUT} 17:00 smoke on", "SmokeDetected")]
)
def test_an_emergency_that_goes_on_after_it_was_closed_is_raised_anew(home, text, rule):
    pipeline, alert = after(home, text, "18:00", rule)
    assert news(pipeline, rule, [Closing(at("18:00"), alert.id, "all_right")], "30:00") == [
        "cleared 18:00",
        "alert 20:00",
    ]


@pytest.mark.parametrize(
    ("sensor", "rule"),
    [
        ("smoke", "SmokeDetected"), ("co", "CarbonMonoxideDetected"), ("gas", "GasDetected"),
        ("leak", "LeakDetected"), ("heat", "OtherAlarm"), ("pendant", "HelpCalled"),
    ],
)  # fmt: skip
def test_an_alarm_is_urgent_at_once_and_no_sign_of_life(silent, sensor, rule):
    pipeline, _ = silent
    events = alert_events(pipeline.process(script(f"18:00 {sensor} on"), at("40:00")))
    assert [(each.type, each.rule, each.severity, f"{each.at:%H:%M:%S}") for each in events] == [
        ("alert", rule, "urgent", "18:00:00")
    ]


def test_an_alarm_that_falls_silent_is_over_once_someone_is_seen_and_each_alarm_has_its_own_alert(home):
    text = f"{ABOUT} 12:00-12:05 smoke; 12:03-12:05 smoke2; 12:30 kitchen; 12:30:05 fridge"
    assert news(start(home), "SmokeDetected", script(text), "13:00") == [
        "alert 12:00", "alert 12:03", "cleared 12:31", "cleared 12:31",
    ]  # fmt: skip


def test_a_call_for_help_waits_for_a_person_and_each_further_press_is_heard(home):
    pipeline, alert = after(home, f"{ABOUT} 12:00 pendant on", "12:01", "HelpCalled")
    inputs = [
        Acknowledgement(at("12:05"), alert.id),
        Reading(at("12:10"), "pendant", True, retained=True),
        *script("12:20 pendant on; 12:25 fridge; 13:10 pendant off; 13:11 kitchen; 60:10 pendant on"),
        Outage(at("12:30"), at("13:00")),
        Closing(at("60:00"), alert.id, "needed_help"),
    ]
    assert news(pipeline, alert.rule, inputs, "61:00") == [
        "acknowledged 12:05", "alert 12:20", "cleared 12:00", "alert 12:10",
    ]  # fmt: skip


@pytest.mark.parametrize(("rule", "first", "worse"), [("TooCold", 15.5, 9), ("TooHot", 31, 34.5)])
def test_heat_and_cold_are_told_with_the_latest_temperature_and_only_while_someone_is_in(
    home, rule, first, worse
):
    text = f"{ABOUT} 12:00 warmth {first}; {every(10, '12:01', '14:00', 'living')} 13:30 warmth {worse};"
    pipeline, alert = after(home, text, "14:00", rule)
    assert f" {first} °C (living)" in alert.message
    assert f" {worse} °C (living)" in message_at(alert, alert.at)
    assert news(pipeline, rule, script("14:01 hall; 14:01:05 door; 16:00 warmth 20"), "17:00") == [
        "cleared 16:30"
    ]
    assert news(pipeline, rule, script(f"17:00 warmth {worse}"), "20:00") == []


def test_a_battery_that_says_it_is_low(home):
    assert [e.rule for e in alert_events(start(home).process(script("12:00 low on"), at("13:30")))] == [
        "BatteryLow"
    ]


@pytest.mark.parametrize("seed", range(6))
def test_no_outage_restart_answer_or_restore_gives_an_all_clear(home, tmp_path, seed):
    """The stove stays on, the smoke alarm sounds and nobody comes to help, whatever befalls the engine."""
    random, state, backup = Random(seed), tmp_path / "state", tmp_path / "backup"
    pipeline, _ = feed(state, home, script(f"{STOVE} 12:58 smoke on; 12:59 pendant on"), until=at("13:00"))
    ids = {each.rule: each.id for each in pipeline.alerts()}
    assert ids.keys() == {"StoveLeftOn", "SmokeDetected", "HelpCalled"}
    shutil.copytree(state, backup)
    now = at("13:00")
    for step in range(14):
        then, now, inputs = now, now + random.choice([MINUTE, 3 * MINUTE, 20 * MINUTE, 2 * HOUR, DAY]), []
        match random.choice(["outage", "answer", "restore", "rebuild", "report", "lose", "move"]):
            case "outage":
                inputs = [Outage(then, now)]
            case "answer":
                inputs = [Acknowledgement(now, random.choice([*ids.values()]), "Ann", f"note {step}")]
            case "restore":
                shutil.rmtree(state)
                shutil.copytree(backup, state)
                inputs = [Outage(at("13:00"), now)]
            case "rebuild":
                with closing(sqlite3.connect(state / "journal.sqlite")) as journal, journal:
                    journal.execute("DELETE FROM checkpoint")
                    journal.execute("DELETE FROM inputs WHERE ?", [random.random() < 0.5])
            case "report":
                inputs = [
                    Reading(now, *random.choice([("stove", 1500.0), ("smoke", True)]), random.random() < 0.5)
                ]
            case "lose":
                inputs = [
                    Reading(now, each, None) for each in random.sample([*SENSORS], random.choice([4, 17]))
                ]
            case "move":
                inputs = [Reading(now, each, on) for on in (True, False) for each in ("living", "bedroom")]
        pipeline, events = feed(state, home, inputs, until=now)
        assert [
            each for each in alert_events(events) if each.rule in ids and each.type != "acknowledged"
        ] == []
        assert {each.rule: each.id for each in pipeline.alerts() if each.rule in ids} == ids
    ends = [
        Reading(now, "stove", 0.0),
        Reading(now, "smoke", False),
        Closing(now, ids["HelpCalled"], "all_right"),
    ]
    ends += [
        Reading(now + n * MINUTE, each, n % 2 == 1) for n in range(1, 7) for each in ("kitchen", "fridge")
    ]
    events = alert_events(feed(state, home, ends, until=now + 20 * MINUTE)[1])
    assert {each.rule: each.reason for each in events if each.rule in ids} == {
        "StoveLeftOn": "gone", "SmokeDetected": "gone", "HelpCalled": "closed",
    }  # fmt: skip
