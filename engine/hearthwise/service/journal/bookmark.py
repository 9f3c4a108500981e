"""A reader's place among a journal's alert events, which notices when the journal is no longer the same."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from hearthwise.domain.events import AlertEvent
from hearthwise.inputs.journal.history import History


def key_of(event: AlertEvent) -> str:
    """Return what tells an alert's event from any other."""
    return f"{event.id}-{event.type}"


class Bookmark(NamedTuple):
    """The number of the last event that was read and, where it is known, its key."""

    sent: int
    last: str | None

    @classmethod
    def at(cls, number: int, history: History) -> Bookmark:
        """Mark a place."""
        found = history.first_alert_event(number)
        return cls(number, key_of(found[1]) if found and found[0] == number else None)

    @classmethod
    def read(cls, fields: Mapping[str, Any]) -> Bookmark:
        """Read what `_asdict` gave."""
        if not 0 <= (sent := int(fields["sent"])) < 2**63:
            raise ValueError(sent)
        return cls(sent, fields.get("last"))

    def fits(self, history: History) -> bool:
        """A restored journal gives the same numbers to other events. An old event may have been erased."""
        if not self.sent:
            return True
        found = history.first_alert_event(self.sent)
        return found is not None and (found[0] > self.sent or self.last in (None, key_of(found[1])))
