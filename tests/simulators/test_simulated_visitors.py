from dataclasses import replace
from datetime import datetime, time
from itertools import pairwise
from pathlib import Path
from random import Random

import pytest

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Sensor
from hearthwise.domain.time import DAY, HOUR, MINUTE, instant, local
from hearthwise.inputs.config.home_file import read_home
from hearthwise_sim.routine import Pastime, shipped_routine
from hearthwise_sim.simulation import simulate
from hearthwise_sim.timeline import difference, union
from hearthwise_sim.visitors import Visitor

HOME = read_home(Path(__file__).parents[2] / "examples" / "flat" / "home.yaml")
START = instant(datetime(2025, 3, 27), HOME.timezone)  # a Thursday; the clocks change on the Sunday
CARER = Visitor(arrives=time(10, 30), stays=45 * MINUTE)


def live(*visitors, days=5, home=HOME, **more):
    return simulate(home, START, START + days * DAY, visitors=visitors, **more)


def with_sensors(*sensors):
    return replace(HOME, sensors={**{each.id: each for each in sensors}, **HOME.sensors})


def labelled(lived, activity="HavingVisitor"):
    return [(each.start, each.end) for each in lived.labels if each.activity == activity]


def active(lived, sensor):
    own = [each for each in lived.readings if each.sensor == sensor]
    return [(a.time, b.time) for a, b in pairwise(own) if a.value]


def outings(lived):
    return union((each.start, each.end) for own in lived.timelines for each in own.stints if each.out)


@pytest.mark.parametrize("coarse", [False, True])
def test_a_carer_comes_each_day_by_the_local_clock(coarse):
    visits = labelled(live(CARER, coarse=coarse))
    arrivals = [local(start, HOME.timezone).time() for start, _ in visits]
    assert len(set(arrivals)) == 5
    assert all(time(10, 30) <= each <= time(10, 40) for each in arrivals)
    assert all(45 * MINUTE < end - start < 47 * MINUTE for start, end in visits)


def test_a_visitor_keeps_to_their_days_and_can_be_punctual():
    visits = labelled(live(replace(CARER, days=("Fri", "Sun"), late=0)))
    assert [f"{local(start, HOME.timezone):%d %H:%M:%S}" for start, _ in visits] == [
        "28 10:30:00",
        "30 10:30:00",
    ]


@pytest.mark.parametrize("seed", range(12))
def test_any_visitor_uses_the_front_door_and_leaves_the_residents_in(seed):
    random = Random(seed)
    visitors = [
        Visitor(
            arrives=time(random.randrange(7, 19), random.randrange(60)),
            stays=random.randint(1, 200) * MINUTE,
            rooms=tuple(random.sample([*HOME.rooms], random.randrange(3))),
        )
        for _ in range(random.randint(1, 3))
    ]
    lived = live(*visitors, days=3, home=replace(HOME, residents=random.randint(1, 3)), seed=seed)
    doors = {frozenset(pair) for pair in HOME.adjacent}
    assert len(lived.visits) == 3 * len(visitors)
    for visit in lived.visits:
        first, last = visit.stints[0], visit.stints[-1]
        whole = [(first.start, last.end)]
        assert (
            difference([(first.start, first.end), (last.start, last.end)], active(lived, "front_door")) == []
        )
        assert difference(whole, labelled(lived)) == []
        assert difference(whole, outings(lived)) == whole
        for a, b in pairwise(visit.stints):
            assert a.start < a.end == b.start
            assert a.room == b.room or {a.room, b.room} in doors


def test_a_visitor_sets_off_their_own_rooms_while_the_resident_sleeps_in_another():
    lived = live(Visitor(arrives=time(3), stays=30 * MINUTE, rooms=("kitchen",)))
    visits = labelled(lived)
    assert len(visits) == 5
    for visit in visits:
        unseen = sum(end - start for start, end in difference([visit], active(lived, "kitchen_motion")))
        assert unseen < 10 * MINUTE
    assert {each.room for visit in lived.visits for each in visit.stints} == {"hall", "living", "kitchen"}
    assert lived.timelines == live().timelines
    assert active(lived, "bed") == active(live(), "bed")


def test_residents_still_go_out_at_other_hours_and_only_they_carry_the_trackers():
    home = with_sensors(*(Sensor(id=name, kind="tracker") for name in ("phone_a", "phone_b")))
    lived = live(CARER, home=home, days=10)
    assert labelled(lived, "Away")
    for name in ("phone_a", "phone_b"):
        assert any(each.value is False for each in lived.readings if each.sensor == name)


def test_a_visitor_takes_the_door_in_the_hall_and_not_the_back_door():
    home = with_sensors(Sensor(id="back_door", kind="contact", room="kitchen", object="FrontDoor"))
    assert {use.place.room for visit in live(CARER, home=home).visits for use in visit.uses} == {"hall"}


def test_a_home_without_rooms_or_sensors_has_its_visits_labelled():
    assert len(labelled(live(CARER, home=replace(HOME, rooms={}, adjacent=(), sensors={})))) == 5


def test_a_visit_over_midnight_is_cut_to_the_period():
    lived = live(Visitor(arrives=time(22), stays=8 * HOUR), days=1)
    (first, _), (_, last) = labelled(lived)
    assert (first, last, len(lived.visits)) == (START, START + DAY, 2)


def test_a_resident_whose_only_pastime_is_going_out_waits_for_the_visitor():
    routine = shipped_routine().model_copy(update={"pastimes": (Pastime(do="errand", weight=1),)})
    lived = live(CARER, days=2, routine=routine)
    assert outings(lived)
    assert difference(labelled(lived), outings(lived)) == labelled(lived) != []


def test_the_seed_decides_the_visits():
    assert live(CARER, days=1) == live(CARER, days=1)
    assert live(CARER, days=1).visits != live(CARER, days=1, seed=1).visits


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stays": 45}, "from a minute to a day"),
        ({"late": -1}, "from 0 s to 12 h late"),
        ({"days": ("Monday",)}, "'Monday' is not a day"),
        ({"rooms": ("kichen",)}, "did you mean kitchen"),
    ],
)
def test_impossible_visitors_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        live(replace(CARER, **change))


def test_a_routine_without_a_front_door_can_have_no_visitors():
    with pytest.raises(InputError, match="need a FrontDoor"):
        live(CARER, routine=shipped_routine().model_copy(update={"things": {}}))
