"""Whether samples can be believed: right units, gravity included, fast enough, and from a living wearer."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.postures.features import length, unit
from hearthwise.recognisers.wearable.signals.samples import (
    HOP,
    SLOWEST,
    STANDARD_GRAVITY,
    Integers,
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
_LAGS = range(1, 7)  # hops; most of a breath
_WHITE = 55  # white noise exceeds this Box-Pierce statistic (18 degrees of freedom) once in 80,000
_LANDING, _LANDED = 10, 4  # hops in which a drop is looked for, and the last of them that must be at rest
_WEIGHTLESS, _FREE_FALL = 0.15, 0.25  # g and seconds; a falling body keeps some weight on its feet
_IMPACT = 1.5  # g
_FLAT, _ROUGHLY_FLAT, _MOVED = (math.cos(math.radians(degrees)) for degrees in (3, 10, 10))
_NOISE_ALONE = 4.0  # how much more the means of hops may vary than the noise within them explains


def measures(hops: Floats) -> Floats:
    """Return, for each hop, the length of its mean and the mean of its lengths: both 1 g at rest."""
    found: Floats = np.array([length(hops.sum(axis=1)), length(hops).sum(axis=1)]).T / hops.shape[1]
    return found


def units_of(gravity: Floats) -> str:
    """Tell the units of readings from their size.

    >>> units_of(np.array([[0.0, 9.7, 0.5]])), units_of(np.array([[0.0, -1.0, 0.1]]))
    ('m/s2', 'g')
    """
    return "m/s2" if np.nanmedian(length(gravity)) > math.sqrt(STANDARD_GRAVITY) else "g"


def gravity_problem(steady: float, total: float) -> str | None:
    """Say what is wrong, given the medians of `measures` over some time.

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
        self._landing: Floats | None = None
        self._resting: Floats | None = None
        """The direction in which it was found to be off. It stays off for as long as it keeps that."""
        self._fewest = int(slowest * HOP)
        self._too_slow = (
            f"there are fewer than {slowest:g} samples per second; "
            f"set the device to {slowest / 0.75:g} Hz or more"
        )
        self._recent: Floats | None = None
        self._means = np.empty((0, 3))

    def problems(self, hops: Floats, counts: Integers) -> list[str | None]:
        """Say for each hop why it cannot be believed, or `None`."""
        latest = np.column_stack([measures(hops), counts])
        before = np.tile(latest[0], (_RECENT - 1, 1)) if self._recent is None else self._recent
        recent = np.concatenate([before, latest])
        self._recent = recent[1 - _RECENT :]
        usual = np.sort(slid(recent, _RECENT), axis=1)[:, _RECENT // 2]  # the median
        return [
            self._too_slow if count < self._fewest else gravity_problem(steady, total) or off
            for (steady, total, count), off in zip(usual.tolist(), self._off(hops), strict=True)
        ]

    def _off(self, hops: Floats) -> list[str | None]:
        """Say for each hop why the device is not worn. One that lies flat is not revived by a knock."""
        before = np.full((_LANDING - 1, *hops.shape[1:]), np.nan) if self._landing is None else self._landing
        recent = np.concatenate([before, hops])
        self._landing = recent[1 - _LANDING :]
        directions = unit(hops.sum(axis=1))
        flat = np.abs(directions[:, 2])
        windows = slid(recent, _LANDING)
        dropped, put_down = _fell_freely(windows, flat), (flat > _FLAT) & self._on_limb
        if put_down.any():
            put_down[put_down] = _noise_alone(windows[put_down])
        found: list[str | None] = []
        for hop, lifeless in enumerate(self._lifeless(hops)):
            if self._resting is not None and directions[hop] @ self._resting < _MOVED:
                self._resting = None
            if dropped[hop] or (lifeless and flat[hop] > _FLAT):
                self._resting = directions[hop]
            off = lifeless or self._resting is not None
            found.append(
                DROPPED if dropped[hop] else TAKEN_OFF if off else DROPPED if put_down[hop] else None
            )
        return found

    def _lifeless(self, hops: Floats) -> list[bool]:
        """A wearer who keeps still breathes and sways, which is slow. A table leaves only white noise."""
        means = np.concatenate([self._means, hops.sum(axis=1) / hops.shape[1]])
        self._means = means[1 - _LIFELESS :]
        if len(means) < _LIFELESS:
            return [False] * len(hops)
        windows = slid(means, _LIFELESS).transpose(0, 2, 1).copy()
        centred = windows - windows.sum(axis=2, keepdims=True) / _LIFELESS
        squares = centred * centred
        variance = squares.sum(axis=2) / _LIFELESS + 1e-12
        spread = np.sqrt(variance.sum(axis=1))
        off, quiet = spread < _DEAD_STILL, spread < _NOISY
        pattern = np.zeros(len(off))
        for lag in _LAGS:
            if not quiet.any():  # A wearer mostly shows at the first lag.
                break
            echo = np.einsum("wai,wai->wa", centred[..., lag:], centred[..., :-lag])
            pattern += ((echo / variance) ** 2).sum(axis=1) / _LIFELESS
            quiet &= pattern < _WHITE
        else:  # A single jolt is as uncorrelated as noise, but stands out from it.
            off |= quiet & (squares.max(axis=2) < 25 * variance).all(axis=1)
        return [*[False] * (len(hops) - len(off)), *off.tolist()]


def _fell_freely(windows: Floats, flat: Floats) -> NDArray[np.bool_]:
    """Say which windows (window, hop, sample, axis) show a free fall, an impact and a thing at rest."""
    weights = length(windows[:, :-_LANDED]).reshape(len(windows), -1)
    fell = np.asarray((weights < _WEIGHTLESS).any(axis=1) & (weights > _IMPACT).any(axis=1))
    span = max(round(_FREE_FALL / HOP * windows.shape[2]), 1)
    for place in np.flatnonzero(fell):
        after = windows[place, -_LANDED:]
        fell[place] = (
            (slid(weights[place], span).mean(axis=1) < _WEIGHTLESS).any()
            and length(after.std(axis=(0, 1))) < 2 * _NOISY
            and (flat[place] > _ROUGHLY_FLAT or _noise_alone(after[None])[0])
        )
    return fell


def _noise_alone(windows: Floats) -> NDArray[np.bool_]:
    """Say which windows have no more slow movement than their noise explains."""
    between, within = windows.mean(axis=2).var(axis=1), windows.var(axis=2).mean(axis=1)
    explained = _NOISE_ALONE * within.sum(axis=1) / windows.shape[2]
    alone: NDArray[np.bool_] = (between.sum(axis=1) <= explained + 1e-12) & (
        within.sum(axis=1) < (2 * _NOISY) ** 2
    )
    return alone


class Devices:
    """Judges each device of a wearable by its accelerometer, so that one may be off while others go on."""

    def __init__(self, sensors: tuple[str, ...], slowest: float, *, on_limb: bool) -> None:
        self._devices = np.repeat([device_of(sensor) for sensor in sensors], 3)
        self._wear = {
            3 * place: Wear(slowest, on_limb=on_limb)
            for place, name in enumerate(sensors)
            if is_accelerometer(name)
        }

    def screened(self, hops: Floats, counts: Integers) -> tuple[Floats, list[str | None]]:
        """Return the hops with NaN for what cannot be believed, and what is wrong with each."""
        hops, causes = hops.copy(), list[str | None]([None] * len(hops))
        for first, wear in self._wear.items():
            own, device = hops[..., first : first + 3], self._devices[first]
            if not len(present := np.flatnonzero(np.isfinite(own).all(axis=(1, 2)))):
                continue
            problems = wear.problems(own[present], counts[present])
            if any(problems):
                bad = present[[problem is not None for problem in problems]]
                hops[bad] = np.where(self._devices == device, np.nan, hops[bad])
                for hop, problem in zip(present, problems, strict=True):
                    causes[hop] = f"{device}: {problem}" if device and problem else problem or causes[hop]
        return hops, causes
