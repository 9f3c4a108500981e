"""Sensor health and location, in a home with the whole library."""

import pytest

from hearthwise.domain.events import activity_events
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import SECOND
from support.homes import at, run, script, spans, start, write_home

SENSORS = {
    "door": "hall contact FrontDoor",
    "hall": "hall motion",
    "kitchen": "kitchen motion",
    "living": "living motion",
    "bedroom": "bedroom motion",
    "cupboard": "kitchen contact Cupboard",
    "bed": "bedroom pressure Bed",
    "sofa": "living pressure Sofa",
    "flush": "bathroom flow Toilet",
}
ADJACENT = {"hall": ["living", "bedroom", "bathroom"], "living": ["kitchen"]}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return write_home(tmp_path_factory.mktemp("home"), SENSORS, adjacent=ADJACENT)


def after(home, text, until):
    pipeline = start(home)
    pipeline.process(script(text), at(until))
    return pipeline


def busy(first, last, sensor="kitchen"):
    return "".join(f"; {hour}:00 {sensor}" for hour in range(first, last))


def test_a_still_person_stays_where_they_were_last_seen(home):
    assert after(home, "14:00 hall; 14:00:20 living", "17:00").rooms()["living"] > 0.9


def test_a_room_whose_sensor_is_lost_is_found_through_its_neighbour(home):
    lost = "13:00 bedroom unavailable; 13:00 bed unavailable; 14:00 living; 14:00:20 hall"
    assert after(home, lost, "14:10").rooms()["bedroom"] > 0.9
    assert "bedroom" not in after(home, "14:00 living; 14:00:20 hall", "14:10").rooms()


def test_a_sighting_that_nobody_could_have_walked_to_counts_for_less(home):
    walked = after(home, "14:00 bedroom; 14:05 hall; 14:05:05 living; 14:05:10 kitchen", "14:06").rooms()
    jumped = after(home, "14:00 bedroom; 14:05:10 kitchen", "14:06").rooms()
    assert walked["kitchen"] > 0.9 > 0.5 > jumped.get("kitchen", 0)


def test_nobody_is_anywhere_after_the_front_door(home):
    assert after(home, "14:00 hall; 14:00:10 door", "14:02").rooms() == {}


def test_a_cupboard_left_open_is_not_a_six_hour_meal(home):
    assert spans(run(home, "08:00-14:00 cupboard"), "Meal") == ["08:00-08:01", "14:00-14:00"]


def test_repeats_and_retained_messages_are_no_fresh_use(home):
    pipeline = start(home)
    old = [Reading(at("08:00"), "cupboard", True, retained=True), Reading(at("09:00"), "cupboard", True)]
    assert pipeline.process(old, at("10:00")) == []


def test_a_chattering_sensor_is_set_aside_and_recovers(home):
    pipeline = start(home)
    noise = [Reading(at("08:00") + n * SECOND, "cupboard", n % 2 == 0) for n in range(2 * 3600)]
    events = pipeline.process(noise)
    assert pipeline.health()["cupboard"] == "chattering"
    events += pipeline.process(script("12:00 cupboard"), at("13:00"))
    assert pipeline.health()["cupboard"] == "working"
    *during, later = spans(activity_events(events), "Meal")
    assert max(span.partition("-")[2] for span in during) < "08:15"
    assert later == "12:00-12:00:02"


def test_a_mat_that_stays_on_while_the_resident_is_elsewhere_is_stuck_until_it_changes(home):
    day = "08:00 sofa on; 08:30 kitchen; 08:32 kitchen; 08:34 kitchen"
    assert after(home, day, "12:00").health()["sofa"] == "stuck"
    assert spans(run(home, f"{day}; 15:00 sofa off; 16:00-17:00 sofa; 17:00:05 kitchen"), "Relaxing") == [
        "08:00-08:34",
        "16:00-17:00:05",
    ]


def test_a_silent_sensor_in_a_busy_home_is_dead_until_it_speaks(home):
    text = f"00:30 bed; 00:59:50 hall; 00:59:55 living{busy(1, 60)}"
    assert after(home, text, "60:00").health()["bed"] == "dead"
    assert after(home, f"{text}; 61:00 bed", "62:00").health()["bed"] == "working"


def test_neither_a_still_sleeper_nor_a_holiday_makes_a_sensor_dead(home):
    assert set(after(home, "22:00 bedroom; 22:01 bed on", "33:00").health().values()) == {"working"}
    assert set(after(home, "08:00 hall; 08:00:10 door; 500:00 door", "501:00").health().values()) == {
        "working"
    }


def test_with_the_sofa_mat_unavailable_the_room_stands_in(home):
    stay = "14:00 living; 14:20 living; 15:00 kitchen"
    assert spans(run(home, stay), "Relaxing") == []
    assert spans(run(home, f"13:00 sofa unavailable; {stay}"), "Relaxing") == ["14:00-15:00"]
