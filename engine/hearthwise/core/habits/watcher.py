"""The node that learns a home's habits from its episodes, and raises an alert when one is broken."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Final, TypedDict

from hearthwise.core.belief.assessment import Finding
from hearthwise.core.episodes.episode import Episode, EpisodeTracker
from hearthwise.core.habits import profile as usual
from hearthwise.core.habits.keeper import Keeper
from hearthwise.core.habits.profile import Case
from hearthwise.core.habits.routine import RoutineWatcher
from hearthwise.core.matching.graph import Graph
from hearthwise.core.presence.rooms import OCCUPIED_ABOVE
from hearthwise.core.presence.senses import Senses
from hearthwise.domain.compiled import Activity, Habit
from hearthwise.domain.events import Event
from hearthwise.domain.home import Home
from hearthwise.domain.masses import active
from hearthwise.domain.time import DAY, HOUR, MINUTE, NEVER, local
from hearthwise.domain.wording import roughly

STRAIGHT_AFTER: Final = 15 * MINUTE
"""Activities further apart than this are in no order."""
SURE_AFTER: Final = 30 * MINUTE
"""An episode that may be retracted, or lose to a rival, is judged once it is over or has lasted so long."""
POSTURE_HELD: Final = 2 * MINUTE
UNUSUAL_WEIGHT: Final = 0.5
"""An unusual case is learned only in part, so it is slower to become a habit."""
SUREST: Final = 0.99


class Followed(TypedDict):
    """An episode that is going on."""

    opened: int
    room: str
    previous: str
    due: int
    """When its time, place and order are judged, or `NEVER` once they have been."""
    overrun: int
    """When it becomes unusually long."""
    alerts: dict[Habit, str]
    """The id of its alert for each kind of habit."""


class HabitWatcher(Keeper):
    """Judges each episode by the days before it, and learns from it once it is over.

    A snapshot copies only one level deep, so whatever is nested in `memory` is replaced, never changed.
    """

    __slots__ = (
        "closing", "followed", "postures", "rooms", "routine", "rules", "senses", "stays", "trackers",
    )  # fmt: skip
    memory = (*Keeper.memory, "closing", "followed", "stays")

    def __init__(
        self,
        graph: Graph,
        home: Home,
        outbox: list[Event],
        rules: Iterable[Activity],
        trackers: Mapping[str, EpisodeTracker],
        senses: Senses,
    ) -> None:
        super().__init__(graph, home, outbox)
        self.rules = {rule.care.habit: rule for rule in rules if rule.care.habit}
        routine = self.rules.pop("routine", None)
        self.routine = RoutineWatcher(graph, self, routine, senses) if routine else None
        self.trackers = {
            name: tracker
            for name, tracker in trackers.items()
            if self.rules and tracker.belief.activity.care.habitual and not tracker.belief.activity.severity
        }
        # With several residents, nothing says whose room, or whose previous activity, is meant.
        worn = [*home.wearables] if home.residents == 1 and "place" in self.rules else []
        # A posture that was inferred from the room cannot show that it is unusual there.
        worn = [name for name in worn if not home.wearables[name].located]
        self.postures = [(label, node) for source in worn for label, node in senses.labels.get(source, ())]
        self.rooms = senses.presence.publisher.rooms if self.postures else {}
        self.senses = senses
        self.closing: dict[str, int] = {}
        self.followed: dict[str, Followed] = {}
        self.stays: dict[str, list[Any]] = {}
        """For each posture that holds: its room, since when, and whether it has been judged."""
        self.connect([*self.trackers.values(), *(node for _, node in self.postures), *self.rooms.values()])

    def update(self, now: int) -> None:
        if self.routine:
            self.graph.touch([self.routine])  # Only this node is told of a change in a sensor's health.
        for name, tracker in self.trackers.items():
            episode, followed = tracker.episode, self.followed.get(name)
            if followed and (episode is None or episode.opened != followed["opened"]):
                self._finish(name, tracker.closed, now)
                followed = None
            if episode is not None and episode.confirmed:
                if followed is None:
                    self._begin(name, episode, now)
                self._watch(name, episode, now)
        if self.postures:
            self._watch_postures(now)
        for key, time in list(self.closing.items()):
            if now < time:
                self.wake(time)
            else:
                del self.closing[key]
                self.clear(key)

    def mark_normal(self, alert_id: str) -> None:
        """Learn an anomaly so well that its like is not reported for months, and clear its alert.

        A change of routine becomes the new usual.
        """
        if case := usual.unusual_case(self.profile, alert_id):
            self.profile = usual.with_unusual(self.profile, alert_id, None)
            if case.habit != "routine":
                self._learn([(case, self._accepted_weight(case.habit))])
            elif self.routine:
                self.routine.accept(case.subject)
            for key in [key for key, alert in self.open.items() if alert.id == alert_id]:
                self.clear(key)

    def reset(self) -> None:
        """Forget every habit, and start learning again."""
        self.adopt(usual.blank())

    def adopt(self, profile: usual.Profile) -> None:
        """Go on from what another engine learned. Episodes under way are not judged any further."""
        self.profile = profile
        if self.routine:
            self.routine.start_again()
        self.followed = {
            name: {**each, "due": NEVER, "overrun": NEVER, "alerts": {}}
            for name, each in self.followed.items()
        }
        for key in list(self.open):
            self.clear(key)

    def _begin(self, name: str, episode: Episode, now: int) -> None:
        self.profile = usual.on_day(self.profile, self._date(now))
        activity = self.trackers[name].belief.activity
        self.followed[name] = Followed(
            opened=episode.opened,
            room=self._room_of(episode),
            previous=self._before(name, episode),
            due=episode.start + SURE_AFTER * bool(activity.retracted_by or activity.rivals),
            overrun=episode.start + usual.longest(self.profile, name, self._rarest("duration")),
            alerts={},
        )

    def _watch(self, name: str, episode: Episode, now: int) -> None:
        followed, support = self.followed[name], self.trackers[name].belief.value
        if now < followed["due"] < NEVER:
            self.wake(followed["due"])
            return
        if followed["due"] != NEVER:
            self._judge(name, episode)
        if now < followed["overrun"]:
            self.wake(followed["overrun"])
        elif support is not None and support.until >= followed["overrun"]:
            lasted, typical = now - episode.start, usual.usual_length(self.profile, name)
            words = f"{self._label(name)} for {roughly(lasted)}, where about {roughly(typical)} is usual"
            self._report(name, episode, Case("duration", name, usual.length_bin(lasted)), words)
            self.followed[name] = {**self.followed[name], "overrun": NEVER}

    def _judge(self, name: str, episode: Episode) -> None:
        """Judge all that is known from the start: the time, the place and the order.

        In company, it may be the visitor's doing.
        """
        followed = self.followed[name] = {**self.followed[name], "due": NEVER}
        start, label = local(episode.start, self.home.timezone), self._label(name)
        findings = {Case("time", name, str(start.hour)): f"{label} at {start.hour:02}:{start.minute:02}"}
        if room := followed["room"]:
            findings[Case("place", name, room)] = f"{label} in {room}"
        if previous := followed["previous"]:
            findings[Case("order", previous, name)] = f"{label} straight after {self._label(previous)}"
        for case, words in findings.items():
            if self._is_unusual(case) and not self.senses.presence.estimate.has_visitor:
                self._report(name, episode, case, words)

    def _report(self, name: str, episode: Episode, case: Case, words: str) -> None:
        seen = {sensor for each in episode.peak.findings if each.state == "seen" for sensor in each.sensors}
        alert_id, followed = self._flag(name, case, words, episode.start, sorted(seen)), self.followed[name]
        self.followed[name] = {**followed, "alerts": {**followed["alerts"], case.habit: alert_id}}

    def _finish(self, name: str, episode: Episode | None, now: int) -> None:
        if episode is not None and episode.stands and self.followed[name]["due"] != NEVER:
            self._judge(name, episode)
        followed = self.followed.pop(name)
        alerts = followed["alerts"]
        if episode is None or not episode.stands:
            for habit in alerts:
                self.clear(f"{habit} {name}")
            return
        for habit in alerts:
            self._release(f"{habit} {name}", now + self.rules[habit].timing.pause)
        self.profile = usual.on_day(self.profile, self._date(now))
        length = Case("duration", name, usual.length_bin(episode.end - episode.start))
        if alerts.get("duration") in self.profile["unusual"]:
            self.profile = usual.with_unusual(self.profile, alerts["duration"], length)
        times = (*range(episode.start, min(episode.end, episode.start + DAY), HOUR), episode.end)
        hours = sorted({local(time, self.home.timezone).hour for time in times})
        cases = [length, *(Case("time", name, str(hour)) for hour in hours)]
        cases += [Case("place", name, followed["room"])] if followed["room"] else []
        cases += [Case("order", followed["previous"], name)] if followed["previous"] else []
        self._learn([(case, self._weight(case.habit, alerts.get(case.habit))) for case in cases])

    def _watch_postures(self, now: int) -> None:
        occupied = [
            (node.value.mass, room, node.value.since) for room, node in self.rooms.items() if node.value
        ]
        _, room, entered = max(occupied, default=(0.0, "", now))
        pause = self.rules["place"].timing.pause
        held = {label: node.value for label, node in self.postures if node.value and room}
        for label in [label for label, stay in self.stays.items() if label not in held or stay[0] != room]:
            del self.stays[label]
            self._release(f"place {label}", self.closing.get(f"place {label}", now + pause))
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

    def _release(self, key: str, time: int) -> None:
        """Let an alert whose cause is over stay open until `time`, so that a brief one can be noticed."""
        if key in self.open:
            self.closing[key] = time

    def _flag(self, name: str, case: Case, words: str, since: int, sensors: Iterable[str]) -> str:
        key, rate = f"{case.habit} {name}", usual.rate(self.profile, case)
        self.clear(key)
        self.closing.pop(key, None)
        finding = Finding(words, "seen", tuple(sensors), active(max(0.0, min(SUREST, 1.0 - rate))))
        self.raise_alert(key, self.rules[case.habit], since, [finding])
        self.profile = usual.with_unusual(self.profile, self.open[key].id, case)
        return self.open[key].id

    def _weight(self, habit: Habit, alert_id: str | None) -> float:
        if alert_id is None:
            return 1.0
        return UNUSUAL_WEIGHT if alert_id in self.profile["unusual"] else self._accepted_weight(habit)

    def _accepted_weight(self, habit: Habit) -> float:
        """Four times what the threshold asks: half a duration's weight lies below it, and weights fade."""
        return max(1.0, 4 * self._rarest(habit) * usual.days_of(self.profile))

    def _learn(self, cases: Iterable[tuple[Case, float]]) -> None:
        self.profile = usual.with_cases(self.profile, cases)

    def _room_of(self, episode: Episode) -> str:
        """Return the room of the strongest evidence, if someone is believed to be there."""
        strongest = max(episode.peak.findings, key=lambda finding: finding.mass.true)
        sensors = self.home.sensors
        rooms = {sensors[name].room or "" for name in strongest.sensors if name in sensors}
        room = rooms.pop() if len(rooms) == 1 else ""
        return room if self.senses.occupancy().get(room, 0.0) > OCCUPIED_ABOVE else ""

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

    def _label(self, name: str) -> str:
        return self.trackers[name].belief.activity.label

    def _date(self, time: int) -> str:
        return local(time, self.home.timezone).date().isoformat()
