"""The `phase-space` method: an activity is the shape that its samples trace against their own past."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hearthwise.core.hmm import Floats, normalised
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable.learners.sliding import (
    Describer,
    Lessons,
    SlidingStream,
    embed,
    spread,
    stored_number,
    stored_rate,
    working_rate,
)
from hearthwise.recognisers.wearable.method import Arrays, Stream, stored, stored_sensors
from hearthwise.recognisers.wearable.phase_space.embedding import (
    LONGEST_LAG,
    MOST_DIMENSIONS,
    shared_embedding,
)
from hearthwise.recognisers.wearable.phase_space.mixtures import Mixtures
from hearthwise.recognisers.wearable.postures import augment
from hearthwise.recognisers.wearable.signals.samples import Integers, Recording

FASTEST = 50  # Hz
_COMPONENTS, _PUBLISHED_COMPONENTS = 16, 5
_MOST_POINTS = 6000  # of a class
_RIDGE = 1e-3  # g squared
_PROBE = 600  # samples of each class that choose the lag and the dimension
_SHARPNESS = 3.0  # of the softmax. Points depend on each other, so their mean is used and not their sum.
_STRANGE = 10.0  # nats per coordinate below the worst of training, from which a window is nothing known
_CAP = 3.0  # nats that one hop can count against a class, so that a jolt does not decide its whole window


@dataclass(frozen=True, eq=False)
class PhaseSpace:
    """A `Classifier`. It embeds `columns`, and gives ignorance below a mean log density of `floor`."""

    labels: tuple[str, ...]
    sensors: tuple[str, ...]
    rate: int
    columns: Integers
    lag: int
    dimension: int
    mixtures: Mixtures
    floor: float

    def stream(self, up: Floats | None) -> Stream:
        """Start a stream. It has no use for `up`."""
        return SlidingStream(self._describer, self._decide, len(self.labels))

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        names = "sensors", "rate", "columns", "lag", "dimension", "floor"
        return {**{name: np.array(getattr(self, name)) for name in names}, **self.mixtures.arrays()}

    @classmethod
    def restore(cls, labels: tuple[str, ...], arrays: Arrays) -> PhaseSpace:
        """Rebuild a stored classifier."""
        sensors = stored_sensors(arrays)
        columns, lag = stored_columns(arrays, sensors), stored_number(arrays, "lag", 1, LONGEST_LAG)
        dimension = stored_number(arrays, "dimension", 1, MOST_DIMENSIONS)
        mixtures = Mixtures.restore(arrays, len(labels), len(columns) * dimension)
        floor = float(stored(arrays, "floor"))
        return cls(labels, sensors, stored_rate(arrays), columns, lag, dimension, mixtures, floor)

    @classmethod
    def train(
        cls, recordings: Sequence[Recording], *, axis: str | None = None, model_rate: int | None = None
    ) -> PhaseSpace:
        """Learn from all the axes together, or as published from one `axis` of the first sensor."""
        lessons = Lessons.of(recordings, working_rate(recordings, model_rate, FASTEST))
        columns = columns_of(lessons.sensors, axis)
        stretches = [lessons.stretches(place) for place in range(len(lessons.labels))]
        probes = [max(own, key=len)[:_PROBE, column] for own in stretches for column in columns]
        lag, dimension = shared_embedding([probe for probe in probes if np.ptp(probe)] or probes)
        groups = []
        random = np.random.default_rng(0)
        for label, own in zip(lessons.labels, stretches, strict=True):
            points = np.concatenate([embed(each, lag, dimension) for each in own])
            if len(points) < 2:
                seconds = ((dimension - 1) * lag + 2) / lessons.rate
                raise InputError(
                    f"there is too little of {label}; label {seconds:.1f} s or more in one piece"
                )
            points = points[random.integers(len(points), size=min(_MOST_POINTS, 4 * len(points)))]
            points = augment.askew(points, lessons.sensors, random)
            groups.append(points[:, columns].reshape(len(points), -1))
        mixtures = Mixtures.train(groups, _PUBLISHED_COMPONENTS if axis else _COMPONENTS, _RIDGE)
        worst = min(
            mixtures.log_densities(spread(points, 500))[:, place].mean()
            for place, points in enumerate(groups)
        )
        floor = worst - _STRANGE * len(columns) * dimension
        return cls(lessons.labels, lessons.sensors, lessons.rate, columns, lag, dimension, mixtures, floor)

    @property
    def _describer(self) -> Describer:
        return Describer(self._describe, self.lag, self.dimension)

    def _describe(self, points: Floats) -> Floats:
        """Return each class's mean log density in each hop."""
        chosen = points[:, :: max(self.rate // 25, 1), self.columns]
        densities = self.mixtures.log_densities(chosen.reshape(-1, len(self.columns) * self.dimension))
        means: Floats = densities.reshape(len(points), -1, len(self.labels)).mean(axis=1)
        return means

    def _decide(self, windows: Floats) -> Floats:
        best = windows.max(axis=2, keepdims=True)
        known = best > self.floor
        relative = np.where(known, np.maximum(windows - best, -_CAP), 0)
        means = relative.sum(axis=1) / np.maximum(known.sum(axis=1), 1)
        enough = 2 * known.sum(axis=1) > np.isfinite(best).sum(axis=1)
        rows: Floats = normalised(np.exp(_SHARPNESS * (means - means.max(axis=1, keepdims=True)))) * enough
        return rows


def columns_of(sensors: tuple[str, ...], axis: str | None) -> Integers:
    """Return every column, or that of one axis of the first sensor."""
    if axis not in (None, "x", "y", "z"):
        raise InputError(f"the axis must be x, y or z, not {axis!r}")
    return np.arange(3 * len(sensors)) if axis is None else np.array(["xyz".index(axis)])


def stored_columns(arrays: Arrays, sensors: tuple[str, ...]) -> Integers:
    """Return the stored result of `columns_of`."""
    columns = stored(arrays, "columns", None)
    if not len(columns) or not np.isin(columns, range(3 * len(sensors))).all():
        raise ValueError("columns names no axis")
    return columns.astype(np.intp)
