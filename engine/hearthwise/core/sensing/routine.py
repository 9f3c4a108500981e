"""A person's routine as a hidden Markov model (Gani 2017), filtered forward so that it needs no hindsight.

Each activity is a state. Unlike the paper's, the counts are smoothed and each field of a record is an
emission of its own, so a combination that was never seen can still be explained.
"""

from __future__ import annotations

import numpy as np

from hearthwise.core.hmm import Floats, filter_step, normalised
from hearthwise.core.sensing.records import Record
from hearthwise.domain.compiled import ROUTINE, RoutineCounts
from hearthwise.domain.readings import Opinion

NEXT = "next"
"""The field that counts which state the following record was in."""
PSEUDOCOUNT = 0.3
_HOUR_SPREAD = {-2: 0.1, -1: 0.25, 0: 0.3, 1: 0.25, 2: 0.1}
"""People keep their hours only roughly."""


class RoutineModel:
    """The probabilities that follow from the counts."""

    def __init__(self, counts: RoutineCounts) -> None:
        self.states = sorted(counts)
        seen = [sum(counts[state].get(NEXT, {}).values()) + 1.0 for state in self.states]
        self.start: list[float] = normalised(np.array(seen)).tolist()
        self.transitions = self._table(counts, NEXT, self.states)
        self._emissions: dict[tuple[str, str], Floats] = {}
        for field in sorted({field for fields in counts.values() for field in fields} - {NEXT}):
            values = sorted({value for fields in counts.values() for value in fields.get(field, ())})
            values = [str(hour) for hour in range(24)] if field == "hour" else values
            table = self._table(counts, field, values)
            if field == "hour":
                table = sum(
                    (weight * np.roll(table, shift, 1) for shift, weight in _HOUR_SPREAD.items()), 0 * table
                )
            self._emissions |= {(field, value): column for value, column in zip(values, table.T, strict=True)}

    def step(self, belief: list[float], record: Record) -> tuple[list[float], Opinion]:
        """Take a record. A value that was never seen says nothing."""
        likelihood = np.ones(len(self.states))
        for pair in record.fields.items():
            likelihood = likelihood * self._emissions.get(pair, 1.0)
        belief = filter_step(np.array(belief), self.transitions, likelihood).tolist()
        masses = dict(zip(self.states, belief, strict=True))
        return belief, Opinion(record.time, ROUTINE, masses, record.since)

    def _table(self, counts: RoutineCounts, field: str, values: list[str]) -> Floats:
        rows = [[counts[state].get(field, {}).get(value, 0) for value in values] for state in self.states]
        return normalised(np.array(rows, dtype=float) + PSEUDOCOUNT)
