"""Tells ways of walking apart: each sample becomes a symbol, and each gait has a hidden Markov model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hearthwise.archive import Arrays, stored_odds
from hearthwise.hmm import DiscreteHMM, Floats, baum_welch, normalised
from hearthwise.wearable.clusters import Clusters

_SYMBOLS = 20
_STATES = 8
_ITERATIONS = 15
_MOST_WINDOWS = 150  # per gait
_WEIGHT = 0.25  # the samples of a window are far from independent


@dataclass(frozen=True, eq=False)
class Gaits:
    """One codebook, and a model for each gait."""

    codebook: Clusters
    models: tuple[DiscreteHMM, ...]

    @classmethod
    def train(cls, windows: Sequence[Floats]) -> Gaits:
        """Learn from some windows of each gait."""
        some = [each[:: -(-len(each) // _MOST_WINDOWS)] for each in windows]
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

    def probabilities(self, windows: Floats) -> Floats:
        """Return a probability per gait for each window."""
        if len(self.models) == 1 or not len(windows):
            return np.ones((len(windows), len(self.models)))
        sequences = self.codebook.nearest(windows)
        logs = _WEIGHT * np.array(
            [[model.log_likelihood(each) for model in self.models] for each in sequences]
        )
        return normalised(np.exp(logs - logs.max(axis=1, keepdims=True)))

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        names = ("start", "transitions", "emissions")
        tables = {name: np.stack([getattr(model, name) for model in self.models]) for name in names}
        return {**self.codebook.arrays(), **tables}

    @classmethod
    def restore(cls, arrays: Arrays, gaits: int, columns: int) -> Gaits:
        """Rebuild stored models."""
        codebook, starts = Clusters.restore(arrays, columns), stored_odds(arrays, "start", gaits, None)
        moves = stored_odds(arrays, "transitions", *starts.shape, starts.shape[1])
        emissions = stored_odds(arrays, "emissions", *starts.shape, len(codebook.centres))
        return cls(codebook, tuple(map(DiscreteHMM, starts, moves, emissions)))
