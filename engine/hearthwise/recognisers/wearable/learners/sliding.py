"""What the methods share that describe each half second, and decide on the few seconds around it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable.labels import HANDLING
from hearthwise.recognisers.wearable.method import Arrays, labels_of, stored
from hearthwise.recognisers.wearable.postures import augment
from hearthwise.recognisers.wearable.signals.samples import Integers, Recording, gridded, slid

REACH = 5  # hops on either side of the one that is decided: a window of 5.5 s, and a delay of 2.5 s
SLOWEST_MODEL, FASTEST_MODEL = 4, 200  # Hz
_SHIFT = 20  # hops from one way of wearing a device to the next
_FEWEST = 4  # hops of a label


def embed(signal: Floats, lag: int, dimension: int) -> Floats:
    """Return each sample with those before it, `lag` apart, shaped (point, column, delay). Oldest first.

    >>> embed(np.arange(6.0)[:, None], 2, 3)[:, 0].tolist()
    [[0.0, 2.0, 4.0], [1.0, 3.0, 5.0]]
    """
    return slid(signal, (dimension - 1) * lag + 1)[:, ::lag].transpose(0, 2, 1)


@dataclass(frozen=True)
class Describer:
    """`describe` takes the points that end in each hop, shaped (hop, point, column, delay), to a row each.

    What lies beyond the edges of a run is NaN, like an absent sensor.
    """

    describe: Callable[[Floats], Floats]
    lag: int = 1
    dimension: int = 1

    def rows(self, hops: Floats, before: Floats | None = None) -> tuple[Floats, Floats]:
        """Return the row of each hop, and the samples that the next hops need as `before`."""
        if before is None:
            before = np.full(((self.dimension - 1) * self.lag, hops.shape[2]), np.nan)
        signal = np.vstack([before, *hops])
        points = embed(signal, self.lag, self.dimension).reshape(*hops.shape, self.dimension)
        parts = [self.describe(points[first : first + 128]) for first in range(0, len(hops), 128)]
        return np.concatenate(parts), signal[len(signal) - len(before) :]

    def windows(self, hops: Floats) -> Floats:
        """Return the window of rows around every hop of a whole run, shaped (hop, row, ...)."""
        rows = self.rows(hops)[0]
        return _windows(np.concatenate([_edge(rows), rows, _edge(rows)]))


class SlidingStream:
    """A `Stream`. `decide` takes windows to rows of probabilities, `width` wide."""

    def __init__(self, describer: Describer, decide: Callable[[Floats], Floats], width: int) -> None:
        self._describer, self._decide = describer, decide
        self._nothing = np.empty((0, width))
        self._before: Floats | None = None
        self._rows: Floats | None = None

    def push(self, hops: Floats) -> Floats:
        """Take hops, and return the rows of those whose windows are now complete."""
        rows, self._before = self._describer.rows(hops, self._before)
        return self._slide(rows)

    def provisional(self) -> Floats:
        """Return nothing: half a window would be judged by a model of whole ones."""
        return self._nothing

    def pause(self) -> Floats:
        """Settle every remaining hop."""
        settled = self._nothing if self._rows is None else self._slide(_edge(self._rows))
        self._before = self._rows = None
        return settled

    def _slide(self, rows: Floats) -> Floats:
        rows = np.concatenate([_edge(rows) if self._rows is None else self._rows, rows])
        self._rows = rows[-2 * REACH :]
        return self._decide(_windows(rows)) if len(rows) > 2 * REACH else self._nothing


def _edge(rows: Floats) -> Floats:
    return np.full((REACH, *rows.shape[1:]), np.nan)


def _windows(rows: Floats) -> Floats:
    return slid(rows, 2 * REACH + 1)


@dataclass(frozen=True, eq=False)
class Lessons:
    """Recordings on the grid. Each run has its hops and the class of each: -1 unless labelled and whole."""

    labels: tuple[str, ...]
    sensors: tuple[str, ...]
    rate: int
    runs: list[tuple[Floats, Integers]]

    @classmethod
    def of(cls, recordings: Sequence[Recording], rate: int) -> Lessons:
        """Resample recordings, or raise `InputError` if a label has too little to learn from."""
        labels = tuple(label for label in labels_of(recordings) if label != HANDLING)
        places = {label: place for place, label in enumerate(labels)}
        runs = []
        for recording in recordings:
            classes = np.array([*(places.get(each.label, -1) for each in recording.stretches), -1])
            for times, hops in gridded(recording.samples, rate):
                whole = np.isfinite(hops).all(axis=(1, 2))
                runs.append((hops, np.where(whole, classes[recording.stretch_at(times)], -1)))
        if len(labels) < 2:
            raise InputError("there is too little to learn from; label two activities at least")
        for place, label in enumerate(labels):
            if sum(np.count_nonzero(classes == place) for _, classes in runs) < _FEWEST:
                raise InputError(f"there is too little of {label}; label 2 s or more, with every sensor on")
        return cls(labels, recordings[0].samples.sensors, rate, runs)

    def askew(self) -> Lessons:
        """Return the lessons with each device slowly shifting in its place, as it does from day to day."""
        random, runs = np.random.default_rng(0), []
        for hops, classes in self.runs:
            turned = augment.askew(hops.transpose(0, 2, 1), self.sensors, random, _SHIFT)
            runs.append((turned.transpose(0, 2, 1), classes))
        return replace(self, runs=runs)

    def stretches(self, place: int) -> list[Floats]:
        """Return the samples of each unbroken stretch of a class."""
        return [
            hops[start:end].reshape(-1, hops.shape[2])
            for hops, classes in self.runs
            for start, end in spans(classes == place)
        ]

    def examples(self, describer: Describer, most: int) -> tuple[Floats, Integers]:
        """Return windows and their classes in order of time: about `most`, an even share for each class."""
        every = np.concatenate([classes for _, classes in self.runs])
        kept = np.zeros(len(every), dtype=bool)
        for place in range(len(self.labels)):
            kept[spread(np.flatnonzero(every == place), max(most // len(self.labels), _FEWEST))] = True
        cuts = np.cumsum([len(classes) for _, classes in self.runs])[:-1]
        pairs = zip(self.runs, np.split(kept, cuts), strict=True)
        return np.concatenate([describer.windows(hops)[own] for (hops, _), own in pairs if own.any()]), every[
            kept
        ]


def spans(flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """Return the start and end of each run of true flags.

    >>> spans(np.array([True, False, True, True]))
    [(0, 1), (2, 4)]
    """
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def spread(rows: NDArray[Any], most: int) -> NDArray[Any]:
    """Return at most `most` rows, evenly spaced."""
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).round().astype(np.intp)]


def working_rate(recordings: Sequence[Recording], wanted: int | None, most: int) -> int:
    """Check the rate that a model is to work at. Without one, it is the recordings' own, up to `most`.

    Sensors that are not sampled together count for more than they are, which costs only time.
    """
    if wanted is None:
        own = min(each.samples.rate() for each in recordings)
        return min(most, max(2 * math.floor(own / 2 + 0.25), SLOWEST_MODEL))
    if wanted % 2 or not SLOWEST_MODEL <= wanted <= FASTEST_MODEL:
        raise InputError(f"--model-rate must be an even number from {SLOWEST_MODEL} to {FASTEST_MODEL}")
    return wanted


def stored_number(arrays: Arrays, name: str, least: int, most: int) -> int:
    """Return a stored whole number, or raise `ValueError` if it is out of its range."""
    if not least <= (number := float(stored(arrays, name))) <= most or number % 1:
        raise ValueError(f"{name} is not a whole number from {least} to {most}")
    return int(number)


def stored_rate(arrays: Arrays) -> int:
    """Return the stored rate of a model."""
    if (rate := stored_number(arrays, "rate", SLOWEST_MODEL, FASTEST_MODEL)) % 2:
        raise ValueError("its rate is odd")
    return rate
