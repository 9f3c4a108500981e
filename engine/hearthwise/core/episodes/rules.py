"""The alerts of care rules. One clears when its cause is known to be gone, never for lack of knowledge."""

from __future__ import annotations

from dataclasses import replace

from hearthwise.core.belief.assessment import Finding
from hearthwise.core.episodes.alerts import Alerter
from hearthwise.core.episodes.episode import Episode, EpisodeTracker
from hearthwise.core.episodes.routine import Occasions
from hearthwise.core.matching.availability import Available
from hearthwise.core.matching.graph import Graph
from hearthwise.core.matching.progress import Progress
from hearthwise.core.presence.senses import Senses
from hearthwise.domain.compiled import Activity
from hearthwise.domain.events import AlertEvent, Event
from hearthwise.domain.masses import UNCERTAIN, active
from hearthwise.domain.time import NEVER


class RuleAlerter(Alerter):
    """The alerts of a care rule. It is weighed like an activity, and each episode is one alert."""

    __slots__ = (
        "about_silence", "absent", "attempts", "blind", "judged", "lasting", "occasions", "rule", "senses",
        "tracker",
    )  # fmt: skip
    memory = (*Alerter.memory, "blind", "judged", "lasting")

    def __init__(
        self, graph: Graph, senses: Senses, outbox: list[Event], rule: Activity, tracker: EpisodeTracker
    ) -> None:
        super().__init__(graph, senses.home, outbox)
        self.senses = senses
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
        self.blind = False
        """Whether the open alert's episode ended when its sensors were unknown."""

    def update(self, now: int) -> None:
        episode, belief, senses = self.tracker.episode, self.tracker.belief, self.senses
        for key, alert in list(self.open.items()):
            if episode is not None and (self.blind or episode.opened == self.judged):
                self.judged, self.blind = episode.opened, False
            elif not belief.stopper and self._cannot_tell(alert):
                self.blind = True
            else:
                self.blind = False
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
        sensors = [] if self.about_silence else _sensors(alert)
        return self.senses.is_unknown(sensors) or any(each.is_blind for each in self.attempts)

    def _raise(self, key: str, episode: Episode, since: int) -> None:
        rule, findings, words = self.rule, episode.peak.findings, self.senses.words()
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

    __slots__ = ("lapsed", "lasting", "occasions", "rule", "senses")
    memory = (*Alerter.memory, "lapsed", "lasting")

    def __init__(self, graph: Graph, senses: Senses, outbox: list[Event], rule: Activity) -> None:
        super().__init__(graph, senses.home, outbox)
        self.senses = senses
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
            due = support.since + timing.at_least
            if now >= due:
                self.lasting[key] = support.since
                due = support.since + (self.occasions.usual_length(key, support.since) or 0)
            if now < due:
                self.wake(due)
            elif key not in self.open:
                finding = Finding(self.rule.label, "seen", support.sensors, active(support.mass))
                self.raise_alert(key, self._rule_for(key), support.since, [finding], senses.words())
        for key in self.open.keys() | self.lasting.keys():
            if key not in present and senses.is_unknown(key.split(",")):
                present.add(key)
        for key in [key for key in self.lasting if key not in present]:
            self.occasions.note(key, self.lasting.pop(key), now)
        self.lapsed = {key: self.lapsed.get(key, now) for key in self.open if key not in present}
        for key, lapsed in list(self.lapsed.items()):
            if now < lapsed + timing.pause:
                self.wake(lapsed + timing.pause)
            else:
                del self.lapsed[key]
                self.clear(key)

    def _rule_for(self, key: str) -> Activity:
        sensor, severity = self.senses.sensors.get(key), self.rule.care.minor_severity
        return (
            replace(self.rule, severity=severity)
            if severity and sensor and sensor.profile.minor
            else self.rule
        )


def _sensors(alert: AlertEvent) -> list[str]:
    return [sensor for each in alert.evidence if each.state == "seen" for sensor in each.sensors]
