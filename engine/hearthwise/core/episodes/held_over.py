"""Alerts whose cause the engine has lost sight of, through an outage or an edit of its knowledge."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import UTC
from typing import Final

from hearthwise.core.episodes.alerts import Alerter
from hearthwise.core.matching.graph import Graph
from hearthwise.core.presence.senses import Senses
from hearthwise.domain.events import AlertEvent, Event
from hearthwise.domain.home import Home
from hearthwise.domain.time import DAY, MINUTE, instant

HELD_FOR: Final = DAY
_LOOK_EVERY: Final = 10 * MINUTE


class HeldOver(Alerter):
    """Not knowing is no all-clear, so these alerts stay open.

    One goes back to its rule if that finds the same cause again. It clears when its rule finds a like cause
    that began at another time, or when it is acknowledged while it is held. An urgent one also clears once
    two of these are so: it was acknowledged before, someone has been seen since, and it has been held for a
    day. Any other clears if it was acknowledged, or a day after it was last told of.
    """

    __slots__ = ("others", "senses", "taken")
    memory = (*Alerter.memory, "taken")

    def __init__(
        self, graph: Graph, home: Home, outbox: list[Event], others: list[Alerter], senses: Senses
    ) -> None:
        super().__init__(graph, home, outbox)
        self.others = others
        self.senses = senses
        self.taken: dict[str, int] = {}
        """Since when each has been held."""
        self.connect([*others])
        for other in others:
            other.reclaim = self._hand_back

    def take(self, alerts: Iterable[AlertEvent]) -> None:
        """Keep alerts open that have been told of already."""
        for alert in alerts:
            self.open[alert.id], self.taken[alert.id] = alert, self.graph.now
        self.update(self.graph.now)

    def acknowledge(self, alert_id: str) -> None:
        super().acknowledge(alert_id)
        self.clear(alert_id)

    def clear(self, key: str) -> None:
        super().clear(key)
        self.taken.pop(key, None)

    def update(self, now: int) -> None:
        for key, alert in list(self.open.items()):
            renewed = any(_alike(alert, new) for other in self.others for new in other.open.values())
            if renewed or self._has_lapsed(alert, now):
                self.clear(key)

    def _hand_back(self, new: AlertEvent) -> AlertEvent | None:
        for key, alert in self.open.items():
            if (alert.since, alert.severity) == (new.since, new.severity) and _alike(alert, new):
                del self.taken[key]
                return self.open.pop(key)
        return None

    def _has_lapsed(self, alert: AlertEvent, now: int) -> bool:
        if alert.severity != "urgent":
            due = instant(alert.at, UTC) + HELD_FOR
            if not alert.acknowledged and now < due:
                self.wake(due)
            return alert.acknowledged or now >= due
        since = self.taken[alert.id]
        is_old, is_seen = now >= since + HELD_FOR, self.senses.last_seen > since
        if alert.acknowledged + is_old + is_seen >= 2:
            return True
        self.wake(now + _LOOK_EVERY - (now - since) % _LOOK_EVERY)
        return False


def _alike(one: AlertEvent, other: AlertEvent) -> bool:
    ours, theirs = ({s for each in alert.evidence for s in each.sensors} for alert in (one, other))
    return one.rule == other.rule and (ours == theirs or not ours.isdisjoint(theirs))
