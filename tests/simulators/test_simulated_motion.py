from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from random import Random

import pytest

from hearthwise.domain.errors import InputError
from hearthwise.domain.time import DAY, MINUTE, SECOND
from hearthwise.inputs.config.home_file import read_home
from hearthwise_sim.motion import REALISTIC, Motion
from hearthwise_sim.simulation import simulate
from hearthwise_sim.timeline import Stint, difference

HOME = read_home(Path(__file__).parents[2] / "examples" / "flat" / "home.yaml")
MOTION = [name for name, sensor in HOME.sensors.items() if sensor.kind == "motion"]
START = 20_000 * DAY
seeds = pytest.mark.parametrize("seed", range(3))


def live(days=3, home=HOME, **more):
    return simulate(home, START, START + days * DAY, **more)


def active(lived, sensor):
    own = [each for each in lived.readings if each.sensor == sensor]
    ends = [*(each.time for each in own[1:]), 2**62]
    return [(each.time, end) for each, end in zip(own, ends, strict=True) if each.value]


def shortest_gap(lived):
    return min(b[0] - a[0] for name in MOTION for a, b in pairwise(active(lived, name)) if a[0] > START)


@seeds
@pytest.mark.parametrize("residents", [1, 2])
def test_a_sensor_never_fires_again_in_its_blind_time_whoever_moves(seed, residents):
    home, blind = replace(HOME, residents=residents), Random(seed).randint(100, 300) * SECOND
    assert shortest_gap(live(home=home, seed=seed)) < blind
    assert blind <= shortest_gap(live(home=home, seed=seed, motion=Motion(blind=blind))) < 1.1 * blind


@seeds
def test_poor_sensors_only_lose_motion_and_change_nothing_else(seed):
    good, poor = live(seed=seed), live(seed=seed, motion=REALISTIC)
    assert (good.timelines, good.labels) == (poor.timelines, poor.labels)
    for name in HOME.sensors:
        if name in MOTION:
            assert difference(active(good, name), active(poor, name))
            assert difference(active(poor, name), active(good, name)) == []
        else:
            assert [r for r in good.readings if r.sensor == name] == [
                r for r in poor.readings if r.sensor == name
            ]


@pytest.mark.parametrize("share", [0, 0.15, 0.4, 1])
def test_the_share_of_walks_through_the_hall_that_are_missed(share):
    lived = live(days=14, motion=Motion(missed=share))
    in_hall = [each for each in lived.timelines[0].stints if each.room == "hall"]
    walks = [
        (walk.start, walk.end)
        for before, walk, after in zip(in_hall, in_hall[1:], in_hall[2:], strict=False)
        if START < walk.start < START + 13 * DAY
        and walk.start - before.end > 2 * MINUTE  # so the sensor is off by then
        and after.start > walk.end
    ]
    seen = active(lived, "hall_motion")
    assert len(walks) > 200
    missed = sum(difference([walk], seen) == [walk] for walk in walks) / len(walks)
    assert missed == pytest.approx(share, abs=0.07 if 0 < share < 1 else 0)


def test_a_missed_walk_hides_getting_into_bed_but_not_turning_over_later():
    walk, lying = Stint(0, 5, "bedroom", "Walking", 1), Stint(5, 900, "bedroom", "Lying", 600)
    movements = [(walk, [0, 2, 5]), (lying, [5, 700])]
    assert Motion(missed=1).noticed(movements, Random(0)) == [700]
    assert set(Motion().noticed(movements, Random(0))) == {0, 2, 5, 700}


@pytest.mark.parametrize("bad", [{"blind": -1}, {"missed": -0.1}, {"missed": 40}, {"missed": float("nan")}])
def test_impossible_sensors_are_refused(bad):
    with pytest.raises(InputError, match=r"0 or more|from 0 to 1"):
        Motion(**bad)
