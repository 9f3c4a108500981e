from collections import Counter
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import get_args
from zoneinfo import ZoneInfo

import pytest

from hearthwise.domain.home import Home, Kind, Sensor
from hearthwise.domain.time import DAY, HOUR, MINUTE, instant, local
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.labels import read_labels
from hearthwise.inputs.logs.reader import read_logs
from hearthwise_sim.motion import REALISTIC, Motion
from hearthwise_sim.routine import Routine, shipped_routine
from hearthwise_sim.simulation import simulate
from hearthwise_sim.timeline import difference, union
from hearthwise_sim.visitors import Visitor
from support.commands import hearthwise
from support.manual import blocks

EXAMPLES = Path(__file__).parents[2] / "examples"
FLAT = EXAMPLES / "flat" / "home.yaml"
ZONE = ZoneInfo("Europe/Amsterdam")
START = instant(datetime(2025, 3, 24), ZONE)  # the clocks change on the 30th
SEVEN = {"Sleeping", "Away", "Toileting", "Showering", "Grooming", "Meal", "Relaxing"}
FINE = SEVEN - {"Meal"} | {
    *("Napping", "Dressing", "PreparingMeal", "Eating", "Snacking", "Drinking", "WashingDishes"),
    *("DoingLaundry", "TakingMedicine", "WatchingTV", "DeskWork", "Phoning"),
}
ROOMS = {"hall": "Hall", "kitchen": "Kitchen", "living": "LivingRoom", "bed": "Bedroom", "bath": "Bathroom"}


def home_with(*sensors, rooms=ROOMS, timezone=ZONE, **more):
    return Home(name="h", timezone=timezone, rooms=rooms, sensors={each.id: each for each in sensors}, **more)


def spans(lived, sensor, is_on=bool):
    own = [each for each in lived.readings if each.sensor == sensor]
    return [(a.time, b.time) for a, b in pairwise(own) if is_on(a.value)]


def labelled(lived, *activities):
    return [(each.start, each.end) for each in lived.labels if each.activity in activities]


def total(spans):
    return sum(end - start for start, end in union(spans))


@pytest.fixture(scope="module")
def month():
    return simulate(read_home(FLAT), START, START + 28 * DAY)


def test_a_month_has_every_activity_at_a_human_rate(month):
    counts = Counter(each.activity for each in month.labels)
    assert counts.keys() == FINE
    assert 6.5 * HOUR < total(labelled(month, "Sleeping")) / 28 < 9.5 * HOUR
    assert 4 < counts["Toileting"] / 28 < 10
    assert 2.5 < counts["Eating"] / 28 <= 3


@pytest.mark.parametrize("zone", ["Europe/Amsterdam", "Pacific/Auckland", "America/St_Johns"])
def test_breakfast_is_by_the_local_clock(zone):
    home = home_with(timezone=ZoneInfo(zone))
    start = instant(datetime(2025, 3, 24), home.timezone)
    meals = [
        local(time, home.timezone) for time, _ in labelled(simulate(home, start, start + 14 * DAY), "Eating")
    ]
    first = {each.date(): each.hour for each in reversed(meals)}
    assert len(first) == 14
    assert all(6 <= hour <= 9 for hour in first.values())


def test_nothing_moves_in_an_empty_home(month):
    out = [(start + 3 * MINUTE, end) for start, end in labelled(month, "Away")]
    moving = [span for room in ("hall", "kitchen", "living") for span in spans(month, f"{room}_motion")]
    assert out
    assert difference(out, moving) == out


def test_motion_loses_someone_who_keeps_still_and_a_mat_does_not(month):
    sitting = labelled(month, "WatchingTV")
    assert 0.3 < total(difference(sitting, spans(month, "living_motion"))) / total(sitting) < 0.9
    assert total(difference(sitting, spans(month, "sofa"))) / total(sitting) < 0.02


def test_invert_and_thresholds():
    lived = simulate(
        home_with(
            Sensor(id="plain", kind="flow", room="bath", object="Shower"),
            Sensor(id="flipped", kind="switch", room="bath", object="Shower", invert=True),
            Sensor(id="meter", kind="power", room="bath", object="Shower", above=5000, below=3),
        ),
        START,
        START + 5 * DAY,
    )
    assert spans(lived, "plain")
    assert spans(lived, "plain") == spans(lived, "flipped", lambda value: value is False)
    assert spans(lived, "plain") == spans(lived, "meter", lambda value: value > 5000)
    assert spans(lived, "plain") == spans(lived, "meter", lambda value: value > 3)


