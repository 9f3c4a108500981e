"""The stream of a home, cut into the records that the routine is learned from and followed by.

A record starts when another sensor fires, and when a silence reaches the next of Gani's duration levels.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import tzinfo
from typing import ClassVar, NamedTuple

from hearthwise.core.matching.graph import Graph, Node
from hearthwise.core.sensing.sensor import SensorNode
from hearthwise.domain.readings import Opinion
from hearthwise.domain.time import MINUTE, NEVER, minute_of_day

SILENCES = (0, 1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 240)
"""In minutes."""


class Record(NamedTuple):
    """What can be said of the present, in a few words."""

    time: int
    since: int
    """When the latest sensor fired."""
    fields: dict[str, str]


class Records(Node):
    """Cuts records. Subclasses say what to do with them."""

    __slots__ = ("anchor", "fired", "level", "sensors", "zone")
    memory: ClassVar[tuple[str, ...]] = ("anchor", "fired", "level")

    def __init__(self, graph: Graph, zone: tzinfo, sensors: Mapping[str, SensorNode]) -> None:
        super().__init__(graph)
        self.zone = zone
        self.sensors = sensors
        self.anchor = ""
        self.fired = NEVER
        self.level = 0

    def take(self, record: Record) -> None:
        """Act on a new record."""

    def triggered(self, sensor: str, now: int) -> None:
        """Note that a sensor has fired."""
        is_new = sensor != self.anchor or self.level > 0
        self.anchor, self.fired, self.level = sensor, now, 0
        if is_new:
            self._cut(now)
        self.update(now)

    def update(self, now: int) -> None:
        while self.level + 1 < len(SILENCES):
            due = self.fired + SILENCES[self.level + 1] * MINUTE
            if now < due:
                self.wake(due)
                return
            self.level += 1
            self._cut(now)

    def _cut(self, now: int) -> None:
        staying = [(s.value.since, name) for name, s in self.sensors.items() if s.value and s.on]
        fields = {
            "hour": str(minute_of_day(now, self.zone) // 60),
            "sensor": self.anchor,
            "silence": str(SILENCES[self.level]),
            "longestOn": min(staying)[1] if staying else "",
        }
        self.take(Record(now, self.fired, fields))


class Recorder(Records):
    """Keeps every record, to learn from."""

    __slots__ = ("records",)
    memory = (*Records.memory, "records")

    def __init__(self, graph: Graph, zone: tzinfo, sensors: Mapping[str, SensorNode]) -> None:
        super().__init__(graph, zone, sensors)
        self.records: list[Record] = []

    def take(self, record: Record) -> None:
        self.records.append(record)


class Routine(Records):
    """Gives a model's opinion at each record. `belief` is the chance of each of the model's states."""

    __slots__ = ("belief", "step", "tell")
    memory = (*Records.memory, "belief")

    def __init__(
        self,
        graph: Graph,
        zone: tzinfo,
        sensors: Mapping[str, SensorNode],
        belief: list[float],
        step: Callable[[list[float], Record], tuple[list[float], Opinion]],
        tell: Callable[[Opinion], None],
    ) -> None:
        super().__init__(graph, zone, sensors)
        self.belief, self.step, self.tell = belief, step, tell

    def take(self, record: Record) -> None:
        self.belief, opinion = self.step(self.belief, record)
        self.tell(opinion)
