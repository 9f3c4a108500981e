"""The limits by which a silence is judged, from the ontology's priors and the home's own stays."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from hearthwise.core.presence import stays
from hearthwise.core.presence.coverage import Coverage
from hearthwise.domain.baselines import Baselines
from hearthwise.domain.time import HOUR, local

ANYWHERE: Final = "#anywhere"
OUT_OR_IN: Final = "#out or in"
"""Places that no room can be called: somewhere in the home, and not even surely that."""
UNKNOWN_PRIOR: Final = 12 * HOUR
EMPTY_FURNITURE_PRIOR: Final = 4 * HOUR
"""In a room to rest in, while steady mats show that nobody is on its beds and seats."""
FLOOR: Final = 0.4
"""The least share of the prior that a limit comes down to, in a room where movement is seen."""
UNSEEN_FLOOR: Final = 0.5
"""The same where someone may rest, or move unseen."""
HIGHEST_FLOOR: Final = 4 * HOUR
HIDEAWAY_FLOOR: Final = 3 * HOUR


class Limits(NamedTuple):
    """How a silence is judged."""

    usual: int
    """The longest that has been seen there, at about that hour."""
    unusual: int
    overdue: int


def place_of(room: str, furniture: str) -> str:
    """Name a room, or the bed or seat in it that a sensor watches. No room's name has a slash."""
    return f"{room}/{furniture}" if furniture else room or ANYWHERE


def limits(
    coverage: Coverage,
    learned: Baselines,
    since: int,
    room: str,
    furniture: str = "",
    *,
    hideaways: Iterable[str] = (),
    maybe_out: bool = False,
) -> Limits:
    """Return the limits of a silence that began at `since`. With no `room`, it may be anywhere.

    `hideaways` are the other rooms that the person may be in.
    """
    hour, rooms, hideaways = local(since, coverage.home.timezone).hour, coverage.rooms, list(hideaways)
    usual = stays.longest(learned, place_of(room, furniture), hour)
    if not room:
        prior, floor, resting_in = UNKNOWN_PRIOR, float(HIGHEST_FLOOR), list(rooms)
    elif furniture:
        prior = next(s.profile.usual_silence for s in coverage.sensors[room] if s.sensor.id == furniture)
        floor, resting_in = min(prior * UNSEEN_FLOOR, HIGHEST_FLOOR), [room]
    else:
        prior, resting_in = rooms[room].usual_silence, [room, *hideaways]
        if coverage.has_empty_furniture(room):
            prior, resting_in = min(prior, EMPTY_FURNITURE_PRIOR), hideaways
        seen = coverage.senses_motion(room) and not coverage.is_restful(room)
        floor = min(prior * (FLOOR if seen else UNSEEN_FLOOR), HIGHEST_FLOOR)
        if any(s.profile.keeps_resident for s in coverage.furniture(room)):
            floor = min(floor, EMPTY_FURNITURE_PRIOR * UNSEEN_FLOOR)
        if unseen := max([coverage.unlisted_silence, *(rooms[each].usual_silence for each in hideaways)]):
            prior, floor = max(prior, unseen), max(floor, float(HIDEAWAY_FLOOR))
        for place in learned.stays:
            if place.partition("/")[0] in hideaways:
                usual = max(usual, stays.longest(learned, place, hour, near_only=True))
    if maybe_out:
        usual, floor = max(usual, stays.longest(learned, OUT_OR_IN, hour)), float(UNKNOWN_PRIOR)
    night = max((coverage.quiet_for(each, since) for each in resting_in), default=0)
    unusual = max(night, round(coverage.patience * stays.unusual_beyond(learned, usual, prior, round(floor))))
    return Limits(usual, unusual, stays.overdue_beyond(unusual))
