"""All the sensors of a home: where readings come in, and what the rest of the engine asks of presence."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Final

from hearthwise.core.matching.graph import Graph, Node, Support, copy_memory
from hearthwise.core.presence.coverage import Coverage
from hearthwise.core.presence.estimate import Estimate
from hearthwise.core.presence.monitor import Presence
from hearthwise.core.presence.publisher import Publisher
from hearthwise.core.presence.signs import sign_of
from hearthwise.core.presence.suspects import Suspects
from hearthwise.core.sensing.calibration import Calibration
from hearthwise.core.sensing.heartbeat import Heartbeat
from hearthwise.core.sensing.opinions import hold_label
from hearthwise.core.sensing.records import Records, Routine
from hearthwise.core.sensing.sensor import TRIGGER_LASTS, SensorNode
from hearthwise.core.sensing.tags import Tags
from hearthwise.domain.baselines import Baselines
from hearthwise.domain.compiled import CompiledModel, State
from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.domain.home import Home
from hearthwise.domain.presence import Whereabouts
from hearthwise.domain.readings import Opinion, Reading
from hearthwise.domain.time import MINUTE, NEVER

BRIDGED_OUTAGE: Final = 10 * MINUTE
"""After a longer outage of the engine, someone who was in may have left."""


class Senses(Node):
    """Routes readings to sensors, and their firings to presence."""

    __slots__ = (
        "alone", "calibration", "coverage", "dependants", "heartbeat", "home", "labels", "learned", "life",
        "on_unheard", "presence", "records", "sensors", "stirred", "suspects", "tags", "uses",
    )  # fmt: skip
    memory = ("stirred", "uses")

    def __init__(self, graph: Graph, home: Home, model: CompiledModel) -> None:
        super().__init__(graph)
        self.home = home
        self.learned = learned = graph.learned
        self.sensors = {name: SensorNode(graph, s, model.profiles[name]) for name, s in home.sensors.items()}
        sensors = list(self.sensors.values())
        self.calibration = Calibration(graph, sensors, learned)
        self.heartbeat = Heartbeat(graph, sensors, learned)
        self.coverage = coverage = Coverage(graph, home, model, sensors, self.calibration)
        self.suspects = Suspects(graph, coverage)
        self.tags = Tags(graph, home)
        self.presence = Presence(graph, coverage, Publisher(coverage, self.tags))
        self.heartbeat.listener, self.presence.on_sign = self._hear, self._believed
        for sensor in sensors:
            sensor.listener, sensor.watcher = self._notice, self._review
        self.on_unheard: Callable[[int], None] = lambda _since: None
        """Told when nothing has been heard since a time, before any state changes."""
        self.dependants: list[Node] = []
        """The nodes that ask `is_unknown`."""
        self.labels: dict[str, list[tuple[str, Node]]] = {}
        """For each recogniser, its labels and their states."""
        self.records: Records | None = None
        if model.routine:
            from hearthwise.core.sensing.routine import RoutineModel  # It needs NumPy.

            hmm = RoutineModel(model.routine)
            self.records = Routine(graph, home.timezone, self.sensors, hmm.start, hmm.step, self.consider)
        self.alone: list[Node] = []
        self.life: list[Node] = []
        self.stirred = -NEVER
        self.uses: dict[str, int] = {}
        """When the present use of each mat and radar began."""

    def bind(self, state: State, node: Node) -> None:
        """Make `node` hold whenever `state` does."""
        if state.aspect == "occupied":
            self.presence.publisher.rooms[state.owner] = node
        elif state.aspect == "alone":
            self.alone.append(node)
        elif state.aspect == "label":
            self.labels.setdefault(state.owner, []).append((state.label, node))
            if state.shows_life:
                self.presence.lively.append(node)
                node.users.append(self.presence)
        elif state.aspect == "life":
            self.life.append(node)
        elif state.aspect == "presence":
            self.presence.publisher.states[state.label] = node
        else:
            self.sensors[state.owner].states.setdefault(state.aspect, []).append((state, node))

    def update(self, now: int) -> None:
        for node in self.alone:
            node.hold(Support(1.0, (), self.graph.began))
        if now < self.stirred + TRIGGER_LASTS:
            self.wake(self.stirred + TRIGGER_LASTS)
        else:
            for node in self.life:
                node.drop(self.stirred)

    def read(self, reading: Reading, now: int) -> None:
        """Take a reading, at `now`."""
        sensor, heartbeat = self.sensors.get(reading.sensor), self.heartbeat
        if sensor is None:
            hint = did_you_mean(reading.sensor, self.sensors)
            raise InputError(f"{self.home.name} has no sensor {reading.sensor!r}{hint}")
        missing, busy_hours, moved = sensor.missing, self.suspects.busy_hours, False
        if reading.value is not None:
            heartbeat.latest = now
            if missing != NEVER:
                self._reconnect_with(sensor, now)
            elif sensor.profile.senses_motion and not reading.retained:
                moved = bool(sensor.interpret(reading.value))
                if self.calibration.is_heartbeat(sensor, moved, now):
                    heartbeat.beat(now)
                    return
        since, heard, was = sensor.changed, sensor.heard, sensor.on
        if sensor.read(reading.value, now, retained=reading.retained, busy_hours=busy_hours):
            lasted = now - since if was and missing == NEVER and not reading.retained else NEVER
            self.calibration.changed(sensor, lasted, busy_hours - heard)
            if sensor.sensor.kind == "tracker":
                self.presence.tracked(sensor, now)
        elif reading.value is not None and missing == NEVER and not reading.retained and not moved:
            heartbeat.beat(now)

    def consider(self, opinion: Opinion) -> None:
        """Take a recogniser's opinion, in place of its last one."""
        for label, node in self.labels.get(opinion.source, ()):
            hold_label(node, label, opinion)
        if opinion.source in self.home.tags:
            self.tags.locate(opinion)
            self.presence.publisher.publish_rooms(self.presence.rooms, min(opinion.since, opinion.time))

    def resume(self, stopped: int, time: int) -> None:
        """Start the graph at `time`, after an outage that began when the engine `stopped`."""
        presence = self.presence
        self.heartbeat.skip_to(time)
        if (passage := presence.estimate.passage) is not None:  # Time that nobody heard is no silence.
            presence.estimate = presence.estimate._replace(passage=passage._replace(quiet=time, mark=0))
        if is_long := time >= stopped + BRIDGED_OUTAGE:
            presence.stopped = min(presence.stopped, stopped)
        self.graph.advance(time)
        if is_long or presence.stopped != NEVER:
            presence.hear(NEVER, time)

    def begun(self, witnesses: Iterable[str], belief: float, since: int, now: int) -> None:
        """Take the start of an activity as a sign, if it rests on a sensor that gives none by itself."""
        for sensor in filter(None, map(self.sensors.get, witnesses)):
            if sensor.profile.shows_person is None and sensor.sensor.room and sensor.triggered >= since:
                self.presence.weigh(sensor, sign_of(sensor, sensor.triggered)._replace(strength=belief), now)
                self.graph.touch([self.presence])
                return

    def is_unknown(self, sensors: Iterable[str]) -> bool:
        """Say whether nothing is known of the home, or of any of these sensors."""
        lost = (self.sensors[name].is_lost for name in sensors if name in self.sensors)
        return self.heartbeat.unheard != NEVER or any(lost)

    @property
    def last_seen(self) -> int:
        """When the resident was last seen."""
        return self.presence.estimate.seen

    def whereabouts(self) -> Whereabouts:
        """Sum up who is in, for a person to read."""
        presence, heard = self.presence, self.presence.stopped == NEVER
        return presence.publisher.whereabouts(presence.estimate, presence.rooms, presence.silence, heard)

    def occupancy(self) -> dict[str, float]:
        """Return the belief that a resident is in each room."""
        return self.presence.publisher.occupancy(self.presence.rooms)

    def words(self) -> dict[str, str]:
        """Return the words for an alert's placeholders."""
        estimate = self.presence.estimate
        return self.presence.publisher.words(estimate, self.graph.now) if estimate.stirred != -NEVER else {}

    def alerted(self, alert_id: str) -> None:
        """Take an alert about the present silence."""
        self.presence.alerted(alert_id)

    def mark_normal(self, alert_id: str) -> None:
        """Take a person's word that the silence behind an alert was normal."""
        self.presence.mark_normal(alert_id, self.graph.now)

    def unmark_normal(self, alert_id: str) -> None:
        """Take that word back."""
        self.presence.unmark_normal(alert_id)

    def forget_learned(self) -> None:
        """Start learning anew."""
        self.learned.adopt(Baselines())
        self.graph.touch([self.presence])

    def carry_on_from(self, other: Senses) -> None:
        """Take over what outlasts an outage."""
        copy_memory(other.presence, self.presence)
        self.presence.rooms = {}

    def _reconnect_with(self, sensor: SensorNode, now: int) -> None:
        """A bridge has no value to give for a sensor that it never heard, so that is back with its peers."""
        unheard, missing = self.heartbeat.unheard, sensor.missing
        for other in self.sensors.values():
            peer = other.missing == missing and (other.reported == -NEVER or missing == unheard)
            if peer and other is not sensor:
                other.reconnect(now)
        if unheard != NEVER:
            self.heartbeat.hear_again(now)

    def _hear(self, unheard_since: int, now: int) -> None:
        if unheard_since != NEVER:
            self.on_unheard(unheard_since)
            for sensor in self.sensors.values():
                sensor.lose(unheard_since, now)
        self.presence.hear(unheard_since, now)
        self.graph.touch(self.dependants)

    def _review(self, sensor: SensorNode, now: int) -> None:
        self.calibration.publish(sensor)
        self.coverage.review()
        self.graph.touch([self.heartbeat, self.presence, *self.dependants])

    def _notice(self, sensor: SensorNode, now: int) -> None:
        name = sensor.sensor.id
        if sensor.value is None:
            if sensor.profile.keeps_resident:
                self.calibration.released(sensor, self.uses.pop(name, now))
            self.presence.released(sensor, now)
            return
        if self.records:
            self.records.triggered(name, now)
        if sensor.profile.keeps_resident and name not in self.uses:
            self.uses[name] = now
            self.calibration.occupied(sensor, now)
        self.presence.fired(sensor, now)

    def _believed(self, sensor: SensorNode, before: Estimate, now: int) -> None:
        if self.calibration.emptied:
            self.calibration.seen_elsewhere(sensor)
        self.suspects.sighted(sensor, before, self.presence.estimate, now)
        if not sensor.profile.leads_outside:
            self.stirred = now
            self.wake(now + TRIGGER_LASTS)
            for node in self.life:
                since = node.value.since if node.value else now
                node.hold(Support(sensor.profile.reliability, (sensor.sensor.id,), since))
