"""One sensor: what its readings mean, and whether they can be believed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import exp, log
from typing import Final, Literal

from hearthwise.core.matching.graph import Graph, Node, Support
from hearthwise.domain.compiled import State
from hearthwise.domain.home import Sensor
from hearthwise.domain.profiles import SensorProfile
from hearthwise.domain.readings import Value
from hearthwise.domain.time import MINUTE, NEVER, SECOND

Health = Literal["working", "unavailable", "chattering", "stuck", "dead"]

TRIGGER_LASTS: Final = SECOND
TRIGGERS_APART: Final = 10 * SECOND
CHATTER_MEMORY: Final = 10 * MINUTE
"""Activations are counted with a weight that fades with this time constant."""


class SensorNode(Node):
    """Keeps the states of one sensor. As a node, it holds while the sensor is in use."""

    __slots__ = (
        "activations", "changed", "counted", "gauges", "health", "heard", "known", "listener", "missing",
        "off_after", "on", "profile", "reported", "said", "sensor", "states", "triggered",
        "used_until", "watcher", "well",
    )  # fmt: skip
    memory = (
        "activations", "changed", "counted", "health", "heard", "known", "missing", "off_after", "on",
        "reported", "said", "triggered", "used_until", "well",
    )  # fmt: skip

    def __init__(self, graph: Graph, sensor: Sensor, profile: SensorProfile) -> None:
        super().__init__(graph)
        self.sensor = sensor
        self.profile = profile
        self.off_after = sensor.off_after or profile.off_after
        """For one that never says off: how long it is on after each report."""
        self.said = -NEVER
        """For a motion sensor: when it last said "on", unless it has said anything else since."""
        self.states: dict[str, list[tuple[State, Node]]] = {}
        self.listener: Callable[[SensorNode, int], None] = lambda _sensor, _now: None
        """Told of each trigger, and of the end of each use."""
        self.watcher: Callable[[SensorNode, int], None] = lambda _sensor, _now: None
        """Told of each change of health."""
        self.gauges: list[Callable[[float, int], None]] = []
        """Told of each number."""
        self.on: bool | None = None
        self.missing = NEVER
        """Since when it has been unavailable. Nothing else changes until that outlasts `bridged_for`."""
        self.known: tuple[bool | None, Health] = (None, "working")
        """While it is lost: what it last said, and its health then."""
        self.well = -NEVER
        """Since when it has been working, gaps apart."""
        self.health: Health = "working"
        self.changed = -NEVER
        self.reported = -NEVER
        self.used_until = -NEVER
        """When the present or latest use really ends."""
        self.triggered = -NEVER
        self.activations = 0.0
        self.counted = -NEVER
        self.heard = 0
        """The home's count of busy hours when this sensor last changed."""

    @property
    def is_lost(self) -> bool:
        """Whether it has been unavailable for too long to bridge."""
        return self.health == "unavailable"

    def read(self, value: Value, now: int, *, retained: bool, busy_hours: int) -> bool:
        """Take a reading, and say whether it was a change. A repeat is none, even after a gap."""
        if value is None:
            self.missing = min(self.missing, now)
            self.update(now)
            return False
        was_lost = self.is_lost
        if self.missing != NEVER:
            self.reconnect(now)
        if self.gauges and not isinstance(value, bool):
            for gauge in self.gauges:
                gauge(value, now)
        if "band" in self.states:
            self._measure(value, now)
        was, on, self.reported = self.on, self.interpret(value), now
        profile = self.profile
        if on == was:
            if self.sensor.kind == "measurement":
                self.heard = busy_hours
                if self.health != "chattering":
                    self._become("working", now)
            if was_lost:
                self._resume(now)
            return False
        self.on, self.changed, self.heard = on, now, busy_hours
        if "on" in self.states or "off" in self.states:
            self._set("on", on is True, now, now)
            self._set("off", on is False, now, now)
        if on and not retained:
            self._count(now)
        if self.health not in ("working", "chattering"):
            self._become("working", now)
        if on and self.activations > profile.chatter_limit and self.health != "chattering":
            self._become("chattering", now)
        # What stays as it was left, like a door, may have been moved at any time while it was lost.
        dated = not retained and not (was_lost and profile.both_edges)
        fresh = dated and (on is True or (on is False and was is True and profile.both_edges))
        if self.health == "working" and (fresh or (on and not profile.both_edges)):
            self.used_until = now + profile.stale_after if on else now
            self._use(now, fresh=fresh)
        elif self.used_until > now:
            self.used_until = now
        self.update(now)
        return True

    def lose(self, since: int, now: int) -> None:
        """Know nothing of the sensor from `since` on, until it is heard again."""
        self.missing = min(self.missing, since)
        if not self.is_lost:
            self.known, self.on = (self.on, self.health), None
            self.used_until = min(self.used_until, self.missing)
            self._measure(None, self.missing)
            self._become("unavailable", self.missing)
            self.update(now)

    def reconnect(self, now: int) -> None:
        """Take the sensor to be available again, and as it was."""
        self.missing = NEVER
        if self.is_lost:
            self.on, health = self.known
            self._become(health, now)
            self.graph.touch([self])

    def _resume(self, now: int) -> None:
        """Go on with a use that a gap interrupted."""
        profile, ends = self.profile, self.changed + self.profile.stale_after
        if self.on and self.health == "working" and not profile.both_edges and now < ends:
            self.used_until = ends
            self._use(now, fresh=False)
            self.update(now)

    def distrust(self, health: Health, now: int) -> None:
        """Set the sensor aside until it changes again."""
        self.used_until = min(self.used_until, now)
        self._become(health, now)
        self.update(now)

    def update(self, now: int) -> None:
        profile = self.profile
        if self.missing != NEVER and not self.is_lost:
            if now >= self.missing + profile.bridged_for:
                self.lose(self.missing, now)
                return
            self.wake(self.missing + profile.bridged_for)
        if self.on and now >= self.reported + self.off_after:
            self.on, self.changed, self.used_until = False, now, min(self.used_until, self.reported)
            self._set("on", False, now, self.reported)
            self._set("off", True, now, now)
        elif self.on:
            self.wake(self.reported + self.off_after)
        if self.health == "chattering":
            calm = self.counted + round(CHATTER_MEMORY * log(2 * self.activations / profile.chatter_limit))
            if now >= calm:
                self._become("working", now)
            else:
                self.wake(calm)
        elif self.health == "working":
            if self.well == -NEVER:
                self.well = now
                self._set("working", True, now, now)
            if self.on and now >= self.changed + profile.stuck_after:
                self.used_until = min(self.used_until, now)
                self._become("stuck", now)
            elif self.on:
                self.wake(self.changed + profile.stuck_after)
        if self.value is None:
            return
        ends, faded = self.used_until + profile.holds_for, self.triggered + TRIGGER_LASTS
        if "triggered" in self.states:
            if now < faded:
                self.wake(faded)
            else:
                self._set("triggered", False, now, self.triggered)
        if now < ends or now < faded:
            self.wake(ends if ends > faded else faded)
        else:
            self.drop(self.used_until)
            self._set("in_use", False, now, self.used_until)
            self.listener(self, now)

    def interpret(self, value: bool | float) -> bool | None:
        """Say whether a value means on, or `None` if it is only a number."""
        sensor = self.sensor
        if isinstance(value, bool):
            return value != sensor.invert
        if sensor.above is None and sensor.kind == "measurement":
            return None
        limit = sensor.above or 0.0
        if sensor.below is not None and self.on is not None and self.on != sensor.invert:
            limit = sensor.below
        return (value > limit) != sensor.invert

    def _use(self, now: int, *, fresh: bool) -> None:
        if self.value is None:
            self.hold(Support(self.profile.reliability, (self.sensor.id,), now))
            self._set("in_use", True, now, now)
        elif now < self.triggered + TRIGGERS_APART:
            return
        if fresh:
            self.triggered = now
            self._set("triggered", True, now, now)
            self.listener(self, now)

    def _count(self, now: int) -> None:
        self.activations = 1.0 + self.activations * exp((self.counted - now) / CHATTER_MEMORY)
        self.counted = now

    def _become(self, health: Health, now: int) -> None:
        if health != self.health:
            resumed, self.health = self.is_lost, health
            if health == "working" and not resumed:
                self.well = now
            self._set("working", health == "working", self.well, now)
            self._set("silent", health in ("dead", "unavailable"), now, now)
            self._set("faulty", health in ("stuck", "chattering"), now, now)
            for aspect, holds in (("on", self.on is True), ("off", self.on is False)):
                self._set(aspect, holds, self.changed if resumed else now, now)
            self.watcher(self, now)

    def _measure(self, value: Value, now: int) -> None:
        for state, node in self.states.get("band", ()):
            if value is not None and not isinstance(value, bool) and _within(value, state):
                self._assert([(state, node)], now)
            else:
                node.drop(now)

    def _set(self, aspect: str, holds: bool, now: int, last: int) -> None:
        if states := self.states.get(aspect):
            if holds:
                self._assert(states, now)
            else:
                for _, node in states:
                    node.drop(last)

    def _assert(self, states: Sequence[tuple[State, Node]], now: int) -> None:
        for state, node in states:
            since = node.value.since if node.value else now
            if state.aspect == "working":  # A fact about the home, and no evidence of its own.
                node.hold(Support(1.0, (), since))
            elif state.aspect in ("silent", "faulty"):
                node.hold(Support(1.0, (self.sensor.id,), since))
            else:
                mass = self.profile.reliability if state.mass is None else state.mass
                mass = mass if self.health == "working" else 0.0
                node.hold(Support(mass, (self.sensor.id,), since))


def _within(value: float, band: State) -> bool:
    if band.low is not None and band.low == band.high:
        return value == band.low
    return (band.low is None or value > band.low) and (band.high is None or value < band.high)
