"""The alerts that contacts are hearing of: read from the journal, and kept in a file beside it.

The journal has the last word on how an alert stands. The file adds who has been told, and holds a copy of
each alert, so that one which waits for a receiver outlives a journal that is put back to before it.
"""

from __future__ import annotations

import hmac
import json
import logging
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from secrets import token_hex
from typing import Any

from hearthwise.domain.errors import InputError
from hearthwise.domain.events import AlertEvent, Answer, event_from_json
from hearthwise.domain.time import NEVER, iso
from hearthwise.inputs.journal.history import History
from hearthwise.service.integrations.notifications.escalation import Call, Case
from hearthwise.service.journal.bookmark import Bookmark, key_of
from hearthwise.service.journal.side_file import SideFile

FILE_NAME = "notifications.json"

_log = logging.getLogger("hearthwise.live.notifications")
_CALL = ("since", "told", "told_at", "times")
_Stored = tuple[Bookmark, dict[str, Case], dict[str, str]]


def link_key(case: Case, contact: str) -> str:
    """Return what lets one contact acknowledge one alert."""
    return hmac.new(case.key.encode(), contact.encode(), "sha256").hexdigest()[:32]


class Outbox:
    """One thread at a time may use it. Without a file that fits the journal, it begins with what is open."""

    def __init__(self, history: History, now: int) -> None:
        self._history = history
        self._file = SideFile(history.path.with_name(FILE_NAME), version=1)
        self._saved: dict[str, Any] = {}
        stored = self._file.recover(_parse, "contacts are told again of the alerts that are open")
        self._place, self.cases, self.mornings = stored or (Bookmark(0, None), {}, {})
        """`mornings` has the date of each contact's latest morning message, and of their weekly one."""
        if not stored or not self._place.fits(history):
            if stored:
                _log.warning("%s is ahead of the journal, and is made to agree with it", self._file.path)
            self._agree(now, restored=bool(stored))

    def news(self, now: int) -> Iterator[Case]:
        """Take the journal's new events, and yield the case of each before the next is taken."""
        for number, event in list(self._history.alert_events(self._place.sent)):
            self._place = Bookmark(number, key_of(event))
            if event.type == "alert" or event.id in self.cases:
                yield self._note(event, event.at, now)

    def save(self) -> None:
        """Store what has changed."""
        cases = [_written(each) for each in self.cases.values()]
        fields = {**self._place._asdict(), "cases": cases, "mornings": {**self.mornings}}
        if fields != self._saved:
            self._file.write(**fields)
            self._saved = fields

    def _note(self, event: AlertEvent, raised: datetime, now: int) -> Case:
        case = self.cases.setdefault(event.id, Case(event, raised, token_hex(16), now))
        case.event, case.changed, case.lost = replace(event, evidence=()), now, False
        return case

    def _agree(self, now: int, *, restored: bool) -> None:
        history = self._history
        self._place = Bookmark.at(history.last_alert_event(), history)
        for case in self.cases.values():
            if latest := history.alert(case.event.id):
                self._note(latest, case.raised, now)
            elif not case.is_over:
                case.changed, case.lost = now, True
        for alert in history.alerts(NEVER):
            if not alert.latest.acknowledged and alert.latest.id not in self.cases:
                self._note(alert.latest, alert.raised, now).restored = restored


def _written(case: Case) -> dict[str, Any]:
    return {
        "event": json.loads(case.event.to_json()),
        "raised": iso(case.raised),
        "calls": {name: {key: getattr(each, key) for key in _CALL} for name, each in case.calls.items()},
        **{name: getattr(case, name) for name in ("key", "changed", "lost", "restored")},
    }


def _parse(fields: dict[str, Any]) -> _Stored:
    cases = [*map(_case, fields["cases"])]
    mornings = {name: str(day) for name, day in dict(fields["mornings"]).items()}
    return Bookmark.read(fields), {each.event.id: each for each in cases}, mornings


def _case(fields: dict[str, Any]) -> Case:
    try:
        event = event_from_json(json.dumps(fields["event"]))
    except InputError as error:
        raise ValueError(error) from None
    if not isinstance(event, AlertEvent):
        raise ValueError("not an alert")
    if fields.get("answered_by") and event.type == "acknowledged":  # From before events said who answered.
        event = replace(
            event, answers=(Answer(act="acknowledged", at=event.at, by=str(fields["answered_by"])),)
        )
    calls = {
        name: Call(int(each["since"]), each["told"], int(each["told_at"]), int(each["times"]))
        for name, each in dict(fields["calls"]).items()
    }
    raised, flags = datetime.fromisoformat(fields["raised"]), (bool(fields["lost"]), bool(fields["restored"]))
    return Case(event, raised, str(fields["key"]), int(fields["changed"]), *flags, calls)
