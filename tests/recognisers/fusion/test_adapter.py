"""From samples to opinions, with the shipped model."""

from itertools import groupby, pairwise

import pytest

from hearthwise.domain.home import Wearable
from hearthwise.domain.time import NEVER, SECOND
from hearthwise.recognisers.fusion.adapter import OpinionAdapter, batches, narrate
from hearthwise.recognisers.fusion.throttle import OpinionThrottle
from hearthwise.recognisers.wearable.labels import STEADY
from hearthwise.recognisers.wearable.signals.samples import Samples
from hearthwise_sim.body import act
from support.homes import at
from support.worn import happen

SITS = (("Walking", 10), ("Standing", 10), ("StandToSit", 2.5), ("Sitting", 60))
FALLS = (("Walking", 10), ("Standing", 5), ("Falling", 2), ("Lying", 20))


def worn(*script, start=0.0):
    samples = act(*script, rate=25).samples
    return Samples(samples.times + start, samples.values)


def adapter():
    return OpinionAdapter(Wearable(id="belt"), OpinionThrottle("belt"))


def story(opinions, labels=(*STEADY, "Falling", None)):
    told = (next(iter(each.masses), None) for each in opinions)
    return [label for label, _ in groupby(each for each in told if each in labels)]


def test_few_opinions_tell_the_story_and_end_in_ignorance():
    opinions = narrate(adapter(), worn(*SITS))
    assert story(opinions) == ["Walking", "Standing", "Sitting", None]
    assert len(opinions) <= 10
    assert all(one.time <= other.time for one, other in pairwise(opinions))
    sitting = next(each for each in opinions if "Sitting" in each.masses)
    assert abs(sitting.since - 22_500) <= 1500 and sitting.since < sitting.time < 28_000
    assert (opinions[-1].since, opinions[-1].time) == pytest.approx((82_500, 92_500), abs=100)


@pytest.mark.parametrize("cut", [12, 22, 26])
def test_nothing_is_told_with_hindsight(cut):
    samples = worn(*SITS)
    whole, part = (narrate(adapter(), each) for each in (samples, samples[samples.times < cut]))
    assert [o for o in whole if o.time < cut * SECOND] == [o for o in part if o.time < cut * SECOND] != []


@pytest.mark.parametrize("seconds", [0.3, 1, 4, 9, 60])
def test_a_fall_is_told_once_whatever_the_batches(seconds):
    teller, opinions = adapter(), []
    for batch in batches(worn(*FALLS), seconds):
        opinions += teller.push(batch, round(batch.times[-1] * SECOND))
    assert sum("Falling" in each.masses for each in opinions) == 1
    assert story(opinions, (*STEADY, "Falling"))[-2:] == ["Falling", "Lying"]


def test_a_fall_that_silences_the_device_still_raises_the_alarm(home):
    opinions = narrate(adapter(), worn(*FALLS[:3], ("Lying", 1), start=at("15:00") / SECOND))
    assert story(opinions, ("Walking", "Standing", "Falling"))[-1] == "Falling" and not opinions[-1].masses
    assert [e.severity for e in happen(home, "15:00 hall_pir", opinions) if e.type == "alert"] == ["urgent"]


def test_a_device_on_the_table_is_ignorance_and_says_why():
    teller, samples = adapter(), worn(*SITS[:3], ("Sitting", 120))
    samples.values[samples.times > 40] = samples.values[1000]
    opinions = narrate(teller, samples)
    assert story(opinions)[-2:] == ["Sitting", None] and opinions[-1].time < 110 * SECOND
    assert "off" in teller.problem


def test_a_clock_that_is_set_back_costs_only_a_silence():
    teller, opinions, now = adapter(), [], 0
    for batch in (*batches(worn(*SITS, start=5000)), *batches(worn(("Walking", 30)))):
        opinions += teller.push(batch, now := now + 2 * SECOND)
    assert story(opinions)[-3:] == ["Sitting", None, "Walking"]
    assert all(each.time - 70 * SECOND < each.since <= each.time for each in opinions)
    assert teller.deadline != NEVER
