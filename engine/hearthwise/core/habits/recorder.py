"""Writes signs of life, episodes and gaps into the ledger, and works out each day once it is over."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import tzinfo
from typing import Final

from hearthwise.core.habits import figures as daily
from hearthwise.core.habits.figures import UNWATCHED, Span, Suspensions, Timelines, window_of
from hearthwise.core.habits.ledger import (
    Gap,
    Ledger,
    Series,
    blank_series,
    gaps_of,
    main_sensors,
    next_day,
    series_of,
)
from hearthwise.domain.compiled import Activity, DailyFigure
from hearthwise.domain.events import ActivityEvent
from hearthwise.domain.time import DAY, HOUR, NEVER, instant, local

LONGEST_SILENCE: Final = 16 * HOUR
"""With no sign for longer, and nobody known to be away, the home was not being watched."""
SEEN_EVERY: Final = HOUR // 2
"""The last sign is noted no more often, since each change of the ledger is stored."""
KEPT_DAYS: Final = 200
MOST_KEPT_DAYS: Final = 1000
"""While a change holds, the days from before it are kept too."""
MOST_WITNESSED: Final = 1000


class Recorder:
    """Has no state of its own: each method takes a ledger, and returns it or a new one."""

    def __init__(self, figures: list[DailyFigure], activities: Mapping[str, Activity], zone: tzinfo) -> None:
        self.figures, self.zone = figures, zone
        self.suspending = {
            name: share
            for name, each in activities.items()
            if (share := each.care.suspends_routine) is not None
        }
        own = [name for each in figures if not each.rooms for name in (each.name, *each.interrupted_by)]
        self.needed = list(dict.fromkeys([*own, *self.suspending]))
        """The activities whose episodes bear on a figure."""

    def opened(self, ledger: Ledger, now: int) -> Ledger:
        """Give each figure a series, and drop those of figures that are no longer defined."""
        today, series = local(now, self.zone).toordinal(), {}
        for figure in self.figures:
            known = series_of(ledger, figure)
            if known is None or next_day(known) < today - KEPT_DAYS:
                known = blank_series(figure, today + (window_of(figure, today, self.zone)[0] < now))
            series[figure.name] = known
        return {**ledger, "series": series, "seen": now if ledger["seen"] == -NEVER else ledger["seen"]}

    def with_sign(self, ledger: Ledger, room: str, sensor: str, time: int) -> Ledger:
        """Take a sign of life."""
        for figure in self.figures:
            if room in figure.rooms:
                series = ledger["series"][figure.name]
                if self._counts(figure, series, time):
                    series = {**series, "signs": [*series["signs"], time]}
                    ledger = _with_series(ledger, figure, _witnessed(ledger, series, [sensor]))
        return ledger

    def with_silence(self, ledger: Ledger, going_on: Sequence[ActivityEvent], now: int) -> Ledger:
        """Take the end of a silence."""
        since = ledger["seen"]
        if now - since > LONGEST_SILENCE:
            timelines = self.timelines(ledger, going_on)
            known = [*[span for name in self.suspending for span in timelines[name]], *gaps_of(ledger, ())]
            if now - since - daily.covered(known, (since, now)) > LONGEST_SILENCE:
                ledger = with_gap(ledger, "", since, now)
        return {**ledger, "seen": now}

    def with_episode(self, ledger: Ledger, event: ActivityEvent) -> Ledger:
        """Take an episode that has ended."""
        if not (names := [name for name in self.needed if event.is_a(name)]):
            return ledger
        episodes, (start, end) = dict(ledger["episodes"]), self._span(event)
        for name in names:
            episodes[name] = [*episodes.get(name, []), [start, end]]
        ledger = {**ledger, "episodes": episodes}
        sensors = {sensor for each in event.evidence if each.state == "seen" for sensor in each.sensors}
        for figure in self.figures:
            if figure.name in names:
                series = _witnessed(ledger, ledger["series"][figure.name], sorted(sensors))
                ledger = _with_series(ledger, figure, series)
        return ledger

    def timelines(self, ledger: Ledger, going_on: Sequence[ActivityEvent]) -> Timelines:
        """Return the recent episodes, with those that have not ended."""
        return {
            name: [
                *[(each[0], each[1]) for each in ledger["episodes"].get(name, [])],
                *[self._span(event) for event in going_on if event.is_a(name)],
            ]
            for name in self.needed
        }

    def suspensions(self, timelines: Timelines) -> Suspensions:
        """Pick out the activities that suspend the routine."""
        return [(share, timelines[name]) for name, share in self.suspending.items()]

    def due(self, ledger: Ledger) -> int:
        """Return when the next day of any figure is over."""
        series = ledger["series"]
        ends = [window_of(each, next_day(series[each.name]), self.zone)[1] for each in self.figures]
        return min(ends, default=NEVER)

    def with_days(self, ledger: Ledger, going_on: Sequence[ActivityEvent], now: int) -> Ledger:
        """Work out the days that are over, and drop what only they needed."""
        timelines = self.timelines(ledger, going_on)
        suspensions = self.suspensions(timelines)
        for figure in self.figures:
            series = ledger["series"][figure.name]
            while (window := window_of(figure, next_day(series), self.zone))[1] <= now:
                if figure.rooms:
                    value = daily.total_of_signs(figure, series["signs"], window)
                else:
                    value = daily.total_of(figure, timelines, window)
                gaps = gaps_of(ledger, main_sensors(series))
                series = {
                    **series,
                    "values": [*series["values"], value],
                    "marks": series["marks"] + daily.mark_of(figure, value, window, gaps, suspensions),
                    "signs": [time for time in series["signs"] if time >= window[1]],
                }
            ledger = _with_series(ledger, figure, series)
        oldest = now - 2 * DAY
        episodes = {name: [s for s in spans if s[1] > oldest] for name, spans in ledger["episodes"].items()}
        return {**ledger, "episodes": episodes, "gaps": [g for g in ledger["gaps"] if g["end"] > oldest]}

    def without_days(self, ledger: Ledger, figure: DailyFigure, since: int) -> Ledger:
        """Mark a figure's days as unwatched in hindsight, from an instant on."""
        series = ledger["series"][figure.name]
        kept = len(series["marks"])
        while kept and window_of(figure, series["first"] + kept - 1, self.zone)[1] > since:
            kept -= 1
        marks = series["marks"][:kept].ljust(len(series["marks"]), UNWATCHED)
        return _with_series(ledger, figure, {**series, "marks": marks})

    def _counts(self, figure: DailyFigure, series: Series, time: int) -> bool:
        signs = series["signs"]
        if signs and time < signs[-1] + figure.once_in:
            return False
        day = next_day(series)
        while (window := window_of(figure, day, self.zone))[1] <= time:
            day += 1
        return window[0] <= time and not (figure.measure == "first" and signs and signs[-1] >= window[0])

    def _span(self, event: ActivityEvent) -> Span:
        """An episode that has paused may be over already."""
        end = event.end or (event.at if event.type == "paused" else None)
        return instant(event.start, self.zone), instant(end, self.zone) if end else NEVER


