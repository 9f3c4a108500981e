"""What a few seconds of acceleration say about the half second in their midst.

`movement` is built from lengths and angles alone, so it is the same however the device is turned or
mirrored. Rising and sinking show in the vertical speed, turning over in the angles between directions
of gravity, and steps in the rhythm. A change to any feature needs a new `model_file.VERSION`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from hearthwise.core.hmm import Floats, normalised
from hearthwise.recognisers.wearable.signals.samples import HOP, STANDARD_GRAVITY, slid

Vector = tuple[float, float, float]

RATE = 20  # Hz: the slowest device supported, so that every device looks alike
BEFORE, AFTER = 9, 3  # hops of context; AFTER is the delay of the first answer
SPAN = BEFORE + 1 + AFTER
PER_HOP = round(RATE * HOP)
_TIME = np.arange(SPAN * PER_HOP) / RATE
_NOISE = 0.004  # g; differences below this belong to the device, not the wearer
_BANDS = (0.1, 0.6, 1.1, 1.6, 2.2, 3, 4.5, 7)  # Hz, where each starts
_STEP_LAGS = range(7, 25)  # samples from one step to the next


def _smoother(seconds: float) -> Floats:
    return normalised(np.exp(-0.5 * ((_TIME[:, None] - _TIME) / seconds) ** 2))


def _rise_table() -> Floats:
    """From speed to its mean in each half of a hop, and the mean height in each hop."""
    height = np.cumsum(np.eye(len(_TIME)), axis=1) / RATE
    height -= height[:, [BEFORE * PER_HOP + PER_HOP // 2]]
    speeds = np.eye(len(_TIME)).reshape(len(_TIME), 2 * SPAN, -1).mean(axis=2)
    return np.hstack([speeds, height.reshape(len(_TIME), SPAN, -1).mean(axis=2)])


def _rhythm_tables() -> tuple[Floats, Floats]:
    """From a signal to its spectrum's real and imaginary parts, and from their squares to bands and lags."""
    size = (4 + 1 + AFTER) * PER_HOP
    spectrum = np.fft.rfft((np.eye(size) - 1 / size) * np.hanning(size), 128)
    power = np.eye(spectrum.shape[1])
    bands = np.add.reduceat(power, np.fft.rfftfreq(128, 1 / RATE).searchsorted(_BANDS), axis=1)
    lags = np.fft.irfft(power)[:, [0, *_STEP_LAGS]]
    return np.hstack([spectrum.real, spectrum.imag]), np.tile(np.hstack([bands, lags]), (2, 1))


# A live batch has few windows, so NumPy's cost per call outweighs the arithmetic. Hence each linear step,
# even a sum, is a product with a table.
_XYZ = np.ones(3)
_HOP_MEAN = np.full(PER_HOP, 1 / PER_HOP)
_HOP_CENTRED = np.eye(PER_HOP) - _HOP_MEAN
_AROUND = np.repeat(np.abs(np.arange(SPAN) - BEFORE) <= 1, PER_HOP).astype(float)
_GRAVITY = _smoother(0.3).T.copy()
# From acceleration to speed. Slow changes are taken out: they come from the sensor's offsets.
_SPEED = np.cumsum(np.eye(len(_TIME)) - _smoother(1.2).T, axis=1) * STANDARD_GRAVITY / RATE
_RISE = _rise_table() / 0.1
_RISE_OF_MEDIAN = np.tile(_RISE.sum(axis=0) / 2, (2, 1))  # from the two middle speeds
_SPECTRUM, _RHYTHM = _rhythm_tables()
# The hops whose directions are compared: each with the one before, then with the first, its own and the last.
_THESE = np.concatenate([np.arange(1, SPAN), np.tile(np.arange(SPAN), 3)])
_THOSE = np.concatenate([np.arange(SPAN - 1), np.repeat([0, BEFORE, SPAN - 1], SPAN)])
_HALF_CHORDS = (np.eye(SPAN).take(_THESE, axis=1) - np.eye(SPAN).take(_THOSE, axis=1)) / 2


def windows(hops: Floats) -> Floats:
    """Return the window of each hop that has its full context, shaped (window, sample, axis)."""
    return slid(hops.reshape(-1, 3), len(_TIME))[::PER_HOP]


def padding(hop: Floats, count: int) -> Floats:
    """Stand in for the context beyond the edge of a run: rest, in the position of the outermost hop."""
    return np.broadcast_to(unit(hop.mean(axis=0)), (count, *hop.shape))


def all_windows(hops: Floats) -> Floats:
    """Return a window for every hop of a whole run."""
    return windows(np.concatenate([padding(hops[0], BEFORE), hops, padding(hops[-1], AFTER)]))


