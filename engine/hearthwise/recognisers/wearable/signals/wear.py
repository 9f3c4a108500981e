"""Whether samples can be believed: right units, gravity included, fast enough, and from a living wearer."""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.postures.features import Vector, length, plain_dot, plain_unit
from hearthwise.recognisers.wearable.signals.samples import (
    HOP,
    LARGEST_G,
    SLOWEST,
    STANDARD_GRAVITY,
    device_of,
    is_accelerometer,
    slid,
)

TAKEN_OFF = "the device has been too still for a living wearer, so it is taken to be off"
DROPPED = "the device has been dropped or put down, so it is taken to be off"
NO_GRAVITY = (
    "gravity is missing from the samples; record total acceleration, not linear acceleration "
    "(in phyphox: Acceleration with g; in Sensor Logger: also Gravity, or Total Acceleration)"
)
_RECENT = 11  # hops over which gravity and the rate are judged
_LIFELESS = 120  # hops without a sign of life, after which the device is off
_DEAD_STILL, _NOISY = 0.0005, 0.02  # g, as the spread of the means of hops
_STIR = 20  # the latest hops, which may vary enough by themselves to show life
_AVERAGE = np.full((_LIFELESS, 1), 1 / _LIFELESS)
_LAGS = 6  # hops; most of a breath
_WHITE = 55  # white noise exceeds this Box-Pierce statistic (18 degrees of freedom) once in 80,000
_LANDING, _LANDED = 10, 4  # hops in which a drop is looked for, and the last of them that must be at rest
_WEIGHTLESS, _FREE_FALL = 0.15, 0.25  # g and seconds; a falling body keeps some weight on its feet
_IMPACT = 1.5  # g
_FLAT, _ROUGHLY_FLAT, _MOVED = (math.cos(math.radians(degrees)) for degrees in (3, 10, 10))
_NOISE_ALONE = 4.0  # how much more the means of hops may vary than the noise within them explains
_Hop = list[list[float]]  # x, y, z of each sample, as plain numbers: NumPy is slow on so few


class Measured(NamedTuple):
    """What a hop weighs, in g. At rest, `steady` and `total` are both 1."""

    mean: Vector
    steady: float
    """The length of its mean."""
    total: float
    """The mean of its lengths."""
    lightest: float


def measure(hop: _Hop) -> Measured:
    """Weigh the samples of a hop."""
    xs, ys, zs = zip(*hop, strict=True)
    weights, size = list(map(math.hypot, xs, ys, zs)), len(hop)
    mean = sum(xs) / size, sum(ys) / size, sum(zs) / size
    return Measured(mean, math.hypot(*mean), sum(weights) / size, min(weights))


def units_of(gravity: Floats) -> str:
    """Tell the units of readings from their size.

    >>> units_of(np.array([[0.0, 9.7, 0.5]])), units_of(np.array([[0.0, -1.0, 0.1]]))
    ('m/s2', 'g')
    """
    usual = np.nanmedian(length(gravity.clip(-LARGEST_G, LARGEST_G)))
    return "m/s2" if usual > math.sqrt(STANDARD_GRAVITY) else "g"


def gravity_problem(steady: float, total: float) -> str | None:
    """Say what is wrong, given the medians of what `measure` finds over some time.

    >>> gravity_problem(9.8, 9.9)
    'gravity measures 9.8 g; the samples seem to be in m/s2, not in g'
    """
    if 0.6 < steady < 1.6:
        return None
    if steady > 0.85 * total:
        if 0.8 < steady / STANDARD_GRAVITY < 1.25:
            return f"gravity measures {steady:.1f} g; the samples seem to be in m/s2, not in g"
        if 0.85 < steady * STANDARD_GRAVITY < 1.15:
            found = steady * STANDARD_GRAVITY
            return f"gravity measures {found:.1f} m/s2; the samples seem to be in g, not in m/s2"
        if steady > 1:
            return f"gravity measures {steady:.3g} g; convert the samples to g or m/s2"
    return NO_GRAVITY