def with_gap(ledger: Ledger, sensor: str, start: int, end: int) -> Ledger:
    """Add a gap or, if that sensor has one that is open, give it its end."""
    others = [each for each in ledger["gaps"] if each["sensor"] != sensor or each["end"] != NEVER]
    return {**ledger, "gaps": [*others, Gap(sensor=sensor, start=start, end=end)]}


def open_gaps(ledger: Ledger) -> dict[str, int]:
    """Return the start of each gap that has not ended, by its sensor."""
    return {each["sensor"]: each["start"] for each in ledger["gaps"] if each["end"] == NEVER}


def shortened(ledger: Ledger, figure: DailyFigure, *, is_changed: bool) -> Ledger:
    """Drop a figure's oldest days."""
    series = ledger["series"][figure.name]
    if (extra := len(series["marks"]) - (MOST_KEPT_DAYS if is_changed else KEPT_DAYS)) <= 0:
        return ledger
    first = series["first"] + extra
    series = {
        **series,
        "first": first,
        "values": series["values"][extra:],
        "marks": series["marks"][extra:],
        "accepted": [day for day in series["accepted"] if day >= first],
    }
    return _with_series(ledger, figure, series)


def with_acceptance(ledger: Ledger, figure: DailyFigure) -> Ledger:
    """Note that a figure's change has been accepted, as of its latest day."""
    series = ledger["series"][figure.name]
    return _with_series(ledger, figure, {**series, "accepted": [*series["accepted"], next_day(series) - 1]})


def _with_series(ledger: Ledger, figure: DailyFigure, series: Series) -> Ledger:
    return {**ledger, "series": {**ledger["series"], figure.name: series}}


def _witnessed(ledger: Ledger, series: Series, sensors: Iterable[str]) -> Series:
    """Count evidence, unless one of the main sensors is down, which would then come to seem minor."""
    down = open_gaps(ledger)
    if down and any(sensor in down for sensor in main_sensors(series)):
        return series
    counts = dict(series["witnesses"])
    for sensor in sensors:
        counts[sensor] = counts.get(sensor, 0) + 1
    if sum(counts.values()) > MOST_WITNESSED:
        counts = {sensor: count // 2 for sensor, count in counts.items() if count > 1}
    return {**series, "witnesses": counts}
