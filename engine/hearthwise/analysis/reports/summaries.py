"""Daily and weekly summaries, against the person's usual: pure functions from events to plain data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, tzinfo
from itertools import groupby
from statistics import fmean
from typing import Literal, NamedTuple, TypedDict

from hearthwise.analysis.evaluation.spans import Span, merged, touches
from hearthwise.core.habits import change
from hearthwise.core.habits import figures as daily
from hearthwise.core.habits.change import Track
from hearthwise.core.habits.figures import SUSPENDED, UNWATCHED, Timelines, window_of
from hearthwise.core.habits.ledger import Ledger, blank_ledger, followed, gaps_of, next_day, series_of
from hearthwise.core.habits.recorder import Recorder
from hearthwise.domain.compiled import Activity, DailyFigure
from hearthwise.domain.events import ActivityEvent, Event, activity_events
from hearthwise.domain.time import instant, local

FORMAT = 1
Unit = Literal["seconds", "times", "clock"]
_UNITS: dict[str, Unit] = {"time": "seconds", "count": "times", "first": "clock"}


class LastingChange(TypedDict):
    """A change that holds at the end of the period."""

    since: str
    value: float
    usual: float
    watched: bool
    text: str


class Topic(TypedDict):
    """Something that is summarised."""

    activity: str
    label: str
    unit: Unit
    hours: list[int]
    change: LastingChange | None


class Figure(TypedDict):
    """How much of one topic there was in a day or, for a week, in its average day."""

    value: float | None
    complete: bool
    suspended: bool
    usual: float | None
    low: float | None
    high: float | None
    verdict: Literal["less", "usual", "more"] | None
    changed_since: str | None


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


class _Day(NamedTuple):
    """One figure on one day, with its track before and after."""

    ordinal: int
    value: int | None
    mark: str
    before: Track
    after: Track


def summarise(
    events: Iterable[Event],
    activities: Mapping[str, Activity],
    zone: tzinfo,
    period: Span | None = None,
    *,
    ledger: Ledger | None = None,
    outages: Sequence[Span] = (),
) -> Summaries:
    """Sum up each day and week of `period`, the instants between which the home was watched.

    `activities` is the model's, rules included. The period defaults to what the events span. Of each episode
    the last event counts, and one that is still going on runs to the end of the period. The engine's
    `ledger` adds the figures that are made of signs of life, the days before the period, the days on which a
    sensor was down, and the changes that were accepted. The result is ready for JSON, oldest first:

        {"version": 1,
         "topics": [{"activity": NAME, "label": TEXT, "unit": UNIT, "hours": [FROM, TO], "change": CHANGE}],
         "days":  [{"date": "2026-03-02", "figures": {NAME: FIGURE}}],
         "weeks": [{"date": its Monday, "figures": {NAME: FIGURE}}]}

    The unit is "seconds", "times" or "clock", which is seconds since midnight. `hours` are the minutes of the
    day that count. A CHANGE is `None` or a `LastingChange`. A FIGURE has:

    - `value`: the day's total, or the mean of the week's complete days. `None` if nothing is known.
    - `complete`: whether the whole day, or all seven, was watched.
    - `suspended`: whether it was mostly spent away or in company. Such a day is never called usual.
    - `usual`, `low`, `high`: the middle and the range of the usual days. `None` until there are five.
    - `verdict`: "less", "usual" or "more". `None` without a usual, and for an incomplete day.
    - `changed_since`: the first day of the lasting change that held by then, if any.
    """
    latest = {event.id: event for event in activity_events(events)}
    episodes = [event for event in latest.values() if event.type != "retracted"]
    if period is None and episodes:
        period = min(instant(e.start, zone) for e in episodes), max(instant(e.at, zone) for e in episodes)
    ledger = ledger or blank_ledger()
    figures = [each for each in daily.figures_of(activities) if not each.rooms or series_of(ledger, each)]
    if period is None:
        return Summaries(version=FORMAT, topics=[_topic(f, Track()) for f in figures], days=[], weeks=[])
    record = _Record(episodes, figures, activities, zone, period, ledger, outages)
    topics, days, weeks = [], {}, {}
    for figure in figures:
        own = record.days(figure)
        topics.append(_topic(figure, own[-1].after))
        days[figure.name] = {day.ordinal: _figure(figure, [day], 1) for day in own}
        by_week = groupby(own, key=lambda day: day.ordinal - date.fromordinal(day.ordinal).weekday())
        weeks[figure.name] = {monday: _figure(figure, list(week), 7) for monday, week in by_week}
    mondays = sorted({day - date.fromordinal(day).weekday() for day in record.dates})
    return Summaries(
        version=FORMAT, topics=topics, days=_rows(record.dates, days), weeks=_rows(mondays, weeks)
    )


class _Record:
    """All that is known of a period. Episodes come before the ledger, as people may have corrected them."""

    def __init__(
        self,
        episodes: list[ActivityEvent],
        figures: list[DailyFigure],
        activities: Mapping[str, Activity],
        zone: tzinfo,
        period: Span,
        ledger: Ledger,
        outages: Sequence[Span],
    ) -> None:
        first, last = (local(each, zone).toordinal() for each in period)
        self.dates, self.zone, self.period = range(first, last + 1), zone, period
        spans = [
            (each, (instant(each.start, zone), instant(each.end, zone) if each.end else period[1]))
            for each in episodes
        ]
        everything = Recorder(figures, activities, zone)
        self.timelines: Timelines = {
            name: [span for each, span in spans if each.is_a(name)] for name in everything.needed
        }
        self.suspensions = everything.suspensions(self.timelines)
        self.recognised = merged(span for _, span in spans)
        # The engine finishes a day only at the next sign of life.
        if recorded := [each for each in figures if series_of(ledger, each)]:
            recorder = Recorder(recorded, activities, zone)
            recent = [each for each, span in spans if span[1] >= ledger["seen"]]
            ledger = recorder.with_days(recorder.with_silence(ledger, recent, period[1]), recent, period[1])
        self.ledger, self.gaps = ledger, [*outages, *gaps_of(ledger, ())]

    def days(self, figure: DailyFigure) -> list[_Day]:
        """Follow a figure from its first day on record, and return the days of the period."""
        series, track, days = series_of(self.ledger, figure), Track(), []
        for day in range(
            min(self.dates[0], series["first"]) if series else self.dates[0], self.dates[-1] + 1
        ):
            value, mark = self._day(figure, day)
            accepts = series is not None and day in series["accepted"]
            after = followed(track, figure, day, float(value or 0), mark, accepts=accepts)
            days += [_Day(day, value, mark, track, after)] if day in self.dates else []
            track = after
        return days

    def _day(self, figure: DailyFigure, day: int) -> tuple[int | None, str]:
        series, window = series_of(self.ledger, figure), window_of(figure, day, self.zone)
        is_within = self.period[0] <= window[0] and window[1] <= self.period[1]
        value, mark = None, ""
        if series and series["first"] <= day < next_day(series):
            value, mark = series["values"][day - series["first"]], series["marks"][day - series["first"]]
        elif series and figure.rooms and day >= series["first"] and window[0] <= self.period[1]:
            value = daily.total_of_signs(figure, series["signs"], window)
        if not figure.rooms and (is_within or not mark):
            is_known = touches(window, self.recognised, 0)
            value = daily.total_of(figure, self.timelines, window) if is_known else None
        if value is None:
            return None, UNWATCHED
        is_open = figure.measure == "first" and value >= (figure.hours[1] - figure.hours[0]) * 60
        # The first sign of a day is final as soon as it has come.
        if not mark and (is_within or (figure.measure == "first" and not is_open)):
            mark = daily.mark_of(figure, value, window, self.gaps, self.suspensions)
        mark = mark or UNWATCHED
        return None if is_open and mark != daily.WHOLE else value, mark


def _topic(figure: DailyFigure, track: Track) -> Topic:
    lasting = None
    if track.changes:
        (since, direction), (usual, value) = track.changes[0], change.from_and_to(track)
        lasting = LastingChange(
            since=date.fromordinal(since).isoformat(),
            value=_shown(figure, value),
            usual=_shown(figure, usual),
            watched=direction in figure.watch.directions,
            text=daily.change_in_words(figure, track.changes[-1].since, usual, value),
        )
    unit, hours = _UNITS[figure.measure], list(figure.hours)
    return Topic(activity=figure.name, label=figure.label, unit=unit, hours=hours, change=lasting)


def _figure(figure: DailyFigure, days: list[_Day], length: int) -> Figure:
    """Compare a day, or the mean of a week's complete days, with the usual."""
    complete = [day.value for day in days if day.mark != UNWATCHED and day.value is not None]
    value = days[0].value if length == 1 else fmean(complete) if complete else None
    track = days[-1].after if days[-1].after.changes else days[0].before
    changes, usual = days[-1].after.changes, change.usual_of(track, figure, max(1, len(complete)))
    shown = Figure(
        value=None if value is None else _shown(figure, value),
        complete=len(complete) == length,
        suspended=2 * sum(day.mark == SUSPENDED for day in days) > len(complete),
        usual=usual and _shown(figure, usual.middle),
        low=usual and _shown(figure, usual.low),
        high=usual and _shown(figure, usual.high),
        verdict=None,
        changed_since=date.fromordinal(changes[0].since).isoformat() if changes else None,
    )
    if usual and complete and value is not None:
        if change.is_at_changed_level(track, figure, float(value)):
            shown["verdict"] = "more" if track.changes[0].direction > 0 else "less"
        elif not usual.low <= value <= usual.high:
            shown["verdict"] = "less" if value < usual.low else "more"
        elif not shown["suspended"]:
            shown["verdict"] = "usual"
    return shown


def _shown(figure: DailyFigure, value: float) -> float:
    return round(value + 60 * figure.hours[0] if figure.measure == "first" else value, 1)


def _rows(dates: Iterable[int], figures: dict[str, dict[int, Figure]]) -> list[Row]:
    return [
        Row(
            date=date.fromordinal(day).isoformat(),
            figures={name: each[day] for name, each in figures.items()},
        )
        for day in dates
    ]