class Wear:
    """Judges each hop by the time that leads up to it.

    A device `on_limb` is a phone or a watch, and is taken to be off as soon as it lies flat and lifeless.
    At the waist that could be someone unconscious on their back.
    """

    def __init__(self, slowest: float = SLOWEST, *, on_limb: bool = False) -> None:
        self._on_limb = on_limb
        self._landing: deque[_Hop] = deque(maxlen=_LANDING)
        self._since_weightless = _LANDING  # hops
        self._resting: Vector | None = None
        """The direction in which it was found to be off. It stays off for as long as it keeps that."""
        self._fewest = int(slowest * HOP)
        self._too_slow = (
            f"there are fewer than {slowest:g} samples per second; "
            f"set the device to {slowest / 0.75:g} Hz or more"
        )
        self._recent: deque[tuple[float, float, int]] = deque(maxlen=_RECENT)
        self._fit = _RECENT  # the latest hops that have had nothing wrong by themselves
        self._life = _Life()

    def problem(self, hop: _Hop, count: int) -> str | None:
        """Take the next hop, made of `count` samples. Say why it cannot be believed, unless it is absent."""
        measured = measure(hop)
        if not math.isfinite(measured.total):
            return None
        off = self._off(hop, measured)
        return self._unfit(measured, count) or off

    def _unfit(self, measured: Measured, count: int) -> str | None:
        """Say what is wrong with the rate or with gravity, by the medians over the recent hops."""
        latest = measured.steady, measured.total, count
        self._recent.extend([latest] * (1 if self._recent else _RECENT))
        self._fit = 0 if self._fault(*latest) else self._fit + 1
        if self._fit > _RECENT // 2:  # The medians lie among these.
            return None
        return self._fault(*(sorted(each)[_RECENT // 2] for each in zip(*self._recent, strict=True)))

    def _fault(self, steady: float, total: float, count: int) -> str | None:
        return self._too_slow if count < self._fewest else gravity_problem(steady, total)

    def _off(self, hop: _Hop, measured: Measured) -> str | None:
        """Say why the device is not worn. One that lies flat is not revived by a knock."""
        self._landing.append(hop)
        self._since_weightless = 0 if measured.lightest < _WEIGHTLESS else self._since_weightless + 1
        direction, lifeless = plain_unit(*measured.mean), self._life.lacking(measured.mean)
        flat = abs(direction[2])
        if self._resting and plain_dot(direction, self._resting) < _MOVED:
            self._resting = None
        dropped = self._since_weightless < _LANDING and _fell_freely(np.array(self._landing), flat)
        if dropped or (lifeless and flat > _FLAT):
            self._resting = direction
        if dropped:
            return DROPPED
        if lifeless or self._resting:
            return TAKEN_OFF
        put_down = self._on_limb and flat > _FLAT and len(self._landing) == _LANDING
        return DROPPED if put_down and _noise_alone(np.array(self._landing)) else None


class _Life:
    """A wearer who keeps still breathes and sways, which is slow. A table leaves only white noise."""

    def __init__(self) -> None:
        self._means = np.zeros((3, _LIFELESS))
        self._unread: list[Vector] = []
        self._assured = _LIFELESS - 1
        """How many hops after `_means` need no look: they come too soon after the start or a movement."""

    def lacking(self, mean: Vector) -> bool:
        """Take the mean of the next hop, and say whether the time up to it shows no sign of life."""
        self._unread.append(mean)
        if len(self._unread) <= self._assured:
            return False
        means = np.concatenate([self._means[:, len(self._unread) :], np.array(self._unread).T], axis=1)
        self._means, self._unread, self._assured = means, [], 0
        centred = means - means.dot(_AVERAGE)
        squares = centred * centred
        variances = squares.dot(_AVERAGE) + 1e-12
        spread = math.sqrt(sum(variances.ravel().tolist()))
        if spread >= _NOISY:
            if means[:, -_STIR:].var(axis=1).sum() * _STIR > _NOISY**2 * _LIFELESS:
                self._assured = _LIFELESS - _STIR
            return False
        # A single jolt is as uncorrelated as noise, but stands out from it.
        return spread < _DEAD_STILL or (
            _white(centred / np.sqrt(variances)) and bool((squares < 25 * variances).all())
        )


def _white(signals: Floats) -> bool:
    """Say whether three signals, each with a mean of 0 and a variance of 1, are like white noise."""
    padded = np.concatenate([signals, np.zeros((3, _LAGS))], axis=1)
    echoes = np.concatenate([np.correlate(padded[axis, 1:], signals[axis]) for axis in range(3)])
    return bool(echoes.dot(echoes) / _LIFELESS < _WHITE)


def _fell_freely(hops: Floats, flat: float) -> bool:
    """Say whether some hops show a free fall, an impact and a thing at rest."""
    weights, after = length(hops[:-_LANDED]).ravel(), hops[-_LANDED:]
    span = max(round(_FREE_FALL / HOP * hops.shape[1]), 1)
    return bool(
        (weights > _IMPACT).any()
        and (slid(weights, span).mean(axis=1) < _WEIGHTLESS).any()
        and length(after.std(axis=(0, 1))) < 2 * _NOISY
        and (flat > _ROUGHLY_FLAT or _noise_alone(after))
    )


def _noise_alone(hops: Floats) -> bool:
    """Say whether some hops have no more slow movement than their noise explains."""
    between, within = hops.mean(axis=1).var(axis=0).sum(), hops.var(axis=1).mean(axis=0).sum()
    return bool(between <= _NOISE_ALONE * within / hops.shape[1] + 1e-12 and within < (2 * _NOISY) ** 2)


class Devices:
    """Judges each device of a wearable by its accelerometer, so that one may be off while others go on."""

    def __init__(self, sensors: tuple[str, ...], slowest: float, *, on_limb: bool) -> None:
        self._devices = np.repeat([device_of(sensor) for sensor in sensors], 3)
        self._wear = {
            3 * place: Wear(slowest, on_limb=on_limb)
            for place, name in enumerate(sensors)
            if is_accelerometer(name)
        }

    def screened(self, hops: Floats, counts: list[int]) -> tuple[Floats, list[str | None]]:
        """Return the hops with NaN for what cannot be believed, and what is wrong with each."""
        causes: list[str | None] = [None] * len(hops)
        for first, wear in self._wear.items():
            problems = list(map(wear.problem, hops[..., first : first + 3].tolist(), counts))
            if any(problems):
                device, bad = self._devices[first], np.array([problem is not None for problem in problems])
                hops = np.where(bad[:, None, None] & (self._devices == device), np.nan, hops)
                for hop, problem in enumerate(problems):
                    causes[hop] = f"{device}: {problem}" if device and problem else problem or causes[hop]
        return hops, causes
