"""All the alerts of a home: which belong together, what people say of them, and keeping them through gaps."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC
from typing import Final

from hearthwise.core.episodes.alerts import Alerter, sensors_behind
from hearthwise.core.episodes.reports import Reports
from hearthwise.core.episodes.rules import RuleAlerter, StateAlerter
from hearthwise.core.habits.profile import Profile
from hearthwise.core.matching.graph import Graph
from hearthwise.core.presence.senses import Senses
from hearthwise.domain.events import SEVERITIES, AlertEvent, Answer, Event
from hearthwise.domain.time import DAY, instant

UNDONE_WITHIN: Final = DAY
"""For so long after an alert was closed, it can be opened again."""
_Placed = tuple[Alerter, str, AlertEvent]


class Incidents(Alerter):
    """Its own alerts are those that no rule can take back after a gap: anomalies of an episode.

    The episode is known to be over once the resident has been seen again.
    """

    __slots__ = ("alerters", "by_rule", "closed", "habits_before", "reports", "senses")
    memory = (*Alerter.memory, "closed", "habits_before")

    def __init__(
        self, graph: Graph, senses: Senses, reports: Reports, outbox: list[Event], others: list[Alerter]
    ) -> None:
        super().__init__(graph, senses.home, outbox)
        self.senses, self.reports = senses, reports
        self.alerters: list[Alerter] = [*others, self]
        self.by_rule: dict[str, Alerter] = {
            each.rule.name: each for each in others if isinstance(each, RuleAlerter | StateAlerter)
        }
        self.closed: dict[str, AlertEvent] = {}
        """Those that people closed lately."""
        self.habits_before: tuple[str, Profile, Profile] | None = None
        """The latest anomaly that was called normal, with the habits before and after that."""
        for other in others:
            other.complete = self._complete

    def update(self, now: int) -> None:
        for key, since in list(self.unverified.items()):
            if self.senses.last_seen > since:
                self.clear(key)

    def placed(self) -> list[_Placed]:
        """Return every alert whose cause has not been seen to be gone, with who keeps it under which key."""
        return [(each, key, alert) for each in self.alerters for key, alert in each.open.items()]

    def look_again(self) -> None:
        """After a reading, have each alert whose cause is out of sight judged anew."""
        for each in self.alerters:
            if each.unverified:
                self.graph.touch([each])

    def measured(self, sensor: str, number: float) -> None:
        """Take a measurement, and keep the `value` of the alerts that rest on it up to date."""
        self.reports.numbers[sensor] = number
        for alerter in self.alerters:
            for key, alert in alerter.open.items():
                if "value" in dict(alert.values) and sensor in (sensors := sensors_behind(alert)):
                    values = {**dict(alert.values), "value": self.reports.values(sensors)["value"]}
                    alerter.open[key] = replace(alert, values=tuple(values.items()))

    def carry_on(self, alerts: Iterable[AlertEvent]) -> None:
        """Go on with alerts that have been told. Each takes the place of any other for the same cause."""
        for alert in alerts:
            alerter = self.by_rule.get(alert.rule, self)
            key = ",".join(sensors_behind(alert)) if isinstance(alerter, StateAlerter) else alert.id
            twins = [
                each
                for each in self.placed()
                if each[2].id == alert.id or (alerter is not self and self._is_same_cause(alert, each[2]))
            ]
            if twins:
                twins[0][0].open[twins[0][1]] = alert
            else:
                alerter.take(key, alert)

    def acknowledge(self, alert_id: str, answer: Answer) -> None:
        """Mark an alert as seen, with the lesser ones of its incident. A further note is added to it."""
        incident = self._incident_of(alert_id)
        rank = max(
            [SEVERITIES.index(each.severity) for _, _, each in incident if each.id == alert_id], default=0
        )
        for alerter, key, alert in incident:
            is_news = not alert.acknowledged or (bool(answer.note) and alert.id == alert_id)
            if is_news and SEVERITIES.index(alert.severity) <= rank:
                seen = replace(alert, acknowledged=True, answers=(*alert.answers, answer))
                alerter.tell(key, replace(seen, type="acknowledged"))
                alerter.open[key] = seen

    def close(self, alert_id: str, answer: Answer) -> list[str]:
        """End an alert with the rest of its incident, and return their ids."""
        incident, oldest = self._incident_of(alert_id), self.graph.now - UNDONE_WITHIN
        self.closed = {name: each for name, each in self.closed.items() if instant(each.at, UTC) >= oldest}
        for alerter, key, alert in incident:
            alerter.tell(
                key, replace(alert, type="cleared", reason="closed", answers=(*alert.answers, answer))
            )
            self.closed[alert.id] = alerter.open[key]
            self.graph.touch([alerter])
        return [alert.id for _, _, alert in incident]

    def reopenable(self) -> list[AlertEvent]:
        """Return the closed alerts that can be opened again. One whose cause has a newer alert cannot."""
        newer = [each for _, _, each in self.placed() if each.id not in self.closed]
        return [
            alert
            for alert in self.closed.values()
            if instant(alert.at, UTC) >= self.graph.now - UNDONE_WITHIN
            and not any(self._is_same_cause(alert, each) for each in newer)
        ]

    def awaits_sighting(self) -> bool:
        """Say whether an alert about a silence was closed, and nobody has been seen since."""
        silences = [each for each in self.closed.values() if self._is_about_silence(each)]
        return any(instant(each.at, UTC) > self.senses.last_seen for each in silences)

    def reopen(self, alert_id: str, answer: Answer) -> list[str]:
        """Take back a closing, and return the ids of the alerts that are open again."""
        possible = self.reopenable()
        closings = [(each.incident, each.at) for each in possible if each.id == alert_id]
        alerts = [each for each in possible if (each.incident, each.at) in closings]
        for alert in alerts:
            del self.closed[alert.id]
            answers = (*alert.answers, answer)
            self.carry_on([replace(alert, type="alert", reason=None, acknowledged=False, answers=answers)])
            for alerter, key, each in self.placed():
                if each.id == alert.id:
                    alerter.tell(key, each)
        return [each.id for each in alerts]

    def _is_same_cause(self, one: AlertEvent, other: AlertEvent) -> bool:
        is_single = isinstance(self.by_rule.get(one.rule), RuleAlerter)
        return one.rule == other.rule and (is_single or sensors_behind(one) == sensors_behind(other))

    def _incident_of(self, alert_id: str) -> list[_Placed]:
        told = [each for each in self.placed() if each[2].type != "cleared"]
        names = [alert.incident for _, _, alert in told if alert.id == alert_id]
        return [each for each in told if each[2].incident in names]

    def _complete(self, new: AlertEvent) -> AlertEvent:
        for key, alert in self.open.items():
            if (alert.rule, alert.since) == (new.rule, new.since):
                self.forget(key)
                return alert
        sensors = sensors_behind(new)
        used = {
            name: text for name, text in self.reports.values(sensors).items() if f"{{{name}}}" in new.template
        }
        new = replace(new, values=tuple({**used, **dict(new.values)}.items()))
        for _, _, alert in self.placed():
            is_like = bool(sensors) and (alert.since, sensors_behind(alert)) == (new.since, sensors)
            is_silence = self._is_about_silence(alert) and self._is_about_silence(new)
            if alert.type != "cleared" and (is_silence or (is_like and alert.severity != new.severity)):
                return replace(new, incident=alert.incident)
        return new

    def _is_about_silence(self, alert: AlertEvent) -> bool:
        alerter = self.by_rule.get(alert.rule)
        return isinstance(alerter, RuleAlerter) and alerter.about_silence
