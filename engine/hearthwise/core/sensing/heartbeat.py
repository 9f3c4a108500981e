"""Whether the home is being heard at all.

Some reports need nobody: measurements, and values that are merely repeated. Where those have come for a
whole day, their stopping, with everything else, shows a system that is down, and not a quiet home.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Final

from hearthwise.core.matching.graph import Graph, Node
from hearthwise.core.sensing.sensor import SensorNode
from hearthwise.domain.baselines import Baselines
from hearthwise.domain.time import DAY, HOUR, MINUTE, NEVER

LONGEST_GAP: Final = 2 * HOUR
"""Reports that are further apart than this are no heartbeat."""
MISSED_BEATS: Final = 3
LEAST_WAIT: Final = 45 * MINUTE
HALF_LIFE: Final = 14 * DAY
"""Of the memory of the longest gap."""


class Heartbeat(Node):
    """Tells `listener` when the home stops being heard, and since when, and with `NEVER` when it is back."""

    __slots__ = ("latest", "learned", "listener", "sensors", "unheard")
    memory = ("latest", "unheard")

    def __init__(self, graph: Graph, sensors: Sequence[SensorNode], learned: Baselines) -> None:
        super().__init__(graph)
        self.sensors = sensors
        self.learned = learned
        self.listener: Callable[[int, int], None] = lambda _since, _now: None
        self.latest = -NEVER
        """When any sensor last gave a value."""
        self.unheard = NEVER
        """Since when nothing has been heard, once that is known."""

    def beat(self, now: int) -> None:
        """Take a report that needs nobody."""
        beat = self.learned.heartbeat
        gap = now - beat.get("latest", -NEVER)
        if gap > max(LONGEST_GAP, self._wait() or 0):
            beat.update(since=now, gap=0)
        elif gap > 0:
            beat["gap"] = max(min(gap, LONGEST_GAP), round(beat.get("gap", 0) * 0.5 ** (gap / HALF_LIFE)))
        beat["latest"] = now
        if self.queued == NEVER:
            self.update(now)

    def hear_again(self, now: int) -> None:
        """Take the first value after a time in which nothing was heard. A long one teaches nothing."""
        beat, self.unheard = self.learned.heartbeat, NEVER
        if self._wait() and (gap := now - beat["latest"]) <= LONGEST_GAP:
            beat["gap"] = max(gap, beat.get("gap", 0))
        self.skip_to(now)
        self.listener(NEVER, now)

    def skip_to(self, now: int) -> None:
        """Expect the beat to go on from `now`."""
        self.latest = now
        if self.learned.heartbeat:
            self.learned.heartbeat["latest"] = now
        self.graph.touch([self])

    def update(self, now: int) -> None:
        if self.unheard != NEVER:
            return
        missing = [sensor.missing for sensor in self.sensors if sensor.is_lost]
        mute = sum(sensor.reported == -NEVER and not sensor.is_lost for sensor in self.sensors)
        if missing and len(missing) >= mute and len(missing) + mute == len(self.sensors):
            self.unheard = max(missing)
        elif (wait := self._wait()) and self.latest != -NEVER:
            if self.latest > self.learned.heartbeat["latest"] + wait // 2:
                return  # The home was heard well after its last beat, so only the beat has stopped.
            if now < self.latest + wait:
                self.wake(self.latest + wait)
                return
            self.unheard = self.latest
        if self.unheard != NEVER:
            self.listener(self.unheard, now)

    def _wait(self) -> int | None:
        beat = self.learned.heartbeat
        if beat.get("latest", 0) - beat.get("since", 0) < DAY:
            return None
        return max(LEAST_WAIT, MISSED_BEATS * beat.get("gap", 0))
