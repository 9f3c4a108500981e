"""Daily and weekly summaries, against the person's usual: pure functions from events to plain data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import groupby
from statistics import fmean, quantiles
from typing import Literal, TypedDict

from hearthwise.analysis.evaluation.spans import Span, length, merged, touches
from hearthwise.domain.compiled import Activity
from hearthwise.domain.events import ActivityEvent, Event, activity_events
from hearthwise.domain.time import MINUTE, SECOND, instant, local

FORMAT = 1
USUAL_DAYS = 28
"""The usual is taken from at most this many earlier days."""
FEWEST_DAYS = 5
FENCE = 1.5
"""A value is unusual this many interquartile ranges outside the quartiles (Tukey's fences)."""
SLIGHT_SHARE = 0.15
SLIGHT = {"seconds": 10 * 60.0, "times": 1.0}
"""A difference from the usual within this amount, or within that share of it, is never remarked on."""


class Topic(TypedDict):
    """Something that is summarised."""

    activity: str
    label: str
    unit: Literal["seconds", "times"]


class Figure(TypedDict):
    """How much of one topic there was in a day or, for a week, in its average day."""

    value: float | None
    complete: bool
    usual: float | None
    low: float | None
    high: float | None
    verdict: Literal["less", "usual", "more"] | None


class Row(TypedDict):
    """A day, or the week that starts on that Monday."""

    date: str
    figures: dict[str, Figure]


class Summaries(TypedDict):
    """What `summarise` returns."""

    version: int
    topics: list[Topic]
    days: list[Row]
    weeks: list[Row]


def summarise(
    events: Iterable[Event], activities: Mapping[str, Activity], zone: tzinfo, period: Span | None = None
) -> Summaries:
    """Sum up each day and week of `period`, the instants between which the home was watched.

    `activities` is `Pipeline.activities`. The period defaults to what the events span. Of each episode the
    last event counts, and one that is still going on runs to the end of the period. The result is ready
    for JSON, oldest first:

        {"version": 1,
         "topics": [{"activity": NAME, "label": TEXT, "unit": "seconds" or "times"}],
         "days":  [{"date": "2026-03-02", "figures": {NAME: FIGURE}}],
         "weeks": [{"date": its Monday, "figures": {NAME: FIGURE}}]}

    The topics are the activities with `summarisedBy` that the home's sensors can show. A FIGURE has:

    - `value`: the day's total, or the mean of the week's complete days. `None` if nothing at all was
      recognised then, since the engine may not have been running.
    - `complete`: whether the whole day, or all seven, lay in the period.
    - `usual`, `low`, `high`: the middle and the usual range of up to 28 earlier complete days. `None`
      until there are five.
    - `verdict`: "less", "usual" or "more". `None` without a usual, and for an incomplete day.
    """
    latest = {event.id: event for event in activity_events(events)}
    episodes = [event for event in latest.values() if event.type != "retracted"]
    if period is None and episodes:
        period = min(instant(e.start, zone) for e in episodes), max(instant(e.at, zone) for e in episodes)
    chosen = [each for each in activities.values() if each.care.measure and each.supported]
    chosen.sort(key=lambda activity: activity.label)
    topics = [
        Topic(
            activity=each.name, label=each.label, unit="seconds" if each.care.measure == "time" else "times"
        )
        for each in chosen
    ]
    if period is None:
        return Summaries(version=FORMAT, topics=topics, days=[], weeks=[])
    first, last = (local(each, zone).date() for each in period)
    dates = [first + timedelta(days=n) for n in range((last - first).days + 1)]
    watched = merged(_spans(episodes, zone, period[1]))
    days, weeks = {}, {}
    for activity, topic in zip(chosen, topics, strict=True):
        spans = _spans((e for e in episodes if e.is_a(activity.name)), zone, period[1])
        windows = [_window(day, activity.care.day_ends, zone) for day in dates]
        values = _totals(activity, spans, windows)
        values = [v if touches(w, watched, 0) else None for v, w in zip(values, windows, strict=True)]
        whole = [period[0] <= start and end <= period[1] for start, end in windows]
        days[activity.name], weeks[activity.name] = _compare(dates, values, whole, SLIGHT[topic["unit"]])
    mondays = sorted(set(map(_monday, dates)))
    return Summaries(version=FORMAT, topics=topics, days=_rows(dates, days), weeks=_rows(mondays, weeks))


def _spans(episodes: Iterable[ActivityEvent], zone: tzinfo, now: int) -> list[Span]:
    return [(instant(each.start, zone), instant(each.end, zone) if each.end else now) for each in episodes]


def _window(day: date, ends: int, zone: tzinfo) -> Span:
    end = datetime.combine(day, time()) + timedelta(milliseconds=ends * MINUTE)
    return instant(end - timedelta(days=1), zone), instant(end, zone)


def _totals(activity: Activity, spans: list[Span], windows: list[Span]) -> list[float | None]:
    if activity.care.measure == "time":
        timeline = merged(spans)
        return [round(length(merged(timeline, window)) / SECOND) for window in windows]
    # Episodes of it and of its subclasses that follow each other within a pause are one occasion.
    occasions = merged((start, end + activity.timing.pause) for start, end in spans)
    return [sum(low <= start < high for start, _ in occasions) for low, high in windows]


def _compare(
    dates: list[date], values: list[float | None], whole: list[bool], slight: float
) -> tuple[list[Figure], list[Figure]]:
    days, weeks = [], []
    earlier: list[float] = []
    for _, week in groupby(zip(dates, values, whole, strict=True), key=lambda each: _monday(each[0])):
        before = len(earlier)
        for _, value, complete in week:
            days.append(_figure(value, complete, earlier[-USUAL_DAYS:], slight, days=int(complete)))
            if complete and value is not None:
                earlier.append(value)
        own = earlier[before:]
        mean = round(fmean(own), 1) if own else None
        weeks.append(_figure(mean, len(own) == 7, earlier[:before][-USUAL_DAYS:], slight, days=len(own)))
    return days, weeks


def _figure(
    value: float | None, complete: bool, earlier: Sequence[float], slight: float, *, days: int
) -> Figure:
    """Compare the mean of some complete `days` with earlier ones."""
    figure = Figure(value=value, complete=complete, usual=None, low=None, high=None, verdict=None)
    if len(earlier) < FEWEST_DAYS:
        return figure
    lower, usual, upper = quantiles(earlier, method="inclusive")
    below, above = (abs(quartile - usual) + FENCE * (upper - lower) for quartile in (lower, upper))
    if days > 1:  # A mean is compared with a mean, and varies less than single days do.
        usual, below, above = fmean(earlier), below / days**0.5, above / days**0.5
    slight = max(slight / max(days, 1) ** 0.5, SLIGHT_SHARE * usual)
    low, high = max(0.0, usual - max(below, slight)), usual + max(above, slight)
    figure.update({"usual": round(usual, 1), "low": round(low, 1), "high": round(high, 1)})
    if value is not None and days:
        figure["verdict"] = "less" if value < low else "more" if value > high else "usual"
    return figure


def _monday(day: date) -> date:
    return day - timedelta(days=day.weekday())


def _rows(dates: list[date], figures: dict[str, list[Figure]]) -> list[Row]:
    return [
        Row(date=day.isoformat(), figures={name: column[n] for name, column in figures.items()})
        for n, day in enumerate(dates)
    ]
