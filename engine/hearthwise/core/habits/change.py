"""Whether a daily figure has moved and stayed there: a cumulative sum (Page 1954), and a slower comparison.

Figures are compared as square roots, which makes their spread nearly independent of their level. Each day
has a score, `z = (root - mean) / spread` over the usual days, and each direction has a sum,
`max(0, sum + min(z, CAP) - ALLOWANCE)`. A sum above `LIMIT` is a change, if the days since it left zero
hold a move that is long and large enough for that figure.

A day becomes usual only once both sums are back at zero. From a change on, the usual days are held as
they were, until the figure is back or a person accepts the change.
"""

from __future__ import annotations

from math import sqrt
from typing import Final, NamedTuple

from hearthwise.domain.compiled import DailyFigure

ALLOWANCE: Final = 0.9
LIMIT: Final = 3.2
CAP: Final = 2.5
"""However far off it is, one day makes no change."""
BAND: Final = 2.5
"""A single day is unusual this many spreads from the mean."""
LEAST_SPREAD: Final = 0.2
QUARTER_HOUR: Final = 900.0
"""In seconds. Times are counted in these before their root is taken."""
OFFSET: Final = 0.4
"""Added before the root is taken, which steadies small counts."""
FEWEST_DAYS: Final = 5
"""There is a usual range after so many days."""
WATCHED_AFTER: Final = 10
SETTLED_AFTER: Final = 7
"""A changed figure can change further once it has had so many days at its new level."""
USUAL_DAYS: Final = 56
REMEMBERED_DAYS: Final = 112
"""The first four weeks of these are three months old."""
SLIDE_DAYS: Final = 14
SLIDE: Final = 1.4
"""A slide is this many spreads between the latest fortnight and the earliest weeks remembered."""
OVER_AFTER: Final = 3
"""A change is over once the days nearer to the usual lead the others by so many."""
HARMLESS_DAYS: Final = 28
"""A change in a direction that is not watched has no alert to accept, and is usual after this long."""

Days = tuple[tuple[int, float], ...]
"""The ordinal of each date, and its value."""


class Change(NamedTuple):
    """A lasting move of a figure."""

    since: int
    """The ordinal of its first day."""
    direction: int
    """1 for more, and -1 for less."""


class Track(NamedTuple):
    """All that the days so far say of one figure."""

    level: Days = ()
    """The days at the present level. Unless there is a change, these are the usual days."""
    pending: Days = ()
    """The latest days, which may be the start of a change."""
    rise: tuple[float, int] = (0.0, 0)
    fall: tuple[float, int] = (0.0, 0)
    """Each sum, and for how many days, up to a fortnight, it has been above zero."""
    changes: tuple[Change, ...] = ()
    """The change that holds, and each further one in the same direction."""
    held: Days = ()
    """The usual days from before the change."""
    returning: Days = ()
    lead: int = 0
    """The days since those nearer to the usual took the lead, and by how many they have it."""
    spread: float = 0.0
    """The spread from before a change was accepted, which serves until the new level has its own."""


class Usual(NamedTuple):
    """What is usual, in the figure's own unit."""

    middle: float
    low: float
    high: float


def after_day(track: Track, figure: DailyFigure, day: int, value: float) -> Track:
    """Take a day that can be judged."""
    if not track.changes:
        return _summed(track, figure, day, value)
    first = track.changes[0]
    lead = max(0, track.lead + (-1 if is_at_changed_level(track, figure, value) else 1))
    returning = (*track.returning, (day, value)) if lead else ()
    if lead >= OVER_AFTER:
        track = Track(level=track.held, spread=track.spread)
        for each, amount in returning:
            track = _summed(track, figure, each, amount)
        return track
    days = track.returning if not lead else ()
    track = track._replace(returning=returning, lead=lead)
    for each, amount in () if lead else (*days, (day, value)):
        track = _summed(track, figure, each, amount)
    is_harmless = first.direction not in figure.watch.directions and day >= first.since + HARMLESS_DAYS
    return accepted(track, figure) if is_harmless else track


def accepted(track: Track, figure: DailyFigure) -> Track:
    """Make the changed level the usual one, even if the move has not yet lasted long enough to be told."""
    if not track.changes:
        total, length = max(track.rise, track.fall)
        if total <= LIMIT:
            return track
        return Track(level=track.pending[-length:], spread=_moments(track.level, figure)[1])
    return Track(level=(*track.level, *track.pending), spread=_moments(track.held, figure)[1])


def usual_of(track: Track, figure: DailyFigure, days: int = 1) -> Usual | None:
    """Return what is usual for a day, or for the mean of several, if enough days are known."""
    usual = (track.held or track.level)[-USUAL_DAYS:]
    if len(usual) < FEWEST_DAYS and not track.spread:
        return None
    (mean, spread), middle = _moments(usual, figure), _median(usual)
    spread = max(spread, track.spread) if len(usual) < WATCHED_AFTER else spread
    if days > 1:  # A mean is compared with a mean, and varies less than single days do.
        middle = _mean(usual)
        mean, spread = _root(middle, figure), max(spread / sqrt(days), LEAST_SPREAD / 2)
    return Usual(middle, _square(mean - BAND * spread, figure), _square(mean + BAND * spread, figure))


