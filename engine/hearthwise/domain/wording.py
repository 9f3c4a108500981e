"""Events in plain words, for a terminal or a dashboard."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, datetime

from hearthwise.domain.events import ActivityEvent, AlertEvent, Answer
from hearthwise.domain.time import MINUTE, format_duration, instant

PLACEHOLDER = re.compile(r"{(\w+)}")
FINDINGS = {
    "false_alarm": "a false alarm",
    "all_right": "real, and all is right now",
    "needed_help": "help was needed",
}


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


def message_at(alert: AlertEvent, now: datetime) -> str:
    """Word an alert as it stands at `now`. Once it has cleared, its lengths of time stay as they were."""
    if not alert.template:
        return alert.message
    now = alert.at if alert.type == "cleared" else now

    def length(since: datetime) -> str:
        return roughly(max(0, instant(now, UTC) - instant(since, UTC)))

    def clock(moment: datetime) -> str:
        days = (now.date() - moment.date()).days
        day = "" if days < 1 else f" on {moment:%A}" if days < 7 else f" on {moment.day} {moment:%B}"
        return f"{moment:%H:%M}{day}"

    words = {**dict(alert.values), "duration": length(alert.since), "since": clock(alert.since)}
    with suppress(KeyError, ValueError):
        seen = datetime.fromisoformat(words["lastSeen"])
        words |= {"lastSeen": clock(seen), "silence": length(seen)}
    return PLACEHOLDER.sub(lambda match: words.get(match[1], match[0]), alert.template)


def answered(answer: Answer, when: str) -> str:
    """Say who did what about an alert. `when` is the answer's time, in words."""
    verb = {"acknowledged": "answered", "closed": "closed it", "reopened": "opened it again"}[answer.act]
    found = f": {FINDINGS[answer.found]}" if answer.found else ""
    note = f' Note: "{answer.note}"' if answer.note else ""
    return f"{answer.by or 'Someone'} {verb} at {when}{found}.{note}"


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
