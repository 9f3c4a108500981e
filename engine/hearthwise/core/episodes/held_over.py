"""Alerts whose cause the engine has lost sight of, through an outage or an edit of its knowledge."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import UTC

from hearthwise.core.episodes.alerts import Alerter
from hearthwise.core.matching.graph import Graph
from hearthwise.domain.events import AlertEvent, Event
from hearthwise.domain.home import Home
from hearthwise.domain.time import DAY, instant

HELD_FOR = DAY


class HeldOver(Alerter):
    """Not knowing is no all-clear, so these alerts stay open.

    One clears when it is acknowledged, when one of the inputs raises its like, or a day after it was
    last told of.
    """

    __slots__ = ("others",)

    def __init__(self, graph: Graph, home: Home, outbox: list[Event], others: list[Alerter]) -> None:
        super().__init__(graph, home, outbox)
        self.others = others
        self.connect([*others])

    def take(self, alerts: Iterable[AlertEvent]) -> None:
        """Keep alerts open that have been told of already."""
        self.open |= {alert.id: alert for alert in alerts}
        self.update(self.graph.now)

    def acknowledge(self, alert_id: str) -> None:
        super().acknowledge(alert_id)
        self.update(self.graph.now)

    def update(self, now: int) -> None:
        for key, alert in list(self.open.items()):
            due = instant(alert.at, UTC) + HELD_FOR
            renewed = any(_alike(alert, new) for other in self.others for new in other.open.values())
            if alert.acknowledged or renewed or now >= due:
                self.clear(key)
            else:
                self.wake(due)


def _alike(one: AlertEvent, other: AlertEvent) -> bool:
    ours, theirs = ({s for each in alert.evidence for s in each.sensors} for alert in (one, other))
    return one.rule == other.rule and (ours == theirs or not ours.isdisjoint(theirs))
