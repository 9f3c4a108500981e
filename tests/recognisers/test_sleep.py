"""A wearable that sleeps while it is still, with the shipped model."""

import itertools

import numpy as np
import pytest

from hearthwise.domain.home import Wearable
from hearthwise.domain.time import SECOND
from hearthwise.recognisers.fusion.adapter import OpinionAdapter, narrate
from hearthwise.recognisers.fusion.throttle import OpinionThrottle
from hearthwise.recognisers.wearable.signals.samples import Samples
from hearthwise.recognisers.wearable.signals.sleep import HEARTBEAT, LONGEST_SLEEP, Splicer
from hearthwise_sim.body import act
from hearthwise_sim.dozing import Dozer

RATE = 25
NAP = act(
    ("Walking", 12), ("Standing", 20), ("StandToSit", 2.5), ("Sitting", 700), ("SitToStand", 2),
    ("Standing", 30), ("Walking", 10), rate=RATE,
).samples  # fmt: skip


def dozed(samples):
    return Samples.joined(*Dozer(RATE).filter([samples]))


def told(samples, *, sleeps=True):
    """Each change of label, as (seconds, label)."""
    opinions = narrate(OpinionAdapter(Wearable(id="belt", sleeps=sleeps), OpinionThrottle("belt")), samples)
    labels = itertools.groupby(opinions, lambda each: next(iter(each.masses), None))
    return [(next(group).time / SECOND, label) for label, group in labels]


def label_at(changes, time):
    return [label for since, label in changes if since <= time][-1]


def test_the_device_sleeps_but_shows_signs_of_life():
    dozer = Dozer(RATE)
    sent = Samples.joined(*dozer.filter([NAP]))
    assert dozer.duty == pytest.approx(len(sent) / len(NAP), abs=0.001)
    assert dozer.duty < 0.08
    assert np.diff(sent.times).max() == pytest.approx(HEARTBEAT, abs=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_what_is_sent_does_not_depend_on_the_parts(seed):
    cuts = np.sort(np.random.default_rng(seed).integers(len(NAP), size=400))
    parts = [*Dozer(RATE).filter(NAP[a:b] for a, b in itertools.pairwise([0, *cuts, len(NAP)]))]
    assert np.array_equal(np.concatenate([each.times for each in parts]), dozed(NAP).times)


def test_the_posture_is_held_through_sleep_and_the_change_after_it_is_seen():
    changes = told(dozed(NAP))
    assert {label_at(changes, time) for time in range(50, 734)} == {"Sitting"}
    assert [label_at(changes, time) for time in (30, 760, 776)] == ["Standing", "Standing", "Walking"]


def test_silence_is_ignorance_for_a_device_that_is_not_known_to_sleep():
    assert label_at(told(dozed(NAP), sleeps=False), 100) is None


@pytest.mark.parametrize(("dies", "lapses"), [(100, 38 + LONGEST_SLEEP), (10, 20)])
def test_a_device_that_dies_is_given_up_and_soon_if_it_was_moving(dies, lapses):
    sent = dozed(NAP)
    time, label = told(sent[sent.times < dies])[-1]
    assert (time, label) == (pytest.approx(lapses, abs=2), None)


def test_a_fall_is_told_although_the_device_sleeps_straight_after():
    changes = told(dozed(act(("Walking", 12), ("Falling", 2), ("Lying", 120), rate=RATE).samples))
    assert next(time for time, label in changes if label == "Falling") < 30
    assert label_at(changes, 100) == "Lying"


def test_sensors_that_report_apart_stay_in_step():
    splicer, still = Splicer(), np.tile([1.0, 0, 0], (RATE, 1))
    for start in (0, 100):
        waist, foot = (
            splicer.take(Samples.at_rate(still, RATE, start, (s,))) for s in ("waist_acc", "foot_acc")
        )
    assert waist.times == pytest.approx(foot.times)
    assert waist.times[0] == pytest.approx(1)
