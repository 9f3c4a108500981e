"""Who would be told of an alert that nobody answers, by the same rules as for a real one."""

from __future__ import annotations

from collections.abc import Container
from datetime import UTC

from hearthwise.domain.events import AlertEvent, Severity
from hearthwise.domain.home import Notifications
from hearthwise.domain.time import DAY, MINUTE, local
from hearthwise.service.integrations.notifications.escalation import Case


def turns(
    settings: Notifications, severity: Severity, minute: int, failing: Container[str]
) -> dict[str, int]:
    """Return how long after an alert at this minute of the day each contact is called, in that order."""
    moment = local(0, UTC)
    event = AlertEvent(
        type="alert",
        id="",
        home="",
        at=moment,
        since=moment,
        rule="",
        severity=severity,
        message="",
        evidence=(),
    )
    case = Case(event, moment, "", 0)
    if case.is_urgent:
        times = [turn * settings.escalate_after for turn in range(len(settings.contacts))]
    else:
        times = [*range(0, DAY, MINUTE)]
    for now in times:
        case.call(settings, now, (minute + now // MINUTE) % 1440, failing)
    return {name: call.since for name, call in case.calls.items()}
