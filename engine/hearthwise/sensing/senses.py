"""All the sensors of a home, and what can only be seen by comparing them."""

from __future__ import annotations

from hearthwise.clock import HOUR, MINUTE, NEVER
from hearthwise.errors import InputError, did_you_mean
from hearthwise.home import Home
from hearthwise.matching.graph import Graph, Node, Support, make_support
from hearthwise.model import Model, State
from hearthwise.readings import Opinion, Reading
from hearthwise.sensing.location import Location
from hearthwise.sensing.opinions import hold_label
from hearthwise.sensing.records import Records
from hearthwise.sensing.sensor import TRIGGER_LASTS, SensorNode
from hearthwise.sensing.tags import Tags

CONTRADICTED_AFTER = 3
"""A seat or bed is stuck once a lone resident has been seen elsewhere in this many different minutes."""


class Senses(Node):
    """Routes readings to sensors, feeds the location belief, and notices dead and stuck sensors."""

    __slots__ = (
        "alone", "busy_hours", "contradictions", "home", "hour", "labels", "life", "location", "records",
        "sensors", "stirred", "tags",
    )  # fmt: skip
    memory = ("busy_hours", "contradictions", "hour", "stirred")

    def __init__(self, graph: Graph, home: Home, model: Model) -> None:
        super().__init__(graph)
        self.home = home
        self.sensors = {name: SensorNode(graph, s, model.profiles[name]) for name, s in home.sensors.items()}
        self.tags = Tags(graph, home)
        self.location = Location(graph, home, list(self.sensors.values()), model.unseen_stays, self.tags)
        for sensor in self.sensors.values():
            sensor.listener = self._notice
        self.labels: dict[str, list[tuple[str, Node]]] = {}
        """For each recogniser, its labels and their states."""
        self.records: Records | None = None
        if model.routine:
            from hearthwise.sensing.routine import Routine

            self.records = Routine(graph, home.timezone, self.sensors, model.routine, self.consider)
        self.alone: list[Node] = []
        self.life: list[Node] = []
        self.stirred = -NEVER
        self.busy_hours = 0
        """Hours with a sign of life. Silence counts against a sensor only in these."""
        self.hour = -NEVER
        self.contradictions: dict[str, tuple[int, int, int]] = {}
        """For each sensor: when it changed, the latest minute that contradicted it, and how many did."""

    def bind(self, state: State, node: Node) -> None:
        """Make `node` hold whenever `state` does."""
        if state.aspect == "occupied":
            self.location.rooms[state.owner] = node
        elif state.aspect == "alone":
            self.alone.append(node)
        elif state.aspect == "label":
            self.labels.setdefault(state.owner, []).append((state.label, node))
        elif state.aspect == "life":
            self.life.append(node)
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
        sensor = self.sensors.get(reading.sensor)
        if sensor is None:
            hint = did_you_mean(reading.sensor, self.sensors)
            raise InputError(f"{self.home.name} has no sensor {reading.sensor!r}{hint}")
        sensor.read(reading.value, now, retained=reading.retained, busy_hours=self.busy_hours)

    def consider(self, opinion: Opinion) -> None:
        """Take a recogniser's opinion, in place of its last one."""
        for label, node in self.labels.get(opinion.source, ()):
            hold_label(node, label, opinion)
        if opinion.source in self.home.tags:
            self.tags.locate(opinion)
            self.location.publish(min(opinion.since, opinion.time))

    def _notice(self, sensor: SensorNode, now: int) -> None:
        profile, room = sensor.profile, sensor.sensor.room
        if self.records and sensor.value:
            self.records.triggered(sensor.sensor.id, now)
        if not profile.locates or room is None:
            return
        if sensor.value is None:
            self.location.released(sensor, now)
            return
        if self.home.residents == 1:
            self._find_abandoned(sensor, now)
        if not profile.leads_outside:
            self.stirred = now
            self.wake(now + TRIGGER_LASTS)
            for node in self.life:
                since = node.value.since if node.value else now
                node.hold(make_support((profile.reliability, (sensor.sensor.id,), since, NEVER, ())))
        strength = profile.locates * profile.reliability
        self.location.sighted(room, strength, sensor.sensor.id, now, leaving=profile.leads_outside)
        if now // HOUR != self.hour:
            self.hour = now // HOUR
            self.busy_hours += 1
            self._find_dead(now)

    def _find_dead(self, now: int) -> None:
        for sensor in self.sensors.values():
            silence = (self.busy_hours - sensor.heard) * HOUR
            if sensor.health == "working" and sensor.value is None and silence > sensor.profile.dead_after:
                sensor.distrust("dead", now)

    def _find_abandoned(self, witness: SensorNode, now: int) -> None:
        """A lone resident who is seen in one room is not using what has stayed on in another."""
        minute = now // MINUTE
        for name, sensor in self.sensors.items():
            if not (sensor.on and sensor.value) or sensor.sensor.room == witness.sensor.room:
                continue
            if sensor.health != "working" or now < sensor.changed + MINUTE:
                continue
            if sensor.profile.needs_resident:
                sensor.distrust("working", now)
            elif sensor.profile.keeps_resident and not witness.profile.keeps_resident:
                changed, latest, count = self.contradictions.get(name, (0, 0, 0))
                count = count + (minute != latest) if changed == sensor.changed else 1
                self.contradictions[name] = (sensor.changed, minute, count)
                if count >= CONTRADICTED_AFTER:
                    sensor.distrust("stuck", now)
