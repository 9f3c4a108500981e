"""Times as devices, exports and spreadsheets write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta, tzinfo
from decimal import Decimal
from typing import Literal

from hearthwise.domain.time import DAY, HOUR, MINUTE, SECOND

DateOrder = Literal["dmy", "mdy"]

EARLIEST = 100_000_000 * SECOND
"""March 1973. An earlier time is an uptime, or comes from a clock that was never set."""
LATEST = 7_258_118_400 * SECOND
"""The year 2200."""

_EPOCH = datetime(1970, 1, 1)
_MILLISECOND = timedelta(milliseconds=1)
_QUARTER = 15 * MINUTE  # Clocks change only on a quarter of an hour.
_SECONDS = {f"{second:02}": second * SECOND for second in range(60)}
_SERIAL_EPOCH = datetime(1899, 12, 30)
_SERIALS = (30_000, 80_000)  # A spreadsheet's day numbers, from 1982 to 2119.
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905

_NUMBER = re.compile(r"\d{1,20}(?:[.,]\d{1,20})?(?:[eE]\+?\d{1,2})?", re.ASCII)
_DATE_AND_TIME = re.compile(
    r"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\ )?
    (?: (?P<y1>\d{4}) [-/.]\ ? (?P<m1>\d\d?) [-/.]\ ? (?P<d1>\d\d?)
      | (?P<first>\d\d?) (?P<mark>[-/.])\ ? (?P<second>\d\d?) [-/.]\ ? (?P<y2>\d{4}|\d\d)
      | (?P<d3>\d\d?) \.?[-/\ ] (?P<m3>[a-z]{3,9}) \.?,?[-/\ ] (?P<y3>\d{4}|\d\d)
      | (?P<m4>[a-z]{3,9}) \.?\  (?P<d4>\d\d?) ,?\  (?P<y4>\d{4}) )
    (?: (?:,?\ (?:at\ )?|[t_]) (?P<hour>\d\d?) [:.] (?P<minute>\d\d) (?:[:.] (?P<seconds>\d\d(?:[.,]\d+)?))?
        \ ?(?P<half>[ap]\.?m\.?)? \ ?(?P<utc>z|utc|gmt)? (?P<offset>[-+]\d\d(?::?\d\d)?)? )?""",
    re.VERBOSE | re.ASCII,
)
_YEAR_LAST = re.compile(r"(?<![\w/.:-])(\d\d?)([-/])(\d\d?)\2(?:\d{4}|\d\d)(?![\d/-])", re.ASCII)


class AmbiguousDateError(ValueError):
    """Nothing says whether the day or the month comes first. Unlike a bad row, this concerns a whole file."""


