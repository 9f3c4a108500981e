"""Working out from a whole file in which order it writes the day, the month and the year."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from itertools import islice
from typing import Literal

DateOrder = Literal["dmy", "mdy", "ymd"]

_YEAR_LAST = re.compile(r"(?<![\w/.:-])(\d\d?)([-/])(\d\d?)\2(?:\d{4}|\d\d)(?![\d/-])", re.ASCII)
_SHORT = re.compile(r"(?<![\w/.:-])(\d\d)([-/.])(\d\d?)\2(\d\d?)(?![\d/.:-])", re.ASCII)
_ENOUGH_DATES = 20
_UNLIKELY_BEFORE = 2010
"""A log with two-digit years is seldom older."""


def full_year(digits: str) -> int:
    """Read a year of two or four digits."""
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= 73 else 2000)


def find_date_order(lines: Iterable[str]) -> DateOrder | None:
    """Among dates that end in the year, look for one that can be read in only one way.

    >>> find_date_order(["03/04/2026 07:00,bed,on", "03/13/2026 07:00,bed,off"])
    'mdy'
    """
    for line in lines:
        for first, _, second in _YEAR_LAST.findall(line):
            if int(second) <= 12 < int(first) <= 31:
                return "dmy"
            if int(first) <= 12 < int(second) <= 31:
                return "mdy"
    return None


def has_year_first(lines: Iterable[str], doubts: set[str]) -> bool:
    """Say whether dates such as 26-03-02 begin with the year. What has to be assumed goes to `doubts`.

    The right order is the one that makes real dates, and puts them closest together.

    >>> has_year_first(["26-03-02 23:00", "26-03-03 07:00"], set())
    True
    >>> has_year_first(["26-03-02 23:00", "27-03-02 07:00"], set())
    False
    """
    lines = iter(lines)
    found: dict[str, re.Match[str]] = {}
    while len(found) < _ENOUGH_DATES and (some := list(islice(lines, 1000))):
        found |= {match[0]: match for match in map(_SHORT.search, some) if match}
        if not found:
            return False
    triples = [match.group(1, 3, 4) for match in found.values()]
    first = _dates(triples)
    last = min(
        _dates((year, month, day) for day, month, year in triples if len(year) == 2),
        _dates((year, month, day) for month, day, year in triples if len(year) == 2),
        key=_misfit,
    )
    if not first or _misfit(first) != _misfit(last):
        return _misfit(first) < _misfit(last)
    example = next(iter(found.values()))
    assumed = example[2] == "-" and last[0].year < _UNLIKELY_BEFORE <= first[0].year
    if first != last:
        doubts.add(
            f"{example[0]!r} was read with the year {'first' if assumed else 'last'}; "
            f"if that is wrong, give --date-order {'dmy or mdy' if assumed else 'ymd'}"
        )
    return assumed


def _dates(triples: Iterable[tuple[str, ...]]) -> list[date]:
    dates = []
    for year, month, day in triples:
        with suppress(ValueError):
            dates.append(date(full_year(year), int(month), int(day)))
    return dates


def _misfit(dates: list[date]) -> tuple[int, int]:
    return -len(dates), (max(dates) - min(dates)).days if dates else 0
