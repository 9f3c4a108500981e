"""Codebooks of a phone and a watch on wisdm2019: the fusions, a lost device, half rate."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.datasets import recogniser_data
from benchmarks.datasets.recogniser_data import with_sensors, within
from hearthwise.recognisers.wearable.codebook.classifier import FUSIONS, Codebook
from hearthwise.recognisers.wearable.codebook.weighting import average_precision
from hearthwise.recognisers.wearable.codebook.words import Codebooks
from hearthwise.recognisers.wearable.learners.sliding import REACH, Lessons
from hearthwise.recognisers.wearable.model import TrainedModel
from hearthwise.recognisers.wearable.scoring import Score
from hearthwise.recognisers.wearable.signals.mixer import mixed
from hearthwise.recognisers.wearable.signals.samples import HOP, Recording, gridded

RATE = 20
TRAINING, GAP = 120, 3  # seconds of each activity; the rest tests
WINDOW = 2 * REACH + 1


def figures(classifier: Codebook, test: Recording) -> tuple[float, float]:
    """Return the accuracy and the mean average precision, over windows that do not overlap."""
    scores, truth = [], []
    for times, hops in gridded(test.samples.only(classifier.sensors), classifier.rate):
        middles = slice(REACH, -REACH, WINDOW)
        scores.append(classifier.scores(classifier.codebooks.describer.windows(hops)[middles]))
        truth += [classifier.labels.index(label) for label in test.labels_at(times[middles])]
    table, classes = np.vstack(scores), np.array(truth)
    precisions = [average_precision(own, classes == place) for place, own in enumerate(table.T)]
    return float(np.mean(table.argmax(axis=1) == classes)), float(np.mean(precisions))


def halved(recording: Recording) -> Recording:
    """Keep one sample of each sensor in every tenth of a second, unfiltered, as slower devices would."""
    samples = recording.samples
    _, firsts = np.unique(np.floor(samples.times * RATE / 2), return_index=True)
    return replace(recording, samples=samples[np.isin(np.arange(len(samples)), firsts)])


def thinned(codebooks: Codebooks) -> Codebooks:
    """Reuse the words at half their rate, by keeping the last sample and every other one before it."""
    kept = np.arange(codebooks.words[0].shape[2])[::-2][::-1]
    return Codebooks(codebooks.rate // 2, tuple(words[..., kept] for words in codebooks.words))


def losing_the_watch(recording: Recording) -> Recording:
    """Let the watch fall silent halfway through each stretch."""
    first_halves = within(recording, [(start, (start + end) / 2) for start, end, _ in recording.stretches])
    parts = (
        (first_halves if sensor.startswith("watch") else recording).samples.only((sensor,))
        for sensor in recording.samples.sensors
    )
    return replace(recording, samples=mixed(*parts))


def measure(data: Path) -> None:
    print(f"wisdm2019, a model for each of 4 people: {TRAINING} s of each activity train, the rest tests")
    results, streamed, models = defaultdict(list), defaultdict(list), {}
    for person in recogniser_data.wisdm(data):
        early = within(person, [(start, start + TRAINING) for start, _, _ in person.stretches])
        late = within(person, [(start + TRAINING + GAP, end) for start, end, _ in person.stretches])
        lessons = Lessons.of([early], RATE).askew()
        codebooks = Codebooks.train(lessons)
        for fusion in FUSIONS:
            classifier = Codebook.fit(lessons, codebooks, fusion)
            model = models[fusion] = TrainedModel("codebook", classifier, 1)
            results[fusion].append(figures(classifier, late))
            results[f"{fusion}, watch lost"].append(
                figures(classifier, with_sensors(late, "phone_acc", "phone_gyro"))
            )
        for name, test in {"both devices": late, "watch lost halfway": losing_the_watch(late)}.items():
            streamed[name] += Score.of(model, [test]).verdicts
        slow, test = Lessons.of([halved(early)], RATE // 2).askew(), halved(late)
        reused = thinned(codebooks)
        for name, variant in {
            "new codebooks": Codebook.fit(slow, Codebooks.train(slow), "dynamic"),
            "reused codebooks": Codebook.fit(slow, reused, "dynamic"),
            "nothing refitted": replace(classifier, codebooks=reused),
        }.items():
            results[f"dynamic, half rate, {name}"].append(figures(variant, test))
    for name, own in results.items():
        accuracy, precision = np.mean(own, axis=0)
        print(f"  {name:42} accuracy {accuracy:.3f}  mean average precision {precision:.3f}")
    for name, verdicts in streamed.items():
        print(f"  {f'dynamic, streamed, {name}':42} accuracy {Score(verdicts).accuracy:.3f} of every {HOP} s")
    for fusion, model in models.items():
        print(f"  {fusion:42}", recogniser_data.cost(model, early.samples))