class TimeReader:
    """Reads the times of one file, in the file's order, as instants.

    The order matters once a year: in the hour that a clock repeats, a time without an offset is placed
    so that the file keeps running forwards (or backwards, if it lists the newest first).

    `date_order` is asked only when a date such as 03/04/2026 turns up. `serials` admits the day numbers
    that spreadsheets keep dates in.
    """

    def __init__(
        self,
        zone: tzinfo,
        *,
        date_order: Callable[[], DateOrder | None] = lambda: None,
        serials: bool = False,
    ) -> None:
        self._zone = zone
        self._date_order = date_order
        self._serials = serials
        # Wall-clock times from `_since` to `_until` are known to be `_offset` ahead of UTC.
        self._since = self._until = self._offset = 0
        self._minute, self._minute_began = "", 0
        self._previous: int | None = None
        self._trend = 0
        self.doubts: set[str] = set()
        """What had to be assumed where the clock changes."""

    def read(self, text: str) -> int:
        """Read one time, or raise `ValueError`."""
        if text[:17] == self._minute and text[17:] in _SECONDS:  # Readings come in bursts.
            return self._minute_began + _SECONDS[text[17:]]
        try:
            # The dash keeps out epoch numbers, some of which are also ISO 8601's basic form.
            moment = datetime.fromisoformat(text) if text[4] == "-" else self._parse(text)
        except (ValueError, IndexError):
            moment = self._parse(text)
        if isinstance(moment, int):
            time = moment
        elif moment.tzinfo is not None:
            time = round(moment.timestamp() * SECOND)
        else:
            time = round((moment - _EPOCH) / _MILLISECOND)
            if self._since <= time < self._until:
                time -= self._offset
                if text[16:17] == ":" and text[17:] in _SECONDS and text[4] == "-":
                    self._minute, self._minute_began = text[:17], time - _SECONDS[text[17:]]
                return time
            if EARLIEST <= time < LATEST:
                time = self._place(moment, time)
        if not EARLIEST <= time < LATEST:
            raise ValueError(f"the time {text[:60]!r} is not between 1973 and 2200")
        return time

    def read_span(self, start: str, end: str) -> tuple[int, int]:
        """Read both ends of an interval from a file that is in order of the starts."""
        begins = self.read(start)
        ends = TimeReader(self._zone, date_order=self._date_order, serials=self._serials)
        ends._previous = begins
        return begins, ends.read(end)

    def _place(self, moment: datetime, wall: int) -> int:
        first, second = (
            wall - (self._zone.utcoffset(moment.replace(fold=fold)) or timedelta()) // _MILLISECOND
            for fold in (0, 1)
        )
        previous, time = self._previous, first
        if first > second:
            self.doubts.add(
                f"some times on {moment.date()} do not exist in {self._zone}; is that its time zone?"
            )
        if first >= second:
            self._since = wall - wall % _QUARTER
            self._until, self._offset = self._since + _QUARTER, wall - first
            if previous is not None:
                self._trend += 1 if time >= previous else -1
        else:
            self.doubts.add(
                f"times in the hour repeated on {moment.date()} were placed by the order of the rows"
            )
            self._until = self._since
            if previous is not None and self._trend < 0:
                time = first if first - HOUR < previous < second - MINUTE else second
            elif previous is not None and first + MINUTE < previous < second + HOUR:
                time = second
        self._previous = time
        return time

    def _parse(self, text: str) -> datetime | int:
        plain = " ".join(unicodedata.normalize("NFKC", text).lower().split())
        try:
            if _NUMBER.fullmatch(plain):
                return self._from_number(plain.replace(",", "."))
            if match := _DATE_AND_TIME.fullmatch(plain):
                return datetime.fromisoformat(f"{self._date(match)}T{_time_of_day(match)}")
            return datetime.fromisoformat(plain.upper())
        except AmbiguousDateError:
            raise
        except ValueError:
            raise ValueError(f"{text[:60]!r} is not a time; write it like 2026-03-02T07:15:04") from None

    def _from_number(self, text: str) -> datetime | int:
        number = Decimal(text)
        mantissa, _, exponent = text.partition("e")
        if exponent and len(mantissa) < 11:
            raise ValueError("a spreadsheet has rounded the seconds away")
        if self._serials and _SERIALS[0] <= number < _SERIALS[1]:
            step = 1 if len(mantissa.partition(".")[2]) > 8 else SECOND  # No finer than the digits go.
            return _SERIAL_EPOCH + round(number * DAY / step) * step * _MILLISECOND
        if len(text) == 14 and text.isdigit():
            return datetime.fromisoformat(f"{text[:8]}T{text[8:]}")
        # Seconds, milli-, micro- or nanoseconds: only one of them gives a plausible year.
        for per_second in (1, 10**3, 10**6, 10**9):
            if EARLIEST <= (time := round(number * SECOND / per_second)) < LATEST:
                return time
        raise ValueError("not an epoch time")

    def _date(self, match: re.Match[str]) -> str:
        year = match["y1"] or match["y2"] or match["y3"] or match["y4"]
        if match["y1"]:
            month, day = int(match["m1"]), int(match["d1"])
        elif match["y2"]:
            day, month = int(match["first"]), int(match["second"])
            if self._order(match) == "mdy":
                day, month = month, day
        else:
            name, day = match["m3"] or match["m4"], int(match["d3"] or match["d4"])
            month = next((number for number, each in enumerate(_MONTHS, 1) if each.startswith(name)), 0)
        century = "" if len(year) == 4 else "19" if year >= "73" else "20"
        return f"{century}{year}-{month:02}-{day:02}"

    def _order(self, match: re.Match[str]) -> DateOrder:
        first, second = int(match["first"]), int(match["second"])
        if order := self._date_order():
            return order
        if match["mark"] == "." or first > 12 or first == second:
            return "dmy"
        if second > 12:
            return "mdy"
        raise AmbiguousDateError(
            f"{match[0]!r} may have the day or the month first; "
            "give --date-order dmy or --date-order mdy, or write the year first"
        )


def _time_of_day(match: re.Match[str]) -> str:
    hour = int(match["hour"] or 0)
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"][0] == "p" else 0)
    offset = match["offset"] or ("Z" if match["utc"] else "")
    return f"{hour:02}:{match['minute'] or '00'}:{match['seconds'] or '00'}{offset}"


def find_date_order(lines: Iterable[str]) -> DateOrder | None:
    """Look for a date that can be read in only one way.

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
