"""Hidden Markov models: filtering, decoding, likelihood and training.

A model is `start` (a probability per state) and `transitions` (row: from, column: to). Observations
enter as `likelihoods`, one row per step and one column per state, so any emission model fits; a row of
ones is a missing observation. Everything is a plain probability, never a logarithm, unless the name
says so. The algorithms are those of Rabiner, "A tutorial on hidden Markov models", 1989.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
_TINY = np.finfo(np.float64).tiny  # added to a divisor, so that an impossible state gives 0 / 0 = 0


def filter_step(belief: Floats, transitions: Floats, likelihood: Floats) -> Floats:
    """Advance the belief over states by one step and one observation.

    An observation that no reachable state can explain is ignored, so a stream never gets stuck.

    >>> filter_step(np.array([1.0, 0.0]), np.array([[0.5, 0.5], [0.0, 1.0]]), np.array([0.1, 0.3]))
    array([0.25, 0.75])
    """
    return _observe(belief.dot(transitions), likelihood)


def smooth(start: Floats, transitions: Floats, likelihoods: Floats) -> Floats:
    """Return the probability of each state at each step, given all the observations.

    As in `filter_step`, an impossible observation is ignored.
    """
    beliefs = np.empty(likelihoods.shape)
    predicted = start
    for step, likelihood in enumerate(likelihoods):
        beliefs[step] = _observe(predicted, likelihood)
        predicted = beliefs[step] @ transitions
    return smooth_filtered(beliefs, transitions)


def smooth_filtered(beliefs: Floats, transitions: Floats) -> Floats:
    """Revise successive results of `filter_step` in the light of the later ones.

    Over the last few steps of a stream, this is fixed-lag smoothing.
    """
    ratios = beliefs[1:] / (beliefs[:-1].dot(transitions) + _TINY)
    for step in range(len(ratios) - 1, 0, -1):  # Each becomes the smoothed belief over the predicted one.
        ratio = ratios[step - 1]
        ratio *= transitions.dot(ratios[step])
    smoothed = beliefs.copy()
    smoothed[:-1] *= ratios.dot(transitions.T)
    return smoothed


def viterbi(start: Floats, transitions: Floats, likelihoods: Floats) -> list[int]:
    """Return the most probable sequence of states, or raise `ValueError` if none is possible.

    >>> sticky = np.array([[0.9, 0.1], [0.1, 0.9]])
    >>> viterbi(np.array([0.5, 0.5]), sticky, np.array([[0.9, 0.1], [0.4, 0.6], [0.9, 0.1]]))
    [0, 0, 0]
    """
    if not len(likelihoods):
        return []
    with np.errstate(divide="ignore"):
        log_transitions, log_likelihoods = np.log(transitions), np.log(likelihoods)
        best = np.log(start) + log_likelihoods[0]
    came_from = []
    for row in log_likelihoods[1:]:
        candidates = best[:, None] + log_transitions
        came_from.append(candidates.argmax(axis=0))
        best = candidates.max(axis=0) + row
    if np.isneginf(best.max()):
        raise ValueError("no sequence of states explains the observations")
    path = [int(best.argmax())]
    for previous in reversed(came_from):
        path.append(int(previous[path[-1]]))
    return path[::-1]


def log_likelihood(start: Floats, transitions: Floats, likelihoods: Floats) -> float:
    """Return the natural logarithm of the probability of the observations: `-inf` if it is zero."""
    return _forward(start, transitions, likelihoods)[1]


@dataclass(frozen=True, eq=False)
class DiscreteHMM:
    """A model whose observations are symbols 0, 1, …; `emissions` has a row per state."""

    start: Floats
    transitions: Floats
    emissions: Floats

    @classmethod
    def random(cls, states: int, symbols: int, *, seed: int = 0) -> DiscreteHMM:
        """Return a nearly uniform model to start `baum_welch` from."""
        draw = np.random.default_rng(seed).uniform
        shapes = (states,), (states, states), (states, symbols)
        return cls(*(normalised(draw(0.5, 1.5, shape)) for shape in shapes))

    def likelihoods(self, symbols: ArrayLike) -> Floats:
        """Return the `likelihoods` of a sequence, for the functions of this module."""
        return self.emissions.T[np.asarray(symbols, dtype=np.intp)]

    def log_likelihood(self, symbols: ArrayLike) -> float:
        """Return the natural logarithm of the probability of a sequence."""
        return log_likelihood(self.start, self.transitions, self.likelihoods(symbols))


def baum_welch(
    model: DiscreteHMM,
    sequences: Sequence[ArrayLike],
    *,
    iterations: int = 50,
    tolerance: float = 1e-4,
    pseudocount: float = 1e-3,
) -> DiscreteHMM:
    """Fit a model to sequences of symbols by expectation maximisation, starting from `model`.

    It stops when the total log-likelihood gains less than `tolerance`. `pseudocount` keeps an unseen
    symbol or move from becoming impossible. Zeros in `model` stay zero, so a left-to-right model
    remains one. Raises `ValueError` if those zeros make a sequence impossible.
    """
    observed = [array for each in sequences if len(array := np.asarray(each, dtype=np.intp))]
    previous = -np.inf
    for _ in range(iterations):
        starts, moves, emitted = (
            np.where(table > 0, float(pseudocount), 0.0)
            for table in (model.start, model.transitions, model.emissions)
        )
        total = 0.0
        for symbols in observed:
            beliefs, score = _forward(model.start, model.transitions, model.likelihoods(symbols))
            if np.isneginf(score):
                raise ValueError("the starting model gives a sequence no probability")
            total += score
            smoothed = smooth_filtered(beliefs, model.transitions)
            predicted = beliefs[:-1] @ model.transitions + _TINY
            starts += smoothed[0]
            moves += model.transitions * (beliefs[:-1].T @ (smoothed[1:] / predicted))
            np.add.at(emitted.T, symbols, smoothed)
        model = DiscreteHMM(normalised(starts), normalised(moves), normalised(emitted))
        if total - previous < tolerance:
            break
        previous = total
    return model


def normalised(counts: Floats) -> Floats:
    """Scale each row to sum to one. A row of zeros becomes uniform.

    >>> normalised(np.array([[1.0, 3.0], [0.0, 0.0]])).tolist()
    [[0.25, 0.75], [0.5, 0.5]]
    """
    filled = np.where(counts.sum(axis=-1, keepdims=True) > 0, counts, 1.0)
    rows: Floats = filled / filled.sum(axis=-1, keepdims=True)
    return rows


def _observe(predicted: Floats, likelihood: Floats) -> Floats:
    total = float(predicted.dot(likelihood))
    return predicted * likelihood / total if total > 0 else predicted


def _forward(start: Floats, transitions: Floats, likelihoods: Floats) -> tuple[Floats, float]:
    """Return the filtered beliefs and the log-likelihood, rescaling at each step against underflow."""
    beliefs = np.zeros(likelihoods.shape)
    predicted, score = start, 0.0
    for step, likelihood in enumerate(likelihoods):
        joint = predicted * likelihood
        total = float(joint.sum())
        if total <= 0:
            return beliefs, -np.inf
        beliefs[step] = joint / total
        score += float(np.log(total))
        predicted = beliefs[step] @ transitions
    return beliefs, score
