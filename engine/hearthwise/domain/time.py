"""Time. Inside the engine an instant is whole milliseconds since 1970 UTC, so that sums are exact."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Final

SECOND: Final = 1000
MINUTE: Final = 60 * SECOND
HOUR: Final = 60 * MINUTE
DAY: Final = 24 * HOUR
NEVER: Final = 2**62
"""Later than any reading. Its negative is earlier than any."""

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)
_NUMBER: Final = r"(\d+(?:\.\d+)?)"
_ISO_DURATION = re.compile(rf"P(?:{_NUMBER}D)?(?:T(?:{_NUMBER}H)?(?:{_NUMBER}M)?(?:{_NUMBER}S)?)?")
_PLAIN_DURATION = re.compile(
    rf"(?:{_NUMBER} ?d(?:ays?)? ?)?(?:{_NUMBER} ?h(?:ours?)? ?)?"
    rf"(?:{_NUMBER} ?m(?:in(?:ute)?s?)? ?)?(?:{_NUMBER} ?s(?:ec(?:ond)?s?)?)?"
)
_CLOCK = re.compile(r"\s*(\d\d?):([0-5]\d)\s*")


def instant(moment: datetime, zone: tzinfo) -> int:
    """Convert a datetime. One without an offset is taken to be in `zone`."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
    return round(moment.timestamp() * SECOND)


def local(time: int, zone: tzinfo) -> datetime:
    """Convert an instant to the wall-clock time of `zone`."""
    return (_EPOCH + time * _MILLISECOND).astimezone(zone)


def minute_of_day(time: int, zone: tzinfo) -> int:
    """Return the minutes since local midnight, from 0 to 1439."""
    moment = local(time, zone)
    return moment.hour * 60 + moment.minute


def iso(moment: datetime) -> str:
    """Write ISO 8601, with milliseconds only where there are any."""
    return moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds")


def parse_duration(text: str) -> int:
    """Read a duration in plain or ISO 8601 form, or raise `ValueError`.

    >>> parse_duration("1 h 30 min"), parse_duration("PT90S")
    (5400000, 90000)
    """
    text = text.strip()
    match = _ISO_DURATION.fullmatch(text) or _PLAIN_DURATION.fullmatch(text.lower())
    if not match or not any(match.groups()):
        raise ValueError(f"{text!r} is not a duration; write it like '90 s', '5 min', '1 h 30 min' or 'PT5M'")
    parts = zip(match.groups(), (DAY, HOUR, MINUTE, SECOND), strict=True)
    return round(sum(float(number) * unit for number, unit in parts if number))


def parse_minute(text: str) -> int:
    """Read a time of day as the minutes since midnight, or raise `ValueError`."""
    if not (match := _CLOCK.fullmatch(text)) or (minute := int(match[1]) * 60 + int(match[2])) > 1440:
        raise ValueError(f"{text!r} is not a time of day; write it like '07:30'")
    return minute


def minutes_of_day(text: str) -> tuple[int, int]:
    """Read a range of the day, as its first minute and the one after its last, or raise `ValueError`."""
    with suppress(ValueError):
        start, end = map(parse_minute, re.split("[-\u2013]", text))
        if start != end:
            return start, end
    raise ValueError(f"{text!r} is not a range of times; write it like '22:00-07:00'")


def format_duration(duration: int) -> str:
    """Write a duration to the second, in the form that `parse_duration` reads.

    >>> format_duration(5_400_000), format_duration(0)
    ('1 h 30 min', '0 s')
    """
    hours, rest = divmod(round(duration / SECOND), 3600)
    parts = zip((hours, *divmod(rest, 60)), ("h", "min", "s"), strict=True)
    return " ".join(f"{number} {unit}" for number, unit in parts if number) or "0 s"
