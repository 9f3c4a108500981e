"""The stored record of a home's daily figures. It is plain data, and is never changed in place."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from typing import Any, Final, TypedDict

from hearthwise.core.habits.change import Track, accepted, after_day
from hearthwise.core.habits.figures import SUSPENDED, UNWATCHED, WHOLE, Span
from hearthwise.domain.compiled import DailyFigure
from hearthwise.domain.time import NEVER

MAIN_SHARE: Final = 0.25
"""A figure rests on each sensor that has given this share of its evidence."""


class Series(TypedDict):
    """One figure, day by day."""

    definition: str
    """What was measured. Days that were measured in another way cannot be compared."""
    first: int
    """The ordinal of the first date."""
    values: list[int]
    marks: str
    """A character for each day that is over."""
    accepted: list[int]
    """The days after which someone accepted a change as the new usual."""
    signs: list[int]
    """The signs that count for days that are not yet over."""
    witnesses: dict[str, int]
    """How much of its evidence each sensor has given."""


class Gap(TypedDict):
    """A time in which a sensor was not working or, with none named, nothing was known of the home."""

    sensor: str
    start: int
    end: int


class Incident(TypedDict):
    """The changes that one alert tells of."""

    key: str
    found: int
    """When the latest of them was found."""
    since: int
    figures: list[str]


class Ledger(TypedDict):
    """The days that are over, and what is needed to finish the others."""

    seen: int
    """Roughly when anyone was last seen."""
    series: dict[str, Series]
    episodes: dict[str, list[list[int]]]
    gaps: list[Gap]
    incidents: list[Incident]


def blank_ledger() -> Ledger:
    """Return a ledger with no days."""
    return Ledger(seen=-NEVER, series={}, episodes={}, gaps=[], incidents=[])


def blank_series(figure: DailyFigure, first: int) -> Series:
    """Return a series that starts on the day with this ordinal."""
    return Series(
        definition=_definition(figure), first=first, values=[], marks="", accepted=[], signs=[], witnesses={}
    )


def series_of(ledger: Ledger, figure: DailyFigure) -> Series | None:
    """Return a figure's series, unless it has none, or has been redefined since."""
    series = ledger["series"].get(figure.name)
    return series if series and series["definition"] == _definition(figure) else None


def next_day(series: Series) -> int:
    """Return the ordinal of the first day that is not over."""
    return series["first"] + len(series["marks"])


def followed(track: Track, figure: DailyFigure, day: int, value: float, mark: str, *, accepts: bool) -> Track:
    """Take any day. One that is not whole teaches nothing, and neither begins nor ends a change."""
    track = after_day(track, figure, day, value) if mark == WHOLE else track
    return accepted(track, figure) if accepts else track


def track_of(series: Series, figure: DailyFigure) -> Track:
    """Follow a figure through all its days."""
    track = Track()
    for place, value in enumerate(series["values"]):
        day, mark = series["first"] + place, series["marks"][place]
        track = followed(track, figure, day, float(value), mark, accepts=day in series["accepted"])
    return track


def main_sensors(series: Series) -> list[str]:
    """Return the sensors that a figure rests on."""
    least = MAIN_SHARE * sum(series["witnesses"].values())
    return sorted([sensor for sensor, count in series["witnesses"].items() if count >= least])


def gaps_of(ledger: Ledger, sensors: Iterable[str]) -> list[Span]:
    """Return the recent times in which the home, or one of these sensors, was not heard."""
    names = {"", *sensors}
    return [(gap["start"], gap["end"]) for gap in ledger["gaps"] if gap["sensor"] in names]


def read_ledger(data: Any) -> Ledger:
    """Check a stored ledger. Damage raises what `read_profile` expects."""
    return Ledger(
        seen=int(data["seen"]),
        series={str(name): _read_series(each) for name, each in data["series"].items()},
        episodes={
            str(name): [[int(start), int(end)] for start, end in spans]
            for name, spans in data["episodes"].items()
        },
        gaps=[Gap(sensor=str(g["sensor"]), start=int(g["start"]), end=int(g["end"])) for g in data["gaps"]],
        incidents=[
            Incident(
                key=str(each["key"]),
                found=int(each["found"]),
                since=int(each["since"]),
                figures=[str(name) for name in each["figures"]],
            )
            for each in data["incidents"]
        ],
    )


def _read_series(data: Any) -> Series:
    values, marks = [int(each) for each in data["values"]], str(data["marks"])
    if len(values) != len(marks) or set(marks) - {WHOLE, UNWATCHED, SUSPENDED} or min(values, default=0) < 0:
        raise ValueError("the days of a figure make no sense")
    return Series(
        definition=str(data["definition"]),
        first=date.fromordinal(data["first"]).toordinal(),
        values=values,
        marks=marks,
        accepted=[int(each) for each in data["accepted"]],
        signs=[int(each) for each in data["signs"]],
        witnesses={str(name): int(count) for name, count in data["witnesses"].items()},
    )


def _definition(figure: DailyFigure) -> str:
    return f"{figure.measure} {figure.hours[0]} {figure.hours[1]} {figure.once_in}"
