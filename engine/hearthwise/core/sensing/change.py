"""The rise or fall of a measurement against its own recent level."""

from __future__ import annotations

from hearthwise.core.matching.graph import Graph, Node, Support
from hearthwise.core.sensing.sensor import SensorNode


class Change(Node):
    """Holds while a sensor's number is `change` beyond one that it had in the last `within`.

    Its input is the sensor's `Working` state. A number stands until the next, so a sensor may report seldom.
    """

    __slots__ = ("change", "latest", "past", "sensor", "within")
    memory = ("latest", "past")

    def __init__(self, graph: Graph, sensor: SensorNode, change: float, within: int) -> None:
        super().__init__(graph)
        self.sensor, self.change, self.within = sensor, change, within
        self.latest: tuple[float, int] | None = None
        """The present number, negated if a fall is looked for, and its time."""
        self.past: list[tuple[float, int, int]] = []
        """The earlier ones that could yet be the lowest, with their times and when they were replaced."""
        sensor.gauges.append(self.measure)

    def measure(self, number: float, now: int) -> None:
        """Take a reading."""
        if self.latest is not None:
            while self.past and self.past[-1][0] >= self.latest[0]:
                self.past.pop()
            self.past.append((*self.latest, now))
        self.latest = number if self.change > 0 else -number, now
        self.graph.touch([self])

    def update(self, now: int) -> None:
        if self.inputs[0].value is None and self.sensor.health != "working":
            self.latest, self.past = None, []
        past = self.past = [each for each in self.past if each[2] + self.within > now]
        low = [each for each in past if self.latest and self.latest[0] - each[0] >= abs(self.change)]
        if not low:
            self.drop(now)
            return
        if self.value is None:
            since = max(low[-1][1], low[-1][2] - self.within // 2)
            self.hold(Support(self.sensor.profile.reliability, (self.sensor.sensor.id,), since))
        self.wake(low[-1][2] + self.within)
