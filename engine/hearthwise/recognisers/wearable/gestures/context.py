"""Corrects a gesture by those before it: a hidden Markov model whose observations are decisions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from hearthwise.core import hmm
from hearthwise.core.hmm import DiscreteHMM, Floats, normalised

FORGOTTEN_AFTER = 30.0  # seconds without a gesture, after which the order starts afresh
_FLOOR = 1e-6  # so that every run of decisions has an explanation
_PSEUDOCOUNT = 0.5  # spread over each row


def context_of(order: Floats, confusion: Floats) -> DiscreteHMM:
    """Make the model from what follows what, and from what each gesture (row) is taken for."""
    return DiscreteHMM(
        normalised(np.ones(len(order))),
        *(normalised(normalised(each) + _FLOOR) for each in (order, confusion)),
    )


def learned(runs: Iterable[Sequence[int]], decisions: Iterable[tuple[int, int]], count: int) -> DiscreteHMM:
    """Count the order in runs of true gestures, and the confusion in pairs of truth and decision."""
    order, confusion = np.full((2, count, count), _PSEUDOCOUNT / count)
    for table, pairs in (order, (pair for run in runs for pair in pairwise(run))), (confusion, decisions):
        for pair in pairs:
            table[pair] += 1
    return context_of(order, confusion)


def corrected(context: DiscreteHMM, belief: Floats | None, decision: int) -> Floats:
    """Return the belief about a gesture, given its decision and the belief about the one before, if any.

    An event cannot wait for later gestures, so this filters. `hmm.viterbi` corrects a finished run.
    """
    likelihood = context.emissions[:, decision]
    return (
        normalised(likelihood) if belief is None else hmm.filter_step(belief, context.transitions, likelihood)
    )
