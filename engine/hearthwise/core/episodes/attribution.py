"""Who is doing an activity, from where each resident's tag was during its evidence."""

from __future__ import annotations

from typing import Final, NamedTuple

from hearthwise.core.matching.graph import Support
from hearthwise.core.sensing.tags import Tags
from hearthwise.domain.time import MINUTE, NEVER, SECOND

MOST_STRETCHES: Final = 64
LEAST_SHARE: Final = 0.15
"""A tag must have been beside the evidence for this share of its time. A stove needs nobody beside it."""
RADIO_LAG: Final = 5 * SECOND
OUTSIDE: Final = 0.25
"""How much it counts against a tag that it was there before and after, as a share of the evidence's time."""
TIE: Final = 0.02
TOGETHER_AFTER: Final = 30 * MINUTE
"""Those who fit equally are all named if the evidence has lasted this long, and otherwise none is."""
_WINDOWS = (MINUTE, 4 * MINUTE, 16 * MINUTE)


class Stretch(NamedTuple):
    """A time in which an episode's evidence held, and the rooms of its sensors."""

    start: int
    end: int
    rooms: frozenset[str]


def extended(
    stretches: tuple[Stretch, ...], support: Support | None, rooms: frozenset[str], now: int
) -> tuple[Stretch, ...]:
    """Return the stretches of an episode, given what supports it now."""
    is_live = support is not None and support.until == NEVER
    if stretches and (last := stretches[-1]).end == NEVER:
        if is_live and last.rooms == rooms:
            return stretches
        stretches = (*stretches[:-1], last._replace(end=now))
    if support is None or not rooms or (stretches and not is_live):
        return stretches
    return (*stretches[-MOST_STRETCHES:], Stretch(now if stretches else support.since, support.until, rooms))


def who(tags: Tags, stretches: tuple[Stretch, ...], now: int) -> tuple[str, ...]:
    """Return the tags of those who were where the evidence was.

    Of several, that is the one whose stay fits it best: there throughout, and not before or after.
    """
    spans = [
        Stretch(min(each.start + RADIO_LAG, now), min(each.end + RADIO_LAG, now + 1), each.rooms)
        for each in stretches
    ]
    total = max(1, sum([each.end - each.start for each in spans]))
    shares = {
        tag: sum([tags.time_in(tag, each.rooms, each.start, each.end) for each in spans]) / total
        for tag in sorted(tags.followed())
    }
    found = [tag for tag, share in shares.items() if share >= LEAST_SHARE]
    if len(found) < 2:
        return tuple(found)
    fits = {tag: shares[tag] - OUTSIDE * _outside(tags, tag, spans[0], spans[-1], now) for tag in found}
    best = [tag for tag in found if fits[tag] >= max(fits.values()) - TIE]
    return tuple(best) if len(best) == 1 or total >= TOGETHER_AFTER else ()


def _outside(tags: Tags, tag: str, first: Stretch, last: Stretch, now: int) -> float:
    """Return how much a tag was in the same rooms just before and just after, from 0 to 1."""
    shares = 0.0
    for window in _WINDOWS:
        until = min(now, last.end + window)
        shares += tags.time_in(tag, first.rooms, first.start - window, first.start) / window
        if until > last.end:
            shares += tags.time_in(tag, last.rooms, last.end, until) / (until - last.end)
    return shares / (2 * len(_WINDOWS))
