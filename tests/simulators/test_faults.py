from itertools import pairwise
from pathlib import Path
from random import Random

import pytest

from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, SECOND
from hearthwise.inputs.config.home_file import read_home
from hearthwise_sim import faults
from hearthwise_sim.simulation import simulate

HOME = read_home(Path(__file__).parents[2] / "examples" / "flat" / "home.yaml")
START = 20_000 * DAY
seeds = pytest.mark.parametrize("seed", range(3))


@pytest.fixture(scope="module")
def clean():
    return simulate(HOME, START, START + 3 * DAY).readings


def own(readings, sensor):
    return [each for each in readings if each.sensor == sensor]


def in_order(readings):
    return all(a.time <= b.time for a, b in pairwise(readings))


@seeds
def test_drop_loses_both_edges_of_an_activation_or_neither(clean, seed):
    left = list(faults.drop(clean, HOME, chance=0.3, random=Random(seed)))
    assert 0.6 < len(left) / len(clean) < 0.8
    kept = set(left)
    for sensor, is_on in [("fridge", bool), ("wardrobe", lambda v: not v), ("kettle", lambda v: v > 500)]:
        activations = [(a, b) for a, b in pairwise(own(clean, sensor)) if is_on(a.value)]
        assert activations
        assert all((a in kept) == (b in kept) for a, b in activations)


def test_drop_takes_the_repeats_within_an_activation_but_not_the_news_of_an_outage():
    values = [1.0, 1900.0, 1950.0, 2.0, 1.0, 1900.0, None]
    readings = [Reading(time, "kettle", value) for time, value in enumerate(values)]
    assert [each.time for each in faults.drop(readings, HOME, chance=1, random=Random(0))] == [0, 4, 6]


@seeds
def test_chatter_adds_bounces_soon_after_real_changes(clean, seed):
    noisy = list(faults.chatter(clean, chance=0.5, random=Random(seed)))
    real = set(clean)
    assert in_order(noisy)
    assert [each for each in noisy if each in real] == clean
    assert len(noisy) > 2 * len(clean)
    for reading in own(noisy, "bed"):
        if reading in real:
            cause = reading
        assert reading.time - cause.time <= 8 * SECOND
    assert own(noisy, "bed")[-1].value == own(clean, "bed")[-1].value


def test_a_stuck_sensor_stays_active_and_a_dead_one_falls_silent(clean):
    since, wardrobe = START + DAY, HOME.sensors["wardrobe"]
    before = [each for each in own(clean, "wardrobe") if each.time < since]
    jammed = list(faults.stuck(clean, wardrobe, since=since))
    silent = list(faults.dead(clean, wardrobe, since=since))
    assert own(silent, "wardrobe") == before
    assert own(jammed, "wardrobe") == own(clean, "wardrobe")[: len(before) + 1]
    assert own(jammed, "wardrobe")[-1].value is False  # it is inverted
    assert own(jammed, "bed") == own(silent, "bed") == own(clean, "bed")


@seeds
def test_delay_reorders_sensors_but_not_the_readings_of_one(clean, seed):
    late = list(faults.delay(clean, longest=20 * SECOND, random=Random(seed)))
    assert in_order(late)
    assert [each.sensor for each in late] != [each.sensor for each in clean]
    for sensor in HOME.sensors:
        for true, stamped in zip(own(clean, sensor), own(late, sensor), strict=True):
            assert true.value == stamped.value
            assert 0 <= stamped.time - true.time <= 20 * SECOND
