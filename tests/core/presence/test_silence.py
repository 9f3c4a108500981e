"""Silence is judged against the home's own, and routine is no alarm."""

import json
from dataclasses import replace
from random import Random

import pytest

from hearthwise.core.presence import limits
from hearthwise.core.presence.estimate import Estimate
from hearthwise.domain.baselines import read_baselines
from hearthwise.domain.errors import InputError
from hearthwise.domain.readings import MarkedNormal, Outage
from hearthwise.domain.time import HOUR, MINUTE
from hearthwise.inputs.journal.history import History
from hearthwise_sim import disturbances
from support.commands import hearthwise
from support.days import Days, Told, time_of
from support.homes import PREFIXES, start
from support.journals import feed


def collapse(days, room, hours=12):
    fell = days.stay(room, 0.5)
    days.wait(hours)
    return fell


@pytest.mark.parametrize("seed", [1, 2])
def test_ordinary_weeks_raise_nothing(full, motion, seed):
    assert (
        Days(full, seed).settled(21).play().raised() == Days(motion, seed).settled(21).play().raised() == []
    )


@pytest.mark.parametrize(
    ("settled", "room", "hours"),
    [(0, "hall", 3.5), (8, "kitchen", 1.8), (8, "bathroom", 1.1), (8, "bedroom", 3.5)],
)
def test_a_collapse_is_a_warning_and_then_urgent(full, settled, room, hours):
    days = Days(full).settled(settled)
    fell = collapse(days, room)
    told = days.play()
    assert 0.5 < told.hours_to("warning", fell) <= told.hours_to("urgent", fell) < hours
    assert told.share("Sleeping", fell, days.now) == 0


def test_the_message_says_where_when_and_what_is_usual(motion):
    days = Days(motion).settled()
    collapse(days, "kitchen")
    [alert] = days.play().raised(rule="NoSignOfLife")
    assert f"Last seen in kitchen (kitchen) at {alert.since:%H:%M}; up to 2" in alert.message
    assert alert.message.endswith("min is usual there at that hour.")


def test_neither_a_timer_a_vacuum_nor_a_stray_pulse_answers(full):
    days = Days(full).settled()
    fell = collapse(days, "kitchen", 20)
    days.move("living", fell + 50 * MINUTE)
    days.move("bedroom", fell + 5 * HOUR)
    days.say("thermometer", 20.0)
    log = disturbances.timer(days.readings(), full, full.sensors["lamp"])
    told = days.play(disturbances.vacuum(log, full, full.sensors["vacuum"], random=Random(0)))
    assert told.hours_to("urgent", fell) < 2
    assert told.cleared("NoSignOfLife") == told.cleared("UnusuallyQuiet") == []


def test_a_pet_hides_no_collapse(with_pet):
    days = Days(with_pet).settled()
    fell = collapse(days, "kitchen", 20)
    days.say("thermometer", 20.0)
    told = days.play(disturbances.pet(days.readings(), with_pet, daily=40, random=Random(0)))
    assert 0 < told.hours_to("warning", fell) < told.hours_to("urgent", fell) < 10


def test_out_of_bed_and_not_back_is_no_sleep(full):
    days = Days(full).settled()
    days.day()
    days.sleep(2)
    fell = collapse(days, "bedroom")
    told = days.play()
    assert told.hours_to("warning", fell) < 3
    assert told.share("Sleeping", fell + 10 * MINUTE, days.now) == 0


def long_stays(days, count):
    for _ in range(count):
        collapse(days, "kitchen", 3)
        days.stay("kitchen", 5)
        for hour in (14, 18, 22.5):
            days.stay("living", days.till(hour), on="sofa")
            days.stay("kitchen", 10)
        days.sleep()
        days.morning()


def test_a_silence_that_alerted_and_ended_by_itself_is_not_told_every_day(motion):
    days = Days(motion).settled()
    long_stays(days, 4)
    told = days.play()
    assert [each.rule for each in told.raised()] == ["UnusuallyQuiet", "NoSignOfLife"]
    assert len(told.cleared("NoSignOfLife")) == 1


