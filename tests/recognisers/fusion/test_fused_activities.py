"""The ten activities of Noor (2017, table 6.1) in the shipped library, each beside a near miss."""

from dataclasses import replace

import pytest

from hearthwise.domain.readings import Opinion
from support.homes import at, names, spans, write_home
from support.worn import SENSORS, happen, live, postures

COOKED = "12:00 kitchen_pir; 12:01 fridge; 12:02-12:15 stove; 12:08 kitchen_pir; 12:15 kitchen_pir"
LOUNGE = "14:00 living_pir; 14:50 hall_pir"
VISIT = "10:00 hall_pir; 10:00:05 bath_pir; 10:02 hall_pir"


def test_standing_stands_in_for_a_lost_stove_sensor(home):
    stay = "11:59 stove unavailable; 12:00 kitchen_pir; 12:01 fridge; 12:06 kitchen_pir; 12:20 living_pir"
    assert "PreparingLunch" in names(live(home, stay, "12:00-12:15 Standing"))
    assert not spans(live(home, stay), "PreparingMeal")
    assert not spans(live(home, stay, "12:00-12:15 Sitting"), "PreparingMeal")


def test_medicine_needs_the_box_and_not_the_tap(home):
    assert spans(live(home, "08:00 kitchen_pir; 08:01 pills", "08:00-08:03 Standing"), "TakingMedicine")
    assert not spans(live(home, "08:00 kitchen_pir; 08:01 tap", "08:00-08:03 Standing"), "TakingMedicine")


def test_sitting_stands_in_for_a_lost_chair_sensor(home):
    day = f"{COOKED}; 12:40 living_pir"
    assert spans(live(home, day, "12:00-12:16 Standing; 12:16-12:30 Sitting"), "Eating") == ["12:16-12:30"]
    assert not spans(live(home, day), "Eating")
    assert not spans(live(home, day, "12:00-12:30 Standing"), "Eating")
    assert not spans(live(home, "12:15 kitchen_pir; 12:40 living_pir", "12:16-12:30 Sitting"), "Eating")


def test_a_meal_at_the_table_lasts_as_long_as_the_sitting(home):
    events = live(home, f"{COOKED}; 13:00 living_pir", "12:00-12:16 Standing; 12:16-12:50 Sitting")
    assert spans(events, "Eating") == ["12:16-12:50"]


def test_standing_after_a_meal_stands_in_for_a_lost_tap_sensor(home):
    day = f"{COOKED}; 12:16-12:30 chair; 12:31 kitchen_pir; 12:40 living_pir"
    lost = f"11:00 tap unavailable; {day}"
    [washing] = spans(live(home, lost, "12:31-12:37 Standing"), "WashingDishes")
    assert washing.startswith("12:31-12:37")
    assert not spans(live(home, day, "12:31-12:37 Standing"), "WashingDishes")
    assert not spans(live(home, lost, "12:00-12:15 Standing"), "WashingDishes")


def test_sitting_in_the_bathroom_is_toileting_though_the_flush_is_lost(home):
    assert "Toileting" in names(live(home, VISIT, "10:00:10-10:01:40 Sitting"))
    assert not spans(live(home, VISIT), "Toileting")
    assert not spans(live(home, VISIT, "10:00:10-10:01:40 Standing"), "Toileting")


@pytest.mark.parametrize(
    ("worn", "expected"),
    [
        ("10:00:10-10:01:40 Standing", "ToiletingStanding"),
        ("10:00:10-10:01 Sitting; 10:01-10:01:50 Standing", "Toileting"),
        ("", "Toileting"),
    ],
)
def test_toileting_while_standing(home, worn, expected):
    events = live(home, f"{VISIT}; 10:01:20-10:01:40 flush", worn)
    assert [each.activity for each in events if each.type == "ended" and each.is_a("Toileting")] == [expected]


def test_sitting_stands_in_for_a_lost_sofa_sensor(home):
    assert spans(live(home, LOUNGE, "14:01-14:45 Sitting"), "Relaxing") == ["14:01-14:45"]
    assert not spans(live(home, LOUNGE), "Relaxing")
    assert not spans(live(home, LOUNGE, "14:01-14:45 Standing"), "Relaxing")


def test_watching_television_without_the_sofa_sensor(home):
    day = f"{LOUNGE}; 14:01-14:45 tv"
    assert "WatchingTV" in names(live(home, day, "14:01-14:45 Sitting"))
    assert "WatchingTV" not in names(live(home, day, "14:01-14:45 Standing"))


