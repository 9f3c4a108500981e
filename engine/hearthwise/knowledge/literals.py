"""Readers of the texts that annotations take. Each raises `ValueError` with what to write instead."""

from __future__ import annotations

from contextlib import suppress
from math import inf

from hearthwise.domain.time import DAY, parse_duration

LONGEST_DURATION = 3660 * DAY
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def duration(text: str) -> int:
    """Read a duration."""
    if (length := parse_duration(text)) > LONGEST_DURATION:
        raise ValueError(f"{text!r} is longer than ten years")
    return length


def fraction(text: str) -> float:
    """Read a number from 0 to 1."""
    try:
        if 0.0 <= (number := float(text)) <= 1.0:
            return number
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a number from 0 to 1")


def days_of_week(text: str) -> tuple[int, ...]:
    """Read days and ranges of days. Monday is 0.

    >>> days_of_week("Wed, saturday-Mon")
    (0, 2, 5, 6)
    """
    days: set[int] = set()
    for part in text.lower().replace("\u2013", "-").split(","):
        words = [word.strip() for word in part.split("-")]
        ends = [n for word in words for n, day in enumerate(_DAYS) if len(word) > 1 and day.startswith(word)]
        if len(ends) != len(words) or len(ends) > 2:
            raise ValueError(f"{text!r} is not a list of days; write it like 'Mon-Fri' or 'Sat, Sun'")
        days |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return tuple(sorted(days))


def amount(text: str) -> float:
    """Read a number above 0."""
    with suppress(ValueError):
        if 0 < float(text) < inf:
            return float(text)
    raise ValueError(f"{text!r} is not a number above 0")


def count(text: str) -> int:
    """Read a whole number above 0."""
    if not text.isdecimal() or int(text) < 1:
        raise ValueError(f"{text!r} is not a whole number above 0")
    return int(text)


def flag(text: str) -> bool:
    """Read true or false."""
    if text.lower() not in ("true", "false", "1", "0"):
        raise ValueError(f"{text!r} is neither true nor false")
    return text.lower() in ("true", "1")
