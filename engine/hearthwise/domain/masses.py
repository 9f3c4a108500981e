"""Mass functions on a frame of two outcomes, true and false.

These are closed forms for the hot path. `belief.frames` says the same with pyds, and the tests compare them.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import Final, NamedTuple

from hearthwise.domain.compiled import Triple
from hearthwise.domain.home import Rule


class Mass(NamedTuple):
    """The masses on true, on false and on the whole frame. They sum to 1."""

    true: float
    false: float
    unknown: float

    @property
    def plausibility(self) -> float:
        """The mass that does not speak against true."""
        return self.true + self.unknown


UNCERTAIN = Mass(0.0, 0.0, 1.0)
INACTIVE = Mass(0.0, 1.0, 0.0)
_TOTAL_CONFLICT: Final = 1e-12


def active(reliability: float) -> Mass:
    """Discount a source that says true: what it is not trusted with becomes ignorance.

    >>> active(0.75)
    Mass(true=0.75, false=0.0, unknown=0.25)
    """
    return Mass(reliability, 0.0, 1.0 - reliability)


def propagate(mass: Mass, mapping: tuple[Triple, Triple, Triple]) -> Mass:
    """Carry a mass through an evidential mapping, whose rows are for true, false and unknown.

    >>> propagate(active(0.5), ((0.8, 0, 0.2), (0, 1, 0), (0, 0, 1)))
    Mass(true=0.4, false=0.0, unknown=0.6)
    """
    true, false, unknown = mass
    (a, b, c), (d, e, f), (g, h, i) = mapping
    return Mass(
        true * a + false * d + unknown * g,
        true * b + false * e + unknown * h,
        true * c + false * f + unknown * i,
    )


def combine(masses: Sequence[Mass], rule: Rule) -> Mass:
    """Combine independent sources. No source, or total conflict, gives ignorance.

    Dempster's rule spreads the conflict over the rest, and Yager's counts it as ignorance. Murphy's
    averages the n sources and combines n copies by Dempster's rule, so that no source has a veto.

    >>> round(combine([active(1.0), active(0.8)], "murphy").true, 2)
    0.99
    >>> combine([active(1.0), INACTIVE], "dempster") == UNCERTAIN
    True
    """
    count = len(masses)
    if count < 2:
        return masses[0] if masses else UNCERTAIN
    if rule == "murphy":
        masses = [Mass._make([sum(column) / count for column in zip(*masses, strict=True)])] * count
    true = false = unknown = 1.0
    for its_true, its_false, its_unknown in masses:
        true *= its_true + its_unknown
        false *= its_false + its_unknown
        unknown *= its_unknown
    true, false = true - unknown, false - unknown
    if rule == "yager":
        return Mass(true, false, 1.0 - true - false)
    total = true + false + unknown
    if rule != "murphy" and total < _TOTAL_CONFLICT:
        return UNCERTAIN
    return Mass(true / total, false / total, unknown / total)


def compete(own: Mass, rivals: Sequence[Mass]) -> Mass:
    """Return what is left of `own` in one frame with activities that exclude it and each other.

    >>> round(compete(active(0.9), [active(0.7)]).true, 2)
    0.73
    """
    if not rivals:
        return own
    doubts = [1.0 - mass.true for mass in (own, *rivals)]
    alone = [(1.0 - doubt) * prod(doubts[:i] + doubts[i + 1 :], start=1.0) for i, doubt in enumerate(doubts)]
    total = prod(doubts, start=1.0) + sum(alone, 0.0)
    if total < _TOTAL_CONFLICT:
        return UNCERTAIN
    scale = prod(doubts[1:], start=1.0) / total
    return Mass(own.true * scale, max(0.0, 1.0 - own.plausibility * scale), own.unknown * scale)
