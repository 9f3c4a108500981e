"""A time that is spread over columns: a date, a time of day, and perhaps a zone.

Headings vary without end, so a column is known by what its first rows hold.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial

from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.table import remark
from hearthwise.inputs.files.times import plain_date
from hearthwise.inputs.files.zones import column_zone
from hearthwise.inputs.logs.source import Source

SAMPLE = 50
"""How many rows show what a column holds."""

TIME_OF_DAY = re.compile(
    r"\d\d?(?::\d\d(?::\d\d(?:[.,]\d+)?)?|\.\d\d\.\d\d|(?= ?[ap]\.?m))(?: ?[ap]\.?m\.?)?"
    r"(?: ?[a-z]{1,5})?(?: ?[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_DATED = re.compile(r"\S{6,}[ T]\d\d?:")
_HALF = re.compile(r"[ap]\.?m\.?", re.IGNORECASE)
_NUMBER = re.compile(r"\d\d?(?:\.\d+)?")
_OWN_OFFSET = re.compile(r"^[\d.,]+$|(?:[-+]\d\d:\d\d|:\d\d[\d.]* ?[-+]\d+|z|utc|gmt)$", re.IGNORECASE)
_PARTS = (
    ("hour", "hours", "hh", "h"),
    ("minute", "minutes", "min", "mm"),
    ("second", "seconds", "sec", "ss"),
)
_ZONE = ("timezone", "tz", "utcoffset")
_DATE_HEADING = re.compile(r"dat|^day")
_NO_TIME_OF_DAY = re.compile(r"duration|elapsed|length|uptime")

Cells = Sequence[str]


class TimeColumns:
    """Finds the columns that complete the times of a table, given its `header` and first `rows`.

    `taken` are the places of the columns that are known to hold something else.
    """

    def __init__(self, source: Source, header: Cells, rows: Sequence[Cells], taken: Sequence[int]) -> None:
        self._source = source
        self._header = header
        self._samples: Mapping[int, list[str]] = {
            place: [row[place].strip() for row in rows if place < len(row) and row[place].strip()]
            for place in range(len(header))
        }
        self._free = [place for place in self._samples if place not in taken]
        self.used: set[int] = set()
        """The places of the columns that `text` has found to be part of a time."""

    @cached_property
    def has_one_date(self) -> bool:
        """Whether one column has the date for all the times of a row."""
        return sum(map(self.is_date, self._free)) == 1

    def is_date(self, place: int) -> bool:
        """Say whether a column holds dates alone."""
        return self._holds(place, plain_date)

    def is_time_of_day(self, place: int) -> bool:
        """Say whether a column holds times of day alone."""
        return self._holds(place, TIME_OF_DAY.fullmatch)

    def text(self, place: int, *, words: Sequence[str] = ()) -> Callable[[Cells], str] | None:
        """Return what makes the whole time out of a row, or `None` if the cell at `place` is all there is.

        Of several columns that could complete it, one with any of `words` in its heading is preferred.
        """
        named = [each for each in self._free if any(word in folded(self._header[each]) for word in words)]
        free = [*named, *self._free]
        date, clock = None, [place]
        if self.is_time_of_day(place) and not (self.is_date(place) and self._is_headed_date(place)):
            dates = [*filter(self.is_date, free)]
            date = next(filter(self._is_headed_date, dates), next(iter(dates), None))
        elif self.is_date(place) and (found := self._clock(named if words else free)):
            date, clock = place, found
        halves = (each for each in free if self._holds(each, _HALF.fullmatch))
        half = None if date is None else next(halves, None)
        zone = self._named(_ZONE, free)
        if zone is not None and not self._holds(zone, partial(column_zone, home=self._source.zone)):
            zone = None
        for each in (*clock, *([] if date is None else [date])):
            if stated := column_zone(remark(self._header[each]), self._source.zone):
                self._source.times.zone = stated
                break
        if date is None and zone is None:
            return None
        self.used.update(each for each in (*clock, date, half, zone) if each is not None)

        def whole(cells: Cells) -> str:
            text = cells[clock[0]].strip()
            if len(clock) > 1:
                text = ":".join(cells[each].strip().zfill(2) for each in clock)
            elif date is not None and text.isdigit() and len(text) < 3:
                text += ":00"
            if date is not None and not _DATED.match(text):
                if not text:
                    raise ValueError("the time of day is empty")
                text = f"{plain_date(cells[date].strip()) or cells[date].strip()} {text}"
            if half is not None:
                text += f" {cells[half].strip()}"
            if zone is not None and not _OWN_OFFSET.search(text):
                text += f" {cells[zone].strip()}"
            return text.strip()

        return whole

    def _clock(self, free: Sequence[int]) -> list[int]:
        """Find the column with the time of day, or those with the hour, the minute and the second."""
        for each in free:
            if self.is_time_of_day(each) and not _NO_TIME_OF_DAY.search(folded(self._header[each])):
                return [each]
        parts = []
        for names in _PARTS:
            if (part := self._named(names, free)) is None or not self._holds(part, _NUMBER.fullmatch):
                break
            parts.append(part)
        return parts

    def _is_headed_date(self, place: int) -> bool:
        """02.03.26 could be a time of day, and 46083 a mere number."""
        return bool(_DATE_HEADING.search(folded(self._header[place])))

    def _named(self, names: Sequence[str], free: Sequence[int]) -> int | None:
        return next((each for each in free if folded(self._header[each]) in names), None)

    def _holds(self, place: int, fits: Callable[[str], object]) -> bool:
        cells = self._samples[place]
        return sum(bool(fits(cell)) for cell in cells) > len(cells) / 2
