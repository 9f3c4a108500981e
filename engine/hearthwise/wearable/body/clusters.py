"""Turns vectors into symbols, by k-means."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hearthwise.archive import Arrays, stored
from hearthwise.hmm import Floats
from hearthwise.wearable.samples import Integers


@dataclass(frozen=True, eq=False)
class Clusters:
    """`centres` are in units of `scale`, so that every column counts alike."""

    scale: Floats
    centres: Floats

    @classmethod
    def fit(cls, vectors: Floats, count: int) -> Clusters:
        """Find `count` centres. If the vectors are too few or too much alike, some are repeats."""
        from sklearn.cluster import KMeans

        scale = vectors.std(axis=0) + 1e-3
        different = len(np.unique(vectors, axis=0))
        found = KMeans(min(count, different), n_init=1, random_state=0).fit(vectors / scale).cluster_centers_
        return cls(scale, np.resize(found, (count, vectors.shape[1])))

    def nearest(self, vectors: Floats) -> Integers:
        """Return the symbol of each vector along the last axis."""
        closeness = vectors / self.scale @ self.centres.T - (self.centres**2).sum(axis=1) / 2
        return np.asarray(closeness.argmax(axis=-1))

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        return {"scale": self.scale, "centres": self.centres}

    @classmethod
    def restore(cls, arrays: Arrays, width: int, count: int | None = None) -> Clusters:
        """Rebuild stored clusters."""
        scale, centres = stored(arrays, "scale", width), stored(arrays, "centres", count, width)
        if not len(centres) or scale.min() <= 0:
            raise ValueError("its clusters are empty")
        return cls(scale, centres)
