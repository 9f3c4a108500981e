"""For each shipped rule: a day on which it fires, once, and clears; and near misses on which it does not."""

from dataclasses import replace

import pytest

from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY
from support.care import alert_events, alerts, every, hub, story
from support.homes import at, start

NIGHT = "22:00 living; 22:01-25:00 bed;"
DOSED = "08:00 pills;" + every(30, "08:01", "22:00", "living") + "22:10-31:00 bed;"

# The rule, the script, until when, and the minutes at which the alert is raised and cleared.
FIRES = [
    ("StoveLeftOn", "12:00 kitchen; 12:00 stove on; 12:02-13:09 sofa; 13:10 kitchen", "13:30", "12:45 13:10"),
    (
        "StoveLeftOn",  # Gone out, and the thermostat cycles.
        "12:00 kitchen; 12:00-12:05 stove; 12:06-12:09 stove; 12:10-12:20 stove; 12:01-12:03 hall; 12:02 door",
        "12:30",
        "12:12 12:22",
    ),
    ("TapLeftRunning", "12:00-13:00 tap; 12:05 living", "13:30", "12:25 13:01"),
    ("FrontDoorLeftOpen", "12:00 hall; 12:01-13:00 door", "13:30", "12:16 13:01"),
    ("LeavingAtNight", NIGHT + "25:01 hall; 25:02 door; 27:00 door; 27:01 hall", "28:00", "01:17 03:00"),
    (
        "LeavingAtNight",  # Back for something that was forgotten, which only one sensor sees.
        NIGHT + "25:01 hall; 25:01:10-25:01:20 door; 25:01:40-25:01:41 living; 25:02:30-25:02:35 door; 27:00 door; 27:01 hall",
        "28:00",
        "01:17 03:00",
    ),
    ("NightWandering", NIGHT + every(5, "25:01", "25:46", "living") + "25:47-30:00 bed", "30:00", "01:31 01:56"),
    ("NoSignOfLife", "10:00 kitchen; 15:00 kitchen; 15:00:05 hall", "16:00", "13:19 15:00"),
    ("NoSignOfLife", "22:00 living; 22:01-37:00 bed; 37:01 hall", "38:00", "12:00 13:00"),
    ("UnusuallyQuiet", "10:00 kitchen; 13:00 kitchen", "14:00", "12:39 13:00"),
    ("WhereaboutsUnknown", "08:00 hall; 08:01 door; 10:00 door; 10:00:03 hall; 14:00 fridge", "15:00", "12:39 14:00"),
    ("NotBack", "15:00 hall; 15:01 door; 30:00 door; 30:00:05 hall", "31:00", "22:01 06:00"),
    ("HomeNotHeard", "10:00 kitchen;" + hub("10:30", "unavailable") + hub("12:00", "off"), "12:10", "10:50 12:00"),
    ("TooLongInBathroom", "08:00 hall; 08:01 bathroom; 10:30 bathroom; 10:30:05 hall", "11:00", "09:55 10:30"),
    ("TooLongInBathroom", "20:00 bathroom; 20:01-21:30 bath; 21:31 hall", "22:00", "21:00 21:31"),
    ("MissedMedicine", DOSED + every(30, "31:01", "37:00", "living") + "36:00 pills", "37:00", "10:00 12:00"),
    ("MissedMeal", "08:00 fridge;" + every(30, "08:05", "18:00", "living") + "17:00 fridge", "18:00", "16:00 17:00"),
    ("FallWithNoRecovery", "12:00 Walking; 12:01 Falling; 12:01:03 Lying; 12:03 Sitting; 12:10 Standing", "12:30", "12:02 12:10"),
    ("FallWithNoRecovery", "06:00-07:00 bed; 06:00 Lying; 07:00 Falling; 07:00:03 Lying; 07:10 Walking", "07:30", "07:01 07:10"),
    ("LyingWhereNobodyLies", "12:00 Walking; 12:00 hall; 12:00:30 Lying; 12:20 Walking", "12:30", "12:03 12:20"),
    ("SensorSilent", "12:00 fridge unavailable; 15:00 fridge off", "16:00", "13:00 15:01"),
    ("SensorFaulty", "08:00-14:00 hall; 32:00-38:00 hall", "120:00", "13:00 14:00"),
    ("BatteryLow", "08:00 charge 14; 10:00 charge 16; 11:00 charge 12; 12:00 charge 100", "40:00", "09:00 12:00"),
]  # fmt: skip

