"""Times and sensor values as they are written in logs and payloads."""

from __future__ import annotations

from datetime import datetime, tzinfo

from hearthwise.clock import instant
from hearthwise.readings import Value

_WORDS: dict[str, Value] = {"on": True, "off": False, "unavailable": None, "unknown": None}


def parse_time(text: str, zone: tzinfo) -> int:
    """Read a time, or raise `ValueError`. One without an offset is taken to be in `zone`."""
    return instant(datetime.fromisoformat(text), zone)


def parse_value(text: str) -> Value:
    """Read a sensor's value, or raise `ValueError`."""
    word = text.strip().lower()
    return _WORDS[word] if word in _WORDS else float(word)
