"""Average precision, and the weights of late fusion that make the most of it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hearthwise.core.hmm import Floats, normalised

_STEPS = (0.4, 0.2, 0.1)
_LEAST = 0.02  # of a weight, so that whichever sensors are left have some


def average_precision(scores: Floats, positive: NDArray[np.bool_]) -> float:
    """Return the mean, over the positive examples, of the precision among those that score as high.

    >>> average_precision(np.array([0.9, 0.8, 0.7, 0.1]), np.array([True, False, False, True]))
    0.75
    """
    own = np.sort(scores[positive])
    hits, all_ = len(own) - np.searchsorted(own, own), len(scores) - np.searchsorted(np.sort(scores), own)
    return float(np.mean(hits / all_))


def best_weights(scores: Floats, positive: NDArray[np.bool_]) -> Floats:
    """Weigh the columns of `scores` so that their sum ranks the positive rows first.

    Average precision is a step function with no gradient, so the climb from equal weights tries ever
    smaller steps towards and away from each column.
    """
    weights = normalised(np.ones(scores.shape[1]))
    best, moves = average_precision(scores @ weights, positive), np.eye(len(weights))
    for step in _STEPS:
        while True:
            trials = normalised(np.maximum(weights + step * np.vstack([moves, -moves]), _LEAST))
            precisions = [average_precision(scores @ trial, positive) for trial in trials]
            if max(precisions) < best + 1e-3:
                break
            best, weights = max(precisions), trials[np.argmax(precisions)]
    return weights
