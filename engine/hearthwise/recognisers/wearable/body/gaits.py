"""Tells ways of walking apart: each sample becomes a symbol, and each gait has a hidden Markov model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from hearthwise.core.hmm import DiscreteHMM, Floats, baum_welch, normalised
from hearthwise.recognisers.archive import Arrays
from hearthwise.recognisers.wearable.learners.bank import Bank
from hearthwise.recognisers.wearable.learners.clusters import Clusters

_SYMBOLS = 48
_STATES = 8
_ITERATIONS = 15
_MOST_WINDOWS = 150  # per gait
_WEIGHT = 0.25  # the samples of a window are far from independent


@dataclass(frozen=True, eq=False)
class Gaits(Bank):
    """One codebook, and a model for each gait."""

    @classmethod
    def train(cls, windows: Sequence[Floats]) -> Gaits:
        """Learn from some windows of each gait."""
        some = [_swings(each[:: -(-len(each) // _MOST_WINDOWS)]) for each in windows]
        codebook = Clusters.fit(np.concatenate(some).reshape(-1, some[0].shape[2]), _SYMBOLS)
        start = DiscreteHMM.random(_STATES, len(codebook.centres))
        # Each state starts out with symbols of its own. From a flat start, 15 iterations learn no order.
        own = np.arange(len(codebook.centres)) % _STATES == np.arange(_STATES)[:, None]
        start = DiscreteHMM(start.start, start.transitions, normalised(start.emissions + own))
        rounds = _ITERATIONS if len(some) > 1 else 0
        fitted = (
            baum_welch(start, [*codebook.nearest(each)], iterations=rounds, pseudocount=0.1) for each in some
        )
        return cls(codebook, tuple(fitted))

    @classmethod
    def restore(cls, arrays: Arrays, classes: int, columns: int) -> Self:
        """Rebuild stored models for windows of so many columns."""
        return super().restore(arrays, classes, 2 * columns)

    def probabilities(self, windows: Floats) -> Floats:
        """Return a probability per gait for each window."""
        if len(self.models) == 1 or not len(windows):
            return np.ones((len(windows), len(self.models)))
        logs = _WEIGHT * np.array([self.log_likelihoods(each) for each in _swings(windows)])
        return normalised(np.exp(logs - logs.max(axis=1, keepdims=True)))


def _swings(windows: Floats) -> Floats:
    """Describe each sample by its distance from the window's mean, and by its last change.

    The thesis clusters the samples as they are, which mostly learns how each wearer's device is tilted.
    """
    centred = windows - windows.mean(axis=1, keepdims=True)
    return np.concatenate([centred[:, 1:], np.diff(windows, axis=1)], axis=2)
