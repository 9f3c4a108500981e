"""The shipped model behind the streaming interface, on a mechanical wearer and an unreliable link."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable.recogniser import SILENCE, Recogniser, recognise
from hearthwise.recognisers.wearable.scoring import Score
from hearthwise.recognisers.wearable.segments import Segment, merged
from hearthwise.recognisers.wearable.signals.samples import Samples


def story(segments):
    return [segment.label for segment in merged(segments)]


def stream(model, batches):
    recogniser = Recogniser(model)
    return [
        each for batch in batches for each in recogniser.push(batch).settled
    ] + recogniser.finish().settled


def seconds(samples):
    return [samples[first : first + 50] for first in range(0, len(samples), 50)]


def assert_same(segments, expected):
    assert [(each.start, each.end, each.label) for each in segments] == [
        (each.start, each.end, each.label) for each in expected
    ]
    assert [each.belief for each in segments] == pytest.approx([each.belief for each in expected], abs=1e-5)


@pytest.mark.parametrize("rate", [20, 25, 50, 104, 200])
def test_it_follows_a_routine_at_any_rate(model, routine, rate):
    recording = routine(rate=rate)
    assert story(recognise(recording.samples, model)) == [each.label for each in recording.stretches]
    assert Score.of(model, [recording]).accuracy > 0.9


@pytest.mark.parametrize("seed", range(4))
def test_turning_or_mirroring_the_device_changes_nothing(model, routine, seed):
    samples = routine().samples
    turned = Rotation.random(None, seed).apply(samples.values) * (-1) ** seed
    assert_same(recognise(Samples(samples.times, turned), model), recognise(samples, model))


@pytest.mark.parametrize("seed", range(4))
def test_batching_changes_nothing(model, routine, seed):
    random = np.random.default_rng(seed)
    samples = routine().samples
    samples = Samples(samples.times + random.uniform(0, 0.015, len(samples)), samples.values)
    samples = samples[(samples.times < 30) | (samples.times > 30 + 2 * seed)]
    cuts = [0, *sorted(random.integers(len(samples), size=60)), len(samples)]
    assert_same(stream(model, [samples[a:b] for a, b in pairwise(cuts)]), recognise(samples, model))


def test_swapped_and_repeated_batches_change_nothing(model, routine):
    samples = routine().samples
    batches = seconds(samples)
    for first in range(0, len(batches) - 3, 5):
        batches[first : first + 3] = batches[first + 1], batches[first + 2], batches[first]
    assert_same(
        stream(model, [each for batch in batches for each in (batch, batch)]), recognise(samples, model)
    )


def test_wild_times_and_values_are_dropped(model, routine):
    samples = routine().samples
    batches = seconds(samples)
    batches.insert(
        20,
        Samples(
            np.array([1e9, np.nan, 20.01, -5]), np.array([[1, 0, 0], [1, 0, 0], [np.inf] * 3, [1, 0, 0]])
        ),
    )
    recogniser = Recogniser(model)
    settled = [each for batch in batches for each in recogniser.push(batch).settled]
    assert_same(settled + recogniser.advance(100).settled, recognise(samples, model))
    assert recogniser.dropped == 4


def test_a_change_is_announced_provisionally_and_settled_later(model, act):
    recogniser = Recogniser(model)
    samples = act(("Walking", 6), ("Standing", 5.5), ("StandToSit", 2.5), ("Sitting", 12)).samples
    updates = [recogniser.push(batch) for batch in seconds(samples)]
    announced = next(
        n for n, update in enumerate(updates, 1) if update.current and update.current.label == "Sitting"
    )
    settled = next(n for n, update in enumerate(updates, 1) if "Sitting" in story(update.settled))
    assert 14 < announced <= 18 < settled <= 23
    everything = [each for update in updates for each in update.settled] + updates[-1].provisional
    assert all(first.end == second.start for first, second in pairwise(everything))
    assert all(each.ignorance >= 1 - model.trust - 1e-9 for each in everything)


def test_a_gap_is_ignorance_and_the_posture_outlasts_it(model, act):
    samples = act(("Walking", 8), ("Standing", 5), ("StandToSit", 2.5), ("Sitting", 40)).samples
    segments = merged(recognise(samples[(samples.times < 25) | (samples.times >= 40)], model))
    assert story(segments)[-3:] == ["Sitting", None, "Sitting"]
    assert segments[-2] == Segment(25, 40)


def test_silence_is_ignorance_from_the_deadline_on(model, act):
    recogniser = Recogniser(model)
    assert recogniser.advance(5) == ([], [], None)
    samples = act(("Walking", 60)).samples
    recogniser.push(samples[:500])
    assert recogniser.deadline == pytest.approx(9.98 + SILENCE)
    assert recogniser.advance(19).current.label == "Walking"
    update = recogniser.advance(20)
    assert (update.settled[-1].end, update.current, recogniser.deadline) == (10, Segment(10, 20), None)
    update = recogniser.push(samples[2000:])
    assert (update.settled[0], update.current.label) == (Segment(10, 40), "Walking")


@pytest.mark.parametrize("noise", [0, 0.002, 0.02])
def test_a_device_on_a_table_is_ignorance_until_it_is_worn_again(model, act, noise):
    table = np.random.default_rng(0).normal([0, 0, 1], noise, (9000, 3))
    walk = act(("Walking", 15)).samples.values
    recogniser = Recogniser(model)
    settled = recogniser.push(Samples.at_rate(np.vstack([walk, table]), 50)).settled
    assert story(each for each in settled if each.start > 77) == [None]
    assert "taken to be off" in recogniser.problem
    assert recogniser.push(Samples.at_rate(walk, 50, 195)).current.label == "Walking"
    assert recogniser.problem is None


@pytest.mark.parametrize("rest", [[("Sitting", 900)], [("Sitting", 5), ("SitToLie", 3.5), ("Lying", 900)]])
def test_a_long_rest_neither_drifts_nor_counts_as_taken_off(model, act, rest):
    samples = act(("Walking", 8), ("Standing", 5), ("StandToSit", 2.5), *rest, rate=20).samples
    last = merged(recognise(samples, model))[-1]
    assert last.label == rest[-1][0]
    assert last.end - last.start > 895
    assert last.belief > 0.9


def test_a_start_in_bed_is_unsure_unless_up_is_given(model, act):
    samples = act(("Lying", 20)).samples
    assert max(each.belief for each in recognise(samples, model)) < 0.9
    (told,) = merged(recognise(samples, model, up=[9.8, 0, 0]))
    assert told.label == "Lying"
    assert told.belief > 0.9


def test_a_wrong_first_guess_of_up_is_put_right(model, act):
    script = (
        ("Lying", 15),
        ("LieToSit", 3.5),
        ("Sitting", 6),
        ("SitToStand", 2),
        ("Walking", 8),
        ("Standing", 8),
    )
    assert story(recognise(act(*script).samples, model))[-2:] == ["Walking", "Standing"]


def test_a_fall_is_told_from_lying_down(model, act):
    segments = merged(recognise(act(("Walking", 10), ("Falling", 2), ("Lying", 10)).samples, model))
    assert story(segments) == ["Walking", "Falling", "Lying"]
    assert segments[1].start < 10.9 < segments[1].end


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda s: Samples(s.times, s.values * 9.81), "seem to be in m/s2"),
        (lambda s: Samples(s.times, s.values / 9.81), "seem to be in g"),
        (lambda s: Samples(s.times, s.values * 256), "convert"),
        (lambda s: Samples(s.times, s.values - [1, 0, 0]), "gravity is missing"),
        (lambda s: Samples(s.times, s.values * 0), "gravity is missing"),
        (lambda s: s[::10], "samples per second"),
    ],
)
def test_unusable_samples_are_ignorance_with_a_reason(model, act, spoil, words):
    recogniser = Recogniser(model)
    assert story(recogniser.push(spoil(act(("Walking", 20)).samples)).settled) == [None]
    assert words in recogniser.problem


@pytest.mark.parametrize("up", [[0, 0, 0], [1, 0], [np.nan, 0, 1]])
def test_up_must_be_a_direction(model, up):
    with pytest.raises(InputError, match="three numbers"):
        Recogniser(model, up=up)


def test_a_device_put_back_on_another_way_is_right_after_a_walk(model, act):
    before = act(("Walking", 10), ("Standing", 5)).samples.values
    after = act(("Walking", 8), ("Standing", 8), ("StandToSit", 2.5), ("Sitting", 8)).samples.values
    samples = Samples.joined(Samples.at_rate(before, 50), Samples.at_rate(np.roll(after, 1, axis=1), 50, 60))
    assert story(recognise(samples, model))[-5:] == [None, "Walking", "Standing", "StandToSit", "Sitting"]
