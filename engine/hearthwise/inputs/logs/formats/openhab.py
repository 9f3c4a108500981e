"""openHAB's events.log, from version 2 on."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hearthwise.inputs.logs.source import Record, Source

_EVENT = re.compile(r"(?P<time>\d{4}-\d\d-\d\d[ T][\d:.,]+) (?:\[\w+ *] )?\[(?P<type>[\w.]+Event) *] - ")
# Version 2 cuts the front off a long type, so only its end is certain.
_OF_STATE = re.compile(r"(?:StateChanged|StateUpdated|ItemState)Event$")
_STATE = re.compile(
    r"(?:Item |Group )?'?(?P<item>\w+)'? (?:changed from .*? to|updated to|shall update to) (?P<state>.*?)"
    r"(?: through \w+)?(?: \(source: .*\))?\s*"
)
_QUANTITY = re.compile(r"(-?[\d.]+(?:E[-+]?\d+)?) \S+")
_COLOUR = re.compile(r"[\d.]+,[\d.]+,([\d.]+)")
"""Hue, saturation and brightness, of which the last says whether the light is on."""


def openhab_records(source: Source) -> Iterator[Record] | None:
    """Read the states of items. Commands, predictions and the health of things are passed over."""
    return _records(source) if any(map(_EVENT.match, source.file.head)) else None


def _records(source: Source) -> Iterator[Record]:
    for line, text in source.file.lines():
        event = _EVENT.match(text)
        if not event or not _OF_STATE.search(event["type"]):
            continue
        try:
            if not (told := _STATE.fullmatch(text, event.end())):
                raise ValueError("the line is cut short")
            quantity = _QUANTITY.fullmatch(state := told["state"]) or _COLOUR.fullmatch(state)
            value = quantity[1] if quantity else "unknown" if state == "UNDEF" else state
            yield line, source.times.read(event["time"]), told["item"], value
        except ValueError as error:
            source.skip(line, error)
