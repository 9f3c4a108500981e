"""Zhu's modified short-time Viterbi algorithm: decoding as symbols come, with the right to revise."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from hearthwise.core import hmm
from hearthwise.core.hmm import DiscreteHMM, Floats
from hearthwise.recognisers.wearable.labels import (
    LIE_TO_SIT,
    LYING,
    SIT_TO_LIE,
    SITTING,
    STANDING,
    may_follow,
)

MOVING, HORIZONTAL, VERTICAL = SYMBOLS = range(3)
LENGTH = 3  # symbols that are decoded together: a movement, and the rest on either side of it
_FLOOR = 1e-3
_SURE = 0.93
_SHORT_CUTS = {(STANDING, SIT_TO_LIE), (LIE_TO_SIT, STANDING)}  # in the thesis, one always sits in between


def expected_symbol(label: str) -> int:
    """Return what a thigh does during an activity."""
    return HORIZONTAL if label in (LYING, SITTING) else VERTICAL if label == STANDING else MOVING


def untrained(labels: Sequence[str]) -> tuple[DiscreteHMM, Floats]:
    """Return the model that the transition diagram implies, and a confusion matrix to go with it.

    A state lasts as long as its symbol, so it is never followed by one with the same symbol.
    """
    symbols, count = [*map(expected_symbol, labels)], len(labels)
    allowed = [[_may_follow(one, other) for other in labels] for one in labels]
    moves = hmm.normalised(np.array(allowed, dtype=float))
    tables = np.ones(count), moves + _FLOOR, np.eye(len(SYMBOLS))[symbols] + _FLOOR
    confusion = np.where(np.eye(count), _SURE, (1 - _SURE) / (count - 1))
    return DiscreteHMM(*map(hmm.normalised, tables)), confusion


def _may_follow(one: str, other: str) -> bool:
    differ = expected_symbol(one) != expected_symbol(other)
    return differ and may_follow(one, other) and (one, other) not in _SHORT_CUTS


class ShortViterbi:
    """Decodes the last few symbols anew at each one.

    All that is kept of earlier symbols is the start of the next window: the row of `confusion` for the
    state that was decoded there, so that a mistake is not taken for a certainty.
    """

    def __init__(self, model: DiscreteHMM, confusion: Floats) -> None:
        self._model = model
        self._confusion = confusion
        self._start = model.start
        self._symbols: list[int] = []

    def step(self, symbol: int) -> list[int]:
        """Take a symbol, and return the states of the window. All but the last are revisions."""
        self._symbols = [*self._symbols, symbol][-LENGTH:]
        path = hmm.viterbi(self._start, self._model.transitions, self._model.likelihoods(self._symbols))
        # A full window moves on by one symbol, and any other still starts where it did.
        self._start = self._confusion[path[1 if len(path) == LENGTH else 0]]
        return path

    def decode(self, symbols: Iterable[int]) -> list[int]:
        """Return the state of each symbol after its last revision."""
        states: list[int] = []
        for symbol in symbols:
            path = self.step(symbol)
            states[len(states) + 1 - len(path) :] = path
        return states