def test_residents_walk_only_through_doors_that_exist(month):
    doors = {frozenset(pair) for pair in read_home(FLAT).adjacent}
    rooms = [each.room for each in month.timelines[0].stints]
    assert {frozenset(pair) for pair in pairwise(rooms) if None not in pair and pair[0] != pair[1]} == doors


def test_a_bed_in_the_living_room_is_where_one_sleeps():
    home = home_with(Sensor(id="mat", kind="pressure", room="living", object="Bed"))
    [timeline] = simulate(home, START, START + DAY).timelines
    assert {each.room for each in timeline.stints if each.posture == "Lying"} == {"living"}


def test_a_couple_take_turns_in_the_bathroom_and_the_home_is_away_only_when_both_are():
    lived = simulate(home_with(residents=2), START, START + 14 * DAY)
    first, second = ([(s.start, s.end) for s in each.stints if s.private] for each in lived.timelines)
    assert difference(first, second) == union(first)
    away = labelled(lived, "Away")
    for timeline in lived.timelines:
        out = [(each.start, each.end) for each in timeline.stints if each.out]
        assert difference(away, out) == []
        assert 0 < total(away) < total(out)


@pytest.mark.parametrize("seed", range(25))
def test_any_home_gives_a_well_formed_log(seed):
    random = Random(seed)
    kinds = [*ROOMS.values(), "ToiletRoom", "Office", "DiningRoom", "Sauna"]
    rooms = {f"r{n}": random.choice(kinds) for n in range(random.randrange(7))}
    objects = [None, None, None, "Door", "Light", "Chair", "Bathtub", "Piano", *shipped_routine().things]
    sensors = [
        Sensor(
            id=f"s{n}",
            kind=random.choice(get_args(Kind)),
            room=random.choice([*rooms, None]),
            object=random.choice(objects),
            invert=random.random() < 0.2,
            above=random.choice([None, None, -5.0, 0.0, 0.5, 3000.0]),
        )
        for n in range(random.randint(1, 25))
    ]
    adjacent = tuple(pair for pair in pairwise(rooms) if random.random() < 0.6)
    home = home_with(*sensors, rooms=rooms, adjacent=adjacent, residents=random.randint(1, 4))
    lived = simulate(home, START, START + 2 * DAY, seed=seed, coarse=True)

    times = [each.time for each in lived.readings]
    assert times == sorted(times)
    assert START == times[0] <= times[-1] < START + 2 * DAY
    for sensor in sensors:
        values = [each.value for each in lived.readings if each.sensor == sensor.id]
        states = values if sensor.above is None else [value > sensor.above for value in values]
        assert states
        assert all(a != b for a, b in pairwise(states))
    for timeline in lived.timelines:
        assert all(a.start <= a.end == b.start for a, b in pairwise(timeline.stints))
    assert {"Sleeping", "Meal", "Toileting"} <= {each.activity for each in lived.labels} <= SEVEN


def test_adding_a_sensor_changes_neither_the_life_nor_the_other_sensors():
    hall = Sensor(id="hall", kind="motion", room="hall")
    extra = Sensor(id="extra", kind="motion", room="bed")
    few, more = (simulate(home_with(*each), START, START + DAY) for each in ([hall], [extra, hall]))
    assert few.labels == more.labels
    assert few.readings == [each for each in more.readings if each.sensor == "hall"]
    assert few.labels != simulate(home_with(hall), START, START + DAY, seed=1).labels


def test_a_routine_that_names_something_undefined_is_refused():
    fields = {
        **{"rise": "07:00-08:00", "lie_in": "0-1 h", "bedtime": "22:00-23:00"},
        **{"sleep": {"label": "Sleeping", "use": "Hammock"}, "night": {"do": "idle", "times": [0]}},
        **{"on_rising": "yoga", "before_bed": "idle", "activities": {"idle": {"steps": []}}},
        **{"things": {}, "day": [], "needs": {}, "pastimes": [], "coarse": {}, "everyone": []},
    }
    with pytest.raises(ValueError, match="not defined: Hammock, yoga"):
        Routine.model_validate(fields)


