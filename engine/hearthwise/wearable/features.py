"""What a few seconds of acceleration say about the half second in their midst.

`movement` is built from lengths and angles alone, so it is the same however the device is turned or
mirrored. Rising and sinking show in the vertical speed, turning over in the angles between directions
of gravity, and steps in the rhythm. A change to any feature needs a new `model_file.VERSION`.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hearthwise.hmm import Floats, normalised
from hearthwise.wearable.samples import HOP, STANDARD_GRAVITY

RATE = 20  # Hz: the slowest device supported, so that every device looks alike
BEFORE, AFTER = 9, 3  # hops of context; AFTER is the delay of the first answer
SPAN = BEFORE + 1 + AFTER
_PER_HOP = round(RATE * HOP)
_TIME = np.arange(SPAN * _PER_HOP) / RATE
_NOISE = 0.004  # g; differences below this belong to the device, not the wearer


def _smoother(seconds: float) -> Floats:
    return normalised(np.exp(-0.5 * ((_TIME[:, None] - _TIME) / seconds) ** 2))


_GRAVITY, _DRIFT = _smoother(0.3), _smoother(1.2)


def windows(hops: Floats) -> Floats:
    """Return the window of each hop that has its full context, shaped (window, sample, axis)."""
    if len(hops) < SPAN:
        return np.empty((0, len(_TIME), 3))
    return sliding_window_view(hops.reshape(-1, 3), len(_TIME), axis=0)[::_PER_HOP].transpose(0, 2, 1)


def padding(hop: Floats, count: int) -> Floats:
    """Stand in for the context beyond the edge of a run: rest, in the position of the outermost hop."""
    return np.broadcast_to(unit(hop.mean(axis=0)), (count, *hop.shape))


def all_windows(hops: Floats) -> Floats:
    """Return a window for every hop of a whole run."""
    return windows(np.concatenate([padding(hops[0], BEFORE), hops, padding(hops[-1], AFTER)]))


def unit(vectors: Floats) -> Floats:
    """Scale the last axis to length one. A zero vector stays zero."""
    scaled: Floats = vectors / np.maximum(_length(vectors), 1e-9)[..., None]
    return scaled


def angle(first: Floats, second: Floats) -> Floats:
    """Return the angle between unit vectors, in radians. Unlike an arc cosine, this is exact near 0."""
    radians: Floats = 2 * np.arcsin(np.minimum(_length(first - second) / 2, 1))
    return radians


def direction(window: Floats) -> Floats:
    """Return the direction in which each window feels gravity at its own hop."""
    return unit(window[:, (BEFORE - 1) * _PER_HOP : (BEFORE + 2) * _PER_HOP].mean(axis=1))


def movement(window: Floats) -> Floats:
    """Describe each window in a way that does not depend on how the device is worn."""
    gravity = _GRAVITY @ window
    upward = unit(gravity)
    vertical = _dot(window, upward)
    sideways = _length(window - vertical[..., None] * upward)
    strength = _by_hop(_length(window))
    directions = unit(upward.reshape(len(window), SPAN, _PER_HOP, 3).sum(axis=2))
    turns = [angle(directions, directions[:, [hop]]) for hop in (0, BEFORE, -1)]
    return np.hstack(
        [
            np.log(_by_hop(vertical).std(axis=2) + _NOISE),
            np.log(_by_hop(sideways).mean(axis=2) + _NOISE),
            np.log(strength.max(axis=2) + _NOISE),
            strength.min(axis=2),
            np.log(angle(directions[:, 1:], directions[:, :-1]) + _NOISE),
            *np.sqrt(turns),
            _rise(vertical),
            _rhythm(vertical),
        ]
    )


def attitude(window: Floats) -> Floats:
    """Describe each window along the device's own axes, for a device that is always worn the same way."""
    near = window[:, (BEFORE - 2) * _PER_HOP : (BEFORE + 3) * _PER_HOP]
    parts = window[:, : 2 * _PER_HOP], near, window[:, -2 * _PER_HOP :]
    return np.hstack(
        [
            *(part.mean(axis=1) for part in parts),
            *(np.log(part.std(axis=1) + _NOISE) for part in (near, window, np.diff(window, axis=1))),
        ]
    )


def _rise(vertical: Floats) -> Floats:
    """Vertical speed and height. Slow changes are taken out: they come from the sensor's offsets."""
    speed = np.cumsum(vertical - vertical @ _DRIFT.T, axis=1) * STANDARD_GRAVITY / RATE
    speed -= np.median(speed, axis=1, keepdims=True)
    height = np.cumsum(speed, axis=1) / RATE
    height -= height[:, [BEFORE * _PER_HOP + _PER_HOP // 2]]
    quarters = speed.reshape(len(speed), 2 * SPAN, _PER_HOP // 2).mean(axis=2)
    compressed: Floats = np.arcsinh(np.hstack([quarters, _by_hop(height).mean(axis=2)]) / 0.1)
    return compressed


def _rhythm(vertical: Floats) -> Floats:
    """The power in bands of frequency around the hop, and how well the signal repeats at a step's pace."""
    near = vertical[:, (BEFORE - 4) * _PER_HOP :]
    near = (near - near.mean(axis=1, keepdims=True)) * np.hanning(near.shape[1])
    power = np.abs(np.fft.rfft(near, 128)) ** 2
    edges = np.searchsorted(np.fft.rfftfreq(128, 1 / RATE), [0.1, 0.6, 1.1, 1.6, 2.2, 3, 4.5, 7])
    repeats = np.fft.irfft(power)
    step = repeats[:, 7:25].max(axis=1) / (repeats[:, 0] + _NOISE)
    return np.column_stack([np.log(np.add.reduceat(power, edges, axis=1) + _NOISE), step])


def _by_hop(signal: Floats) -> Floats:
    return signal.reshape(len(signal), SPAN, _PER_HOP)


def _dot(first: Floats, second: Floats) -> Floats:
    products: Floats = np.einsum("...i,...i->...", first, second)
    return products


def _length(vectors: Floats) -> Floats:
    return np.sqrt(_dot(vectors, vectors))
