"""Alerts: each is raised once, may be acknowledged, and clears when its cause is gone."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import ClassVar

from hearthwise.core.belief.assessment import Finding
from hearthwise.core.episodes.reporter import event_id, evidence_of
from hearthwise.core.matching.graph import Graph, Node
from hearthwise.domain.compiled import Activity
from hearthwise.domain.events import AlertEvent, Event, Step
from hearthwise.domain.home import Home
from hearthwise.domain.time import local
from hearthwise.domain.wording import roughly

_PLACEHOLDER = re.compile(r"{\w+}")


class Alerter(Node):
    """Keeps the open alerts of one source, each under a key of the subclass's choosing."""

    __slots__ = ("home", "open", "outbox", "reclaim")
    memory: ClassVar[tuple[str, ...]] = ("open",)

    def __init__(self, graph: Graph, home: Home, outbox: list[Event]) -> None:
        super().__init__(graph)
        self.home = home
        self.outbox = outbox
        self.open: dict[str, AlertEvent] = {}
        self.reclaim: Callable[[AlertEvent], AlertEvent | None] = lambda _new: None
        """Hands back an alert that was told before an outage, if a new one has the same cause."""

    def raise_alert(
        self,
        key: str,
        rule: Activity,
        since: int,
        findings: Sequence[Finding],
        further: Mapping[str, str] | None = None,
        steps: tuple[Step, ...] = (),
    ) -> None:
        """Raise an alert, unless the one under `key` is open. `further` fills more of its placeholders."""
        if key in self.open:
            return
        assert rule.severity is not None
        now, zone = self.graph.now, self.home.timezone
        seen = [each for each in findings if each.state == "seen"]
        words = {
            "{duration}": roughly(now - since),
            "{since}": f"{local(since, zone):%H:%M}",
            "{sensors}": ", ".join(dict.fromkeys(sensor for each in seen for sensor in each.sensors)),
            "{finding}": "; ".join(each.action for each in seen),
            **(further or {}),
        }
        alert = AlertEvent(
            type="alert",
            id=event_id(self.home.name, rule.name, key, now),
            home=self.home.name,
            at=local(now, zone),
            since=local(since, zone),
            rule=rule.name,
            severity=rule.severity,
            message=_PLACEHOLDER.sub(lambda match: words.get(match[0], match[0]), rule.message),
            evidence=tuple(map(evidence_of, findings)),
            steps=steps,
        )
        self.open[key] = self.reclaim(alert) or alert
        if self.open[key] is alert:
            self.outbox.append(alert)
        self.graph.touch(self.users)

    def clear(self, key: str) -> None:
        """Clear the alert under `key`, if it is open."""
        if alert := self.open.pop(key, None):
            self.outbox.append(replace(alert, type="cleared", at=local(self.graph.now, self.home.timezone)))

    def acknowledge(self, alert_id: str) -> None:
        """Mark an open alert as seen by someone. It stays open until its cause is gone."""
        for key, alert in self.open.items():
            if alert.id == alert_id and not alert.acknowledged:
                self.open[key] = replace(alert, acknowledged=True)
                at = local(self.graph.now, self.home.timezone)
                self.outbox.append(replace(self.open[key], type="acknowledged", at=at))
