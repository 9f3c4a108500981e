"""What each sensor says now, and when it last fired."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from threading import Lock, Timer
from time import monotonic

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Home, Sensor
from hearthwise.domain.readings import Reading, Value
from hearthwise.inputs.devices.router import Router
from hearthwise.service.mqtt.broker import Message, wall_clock
from hearthwise.service.mqtt.topics import Topics
from hearthwise.service.queries.view import Json
from hearthwise.web.setup.sources import Connection, Source

IDLE_S = 600.0
"""The connections end this long after the page last asked. A phone's screen may be off for a while."""
_LEAST_LEAP = 5


@dataclass(slots=True)
class _Signal:
    value: Value = None
    fired: float | None = None
    problem: str | None = None


class Signals:
    """Listens to the sources for as long as somebody looks."""

    def __init__(self, sources: Mapping[str, Source]) -> None:
        self._sources = sources
        self._opening = Lock()  # A source may deliver as it opens or closes, so this is a lock of its own.
        self._open = ExitStack()
        self._connections: dict[str, Connection] = {}
        self._idle: Timer | None = None
        self._lock = Lock()
        self._home: Home | None = None
        self._router: Router | None = None
        self._signals: dict[str, _Signal] = {}

    def view(self, home: Home) -> Json:
        """Describe the sensors of `home` that have been heard. `ago` is in seconds since one fired."""
        with self._opening:
            if self._home is None or _wiring(home) != _wiring(self._home):
                self._listen(home)
            self._home = home
            if self._idle:
                self._idle.cancel()
            self._idle = Timer(IDLE_S, self.close)
            self._idle.daemon = True
            self._idle.start()
            deaf = [name for name, each in self._connections.items() if not each.connected]
        with self._lock:
            for reading in self._router.expire(wall_clock()) if self._router else ():
                self._note(reading)
            now = monotonic()
            sensors = {
                name: {"value": each.value, "ago": each.fired and now - each.fired, "problem": each.problem}
                for name, each in self._signals.items()
            }
        return {"unreachable": deaf, "sensors": sensors}

    def close(self) -> None:
        """End the connections, until the next `view`."""
        with self._opening:
            if self._idle:
                self._idle.cancel()
            self._open.close()
            with self._lock:
                self._home, self._router, self._signals = None, None, {}

    def _listen(self, home: Home) -> None:
        self._open.close()
        with self._lock:
            before = self._home.sensors if self._home else {}
            self._home = home
            self._router = router = Router(home, arrival_is_true=True)
            # A sensor's kind decides what its messages mean.
            self._signals = {
                name: each
                for name, each in self._signals.items()
                if name in home.sensors and home.sensors[name].kind == before[name].kind
            }
        self._connections = {
            name: self._open.enter_context(source(home, partial(self._take, router)))
            for name, source in self._sources.items()
        }

    def _take(self, router: Router, messages: list[Message]) -> None:
        with self._lock:
            if router is not self._router or (home := self._home) is None:
                return  # From a source that is closing.
            for topic, payload, retained, received, *_ in messages:
                blame = partial(self._blame, home, topic)
                try:
                    for each in router.decode(topic, payload, retained=retained, now=received, report=blame):
                        self._note(each)
                except InputError as error:
                    blame(error)

    def _blame(self, home: Home, topic: str, error: InputError) -> None:
        """Mark the sensors on a topic. Those whose values could be read are cleared again by `_note`."""
        own = Topics.of(home.name).sensor
        for sensor in home.sensors.values():
            if topic in (sensor.topic, f"{own}/{sensor.id}"):
                self._signals.setdefault(sensor.id, _Signal()).problem = error.cause.removeprefix(
                    f"{topic}: "
                )

    def _note(self, reading: Reading) -> None:
        assert self._home is not None
        signal = self._signals.setdefault(reading.sensor, _Signal())
        if not reading.retained and fires(self._home.sensors[reading.sensor], signal.value, reading.value):
            signal.fired = monotonic()
        signal.value, signal.problem = reading.value, None


def _wiring(home: Home) -> object:
    """Return what decides how messages are found and read. Other edits need no new connection."""
    sensors = home.sensors.values()
    return home.name, {
        (each.id, each.kind, each.entity, each.topic, each.path, each.dialect) for each in sensors
    }


def fires(sensor: Sensor, before: Value, value: Value) -> bool:
    """Say whether a value looks like somebody's doing, and not like a heartbeat or a drift.

    The threshold is still a guess, so a number also counts if it leaps to double or half.
    """
    if value is None or (sensor.kind == "measurement" and sensor.above is None):
        return False
    was, on = (
        each if isinstance(each, bool | None) else each > (sensor.above or 0) for each in (before, value)
    )
    if before is None or (sensor.kind == "motion" and on == was):
        return on != sensor.invert
    return on != was or abs(value - before) >= max(_LEAST_LEAP, min(abs(value), abs(before)))
