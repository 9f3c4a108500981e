"""What is folded or skipped for speed, against the plain definition."""

import numpy as np
import pytest
from scipy.special import softmax

from hearthwise.recognisers.wearable.signals.samples import Samples
from hearthwise.recognisers.wearable.signals.timeline import Timeline
from hearthwise.recognisers.wearable.signals.wear import NO_GRAVITY, TAKEN_OFF, Wear


def test_a_committee_is_the_mean_of_its_networks(model):
    network = model.classifier.network
    scaled = np.random.default_rng(0).normal(0, 4, (20, len(network.centre)))
    signal = scaled.clip(-8, 8)
    for weights, biases in zip(network.weights, network.biases, strict=True):
        scores = signal @ weights + biases[:, None]
        signal = np.maximum(scores, 0)
    found = network.probabilities(network.centre + scaled * network.scale)
    assert found == pytest.approx(softmax(scores, axis=2).mean(axis=0), abs=1e-9)


@pytest.mark.parametrize("moving", [1, 100, 119, 120, 121, 130, 220, 221, 222])
def test_a_device_is_off_exactly_a_minute_after_its_last_movement(moving):
    wear = Wear()
    hops = [[0.0, 1.0, 0.0]] * moving + [[1.0, 0.0, 0.0]] * 125
    hops[: moving - 1 : 2] = [[0.0, 0.0, 1.0]] * (moving // 2)
    found = [wear.problem([each] * 10, 25) for each in hops]
    assert found == [None] * (moving + 119) + [TAKEN_OFF] * 6


def test_gravity_is_judged_by_the_median_of_eleven_hops():
    wear, sizes = Wear(), np.random.default_rng(0).choice([0.3, 1.0], 100).tolist()
    padded = sizes[:1] * 10 + sizes
    expected = [NO_GRAVITY if np.median(padded[hop : hop + 11]) < 1 else None for hop in range(100)]
    assert [wear.problem([[size, 0.0, 0.0]] * 10, 25) for size in sizes] == expected


@pytest.mark.parametrize("place", [0, 20, 49])
@pytest.mark.parametrize("wrong", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("field", ["times", "values"])
def test_one_bad_sample_in_a_batch_that_follows_on_is_dropped(place, wrong, field):
    timeline, samples = Timeline(20), Samples.at_rate(np.ones((150, 3)), 50)
    getattr(samples, field)[50 + place] = wrong
    pieces = [piece for first in (0, 50, 100) for piece in timeline.push(samples[first : first + 50])]
    assert timeline.dropped == 1
    assert np.concatenate([piece.hops for piece in pieces]) == pytest.approx(np.ones((5, 10, 3)))
