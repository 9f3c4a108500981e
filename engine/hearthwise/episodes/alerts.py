"""Alerts: each is raised once, may be acknowledged, and clears when its cause is gone."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import ClassVar

from hearthwise.belief.assessment import Finding
from hearthwise.belief.masses import active
from hearthwise.clock import format_duration, local
from hearthwise.episodes.episode import Tracker
from hearthwise.episodes.reporter import event_id, evidence_of
from hearthwise.events import AlertEvent, Event, Severity
from hearthwise.home import Home
from hearthwise.matching.graph import Graph, Node
from hearthwise.model import Activity


class Alerter(Node):
    """Keeps the open alerts of one source, each under a key of the subclass's choosing."""

    __slots__ = ("home", "open", "outbox")
    memory: ClassVar[tuple[str, ...]] = ("open",)

    def __init__(self, graph: Graph, home: Home, outbox: list[Event]) -> None:
        super().__init__(graph)
        self.home = home
        self.outbox = outbox
        self.open: dict[str, AlertEvent] = {}

    def raise_alert(
        self, key: str, rule: str, severity: Severity, message: str, since: int, findings: Iterable[Finding]
    ) -> None:
        """Raise an alert, unless the one under `key` is open."""
        if key not in self.open:
            now, zone = self.graph.now, self.home.timezone
            self.open[key] = AlertEvent(
                type="alert",
                id=event_id(self.home.name, rule, key, now),
                home=self.home.name,
                at=local(now, zone),
                since=local(since, zone),
                rule=rule,
                severity=severity,
                message=message,
                evidence=tuple(map(evidence_of, findings)),
            )
            self.outbox.append(self.open[key])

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


class RuleAlerter(Alerter):
    """The alerts of a care rule. It is weighed like an activity, and each episode is one alert."""

    __slots__ = ("rule", "tracker")

    def __init__(
        self, graph: Graph, home: Home, outbox: list[Event], rule: Activity, tracker: Tracker | None
    ) -> None:
        super().__init__(graph, home, outbox)
        self.rule = rule
        self.tracker = tracker

    def update(self, now: int) -> None:
        causes = self._of_episode() if self.tracker else self._of_each_state(now)
        for key in [key for key in self.open if key not in causes]:
            self.clear(key)
        for key, (since, findings) in causes.items():
            if key not in self.open and self.rule.severity:
                message = self._message(since, findings, now)
                self.raise_alert(key, self.rule.name, self.rule.severity, message, since, findings)

    def _of_episode(self) -> dict[str, tuple[int, tuple[Finding, ...]]]:
        episode = self.tracker and self.tracker.episode
        return (
            {str(episode.opened): (episode.start, episode.peak.findings)}
            if episode and episode.confirmed
            else {}
        )

    def _of_each_state(self, now: int) -> dict[str, tuple[int, tuple[Finding, ...]]]:
        causes: dict[str, tuple[int, tuple[Finding, ...]]] = {}
        for support in filter(None, (node.value for node in self.inputs)):
            if now < (due := support.since + self.rule.timing.at_least):
                self.wake(due)
            else:
                finding = Finding(self.rule.label, "seen", support.sensors, active(support.mass))
                causes.setdefault(",".join(support.sensors), (support.since, (finding,)))
        return causes

    def _message(self, since: int, findings: tuple[Finding, ...], now: int) -> str:
        sensors = dict.fromkeys(
            sensor for each in findings if each.state == "seen" for sensor in each.sensors
        )
        words = {
            "{duration}": format_duration(now - since),
            "{since}": f"{local(since, self.home.timezone):%H:%M}",
            "{sensors}": ", ".join(sensors),
        }
        message = self.rule.message
        for placeholder, text in words.items():
            message = message.replace(placeholder, text)
        return message