@pytest.mark.parametrize("sofa", ["14:01-14:45 sofa", "13:00 sofa unavailable"])
def test_a_nap_is_told_from_a_rest(home, sofa):
    lying, sitting = (live(home, f"{LOUNGE}; {sofa}", f"14:01-14:45 {how}") for how in ("Lying", "Sitting"))
    assert spans(lying, "Napping") == ["14:01-14:45"]
    assert all(span >= "14:45" for span in spans(lying, "Relaxing"))
    assert spans(sitting, "Relaxing") and not spans(sitting, "Sleeping")


@pytest.mark.parametrize(
    ("more", "worn"),
    [
        ("14:01-14:45 sofa; 14:01-14:45 tv", "14:01-14:45 Lying"),
        ("14:01-14:45 sofa", "14:01-14:06 Lying; 14:06-14:45 Sitting"),
        ("13:00 sofa off", "14:01-14:45 Lying"),
        ("13:00 sofa unavailable", "14:01-14:01:02 Falling; 14:01:02-14:45 Lying"),
    ],
    ids=["television on", "too short", "on the floor", "after a fall"],
)
def test_lying_that_is_no_nap(home, more, worn):
    assert not spans(live(home, f"{LOUNGE}; {more}", worn), "Sleeping")


def test_wandering(home):
    pacing = "15:00 living_pir; 15:02 living_pir; 15:04 living_pir"
    assert spans(live(home, pacing, "15:00-15:05 Walking"), "Wandering") == ["15:00-15:05"]
    assert not spans(live(home, pacing, "15:00-15:01 Walking"), "Wandering")
    assert not spans(live(home, "15:00 hall_pir; 15:00:20 door", "15:00-15:30 Walking"), "Wandering")
    busy = "15:00 kitchen_pir; 15:01 fridge; 15:02:30 fridge; 15:04 fridge"
    assert not spans(live(home, busy, "15:00-15:05 Walking"), "Wandering")


def test_a_silent_wearable_changes_nothing(home, tmp_path):
    day = f"{VISIT}; 10:01 flush; {COOKED}; 12:16-12:30 chair; 14:01-14:45 sofa; {LOUNGE}; 15:00 door"
    unsure = [Opinion(at(time), "belt", {}, at(time)) for time in ("10:00", "12:20", "14:10")]

    def said(*arguments):  # The evidence also lists what is missing, such as a posture.
        return [replace(event, evidence=()) for event in happen(*arguments)]

    without = said(write_home(tmp_path, SENSORS), day)
    assert len(without) > 8
    assert said(home, day) == without
    assert said(home, day, unsure) == without


def test_a_room_settles_what_a_thigh_leaves_open(home):
    assert "Toileting" in names(live(home, VISIT, "10:00:10-10:01:40 SittingOrLying"))
    assert not spans(live(home, VISIT, "10:00:10-10:01:40 SittingOrStanding"), "Toileting")
    events = live(home, f"{COOKED}; 12:40 living_pir", "12:00-12:16 Standing; 12:16-12:28 SittingOrLying")
    assert spans(events, "Eating") == ["12:16-12:28"]


def test_a_mat_settles_what_a_wrist_leaves_open(home):
    def believed(readings):
        events = live(home, f"{COOKED}; {readings}; 12:40 living_pir", "12:16-12:30 SittingOrStanding")
        return "sitting at the table" in {
            each.action for event in events for each in event.evidence if each.state == "seen"
        }

    assert believed("12:16-12:30 chair")
    assert not believed("12:20 kitchen_pir")


@pytest.mark.parametrize(
    ("worn", "expected"),
    [
        ("10:00:10-10:20 SittingOrLying", set()),
        (
            "10:00:08-10:00:10 Falling; 10:00:10-10:20 SittingOrLying",
            {"FallWithNoRecovery", "LyingWhereNobodyLies"},
        ),
        ("10:00:08-10:00:10 Falling; 10:00:10-10:20 SittingOrStanding", {"FallWithNoRecovery"}),
    ],
)
def test_a_level_limb_is_lying_in_the_bathroom_only_after_a_fall(home, worn, expected):
    events = happen(home, "10:00 hall_pir; 10:00:05 bath_pir; 10:02 bath_pir; 10:21 hall_pir", postures(worn))
    assert {each.rule for each in events if each.type == "alert" and each.at.hour == 10} == expected
