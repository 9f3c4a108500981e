"""A reading is evidence of a person, never proof."""

from random import Random

import pytest

from hearthwise.domain.time import DAY, HOUR, MINUTE, SECOND
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.files.values import parse_value
from hearthwise_sim import disturbances
from support.days import Days, time_of
from support.homes import run, spans, write_home

DISTURBANCES = {
    "strays": lambda log, home: disturbances.strays(log, home, daily=4, random=Random(1)),
    "a lamp on a timer": lambda log, home: disturbances.timer(log, home, home.sensors["lamp"]),
    "a vacuum": lambda log, home: disturbances.vacuum(log, home, home.sensors["vacuum"], random=Random(1)),
    "restarts": lambda log, home: disturbances.restarts(log, home, daily=3, random=Random(1)),
}


def holiday(days, length=3):
    left, back = days.leave(), days.wait(24 * length)
    days.come_in()
    days.stay("kitchen", 10)
    return left, back


def assert_quiet_absence(told, period):
    assert told.share("Away", *period) > 0.99
    assert told.share("Sleeping", *period) == 0
    assert [each.rule for each in told.raised()] == ["NotBack"]


@pytest.mark.parametrize("disturb", DISTURBANCES.values(), ids=DISTURBANCES)
def test_a_holiday_stays_one(full, disturb):
    days = Days(full).settled()
    period = holiday(days)
    assert_quiet_absence(days.play(disturb(days.readings(), full)), period)


def test_a_pet_is_nobody(with_pet):
    days = Days(with_pet).settled()
    period = holiday(days)
    assert_quiet_absence(
        days.play(disturbances.pet(days.readings(), with_pet, daily=30, random=Random(1))), period
    )


@pytest.mark.parametrize("hold", [10, 180, 300])
@pytest.mark.parametrize("settled", [0, 3])
def test_a_motion_sensor_reports_the_past(full, hold, settled):
    days = Days(full, hold=hold * SECOND).settled(settled)
    period = holiday(days)
    assert_quiet_absence(days.play(), period)
    senses = days.pipeline.network.senses
    assert 0 <= senses.calibration.hold_time(senses.sensors["hall"]) - hold * SECOND <= MINUTE * (not settled)


def test_a_return_by_a_door_with_no_sensor_is_noticed_and_the_absence_stands(motion):
    days = Days(motion).settled(2)
    left, back = days.leave(), days.wait(6)
    days.room = "kitchen"
    days.stay("kitchen", 5)
    days.stay("living", 60, on="sofa")
    [absence] = [each for each in days.play().of("Away", "ended") if time_of(each.end) > left]
    assert 0 <= time_of(absence.end) - back < 5 * MINUTE


def test_a_lone_pulse_just_after_the_door_leaves_it_open_and_is_only_a_warning(full):
    days = Days(full).settled()
    left = days.leave()
    days.move("kitchen", left + 3 * MINUTE)
    days.wait(48)
    told = days.play()
    assert [each.rule for each in told.raised()] == ["WhereaboutsUnknown"]
    assert told.hours_to("warning", left) < 2
    assert told.share("Away", left, days.now) > 0.99


@pytest.mark.parametrize("at_bedtime", [False, True])
def test_a_visitor_who_leaves_while_the_bed_is_occupied_leaves_someone_in(full, at_bedtime):
    days = Days(full).settled(5)
    days.day()
    if at_bedtime:
        days.come_in()
    went_to_bed = days.stay("bedroom", 2)
    days.on("bed", 9 * HOUR)
    if not at_bedtime:
        days.wait(1)
        days.come_in()
    days.stay("kitchen", 15, using="fridge")
    left, days.now = days.leave(), went_to_bed + 9 * HOUR
    told = days.play()
    assert told.share("Away", went_to_bed, days.now) == 0
    assert told.share("Sleeping", left + HOUR, days.now) > 0.99


@pytest.mark.parametrize("room", ["hall", "bathroom"])
@pytest.mark.parametrize("home", ["motion", "full"])
def test_a_stray_pulse_does_not_wake_a_sleeper(request, home, room):
    days = Days(request.getfixturevalue(home))
    days.day()
    asleep = days.stay("bedroom", 2)
    days.on("bed", 9 * HOUR)
    days.move(room, asleep + 2 * HOUR)
    days.wait(8)
    told = days.play()
    assert told.share("Sleeping", asleep, days.now) > 0.99
    assert told.raised() == []


def test_a_phone_stands_in_for_a_door_sensor(doorless):
    days = Days(doorless).settled(2)
    period = holiday(days)
    assert_quiet_absence(days.play(), period)


def test_a_phone_that_drifts_at_night_takes_nobody_out(doorless):
    days = Days(doorless).settled(2)
    days.day()
    asleep = days.now
    days.say("phone", False, asleep + 10 * MINUTE)
    days.say("phone", True, asleep + 3 * HOUR)
    days.sleep()
    assert days.play().share("Away", asleep, days.now) == 0


def test_with_the_phone_left_at_home_an_absence_is_believed_but_worth_a_warning(doorless):
    days = Days(doorless).settled(2)
    left = days.leave()
    days.others.pop()
    days.wait(48)
    told = days.play()
    assert told.share("Away", left, left + DAY) > 0.99
    assert [each.rule for each in told.raised()] == ["WhereaboutsUnknown"]


@pytest.mark.parametrize(
    ("text", "value"),
    [("home", True), ("not_home", False), ("Work", False), ("Open", False), ("unknown", None)],
)
def test_any_other_zone_is_not_home(text, value):
    assert parse_value(text, kind="tracker") is value


def test_an_activity_of_ones_own_that_begins_indoors_shows_someone(tmp_path):
    turtle = """:Iron rdfs:subClassOf hw:Object .
        :Ironing rdfs:subClassOf hw:Housework ; hw:evidence [ hw:when :Iron ; hw:supports 0.9 ] ."""
    sensors = {"door": "hall contact FrontDoor", "iron": "living power Iron"}
    home = write_home(tmp_path, sensors, turtle, library=True)
    events = run(home, "10:00-10:00:20 door; 10:02-10:40 iron", until="16:00")
    assert [each.activity for each in events if each.type == "started"] == ["Ironing"]


def test_a_quiet_kitchen_shows_no_outing_and_an_empty_office_no_desk_work(tmp_path):
    sensors = {"kettle": "kitchen power Kettle", "radar": "office presence"}
    home = write_home(tmp_path, sensors, rooms={"kitchen": "Kitchen", "office": "Office"})
    events = run(home, "07:30-07:33 kettle; 11:00-11:03 kettle; 11:05-12:00 radar", until="20:00")
    assert (spans(events, "Away"), spans(events, "DeskWork")) == ([], ["11:05-12:00"])


@pytest.mark.parametrize("room", ["Studio", "Bedroom"])
def test_one_room_is_slept_in_only_at_night(tmp_path, room):
    sensors = {"door": "room contact FrontDoor", "room": "room motion"}
    days = Days(read_home(write_home(tmp_path, sensors, rooms={"room": room})))
    began, days.room = days.now, "room"
    for _ in range(3):
        for _ in range(16):
            days.stay("room", 5)
            days.wait(55 / 60)
        days.wait(8)
    told = days.play()
    assert told.share("Sleeping", began + DAY + HOUR, began + DAY + 14 * HOUR) == 0
    assert told.share("Sleeping", began + DAY + 16 * HOUR, began + 2 * DAY) > 0.95
    assert told.raised() == []
