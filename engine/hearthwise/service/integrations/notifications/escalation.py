"""Who is to hear what of an alert, and when. It does no I/O. Times are instants by the wall clock."""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from hearthwise.domain.events import SEVERITIES, AlertEvent
from hearthwise.domain.home import Contact, Notifications
from hearthwise.domain.time import DAY

Stage = Literal["alert", "acknowledged", "cleared", "lost"]
"""An alert is `lost` if it was open, and the journal has been put back to before it."""

SLOWEST_REPEAT = 8
"""Each repeat waits twice as long as the one before, up to this many times `repeat_after`."""
GIVEN_UP_AFTER = 7 * DAY
"""Counted from the alert's end."""


@dataclass(slots=True)
class Call:
    """One contact's part in an alert."""

    since: int
    """When their turn came and, once they have been reached, when that was."""
    told: Stage | None = None
    told_at: int = 0
    times: int = 0
    tried: float = 0.0
    """When a message was last sent off, by a clock of this process. It is not stored."""

    def deliver(self, stage: Stage, now: int) -> None:
        """Note that a message has reached them."""
        self.since = self.since if self.told else now
        self.told, self.told_at, self.times = stage, now, self.times + 1


@dataclass(slots=True)
class Case:
    """An alert, from when it is raised until all who were called know how it ended."""

    event: AlertEvent
    """The latest."""
    raised: datetime
    key: str
    """The secret from which its links are made."""
    changed: int
    lost: bool = False
    restored: bool = False
    """It is open only by a journal that has been put back, so it may be over."""
    calls: dict[str, Call] = field(default_factory=dict)

    @property
    def stage(self) -> Stage:
        """How far it has come."""
        return "lost" if self.lost else self.event.type

    @property
    def is_urgent(self) -> bool:
        """Whether it goes down the list of contacts, and wakes them."""
        return self.event.severity == "urgent"

    @property
    def is_over(self) -> bool:
        """Whether there will be no more news of it."""
        return self.stage in ("cleared", "lost")

    def call(self, settings: Notifications, now: int, minute: int, failing: Container[str]) -> None:
        """Add the contacts whose turn has come. `failing` names those whom the last try did not reach."""
        line = [
            c for c in settings.contacts if self.event.severity in c.severities and c.name not in self.calls
        ]
        for contact in sorted(line, key=lambda each: is_quiet(each, minute)):
            if self.is_urgent:
                is_due = self._needs_another(settings, now, failing)
            else:
                is_due = self.stage == "alert" and not is_quiet(contact, minute)
            if is_due:
                self.calls[contact.name] = Call(now)

    def is_owed(self, contact: Contact, settings: Notifications, now: int, minute: int) -> bool:
        """Say whether a contact is to get a message now."""
        if (call := self.calls.get(contact.name)) is None:
            return False
        if call.told != self.stage:
            return self.is_urgent or not is_quiet(contact, minute)
        wait = settings.repeat_after * min(2 ** (call.times - 1), SLOWEST_REPEAT)
        return self.is_urgent and self.stage == "alert" and abs(now - call.told_at) >= wait

    def speaker(self, contact: str, cases: Iterable[Case]) -> Case | None:
        """Return the case whose messages tell a contact of this one too, since they are one incident."""
        if self.is_urgent and (self.stage == "alert" or not self.calls[contact].told):
            return None  # Each emergency is told by its own name.
        for other in cases:
            is_alike = (other.event.incident, other.stage) == (self.event.incident, self.stage)
            if is_alike and contact in other.calls and other._rank > self._rank:
                return other
        return None

    def awaits(self, cases: Iterable[Case]) -> bool:
        """Say whether news of its end must wait, because its incident goes on."""
        return self.is_over and any(e.event.incident == self.event.incident and not e.is_over for e in cases)

    @property
    def _rank(self) -> tuple[int, float, str]:
        return SEVERITIES.index(self.event.severity), -self.raised.timestamp(), self.event.id

    def precedence(self, contact: str) -> tuple[bool, float]:
        """Order a contact's messages: emergencies first, and so that one which fails holds up no other."""
        return not (self.is_urgent and self.stage == "alert"), self.calls[contact].tried

    def untold(self, settings: Notifications) -> list[str]:
        """Return those who were called, and have yet to hear the latest."""
        return [name for name, call in self._calls_to(settings) if call.told != self.stage]

    def _calls_to(self, settings: Notifications) -> list[tuple[str, Call]]:
        """Leave out those who are no longer contacts."""
        return [(each.name, self.calls[each.name]) for each in settings.contacts if each.name in self.calls]

    def _needs_another(self, settings: Notifications, now: int, failing: Container[str]) -> bool:
        if self.lost and not self.event.acknowledged:  # Nobody can answer it any more, so all must know.
            return True
        standing = [call for name, call in self._calls_to(settings) if call.told or name not in failing]
        unanswered = all(abs(now - call.since) >= settings.escalate_after for call in standing)
        return not standing or (self.stage == "alert" and unanswered)


def is_quiet(contact: Contact, minute: int) -> bool:
    """Say whether a minute of the day is in a contact's quiet hours."""
    start, end = contact.quiet or (0, 0)
    return (minute - start) % 1440 < (end - start if start <= end else end + 1440 - start)