NEAR_MISSES = [
    ("StoveLeftOn", "12:00-14:00 stove;" + every(30, "12:00", "14:00", "kitchen"), "15:00"),
    ("StoveLeftOn", "12:00 kitchen; 12:00-12:40 stove; 12:02 door; 12:04 hall; 12:05-13:00 sofa", "13:00"),
    ("TapLeftRunning", "12:00-12:20 tap; 12:25-12:45 tap", "14:00"),
    ("FrontDoorLeftOpen", "12:00-12:14 door", "14:00"),
    ("LeavingAtNight", NIGHT + "25:01 hall; 25:02 door; 25:12 door; 25:13 hall", "28:00"),
    ("LeavingAtNight", "19:00 hall; 19:01 door; 25:00 door", "28:00"),  # Home late, and not seen again.
    ("LeavingAtNight", "22:00-30:00 bed; 30:01 hall; 30:02 door", "34:00"),
    ("NightWandering", NIGHT + "25:01 bathroom; 25:04-25:28 bed; 25:29 bathroom; 25:33 bathroom; 25:35-30:00 bed", "30:00"),
    ("NightWandering", every(5, "21:00", "26:00", "living") + "26:01-31:00 bed", "31:00"),
    ("UnusuallyQuiet", "10:00 kitchen; 12:20 kitchen", "14:00"),
    ("WhereaboutsUnknown", "08:00 hall; 08:01 door", "90:00"),
    ("NotBack", "15:00 hall; 15:01 door; 19:00 door; 19:00:05 hall; 19:01 living", "21:00"),
    ("HomeNotHeard", "10:00 kitchen;" + hub("10:30", "unavailable") + hub("10:45", "off"), "12:00"),
    ("NoSignOfLife", "10:00 hall; 10:01 door", "90:00"),
    ("NoSignOfLife", "12:00 living; 12:01-17:00 sofa; 17:01 kitchen", "18:00"),
    ("NoSignOfLife", "22:00 living; 22:01-34:00 bed; 34:01 hall", "35:00"),
    ("NoSignOfLife", "10:00 kitchen; 12:00 Walking; 12:01 Sitting", "15:00"),
    ("TooLongInBathroom", every(5, "08:00", "08:55", "bathroom") + "08:58 hall", "10:00"),
    ("TooLongInBathroom", every(5, "22:00", "22:30", "bathroom") + "22:31-30:00 bed", "30:00"),
    ("TooLongInBathroom", "08:00 bathroom; 08:02 door", "12:00"),
    ("MissedMedicine", DOSED + every(30, "31:01", "37:00", "living") + "33:30 pills", "37:00"),
    ("MissedMedicine", "08:00 pills; 09:00 hall; 09:01 door", "90:00"),
    ("MissedMeal", "08:00 fridge;" + every(30, "08:05", "21:00", "living") + "15:00 fridge", "21:00"),
    ("MissedMeal", "08:00 fridge;" + every(30, "08:05", "19:00", "living") + "13:00 door", "19:00"),
    ("FallWithNoRecovery", "12:00 Walking; 12:01 Falling; 12:01:03 Lying; 12:01:30 Standing", "12:30"),
    ("FallWithNoRecovery", "12:00 Walking; 12:01 Falling; 12:01:03 Sitting; 12:01:02-12:30 sofa; 12:30 Walking", "12:40"),
    ("LyingWhereNobodyLies", "12:00 kitchen; 12:00 Walking; 12:01 Lying; 12:03 Standing", "12:30"),
    ("LyingWhereNobodyLies", "22:00 bathroom; 22:00 Walking; 22:01 Lying; 22:01-30:00 bed", "30:00"),
    ("LyingWhereNobodyLies", "20:00 bathroom; 20:00 Standing; 20:01-20:30 bath; 20:02 Lying; 20:30 Standing", "20:40"),
    ("LyingWhereNobodyLies", "12:00 hall; 12:00 Walking; 12:00:10 door; 12:01 Lying", "13:00"),  # In the garden.
    ("SensorSilent", "12:00 fridge unavailable; 12:50 fridge off", "16:00"),
    ("SensorFaulty", "08:00-12:30 hall", "20:00"),
    ("BatteryLow", "08:00 charge 15; 09:00 charge 10; 09:30 charge 20", "40:00"),
]  # fmt: skip


@pytest.mark.parametrize(("rule", "text", "until", "times"), FIRES, ids=[each[0] for each in FIRES])
def test_it_fires_once_and_clears(flat, rule, text, until, times):
    events = [event for event in alerts(flat, text, until) if event.rule == rule]
    raised, cleared = times.split()
    assert story(events) == [f"alert {raised}", f"cleared {cleared}"]
    assert events[0].id == events[1].id
    assert events[0].since < events[0].at
    assert any(
        each.state == "seen" and (each.sensors or rule == "HomeNotHeard") for each in events[0].evidence
    )
    assert "{" not in events[0].message


@pytest.mark.parametrize(("rule", "text", "until"), NEAR_MISSES, ids=[each[0] for each in NEAR_MISSES])
def test_a_near_miss_raises_nothing(flat, rule, text, until):
    assert story(alerts(flat, text, until), rule) == []


def test_every_rule_that_applies_has_both(flat):
    rules = start(flat).rules
    shipped = {
        name for name, rule in rules.items() if rule.supported and "Anomaly" not in (name, *rule.ancestors)
    }
    shipped.remove("ChangeOfRoutine")  # It takes weeks, as in test_routine.py.
    assert {each[0] for each in FIRES} == {each[0] for each in NEAR_MISSES} == shipped


@pytest.mark.parametrize("retained", [False, True])
def test_a_fresh_start_and_then_silence_raises_nothing(flat, retained):
    values = {name: 80.0 if sensor.kind == "measurement" else False for name, sensor in flat.sensors.items()}
    pipeline = start(flat)
    events = pipeline.process([Reading(at("03:00"), *each, retained) for each in values.items()])
    assert alert_events(events + pipeline.process([], at("03:00") + 30 * DAY)) == []


def test_silence_is_only_a_warning_where_leaving_or_resting_would_go_unseen(flat):
    sparse = replace(flat, sensors={name: flat.sensors[name] for name in ("bathroom", "hall", "stove")})
    told = alerts(sparse, "10:00 hall; 10:01 bathroom", "90:00")
    assert [(each.rule, each.severity) for each in told] == [("WhereaboutsUnknown", "warning")]
    assert story(alerts(sparse, "12:00-13:20 stove; 17:00-19:00 stove", "20:00")) == [
        "alert 18:30",
        "cleared 19:02",
    ]


def test_a_dead_sensor_is_noticed_only_in_hours_with_life(flat):
    others = "".join(every(60, "00:30", "60:00", name) for name in ("kitchen", "living", "bathroom"))
    silent = [e for e in alerts(flat, others, "60:00") if e.rule == "SensorSilent"]
    assert {sensor for e in silent for sensor in e.evidence[0].sensors} == {"hall", "sofa", "bed", "bath"}
