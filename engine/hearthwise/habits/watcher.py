"""The node that learns a home's habits from its episodes, and raises an alert when one is broken."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

from hearthwise.belief.assessment import Finding
from hearthwise.belief.masses import active
from hearthwise.clock import DAY, HOUR, MINUTE, NEVER, local
from hearthwise.episodes.alerts import Alerter
from hearthwise.episodes.episode import Episode, Tracker
from hearthwise.events import Event
from hearthwise.habits import profile as usual
from hearthwise.habits.profile import Case
from hearthwise.home import Home
from hearthwise.matching.graph import Graph
from hearthwise.model import Activity, Habit
from hearthwise.sensing.senses import Senses
from hearthwise.wording import roughly

STRAIGHT_AFTER = 15 * MINUTE
"""Activities further apart than this are in no order."""
POSTURE_HELD = 2 * MINUTE
UNUSUAL_WEIGHT = 0.25
"""An unusual case is learned only in part, so it is reported again before it becomes a habit."""
FLAGGED_KEPT = 200
"""So many of the latest anomalies can be marked as normal."""
SUREST = 0.99


class Followed(TypedDict):
    """An episode that is going on."""

    opened: int
    room: str
    previous: str
    overrun: int
    """When it becomes unusually long."""
    alerts: dict[str, str]
    """The id of its alert for each kind of habit."""


class HabitWatcher(Alerter):
    """Judges each episode by the days before it, and learns from it once it is over.

    A snapshot copies only one level deep, so whatever is nested in `memory` is replaced, never changed.
    """

    __slots__ = ("flagged", "followed", "postures", "profile", "rooms", "rules", "stays", "trackers")
    memory = (*Alerter.memory, "flagged", "followed", "profile", "stays")

    def __init__(
        self,
        graph: Graph,
        home: Home,
        outbox: list[Event],
        rules: Iterable[Activity],
        trackers: Mapping[str, Tracker],
        senses: Senses,
    ) -> None:
        super().__init__(graph, home, outbox)
        self.rules = {rule.care.habit: rule for rule in rules if rule.care.habit}
        self.trackers = {
            name: tracker
            for name, tracker in trackers.items()
            if tracker.belief.activity.care.habitual and not tracker.belief.activity.severity
        }
        # With several residents, nothing says whose room, or whose previous activity, is meant.
        worn = home.wearables if home.residents == 1 and "place" in self.rules else ()
        self.postures = [(label, node) for source in worn for label, node in senses.labels.get(source, ())]
        self.rooms = senses.location.rooms if self.postures else {}
        self.profile = usual.blank()
        self.followed: dict[str, Followed] = {}
        self.stays: dict[str, list[Any]] = {}
        """For each posture that holds: its room, since when, and whether it has been judged."""
        self.flagged: dict[str, list[Any]] = {}
        """The case behind each recent alert that nobody has called normal, by the alert's id."""
        self.connect([*self.trackers.values(), *(node for _, node in self.postures), *self.rooms.values()])

    def update(self, now: int) -> None:
        for name, tracker in self.trackers.items():
            episode, followed = tracker.episode, self.followed.get(name)
            if followed and (episode is None or episode.opened != followed["opened"]):
                self._finish(name, tracker.closed, now)
                followed = None
            if episode is not None and episode.confirmed:
                self._watch_length(name, episode, followed or self._begin(name, episode, now), now)
        if self.postures:
            self._watch_postures(now)

    def mark_normal(self, alert_id: str) -> None:
        """Learn an anomaly so well that its like is not reported for months, and clear its alert."""
        if stored := self.flagged.pop(alert_id, None):
            case = Case(*stored)
            self._learn([(case, self._accepted_weight(case.habit))])
            for key in [key for key, alert in self.open.items() if alert.id == alert_id]:
                self.clear(key)

    def reset(self) -> None:
        """Forget every habit, and start learning again."""
        self.adopt(usual.blank())

    def adopt(self, profile: usual.Profile) -> None:
        """Go on from what another engine learned. Episodes under way are not judged any further."""
        self.profile, self.flagged = profile, {}
        self.followed = {
            name: {**each, "overrun": NEVER, "alerts": {}} for name, each in self.followed.items()
        }
        for key in list(self.open):
            self.clear(key)

    def _begin(self, name: str, episode: Episode, now: int) -> Followed:
        self.profile = usual.on_day(self.profile, self._date(now))
        room, previous, label = self._room_of(episode), self._before(name, episode), self._label(name)
        start, sensors = local(episode.start, self.home.timezone), self._sensors(name)
        findings = {Case("time", name, str(start.hour)): f"{label} at {start:%H:%M}"}
        if room:
            findings[Case("place", name, room)] = f"{label} in {room}"
        if previous:
            findings[Case("order", previous, name)] = f"{label} straight after {self._label(previous)}"
        alerts: dict[str, str] = {
            case.habit: self._flag(name, case, words, episode.start, sensors)
            for case, words in findings.items()
            if self._is_unusual(case)
        }
        limit = usual.longest(self.profile, name, self._rarest("duration"))
        self.followed[name] = Followed(
            opened=episode.opened, room=room, previous=previous, overrun=episode.start + limit, alerts=alerts
        )
        return self.followed[name]

    def _watch_length(self, name: str, episode: Episode, followed: Followed, now: int) -> None:
        support = self.trackers[name].belief.value
        if now < followed["overrun"]:
            self.wake(followed["overrun"])
        elif support is not None and support.until >= followed["overrun"]:
            lasted, typical = now - episode.start, usual.usual_length(self.profile, name)
            words = f"{self._label(name)} for {roughly(lasted)}, where about {roughly(typical)} is usual"
            case = Case("duration", name, usual.length_bin(lasted))
            alert = self._flag(name, case, words, episode.start, self._sensors(name))
            alerts = {**followed["alerts"], "duration": alert}
            self.followed[name] = {**followed, "overrun": NEVER, "alerts": alerts}

    def _finish(self, name: str, episode: Episode | None, now: int) -> None:
        followed = self.followed.pop(name)
        alerts = followed["alerts"]
        for habit in alerts:
            self.clear(f"{habit} {name}")
        if episode is None or not episode.stands:
            return
        self.profile = usual.on_day(self.profile, self._date(now))
        length = Case("duration", name, usual.length_bin(episode.end - episode.start))
        if alerts.get("duration") in self.flagged:
            self.flagged[alerts["duration"]] = list(length)
        times = (*range(episode.start, min(episode.end, episode.start + DAY), HOUR), episode.end)
        hours = sorted({local(time, self.home.timezone).hour for time in times})
        cases = [length, *(Case("time", name, str(hour)) for hour in hours)]
        cases += [Case("place", name, followed["room"])] if followed["room"] else []
        cases += [Case("order", followed["previous"], name)] if followed["previous"] else []
        self._learn((case, self._weight(case.habit, alerts.get(case.habit))) for case in cases)

    def _watch_postures(self, now: int) -> None:
        occupied = [
            (node.value.mass, room, node.value.since) for room, node in self.rooms.items() if node.value
        ]
        _, room, entered = max(occupied, default=(0.0, "", now))
        held = {label: node.value for label, node in self.postures if node.value and room}
        for label in [label for label, stay in self.stays.items() if label not in held or stay[0] != room]:
            del self.stays[label]
            self.clear(f"place {label}")
        for label, support in held.items():
            _, since, judged = self.stays.setdefault(label, [room, max(support.since, entered), False])
            if now < since + POSTURE_HELD:
                self.wake(since + POSTURE_HELD)
            elif not judged:
                self.stays[label], case = [room, since, True], Case("place", label, room)
                self.profile = usual.on_day(self.profile, self._date(now))
                if unusual := self._is_unusual(case):
                    self._flag(label, case, f"{label.lower()} in {room}", since, support.sensors)
                self._learn([(case, UNUSUAL_WEIGHT if unusual else 1.0)])

    def _is_unusual(self, case: Case) -> bool:
        return usual.rate(self.profile, case) < self._rarest(case.habit)

    def _rarest(self, habit: Habit) -> float:
        return 1.0 - self.rules[habit].timing.threshold if habit in self.rules else 0.0

    def _flag(self, name: str, case: Case, words: str, since: int, sensors: tuple[str, ...]) -> str:
        key, mass = (
            f"{case.habit} {name}",
            active(max(0.0, min(SUREST, 1.0 - usual.rate(self.profile, case)))),
        )
        self.raise_alert(key, self.rules[case.habit], since, [Finding(words, "seen", sensors, mass)])
        self.flagged[self.open[key].id] = list(case)
        if len(self.flagged) > FLAGGED_KEPT:
            del self.flagged[next(iter(self.flagged))]
        return self.open[key].id

    def _weight(self, habit: Habit, alert_id: str | None) -> float:
        if alert_id is None:
            return 1.0
        return UNUSUAL_WEIGHT if alert_id in self.flagged else self._accepted_weight(habit)

    def _accepted_weight(self, habit: Habit) -> float:
        """Four times what the threshold asks: half a duration's weight lies below it, and weights fade."""
        return max(1.0, 4 * self._rarest(habit) * usual.days_of(self.profile))

    def _learn(self, cases: Iterable[tuple[Case, float]]) -> None:
        self.profile = usual.with_cases(self.profile, cases)

    def _room_of(self, episode: Episode) -> str:
        """Return the room of the strongest evidence, if its sensors are all in one."""
        strongest = max(episode.peak.findings, key=lambda finding: finding.mass.true)
        sensors = self.home.sensors
        rooms = {sensors[name].room or "" for name in strongest.sensors if name in sensors}
        return rooms.pop() if len(rooms) == 1 else ""

    def _before(self, name: str, episode: Episode) -> str:
        """Return the other activity that was begun last, unless it has long been over."""
        earlier = [
            (each.start, other)
            for other, tracker in self.trackers.items()
            for each in (tracker.episode, tracker.closed)
            if each and each.confirmed and each.stands and other != name
            if each.start < episode.start < min(each.end, each.paused) + STRAIGHT_AFTER
        ]
        return max(earlier)[1] if earlier and self.home.residents == 1 else ""

    def _sensors(self, name: str) -> tuple[str, ...]:
        support = self.trackers[name].value
        return support.sensors if support else ()

    def _label(self, name: str) -> str:
        return self.trackers[name].belief.activity.label

    def _date(self, time: int) -> str:
        return local(time, self.home.timezone).date().isoformat()
