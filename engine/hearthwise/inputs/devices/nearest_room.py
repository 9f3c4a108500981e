"""Which room a carried device is in, from the distances that each room's node reports."""

from __future__ import annotations

from hearthwise.domain.readings import Reading
from hearthwise.domain.time import SECOND

TIMEOUT = 30 * SECOND
"""A node reports about every 5 s. One that has been silent this long has lost the device."""
MARGIN = 0.5
"""How many metres nearer another node must be to take over, since distances by radio are noisy."""


class NearestRoom:
    """Follows one device. The presence sensor of the nearest node is on, and the others are off."""

    def __init__(self) -> None:
        self.sensors: dict[str, list[str]] = {}
        """The ids of the sensors by node. A node without any still competes."""
        self._heard: dict[str, tuple[int, float]] = {}
        self._nearest: str | None = None

    @property
    def nearest(self) -> str | None:
        """The node that has the device."""
        return self._nearest

    @property
    def least(self) -> float:
        """The least distance that any node reports, while one has the device."""
        return min(distance for _, distance in self._heard.values())

    def hear(self, node: str, distance: float, now: int) -> list[Reading]:
        """Take one report, and return the state of every sensor."""
        self._heard[node] = now, distance
        self._choose(now)
        return self._states(now)

    def expire(self, now: int) -> list[Reading]:
        """Let time pass, and return the state of every sensor if the nearest node has fallen silent."""
        if self._nearest is None or now - self._heard[self._nearest][0] < TIMEOUT:
            return []
        self._choose(now)
        return self._states(now)

    def _choose(self, now: int) -> None:
        self._heard = {node: heard for node, heard in self._heard.items() if now - heard[0] < TIMEOUT}
        self._nearest = min(
            self._heard,
            key=lambda node: self._heard[node][1] - (MARGIN if node == self._nearest else 0),
            default=None,
        )

    def _states(self, now: int) -> list[Reading]:
        states = [
            Reading(now, each, node == self._nearest) for node, ids in self.sensors.items() for each in ids
        ]
        return sorted(states, key=lambda reading: bool(reading.value))  # Leave one room, then enter the next.