def test_the_example_log_is_what_the_documented_command_writes(tmp_path):
    log, labels = tmp_path / "log.csv", tmp_path / "labels.csv"
    hearthwise("simulate", "--home", FLAT, "--days", 2, "--seed", 1, "--out", log, "--labels", labels)
    assert log.read_text() == FLAT.with_name("log.csv").read_text()
    assert labels.read_text() == FLAT.with_name("labels.csv").read_text()

    home, start = read_home(FLAT), instant(datetime(2025, 3, 3), ZONE)
    lived = simulate(home, start, start + 2 * DAY, seed=1)
    assert list(read_logs([log], home)) == lived.readings
    assert read_labels(labels, ZONE) == lived.labels


def test_the_python_example_in_the_manual(monkeypatch, capsys):
    monkeypatch.chdir(EXAMPLES.parent)
    ((_, code),) = blocks("docs/simulator.md", "python")
    exec(code, {})
    assert capsys.readouterr().out == "7 visits\n"


def test_the_command_applies_faults():
    home = EXAMPLES / "motion-only" / "home.yaml"
    log = hearthwise("simulate", "--home", home, "--days", 2, "--fault", "dead=hall_motion").stdout
    assert {line[:10] for line in log.splitlines() if "hall_motion" in line} == {"2025-03-03"}
    assert {line[:10] for line in log.splitlines() if "living_motion" in line} == {"2025-03-03", "2025-03-04"}


@pytest.mark.parametrize("when", ["2025-03-04T14:30", "2025-03-04T13:30+00:00"])
def test_a_sensor_dies_at_a_given_time_without_a_word(when):
    command = ("simulate", "--home", FLAT, "--days", 3)
    whole = hearthwise(*command).stdout.splitlines()
    left = hearthwise(*command, "--fault", f"dead=living_motion@{when}").stdout.splitlines()
    assert (
        left
        == [line for line in whole if ",living_motion," not in line or line < "2025-03-04T14:30"]
        != whole
    )


@pytest.mark.parametrize(
    ("flags", "motion"),
    [
        (["--realistic"], REALISTIC),
        (["--realistic", "--missed", "0"], replace(REALISTIC, missed=0)),
        (["--blind", "2 min", "--missed", "0.2"], Motion(blind=2 * MINUTE, missed=0.2)),
    ],
)
def test_the_command_gives_the_same_sensors_and_visitors_as_python(flags, motion, tmp_path):
    log, labels = tmp_path / "log.csv", tmp_path / "labels.csv"
    flags = [
        *flags,
        "--visitor",
        "08:00-08:45",
        "--visitor",
        "23:00-01:00 days=mon rooms=living,hall late=0s",
    ]
    hearthwise("simulate", "--home", FLAT, "--days", 2, "--out", log, "--labels", labels, *flags)

    home, start = read_home(FLAT), instant(datetime(2025, 3, 3), ZONE)
    eight, eleven = (local(start + hours * HOUR, ZONE).time() for hours in (8, 23))
    visitors = [
        Visitor(arrives=eight, stays=45 * MINUTE),
        Visitor(arrives=eleven, stays=2 * HOUR, days=("Mon",), rooms=("living", "hall"), late=0),
    ]
    lived = simulate(home, start, start + 2 * DAY, motion=motion, visitors=visitors)
    assert list(read_logs([log], home)) == lived.readings
    assert read_labels(labels, ZONE) == lived.labels
    assert len(labelled(lived, "HavingVisitor")) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--fault", "drop=2"], "a chance is a number from 0 to 1"),
        (["--fault", "dead=frige"], "did you mean fridge?"),
        (["--fault", "delay=soon"], "is not a duration"),
        (["--fault", "flood"], "a fault is drop=CHANCE"),
        (["--fault", "dead=fridge@noon"], "'noon' is not a time"),
        (["--fault", "stuck=fridge@2025-03-04"], "outside the simulated days"),
        (["--blind", "60"], "--blind 60: '60' is not a duration"),
        (["--missed", "40"], "--missed 40: a share is a number from 0 to 1"),
        (["--visitor", ""], "is not a range of times"),
        (["--visitor", "08:00-09:00 rooms=kichen"], "did you mean kitchen?"),
        (["--visitor", "08:00-09:00 days=mon days=tue"], "days is given twice"),
        (["--visitor", "08:00-09:00 carer"], "cannot read 'carer'"),
        (["--start", "0001-01-01"], "must be in the years"),
        (["--out", "same.csv", "--labels", "same.csv"], "different files"),
    ],
)
def test_bad_arguments(arguments, message, tmp_path):
    done = hearthwise("simulate", "--home", FLAT, "--days", 1, *arguments, status=1, cwd=tmp_path)
    assert message in done.stderr
