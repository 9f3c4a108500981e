"""The engine's inputs as rows of the journal."""

from __future__ import annotations

import json

from hearthwise.domain.readings import (
    Acknowledgement,
    Closing,
    HabitsReset,
    Input,
    MarkedNormal,
    Opinion,
    Outage,
    Reading,
    Reopening,
)

Row = tuple[int, str, str, str]
"""Time, kind, name and JSON."""


def to_row(item: Input) -> Row:
    """Write an input.

    >>> to_row(Reading(5, "door", True))
    (5, 'reading', 'door', 'true')
    """
    match item:
        case Reading(time, sensor, value, retained):
            return time, "retained" if retained else "reading", sensor, json.dumps(value)
        case Opinion(time, source, masses, since):
            return time, "opinion", source, json.dumps({"masses": dict(masses), "since": since})
        case Acknowledgement(time, alert_id, by, note):
            return time, "acknowledgement", alert_id, _said(by=by, note=note)
        case MarkedNormal(time, alert_id, by, note):
            return time, "normal", alert_id, _said(by=by, note=note)
        case Closing(time, alert_id, found, by, note):
            return time, "closing", alert_id, _said(found=found, by=by, note=note)
        case Reopening(time, alert_id, by, note):
            return time, "reopening", alert_id, _said(by=by, note=note)
        case HabitsReset(time):
            return time, "habits-reset", "", "null"
        case Outage(time, until):
            return time, "outage", "", json.dumps({"until": until})


def from_row(row: Row) -> Input:
    """Read what `to_row` wrote. Anything else raises `ValueError`, `KeyError` or `TypeError`."""
    time, kind, name, text = row
    content = json.loads(text)
    match kind:
        case "reading" | "retained" if isinstance(content, bool | int | float | None):
            return Reading(int(time), name, content, kind == "retained")
        case "opinion":
            return Opinion(int(time), name, dict(content["masses"]), int(content["since"]))
        case "acknowledgement":
            return Acknowledgement(int(time), name, **(content or {}))
        case "normal":
            return MarkedNormal(int(time), name, **(content or {}))
        case "closing":
            return Closing(int(time), name, **content)
        case "reopening":
            return Reopening(int(time), name, **(content or {}))
        case "habits-reset":
            return HabitsReset(int(time))
        case "outage":
            return Outage(int(time), int(content["until"]))
    raise ValueError(f"{kind!r} with {text[:40]!r} is no input")


def _said(**fields: str) -> str:
    return json.dumps({name: text for name, text in fields.items() if text} or None)
