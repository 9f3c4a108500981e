"""Finds where gestures start and end: a network judges each frame, and two counters debounce it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.body.windows import fit
from hearthwise.recognisers.wearable.gestures.frames import LONGEST, SHORTEST
from hearthwise.recognisers.wearable.learners.committee import Committee
from hearthwise.recognisers.wearable.signals.samples import Integers

_OFFSETS = np.array([-8, -5, -3, -2, -1, 0, 1, 2, 3, 5, 8])  # the frames that the network sees
REACH = int(_OFFSETS.max())
_NEAR, _STRESS = 6, 3  # a pause within so many frames of a gesture counts so many times
_ENDS_AFTER = 2  # frames without a gesture


def surroundings(frames: Floats) -> Floats:
    """Return the network's input for each frame but the first and last `REACH`."""
    chosen: Floats = frames[np.arange(REACH, len(frames) - REACH)[:, None] + _OFFSETS]
    return chosen.reshape(len(chosen), input_width(frames.shape[2]))


def train(described: Floats, gesturing: Integers) -> Committee:
    """Fit the network. The brief pauses between gestures are rare, and matter most, so they count more."""
    near = np.convolve(gesturing, np.ones(2 * _NEAR + 1))[_NEAR:-_NEAR] > 0
    rows = np.repeat(np.arange(len(gesturing)), np.where(near & (gesturing == 0), _STRESS, 1))
    return fit(described[rows], gesturing[rows], 2)


def input_width(columns: int) -> int:
    """Return how many numbers `surroundings` gives for a frame."""
    return len(_OFFSETS) * 2 * columns


def edge(frame: Floats) -> Floats:
    """Stand in for the frames beyond the end of a run."""
    return np.repeat(frame[None], REACH, axis=0)


class Counters:
    """Groups frames, in order, into gestures and the rest.

    >>> counters = Counters()
    >>> [each for flag in "0101110100" for each in counters.step(flag == "1")]
    [(1, False), (2, False), (5, True), (2, False)]
    """

    def __init__(self) -> None:
        self._held = self._zeros = 0

    def step(self, gesturing: bool) -> Iterator[tuple[int, bool]]:
        """Take the verdict on a frame. Yield the length of each group that it settles, and its kind."""
        started = self._held >= SHORTEST
        self._held, self._zeros = self._held + 1, 0 if gesturing else self._zeros + 1
        if self._zeros >= (_ENDS_AFTER if started else 1) or self._held >= 2 * LONGEST:
            yield from self.flush()

    def flush(self) -> Iterator[tuple[int, bool]]:
        """Settle the frames that are held."""
        held, length = self._held, self._held - self._zeros
        self._held = self._zeros = 0
        if length >= SHORTEST:
            yield length, True
            held -= length
        if held:
            yield held, False
