"""How likely it is that silence after a passage means that everyone is out.

A silence labels itself by how it ends: at the way out, it was an outing, and indoors it was not.
"""

from __future__ import annotations

from typing import Final, Literal

from hearthwise.domain.baselines import Baselines, tallied
from hearthwise.domain.time import MINUTE

Origin = Literal["in", "out", "hall"]
"""A door was used while someone was believed in, or out; or a hall was, whose door has no sensor."""

MARKS = tuple(MINUTE * each for each in (1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 960))
"""The lengths of silence at which the belief is weighed again."""
SUREST: Final = 0.9
PRIOR_WEIGHT: Final = 4.0
MISTAKE_COSTS: Final = 1.5
"""A silence that ended indoors counts so many times, since an absence that is taken back misleads."""
OTHER_HOURS: Final = 0.25
"""The weight of passages in the other quarters of the day."""
FADING: Final = 0.98
MOST_A_DAY: Final = 6
_QUARTERS = range(4)


def prior(mark: int, half_sure: int) -> float:
    """Return the belief after the silence `MARKS[mark]`, where it is half way up at `half_sure`."""
    return SUREST * MARKS[mark] / (MARKS[mark] + half_sure)


def belief(learned: Baselines, origin: Origin, quarter: int, mark: int, half_sure: int) -> float:
    """Return the belief after the silence `MARKS[mark]`, by the prior and by how such silences have ended."""
    outings, total = PRIOR_WEIGHT * prior(mark, half_sure), PRIOR_WEIGHT
    for each in _QUARTERS:
        for out, indoors in learned.outings.get(f"{origin} {each}", ())[mark : mark + 1]:
            weight = 1.0 if each == quarter else OTHER_HOURS
            outings, total = outings + weight * out, total + weight * (out + MISTAKE_COSTS * indoors)
    return min(SUREST, outings / total)


def count(learned: Baselines) -> None:
    """Take a passage that was followed by silence."""
    learned.days["passages"] = learned.days.get("passages", 0) + 1


def are_too_many(learned: Baselines) -> bool:
    """Say whether there have been more such passages than anyone has outings."""
    return learned.days.get("passages", 0) > MOST_A_DAY * max(2, learned.days.get("count", 0) + 1)


def learn(learned: Baselines, origin: Origin, quarter: int, silence: int, *, was_outing: bool) -> None:
    """Take a silence that has ended."""
    key = f"{origin} {quarter}"
    counts = [*learned.outings.get(key, ()), *[(0.0, 0.0)] * len(MARKS)]
    learned.outings[key] = tuple(
        tallied(each, was_outing, FADING) if mark <= silence else each
        for mark, each in zip(MARKS, counts, strict=False)
    )
