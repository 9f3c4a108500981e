"""Gestures in a continuous stream, and their correction by context on the published matrices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.datasets import recogniser_data
from benchmarks.datasets.recogniser_data import with_sensors, within
from hearthwise.core import hmm
from hearthwise.recognisers.wearable.gestures import context
from hearthwise.recognisers.wearable.gestures.classifier import NO_GESTURE, Gestures
from hearthwise.recognisers.wearable.gestures.frames import RATE, frames_of
from hearthwise.recognisers.wearable.model import TrainedModel
from hearthwise.recognisers.wearable.recogniser import recognise
from hearthwise.recognisers.wearable.segments import merged
from hearthwise.recognisers.wearable.signals.samples import HOP, Recording, resample

HAND = ("hand_acc", "hand_gyro")
ROUND = len(recogniser_data.GESTURES)
TRAINING_ROUNDS = 16  # of 26
# Zhu (2011), chapter 3: which of five commands follows which, and what each is taken for.
ORDER = np.array(
    [[0, 0.5, 0.1, 0.4, 0], [1, 0, 0, 0, 0], [1, 0, 0, 0, 0], [0, 0.3, 0.4, 0, 0.3], [0, 0.3, 0.4, 0.3, 0]]
)
CONFUSION = np.array(
    [
        [0.6476, 0.3048, 0.0095, 0.0381, 0],
        [0.0121, 0.9758, 0, 0.0121, 0],
        [0, 0.1, 0.9, 0, 0],
        [0.1422, 0.0533, 0.04, 0.7644, 0],
        [0.0933, 0.24, 0, 0, 0.6667],
    ]
)


def split(recording: Recording, rounds: int) -> tuple[Recording, Recording]:
    """Cut a recording in the pause after some rounds through all the gestures."""
    before, after = recording.stretches[rounds * ROUND - 1 : rounds * ROUND + 1]
    cut = (before.end + after.start) / 2
    return within(recording, [(0, cut)]), within(recording, [(cut, np.inf)])


def figures(classifier: Gestures, recording: Recording) -> tuple[float, float, float]:
    """Return the F1 of spotting, the accuracy on the true spans, and the F1 of spotting and naming together.

    A reported gesture matches a true one if they share more than half of the time that they cover together.
    """
    segments = merged(recognise(recording.samples, TrainedModel("gestures", classifier, 1)))
    found = [each for each in segments if each.label not in (None, NO_GESTURE)]
    matches = [
        each.label == true.label
        for each in found
        for true in recording.stretches
        if 2 * (min(each.end, true.end) - max(each.start, true.start))
        > max(each.end, true.end) - min(each.start, true.start)
    ]
    right = []
    for start, end, label in recording.stretches:
        frames = frames_of(resample(recording.samples, start, round((end - start) / HOP), RATE))
        right.append(classifier.labels[classifier.shapes.probabilities(frames).argmax()] == label)
    usual = (len(found) + len(recording.stretches)) / 2
    return len(matches) / usual, float(np.mean(right)), sum(matches) / usual


def report(name: str, results: Sequence[tuple[float, float, float]]) -> None:
    titles = "spotting F1", "class accuracy", "F1 of both"
    parts = (
        f"{title} {' / '.join(f'{each:.3f}' for each in own)}"
        for title, own in zip(titles, zip(*results, strict=True), strict=True)
    )
    print(f"  {name:32}", "  ".join(parts), flush=True)


def drawn(runs: int) -> tuple[float, float, float]:
    """Return the mean recall in runs of 20 commands: uncorrected, filtered as it is live, and by Viterbi."""
    random, model = np.random.default_rng(0), context.context_of(ORDER, CONFUSION)
    rows = []
    for _ in range(runs):
        truth = [int(random.integers(5))]
        while len(truth) < 20:
            truth.append(int(random.choice(5, p=ORDER[truth[-1]])))
        decisions = [int(random.choice(5, p=hmm.normalised(CONFUSION)[each])) for each in truth]
        belief, live = None, []
        for decision in decisions:
            belief = context.corrected(model, belief, decision)
            live.append(belief.argmax())
        whole = hmm.viterbi(model.start, model.transitions, model.likelihoods(decisions))
        rows += zip(truth, decisions, live, whole, strict=True)
    table = np.array(rows)
    plain, filtered, decoded = np.mean(
        [(table[table[:, 0] == n, 1:] == n).mean(axis=0) for n in range(5)], axis=0
    )
    return plain, filtered, decoded


def measure(data: Path) -> None:
    print(f"gestures, each of two people: the first {TRAINING_ROUNDS} rounds train, and the last 10 test")
    people = recogniser_data.gestures(data)
    pairs = [split(with_sensors(each, *HAND), TRAINING_ROUNDS) for each in people]
    ordered = [Gestures.train([early], in_order=True) for early, _ in pairs]
    plain, tests = [replace(each, context=None) for each in ordered], [late for _, late in pairs]
    report("hand", list(map(figures, plain, tests)))
    report("  in order (it never varies)", list(map(figures, ordered, tests)))
    report("  the other person's model", list(map(figures, plain[::-1], tests)))
    bare = [split(with_sensors(each, HAND[0]), TRAINING_ROUNDS) for each in people]
    report("hand, without the gyroscope", [figures(Gestures.train([early]), late) for early, late in bare])
    whole = [split(each, TRAINING_ROUNDS) for each in people]
    report("hand, lower and upper arm", [figures(Gestures.train([early]), late) for early, late in whole])
    print(" ", recogniser_data.cost(TrainedModel("gestures", plain[0], 1), tests[0].samples))
    raw, live, decoded = drawn(500)
    print(f"500 runs by the published matrices: recall {raw:.3f}, live {live:.3f}, Viterbi {decoded:.3f}")
