"""Chooses the lag and the dimension in which a signal's dynamics unfold."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import fmean, multimode

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.learners.sliding import embed

LONGEST_LAG, MOST_DIMENSIONS = 50, 10
_BINS = 16
_JUMP, _FAR = 15, 2  # Kennel's two tests: against the neighbours' distance, and the signal's spread
_FEW_FALSE = 0.01


def mutual_information(signal: Floats, lag: int) -> float:
    """Return what a sample tells of the one `lag` later, in nats."""
    bins = np.minimum((signal - signal.min()) / (np.ptp(signal) + 1e-12) * _BINS, _BINS - 1).astype(np.intp)
    pairs = bins[: len(bins) - lag] * _BINS + bins[lag:]
    joint = np.bincount(pairs, minlength=_BINS**2).reshape(_BINS, _BINS) / len(pairs)
    apart, seen = np.outer(joint.sum(axis=1), joint.sum(axis=0)), joint > 0
    return float(joint[seen] @ np.log(joint[seen] / apart[seen]))


def lag_of(signal: Floats) -> int:
    """Return the first minimum of the mutual information, or else where it falls to 1/e of its start."""
    curve = [mutual_information(signal, lag) for lag in range(min(LONGEST_LAG, len(signal) // 4) + 2)]
    lags = range(1, len(curve) - 1)
    minima = (lag for lag in lags if curve[lag] < curve[lag - 1] and curve[lag] <= curve[lag + 1])
    return next(minima, None) or next((lag for lag in lags if curve[lag] < curve[0] / math.e), 1)


def false_neighbours(signal: Floats, lag: int, dimension: int) -> float:
    """Return the share of nearest neighbours that one more dimension tears apart."""
    from scipy.spatial import KDTree

    points = embed(signal[:, None], lag, dimension + 1)[:, 0]
    if len(points) < 2:
        return 0.0
    distances, nearest = (each[:, 1] for each in KDTree(points[:, :-1]).query(points[:, :-1], 2))
    added = np.abs(points[:, -1] - points[nearest, -1])
    torn = (added > _JUMP * distances + 1e-9) | (np.hypot(distances, added) > _FAR * signal.std() + 1e-9)
    return float(torn.mean())


def dimension_of(signal: Floats, lag: int) -> int:
    """Return the first dimension with hardly any false neighbours. Noise has none such: then the fewest."""
    shares = []
    for dimension in range(1, MOST_DIMENSIONS + 1):
        shares.append(false_neighbours(signal, lag, dimension))
        if shares[-1] < _FEW_FALSE:
            break
    return int(np.argmin(shares)) + 1


def shared_embedding(signals: Sequence[Floats]) -> tuple[int, int]:
    """Return the commonest lag of the signals, and their mean dimension at that lag, rounded up."""
    lag = max(multimode(lag_of(signal) for signal in signals))
    return lag, math.ceil(fmean(dimension_of(signal, lag) for signal in signals))
