"""The `short-viterbi` method: one accelerometer on the thigh, always worn the same way.

Two networks say whether the thigh moves and, if not, whether it is level. That cannot tell sitting from
lying, or one movement from another. A hidden Markov model, which steps once for each run of equal
symbols, does so by their order. It assumes a pause between any two movements.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hearthwise.core.hmm import DiscreteHMM, Floats, normalised, viterbi
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.archive import Arrays, stored_odds
from hearthwise.recognisers.wearable.body import windows as win
from hearthwise.recognisers.wearable.body.short_viterbi import (
    HORIZONTAL,
    MOVING,
    SYMBOLS,
    VERTICAL,
    ShortViterbi,
    expected_symbol,
    untrained,
)
from hearthwise.recognisers.wearable.learners.committee import Committee
from hearthwise.recognisers.wearable.method import Stream, labels_of
from hearthwise.recognisers.wearable.postures import features
from hearthwise.recognisers.wearable.signals.samples import ACCELEROMETER, Integers, Recording

LONGEST_WAIT = 60  # hops after which a label is settled, although a later symbol might still revise it
# The latest run is only a guess. But a movement that has gone on for long is no change of posture.
# Until the wearer has once stood, the order says nothing: sitting and lying fit it equally well.
_REVISED, _YOUNG, _OLD, _ADRIFT = _STAGES = range(4)
_OLD_AFTER = 10  # hops
_PRIOR = 2.0  # how many runs the transition diagram counts for, beside those of the recordings


@dataclass(frozen=True, eq=False)
class Gates:
    """The two networks."""

    level: Committee
    moving: Committee

    def symbols(self, windows: Floats) -> Integers:
        """Return the symbol of each window."""
        upright = self.level.probabilities(win.means(windows)).argmax(axis=1)
        moves = self.moving.probabilities(win.spreads(windows)).argmax(axis=1)
        return np.where(moves, MOVING, np.where(upright, VERTICAL, HORIZONTAL))


@dataclass(frozen=True, eq=False)
class OneSensor:
    """A `Classifier`."""

    labels: tuple[str, ...]
    gates: Gates
    model: DiscreteHMM
    confusion: Floats
    meaning: Floats
    """For each of `_STAGES` and each decoded state, how often each label was really so in training."""
    rate = features.RATE
    sensors = ACCELEROMETER

    def stream(self, up: Floats | None) -> Stream:
        """Start a stream. It has no use for `up`."""
        return _OneSensorStream(self)

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        return {
            **win.named("level", self.gates.level.arrays()),
            **win.named("moving", self.gates.moving.arrays()),
            "transitions": self.model.transitions,
            "emissions": self.model.emissions,
            "confusion": self.confusion,
            "meaning": self.meaning,
        }

    @classmethod
    def restore(cls, labels: tuple[str, ...], arrays: Arrays) -> OneSensor:
        """Rebuild a stored classifier."""
        count = len(labels)
        gates = Gates(*(Committee.sized(win.part(name, arrays), 3, 2) for name in ("level", "moving")))
        moves, confusion = (stored_odds(arrays, name, count, count) for name in ("transitions", "confusion"))
        meaning = stored_odds(arrays, "meaning", len(_STAGES), count, count)
        emissions = stored_odds(arrays, "emissions", count, len(SYMBOLS))
        return cls(
            labels, gates, DiscreteHMM(normalised(np.ones(count)), moves, emissions), confusion, meaning
        )

    @classmethod
    def train(cls, recordings: Sequence[Recording]) -> OneSensor:
        """Learn from recordings, in which the order of activities should be a natural one."""
        labels, runs = labels_of(recordings), win.lessons(recordings)
        gates, square = _train_gates(win.labelled(runs)), (len(labels), len(labels))
        sequences = [_Sequence(gates, run, labels) for run in runs]
        prior, sure = untrained(labels)
        moves = sum(win.counted(square, each.states[:-1], each.states[1:]) for each in sequences)
        emitted = sum(win.counted(prior.emissions.shape, each.states, each.symbols) for each in sequences)
        model = DiscreteHMM(
            prior.start,
            normalised(moves + _PRIOR * prior.transitions),
            normalised(emitted + _PRIOR * prior.emissions),
        )
        confused = sum(win.counted(square, each.states, each.decoded_whole(model)) for each in sequences)
        confusion = normalised(confused + _PRIOR * sure)
        meant = sum(each.meanings(model, confusion) for each in sequences)
        return cls(labels, gates, model, confusion, normalised(meant + _PRIOR * sure))


def _train_gates(lesson: win.Lesson) -> Gates:
    expected = np.array([*map(expected_symbol, lesson.labels.tolist())])
    if set(expected) != set(SYMBOLS):
        raise InputError("the method short-viterbi needs Standing, Sitting or Lying, and some movement")
    still = expected != MOVING
    level = win.fit(win.means(lesson.windows[still]), (expected[still] == VERTICAL).astype(np.intp), 2)
    return Gates(level, win.fit(win.spreads(lesson.windows), (~still).astype(np.intp), 2))


class _Runs:
    """Groups symbols into runs. One that lasts a single hop is a twitch, and joins the run before it."""

    def __init__(self) -> None:
        self.symbol: int | None = None
        self.doubt: int | None = None
        """The symbol of the latest hop, if it differs and so is in no run yet."""

    def take(self, symbol: int) -> tuple[bool, int]:
        """Return whether a run begins, and how many hops join the latest run."""
        waiting = self.doubt is not None
        begins = self.symbol is None or symbol == self.doubt
        self.symbol = symbol if begins else self.symbol
        self.doubt = None if symbol == self.symbol else symbol
        return begins, waiting + (self.doubt is None)


class _Sequence:
    """A lesson as runs, each with its symbol, its length and its commonest label or -1."""

    def __init__(self, gates: Gates, lesson: win.Lesson, labels: tuple[str, ...]) -> None:
        runs, symbols, lengths = _Runs(), [], []
        for symbol in gates.symbols(lesson.windows).tolist():
            begins, hops = runs.take(symbol)
            if begins:
                symbols.append(symbol)
                lengths.append(0)
            lengths[-1] += hops
        self.symbols, self.lengths = np.array(symbols), np.array(lengths)
        self.truth = win.places_in(lesson.labels, labels)[: sum(lengths)]
        parts = (each[each >= 0] for each in np.split(self.truth, np.cumsum(lengths)[:-1]))
        self.states = np.array([np.bincount(each).argmax() if len(each) else -1 for each in parts])

    def decoded_whole(self, model: DiscreteHMM) -> Integers:
        """Decode with hindsight and a uniform start, as is needed before there is a confusion matrix."""
        return np.array(viterbi(model.start, model.transitions, model.likelihoods(self.symbols)))

    def meanings(self, model: DiscreteHMM, confusion: Floats) -> Floats:
        """Count the hops by stage, decoded state and true label."""
        decoder, shape = ShortViterbi(model, confusion), (len(_STAGES), *confusion.shape)
        guessed = np.repeat([decoder.step(each)[-1] for each in self.symbols.tolist()], self.lengths)
        revised = np.repeat(ShortViterbi(model, confusion).decode(self.symbols.tolist()), self.lengths)
        stages = np.concatenate(
            [np.where(np.arange(each) < _OLD_AFTER, _YOUNG, _OLD) for each in self.lengths]
        )
        counts = win.counted(shape, stages, guessed, self.truth)
        counts += win.counted(shape, np.full_like(stages, _REVISED), revised, self.truth)
        by_symbol = win.counted((len(SYMBOLS), len(confusion)), self.symbols.repeat(self.lengths), self.truth)
        counts[_ADRIFT] = by_symbol[model.emissions.argmax(axis=1)]
        return counts


class _OneSensorStream(win.WindowStream):
    def __init__(self, classifier: OneSensor) -> None:
        super().__init__(len(classifier.labels))
        self._classifier = classifier
        self._decoder = ShortViterbi(classifier.model, classifier.confusion)
        self._runs = _Runs()
        self._path: list[int] = []
        self._latest = -1
        """The number of the latest run, which is the last of `_path`."""
        self._age = 0
        self._has_stood = False
        self._waiting: deque[int] = deque()
        """The run of each unsettled hop."""

    def follow(self, windows: Floats) -> Iterator[Floats]:
        for symbol in self._classifier.gates.symbols(windows).tolist():
            begins, hops = self._runs.take(symbol)
            if begins:
                path = self._decoder.step(symbol)
                while self._waiting and self._waiting[0] <= self._latest + 1 - len(path):
                    yield self._row(self._waiting.popleft())
                self._path, self._latest, self._age = path, self._latest + 1, 0
                self._has_stood |= symbol == VERTICAL
            self._age += hops
            self._waiting.extend([self._latest] * hops)
            while len(self._waiting) > LONGEST_WAIT:
                yield self._row(self._waiting.popleft())

    def unsettled(self) -> Sequence[Floats]:
        return [*map(self._row, (*self._waiting, *[self._latest] * (self._runs.doubt is not None)))]

    def interrupt(self) -> None:
        # The run goes on if the thigh is as it was: only the past can say whether that is sitting or lying.
        self._waiting.clear()
        self._runs.doubt = None

    def _row(self, run: int) -> Floats:
        stage = _REVISED if run < self._latest else _YOUNG if self._age <= _OLD_AFTER else _OLD
        state = self._path[run - self._latest - 1]
        row: Floats = self._classifier.meaning[stage if self._has_stood else _ADRIFT, state]
        return row
