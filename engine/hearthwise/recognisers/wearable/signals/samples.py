"""Samples of worn sensors, labelled recordings of them, and the even grid that methods work on."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hearthwise.core.hmm import Floats

Integers = NDArray[np.intp]

HOP = 0.5  # seconds from one decision to the next
LONGEST_BRIDGE = 1.0  # seconds without a sample that are interpolated; a longer gap is ignorance
SLOWEST, FASTEST = 15, 2000  # Hz; a device set to 20 Hz often delivers a little less
STANDARD_GRAVITY = 9.80665
UNITS = {"g": 1.0, "m/s2": STANDARD_GRAVITY}  # how many of each make one g
LARGEST_G = 1e5  # beyond any accelerometer, even in raw counts; keeps the arithmetic finite
ACCELEROMETER = ("acc",)  # the sensors of a wearable that names none
_SENSOR = re.compile(r"([a-z][a-z0-9]*_)*[a-z][a-z0-9]*")


def check_sensors(names: Iterable[str]) -> tuple[str, ...]:
    """Return the names of sensors, each `KIND` or `DEVICE_KIND`, or raise `ValueError`."""
    sensors = tuple(names)
    for name in sensors:
        if not _SENSOR.fullmatch(name):
            raise ValueError(f"a sensor is named like acc, gyro or watch_acc, not {name[:60]!r}")
    if not sensors or len(set(sensors)) < len(sensors):
        raise ValueError("name one sensor or more, each once")
    return sensors


def device_of(sensor: str) -> str:
    """Return the device that a sensor is part of: `watch` for `watch_gyro`, and nothing for `gyro`."""
    return sensor.rpartition("_")[0]


def is_accelerometer(sensor: str) -> bool:
    """Say whether a sensor is of the kind `acc`. Only such a one has units, and must feel gravity."""
    return sensor.rpartition("_")[2] == "acc"


def slowest_for(rate: float | None) -> float:
    """Return the fewest samples per second that will do for a model that works at `rate`."""
    return SLOWEST if rate is None else min(SLOWEST, 0.75 * rate)


@dataclass(frozen=True, eq=False)
class Samples:
    """`times` in seconds on any one clock; `values` has a row for each, with x, y, z of each sensor in turn.

    An accelerometer's values are in g, gravity included. A sensor that is absent for a time has NaN.
    """

    times: Floats
    values: Floats
    sensors: tuple[str, ...] = ACCELEROMETER

    @classmethod
    def at_rate(
        cls, values: Floats, rate: float, start: float = 0.0, sensors: tuple[str, ...] = ACCELEROMETER
    ) -> Samples:
        """Time evenly spaced values, `rate` to the second."""
        return cls(start + np.arange(len(values), dtype=float) / rate, values, sensors)

    @classmethod
    def joined(cls, *batches: Samples) -> Samples:
        """Put batches of the same sensors in order of time. Of samples at one time, the first is kept."""
        sensors = batches[-1].sensors if batches else ACCELEROMETER
        batches = tuple(batch for batch in batches if len(batch.times))
        times = np.concatenate([np.empty(0), *[batch.times for batch in batches]])
        values = np.concatenate([np.empty((0, 3 * len(sensors))), *[batch.values for batch in batches]])
        if (times[1:] > times[:-1]).all():
            return cls(times, values, sensors)
        times, kept = np.unique(times, return_index=True)
        return cls(times, values[kept], sensors)

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, part: slice | NDArray[np.bool_]) -> Samples:
        return Samples(self.times[part], self.values[part], self.sensors)

    def only(self, sensors: tuple[str, ...]) -> Samples:
        """Return the columns of `sensors`, without the rows in which all of them are absent."""
        if sensors == self.sensors:
            return self
        values = np.full((len(self), len(sensors), 3), np.nan)
        for place, sensor in enumerate(sensors):
            if sensor in self.sensors:
                first = 3 * self.sensors.index(sensor)
                values[:, place] = self.values[:, first : first + 3]
        chosen = Samples(self.times, values.reshape(len(self), 3 * len(sensors)), sensors)
        return chosen[np.count_nonzero(~np.isnan(chosen.values), axis=1) > 0]

    def sound(self) -> Samples:
        """Return the rows that have a time, and the three numbers of one sensor at least."""
        timed, usable = np.isfinite(self.times), np.abs(self.values) < LARGEST_G
        if timed.all() and usable.all():
            return self
        return self[timed & (usable.reshape(len(self), len(self.sensors), 3).sum(axis=2).max(axis=1) == 3)]

    def at(self, times: Floats) -> Floats:
        """Interpolate sorted samples. Beyond either end, the value there holds."""
        columns = range(self.values.shape[1])
        return np.array([np.interp(times, self.times, self.values[:, each]) for each in columns]).T

    def plus(self, gravity: Samples) -> Samples:
        """Add gravity that was measured apart, at times of its own."""
        return Samples(self.times, self.values + gravity.at(self.times), self.sensors)

    def rate(self) -> float:
        """Return the usual number of samples per second, of two or more sorted samples, gaps aside."""
        steps = np.diff(self.times)
        unbroken = steps[steps <= LONGEST_BRIDGE]
        return float(1 / (unbroken if len(unbroken) else steps).mean())

    def runs(self) -> list[Samples]:
        """Split sorted samples at the gaps that are too long to bridge."""
        cuts = [place + 1 for place in (self.times[1:] - self.times[:-1] > LONGEST_BRIDGE).nonzero()[0]]
        return [self[start:end] for start, end in zip([0, *cuts], [*cuts, len(self)], strict=True)]


class Stretch(NamedTuple):
    """A label that holds between two times, on the clock of the samples."""

    start: float
    end: float
    label: str


@dataclass(frozen=True, eq=False)
class Recording:
    """Samples of one person in order of time, and what is known about them. The rest is unlabelled."""

    person: str
    samples: Samples
    stretches: tuple[Stretch, ...]
    rooms: tuple[Stretch, ...] = ()
    """Where the person was, as far as that is known."""

    def stretch_at(self, times: Floats) -> Integers:
        """Return the index of the stretch that holds at each time, or -1."""
        found = np.full(len(times), -1, dtype=np.intp)
        for index, stretch in enumerate(self.stretches):
            found[(stretch.start <= times) & (times < stretch.end)] = index
        return found

    def labels_at(self, times: Floats) -> NDArray[np.str_]:
        """Return the label that holds at each time, or an empty text."""
        return np.array([*(stretch.label for stretch in self.stretches), ""])[self.stretch_at(times)]

    def rooms_at(self, times: Floats) -> NDArray[np.str_]:
        """Return the room at each time, or an empty text."""
        return Recording(self.person, self.samples, self.rooms).labels_at(times)


def resample(samples: Samples, start: float, hops: int, rate: int) -> Floats:
    """Return `hops` half seconds from `start` at an even `rate`, shaped (hop, sample, column).

    Each value is the mean of the linearly interpolated signal over its cell of the grid. That copes
    with jitter, filters a faster signal against aliasing, and keeps the area under an impact.

    >>> ramp = Samples(np.array([0.0, 0.3, 1.0]), np.array([[0.0], [3.0], [10.0]]))
    >>> resample(ramp, 0.0, 2, 4)[..., 0].round(2).tolist()
    [[1.25, 3.75], [6.25, 8.75]]
    """
    per_hop = round(rate * HOP)
    times = samples.times - start
    edges = np.arange(hops * per_hop + 1, dtype=float) / rate
    knots = np.concatenate([edges, times[times.searchsorted(0.0) : times.searchsorted(hops * HOP)]])
    knots.sort()
    heights = Samples(times, samples.values).at(knots)
    areas = (heights[1:] + heights[:-1]) * ((knots[1:] - knots[:-1]) * (rate / 2))[:, None]
    cells: Floats = np.add.reduceat(areas, knots.searchsorted(edges[:-1]))
    return cells.reshape(hops, per_hop, -1)


def greatest(numbers: Floats) -> float:
    """Do as NumPy's `max` does, at less cost for each call."""
    return numbers.item(numbers.argmax())


def slid(rows: Floats, size: int) -> Floats:
    """Return a read-only view of every `size` successive rows, shaped (window, row, ...).

    NumPy's `sliding_window_view` does the same, but its checks cost more than a live batch's arithmetic.

    >>> slid(np.arange(4.0), 3).tolist()
    [[0.0, 1.0, 2.0], [1.0, 2.0, 3.0]]
    """
    rows = np.ascontiguousarray(rows)
    shape = max(len(rows) - size + 1, 0), size, *rows.shape[1:]
    view: Floats = np.ndarray(shape, rows.dtype, rows, 0, (rows.strides[0], *rows.strides))
    view.setflags(write=False)
    return view


def gridded(samples: Samples, rate: int) -> list[tuple[Floats, Floats]]:
    """Resample each run of a whole recording; return the middle time of each hop, and the hops."""
    return [
        (run.times[0] + (np.arange(hops) + 0.5) * HOP, resample(run, run.times[0], hops, rate))
        for run in samples.runs()
        if len(run) and (hops := round((run.times[-1] - run.times[0]) / HOP))
    ]