def test_marking_a_silence_as_normal_invents_no_sighting_and_can_be_undone(motion):
    days = Days(motion).settled()
    fell = collapse(days, "kitchen", 2)
    pipeline = start(motion)
    [alert] = Told(pipeline.process(days.readings(), days.now)).raised("urgent")
    senses, before = pipeline.network.senses, pipeline.network.senses.learned.tables()
    assert not senses.whereabouts().is_usual
    assert Told(pipeline.process([MarkedNormal(days.now, alert.id)])).cleared("NoSignOfLife")
    assert abs(senses.whereabouts().seen - fell) < MINUTE
    assert senses.learned.silences != before["silences"]
    senses.unmark_normal(alert.id)
    senses.graph.settle()
    assert Told(pipeline.process([], days.now + 2 * MINUTE)).raised("urgent")
    for key, counts in senses.learned.silences.items():
        assert counts == pytest.approx(before["silences"].get(key, [0] * len(counts)), abs=0.002)


def test_a_silence_that_was_marked_as_normal_alerts_again_if_it_goes_on(motion):
    days = Days(motion).settled()
    collapse(days, "kitchen", 20)
    [first] = days.play().raised("urgent")
    marked = MarkedNormal(time_of(first.at) + MINUTE, first.id)
    _, second = days.play([*days.readings(), marked]).raised("urgent")
    assert 2 * HOUR < time_of(second.at) - marked.time < 8 * HOUR


def test_a_home_earns_short_limits_by_missing_little_or_by_its_mats(motion, full):
    def hours_at_bedtime(home, settled):
        days = Days(home).settled(settled)
        days.day()
        fell = collapse(days, "kitchen", 20)
        return days.play().hours_to("urgent", fell)

    assert hours_at_bedtime(motion, 0) > 5
    assert hours_at_bedtime(motion, 10) < 3
    assert hours_at_bedtime(full, 4) < 3


@pytest.mark.parametrize("seed", range(3))
def test_missed_walks_back_to_bed_raise_next_to_nothing(motion, seed):
    days = Days(motion, seed, misses=0.4)
    for night in range(21):
        days.day()
        days.sleep(1 + night % 4)
        days.stay("bathroom", 3)
        days.sleep()
    told = days.play()
    assert len(told.raised("urgent")) <= 1
    assert told.raised(rule="TooLongInBathroom") == []


def test_a_higher_cost_never_shortens_a_limit(motion):
    random, coverage = Random(0), start(motion).network.senses.coverage
    for _ in range(200):
        context = limits.context_of(coverage, Estimate(room=random.choice([*motion.rooms]), stirred=0))
        began = random.randrange(24) * HOUR
        limits.learn(coverage, context.name, began, began + random.randrange(1, 300) * MINUTE)
        curve = limits.survival(coverage, context, began)
        assert list(curve) == sorted(curve, reverse=True)
        found = [limits.limit(coverage, context, curve, cost * HOUR) for cost in (10, 1000, 100_000)]
        assert found == sorted(found)


@pytest.mark.parametrize(
    ("turtle", "hours"),
    [
        ('hw:StillByDay hw:forAtLeast "1 h" .', 1),
        ('hw:StillByDay hw:forAtLeast "6 h" .', 6),
        ("hw:UnusualSilence hw:patience 2 .", 8),
        ('hw:Kitchen hw:usualSilence "5 h" .', 5),
        ('hw:UnusualSilence hw:falseAlertCost "1 h" . hw:Kitchen hw:shortestLimit "1 h" .', 1.9),
    ],
)
def test_a_limit_of_ones_own_replaces_the_learned_one(motion, tmp_path, turtle, hours):
    (mine := tmp_path / "mine.ttl").write_text(PREFIXES + turtle)
    days = Days(replace(motion, ontologies=(mine,)))
    days.stay("living", 180, on="sofa")
    fell = collapse(days, "kitchen")
    assert days.play().hours_to("urgent", fell) == pytest.approx(hours, abs=0.02)


def test_the_other_released_limits_can_be_retuned(motion, tmp_path):
    turtle = 'hw:StillForLong hw:forAtLeast "16 h" . hw:TooLongInBathroom hw:lastsAtLeast "20 min" .'
    (mine := tmp_path / "mine.ttl").write_text(PREFIXES + turtle)
    for room, hours in (("bedroom", 16), ("bathroom", 1 / 3)):
        days = Days(replace(motion, ontologies=(mine,)))
        days.day()
        fell = collapse(days, room, 20)
        assert days.play().hours_to("urgent", fell) == pytest.approx(hours, abs=0.02)


