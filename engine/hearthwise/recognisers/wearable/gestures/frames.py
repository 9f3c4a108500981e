"""Frames of an eighth of a second, and how a long stretch of them is cut into repetitions."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.body.windows import means, spreads
from hearthwise.recognisers.wearable.learners.sliding import spans

RATE = 32  # Hz
PER_HOP, PER_SECOND = 4, 8  # frames
SHORTEST, LONGEST = 3, 15 * PER_SECOND  # frames of one gesture
_TREND = 4 * PER_SECOND + 1  # frames of the moving average that is not part of a stroke
_QUIET = 0.25  # of the liveliest: an axis or a moment with less is at rest


def frames_of(hops: Floats) -> Floats:
    """Return the mean and the spread of each column in each frame, shaped (frame, 2, column)."""
    cut = hops.reshape(len(hops) * PER_HOP, -1, hops.shape[2])
    return np.stack([means(cut), spreads(cut)], axis=1)


def stroke_length(frames: Floats) -> float:
    """Return the frames that one stroke of a repeated movement takes: that of its slowest lively axis."""
    from scipy.ndimage import uniform_filter1d

    signal = frames[:, 0, :3] - uniform_filter1d(frames[:, 0, :3], _TREND, axis=0)
    size = 8 * len(signal)
    power = np.abs(np.fft.rfft(signal - signal.mean(axis=0), size, axis=0))
    lively = signal.std(axis=0) >= _QUIET * signal.std(axis=0).max()
    return float(
        np.clip(size / max(power.argmax(axis=0)[lively].min(), 1), SHORTEST, min(LONGEST, len(signal)))
    )


def strokes(frames: Floats) -> list[tuple[int, int]]:
    """Return the span of each stroke. A short remainder joins the last."""
    length = stroke_length(frames)
    starts = (np.arange(max(int(len(frames) / length), 1)) * length).round().astype(int).tolist()
    return list(pairwise([*starts, len(frames)]))


def repetitions(frames: Floats) -> list[tuple[int, int]]:
    """Return the span of each gesture in a labelled stretch.

    A short stretch is one gesture. A long one is cut at its pauses, and what has none into strokes.
    """
    from scipy.ndimage import binary_closing, uniform_filter1d

    if len(frames) <= LONGEST:
        return [(0, len(frames))] if len(frames) >= SHORTEST else []
    motion = uniform_filter1d(np.exp(frames[:, 1, :3]).sum(axis=1), 3)
    low, high = np.percentile(motion, [5, 95])
    moving = motion > (low + _QUIET * (high - low) if low < _QUIET * high else 0)
    found = []
    for start, end in spans(moving | binary_closing(moving, np.ones(PER_HOP + 1))):
        parts = strokes(frames[start:end]) if end - start > LONGEST else [(0, end - start)]
        found += [(start + first, start + last) for first, last in parts if last - first >= SHORTEST]
    return found
