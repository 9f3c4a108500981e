"""Turns vectors into symbols, by k-means."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.archive import Arrays, stored
from hearthwise.recognisers.wearable.signals.samples import Integers


@dataclass(frozen=True, eq=False)
class Clusters:
    """`centres` are in units of `scale`, so that every column counts alike."""

    scale: Floats
    centres: Floats

    @classmethod
    def fit(cls, vectors: Floats, count: int) -> Clusters:
        """Find `count` centres. If the vectors are too few or too much alike, some are repeats."""
        scale = vectors.std(axis=0) + 1e-3
        found = centres_of(vectors / scale, count)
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


def centres_of(vectors: Floats, count: int) -> Floats:
    """Find `count` centres by seeded k-means, or as many as there are different vectors."""
    from sklearn.cluster import KMeans

    different = len(np.unique(vectors, axis=0))
    return np.asarray(KMeans(min(count, different), n_init=1, random_state=0).fit(vectors).cluster_centers_)


def squared_distances(points: Floats, others: Floats) -> Floats:
    """Return a row for each point, with a column for each of the others.

    >>> squared_distances(np.array([[0.0, 0.0]]), np.array([[3.0, 4.0], [1.0, 0.0]])).tolist()
    [[25.0, 1.0]]
    """
    squares = points @ (-2 * others.T)
    squares += np.einsum("...i,...i->...", points, points)[..., None]
    squares += np.einsum("ij,ij->i", others, others)
    return np.maximum(squares, 0, out=squares)
