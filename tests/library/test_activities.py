"""The shipped library, in a well-equipped flat and in one with only motion sensors."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import pytest

from hearthwise.analysis.evaluation.baselines import logic_alone
from hearthwise.analysis.evaluation.scores import Output, means, scores
from hearthwise.analysis.evaluation.truth import truth_of
from hearthwise.domain.time import DAY
from hearthwise.inputs.config.home_file import read_home
from hearthwise.knowledge.pipeline import Pipeline
from hearthwise_sim.simulation import simulate
from support.homes import EXAMPLES, names, run, spans, start, stated_figures

FLAT, MOTION = (
    replace(read_home(EXAMPLES / name / "home.yaml"), timezone=ZoneInfo("UTC"))
    for name in ("flat", "motion-only")
)
NIGHT = "22:00 bedroom_motion; 22:01-26:00 bed; 26:01 bathroom_motion; 26:03 flush; 26:05-30:00 bed"


def stay(sensor, hour, minutes):
    return "; ".join(f"{hour}:{minute:02} {sensor}" for minute in range(minutes + 1))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (NIGHT, {"Sleeping", "NightToiletVisit"}),
        ("13:00-14:00 bed", {"Napping"}),
        ("07:00-07:03 toaster", {"PreparingBreakfast"}),
        ("12:00-12:03 microwave; 12:04-12:20 dining_chair", {"PreparingLunch", "Eating"}),
        ("17:00-17:20 stove", {"PreparingDinner", "Cooking"}),
        ("15:00 fridge", {"Snacking"}),
        ("15:00-15:03 kettle", {"Drinking"}),
        ("19:00-19:05 kitchen_tap", {"WashingDishes", "Housework"}),
        ("10:00-11:30 washing_machine", {"DoingLaundry"}),
        ("08:00 medicine_box", {"TakingMedicine"}),
        ("08:00 wardrobe off; 08:01 wardrobe on", {"Dressing"}),
        ("19:00-20:00 sofa; 19:05-20:00 television", {"WatchingTV", "Relaxing"}),
        ("10:00-11:00 desk", {"DeskWork"}),
        ("10:00-10:10 phone", {"Phoning"}),
        ("07:00-07:08 shower", {"Showering"}),
        ("07:00 bathroom_cabinet; 07:00:10-07:02 basin", {"Grooming"}),
        (
            "09:00 hall_motion; 09:00:10 front_door; 11:00 front_door; 11:00:05 hall_motion",
            {"LeavingHome", "Away", "ComingHome"},
        ),
    ],
)
def test_each_activity_fires(text, expected):
    events = run(FLAT, f"{text}; {'30' if text == NIGHT else '20'}:01 kitchen_motion", until="20:30")
    assert {name for name in expected if spans(events, name)} == expected


@pytest.mark.parametrize(
    ("text", "absent"),
    [
        ("15:00-15:10 bed; 15:11 kitchen_motion", "Sleeping"),
        ("10:00 flush; 10:00:10-10:00:25 basin", "Grooming"),
        ("10:00-10:00:40 shower", "Showering"),
        ("10:00 front_door; 10:01 living_motion", "Away"),
        ("09:00-11:00 sofa; 10:00 front_door", "Away"),
        ("10:00 kitchen_motion", "Meal"),
        ("10:00-13:00 television", "Relaxing"),
        ("07:00-07:05 kitchen_tap; 07:00-07:20 stove", "WashingDishes"),
        ("23:00-35:30 bed", "Napping"),
    ],
)
def test_near_misses_do_not(text, absent):
    assert spans(run(FLAT, text, until="13:00"), absent) == []


def test_a_night_toilet_visit_does_not_split_the_night():
    assert spans(run(FLAT, f"{NIGHT}; 30:00:20 hall_motion", until="31:00"), "Sleeping") == ["22:01-06:00:20"]


def test_sleep_is_over_as_soon_as_the_day_begins():
    events = run(FLAT, "23:00-30:00 bed; 30:01 kitchen_motion; 30:02-30:05 toaster", until="31:00")
    assert next(f"{e.at:%H:%M}" for e in events if e.type == "ended" and e.is_a("Sleeping")) == "06:02"


def test_an_absence_is_taken_back_when_someone_turns_up_indoors():
    events = run(
        FLAT,
        "10:00 front_door; 10:15 living_motion; 10:15:20 hall_motion; 10:15:30 kitchen_motion",
        until="11:00",
    )
    assert "Away" in names(events, "retracted")
    assert spans(events, "Away") == []


def test_a_pet_on_the_sofa_does_not_end_an_absence():
    events = run(
        FLAT,
        "09:00 front_door; 11:00 sofa; 11:30 sofa; 13:00 front_door; 13:00:05 hall_motion",
        until="13:30",
    )
    assert (spans(events, "Away"), spans(events, "Relaxing")) == (["09:00-13:00"], [])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{stay('bedroom_motion', 22, 3)}; 26:00 bedroom_motion; 30:00 hall_motion", "Sleeping"),
        (f"{stay('bathroom_motion', 10, 1)}; 10:02 hall_motion", "Toileting"),
        (f"{stay('bathroom_motion', 10, 4)}; 10:05 hall_motion", "Grooming"),
        (f"{stay('bathroom_motion', 10, 12)}; 10:13 hall_motion", "Showering"),
        (f"{stay('kitchen_motion', 12, 10)}; 12:11 hall_motion", "PreparingLunch"),
        ("14:00 living_motion; 14:30 living_motion; 15:00 hall_motion", "Relaxing"),
    ],
)
def test_room_sensors_alone_are_enough(text, expected):
    assert len(spans(run(MOTION, text, until="16:00"), expected)) == 1


def test_the_library_has_at_least_25_activities_and_the_seven_of_the_contract_need_only_motion():
    activities = start(MOTION).activities
    assert len(activities) >= 25
    seven = ("Sleeping", "Away", "Toileting", "Showering", "Grooming", "Meal", "Relaxing")
    assert all(activities[name].supported for name in seven)
    assert activities["PreparingBreakfast"].ancestors == ("PreparingMeal", "Meal")
    assert activities["TakingMedicine"].needs == ("MedicineBox",)


def simulated_figures(name, change=lambda model: model):
    home, period = read_home(EXAMPLES / name / "home.yaml"), (20_000 * DAY, 20_028 * DAY)
    life, pipeline = simulate(home, *period, seed=100, coarse=True), Pipeline(home, change(start(home).model))
    output = Output.of(pipeline.replay(life.readings))
    return means(scores(truth_of(life.labels, pipeline.activities), output, period))


@pytest.mark.parametrize("name", ["flat", "motion-only"])
def test_four_simulated_weeks_have_the_figures_of_the_manual(name):
    assert simulated_figures(name) == pytest.approx(stated_figures(name), abs=0.01)


def test_without_dempster_shafer_they_have_not():
    assert simulated_figures("flat", logic_alone) != pytest.approx(stated_figures("flat"), abs=0.01)
