"""Events in plain words, for a terminal or a dashboard."""

from __future__ import annotations

from datetime import UTC

from hearthwise.domain.events import ActivityEvent
from hearthwise.domain.time import MINUTE, format_duration, instant


def printable(text: str) -> str:
    r"""Escape control characters, so that text from outside cannot steer a terminal or forge a line.

    >>> print(printable("café\x1b[2J\n"))
    café\x1b[2J\n
    """
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def inert(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula.

    >>> inert("=SUM(1,2)"), inert("fridge")
    ("'=SUM(1,2)", 'fridge')
    """
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell


def roughly(duration: int) -> str:
    """Write a duration to the minute, unless it is shorter than one.

    >>> roughly(2_702_000), roughly(40_000)
    ('45 min', '40 s')
    """
    return format_duration(duration if duration < MINUTE else round(duration / MINUTE) * MINUTE)


def reason(event: ActivityEvent) -> str:
    """Say which sensors speak for an episode, and which against."""
    parts = []
    for state, lead in (("seen", ""), ("against", "despite ")):
        actions = [
            f"{each.action} ({', '.join(each.sensors)})" if each.sensors else each.action
            for each in event.evidence
            if each.state == state and each.mass[2] < 1.0
        ]
        if actions:
            parts.append(lead + ", ".join(actions))
    return "; ".join(parts)


def detail(event: ActivityEvent) -> str:
    """Say what is most worth knowing of an event: why an episode began, or how long it lasted."""
    if event.type == "retracted":
        return "it was something else after all"
    if event.type == "paused":
        return "its evidence has stopped, though it may go on"
    if event.end is None:
        return reason(event)
    span = f"{event.start:%H:%M} to {event.end:%H:%M}, {format_duration(lasted(event))}"
    return f"{span}, cut short" if event.cut_short else span


def lasted(event: ActivityEvent) -> int:
    """Return how long an episode lasted or, if it goes on, has lasted so far."""
    return instant(event.end or event.at, UTC) - instant(event.start, UTC)
