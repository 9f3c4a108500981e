"""The `posture` method: a device on the trunk, worn any way round.

A network says what kind of movement each half second is part of, and `tracker` makes postures of that.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable.labels import CHANGES, FALLING, HANDLING, LABELS, WALKING, misfit
from hearthwise.recognisers.wearable.learners.committee import Committee, examples
from hearthwise.recognisers.wearable.learners.smoothing import SmoothedStream
from hearthwise.recognisers.wearable.method import Arrays, Stream, labels_of
from hearthwise.recognisers.wearable.postures import augment, features
from hearthwise.recognisers.wearable.postures.filter import PHASES, STATES, PostureFilter
from hearthwise.recognisers.wearable.signals.samples import ACCELEROMETER, Integers, Recording

objection = partial(misfit, known=STATES, needed=[label for label in LABELS if label != FALLING])


@dataclass(frozen=True, eq=False)
class Posture:
    """A `Classifier` of postures, the changes between them and, if it has been shown some, falls."""

    labels: tuple[str, ...]
    network: Committee
    rate = features.RATE
    sensors = ACCELEROMETER

    def stream(self, up: Floats | None) -> Stream:
        """Start a stream. Without `up`, it finds that out."""
        return _PostureStream(self, up)

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        return self.network.arrays()

    @classmethod
    def restore(cls, labels: tuple[str, ...], arrays: Arrays) -> Posture:
        """Rebuild a stored classifier."""
        if cause := objection(labels):
            raise ValueError(cause)
        return cls(labels, Committee.restore(arrays, features.movement, len(STATES)))

    @classmethod
    def train(cls, recordings: Sequence[Recording]) -> Posture:
        """Learn from recordings in which each change of posture is one stretch."""
        seen = labels_of(recordings)
        if cause := objection(seen):
            raise InputError(f"the method posture cannot learn from these recordings: {cause}")
        random = np.random.default_rng(0)
        chosen = examples(_lessons(recordings, random), features.movement, partial(_states, random))
        return cls(tuple(label for label in LABELS if label in seen), Committee.train(*chosen, len(STATES)))


class _PostureStream(SmoothedStream):
    def __init__(self, classifier: Posture, up: Floats | None) -> None:
        outputs = np.array([[state == label for label in classifier.labels] for state in STATES], dtype=float)
        super().__init__(PostureFilter.transitions, outputs)
        self._network = classifier.network
        self._tracker = PostureFilter(up, knows_handling=self._network.knows(STATES.index(HANDLING)))

    def follow(self, windows: Floats) -> Floats:
        probabilities = self._network.probabilities(features.movement(windows))
        return self._tracker.follow(probabilities, features.pull(windows))

    def interrupt(self) -> None:
        self._tracker.interrupt()


def _lessons(recordings: Sequence[Recording], random: np.random.Generator) -> Iterator[Recording]:
    copies = augment.copies(recordings)
    for recording in recordings:
        yield recording
        for copy in range(copies):
            yield augment.varied(augment.backwards(recording) if copy % 3 == 2 else recording, random)
            if copy % 3 == 0:
                yield from (augment.varied(clip, random) for clip in augment.with_walks(recording, random))


def _states(random: np.random.Generator, recording: Recording, times: Floats, hops: Floats) -> Integers:
    """Give each hop its state, leaving out most of the easy ones: walking and stillness far from a change."""
    states = np.full(len(times), -1, dtype=np.intp)
    changing = np.zeros(len(times), dtype=bool)
    for start, end, label in recording.stretches:
        inside = slice(*np.searchsorted(times, [start, end]))
        states[inside] = STATES.index(label)
        if label in CHANGES:
            states[inside] += ((times[inside] - start) / (end - start) * PHASES).astype(np.intp)
            changing[slice(*np.searchsorted(times, [start - 2, end + 2]))] = True
    shaking = hops.std(axis=1).sum(axis=1)
    handled = states == STATES.index(HANDLING)
    restless = (states != STATES.index(WALKING)) & (shaking > 0.06)
    kept = changing | handled | (random.random(len(times)) < np.where(restless, 0.6, 0.1))
    # A device that lies still in the hand looks like any other still device.
    return np.where(kept & ~(handled & (shaking < 0.04)), states, -1)
