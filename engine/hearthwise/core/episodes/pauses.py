"""How long a break in an activity's evidence must last before it is told as a pause.

A mat is steady, and a basin's motion sensor drops between every two movements. Each break labels itself by
whether the evidence came back, so the wait comes down to where it hardly ever does.
"""

from __future__ import annotations

from typing import Final

from hearthwise.domain.baselines import Baselines, tallied
from hearthwise.domain.time import SECOND

MARKS = tuple(SECOND * each for each in (10, 20, 45, 90, 180, 360, 600, 900))
ODDS: Final = 4.0
"""The ontology's wait holds until a break has been the end so many times as often as not."""
FADING: Final = 0.98


def wait(learned: Baselines, key: str, longest: int) -> int:
    """Return how long to wait, which is `longest` at most."""
    for mark, (returned, ended) in zip(MARKS, learned.breaks.get(key, ()), strict=False):
        if mark < longest and ended > ODDS * (returned + 1):
            return mark
    return longest


def learn(learned: Baselines, key: str, length: int | None) -> None:
    """Take a break after which the evidence came back or, for `None`, one that ended the episode."""
    if length is None or length >= MARKS[0]:
        counts = [*learned.breaks.get(key, ()), *[(0.0, 0.0)] * len(MARKS)]
        learned.breaks[key] = tuple(
            tallied(each, length is not None, FADING) if length is None or mark <= length else each
            for mark, each in zip(MARKS, counts, strict=False)
        )
