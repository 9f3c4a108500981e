from dataclasses import replace

import numpy as np
import pytest

from hearthwise.core import hmm
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable import training
from hearthwise.recognisers.wearable.gestures import context, frames
from hearthwise.recognisers.wearable.gestures.classifier import NO_GESTURE, Gestures
from hearthwise.recognisers.wearable.gestures.spotting import Counters
from hearthwise.recognisers.wearable.model_file import read_model
from hearthwise.recognisers.wearable.recogniser import recognise
from hearthwise.recognisers.wearable.segments import merged
from hearthwise.recognisers.wearable.signals.samples import Stretch, gridded
from support.commands import hearthwise
from support.wrists import ROUND, benchmark, gesturing, labels, stored, streamed, trained, write_index

REST = "Rest", 3


def spotted(segments):
    return [label for label in labels(segments) if label != NO_GESTURE]


def frames_of(recording):
    ((_, hops),) = gridded(recording.samples, frames.RATE)
    return frames.frames_of(hops)


def throughout(label, *script, seed):
    """A recording as `wearable record` makes it: one label from start to end."""
    recording = gesturing(*script, seed=seed)
    return replace(recording, person="me", stretches=(Stretch(0, recording.samples.times[-1], label),))


@pytest.mark.parametrize("seed", range(20))
def test_the_counters_settle_every_frame_once_and_hold_few(seed):
    random, counters = np.random.default_rng(seed), Counters()
    flags = random.random(600) < random.choice([0.3, 0.8, 1])
    groups = [*(each for flag in flags for each in counters.step(flag)), *counters.flush()]
    assert sum(length for length, _ in groups) == len(flags)
    for (length, gesture), end in zip(groups, np.cumsum([length for length, _ in groups]), strict=True):
        assert length <= 2 * frames.LONGEST
        assert not gesture or (flags[end - length :][: frames.SHORTEST].all() and flags[end - 1])


def test_the_length_of_a_stroke():
    assert frames.stroke_length(frames_of(gesturing(("Wave", 20)))) == pytest.approx(8 / 1.5, rel=0.02)


def test_a_long_stretch_is_cut_at_its_pauses():
    recording = gesturing(*[REST, ("Circle", 2)] * 6, REST)
    found = np.array(frames.repetitions(frames_of(recording))) / frames.PER_SECOND
    assert found == pytest.approx(np.array([each[:2] for each in recording.stretches]), abs=0.4)


@pytest.mark.parametrize("seed", range(3))
def test_a_stored_model_spots_gestures_amid_other_movement(seed, tmp_path):
    model = stored(trained("gestures"), tmp_path)
    script = (
        ("Stroll", 8),
        ("Point", 1.5),
        REST,
        ("Point", 1.5),
        ("Stroll", 5),
        ("Circle", 2),
        REST,
        ("Wave", 2),
    )
    recording = gesturing(*script, seed=10 + seed)
    segments = streamed(model, recording.samples, seed)
    assert [each.label for each in segments] == [each.label for each in recognise(recording.samples, model)]
    found = [each for each in merged(segments) if each.label != NO_GESTURE]
    assert [each.label for each in found] == [each.label for each in recording.stretches]
    assert [each.start for each in found] == pytest.approx(
        [each.start for each in recording.stretches], abs=0.6
    )


def test_a_gesture_that_goes_on_is_voted_on_by_its_strokes():
    assert spotted(recognise(gesturing(REST, ("Wave", 9), REST).samples, trained("gestures"))) == ["Wave"]


def test_frames_in_no_known_order_are_no_gesture():
    jumble = np.random.default_rng(0).permutation(frames_of(gesturing(*ROUND[1::2])))[:16]
    assert trained("gestures").classifier.shapes.probabilities(jumble).argmax() == 3


def test_users_record_their_own_with_pauses_or_without(tmp_path):
    index = write_index(
        tmp_path,
        throughout("Come", *[REST, ("Circle", 2)] * 10, REST, seed=1),
        throughout("Go", ("Wave", 20), seed=2),
        throughout(NO_GESTURE, ("Stroll", 15), ("Rest", 10), seed=3),
    )
    hearthwise("wearable", "train", index, "--method", "gestures", "--out", tmp_path / "mine.npz")
    test = gesturing(("Stroll", 5), REST, ("Wave", 3), REST, ("Circle", 2), REST, seed=4)
    assert spotted(recognise(test.samples, read_model(tmp_path / "mine.npz"))) == ["Go", "Come"]


@pytest.mark.parametrize(
    ("script", "words"), [(ROUND * 2, "Circle is performed 2 time"), ([("Point", 1.5)] * 4, NO_GESTURE)]
)
def test_training_explains_what_it_lacks(script, words):
    with pytest.raises(InputError, match=words):
        training.train("gestures", [gesturing(*script)])


def test_context_overrules_a_decision_that_is_often_mistaken_until_it_is_forgotten(tmp_path):
    model = stored(trained("gestures", in_order=True), tmp_path)
    order = model.classifier.context.transitions
    assert order.argmax(axis=1).tolist() == [2, 0, 1]  # of Circle, Point, Wave: as in each round
    muddled = context.context_of(order, np.array([[1, 0, 0], [0, 1, 0], [0, 0.4, 0.6]]))
    model = replace(model, classifier=replace(model.classifier, context=muddled))
    for pause, second in (3, "Wave"), (40, "Point"):
        test = gesturing(REST, ("Circle", 2), ("Rest", pause), ("Point", 1.5), REST, seed=4)
        assert spotted(recognise(test.samples, model)) == ["Circle", second]


def test_context_on_runs_drawn_from_the_published_matrices():
    published = benchmark("recognisers.gesture_spotting")
    raw, live, decoded = published.drawn(100)
    assert raw == pytest.approx(published.CONFUSION.diagonal().mean(), abs=0.03)
    assert raw + 0.05 < live < decoded
    assert decoded > 0.9
    # The printed matrices alone have no path through two decisions for the fifth command.
    model = context.context_of(published.ORDER, published.CONFUSION)
    assert len(hmm.viterbi(model.start, model.transitions, model.likelihoods([4, 4]))) == 2


@pytest.mark.parametrize("person", [0, 1])
def test_real_gestures_later_in_the_stream(data, person):
    spotting = benchmark("recognisers.gesture_spotting")
    hand = spotting.with_sensors(spotting.recogniser_data.gestures(data)[person], *spotting.HAND)
    early, late = spotting.split(hand, spotting.TRAINING_ROUNDS)
    assert min(spotting.figures(Gestures.train([early]), late)) >= 0.85