def length(vectors: Floats) -> Floats:
    """Return the length along the last axis, which is x, y, z."""
    return np.sqrt(_dot(vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """Scale the last axis to length one. A zero vector stays zero."""
    scaled: Floats = vectors / np.maximum(length(vectors), 1e-9)[..., None]
    return scaled


def plain_unit(x: float, y: float, z: float) -> Vector:
    """Do as `unit` does for one vector, on which NumPy is slow."""
    size = max(math.hypot(x, y, z), 1e-9)
    return x / size, y / size, z / size


def plain_dot(first: Sequence[float], second: Sequence[float]) -> float:
    """Return the scalar product of two vectors."""
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def angle(first: Floats, second: Floats) -> Floats:
    """Return the angle between unit vectors, in radians. Unlike an arc cosine, this is exact near 0."""
    return _arc((first - second) / 2)


def pull(window: Floats) -> Floats:
    """Return the gravity that each window feels at its own hop, in no particular unit."""
    felt: Floats = _AROUND @ window
    return felt


def direction(window: Floats) -> Floats:
    """Return the direction of `pull`."""
    return unit(pull(window))


def movement(window: Floats) -> Floats:
    """Describe each window in a way that does not depend on how the device is worn."""
    count = len(window)
    # All x lie together in memory, then y, then z, so that reshaping is free and each loop is long.
    axes = window.transpose(2, 0, 1).reshape(-1, len(_TIME))
    samples, upward = _vectors(axes), unit(_vectors(axes.dot(_GRAVITY)))
    vertical = _dot(samples, upward)
    sideways = length(samples - vertical[:, None] * upward)
    swing = vertical.reshape(-1, PER_HOP).dot(_HOP_CENTRED)
    strength = length(samples).reshape(count, SPAN, PER_HOP)
    strength.sort()
    directions = unit(_vectors(_hop_means(upward.T)))
    turns = _arc(_vectors(directions.T.reshape(-1, SPAN).dot(_HALF_CHORDS))).reshape(count, -1)
    vertical = vertical.reshape(count, -1)
    bands, step = _rhythm(vertical)
    sizes = [
        np.sqrt(_hop_means(swing * swing)).reshape(count, SPAN),
        _hop_means(sideways).reshape(count, SPAN),
        strength[..., -1],
        turns[:, : SPAN - 1],
        bands,
    ]
    # One call takes all the logarithms. They are then put in the order that the networks were trained on.
    logarithms = np.log(np.concatenate(sizes, axis=1) + _NOISE)
    return np.concatenate(
        [
            logarithms[:, : 3 * SPAN],
            strength[..., 0],
            logarithms[:, 3 * SPAN : -len(_BANDS)],
            np.sqrt(turns)[:, SPAN - 1 :],
            _rise(vertical),
            logarithms[:, -len(_BANDS) :],
            step[:, None],
        ],
        axis=1,
    )


def attitude(window: Floats) -> Floats:
    """Describe each window along the device's own axes, for a device that is always worn the same way."""
    near = window[:, (BEFORE - 2) * PER_HOP : (BEFORE + 3) * PER_HOP]
    parts = window[:, : 2 * PER_HOP], near, window[:, -2 * PER_HOP :]
    return np.hstack(
        [
            *(part.mean(axis=1) for part in parts),
            *(np.log(part.std(axis=1) + _NOISE) for part in (near, window, np.diff(window, axis=1))),
        ]
    )


def _rise(vertical: Floats) -> Floats:
    """Vertical speed, less its median, and height."""
    speed, middle = _by_row(vertical, _SPEED), len(_TIME) // 2
    rise = speed.dot(_RISE)
    speed.sort()
    compressed: Floats = np.arcsinh(rise - speed[:, middle - 1 : middle + 1].dot(_RISE_OF_MEDIAN))
    return compressed


def _rhythm(vertical: Floats) -> tuple[Floats, Floats]:
    """The power in bands of frequency around the hop, and how well the signal repeats at a step's pace."""
    spectrum = _by_row(vertical[:, -len(_SPECTRUM) :], _SPECTRUM)
    found, bands = (spectrum * spectrum).dot(_RHYTHM), len(_BANDS)
    found[:, bands + 1 :].sort()  # to bring the best lag last
    return found[:, :bands], found[:, -1] / (found[:, bands] + _NOISE)


def _arc(half_chords: Floats) -> Floats:
    radians: Floats = 2.0 * np.arcsin(np.minimum(length(half_chords), 1.0))
    return radians


def _vectors(axes: Floats) -> Floats:
    """View all x, then all y, then all z as rows of x, y, z."""
    return axes.reshape(3, -1).T


def _hop_means(signal: Floats) -> Floats:
    means: Floats = signal.reshape(-1, PER_HOP).dot(_HOP_MEAN)
    return means


def _by_row(rows: Floats, table: Floats) -> Floats:
    """Multiply row by row. For a product of matrices, BLAS would first copy the whole table."""
    product: Floats = (rows[:, None] @ table)[:, 0]
    return product


def _dot(first: Floats, second: Floats) -> Floats:
    products: Floats = (first * second).dot(_XYZ)
    return products