def test_an_early_shift_becomes_routine_but_another_hour_does_not(full):
    days = Days(full)
    for hour in [4] * 8 + [1.5]:
        days.day()
        days.sleep(hour)
        days.leave()
        days.wait(days.till(7) / 60)
        days.come_in()
    assert [each.at.day for each in days.play().raised("urgent")] == [3, 4, 5, 6, 11]


def test_a_door_that_often_stands_open_is_told_of_only_when_it_stays_open_longer(full):
    days = Days(full)
    for minutes in [30] * 6 + [90]:
        days.on("door", minutes * MINUTE)
        days.on("door", 20 * MINUTE, days.now + 2 * HOUR)
        days.day()
        days.sleep()
    assert [each.at.day for each in days.play().raised(rule="FrontDoorLeftOpen")] == [2, 3, 8]


def test_a_seldom_used_contact_is_taken_for_dead_only_once(full):
    days = Days(full)
    for day in range(44):
        if day % 14 == 0:
            days.on("door", 5000)
        days.stay("living", 1)
        for _ in range(16):
            days.stay("kitchen", 60, using="fridge")
        days.sleep()
    silent = [each for each in days.play().raised(rule="SensorSilent") if "door" in each.message]
    assert len(silent) == 1


def test_what_was_learned_outlives_an_edit_shows_in_habits_and_can_be_reset(full, tmp_path):
    days = Days(full).settled()
    feed(tmp_path, full, learned := days.readings())
    fell = collapse(days, "kitchen")
    edited = replace(full, combination="dempster")
    _, events = feed(tmp_path, edited, days.readings()[len(learned) :], until=days.now)
    assert Told(events).hours_to("urgent", fell) < 1.8
    habits = ("habits", "--home", full.file, "--state", tmp_path)
    shown = hearthwise(*habits).stdout
    assert "hall: holds for 30 s" in shown
    assert Told(events).raised("urgent")[0].id in shown
    hearthwise(*habits, "--reset")
    assert json.loads(hearthwise(*habits, "--format", "json").stdout)["baselines"]["silences"] == {}
    assert History(tmp_path).baselines().days == {}


@pytest.mark.parametrize(("minutes", "rule"), [(5, "NoSignOfLife"), (40, "WhereaboutsUnknown")])
def test_an_outage_of_the_engine_hides_no_collapse(full, minutes, rule):
    days = Days(full).settled()
    fell = collapse(days, "kitchen")
    outage = Outage(fell + 10 * MINUTE, fell + (10 + minutes) * MINUTE)
    [alert] = days.play([*days.readings(), outage]).raised(rule=rule)
    assert time_of(alert.at) - fell < 2 * HOUR


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 3}, "format 3"),
        ({"stays": {"hall": [1]}}, "damaged"),
        ({"silences": {"hall@1": [1]}}, "damaged"),
        ({"days": 3}, "damaged"),
    ],
)
def test_stored_baselines_are_checked(full, change, cause):
    pipeline = start(full)
    pipeline.process(Days(full).settled(1).readings())
    stored = json.loads(json.dumps(pipeline.network.senses.learned.stored()))
    assert read_baselines(stored).stored() == pipeline.network.senses.learned.stored()
    with pytest.raises(InputError, match=cause):
        read_baselines(stored | change)


def test_the_longest_stays_of_version_1_still_bear_on_the_limits(motion):
    stays = {"kitchen": [5 * HOUR if hour == 7 else 0 for hour in range(24)]}
    stored = {"version": 1, "stays": stays, "days": {"count": 30, "latest": 1}, "pulses": {"hall": [30_000]}}
    hours = []
    for baselines in (read_baselines(stored | {"stays": {}}), read_baselines(stored)):
        days, pipeline = Days(motion), start(motion)
        pipeline.network.senses.learned.adopt(baselines)
        fell = collapse(days, "kitchen")
        hours.append(Told(pipeline.process(days.readings(), days.now)).hours_to("urgent", fell))
    assert hours[0] < 5 < hours[1]
    assert baselines.pulses == {"hall": (30_000,)}


def test_curves_that_cannot_be_read_are_named(motion, tmp_path):
    (mine := tmp_path / "mine.ttl").write_text(PREFIXES + 'hw:Kitchen hw:silenceCurves "plain 7: 2" .')
    with pytest.raises(InputError, match=r"mine\.ttl.*is not a row like"):
        start(replace(motion, ontologies=(mine,)))
