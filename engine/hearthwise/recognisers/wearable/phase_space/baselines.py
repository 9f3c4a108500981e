"""What phase spaces are measured against: features of the same windows, and support vector machines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from hearthwise.core.hmm import Floats, normalised
from hearthwise.recognisers.wearable.learners.clusters import squared_distances
from hearthwise.recognisers.wearable.learners.sliding import (
    Describer,
    Lessons,
    SlidingStream,
    stored_rate,
    working_rate,
)
from hearthwise.recognisers.wearable.learners.svm import Machines
from hearthwise.recognisers.wearable.method import Arrays, Stream, stored, stored_sensors
from hearthwise.recognisers.wearable.phase_space.classifier import FASTEST, columns_of, stored_columns
from hearthwise.recognisers.wearable.signals.samples import Integers, Recording

RAW = Describer(lambda points: points[..., 0])
_MOST_EXAMPLES = 1200
_BANDS = 8
_NOISE, _TINY = 1e-4, 1e-9


def five_features(signals: Floats) -> Floats:
    """Return the mean, the extremes, the standard deviation and the variance along the last axis."""
    return np.stack([each(signals, axis=-1) for each in (np.mean, np.max, np.min, np.std, np.var)], axis=-1)


def time_and_frequency(signals: Floats) -> Floats:
    """Return 60 features after Anguita et al. (2013): 30 of each signal, and 30 of its jerk."""
    found = []
    for signal in signals, np.diff(signals):
        centred = signal - signal.mean(axis=-1, keepdims=True)
        spectrum = np.abs(np.fft.rfft(centred))[..., 1:] / signal.shape[-1]
        shares, pitches = normalised(spectrum**2 + _TINY), np.linspace(0, 1, spectrum.shape[-1])
        echoes = [(centred[..., lag:] * centred[..., :-lag]).mean(axis=-1) for lag in (1, 2, 4, 8)]
        bands = [np.log((band**2).sum(axis=-1) + _TINY) for band in np.array_split(spectrum, _BANDS, axis=-1)]
        found += [*_statistics(signal), *_statistics(spectrum), *bands]
        found += [echo / (centred.var(axis=-1) + _TINY) for echo in echoes]
        found += [pitches[shares.argmax(axis=-1)], shares @ pitches, (shares * np.log(shares)).sum(axis=-1)]
        scaled = centred / (centred.std(axis=-1, keepdims=True) + _NOISE)
        found += [(scaled * scaled * scaled).mean(axis=-1), ((scaled * scaled) ** 2).mean(axis=-1)]
        found += [np.diff(centred > _NOISE).mean(axis=-1)]
    return np.stack(found, axis=-1)


def _statistics(values: Floats) -> list[Floats]:
    least, lower, upper, most = np.percentile(values, [0, 25, 75, 100], axis=-1)
    return [values.mean(axis=-1), values.std(axis=-1), least, most, upper - lower, (values**2).mean(axis=-1)]


@dataclass(frozen=True, eq=False)
class FiveFeatures:
    """A `Classifier`. `examples` are the features of training, divided by `scale`."""

    labels: tuple[str, ...]
    sensors: tuple[str, ...]
    rate: int
    columns: Integers
    scale: Floats
    examples: Floats
    machines: Machines
    features = staticmethod(five_features)

    @classmethod
    def describe(cls, windows: Floats, columns: Integers) -> Floats:
        """Return the features of windows of `RAW`. What a window lacks is filled with its mean."""
        signals = windows[..., columns].reshape(len(windows), -1, len(columns)).transpose(0, 2, 1)
        heard = np.isfinite(signals)
        usual = np.nansum(signals, axis=2, keepdims=True) / np.maximum(heard.sum(axis=2, keepdims=True), 1)
        return cls.features(np.where(heard, signals, usual)).reshape(len(windows), -1)

    def stream(self, up: Floats | None) -> Stream:
        """Start a stream. It has no use for `up`."""
        return SlidingStream(RAW, self._decide, len(self.labels))

    def _decide(self, windows: Floats) -> Floats:
        squares = squared_distances(self.describe(windows, self.columns) / self.scale, self.examples)
        heard = np.isfinite(windows[:, windows.shape[1] // 2][..., self.columns]).all(axis=(1, 2))
        rows: Floats = normalised(self.machines.scores(squares)) * np.reshape(heard, (-1, 1))
        return rows

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        names = "sensors", "rate", "columns", "scale", "examples"
        return {**{name: np.array(getattr(self, name)) for name in names}, **self.machines.arrays("machines")}

    @classmethod
    def restore(cls, labels: tuple[str, ...], arrays: Arrays) -> Self:
        """Rebuild a stored classifier."""
        sensors = stored_sensors(arrays)
        columns = stored_columns(arrays, sensors)
        width = cls.features(np.zeros((len(columns), 64))).size
        scale, examples = stored(arrays, "scale", width), stored(arrays, "examples", None, width)
        if scale.min() <= 0:
            raise ValueError("its scale is not positive")
        machines = Machines.restore(arrays, "machines", len(examples), len(labels))
        return cls(labels, sensors, stored_rate(arrays), columns, scale, examples, machines)

    @classmethod
    def train(cls, recordings: Sequence[Recording], *, axis: str | None = None) -> Self:
        """Learn from all the axes, or from one `axis` of the first sensor."""
        lessons = Lessons.of(recordings, working_rate(recordings, None, FASTEST))
        columns = columns_of(lessons.sensors, axis)
        windows, classes = lessons.examples(RAW, _MOST_EXAMPLES)
        described = cls.describe(windows, columns)
        scale = described.std(axis=0) + _NOISE
        examples, rivals = described / scale, np.ones((len(lessons.labels),) * 2, dtype=bool)
        machines, _ = Machines.train(squared_distances(examples, examples), classes, rivals)
        return cls(lessons.labels, lessons.sensors, lessons.rate, columns, scale, examples, machines)


class TimeAndFrequency(FiveFeatures):
    """The same, with 60 features of each axis."""

    features = staticmethod(time_and_frequency)
