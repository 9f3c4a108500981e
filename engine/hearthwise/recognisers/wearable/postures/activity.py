"""The `activity` method: any labels, from a device anywhere on the body that is always worn the same way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hearthwise.core import hmm
from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.learners.committee import Committee, examples
from hearthwise.recognisers.wearable.learners.smoothing import SmoothedStream
from hearthwise.recognisers.wearable.method import Arrays, Stream, labels_of
from hearthwise.recognisers.wearable.postures import augment, features
from hearthwise.recognisers.wearable.signals.samples import ACCELEROMETER, Integers, Recording

_SWITCH = 0.02  # the chance per hop of taking up another activity
_WEIGHT = 0.5  # successive windows overlap, so each counts for less than an independent observation
_MOST_EXAMPLES = 100_000


@dataclass(frozen=True, eq=False)
class Activity:
    """A `Classifier` that knows nothing about its labels but that each tends to last."""

    labels: tuple[str, ...]
    network: Committee
    rate = features.RATE
    sensors = ACCELEROMETER

    def stream(self, up: Floats | None) -> Stream:
        """Start a stream. It has no use for `up`."""
        return _ActivityStream(self)

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        return self.network.arrays()

    @classmethod
    def restore(cls, labels: tuple[str, ...], arrays: Arrays) -> Activity:
        """Rebuild a stored classifier."""
        return cls(labels, Committee.restore(arrays, _describe, len(labels)))

    @classmethod
    def train(cls, recordings: Sequence[Recording]) -> Activity:
        """Learn from recordings."""
        labels = labels_of(recordings)
        random = np.random.default_rng(0)
        copies = min(augment.copies(recordings), 3)
        seconds = sum(each.end - each.start for recording in recordings for each in recording.stretches)
        share = _MOST_EXAMPLES / (2 * seconds * (copies + 1))

        def choose(recording: Recording, times: Floats, _hops: Floats) -> Integers:
            classes = np.array([*(labels.index(each.label) for each in recording.stretches), -1])
            return np.where(random.random(len(times)) < share, classes[recording.stretch_at(times)], -1)

        lessons = (
            augment.varied(each, random) if copy else each
            for each in recordings
            for copy in range(copies + 1)
        )
        return cls(labels, Committee.train(*examples(lessons, _describe, choose), len(labels)))


def _describe(windows: Floats) -> Floats:
    return np.hstack([features.movement(windows), features.attitude(windows)])


class _ActivityStream(SmoothedStream):
    def __init__(self, classifier: Activity) -> None:
        count = len(classifier.labels)
        super().__init__(np.eye(count) * (1 - _SWITCH) + _SWITCH / count, np.eye(count))
        self._network = classifier.network
        self._belief = self._start = hmm.normalised(np.ones(count))

    def follow(self, windows: Floats) -> Floats:
        beliefs = (self._network.probabilities(_describe(windows)) + 1e-3) ** _WEIGHT
        for hop, likelihood in enumerate(beliefs):
            beliefs[hop] = self._belief = hmm.filter_step(self._belief, self._transitions, likelihood)
        return beliefs

    def interrupt(self) -> None:
        self._belief = self._start
