"""The algorithms against enumeration of every path, on models small enough for that."""

from itertools import pairwise, product

import numpy as np
import pytest

from hearthwise.core import hmm


def paths(model, symbols):
    return {
        path: model.start[path[0]]
        * np.prod([model.transitions[move] for move in pairwise(path)])
        * np.prod(model.emissions[path, symbols])
        for path in product(range(len(model.start)), repeat=len(symbols))
    }


@pytest.mark.parametrize("seed", range(8))
def test_algorithms_agree_with_enumeration(seed):
    model = hmm.DiscreteHMM.random(3, 4, seed=seed)
    symbols = np.random.default_rng(seed).integers(4, size=5)
    every = paths(model, symbols)
    total = sum(every.values())
    given = model.start, model.transitions, model.likelihoods(symbols)
    marginals = [[sum(p for path, p in every.items() if path[t] == s) for s in range(3)] for t in range(5)]

    assert model.log_likelihood(symbols) == pytest.approx(np.log(total))
    assert every[tuple(hmm.viterbi(*given))] == pytest.approx(max(every.values()))
    assert hmm.smooth(*given) == pytest.approx(np.array(marginals) / total)


def test_an_impossible_observation():
    start, transitions, likelihoods = np.array([1.0, 0.0]), np.eye(2), np.array([[0.0, 1.0]])
    assert hmm.log_likelihood(start, transitions, likelihoods) == -np.inf
    assert hmm.filter_step(start, transitions, likelihoods[0]).tolist() == [1, 0]
    with pytest.raises(ValueError, match="no sequence"):
        hmm.viterbi(start, transitions, likelihoods)


def test_a_long_sequence_does_not_underflow():
    coin = hmm.DiscreteHMM(np.ones(1), np.ones((1, 1)), np.full((1, 2), 0.5))
    assert coin.log_likelihood([0, 1] * 2000) == pytest.approx(4000 * np.log(0.5))


def test_training_never_lowers_the_likelihood_and_finds_the_pattern():
    sequences = [[0, 1] * 10, [0, 1] * 6, []]
    model, scores = hmm.DiscreteHMM.random(2, 2), []
    for _ in range(60):
        scores.append(sum(map(model.log_likelihood, sequences)))
        model = hmm.baum_welch(model, sequences, iterations=1, pseudocount=0)
    assert np.diff(scores).min() > -1e-9
    assert scores[-1] == pytest.approx(0, abs=0.01)


def test_training_keeps_a_model_left_to_right_and_unseen_symbols_possible():
    emissions = hmm.DiscreteHMM.random(2, 3).emissions
    first = hmm.DiscreteHMM(np.array([1.0, 0.0]), np.array([[0.5, 0.5], [0.0, 1.0]]), emissions)
    model = hmm.baum_welch(first, [[0, 0, 0, 1, 1], [0, 1, 1, 1]])
    assert model.transitions[1, 0] == model.start[1] == 0
    assert model.emissions.argmax(axis=1).tolist() == [0, 1]
    assert np.isfinite(model.log_likelihood([2]))
