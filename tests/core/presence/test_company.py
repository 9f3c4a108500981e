"""A sign of life need not be the resident's, and one exit may not empty the home."""

from dataclasses import replace
from datetime import time

import pytest

from hearthwise.domain.time import DAY, HOUR, MINUTE, iso, local
from hearthwise.inputs.config.home_file import read_home
from hearthwise_sim.motion import REALISTIC
from hearthwise_sim.simulation import simulate
from hearthwise_sim.visitors import Visitor
from support.commands import hearthwise
from support.days import Days, Told, time_of
from support.homes import EXAMPLES, at, start


def sitting(home, settled=8):
    days = Days(home).settled(settled)
    days.stay("living", 60, on="sofa")
    days.wait(0.1)
    return days


@pytest.mark.parametrize("settled", [0, 8])
def test_a_collapse_as_the_carer_leaves_is_a_warning_and_no_outing(motion, settled):
    days = sitting(motion, settled)
    left = days.visit(25)
    days.wait(30)
    told = days.play()
    assert [each.rule for each in told.raised()] == ["WhereaboutsUnknown"]
    assert told.hours_to("warning", left) <= 6
    assert [each for each in told.of("Away", "started") if time_of(each.at) > left] == []


def test_one_pulse_after_the_carer_shows_that_the_resident_stayed(motion):
    days = sitting(motion)
    left = days.visit(25)
    days.move("living", moved := left + 40 * MINUTE)
    days.wait(30)
    told = days.play()
    assert told.hours_to("urgent", moved) < 6
    assert told.share("Away", left, days.now) == 0


def test_a_visitor_who_was_let_in_shortens_the_wait_for_a_warning(motion):
    hours = []
    for visited in (False, True):
        days = sitting(motion)
        left = days.visit(25, let_in=True) if visited else days.leave()
        days.wait(30)
        hours.append(days.play().hours_to("warning", left))
    assert hours[1] < hours[0]


def test_a_visitor_who_was_let_in_is_present_once_the_resident_sits_elsewhere(full):
    days = sitting(full)
    days.stay("hall", 0.5)
    days.come_in()
    came = days.stay("living", 1)
    days.on("sofa", 2 * HOUR, came - 50_000)
    days.stay("kitchen", 30, using="fridge")
    left = days.leave()
    days.wait(1)
    assert days.play().share("HavingVisitor", came, left) > 0.9


def test_daily_visits_are_told_and_the_outing_after_each_is_prompt(motion):
    days, visits, outings = Days(motion), [], []
    for _ in range(6):
        days.morning()
        days.stay("living", 60, on="sofa")
        days.wait(0.1)
        visits.append((days.now, days.visit(30)))
        days.stay("living", 60, on="sofa")
        outings.append((days.leave(), days.wait(1)))
        days.come_in()
        for hour in (13, 18, 22.5):
            days.stay("living", days.till(hour), on="sofa")
            days.stay("kitchen", 10)
        days.sleep()
    told = days.play()
    assert len(told.of("HavingVisitor", "started")) == len(visits)
    assert all(told.share("HavingVisitor", *each) > 0.95 for each in visits)
    assert all(told.share("Away", *each) > 0.95 for each in outings)
    assert told.raised() == []


def test_a_visitor_clears_no_alert_and_teaches_no_limit(motion):
    days = sitting(motion)
    days.stay("kitchen", 1)
    days.wait(4)
    days.play()
    learned = days.pipeline.network.senses.learned.silences
    days.visit(20)
    days.wait(1)
    told = days.play()
    assert (len(told.raised("urgent")), told.cleared("NoSignOfLife")) == (1, [])
    assert days.pipeline.network.senses.learned.silences == learned
    days.stay("kitchen", 10)
    assert len(days.play().cleared("NoSignOfLife")) == 1


def test_carers_who_keep_calling_do_not_vouch_for_someone_who_never_gets_up(full):
    days = Days(full).settled()
    days.day()
    days.wait(0.1)
    days.come_in()
    days.stay("bedroom", 5)
    days.on("bed", 3 * DAY)
    left = days.leave()
    for _ in range(4):
        days.wait(6)
        days.room = "bedroom"
        days.visit(15)
    days.wait(12)
    told = days.play()
    assert told.share("Away", left, days.now) == 0
    assert told.share("Sleeping", left + HOUR, left + 5 * HOUR) > 0.99
    assert told.hours_to("urgent", left) < 17
    assert told.cleared("NoSignOfLife") == told.cleared("UnusuallyQuiet") == []


def test_with_two_residents_an_arrival_is_no_visit(motion):
    days = sitting(replace(motion, residents=2), 0)
    days.visit(30)
    assert days.play().of("HavingVisitor", "started") == []


def test_most_of_a_simulated_carers_visits_are_told_by_sensors_that_miss_things():
    home, carer = (
        read_home(EXAMPLES / "motion-only" / "home.yaml"),
        Visitor(arrives=time(15), stays=45 * MINUTE),
    )
    lived = simulate(home, at("00:00"), at("00:00") + 14 * DAY, seed=1, motion=REALISTIC, visitors=[carer])
    told = Told(start(home).replay(lived.readings))
    visits = [(first, last) for first, last, name in lived.labels if name == "HavingVisitor"]
    assert sum(told.share("HavingVisitor", *each) > 0.5 for each in visits) >= 0.6 * len(visits) > 5
    assert len(told.raised("urgent")) <= 1


def test_explain_says_who_was_thought_to_be_where_and_why(motion, tmp_path):
    days = sitting(motion, 0)
    left, zone = days.visit(25), motion.timezone
    days.wait(1)
    rows = (f"{iso(local(r.time, zone))},{r.sensor},{'on' if r.value else 'off'}\n" for r in days.readings())
    (log := tmp_path / "log.csv").write_text("time,sensor,value\n" + "".join(rows))

    def explained(moment):
        return hearthwise("explain", log, "--home", motion.file, "--at", iso(local(moment, zone))).stdout

    during, after = explained(left - 15 * MINUTE), explained(left + 10 * MINUTE)
    assert ", in kitchen\n  company present (" in during
    assert "the resident was last seen alone at 08:" in during
    assert f"door was used at {local(left - 6000, zone):%H:%M} (someone was seen on the way to it)" in after
    assert "it cannot become urgent, since they may be out" in after
