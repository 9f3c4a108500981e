"""What time it is for a live engine, and when a reading is taken to have happened.

The engine's own time never runs back, so it applies a reading that is late all the same at its present.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from hearthwise.clock import DAY, MINUTE, NEVER, format_duration
from hearthwise.readings import Reading

TOLERANCE = MINUTE
"""A device's clock may be out by this much before that is worth a warning."""
_UNSET_BEFORE = 946_684_800_000
"""The year 2000. A device that gives an earlier date has not had its clock set."""
_LONGEST_GAP = 366 * DAY

Warn = Callable[[str], None]


class Clock(Protocol):
    """Instants called `wall` are by the wall clock. All others are in the home's time."""

    def stamp(self, wall: int) -> int:
        """Return the time of a reading that carries none, and arrives at `wall`."""

    def place(self, reading: Reading, wall: int, warn: Warn) -> list[Reading]:
        """Return what to feed the engine for a reading that arrived at `wall`."""

    def now(self, wall: int) -> int:
        """Return the time up to which the home is known to have been silent, or `-NEVER`."""

    def delay(self, deadline: int, wall: int) -> int:
        """Return how long silence takes to reach `deadline`, or `NEVER`."""


class WallClock:
    """Silence is timed by the wall clock, from the reading that was most up to date when it arrived.

    In a live home that is simply the present. A stream that is wholly in the past keeps its own times,
    and one device with a slow clock cannot hold the others back.
    """

    def __init__(self) -> None:
        self._lag = NEVER

    def stamp(self, wall: int) -> int:
        return wall

    def place(self, reading: Reading, wall: int, warn: Warn) -> list[Reading]:
        if reading.retained:
            reading = reading._replace(time=wall)
        elif not _UNSET_BEFORE <= reading.time <= wall:
            if reading.time < _UNSET_BEFORE:
                warn("has a clock that is not set; using the time of arrival")
            elif reading.time > wall + TOLERANCE:
                warn(f"is dated {format_duration(reading.time - wall)} ahead; using the time of arrival")
            reading = reading._replace(time=wall)
        self._lag = min(self._lag, wall - reading.time)
        return [reading]

    def now(self, wall: int) -> int:
        return -NEVER if self._lag == NEVER else wall - self._lag

    def delay(self, deadline: int, wall: int) -> int:
        return NEVER if NEVER in (deadline, self._lag) else max(deadline - self.now(wall), 0)


class ReadingsClock:
    """Only the times that readings carry move the clock, as in a replay."""

    def __init__(self) -> None:
        self._latest = -NEVER
        self._waiting: dict[str, Reading] = {}

    def stamp(self, wall: int) -> int:
        return self._latest

    def place(self, reading: Reading, wall: int, warn: Warn) -> list[Reading]:
        if reading.retained:
            reading = reading._replace(time=self._latest)
        if reading.time == -NEVER:
            if not reading.retained:
                warn("carries no time; with --clock readings it waits for a reading that does")
            self._waiting[reading.sensor] = reading
            return []
        if self._latest != -NEVER and reading.time > max(self._latest + _LONGEST_GAP, wall):
            warn("is dated in the future, over a year after the reading before it; set aside")
            return []
        self._latest = max(self._latest, reading.time)
        states = [each._replace(time=reading.time, retained=True) for each in self._waiting.values()]
        self._waiting.clear()
        return [*states, reading]

    def now(self, wall: int) -> int:
        return self._latest

    def delay(self, deadline: int, wall: int) -> int:
        return NEVER
