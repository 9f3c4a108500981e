"""Real sensors stop, repeat themselves and see ghosts. None of that hides a collapse."""

from dataclasses import replace
from random import Random

import pytest

from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, HOUR, MINUTE, SECOND
from hearthwise.inputs.config.home_file import read_home
from support.days import FULL, MOTION, Days, time_of, write_flat


@pytest.fixture(scope="module")
def equipped(tmp_path_factory):
    sensors = MOTION | {"stove": FULL["stove"], "radar": "kitchen presence", "phone": {"kind": "tracker"}}
    return read_home(write_flat(tmp_path_factory.mktemp("equipped"), sensors))


def collapsed(home):
    days = Days(home).settled()
    fell = days.stay("kitchen", 1)
    days.wait(12)
    return days, fell


def without(days, sensor, since):
    return [each for each in days.readings() if each.sensor != sensor or each.time < since]


def named(told):
    return [(each.evidence[0].sensors, time_of(each.at)) for each in told.raised(rule="SensorSilent")]


@pytest.mark.parametrize("room", ["living", "bedroom", "kitchen", "bathroom", "hall"])
def test_a_motion_sensor_that_stops_is_named_in_about_a_day(motion, room):
    days = Days(motion).settled()
    died = days.now + MINUTE
    days.settled(5)
    told = days.play(without(days, room, died))
    [(sensors, time)] = named(told)
    assert (sensors, time < died + 30 * HOUR) == ((room,), True)
    assert len(told.raised("urgent")) <= 2
    assert all(time_of(each.at) < time for each in told.raised("urgent"))


def test_a_collapse_is_still_urgent_beside_a_room_that_has_become_unwatched(motion):
    days = Days(motion).settled()
    died = days.now
    days.settled(3)
    fell = days.stay("kitchen", 1)
    days.wait(24)
    last = days.play(without(days, "living", died)).raised("urgent")[-1]
    assert fell < time_of(last.at) < fell + 12 * HOUR


def test_a_mat_that_stops_is_named_after_the_first_night(full):
    days = Days(full).settled()
    died = days.now
    days.settled(4)
    told = days.play(without(days, "bed", died))
    [(sensors, time)] = named(told)
    assert (sensors, time < died + 26 * HOUR) == (("bed",), True)
    assert all(time_of(each.at) < time for each in told.raised("urgent"))


def test_a_holiday_makes_no_sensor_suspect(full):
    days = Days(full).settled()
    days.leave()
    days.wait(5 * 24)
    days.come_in()
    assert named(days.settled(2).play()) == []


def test_a_sleeper_who_rolls_off_the_mat_has_not_fallen(full):
    days = Days(full).settled()
    days.day()
    asleep = days.stay("bedroom", 3)
    days.on("bed", 2 * HOUR, asleep - MINUTE)
    days.on("bed", 2 * HOUR, asleep + 6 * HOUR)
    days.wait(8)
    days.morning()
    assert days.play().raised() == []


def pulses_only(days, every=60 * SECOND):
    """What motion sensors say that never say off."""
    rooms, kept, last = [name for name, s in days.home.sensors.items() if s.kind == "motion"], [], {}
    for time, room in sorted((first, each) for each in rooms for first, _ in days.spans[each]):
        if time >= last.get(room, 0) + every:
            kept.append(Reading(time, room, True))
            last[room] = time
    return kept + [each for each in days.readings() if each.sensor not in rooms]


@pytest.mark.parametrize("off_after", [None, 60 * SECOND])
def test_motion_sensors_that_never_say_off_hide_no_collapse(motion, off_after):
    sensors = {
        n: replace(s, off_after=off_after) if s.kind == "motion" else s for n, s in motion.sensors.items()
    }
    days, fell = collapsed(replace(motion, sensors=sensors))
    told = days.play(sorted(pulses_only(days)))
    assert [each.rule for each in told.raised()] == ["UnusuallyQuiet", "NoSignOfLife"]
    assert 0 < told.hours_to("urgent", fell) < 3
    assert told.share("Away", fell - 8 * DAY, fell) > 0.05


@pytest.mark.parametrize(("minutes", "jitter"), [(55, 0), (55, 4), (10, 0), (120, 1)])
def test_a_heartbeat_that_repeats_motion_is_no_sign_of_life(motion, minutes, jitter):
    (days, fell), random = collapsed(motion), Random(minutes)
    beats = range(fell - 8 * DAY, days.now, minutes * MINUTE)
    repeats = [Reading(time + random.randint(0, jitter * MINUTE), "kitchen", True) for time in beats]
    told = days.play(sorted([*pulses_only(days), *repeats]))
    assert fell < time_of(told.raised("urgent")[-1].at) < fell + 5 * HOUR
    assert [time for time in told.cleared("NoSignOfLife") if time > fell] == []


@pytest.mark.parametrize("seconds", [3, 7, 25])
def test_a_radars_ghosts_answer_for_nobody_and_mind_no_stove(equipped, seconds):
    days, fell = collapsed(equipped)
    days.on("stove", 10 * HOUR, fell - 30 * SECOND)
    for time in range(fell + 5 * MINUTE, days.now, 13 * MINUTE):
        days.on("radar", seconds * SECOND, time)
    told = days.play()
    waits = {each.rule: (time_of(each.at) - fell) / HOUR for each in told.raised("urgent")}
    assert waits == pytest.approx({"StoveLeftOn": 0.75, "NoSignOfLife": 1.75}, abs=0.1)
    assert told.cleared("NoSignOfLife") == []


def test_a_radar_that_loses_and_finds_a_still_person_shows_no_movement(equipped):
    days, fell = collapsed(equipped)
    for time in range(fell - MINUTE, days.now, 12 * MINUTE):
        days.on("radar", 11 * MINUTE, time)
    told = days.play()
    assert told.hours_to("urgent", fell) < 2
    assert told.cleared("NoSignOfLife") == []


@pytest.mark.parametrize("back_after", [MINUTE, DAY])
@pytest.mark.parametrize("minutes", [2, 15, 60])
def test_a_phone_takes_nobody_out_through_a_door_that_stayed_shut(equipped, minutes, back_after):
    days, fell = collapsed(equipped)
    days.say("phone", False, fell + minutes * MINUTE)
    days.say("phone", True, fell + minutes * MINUTE + back_after)
    told = days.play()
    assert told.hours_to("urgent", fell) < 2
    assert told.share("Away", fell, days.now) == 0


def test_night_visits_are_seen_though_the_bedrooms_sensor_misses_the_getting_up(motion):
    home = replace(motion, sensors={name: each for name, each in motion.sensors.items() if name != "hall"})
    days = Days(home)
    days.now += 15 * HOUR
    for _ in range(4):
        days.stay("bedroom", 1)
        days.wait(1.5)
        days.stay("bathroom", 3)
    days.sleep()
    assert len(days.play().of("Toileting", "ended")) == 4


def test_the_state_and_the_page_have_the_same_room(motion):
    days = Days(motion)
    days.stay("kitchen", 5)
    for _ in range(3):
        days.wait(0.5)
        days.play()
        assert (
            days.pipeline.network.senses.whereabouts().room == next(iter(days.pipeline.rooms())) == "kitchen"
        )
