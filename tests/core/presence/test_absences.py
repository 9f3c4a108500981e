"""Someone who goes out is expected back."""

from dataclasses import replace

import pytest

from hearthwise.domain.time import HOUR, MINUTE
from support.days import Days, time_of


@pytest.mark.parametrize("settled", [0, 8])
def test_an_absence_that_does_not_end_is_one_warning_until_the_return(motion, settled):
    days = Days(motion).settled(settled)
    days.stay("living", days.till(15), on="sofa")
    left, back = days.leave(), days.wait(60)
    days.come_in()
    told = days.play()
    [alert] = told.raised()
    assert alert.message.startswith(f"Out since {alert.since:%H:%M}, and not back after ")
    assert 3 <= told.hours_to("warning", left) <= 7
    assert told.cleared("NotBack") == [back]


def test_a_long_working_day_is_soon_usual_and_a_longer_one_is_not(motion):
    days = Days(motion)
    for hours in [12] * 10 + [30]:
        days.morning()
        left = days.leave()
        days.wait(hours)
        days.come_in()
        days.stay("living", days.till(22.5), on="sofa")
        days.sleep()
    *early, last = days.play().raised(rule="NotBack")
    assert [each.at.day for each in early] == [2]
    assert 12 * HOUR < time_of(last.at) - left <= 20 * HOUR


@pytest.mark.parametrize("hour", [23.5, 2, 5.5])
@pytest.mark.parametrize("home", ["motion", "full"])
def test_getting_up_and_going_out_is_urgent_at_any_hour_of_the_night(request, home, hour):
    days = Days(request.getfixturevalue(home))
    days.stay("living", days.till(21.5), on="sofa")
    days.sleep(hour)
    left = days.leave()
    days.wait(3)
    told = days.play()
    assert [each.rule for each in told.raised("urgent")] == ["LeavingAtNight"]
    assert told.hours_to("urgent", left) < 0.3


@pytest.mark.parametrize(("stays_in_bed", "rules"), [(False, ["LeavingAtNight"]), (True, [])])
def test_with_a_visitor_in_the_bed_shows_who_has_gone_out_at_night(full, stays_in_bed, rules):
    days = Days(full).settled(2)
    days.day()
    days.stay("living", 10, on="sofa")
    days.wait(0.1)
    days.come_in()
    days.stay("kitchen", 10, using="fridge")
    days.on("bed", 6 * HOUR * stays_in_bed + MINUTE)
    days.stay("bedroom", 60, on="bed")
    days.leave()
    days.wait(2)
    told = days.play()
    assert told.of("HavingVisitor", "started")
    assert [each.rule for each in told.raised("urgent")] == rules


def test_going_out_late_without_having_gone_to_bed_is_not(full):
    days = Days(full)
    days.day()
    days.leave()
    days.wait(1)
    assert days.play().raised() == []


def test_a_routine_night_exit_is_urgent_each_time_that_it_does_not_end(motion):
    days, exits = Days(motion), []
    for minutes in [40] * 5 + [200, 40, 200]:
        days.day()
        days.sleep(3)
        exits.append(days.leave())
        days.wait(minutes / 60)
        days.come_in()
        days.sleep(9)
    waits = [time_of(each.at) for each in days.play().raised(rule="LeavingAtNight")]
    minutes = [round((time - max(each for each in exits if each < time)) / MINUTE) for time in waits]
    assert minutes == [15] * 4 + [80, 80]


@pytest.mark.parametrize(("hours", "rules"), [(0.5, []), (5, ["OutAtNight"])])
def test_one_of_two_residents_goes_out_at_night(full, hours, rules):
    days = Days(replace(full, residents=2))
    days.day()
    days.on("bed", 9 * HOUR)
    days.sleep(2)
    left = days.leave()
    days.move("bedroom", left + 4 * MINUTE)
    back = days.wait(hours)
    days.come_in()
    days.wait(2)
    told = days.play()
    assert [each.rule for each in told.raised()] == rules
    assert told.cleared("OutAtNight") == [back] * len(rules)