def is_at_changed_level(track: Track, figure: DailyFigure, value: float) -> bool:
    """Say whether a value lies on the side of a change: past half way to it, or outside the usual range."""
    if not track.changes:
        return False
    mean, spread = _moments(track.held[-USUAL_DAYS:], figure)
    direction, level = track.changes[0].direction, _moments(track.level[-USUAL_DAYS:], figure)[0]
    halfway = max(ALLOWANCE * spread / 2, min(direction * (level - mean) / 2, BAND * spread))
    return direction * (_root(value, figure) - mean) > halfway


def from_and_to(track: Track) -> tuple[float, float]:
    """Return the usual and the changed value: the medians or, where those are alike, the means."""
    before, after = track.held[-USUAL_DAYS:], (*track.level, *track.pending)[-SLIDE_DAYS:]
    if track.changes[0].direction * (_median(after) - _median(before)) >= 1:
        return _median(before), _median(after)
    return _mean(before), _mean(after)


def _summed(track: Track, figure: DailyFigure, day: int, value: float) -> Track:
    level, known = track.level, len(track.level)
    needed = SETTLED_AFTER if track.changes else 0 if track.spread else WATCHED_AFTER
    if known < needed:
        return track._replace(level=_learned(track, figure, ((day, value),)))
    mean, spread = _moments(level[-USUAL_DAYS:], figure)
    if track.spread and known < WATCHED_AFTER:
        spread = max(spread, track.spread)
    # The spread of a few days is often too small by chance.
    score = (_root(value, figure) - mean) / (spread * (1.0 + 20.0 / max(known, WATCHED_AFTER) ** 2))
    rise, fall = _added(track.rise, score), _added(track.fall, -score)
    days = (*track.pending, (day, value))
    for direction, (total, length) in ((1, rise), (-1, fall)):
        if total > LIMIT and (move := _move_in(days[-length:], level[-USUAL_DAYS:], direction, figure)):
            return _changed(track, direction, _learned(track, figure, days[:-length]), move)
    settled = len(days) - max(rise[1], fall[1])
    level = _learned(track, figure, days[:settled])
    track = track._replace(level=level, pending=days[settled:], rise=rise, fall=fall)
    return track if track.changes else _slid(track, figure)


def _added(before: tuple[float, int], score: float) -> tuple[float, int]:
    total = before[0] + min(score, CAP) - ALLOWANCE
    return (min(total, LIMIT + CAP), min(before[1] + 1, SLIDE_DAYS)) if total > 0 else (0.0, 0)


def _move_in(days: Days, before: Days, direction: int, figure: DailyFigure) -> Days:
    """Return the days from the start of a move, if it is long and large enough, and is still going on."""
    usual, watch = _mean(before), figure.watch
    half = direction * (_mean(days) - usual) / 2
    moved = [place for place, (_, value) in enumerate(days) if direction * (value - usual) >= half > 0]
    if len(moved) < watch.least_days or moved[-1] != len(days) - 1:
        return ()
    return days[moved[0] :] if direction * (_mean(days[moved[0] :]) - usual) >= watch.least_change else ()


def _slid(track: Track, figure: DailyFigure) -> Track:
    """Find a change so slow that the usual days have followed it."""
    days = (*track.level, *track.pending)
    earliest, latest = days[:-SLIDE_DAYS][: 2 * SLIDE_DAYS], days[-SLIDE_DAYS:]
    if len(earliest) < SLIDE_DAYS:
        return track
    (then, spread), (now, spread_now) = _moments(earliest, figure), _moments(latest, figure)
    direction = 1 if now > then else -1
    is_clear = abs(now - then) >= SLIDE * sqrt((spread**2 + spread_now**2) / 2)
    if is_clear and (move := _move_in(latest, earliest, direction, figure)):
        return _changed(track, direction, earliest, move)
    return track


def _changed(track: Track, direction: int, before: Days, after: Days) -> Track:
    changes = track.changes
    if not changes or changes[0].direction == direction:
        changes = (*changes, Change(after[0][0], direction))
    return Track(level=after, changes=changes, held=track.held or before, spread=track.spread)


def _learned(track: Track, figure: DailyFigure, days: Days) -> Days:
    """Add days to the level. An odd one counts as the edge of the range, so that it hardly widens that."""
    if days and not track.changes and (usual := usual_of(track, figure)):
        days = tuple([(day, min(usual.high, max(usual.low, value))) for day, value in days])
    return (*track.level, *days)[-REMEMBERED_DAYS:]


def _moments(days: Days, figure: DailyFigure) -> tuple[float, float]:
    """Return the mean and the spread of the roots."""
    roots = [_root(value, figure) for _, value in days]
    mean = sum(roots, 0.0) / len(roots)
    variance = sum([(each - mean) ** 2 for each in roots], 0.0) / max(1, len(roots) - 1)
    return mean, max(LEAST_SPREAD, sqrt(variance))


def _median(days: Days) -> float:
    values = sorted([value for _, value in days])
    return (values[len(values) // 2] + values[(len(values) - 1) // 2]) / 2


def _mean(days: Days) -> float:
    return sum([value for _, value in days], 0.0) / len(days)


def _root(value: float, figure: DailyFigure) -> float:
    return sqrt(value / (1.0 if figure.measure == "count" else QUARTER_HOUR) + OFFSET)


def _square(root: float, figure: DailyFigure) -> float:
    return max(0.0, max(0.0, root) ** 2 - OFFSET) * (1.0 if figure.measure == "count" else QUARTER_HOUR)
