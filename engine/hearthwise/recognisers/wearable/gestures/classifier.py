"""The `gestures` method: brief movements that someone has recorded, amid everything else that they do."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hearthwise.core.hmm import DiscreteHMM, Floats
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.archive import stored_odds
from hearthwise.recognisers.wearable.body.windows import named, part
from hearthwise.recognisers.wearable.gestures import context, spotting
from hearthwise.recognisers.wearable.gestures.frames import PER_HOP, PER_SECOND, RATE, frames_of, repetitions
from hearthwise.recognisers.wearable.gestures.shapes import Shapes
from hearthwise.recognisers.wearable.labels import HANDLING
from hearthwise.recognisers.wearable.learners.committee import Committee
from hearthwise.recognisers.wearable.learners.sliding import spans
from hearthwise.recognisers.wearable.method import Arrays, Stream, labels_of, stored_sensors
from hearthwise.recognisers.wearable.signals.samples import HOP, Recording, gridded

NO_GESTURE = "NoGesture"
_FEWEST = 3  # examples of a gesture


class Example(NamedTuple):
    """One performance of a gesture, after `pause` seconds without any."""

    gesture: int
    frames: Floats
    pause: float


@dataclass(frozen=True, eq=False)
class Gestures:
    """A `Classifier`. Its last label is `NO_GESTURE`."""

    labels: tuple[str, ...]
    sensors: tuple[str, ...]
    spotter: Committee
    shapes: Shapes
    context: DiscreteHMM | None
    rate = RATE

    def stream(self, up: Floats | None) -> Stream:
        """Start a stream. It has no use for `up`."""
        return _GestureStream(self)

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        found = {"sensors": np.array(self.sensors), **named("spotter", self.spotter.arrays())}
        if self.context:
            found |= {"order": self.context.transitions, "confusion": self.context.emissions}
        return {**found, **self.shapes.arrays()}

    @classmethod
    def restore(cls, labels: tuple[str, ...], arrays: Arrays) -> Gestures:
        """Rebuild a stored classifier."""
        if labels[-1] != NO_GESTURE:
            raise ValueError(f"its last label is not {NO_GESTURE}")
        sensors, count = stored_sensors(arrays), len(labels) - 1
        spotter = Committee.sized(part("spotter", arrays), spotting.input_width(3 * len(sensors)), 2)
        tables = (stored_odds(arrays, name, count, count) for name in ("order", "confusion"))
        order = context.context_of(*tables) if "order" in arrays else None
        return cls(labels, sensors, spotter, Shapes.restore(arrays, len(sensors), count), order)

    @classmethod
    def train(cls, recordings: Sequence[Recording], *, in_order: bool = False) -> Gestures:
        """Learn from recordings in which unlabelled time is no gesture. `in_order` learns their order too."""
        gestures = tuple(label for label in labels_of(recordings) if label not in (NO_GESTURE, HANDLING))
        examples, described, gesturing = [], [], []
        for frames, own, flags in _runs(recordings, gestures):
            examples += own
            described.append(
                spotting.surroundings(
                    np.concatenate([spotting.edge(frames[0]), frames, spotting.edge(frames[-1])])
                )
            )
            gesturing += flags
        for place, name in enumerate(gestures):
            if (count := sum(each.gesture == place for each in examples)) < _FEWEST:
                raise InputError(
                    f"{name} is performed {count} time(s); {_FEWEST} are needed, and 15 are better"
                )
        if not gestures or gesturing.count(0) < 2 * PER_SECOND:
            raise InputError(
                f"there is too little to learn from; record gestures, and some time of {NO_GESTURE}"
            )
        spotter = spotting.train(np.vstack(described), np.array(gesturing))
        order = _context(examples, len(gestures)) if in_order else None
        shapes = _shapes(examples, len(gestures))
        return cls((*gestures, NO_GESTURE), recordings[0].samples.sensors, spotter, shapes, order)


def _runs(
    recordings: Sequence[Recording], gestures: tuple[str, ...]
) -> Iterator[tuple[Floats, list[Example], list[int]]]:
    """Yield the frames of each run in which every sensor is on, its examples, and 1 for their frames."""
    for recording in recordings:
        for middles, hops in gridded(recording.samples, RATE):
            for first, last in spans(np.isfinite(hops).sum(axis=(1, 2)) == hops[0].size):
                frames = frames_of(hops[first:last])
                times = middles[first] - HOP / 2 + (np.arange(len(frames)) + 0.5) / PER_SECOND
                examples, flags, ended = [], [0] * len(frames), -np.inf
                for stretch in recording.stretches:
                    begin, finish = np.searchsorted(times, stretch[:2]).tolist()
                    for start, end in repetitions(frames[begin:finish]) if stretch.label in gestures else ():
                        own, pause = slice(begin + start, begin + end), (begin + start - ended) / PER_SECOND
                        examples.append(Example(gestures.index(stretch.label), frames[own], pause))
                        flags[own], ended = [1] * (end - start), own.stop
                yield frames, examples, flags


def _shapes(examples: Sequence[Example], count: int) -> Shapes:
    return Shapes.train([[each.frames for each in examples if each.gesture == n] for n in range(count)])


def _context(examples: Sequence[Example], count: int) -> DiscreteHMM:
    """Learn the order, and the confusion that each half of the examples shows on the other."""
    grouped = sorted(examples, key=lambda each: each.gesture)
    decisions = []
    for half in 0, 1:
        shapes = _shapes(grouped[half::2], count)
        for each in grouped[1 - half :: 2]:
            decisions.append((each.gesture, int(shapes.probabilities(each.frames)[:-1].argmax())))
    runs: list[list[int]] = []
    for each in examples:
        runs += [[]] if each.pause > context.FORGOTTEN_AFTER else []
        runs[-1].append(each.gesture)
    return context.learned(runs, decisions, count)


class _GestureStream:
    """Holds a gesture's hops back until it has ended, as only then is it known which it was."""

    def __init__(self, classifier: Gestures) -> None:
        self._classifier = classifier
        self._none = np.eye(len(classifier.labels))[-1]
        self._counters = spotting.Counters()
        self._around: Floats | None = None
        self._held: list[Floats] = []
        self._rows: list[Floats] = []  # one for each frame that is settled, until its hop is
        self._belief: Floats | None = None
        self._pause = 0.0

    def push(self, hops: Floats) -> Floats:
        return self._spot(frames_of(hops))

    def provisional(self) -> Floats:
        return np.empty((0, len(self._none)))

    def pause(self) -> Floats:
        if self._around is None:
            return self.provisional()
        rows = self._spot(spotting.edge(self._around[-1]))
        self._settle(self._counters.flush())
        self._around = self._belief = None
        return np.vstack([rows, self._hops()])

    def _spot(self, frames: Floats) -> Floats:
        frames = np.concatenate([spotting.edge(frames[0]) if self._around is None else self._around, frames])
        self._around = frames[-2 * spotting.REACH :]
        chances = self._classifier.spotter.probabilities(spotting.surroundings(frames))[:, 1]
        for frame, chance in zip(frames[spotting.REACH :], chances.tolist(), strict=False):
            self._held.append(frame)
            self._settle(self._counters.step(chance > 0.5))
        return self._hops()

    def _settle(self, groups: Iterable[tuple[int, bool]]) -> None:
        for length, spotted in groups:
            frames, self._held = np.array(self._held[:length]), self._held[length:]
            self._pause += length / PER_SECOND * (not spotted)
            if np.isnan(frames).any():  # A sensor is absent.
                self._rows += [0 * self._none] * length
            else:
                self._rows += [self._recognise(frames) if spotted else self._none] * length

    def _recognise(self, frames: Floats) -> Floats:
        row, order = self._classifier.shapes.probabilities(frames), self._classifier.context
        if order and row.argmax() < len(row) - 1:
            before = self._belief if self._pause <= context.FORGOTTEN_AFTER else None
            self._belief, self._pause = context.corrected(order, before, int(row.argmax())), 0.0
            row[:-1] = self._belief * (1 - row[-1])
        return row

    def _hops(self) -> Floats:
        """Answer for each complete hop with the frame at its middle."""
        done = len(self._rows) // PER_HOP * PER_HOP
        rows, self._rows = self._rows[PER_HOP // 2 : done : PER_HOP], self._rows[done:]
        return np.reshape(rows, (-1, len(self._none)))
