"""Whether a sensor's silence can be taken for absence."""

from __future__ import annotations

from hearthwise.core.matching.graph import Graph, Node, Support
from hearthwise.core.sensing.sensor import SensorNode


class Available(Node):
    """Holds while a sensor works. Unlike the state `Working` it bridges no gap, as a step is soon done."""

    __slots__ = ("is_missing", "sensor")
    memory = ("is_missing",)

    def __init__(self, graph: Graph, sensor: SensorNode) -> None:
        super().__init__(graph)
        self.sensor = sensor
        self.is_missing = False
        """Whether its own last word was that it is unavailable."""

    def hear(self, *, is_missing: bool) -> None:
        """Take a reading of the sensor."""
        if is_missing != self.is_missing:
            self.is_missing = is_missing
            self.graph.touch([self])

    def update(self, now: int) -> None:
        if self.is_missing or self.sensor.health != "working":
            self.drop(now)
        elif self.value is None:
            self.hold(Support(1.0, (), now))
