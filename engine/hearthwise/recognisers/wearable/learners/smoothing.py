"""The stream of the methods that put a hidden Markov model behind the windows of `features`."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from hearthwise.core import hmm
from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.postures import features

LAG = 8  # hops of later beliefs that a hop waits for, at least, before it is settled
_BLOCK = 4  # hops that are settled together, to share the cost of looking back


class SmoothedStream(ABC):
    """Cuts hops into windows, and revises the belief about each hop in the light of the next few.

    `outputs` maps states (rows) to labels (columns).
    """

    def __init__(self, transitions: Floats, outputs: Floats) -> None:
        self._transitions = transitions
        self._outputs = outputs
        self._context: Floats | None = None
        self._beliefs = np.empty((0, len(transitions)))
        self._unsettled = np.empty((0, outputs.shape[1]))

    @abstractmethod
    def follow(self, windows: Floats) -> Floats:
        """Return the filtered belief over the states after each window."""

    @abstractmethod
    def interrupt(self) -> None:
        """Allow for a gap before the next window."""

    def push(self, hops: Floats) -> Floats:
        """Take hops, and return the rows that are now settled."""
        before = features.padding(hops[0], features.BEFORE) if self._context is None else self._context
        hops = np.concatenate([before, hops])
        self._context = hops[1 - features.SPAN :]
        if len(windows := features.windows(hops)):
            self._beliefs = np.concatenate([self._beliefs, self.follow(windows)])
        rows = self._smoothed()
        settled = rows[:0]
        while len(rows) == _BLOCK + LAG:
            settled, self._beliefs = np.concatenate([settled, rows[:_BLOCK]]), self._beliefs[_BLOCK:]
            rows = self._smoothed() if len(self._beliefs) > LAG else rows[_BLOCK:]
        self._unsettled = rows
        return settled

    def provisional(self) -> Floats:
        """Return the best guess for the unsettled hops whose windows are complete."""
        return self._unsettled

    def pause(self) -> Floats:
        """Settle every remaining hop."""
        if self._context is None:
            return self.provisional()
        rows = np.vstack([self.push(features.padding(self._context[-1], features.AFTER)), self.provisional()])
        self._context, self._beliefs, self._unsettled = None, self._beliefs[:0], rows[:0]
        self.interrupt()
        return rows

    def _smoothed(self) -> Floats:
        """Return the rows of the next block and of the hops that it waits for, as far as they have come."""
        smoothed = hmm.smooth_filtered(self._beliefs[: _BLOCK + LAG], self._transitions)
        rows: Floats = smoothed.dot(self._outputs)
        return rows
