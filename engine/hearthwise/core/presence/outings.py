"""How likely it is that silence after a passage means that everyone is out.

A silence labels itself by how it ends: at the way out, it was an outing, and indoors it was not.
"""

from __future__ import annotations

from typing import Final, Literal, NamedTuple

from hearthwise.core.presence.coverage import Coverage
from hearthwise.domain.baselines import tallied
from hearthwise.domain.masses import Mass, active, combine
from hearthwise.domain.time import HOUR, MINUTE, SECOND, local

Origin = Literal["in", "out", "company", "hall"]
"""A door was used while someone was in, or out, or had a visitor; or a hall was, whose door has no sensor."""

MARKS = tuple(MINUTE * each for each in (1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 960))
"""The lengths of silence at which the belief is weighed again."""
HALF_SURE = {
    "complete": 15 * SECOND, "sparse": MINUTE, "pets": 150 * SECOND, "blind": 30 * MINUTE,
    "blind at night": 4 * HOUR,
}  # fmt: skip
"""Before anything is learned, the silence after a door at which an outing is half as likely as it gets."""
SLOWER_UNLESS_IN: Final = 8
SUREST: Final = 0.9
LEFT_TOGETHER: Final = 0.5
"""How likely it gets when a visitor was in, until the home's own record says more."""
PRIOR_WEIGHT: Final = 4.0
MISTAKE_COSTS: Final = 1.5
"""A silence that ended indoors counts so many times, since an absence that is taken back misleads."""
OTHER_HOURS: Final = 0.25
"""The weight of passages in the other quarters of the day."""
FADING: Final = 0.98
MOST_A_DAY: Final = 6
"""Nobody has more outings than this."""


class Passage(NamedTuple):
    """A use of the way out."""

    time: int
    sensor: str
    origin: Origin
    quiet: int
    """Since when nothing at all has stirred."""
    mark: int = 0
    """How many of `MARKS` the silence has passed."""
    unwatched: bool = False
    """Whether the home has since gone unheard for so long that anyone may have come back."""
    inward: bool = False
    """Whether nobody was seen on the way to the door, so that it was probably opened from outside."""
    glimpsed: str = ""
    """The sensor that saw something move in the doorway of the empty home."""
    company_before: float = 0.0
    company_after: float = 0.0
    """The mass on company before it, and after it if someone is then seen indoors."""


def chance(coverage: Coverage, passage: Passage, mark: int) -> float:
    """Return the mass on "out" after the silence `MARKS[mark]`, by a prior and by how such silences ended."""
    quarter, origin, is_blind = _quarter(coverage, passage), passage.origin, _is_blind(coverage, passage)
    if is_blind:
        half_sure = HALF_SURE["blind" if quarter else "blind at night"]
    else:
        kind = "pets" if coverage.home.pets else "sparse" if coverage.unwatched else "complete"
        half_sure = HALF_SURE[kind] * (1 if origin == "in" else SLOWER_UNLESS_IN)
    prior = (LEFT_TOGETHER if origin == "company" else SUREST) * MARKS[mark] / (MARKS[mark] + half_sure)
    outings, total = PRIOR_WEIGHT * prior, PRIOR_WEIGHT
    for each in range(0 if is_blind else 4):
        for out, indoors in coverage.learned.outings.get(f"{origin} {each}", ())[mark : mark + 1]:
            weight = 1.0 if each == quarter else OTHER_HOURS
            outings, total = outings + weight * out, total + weight * (out + MISTAKE_COSTS * indoors)
    belief = min(SUREST, outings / total)
    return combine([Mass(0.0, belief, 1.0 - belief), active(coverage.left_on())], "dempster").false


def learn(coverage: Coverage, passage: Passage, now: int, *, was_outing: bool) -> None:
    """Take the end of the silence after a passage."""
    learned = coverage.learned
    if passage.mark and not passage.unwatched:
        learned.days["passages"] = learned.days.get("passages", 0) + 1
        if not _is_blind(coverage, passage):
            key = f"{passage.origin} {_quarter(coverage, passage)}"
            counts = [*learned.outings.get(key, ()), *[(0.0, 0.0)] * len(MARKS)]
            learned.outings[key] = tuple(
                tallied(each, was_outing, FADING) if mark <= now - passage.quiet else each
                for mark, each in zip(MARKS, counts, strict=False)
            )


def _is_blind(coverage: Coverage, passage: Passage) -> bool:
    """Say whether silence from door to door says little, as in one room of a shared flat."""
    days = coverage.learned.days
    too_many = days.get("passages", 0) > MOST_A_DAY * max(2, days.get("count", 0) + 1)
    is_shared = too_many and any(coverage.rooms[room].rest for room in coverage.halls)
    return passage.unwatched or is_shared or coverage.is_blind()


def _quarter(coverage: Coverage, passage: Passage) -> int:
    """The night, from 23:00 to 05:00, is 0."""
    return (local(passage.quiet, coverage.home.timezone).hour + 1) % 24 // 6
