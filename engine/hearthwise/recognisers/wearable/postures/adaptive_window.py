"""The adaptive sliding window and transition diagram of Noor (2017, chapters 3 and 4), and its baseline.

Three decision trees look at 3 s windows that overlap by half: is this a change of posture, which steady
activity is it, which change. The window of a change grows while its class stays the same and that
class's density rises. A pair of windows that the diagram forbids is classified again, by density.
The features follow the device's axes, so it must be worn as in training.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable.labels import CHANGES, may_follow
from hearthwise.recognisers.wearable.learners.tree import Densities, Tree, relief
from hearthwise.recognisers.wearable.method import Arrays, Stream
from hearthwise.recognisers.wearable.postures.features import unit
from hearthwise.recognisers.wearable.signals.samples import ACCELEROMETER, HOP, Recording, gridded

_RATE = 50
_WINDOW, _STEP = 6, 3  # hops; a window moves on, and grows, by half its first length
_MOST_GROWTHS = 4
_NEW_SHARE = 1 / (1 + _RATE / (2 * math.pi * 0.5))  # of a sample in gravity: a low-pass at 0.5 Hz
_SIGNALS = 13
_FEATURES = 12 * _SIGNALS
_SELECTED, _SELECTED_FOR_DENSITY = 60, 25
_TREES = ("detector", "steady", "change")


def signals(hops: Floats, gravity: Floats | None) -> tuple[Floats, Floats]:
    """Return the 13 signals, shaped (hop, sample, signal), and the gravity to go on from."""
    from scipy.signal import lfilter

    raw = hops.reshape(-1, 3)
    kept = (1 - _NEW_SHARE) * (hops[0].mean(axis=0) if gravity is None else gravity)
    smooth = lfilter([_NEW_SHARE], [1, _NEW_SHARE - 1], raw, axis=0, zi=kept[None])[0]
    columns = [np.arccos(unit(smooth)[:, 0].clip(-1, 1))]
    for axes in raw, raw - smooth:
        columns += [*axes.T, *(np.linalg.norm(part, axis=1) for part in (axes[:, :2], axes[:, 1:], axes))]
    return np.column_stack(columns).reshape(*hops.shape[:2], _SIGNALS), smooth[-1]


def describe(window: Floats) -> Floats:
    """Return the features of each signal. The thesis has a 13th, a sum of deviations that is always 0."""
    samples = window.reshape(-1, _SIGNALS)
    mean = samples.mean(axis=0)
    centred = samples - mean
    squares = centred * centred
    spread = np.sqrt(squares.mean(axis=0))
    time = (np.arange(len(samples)) - (len(samples) - 1) / 2) / _RATE
    slope = time @ centred / (time @ time)
    parts = window.mean(axis=1)
    return np.concatenate(
        [
            mean,
            spread,
            (squares * centred).mean(axis=0) / (spread**3 + 1e-12),
            np.abs(samples).mean(axis=0),
            slope,
            np.abs(slope),
            spread**2 + mean**2,  # spectral energy, by Parseval's theorem
            parts[-1] - parts[0],
            np.abs(np.diff(parts, axis=0)).sum(axis=0),
            np.abs(parts - mean).sum(axis=0),
            samples.max(axis=0),
            samples.min(axis=0),
        ]
    )


@dataclass(frozen=True, eq=False)
class AdaptiveWindow:
    """A `Classifier`. The labels of `labels.CHANGES` are changes, and all others are steady."""

    labels: tuple[str, ...]
    detector: Tree
    steady: Tree
    change: Tree
    densities: Densities
    rate = _RATE
    sensors = ACCELEROMETER
    most_growths: ClassVar[int] = _MOST_GROWTHS
    uses_diagram: ClassVar[bool] = True

    def stream(self, up: Floats | None) -> Stream:
        """Start a stream. It has no use for `up`."""
        return _WindowStream(self)

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        return {**{name: getattr(self, name).nodes for name in _TREES}, **self.densities.arrays()}

    @classmethod
    def restore(cls, labels: tuple[str, ...], arrays: Arrays) -> Self:
        """Rebuild a stored classifier."""
        detector, steady, change = (Tree.restore(arrays, name, _FEATURES, len(labels)) for name in _TREES)
        return cls(labels, detector, steady, change, Densities.restore(arrays, _FEATURES, len(labels)))

    @classmethod
    def train(cls, recordings: Sequence[Recording]) -> Self:
        """Learn from recordings."""
        found = [each for recording in recordings for each in _examples(recording, cls.most_growths)]
        labels = tuple(sorted({label for label, _, _ in found}))
        if len(labels) < 2:
            raise InputError(
                "there is too little to learn from; label 3 s or more of two activities at least"
            )
        targets = np.array([labels.index(label) for label, _, _ in found])
        described = np.array([row for _, row, _ in found])
        changes = np.array([label in CHANGES for label, _, _ in found])
        first_length = np.array([not grown for _, _, grown in found])
        trees, rankings = [], []
        for rows, answers in (first_length, changes.astype(np.intp)), (~changes, targets), (changes, targets):
            # With no examples of its kind, a tree is never asked; any tree will do.
            rows = rows if rows.any() else ~rows
            rankings.append(relief(described[rows], answers[rows]))
            trees.append(Tree.train(described[rows], answers[rows], rankings[-1][:_SELECTED]))
        chosen = np.unique([ranking[:_SELECTED_FOR_DENSITY] for ranking in rankings[1:]])
        detector, steady, change = trees
        return cls(labels, detector, steady, change, Densities.train(described, targets, chosen))


class FixedWindow(AdaptiveWindow):
    """The baseline: the same trees, on windows that never grow, without the diagram."""

    most_growths = 0
    uses_diagram = False


def _examples(recording: Recording, most_growths: int) -> Iterator[tuple[str, Floats, bool]]:
    """Yield the label and features of each window that is mostly one stretch, and whether it was grown."""
    for times, hops in gridded(recording.samples, _RATE):
        prepared, stretches = signals(hops, None)[0], recording.stretch_at(times)
        for start in range(0, len(hops) - _WINDOW + 1, _STEP):
            counts = np.bincount(stretches[start : start + _WINDOW] + 1)
            if not (most := int(counts.argmax())) or counts[most] < _WINDOW / 2:
                continue
            _, end, label = recording.stretches[most - 1]
            yield label, describe(prepared[start : start + _WINDOW]), False
            growths = min(round(((end - times[start]) / HOP - _WINDOW) / _STEP), most_growths)
            if label in CHANGES and growths > 0:
                yield label, describe(prepared[start : start + _WINDOW + growths * _STEP]), True


@dataclass
class _Window:
    hops: int  # how many it answers for: up to the middle of its overlap with the next
    described: Floats
    first_answer: int  # that of the trees
    answer: int


class _WindowStream:
    def __init__(self, classifier: AdaptiveWindow) -> None:
        self._classifier = classifier
        self._restart()

    def _restart(self) -> None:
        self._signals = np.empty((0, round(_RATE * HOP), _SIGNALS))
        self._gravity: Floats | None = None
        self._answered = 0  # hops at the start of `_signals` that belong to the last window
        self._before: int | None = None
        self._last: _Window | None = None

    def push(self, hops: Floats) -> Floats:
        prepared, self._gravity = signals(hops, self._gravity)
        self._signals = np.concatenate([self._signals, prepared])
        return self._rows(self._slide(ending=False))

    def provisional(self) -> Floats:
        return self._rows([self._last] if self._last else [])

    def pause(self) -> Floats:
        settled = self._slide(ending=True)
        left = len(self._signals) - self._answered
        if self._last:
            self._last.hops += left
        rows = np.vstack([self._rows(settled), self.provisional()])
        if not self._last:  # The run was shorter than a window.
            rows = np.zeros((left, len(self._classifier.labels)))
        self._restart()
        return rows

    def _slide(self, *, ending: bool) -> list[_Window]:
        """Classify every window that can be. The newest stays open to the diagram; return the others."""
        settled = []
        while len(self._signals) >= _WINDOW and (found := self._next(ending)):
            length, described, answer = found
            window = _Window(length - 1 - self._answered, described, answer, answer)
            self._signals, self._answered = self._signals[length - _STEP :], _STEP - 1
            if last := self._last:
                # Were only corrected answers compared, one missed change would overrule the trees for good.
                possible = answer == last.first_answer or self._allowed(last.answer)[answer]
                if self._classifier.uses_diagram and not possible:
                    last.answer = self._densest(last, self._before)
                    window.answer = self._densest(window, last.answer)
                settled.append(last)
                self._before = last.answer
            self._last = window
        return settled

    def _next(self, ending: bool) -> tuple[int, Floats, int] | None:
        """Return the length, features and class of the next window, unless it needs more hops to grow."""
        classifier = self._classifier
        length, described = _WINDOW, describe(self._signals[:_WINDOW])
        if not classifier.detector.decide(described):
            return length, described, classifier.steady.decide(described)
        answer = classifier.change.decide(described)
        for _ in range(classifier.most_growths):
            if len(self._signals) < length + _STEP:
                return (length, described, answer) if ending else None
            grown = describe(self._signals[: length + _STEP])
            before, after = (classifier.densities.logarithms(each)[answer] for each in (described, grown))
            if classifier.change.decide(grown) != answer or after <= before:
                break
            length, described = length + _STEP, grown
        return length, described, answer

    def _allowed(self, before: int | None) -> list[bool]:
        labels = self._classifier.labels
        return [before is None or may_follow(labels[before], label) for label in labels]

    def _densest(self, window: _Window, before: int | None) -> int:
        densities = self._classifier.densities.logarithms(window.described)
        return int(np.where(self._allowed(before), densities, -np.inf).argmax())

    def _rows(self, windows: list[_Window]) -> Floats:
        answers = [window.answer for window in windows for _ in range(window.hops)]
        return np.eye(len(self._classifier.labels))[answers]
