"""Tells spotted gestures apart: each frame becomes symbols, and each gesture has hidden Markov models."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hearthwise.core.hmm import DiscreteHMM, Floats, baum_welch, normalised
from hearthwise.recognisers.wearable.body.windows import named, part
from hearthwise.recognisers.wearable.gestures.frames import strokes
from hearthwise.recognisers.wearable.learners.bank import Bank
from hearthwise.recognisers.wearable.learners.clusters import Clusters
from hearthwise.recognisers.wearable.learners.sliding import spread
from hearthwise.recognisers.wearable.method import Arrays, stored
from hearthwise.recognisers.wearable.signals.samples import Integers

_SYMBOLS = 32
_STATES = 8
_ITERATIONS = 4
_PSEUDOCOUNT = 0.1
_MOST_EXAMPLES = 40  # of a gesture
_OVERLONG = 1.5  # times the longest example: from there on, a span is taken for repeated strokes
_SHARPNESS = 8.0  # of the softmax over the mean log-likelihood of a frame


@dataclass(frozen=True, eq=False)
class Shapes:
    """For each sensor, symbols and a model per gesture. A last model, of no gesture, knows no order."""

    banks: tuple[Bank, ...]
    longest: float

    def probabilities(self, frames: Floats) -> Floats:
        """Return a probability for each gesture, and last for none. Repeated strokes have a vote each."""
        parts = strokes(frames) if len(frames) > _OVERLONG * self.longest else [(0, len(frames))]
        votes: Floats = np.mean([self._stroke(frames[start:end]) for start, end in parts], axis=0)
        return votes

    def _stroke(self, frames: Floats) -> Floats:
        pairs = zip(self.banks, _vectors(frames), strict=True)
        logs = np.mean([bank.log_likelihoods(vectors) for bank, vectors in pairs], axis=0) / len(frames)
        return normalised(np.exp(_SHARPNESS * (logs - logs.max())))

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        found = {"longest": np.array(self.longest)}
        for sensor, bank in enumerate(self.banks):
            found |= named(f"shapes{sensor}", bank.arrays())
        return found

    @classmethod
    def restore(cls, arrays: Arrays, sensors: int, gestures: int) -> Shapes:
        """Rebuild stored models."""
        banks = (Bank.restore(part(f"shapes{sensor}", arrays), gestures + 1, 9) for sensor in range(sensors))
        return cls(tuple(banks), float(stored(arrays, "longest")))

    @classmethod
    def train(cls, examples: Sequence[Sequence[Floats]]) -> Shapes:
        """Learn from the frames of some examples of each gesture."""
        some = [[_vectors(own[n]) for n in spread(np.arange(len(own)), _MOST_EXAMPLES)] for own in examples]
        banks = []
        for sensor in range(len(some[0][0])):
            everything = np.vstack([each[sensor] for own in some for each in own])
            codebook = Clusters.fit(everything, _SYMBOLS)
            models = [_fitted([codebook.nearest(each[sensor]) for each in own]) for own in some]
            flat = (
                normalised(np.ones(shape)) for shape in (_STATES, (_STATES, _STATES), (_STATES, _SYMBOLS))
            )
            banks.append(Bank(codebook, (*models, DiscreteHMM(*flat))))
        return cls(tuple(banks), max(len(each) for own in examples for each in own))


def _vectors(frames: Floats) -> list[Floats]:
    """Describe each frame, for each sensor: where it is, where it is heading, and how much it shakes."""
    parts = np.stack([frames[:, 0], np.gradient(frames[:, 0], axis=0), frames[:, 1]], axis=1)
    return [each.reshape(len(frames), 9) for each in np.split(parts, frames.shape[2] // 3, axis=2)]


def _fitted(sequences: Sequence[Integers]) -> DiscreteHMM:
    """Start from states that share each example evenly. They form a ring, so a gesture may be repeated."""
    counts = np.full((_STATES, _SYMBOLS), _PSEUDOCOUNT)
    for symbols in sequences:
        np.add.at(counts, (np.arange(len(symbols)) * _STATES // len(symbols), symbols), 1)
    ring = sum(odds * np.roll(np.eye(_STATES), step, axis=1) for step, odds in enumerate((0.7, 0.25, 0.05)))
    start = DiscreteHMM(
        normalised(np.eye(_STATES)[0] + 0.02), normalised(ring + np.full(_STATES, 1e-4)), normalised(counts)
    )
    return baum_welch(start, sequences, iterations=_ITERATIONS, pseudocount=_PSEUDOCOUNT)
