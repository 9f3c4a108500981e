"""What a few seconds of acceleration say about the half second in their midst.

`movement` is built from lengths and angles alone, so it is the same however the device is turned or
mirrored. Rising and sinking show in the vertical speed, turning over in the angles between directions
of gravity, and steps in the rhythm. A change to any feature needs a new `model_file.VERSION`.
"""

from __future__ import annotations

import numpy as np

from hearthwise.core.hmm import Floats, normalised
from hearthwise.recognisers.wearable.signals.samples import HOP, STANDARD_GRAVITY, slid

RATE = 20  # Hz: the slowest device supported, so that every device looks alike
BEFORE, AFTER = 9, 3  # hops of context; AFTER is the delay of the first answer
SPAN = BEFORE + 1 + AFTER
_PER_HOP = round(RATE * HOP)
_TIME = np.arange(SPAN * _PER_HOP) / RATE
_NOISE = 0.004  # g; differences below this belong to the device, not the wearer


def _smoother(seconds: float) -> Floats:
    return normalised(np.exp(-0.5 * ((_TIME[:, None] - _TIME) / seconds) ** 2))


# A live batch has few windows, so NumPy's cost per call outweighs the arithmetic. Hence these tables.
_GRAVITY = _smoother(0.3)
# From acceleration to speed. Slow changes are taken out: they come from the sensor's offsets.
_SPEED = np.cumsum(np.eye(len(_TIME)) - _smoother(1.2).T, axis=1) * STANDARD_GRAVITY / RATE
_HEIGHT = np.cumsum(np.eye(len(_TIME)), axis=1) / RATE
_HEIGHT -= _HEIGHT[:, [BEFORE * _PER_HOP + _PER_HOP // 2]]
# From speed to its mean in each half of a hop, and the mean height in each hop.
_RISE = np.hstack(
    [
        np.eye(len(_TIME)).reshape(len(_TIME), 2 * SPAN, -1).mean(axis=2),
        _HEIGHT.reshape(len(_TIME), SPAN, -1).mean(axis=2),
    ]
)
# The hops whose directions are compared: each with the one before, then with the first, its own and the last.
_THESE = np.concatenate([np.arange(1, SPAN), np.tile(np.arange(SPAN), 3)])
_THOSE = np.concatenate([np.arange(SPAN - 1), np.repeat([0, BEFORE, SPAN - 1], SPAN)])
_TAPER = np.hanning((4 + 1 + AFTER) * _PER_HOP)
_BANDS = np.searchsorted(np.fft.rfftfreq(128, 1 / RATE), [0.1, 0.6, 1.1, 1.6, 2.2, 3, 4.5, 7])
_REPEATS = np.fft.irfft(np.eye(65))[:, :25]  # from power to autocorrelation


def windows(hops: Floats) -> Floats:
    """Return the window of each hop that has its full context, shaped (window, sample, axis)."""
    return slid(hops.reshape(-1, 3), len(_TIME))[::_PER_HOP]


def padding(hop: Floats, count: int) -> Floats:
    """Stand in for the context beyond the edge of a run: rest, in the position of the outermost hop."""
    return np.broadcast_to(unit(hop.mean(axis=0)), (count, *hop.shape))


def all_windows(hops: Floats) -> Floats:
    """Return a window for every hop of a whole run."""
    return windows(np.concatenate([padding(hops[0], BEFORE), hops, padding(hops[-1], AFTER)]))


def length(vectors: Floats) -> Floats:
    """Return the length along the last axis."""
    return np.sqrt(_dot(vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """Scale the last axis to length one. A zero vector stays zero."""
    scaled: Floats = vectors / np.maximum(length(vectors), 1e-9)[..., None]
    return scaled


def angle(first: Floats, second: Floats) -> Floats:
    """Return the angle between unit vectors, in radians. Unlike an arc cosine, this is exact near 0."""
    radians: Floats = 2 * np.arcsin(np.minimum(length(first - second) / 2, 1))
    return radians


def direction(window: Floats) -> Floats:
    """Return the direction in which each window feels gravity at its own hop."""
    return unit(window[:, (BEFORE - 1) * _PER_HOP : (BEFORE + 2) * _PER_HOP].sum(axis=1))


def movement(window: Floats) -> Floats:
    """Describe each window in a way that does not depend on how the device is worn."""
    gravity = _GRAVITY @ window
    upward = unit(gravity)
    vertical = _dot(window, upward)
    sideways = length(window - vertical[..., None] * upward)
    strength = _by_hop(length(window))
    directions = unit(upward.reshape(len(window), SPAN, _PER_HOP, 3).sum(axis=2))
    turns = angle(directions.take(_THESE, axis=1), directions.take(_THOSE, axis=1))
    return np.concatenate(
        [
            np.log(length(_centred(_by_hop(vertical))) / _PER_HOP**0.5 + _NOISE),
            np.log(_by_hop(sideways).sum(axis=2) / _PER_HOP + _NOISE),
            np.log(strength.max(axis=2) + _NOISE),
            strength.min(axis=2),
            np.log(turns[:, : SPAN - 1] + _NOISE),
            np.sqrt(turns[:, SPAN - 1 :]),
            _rise(vertical),
            *_rhythm(vertical),
        ],
        axis=1,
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
    """Vertical speed, less its median, and height."""
    speed, middle = vertical @ _SPEED, len(_TIME) // 2
    speed -= np.sort(speed)[:, middle - 1 : middle + 1].sum(axis=1, keepdims=True) / 2
    compressed: Floats = np.arcsinh(speed @ _RISE / 0.1)
    return compressed


def _rhythm(vertical: Floats) -> tuple[Floats, Floats]:
    """The power in bands of frequency around the hop, and how well the signal repeats at a step's pace."""
    power = np.abs(np.fft.rfft(_centred(vertical[:, -len(_TAPER) :]) * _TAPER, 128)) ** 2
    repeats = power @ _REPEATS
    step = repeats[:, 7:].max(axis=1, keepdims=True) / (repeats[:, :1] + _NOISE)
    return np.log(np.add.reduceat(power, _BANDS, axis=1) + _NOISE), step


def _centred(signal: Floats) -> Floats:
    centred: Floats = signal - signal.sum(axis=-1, keepdims=True) / signal.shape[-1]
    return centred


def _by_hop(signal: Floats) -> Floats:
    return signal.reshape(len(signal), SPAN, _PER_HOP)


def _dot(first: Floats, second: Floats) -> Floats:
    products: Floats = np.einsum("...i,...i->...", first, second)
    return products
