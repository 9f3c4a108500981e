"""All the sensors of a home, and what can only be seen by comparing them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Final

from hearthwise.core.matching.graph import Graph, Node, Support, copy_memory
from hearthwise.core.presence.belief import Presence
from hearthwise.core.presence.coverage import TAKES_A_PERSON, Coverage
from hearthwise.core.presence.location import Location
from hearthwise.core.presence.silence import SilenceMonitor
from hearthwise.core.presence.states import States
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
from hearthwise.domain.time import HOUR, MINUTE, NEVER

CONTRADICTED_AFTER: Final = 3
"""A seat or bed is stuck once a lone resident has been seen elsewhere in this many different minutes."""
BRIDGED_OUTAGE: Final = 10 * MINUTE
"""After a longer outage of the engine, someone who was in may have left."""
UNREACHABLE: Final = 0.5
"""What is left of a weak sign in a room that nobody could have reached without passing a working sensor."""


class Senses(Node):
    """Routes readings to sensors, their signs to the belief about who is in, and those believed onwards."""

    __slots__ = (
        "alone", "busy_hours", "calibration", "contradictions", "dependants", "heartbeat", "home", "hour",
        "labels", "learned", "life", "location", "on_unheard", "presence", "records", "sensors", "silence",
        "stirred", "tags", "uses",
    )  # fmt: skip
    memory = ("busy_hours", "contradictions", "hour", "stirred", "uses")

    def __init__(self, graph: Graph, home: Home, model: CompiledModel) -> None:
        super().__init__(graph)
        self.home = home
        self.learned = learned = graph.learned
        self.sensors = {name: SensorNode(graph, s, model.profiles[name]) for name, s in home.sensors.items()}
        sensors, states = list(self.sensors.values()), States()
        self.calibration = Calibration(graph, sensors, learned)
        self.heartbeat = Heartbeat(graph, sensors, learned)
        coverage = Coverage(home, model, sensors, self.calibration)
        self.silence = SilenceMonitor(graph, coverage, states, learned)
        self.presence = Presence(graph, coverage, self.silence, states, learned)
        self.tags = Tags(graph, home)
        self.location = Location(graph, coverage, self.tags)
        self.heartbeat.listener, self.presence.sighted = self._hear, self._locate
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
        self.busy_hours = 0
        """Hours with a sign of life. Silence counts against a sensor only in these."""
        self.hour = -NEVER
        self.contradictions: dict[str, tuple[int, int, int]] = {}
        """For each sensor: when it changed, the latest minute that contradicted it, and how many did."""
        self.uses: dict[str, int] = {}
        """When the present use of each mat and radar began."""

    def bind(self, state: State, node: Node) -> None:
        """Make `node` hold whenever `state` does."""
        if state.aspect == "occupied":
            self.location.rooms[state.owner] = node
        elif state.aspect == "alone":
            self.alone.append(node)
        elif state.aspect == "label":
            self.labels.setdefault(state.owner, []).append((state.label, node))
            if state.shows_life:
                self.silence.lively.append(node)
                node.users.append(self.silence)
        elif state.aspect == "life":
            self.life.append(node)
        elif state.aspect == "presence":
            self.presence.states.nodes[state.label] = node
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
        missing, since, heard, was = sensor.missing, sensor.changed, sensor.heard, sensor.on
        if reading.value is not None:
            heartbeat.latest = now
            if missing != NEVER:
                self._reconnect_with(sensor, now)
        if sensor.read(reading.value, now, retained=reading.retained, busy_hours=self.busy_hours):
            lasted = now - since if was and missing == NEVER and not reading.retained else NEVER
            self.calibration.changed(sensor, lasted, self.busy_hours - heard)
            if sensor.sensor.kind == "tracker":
                self.presence.tracked(sensor, now)
        elif reading.value is not None and missing == NEVER and not reading.retained:
            heartbeat.beat(now)

    def consider(self, opinion: Opinion) -> None:
        """Take a recogniser's opinion, in place of its last one."""
        for label, node in self.labels.get(opinion.source, ()):
            hold_label(node, label, opinion)
        if opinion.source in self.home.tags:
            self.tags.locate(opinion)
            self.location.publish(min(opinion.since, opinion.time))

    def resume(self, stopped: int, time: int) -> None:
        """Start the graph at `time`, after an outage that began when the engine `stopped`."""
        presence = self.presence
        self.heartbeat.skip_to(time)
        if presence.passage:  # Time that nobody heard is no silence.
            presence.passage = presence.passage._replace(quiet=time, mark=0)
        if is_long := time >= stopped + BRIDGED_OUTAGE:
            presence.heard, presence.stopped, self.silence.heard = None, stopped, False
        self.graph.advance(time)
        if is_long:
            presence.hear(NEVER, time)

    def begun(self, witnesses: Iterable[str], belief: float, since: int, now: int) -> None:
        """Take the start of an activity as a sign, if it rests on a sensor that gives none by itself."""
        for sensor in filter(None, map(self.sensors.get, witnesses)):
            if sensor.profile.shows_person is None and sensor.sensor.room and sensor.triggered >= since:
                if self.presence.sign(sensor, now, belief, sensor.triggered):
                    self._locate(sensor, now)
                return

    def is_unknown(self, sensors: Iterable[str]) -> bool:
        """Say whether nothing is known of the home, or of any of these sensors."""
        lost = (self.sensors[name].is_lost for name in sensors if name in self.sensors)
        return self.heartbeat.unheard != NEVER or any(lost)

    @property
    def last_seen(self) -> int:
        """When the latest sign of life was."""
        return self.silence.last_seen

    def whereabouts(self) -> Whereabouts:
        """Sum up who is in, for a person to read."""
        return self.presence.whereabouts()

    def occupancy(self) -> dict[str, float]:
        """Return the belief that a resident is in each room."""
        return self.location.occupancy()

    def words(self) -> dict[str, str]:
        """Return the words for an alert's placeholders."""
        return self.silence.words()

    def alerted(self, alert_id: str) -> None:
        """Take an alert about the present silence."""
        self.silence.alerted(alert_id)

    def mark_normal(self, alert_id: str) -> None:
        """Take a person's word that the silence behind an alert was normal."""
        self.silence.mark_normal(alert_id, self.graph.now)

    def forget_learned(self) -> None:
        """Start learning anew."""
        self.learned.adopt(Baselines())
        self.graph.touch([self.silence])

    def carry_on_from(self, other: Senses) -> None:
        """Take over what outlasts an outage."""
        copy_memory(other.presence, self.presence)
        copy_memory(other.silence, self.silence)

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
            self.location.forget(unheard_since)
        self.presence.hear(unheard_since, now)
        self.graph.touch(self.dependants)

    def _review(self, sensor: SensorNode, now: int) -> None:
        self.calibration.publish(sensor)
        self.graph.touch([self.heartbeat, self.silence, self.presence, *self.dependants])

    def _notice(self, sensor: SensorNode, now: int) -> None:
        profile, room, presence = sensor.profile, sensor.sensor.room, self.presence
        if sensor.value is None:
            self._release(sensor, now)
            return
        if self.records:
            self.records.triggered(sensor.sensor.id, now)
        if profile.keeps_resident and sensor.sensor.id not in self.uses:
            self.uses[sensor.sensor.id] = now
            self.calibration.occupied(sensor, now)
        if profile.leads_outside:
            presence.door(sensor, now)
            self._locate(sensor, now)
        elif strength := profile.shows_person:
            reached = strength >= TAKES_A_PERSON or room is None or self.location.is_reachable(room, now)
            if presence.sign(sensor, now, strength if reached else strength * UNREACHABLE, now) and (
                reached or not self.home.pets
            ):
                self._locate(sensor, now)

    def _release(self, sensor: SensorNode, now: int) -> None:
        profile, presence = sensor.profile, self.presence
        if profile.keeps_resident:
            self.calibration.released(sensor, self.uses.pop(sensor.sensor.id, now))
            self.silence.released(sensor, now)
        elif profile.senses_motion:
            presence.faded(sensor, now)
        if profile.locates and sensor.sensor.room:
            self.location.released(sensor, now)
            if presence.passage is None:
                self.silence.back_in(self.location.room)
        if presence.passage is not None:
            self.graph.touch([presence])

    def _locate(self, sensor: SensorNode, now: int) -> None:
        """Take a sign that is believed."""
        profile, room = sensor.profile, sensor.sensor.room
        if room is None:
            return
        if self.calibration.emptied:
            self.calibration.seen_elsewhere(sensor)
        if self.home.residents == 1:
            self._find_abandoned(sensor, now)
        if not profile.leads_outside:
            self.stirred = now
            self.wake(now + TRIGGER_LASTS)
            for node in self.life:
                since = node.value.since if node.value else now
                node.hold(Support(profile.reliability, (sensor.sensor.id,), since))
        if strength := profile.locates * profile.reliability:
            self.location.sighted(room, strength, sensor.sensor.id, now, leaving=profile.leads_outside)
        if now // HOUR != self.hour:
            self.hour = now // HOUR
            self.busy_hours += 1
            self._find_dead(now)

    def _find_dead(self, now: int) -> None:
        for sensor in self.sensors.values():
            silence = (self.busy_hours - sensor.heard) * HOUR
            idle = sensor.health == "working" and sensor.value is None
            if idle and silence > self.calibration.dead_after(sensor):
                sensor.distrust("dead", now)

    def _find_abandoned(self, witness: SensorNode, now: int) -> None:
        """A lone resident who is seen in one room is not using what has stayed on in another."""
        minute, alone = now // MINUTE, now >= self.presence.company_until and not self.home.pets
        for name, sensor in self.sensors.items():
            if not (sensor.on and sensor.value) or sensor.sensor.room == witness.sensor.room:
                continue
            if sensor.health != "working" or now < sensor.changed + MINUTE:
                continue
            if sensor.profile.needs_resident:
                sensor.distrust("working", now)
            elif alone and sensor.profile.keeps_resident and not witness.profile.keeps_resident:
                changed, latest, count = self.contradictions.get(name, (0, 0, 0))
                count = count + (minute != latest) if changed == sensor.changed else 1
                self.contradictions[name] = (sensor.changed, minute, count)
                if count >= CONTRADICTED_AFTER:
                    sensor.distrust("stuck", now)
