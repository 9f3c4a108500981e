"""A daily figure: the hours that it covers, its value on a day, whether that can be judged, and its words."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta, tzinfo
from functools import lru_cache
from typing import Final

from hearthwise.domain.compiled import Activity, DailyFigure
from hearthwise.domain.time import HOUR, MINUTE, SECOND, instant
from hearthwise.domain.wording import roughly

WHOLE: Final = "."
UNWATCHED: Final = "u"
SUSPENDED: Final = "s"
"""The marks of a day: it can be judged; part of it was not watched; the person was away, or in company."""
LONG_SUSPENSION: Final = 20 * HOUR
"""An episode this long suspends the routine on the days of its start and its end too."""

Span = tuple[int, int]
Timelines = Mapping[str, Sequence[Span]]
"""The episodes of each activity, with those of its subclasses."""
Suspensions = list[tuple[float, Sequence[Span]]]
"""For each activity that suspends the routine: the share of the hours that it must fill, and its episodes."""


def figures_of(activities: Mapping[str, Activity]) -> list[DailyFigure]:
    """Return the figures of the activities that the home can show, and those that a rule brings."""
    own = [
        DailyFigure(
            name=each.name,
            label=each.label,
            measure=each.care.measure,
            hours=(each.care.day_ends - 24 * 60, each.care.day_ends),
            once_in=each.timing.pause,
            interrupted_by=each.care.interrupted_by,
            watch=each.care.watch,
        )
        for each in activities.values()
        if each.care.measure and each.supported
    ]
    brought = [figure for each in activities.values() for figure in each.care.figures]
    return sorted([*own, *brought], key=lambda figure: figure.label)


def window_of(figure: DailyFigure, day: int, zone: tzinfo) -> Span:
    """Return the time that counts for the day with this ordinal."""
    return _window(figure.hours[0], figure.hours[1], day, zone)


@lru_cache(256)
def _window(start: int, end: int, day: int, zone: tzinfo) -> Span:
    midnight = datetime.fromordinal(day)
    return instant(midnight + timedelta(minutes=start), zone), instant(
        midnight + timedelta(minutes=end), zone
    )


def total_of(figure: DailyFigure, timelines: Timelines, window: Span) -> int:
    """Return an activity's seconds, less those of what interrupts it, or the number of its occasions."""
    own = timelines.get(figure.name, ())
    if figure.measure == "count":
        # Episodes of it and of its subclasses that follow each other within a pause are one occasion.
        occasions = _joined([(start, end + figure.once_in) for start, end in own])
        return len([start for start, _ in occasions if window[0] <= start < window[1]])
    breaks = [span for name in figure.interrupted_by for span in timelines.get(name, ())]
    return round((covered([*own, *breaks], window) - covered(breaks, window)) / SECOND)


def total_of_signs(figure: DailyFigure, signs: Sequence[int], window: Span) -> int:
    """Return the number of signs, the seconds that they stand for, or the seconds until the first."""
    within = [time for time in signs if window[0] <= time < window[1]]
    if figure.measure == "first":
        return ((within[0] if within else window[1]) - window[0]) // SECOND
    return len(within) * (1 if figure.measure == "count" else figure.once_in // SECOND)


def mark_of(
    figure: DailyFigure, value: int, window: Span, gaps: Iterable[Span], suspensions: Suspensions
) -> str:
    """Say whether a day can be judged, given when nothing was known and when the routine was suspended."""
    slight = min(HOUR, (window[1] - window[0]) // 10)
    if figure.measure == "first":  # What came after the first sign cannot change it.
        window = window[0], window[0] + value * SECOND
    if covered(gaps, window) > slight:
        return UNWATCHED
    for share, spans in suspensions:
        long = [(start, end) for start, end in spans if end - start >= LONG_SUSPENSION]
        if covered(spans, window) > share * (window[1] - window[0]) or covered(long, window) > slight:
            return SUSPENDED
    return WHOLE


def covered(spans: Iterable[Span], window: Span) -> int:
    """Return how much of a window the spans cover.

    >>> covered([(0, 4), (2, 6), (8, 20)], (1, 10))
    7
    """
    low, high = window
    within = [(max(start, low), min(end, high)) for start, end in spans if start < high and end > low]
    return sum([end - start for start, end in _joined(within)])


def amount_in_words(figure: DailyFigure, value: float) -> str:
    """Write a value, such as "twice", "8 h 30 min" or "07:45"."""
    if figure.measure == "first":
        minute = (figure.hours[0] + round(value / 60)) % (24 * 60)
        beyond = " or later" if minute == figure.hours[1] % (24 * 60) else ""
        return f"{minute // 60:02}:{minute % 60:02}{beyond}"
    if figure.measure == "time":
        return roughly(round(value / 60) * MINUTE) if value >= 30 else "none"
    count = f"{round(value, 1):g}"
    return {"0": "none", "1": "once", "2": "twice"}.get(count, f"{count} times")


def change_in_words(figure: DailyFigure, since: int, usual: float, value: float) -> str:
    """Say what has changed, to what, since the day with this ordinal, and from what."""
    amount, first = amount_in_words(figure, value), date.fromordinal(since)
    if amount == "none":
        what = f"{figure.label}: none"
    elif figure.watch.wording:
        what = figure.watch.wording.replace("{amount}", amount)
    else:
        what = f"{figure.label}: {amount}{'' if figure.measure == 'first' else ' a day'}"
    when = f"{first.strftime('%A')} {first.day} {first.strftime('%B')}"
    return f"{what[:1].upper()}{what[1:]} since {when}; usually {amount_in_words(figure, usual)}"


def _joined(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined
