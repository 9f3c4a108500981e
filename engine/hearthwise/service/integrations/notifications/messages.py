"""The words that contacts get."""

from __future__ import annotations

from datetime import date, datetime
from typing import Literal, NamedTuple

from hearthwise.domain.events import Severity
from hearthwise.domain.time import NEVER
from hearthwise.domain.wording import answered
from hearthwise.service.integrations.notifications.escalation import Case
from hearthwise.service.runtime.state import worded

Tone = Literal["info", "success", "warning", "failure"]
"""Apprise's names. Services that have icons or colours choose them by it."""

_LEADS = {"urgent": "URGENT", "warning": "Worth a look", "info": "For your information"}
_TONES: dict[str, Tone] = {"urgent": "failure", "warning": "warning", "info": "info"}


class Notice(NamedTuple):
    """One message, as plain text."""

    title: str
    body: str
    tone: Tone = "info"
    severity: Severity = "warning"
    """It goes at the priority of an alert of this severity. A warning's is the ordinary one."""


def when(moment: datetime, today: date) -> str:
    """Write a time, with its date unless that is today."""
    return f"{moment:%H:%M}" + ("" if moment.date() == today else f" on {moment.day} {moment:%B}")


def about(case: Case, contact: str, label: str, link: str | None, today: date, now: int = -NEVER) -> Notice:
    """Say how an alert stands. Each message is whole, since it may be the first that arrives."""
    event, call = case.event, case.calls[contact]
    what, lead, tone = f"{label} ({event.home})", _LEADS[event.severity], _TONES[event.severity]
    raised, at = f"Raised at {when(case.raised, today)}", when(event.at, today)
    message, last = worded(event, now), event.answers[-1] if event.answers else None
    said = answered(last, when(last.at, today)) if last else f"Someone answered at {at}."
    if case.stage == "alert":
        others = [name for name, each in case.calls.items() if each.told and name != contact]
        lines = [message, f"{raised}."]
        if case.is_urgent and (call.told or others):
            lines[-1] += " Nobody has answered yet." + (f" Also told: {', '.join(others)}." if others else "")
        if last:
            lines.append(f"Before this: {said}")
        if case.restored:
            lines.append("This comes from a backup of Hearthwise's record, so it may be over already.")
        if link:
            lines.append(f"If you will see to it, say so here: {link}")
        return Notice(f"{lead}: {what}", "\n".join(lines), tone, event.severity)
    if case.stage == "lost":
        news = "Hearthwise has lost its record of this, and cannot tell whether it is over. Please check."
        return Notice(f"{lead}: {what}", f"{news}\n{raised}: {event.message}", tone, event.severity)
    calmer: Severity = "warning" if case.is_urgent else event.severity
    story = f"{message}\n{raised}."
    if case.stage == "acknowledged":
        return Notice(f"Answered: {what}", f"{said} It is not over yet.\n{story}", "info", calmer)
    if event.reason == "closed":
        return Notice(f"Closed: {what}", f"{said}\n{story}", "info", calmer)
    news = f"It cleared at {at}{': its cause was seen to be gone' if event.reason else ''}."
    return Notice(f"Cleared: {what}", f"{news}\n{story}", "success", calmer)


def trial(home: str, severity: Severity) -> Notice:
    """Make the message that shows whether a contact can be reached."""
    body = "This is a test from Hearthwise. Alerts will reach you in the same way."
    return Notice(f"Test ({home})", body, severity=severity)
