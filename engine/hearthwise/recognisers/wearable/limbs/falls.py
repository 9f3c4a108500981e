"""Confirms a fall by what follows the impact. A limb takes many knocks, and its wearer walks on."""

from __future__ import annotations

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.labels import FALLING, STANDING, WALKING
from hearthwise.recognisers.wearable.method import Stream

_AFTERWARDS = slice(8, 16)  # hops from the start of a fall, in which the wearer must be down


class ConfirmedFalls:
    """A `Stream` that holds a fall back, and makes it ignorance if the wearer is then on their feet.

    If the samples stop first, the fall stands: it may have broken the device.
    """

    def __init__(self, stream: Stream, labels: tuple[str, ...]) -> None:
        self._stream = stream
        self._falling = labels.index(FALLING)
        self._upright = [labels.index(WALKING), labels.index(STANDING)]
        self._held = np.empty((0, len(labels)))

    def push(self, hops: Floats) -> Floats:
        """Take hops, and return the rows that are now settled."""
        return self._release(self._stream.push(hops), ending=False)

    def provisional(self) -> Floats:
        """Return the best guess for the hops after those."""
        return np.concatenate([self._held, self._stream.provisional()])

    def pause(self) -> Floats:
        """Settle every remaining hop."""
        return self._release(self._stream.pause(), ending=True)

    def _release(self, new: Floats, *, ending: bool) -> Floats:
        rows, done = np.concatenate([self._held, new]), 0
        singles = rows[:, : self._falling + 1]  # The sets come after the labels.
        falling = [best == self._falling for best in singles.argmax(axis=1).tolist()] + [False]
        while any(falling[done:]):
            start = falling.index(True, done)
            if len(rows) - start < _AFTERWARDS.stop and not ending:
                self._held = rows[start:]
                return rows[:start]
            done = min(falling.index(False, start), start + _AFTERWARDS.start)
            upright = rows[start:][_AFTERWARDS, self._upright].sum(axis=1) > 0.5
            if 2 * upright.sum() > len(upright):
                rows[start:done] = 0
        self._held = rows[:0]
        return rows
