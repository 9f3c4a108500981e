"""A bank of hidden Markov models over one set of symbols: what gaits and gestures are told apart by."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from hearthwise.core.hmm import DiscreteHMM, Floats
from hearthwise.recognisers.archive import Arrays, stored_odds
from hearthwise.recognisers.wearable.learners.clusters import Clusters


@dataclass(frozen=True, eq=False)
class Bank:
    """One codebook, and a model for each class. All the models have as many states."""

    codebook: Clusters
    models: tuple[DiscreteHMM, ...]

    def log_likelihoods(self, vectors: Floats) -> Floats:
        """Return how well each model explains one sequence of vectors."""
        symbols = self.codebook.nearest(vectors)
        return np.array([model.log_likelihood(symbols) for model in self.models])

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        names = ("start", "transitions", "emissions")
        tables = {name: np.stack([getattr(model, name) for model in self.models]) for name in names}
        return {**self.codebook.arrays(), **tables}

    @classmethod
    def restore(cls, arrays: Arrays, classes: int, columns: int) -> Self:
        """Rebuild stored models."""
        codebook, starts = Clusters.restore(arrays, columns), stored_odds(arrays, "start", classes, None)
        moves = stored_odds(arrays, "transitions", *starts.shape, starts.shape[1])
        emissions = stored_odds(arrays, "emissions", *starts.shape, len(codebook.centres))
        return cls(codebook, tuple(map(DiscreteHMM, starts, moves, emissions)))
