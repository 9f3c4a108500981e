"""The alerts of care rules. One clears when its cause is known to be gone, never for lack of knowledge."""

from __future__ import annotations

from dataclasses import replace

from hearthwise.core.belief.assessment import Finding
from hearthwise.core.episodes.alerts import Alerter, sensors_behind
from hearthwise.core.episodes.causes import Causes
from hearthwise.core.episodes.episode import Episode, EpisodeTracker
from hearthwise.core.episodes.routine import Occasions
from hearthwise.core.matching.availability import Available
from hearthwise.core.matching.graph import Graph
from hearthwise.core.matching.progress import Progress
from hearthwise.core.presence.senses import Senses
from hearthwise.domain.compiled import Activity
from hearthwise.domain.events import AlertEvent, Event
from hearthwise.domain.masses import UNCERTAIN, active
from hearthwise.domain.time import MINUTE, NEVER, iso, local


class RuleAlerter(Alerter):
    """The alerts of a care rule. It is weighed like an activity, and each episode is one alert."""

    __slots__ = (
        "about_silence", "absent", "attempts", "causes", "judged", "lasting", "occasions", "rule", "senses",
        "tracker",
    )  # fmt: skip
    memory = (*Alerter.memory, "judged", "lasting")

    def __init__(
        self,
        graph: Graph,
        senses: Senses,
        causes: Causes,
        outbox: list[Event],
        rule: Activity,
        tracker: EpisodeTracker,
    ) -> None:
        super().__init__(graph, senses.home, outbox)
        self.senses, self.causes = senses, causes
        self.rule = rule
        self.tracker = tracker
        self.occasions = Occasions(rule, senses.learned, senses.home.timezone)
        self.about_silence = False
        """Whether the rule rests on the person's silence. Ignorance never ends that."""
        self.absent: list[Available] = []
        """The sensors whose silence the rule takes to mean that something was not done."""
        self.attempts: list[Progress] = []
        """Its `unfinished` and `misordered` conditions."""
        self.judged = -NEVER
        """The latest episode that has been raised."""
        self.lasting = NEVER
        """When the present cause began, whether it is routine or not."""

    def update(self, now: int) -> None:
        episode, belief, senses = self.tracker.episode, self.tracker.belief, self.senses
        for key, alert in list(self.open.items()):
            if episode is not None and (key in self.unverified or episode.opened == self.judged):
                self.judged = episode.opened
                if (
                    self.unverified.pop(key, None) is not None
                    and self.about_silence
                    and alert.type != "cleared"
                ):
                    senses.alerted(alert.id)
                if self.has_outlasted_closing(key, now):
                    self.forget(key)
                    self.judged = -NEVER
            elif key in self.unverified or (not belief.stopper and self._cannot_tell(alert)):
                self.unverified.setdefault(key, now)
                self._look_for_end(key, now)
            else:
                self.clear(key)
        if self.lasting != NEVER and (episode is None or episode.start != self.lasting):
            self.occasions.note("", self.lasting, now)
            self.lasting = NEVER
        if episode is None or not episode.confirmed or episode.opened == self.judged:
            return
        self.lasting = episode.start
        if now < (due := episode.start + (self.occasions.usual_length("", episode.start) or 0)):
            self.wake(due)
            return
        self.judged, key = episode.opened, str(episode.opened)
        self._raise(
            key, episode, min(episode.start, senses.last_seen) if self.about_silence else episode.start
        )
        if self.about_silence:
            senses.alerted(self.open[key].id)

    def _cannot_tell(self, alert: AlertEvent) -> bool:
        sensors = [] if self.about_silence else sensors_behind(alert)
        known = self.senses.sensors
        is_faulty = any(known[name].health != "working" for name in sensors if name in known)
        return is_faulty or self.senses.is_unknown(sensors) or any(each.is_blind for each in self.attempts)

    def _look_for_end(self, key: str, now: int) -> None:
        """Clear an alert whose cause has been out of sight, if readings now show it to be gone."""
        gap, causes = self.unverified[key], self.causes
        due = causes.gone(self.rule, gap)
        if self.senses.is_unknown(()) or (self.about_silence and causes.seen(gap) == NEVER):
            due = NEVER
        if due <= now:
            self.clear(key)
        else:
            self.wake(min(due, now + MINUTE))  # A condition may also come to hold by lasting.

    def _raise(self, key: str, episode: Episode, since: int) -> None:
        rule, findings, words = self.rule, episode.peak.findings, _words(self.senses)
        lost = [each for each in self.absent if each.value is None or each.value.since > episode.start]
        if names := tuple(each.sensor.sensor.id for each in lost):
            rule = replace(rule, message=f"{rule.message} (This may be wrong. Unwatched: {{unwatched}}.)")
            words = {**words, "{unwatched}": ", ".join(names)}
            findings = (*findings, Finding("a working sensor", "missing", names, UNCERTAIN))
        attempt = next((each for each in self.attempts if each.value), next(iter(self.attempts), None))
        if attempt is None:
            self.raise_alert(key, rule, since, findings, words)
        else:
            words = {**words, "{next}": attempt.next_step() or "none"}
            self.raise_alert(key, rule, since, findings, words, attempt.steps())


