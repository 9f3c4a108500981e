"""An alert's life. It ends when its cause is seen to be gone, or when a person closes it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC
from typing import ClassVar, Final

from hearthwise.core.belief.assessment import Finding
from hearthwise.core.episodes.reporter import event_id, evidence_of
from hearthwise.core.matching.graph import Graph, Node
from hearthwise.domain.compiled import Activity
from hearthwise.domain.events import AlertEvent, Event, Step
from hearthwise.domain.home import Home
from hearthwise.domain.time import HOUR, instant, local
from hearthwise.domain.wording import PLACEHOLDER, message_at

RAISED_ANEW_AFTER: Final = 2 * HOUR


class Alerter(Node):
    """Keeps the alerts of one source, each under a key of the subclass's choosing."""

    __slots__ = ("complete", "home", "open", "outbox", "unverified")
    memory: ClassVar[tuple[str, ...]] = ("open", "unverified")

    def __init__(self, graph: Graph, home: Home, outbox: list[Event]) -> None:
        super().__init__(graph)
        self.home = home
        self.outbox = outbox
        self.open: dict[str, AlertEvent] = {}
        """One that a person closed stays, as `cleared`, while its cause lasts."""
        self.unverified: dict[str, int] = {}
        """For those whose cause the engine has lost sight of: since when."""
        self.complete: Callable[[AlertEvent], AlertEvent] = lambda new: new
        """Gives a new alert its incident, or returns the alert that has already been told for its cause."""

    def raise_alert(
        self,
        key: str,
        rule: Activity,
        since: int,
        findings: Sequence[Finding],
        further: Mapping[str, str] | None = None,
        steps: tuple[Step, ...] = (),
    ) -> None:
        """Raise an alert, unless there is one under `key`. `further` fills more of its placeholders."""
        if key in self.open:
            return
        assert rule.severity is not None
        now, zone = self.graph.now, self.home.timezone
        seen = [each for each in findings if each.state == "seen"]
        sensors = list(dict.fromkeys(sensor for each in seen for sensor in each.sensors))
        values = {
            "sensors": ", ".join(sensors),
            "finding": "; ".join(each.action for each in seen),
            **{name.strip("{}"): text for name, text in (further or {}).items()},
        }
        used = {"lastSeen" if name == "silence" else name for name in PLACEHOLDER.findall(rule.message)}
        name = event_id(self.home.name, rule.name, key, now)
        alert = AlertEvent(
            type="alert",
            id=name,
            home=self.home.name,
            at=local(now, zone),
            since=local(since, zone),
            rule=rule.name,
            severity=rule.severity,
            message="",
            evidence=tuple(map(evidence_of, findings)),
            steps=steps,
            incident=name,
            template=rule.message,
            values=tuple(each for each in values.items() if each[0] in used),
        )
        self.open[key] = alert = self.complete(alert)
        if alert.id == name:
            self.tell(key, alert)
        self.graph.touch(self.users)

    def tell(self, key: str, alert: AlertEvent) -> None:
        """Send out news of an alert, worded as of now."""
        at = local(self.graph.now, self.home.timezone)
        alert = replace(alert, at=at)
        self.open[key] = alert = replace(alert, message=message_at(alert, at))
        self.outbox.append(alert)

    def clear(self, key: str) -> None:
        """Take it that the cause under `key` is gone."""
        if (alert := self.open.get(key)) is not None:
            if alert.type != "cleared":
                self.tell(key, replace(alert, type="cleared", reason="gone"))
            self.forget(key)

    def forget(self, key: str) -> None:
        """Let go of an alert without a word."""
        del self.open[key]
        self.unverified.pop(key, None)

    def has_outlasted_closing(self, key: str, now: int) -> bool:
        """Ask while a cause is present. An emergency that goes on long after its closing is raised anew."""
        alert = self.open.get(key)
        if alert is None or alert.type != "cleared" or alert.severity != "urgent":
            return False
        if now < (due := instant(alert.at, UTC) + RAISED_ANEW_AFTER):
            self.wake(due)
        return now >= due

    def take(self, key: str, alert: AlertEvent) -> None:
        """Go on with an alert that has been told, of whose cause nothing is known just now."""
        self.open[key], self.unverified[key] = alert, self.graph.now
        self.graph.touch([self])


def sensors_behind(alert: AlertEvent) -> list[str]:
    """Return the sensors that showed an alert's cause."""
    return [sensor for each in alert.evidence if each.state == "seen" for sensor in each.sensors]
