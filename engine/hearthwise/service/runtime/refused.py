"""The alerts that the broker has refused. They are kept in the journal, and published until it takes them."""

from __future__ import annotations

import json
import logging
from time import monotonic

from hearthwise.service.journal.writer import Journal
from hearthwise.service.mqtt.broker import Broker

RETRY_S = 2.0
_MOST_A_SECOND = 10
_FACT = "refused"

_log = logging.getLogger("hearthwise.live.service")


class RefusedAlerts:
    """For one home. It belongs to whoever has the journal.

    They wait apart from the journal's outbox, where they would hold up the home's other events.
    """

    def __init__(self, journal: Journal, broker: Broker, topic: str) -> None:
        self._journal, self._broker, self._topic = journal, broker, topic
        self._answers = broker.answers_about(topic)
        self._kept: list[str] = journal.fact(_FACT) or []
        self._on_their_way: set[str] = set()
        self._reason = "refused before the last restart"
        self._due = 0.0

    @property
    def problem(self) -> str | None:
        """Why alerts wait, if any do. Any thread may ask."""
        if not self._kept:
            return None
        return f"the MQTT broker refuses alerts on {self._topic} ({self._reason}); check its ACL and limits"

    def settle(self) -> None:
        """Take the broker's answers. Call it after `Publisher.settle`, and before the outbox is emptied."""
        if not self._answers:
            return
        kept = [*self._kept]
        while self._answers:
            payload, refusal = self._answers.popleft()
            event = payload if isinstance(payload, str) else payload.decode()
            self._on_their_way.discard(event)
            if refusal:
                self._reason = refusal
                kept += [event] * (event not in kept)
            elif kept:  # Published later, an earlier event of the same alert would be taken for the latest.
                end = kept.index(event) + 1 if event in kept else len(kept)
                kept[:end] = [each for each in kept[:end] if _alert_of(each) != _alert_of(event)]
        if kept != self._kept:
            with self._journal.transaction():
                self._journal.note(_FACT, kept)
            self._kept = kept
            if not kept:
                _log.info("the broker takes alerts again")

    def retry(self, *, now: bool) -> None:
        """Publish them again in order, if it is time or they must go `now`, ahead of a newer one."""
        if self._kept and self._broker.connected and (now or monotonic() >= self._due):
            self._due = monotonic() + max(RETRY_S, len(self._kept) / _MOST_A_SECOND)
            for event in self._kept:
                if event not in self._on_their_way:
                    self._on_their_way.add(event)
                    self._broker.publish(self._topic, event)


def _alert_of(event: str) -> str:
    return str(json.loads(event)["id"])