class StateAlerter(Alerter):
    """The alerts of a rule with `forEach`: one for each sensor. Its inputs are the states that set it off."""

    __slots__ = ("causes", "lapsed", "lasting", "occasions", "rule", "senses")
    memory = (*Alerter.memory, "lapsed", "lasting")

    def __init__(
        self, graph: Graph, senses: Senses, causes: Causes, outbox: list[Event], rule: Activity
    ) -> None:
        super().__init__(graph, senses.home, outbox)
        self.senses, self.causes = senses, causes
        self.rule = rule
        self.occasions = Occasions(rule, senses.learned, senses.home.timezone)
        self.lapsed: dict[str, int] = {}
        """When the cause of an open alert went away. If it is back within a pause, the alert goes on."""
        self.lasting: dict[str, int] = {}
        """When each cause began that has lasted long enough for an alert."""

    def update(self, now: int) -> None:
        timing, present, senses = self.rule.timing, set(), self.senses
        if senses.is_unknown(()):
            return  # That is one cause, and has one alert.
        for support in filter(None, (node.value for node in self.inputs)):
            present.add(key := ",".join(support.sensors))
            self.unverified.pop(key, None)
            if key in self.lapsed and key in self.open:
                self._call_again(key)
            if self.has_outlasted_closing(key, now):
                self.forget(key)
            due = support.since + timing.at_least
            if now >= due:
                self.lasting[key] = support.since
                due = support.since + (self.occasions.usual_length(key, support.since) or 0)
            if now < due:
                self.wake(due)
            elif key not in self.open:
                finding = Finding(self.rule.label, "seen", support.sensors, active(support.mass))
                self.raise_alert(key, self._rule_for(key), support.since, [finding], _words(senses))
        for key in self.open.keys() | self.lasting.keys():
            if key not in present and self._cannot_tell(key, now):
                present.add(key)
        for key in [key for key in self.lasting if key not in present]:
            self.occasions.note(key, self.lasting.pop(key), now)
        self.lapsed = {key: self.lapsed.get(key, now) for key in self.open if key not in present}
        for key, lapsed in list(self.lapsed.items()):
            is_open = self.open[key].type != "cleared"
            if is_open and now < lapsed + timing.pause:
                self.wake(lapsed + timing.pause)
            elif is_open and self._is_alarm(key) and senses.last_seen <= lapsed:
                self.wake(now + MINUTE)
            else:
                del self.lapsed[key]
                self.clear(key)

    def _is_alarm(self, key: str) -> bool:
        """An alarm also falls silent when it is destroyed, so someone must be seen about afterwards."""
        sensor = self.home.sensors.get(key)
        return sensor is not None and sensor.kind == "alarm" and self.open[key].severity == "urgent"

    def _call_again(self, key: str) -> None:
        """An emergency that had stopped is back, and whoever answered it does not know that."""
        alert = self.open[key]
        if alert.severity == "urgent" and alert.type == "alert" and alert.acknowledged:
            self.tell(key, replace(alert, acknowledged=False))

    def _cannot_tell(self, key: str, now: int) -> bool:
        sources, gap = key.split(","), self.unverified.get(key)
        is_unknown = self.senses.is_unknown(sources) or (
            gap is not None and any(self.causes.heard(each, gap) == NEVER for each in sources if each)
        )
        if is_unknown and key in self.open:
            self.unverified.setdefault(key, now)
        else:
            self.unverified.pop(key, None)
        return is_unknown

    def _rule_for(self, key: str) -> Activity:
        sensor, severity = self.senses.sensors.get(key), self.rule.care.minor_severity
        return (
            replace(self.rule, severity=severity)
            if severity and sensor and sensor.profile.minor
            else self.rule
        )


def _words(senses: Senses) -> dict[str, str]:
    """Return the words of presence, with a time in place of those that would go out of date."""
    words = senses.words()
    return (
        {**words, "{lastSeen}": iso(local(senses.whereabouts().seen, senses.home.timezone))} if words else {}
    )
