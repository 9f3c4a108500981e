"""What each sensor's own readings reveal of it: its hold time, its steadiness, and how seldom it is used."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Final

from hearthwise.core.matching.graph import Graph, Node, Support
from hearthwise.core.sensing import repeats
from hearthwise.core.sensing.sensor import SensorNode
from hearthwise.domain.baselines import Baselines, tallied
from hearthwise.domain.time import HOUR, MINUTE, NEVER

PULSES_KEPT: Final = 40
UNKNOWN_HOLD: Final = 5 * MINUTE
"""Until a motion sensor has shown a pulse, it may hold for this long."""
STEADY_ABOVE: Final = 0.6
PRIOR_WEIGHT: Final = 2.0
"""What the ontology says of a sensor's steadiness counts for so many observations."""
FADING: Final = 0.97
"""What is left of the observations of a sensor after one more."""
SETTLED_AFTER: Final = 5 * MINUTE
"""A shorter use of a mat or radar says nothing of its steadiness."""


@lru_cache(256)
def _shortest(pulses: tuple[int, ...]) -> int:
    return sorted(pulses)[len(pulses) // 10] if pulses else UNKNOWN_HOLD


class Calibration(Node):
    """Learns from each change, and keeps the `Vacant` state of each mat and radar."""

    __slots__ = ("emptied", "keepers", "learned")
    memory = ("emptied",)

    def __init__(self, graph: Graph, sensors: Sequence[SensorNode], learned: Baselines) -> None:
        super().__init__(graph)
        self.learned = learned
        self.keepers = {sensor.sensor.id: sensor for sensor in sensors if sensor.profile.keeps_resident}
        self.emptied: dict[str, int] = {}
        """When each mat or radar said "nobody", until that has proved right or wrong."""

    def hold_time(self, sensor: SensorNode) -> int:
        """Return how long a motion sensor stays on after the last movement. A tenth may be glitches."""
        if sensor.off_after != NEVER:
            return sensor.off_after
        return _shortest(self.learned.pulses.get(sensor.sensor.id, ()))

    def last_movement(self, sensor: SensorNode, until: int, hold: int) -> int:
        """Return when a motion sensor that was on `until` then last saw movement."""
        return sensor.reported if sensor.off_after != NEVER else until - hold

    def is_heartbeat(self, sensor: SensorNode, on: bool | None, now: int) -> bool:
        """Take a motion sensor's report before the sensor does, and say whether it is only a heartbeat."""
        name, table, said = sensor.sensor.id, self.learned.repeats, sensor.said
        sensor.said = now if on else -NEVER
        if not on and name in table:
            del table[name]
        elif on and said != -NEVER:
            never_off = name not in self.learned.pulses or now - said > sensor.profile.stale_after
            table[name] = repeats.with_repeat(
                table.get(name, repeats.FIRST), now - said, now, never_off=never_off
            )
        known, given = table.get(name, repeats.FIRST), sensor.sensor.off_after or sensor.profile.off_after
        off_after = repeats.PULSE_LASTS if known.never_off and given == NEVER else given
        if off_after != sensor.off_after:
            sensor.off_after = off_after
            sensor.update(now)
        return known.beat == now

    def steadiness(self, sensor: SensorNode) -> float:
        """Return how often it is right when it says that nobody is there."""
        right, wrong = self.learned.vacancies.get(sensor.sensor.id, (0.0, 0.0))
        return (right + PRIOR_WEIGHT * sensor.profile.steadiness) / (right + wrong + PRIOR_WEIGHT)

    def is_vacant(self, sensor: SensorNode) -> bool:
        """Say whether a mat or radar that has proved steady says that nobody is there."""
        return (
            sensor.on is False
            and sensor.value is None
            and sensor.health == "working"
            and self.steadiness(sensor) > STEADY_ABOVE
        )

    def dead_after(self, sensor: SensorNode) -> int:
        """Return how long a silence is a fault. One that has come back from a long one is seldom used."""
        _, longest = self.learned.usage.get(sensor.sensor.id, (0, 0))
        return max(sensor.profile.dead_after, 2 * longest * HOUR)

    def changed(self, sensor: SensorNode, lasted: int, busy_hours: int) -> None:
        """Take a change, after a state that `lasted` so long and so many busy hours."""
        name, learned = sensor.sensor.id, self.learned
        if busy_hours:
            hours, longest = learned.usage.get(name, (0, 0))
            learned.usage[name] = hours + 1, max(longest, busy_hours)
        if sensor.on is False and sensor.profile.senses_motion and lasted < sensor.profile.stale_after:
            learned.pulses[name] = (*learned.pulses.get(name, ())[1 - PULSES_KEPT :], lasted)
        if name in self.keepers and sensor.value is None:
            self.publish(sensor)

    def occupied(self, sensor: SensorNode, now: int) -> None:
        """Take the start of a use of a mat or radar. If nobody was seen meanwhile, it had only lost them."""
        if now - self.emptied.pop(sensor.sensor.id, -NEVER) < sensor.profile.loses_for:
            self._judge(sensor.sensor.id, right=False)
        self.publish(sensor)

    def released(self, sensor: SensorNode, since: int) -> None:
        """Take the end of a use that began at `since`."""
        if sensor.on is False and sensor.last - since >= SETTLED_AFTER:
            self.emptied[sensor.sensor.id] = sensor.last
        self.publish(sensor)

    def seen_elsewhere(self, witness: SensorNode) -> None:
        """Take a sign of life, which bears out the mats and radars of other rooms that said "nobody"."""
        for name in [name for name in self.emptied if self.keepers[name].sensor.room != witness.sensor.room]:
            del self.emptied[name]
            self._judge(name, right=True)

    def publish(self, sensor: SensorNode) -> None:
        """Bring a sensor's `Vacant` state up to date."""
        for _, node in sensor.states.get("vacant", ()):
            if not self.is_vacant(sensor):
                node.drop(self.graph.now)
            elif node.value is None:
                node.hold(Support(round(self.steadiness(sensor), 2), (sensor.sensor.id,), sensor.changed))

    def _judge(self, name: str, *, right: bool) -> None:
        self.learned.vacancies[name] = tallied(self.learned.vacancies.get(name), right, FADING)
