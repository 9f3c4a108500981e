"""Timelines: sorted lists of stretches of time that do not touch."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta, tzinfo

from hearthwise.domain.time import MINUTE, NEVER, instant, local
from hearthwise.inputs.logs.labels import Label

Span = tuple[int, int]
Timelines = dict[str, list[Span]]
SLACK = MINUTE
"""Episodes this close count as the same, since people label by the minute."""


def merged(spans: Iterable[Span], period: Span = (-NEVER, NEVER)) -> list[Span]:
    """Clip spans to a period, and join those that touch.

    >>> merged([(5, 9), (0, 3), (3, 4)], (1, 8))
    [(1, 4), (5, 8)]
    """
    joined: list[Span] = []
    for start, end in sorted(spans):
        if end >= period[0] and start <= period[1]:
            start, end = max(start, period[0]), min(end, period[1])
            if joined and start <= joined[-1][1]:
                joined[-1] = joined[-1][0], max(joined[-1][1], end)
            else:
                joined.append((start, end))
    return joined


def length(timeline: Iterable[Span]) -> int:
    """Return the time that a timeline covers."""
    return sum(end - start for start, end in timeline)


def common(one: Sequence[Span], other: Sequence[Span]) -> Iterator[Span]:
    """Yield the time that two timelines share."""
    i = j = 0
    while i < len(one) and j < len(other):
        start, end = max(one[i][0], other[j][0]), min(one[i][1], other[j][1])
        if start < end:
            yield start, end
        i, j = (i + 1, j) if one[i][1] < other[j][1] else (i, j + 1)


def matches(truth: Sequence[Span], found: Sequence[Span], slack: int = SLACK) -> Iterator[tuple[Span, Span]]:
    """Pair episodes one to one, in order, where they overlap or lie within `slack`."""
    i = j = 0
    while i < len(truth) and j < len(found):
        if found[j][1] < truth[i][0] - slack:
            j += 1
        elif found[j][0] > truth[i][1] + slack:
            i += 1
        else:
            yield truth[i], found[j]
            i, j = i + 1, j + 1


def touches(span: Span, timeline: Sequence[Span], slack: int = SLACK) -> bool:
    """Say whether any of a timeline is within `slack` of `span`."""
    place = bisect_right(timeline, (span[1] + slack, NEVER))
    return place > 0 and timeline[place - 1][1] >= span[0] - slack


def by_activity(labels: Iterable[Label]) -> Timelines:
    """Sort labels into one timeline for each activity."""
    spans: Timelines = {}
    for label in labels:
        spans.setdefault(label.activity, []).append((label.start, label.end))
    return {name: merged(spans[name]) for name in sorted(spans)}


def label_at(times: Iterable[int], truth: Timelines, otherwise: str) -> Iterator[str]:
    """Yield the activity at each time. Where several go on, it is the shortest."""
    for time in times:
        covering = []
        for name, timeline in truth.items():
            place = bisect_right(timeline, (time, NEVER))
            if place and timeline[place - 1][1] >= time:
                covering.append((length([timeline[place - 1]]), name))
        yield min(covering)[1] if covering else otherwise


def days(period: Span, zone: tzinfo) -> list[Span]:
    """Cut a period at each local midnight."""
    start, pieces = period[0], []
    while start < period[1]:
        tomorrow = local(start, zone).date() + timedelta(days=1)
        end = min(period[1], instant(datetime.combine(tomorrow, datetime.min.time()), zone))
        pieces.append((start, end))
        start = end
    return pieces
