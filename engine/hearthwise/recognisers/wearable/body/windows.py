"""What the body methods share: windows of one second, their moments, and a stream over them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hearthwise.core import hmm
from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.archive import Arrays
from hearthwise.recognisers.wearable.labels import LYING, SITTING, STANDING
from hearthwise.recognisers.wearable.learners.committee import Committee
from hearthwise.recognisers.wearable.postures.features import RATE
from hearthwise.recognisers.wearable.signals.samples import Integers, Recording, device_of, gridded

STILL = (LYING, SITTING, STANDING)
_NOISE = 0.004
_MOST_EXAMPLES = 8000  # for a network with a dozen inputs, more only takes longer


class Lesson(NamedTuple):
    """An unbroken run of a recording, with the window of each hop, and its label and room or no text."""

    windows: Floats
    labels: NDArray[np.str_]
    rooms: NDArray[np.str_]


def lessons(recordings: Sequence[Recording]) -> list[Lesson]:
    """Cut recordings into windows. Those that lack a sensor get no label."""
    found = []
    for recording in recordings:
        for times, hops in gridded(recording.samples, RATE):
            windows = windows_of(hops, hops[0])
            labels = np.where(is_whole(windows), recording.labels_at(times), "")
            found.append(Lesson(windows, labels, recording.rooms_at(times)))
    return found


def labelled(runs: Sequence[Lesson]) -> Lesson:
    """Join the labelled windows of all the runs."""
    kept = [[part[run.labels != ""] for part in run] for run in runs]
    if len({label for _, labels, _ in kept for label in labels}) < 2:
        raise InputError("there is too little to learn from; label some seconds of two activities at least")
    return Lesson(*map(np.concatenate, zip(*kept, strict=True)))


def windows_of(hops: Floats, before: Floats) -> Floats:
    """Join each hop to the one before it; the result is shaped (window, sample, column)."""
    return np.concatenate([np.concatenate([before[None], hops[:-1]]), hops], axis=1)


def is_whole(windows: Floats) -> NDArray[np.bool_]:
    """Say of each window whether it has all its columns throughout."""
    return np.asarray(np.isfinite(windows).all(axis=(1, 2)))


def columns_of(sensors: Sequence[str], device: str) -> NDArray[np.bool_]:
    """Mark the columns of one device."""
    return np.repeat([device_of(sensor) == device for sensor in sensors], 3)


def means(windows: Floats) -> Floats:
    """Describe how each window is turned."""
    found: Floats = windows.mean(axis=1)
    return found


def spreads(windows: Floats) -> Floats:
    """Describe how much each window moves. Variances span decades, so this takes logarithms."""
    found: Floats = np.log(windows.std(axis=1) + _NOISE)
    return found


def moments(windows: Floats) -> Floats:
    """Describe each window by its means, its spreads and the correlation of each pair of columns."""
    scaled = (windows - means(windows)[:, None]) / np.exp(spreads(windows))[:, None]
    first, second = np.triu_indices(windows.shape[2], 1)
    correlations = (scaled[..., first] * scaled[..., second]).mean(axis=1)
    return np.hstack([means(windows), spreads(windows), correlations])


def moments_width(columns: int) -> int:
    """Return how many numbers `moments` gives."""
    return 2 * columns + columns * (columns - 1) // 2


def fit(described: Floats, targets: Integers, classes: int) -> Committee:
    """Train a network on rows that are spread evenly over those given."""
    rows = np.linspace(0, len(targets) - 1, min(len(targets), _MOST_EXAMPLES)).astype(int)
    return Committee.train(described[rows], targets[rows], classes)


def named(name: str, arrays: Arrays) -> Arrays:
    """Put a part's name on its arrays, so that one file can hold several parts."""
    return {f"{name}.{key}": array for key, array in arrays.items()}


def part(name: str, arrays: Arrays) -> Arrays:
    """Undo `named`."""
    return {key.removeprefix(f"{name}."): each for key, each in arrays.items() if key.startswith(f"{name}.")}


def places_in(names: NDArray[np.str_], known: Sequence[str]) -> Integers:
    """Return the place of each name among those known, or -1."""
    places = {name: place for place, name in enumerate(known)}
    return np.array([places.get(name, -1) for name in names.tolist()], dtype=np.intp)


def counted(shape: tuple[int, ...], *places: Integers) -> Floats:
    """Count how often each combination of places occurs. One with a -1 in it is left out.

    >>> counted((2, 2), np.array([0, 0, -1]), np.array([1, 1, 0])).tolist()
    [[0.0, 2.0], [0.0, 0.0]]
    """
    counts, stacked = np.zeros(shape), np.array(places, dtype=np.intp)
    np.add.at(counts, tuple(stacked[:, (stacked >= 0).all(axis=0)]), 1)
    return counts


class WindowStream(ABC):
    """A `Stream` that takes one window at a time."""

    def __init__(self, labels: int) -> None:
        self._width = labels
        self._before: Floats | None = None

    @abstractmethod
    def follow(self, windows: Floats) -> Iterator[Floats]:
        """Take windows, and yield each row as it is settled."""

    @abstractmethod
    def unsettled(self) -> Sequence[Floats]:
        """Return the present best guess at the other rows."""

    @abstractmethod
    def interrupt(self) -> None:
        """Drop the unsettled rows, and allow for a gap before the next window."""

    def push(self, hops: Floats) -> Floats:
        """Take hops, and return the rows that are now settled."""
        windows = windows_of(hops, hops[0] if self._before is None else self._before)
        self._before = hops[-1]
        return np.reshape([*self.follow(windows)], (-1, self._width))

    def provisional(self) -> Floats:
        """Return the best guess for the hops after those."""
        return np.reshape(self.unsettled(), (-1, self._width))

    def pause(self) -> Floats:
        """Settle every remaining hop."""
        rows, self._before = self.provisional(), None
        self.interrupt()
        return rows


class LaggedStream(WindowStream):
    """Filters a hidden Markov model forward, and revises each hop in the light of the next `lag`.

    `outputs` maps states (rows) to labels (columns).
    """

    def __init__(self, start: Floats, transitions: Floats, outputs: Floats, lag: int) -> None:
        super().__init__(outputs.shape[1])
        self._belief = self._start = start
        self._transitions = transitions
        self._outputs = outputs
        self._lag = lag
        self._beliefs: list[Floats] = []
        self._observed: list[bool] = []

    @abstractmethod
    def likelihoods(self, windows: Floats) -> Floats:
        """Return a row over the states for each window. One with NaN in it makes its hop ignorance."""

    def follow(self, windows: Floats) -> Iterator[Floats]:
        for likelihood in self.likelihoods(windows):
            self._observed.append(observed := not np.isnan(likelihood).any())
            evidence = likelihood if observed else np.ones_like(likelihood)
            self._belief = hmm.filter_step(self._belief, self._transitions, evidence)
            self._beliefs.append(self._belief)
            if len(self._beliefs) > self._lag:
                yield self.unsettled()[0]
                del self._beliefs[0], self._observed[0]

    def unsettled(self) -> Sequence[Floats]:
        if not self._beliefs:
            return []
        rows = hmm.smooth_filtered(np.array(self._beliefs), self._transitions) @ self._outputs
        return list(rows * np.array(self._observed)[:, None])

    def interrupt(self) -> None:
        # The posture is likely to have outlasted a gap, but must not overrule what is seen afterwards.
        self._belief, self._beliefs, self._observed = (self._belief + self._start) / 2, [], []
