"""What time it is for a live engine, and when a reading is taken to have happened.

The engine's own time never runs back, so it applies a reading that is late all the same at its present.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

from hearthwise.domain.readings import Outage, Reading
from hearthwise.domain.time import DAY, HOUR, MINUTE, NEVER, format_duration

TOLERANCE = MINUTE
"""A device's clock may be out by this much before that is worth a warning."""
LONGEST_BRIDGED = 2 * MINUTE
"""The engine carries on across this much time that nobody heard. Any more is an outage."""
UNSET_BEFORE = 946_684_800_000
"""The year 2000. A device that gives an earlier date has not had its clock set."""
SLOWEST = 26 * HOUR
"""A device in the wrong time zone is slow by this at most. Readings from further back are a played log."""
_LONGEST_GAP = 366 * DAY

Warn = Callable[[str], None]


class Clock(Protocol):
    """Instants called `wall` are by the wall clock. All others are in the home's time."""

    def stamp(self, wall: int) -> int:
        """Return the time of a reading that carries none, and arrives at `wall`."""

    def place(self, reading: Reading, wall: int, warn: Warn) -> list[Reading | Outage]:
        """Return what to feed the engine for a reading that arrived at `wall`."""

    def heard(self, wall: int) -> list[Outage]:
        """Note that every message up to `wall` has been placed. Call it every few seconds while connected."""

    def begin(self, wall: int) -> None:
        """Let time pass from `wall` on, if no reading has set it going yet and this clock can."""

    def now(self, wall: int) -> int:
        """Return the time up to which the home is known to have been silent, or `-NEVER`."""

    def delay(self, deadline: int, wall: int) -> int:
        """Return how long silence takes to reach `deadline`, or `NEVER`."""

    def memory(self) -> dict[str, Any]:
        """Return, as JSON, what a clock needs to go on from here."""

    def recall(self, memory: dict[str, Any]) -> None:
        """Go on from the `memory` of a clock of any kind."""


class WallClock:
    """Silence is timed by the wall clock, from the reading that was most up to date when it arrived.

    In a live home that is simply the present. A stream that is wholly in the past keeps its own times,
    and one device with a slow clock cannot hold the others back.

    Only time in which the service listened is silence. Being down, being disconnected and a leap of the
    wall clock all look alike here: too long a step from what was last heard. Nor is the step from a slow
    clock to a better one silence.
    """

    def __init__(self) -> None:
        self._lag = NEVER
        self._pacer = "before"
        """Whose reading set the lag, in words."""
        self._heard = -NEVER
        self._behind = False
        """What arrives now was kept by the broker through an outage."""

    def stamp(self, wall: int) -> int:
        return wall

    def place(self, reading: Reading, wall: int, warn: Warn) -> list[Reading | Outage]:
        if reading.retained:
            reading = reading._replace(time=wall)
        elif not UNSET_BEFORE <= reading.time <= wall:
            if reading.time < UNSET_BEFORE:
                warn("has a clock that is not set; using the time of arrival")
            elif reading.time > wall + TOLERANCE:
                warn(f"is dated {format_duration(reading.time - wall)} ahead; using the time of arrival")
            reading = reading._replace(time=wall)
        self._behind = self._behind or self._is_far(wall)
        before = self.now(self._heard)
        present, pacer = self.now(wall), self._pacer
        if wall - reading.time < self._lag:
            self._lag, self._pacer = wall - reading.time, f"of {reading.sensor}"
        if not self._behind:
            self._heard = wall
            if present == -NEVER or reading.time <= present + LONGEST_BRIDGED or self._lag > SLOWEST:
                return [reading]
            leap = format_duration(reading.time - present)
            warn(f"is {leap} ahead of those {pacer}, whose clock seems slow; that time counts as unknown")
            return [Outage(present, reading.time), reading]
        if reading.time == wall:  # It may have waited for any length of time.
            reading = reading._replace(retained=True)
        if self._heard > wall:
            return [*self._step(before, wall), reading]
        return [*self._step(before, max(self._heard, reading.time + self._lag)), reading]

    def heard(self, wall: int) -> list[Outage]:
        self._behind = False
        return self._step(self.now(self._heard), wall)

    def begin(self, wall: int) -> None:
        if self._lag == NEVER:
            self._lag, self._heard = 0, wall

    def now(self, wall: int) -> int:
        return -NEVER if self._lag == NEVER else wall - self._lag

    def delay(self, deadline: int, wall: int) -> int:
        return NEVER if NEVER in (deadline, self._lag) else max(deadline - self.now(wall), 0)

    def memory(self) -> dict[str, Any]:
        return {"lag": self._lag, "heard": self._heard, "latest": self.now(self._heard)}

    def recall(self, memory: dict[str, Any]) -> None:
        if "lag" in memory:
            self._lag, self._heard = memory["lag"], memory["heard"]
        elif memory["latest"] != -NEVER:  # All since the last reading of a played log is an outage.
            self._lag, self._heard = 0, memory["latest"]

    def _is_far(self, wall: int) -> bool:
        return self._lag != NEVER and abs(wall - self._heard) > LONGEST_BRIDGED

    def _step(self, before: int, wall: int) -> list[Outage]:
        """Move what has been heard on to `wall`, from what was the time `before` in the home."""
        far, self._heard = self._is_far(wall), wall
        return [Outage(before, self.now(wall))] if far else []


class ReadingsClock:
    """Only the times that readings carry move the clock, as in a replay."""

    def __init__(self) -> None:
        self._latest = -NEVER
        self._waiting: dict[str, Reading] = {}

    def stamp(self, wall: int) -> int:
        return self._latest

    def place(self, reading: Reading, wall: int, warn: Warn) -> list[Reading | Outage]:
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

    def heard(self, wall: int) -> list[Outage]:
        return []

    def begin(self, wall: int) -> None:
        pass

    def now(self, wall: int) -> int:
        return self._latest

    def delay(self, deadline: int, wall: int) -> int:
        return NEVER

    def memory(self) -> dict[str, Any]:
        return {"latest": self._latest, "waiting": {name: r.value for name, r in self._waiting.items()}}

    def recall(self, memory: dict[str, Any]) -> None:
        self._latest = memory["latest"]
        self._waiting = {name: Reading(-NEVER, name, v) for name, v in memory.get("waiting", {}).items()}
