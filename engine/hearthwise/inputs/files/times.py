"""Times as devices, exports and spreadsheets write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from datetime import datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

from hearthwise.domain.time import DAY, HOUR, MINUTE, SECOND
from hearthwise.inputs.files.date_order import DateOrder, full_year
from hearthwise.inputs.files.zones import offsets_of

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
      | (?P<first>\d\d?) (?P<mark>[-/.])\ ? (?P<second>\d\d?) [-/.]\ ? (?P<y2>\d{4}|\d\d?)
      | (?P<d3>\d\d?) \.?[-/\ ] (?P<m3>[a-z]{3,9}) \.?,?[-/\ ] (?P<y3>\d{4}|\d\d)
      | (?P<m4>[a-z]{3,9}) \.?\  (?P<d4>\d\d?) ,?\  (?P<y4>\d{4}) )
    (?: (?:,?\ (?:at\ )?|[t_]) (?P<hour>\d\d?)
        (?: [:.] (?P<minute>\d\d) (?:[:.] (?P<seconds>\d\d(?:[.,]\d+)?))? | (?=\ ?[ap]\.?m) )
        \ ?(?P<half>[ap]\.?m\.?)? \ ?(?P<utc>z|utc|gmt)? (?P<offset>[-+]\d\d?(?::?\d\d)?)?
        \ ?[(\[]? (?P<zone>[a-z]{3,5} | [a-z]+/[\w/+-]+ | (?<=\()[a-z\ ]+)? [)\]]? )?""",
    re.VERBOSE | re.ASCII,
)
_YEAR_AFTER_TIME = re.compile(r"((?:[a-z]{3} )?[a-z]{3} \d\d?) (\d\d:\d\d:\d\d(?: [a-z]{3,5})?) (\d{4})")
_MIDNIGHT = re.compile(r"[ T]0?0:00(?::00(?:\.0+)?)?$| 12:00(?::00)? AM$")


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
        self.zone = zone
        """Of the times that do not name one. Set it before the first is read."""
        self._date_order = date_order
        self._serials = serials
        # Wall-clock times from `_since` to `_until` are known to be `_offset` ahead of UTC.
        self._since = self._until = self._offset = 0
        self._minute, self._minute_began = "", 0
        self._previous: int | None = None
        self._trend = 0
        self.doubts: set[str] = set()
        """What had to be assumed, as where the clock changes."""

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
        ends = TimeReader(self.zone, date_order=self._date_order, serials=self._serials)
        ends._previous = begins
        return begins, ends.read(end)

    def _place(self, moment: datetime, wall: int) -> int:
        first, second = (
            wall - (self.zone.utcoffset(moment.replace(fold=fold)) or timedelta()) // _MILLISECOND
            for fold in (0, 1)
        )
        previous, time = self._previous, first
        if first > second:
            self.doubts.add(
                f"some times on {moment.date()} do not exist in {self.zone}; is that its time zone?"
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
            if match := _YEAR_AFTER_TIME.fullmatch(plain):  # As the command `date` writes it.
                plain = f"{match[1]} {match[3]} {match[2]}"
            if match := _DATE_AND_TIME.fullmatch(plain):
                return self._from_match(match)
            return datetime.fromisoformat(plain.upper())
        except AmbiguousDateError:
            raise
        except ValueError:
            raise ValueError(f"{text[:60]!r} is not a time; write it like 2026-03-02T07:15:04") from None

    def _from_match(self, match: re.Match[str]) -> datetime:
        hour = int(match["hour"] or 0)
        if match["half"] and hour <= 12:
            hour = hour % 12 + (12 if match["half"][0] == "p" else 0)
        clock = f"{match['minute'] or '00'}:{match['seconds'] or '00'}"
        is_day_end = (hour, clock) == (24, "00:00")
        moment = datetime.fromisoformat(f"{self._date(match)}T{0 if is_day_end else hour:02}:{clock}")
        moment += timedelta(days=is_day_end)
        name = match["offset"] or match["utc"] or match["zone"]
        if not name:
            return moment
        if "/" in name and name in _places():
            return moment.replace(tzinfo=ZoneInfo(_places()[name]))
        if not (offsets := offsets_of(name, self.zone)):
            raise ValueError("no such zone")
        zone = timezone(offsets[0])
        if len(offsets) > 1:
            self.doubts.add(f"{name.upper()} names several time zones, and was read as {zone}")
        return moment.replace(tzinfo=zone)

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
        elif match["y2"] and len(year) < 4 and self._date_order() == "ymd":
            year, month, day = match["first"], int(match["second"]), int(year)
        elif match["y2"]:
            day, month = int(match["first"]), int(match["second"])
            if self._order(match) == "mdy":
                day, month = month, day
        else:
            name, day = match["m3"] or match["m4"], int(match["d3"] or match["d4"])
            month = next((number for number, each in enumerate(_MONTHS, 1) if each.startswith(name)), 0)
        if len(year) < 2:
            raise ValueError("no year")
        return f"{full_year(year):04}-{month:02}-{day:02}"

    def _order(self, match: re.Match[str]) -> DateOrder:
        first, second = int(match["first"]), int(match["second"])
        if (order := self._date_order()) and order != "ymd":
            return order
        if match["mark"] == "." or first > 12 or first == second:
            return "dmy"
        if second > 12:
            return "mdy"
        raise AmbiguousDateError(
            f"{match[0]!r} may have the day or the month first; "
            "give --date-order dmy, mdy or ymd, or write it like 2026-03-02"
        )


@lru_cache(maxsize=64)
def plain_date(text: str) -> str | None:
    """Return a date without its midnight, in a form that a time of day can follow, if `text` is no more.

    >>> plain_date("2/3/2026 00:00"), plain_date("46083"), plain_date("2026-03-02 07:15")
    ('2/3/2026', '2026-03-02', None)
    """
    if re.fullmatch(r"(?:19|20)\d\d[01]\d[0-3]\d", text):
        return f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if re.fullmatch(r"\d{5}", text) and _SERIALS[0] <= int(text) < _SERIALS[1]:
        return f"{_SERIAL_EPOCH + timedelta(days=int(text)):%Y-%m-%d}"
    text = _MIDNIGHT.sub("", text)
    match = _DATE_AND_TIME.fullmatch(text.lower())
    return text if match and not match["hour"] else None


@cache
def _places() -> dict[str, str]:
    return {each.lower(): each for each in available_timezones()}
