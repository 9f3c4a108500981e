"""Hearthwise's own payloads, and what every dialect builds on."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import tzinfo
from typing import ClassVar

from hearthwise.domain.errors import did_you_mean
from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.facts import Facts
from hearthwise.inputs.files.values import parse_time, parse_value, scalar_text

Sighting = tuple[Facts, object]
"""A sensor that a message shows, and its value there, if it has one."""

_METER = re.compile(r"(?P<parent>.+\.)?(?:a|cur_)?(?:power|current)(?P<channel>_(?:l?\d|left|right|center))?")
_RELAYS = ("state", "output", "switch", "relay")


class MissingValueError(ValueError):
    """The payload holds nothing at the sensor's path."""


def follow(payload: object, path: str) -> object:
    """Return what is at `path` in decoded JSON.

    >>> follow({"ENERGY": {"Power": [3, 1850]}}, "ENERGY.Power[1]")
    1850
    """
    steps = re.sub(r"\[(\d+)]", r".\1", path).removeprefix("$").removeprefix(".").split(".")
    for number, step in enumerate(steps):
        if isinstance(payload, dict) and (rest := ".".join(steps[number:])) in payload:
            return payload[rest]  # A key may itself hold dots.
        if isinstance(payload, dict) and step in payload:
            payload = payload[step]
        elif isinstance(payload, list) and step.isdecimal() and int(step) < len(payload):
            payload = payload[int(step)]
        elif payload is None and number:
            return None
        else:
            hint = did_you_mean(step, payload) if isinstance(payload, dict) else ""
            raise MissingValueError(f"the payload has no {path!r}{hint}")
    return payload


def value_of(sensor: Sensor, found: object) -> Value:
    """Read what was found in a payload as a value of the sensor."""
    return parse_value(scalar_text(found), kind=sensor.kind, words=sensor.words)


def is_switched_off(sensor: Sensor, payload: object, path: str) -> bool:
    """Say whether the relay beside a meter's power is off. Some plugs then go on sending their last power.

    >>> plug = Sensor(id="plug", kind="power")
    >>> [is_switched_off(plug, {"state_l1": "OFF", "state_l2": "ON"}, f"power_l{n}") for n in (1, 2)]
    [True, False]
    """
    if sensor.kind == "power" and (meter := _METER.fullmatch(path)):
        for relay in _RELAYS:
            with suppress(MissingValueError):
                state = follow(payload, f"{meter['parent'] or ''}{relay}{meter['channel'] or ''}")
                return str(state).lower() in ("off", "false")
    return False


def parents(topic: str) -> list[str]:
    """Return all that a topic is under.

    >>> parents("home/zigbee/Door")
    ['home', 'home/zigbee']
    """
    return [topic[: slash.start()] for slash in re.finditer("/", topic)]


class Dialect:
    """A bare value, `{"value": ..., "time": ...}`, or any JSON by `path`. The others refine this."""

    names: ClassVar[tuple[str, ...]] = ("plain",)
    """What a home file calls it."""
    precedence: ClassVar[int] = 0
    """Where a topic has the shape of several, the lowest wins."""
    shape: ClassVar[re.Pattern[str] | None] = None
    """What the family's topics look like by default. The group `device` is the device's name."""
    time_key: ClassVar[str] = "time"
    zoneless: ClassVar[bool] = False
    """Its times have no offset, and the device's zone is often left unset."""
    sets_polarity: ClassVar[bool] = False
    """It turns its devices' values the right way round, so they need no `invert`."""
    origin: ClassVar[str | None] = None
    """What it calls itself in Home Assistant's discovery messages."""
    signature: ClassVar[str | None] = None
    """A key by which `init` knows its payloads on a topic of any shape."""

    def device(self, topic: str) -> str | None:
        """Return the name of the device that reports on `topic`, if the topic has this dialect's shape."""
        match = self.shape and self.shape.fullmatch(topic)
        return match["device"] if match else None

    def suits(self, sensor: Sensor, topic: str) -> bool:
        """Say whether, of all the topics of the device that a sensor is named after, this is the sensor's."""
        return False

    def availability(self, sensor: Sensor, topic: str) -> Sequence[str]:
        """Return the topics that say whether the sensor is online. The last level but one may be `+`."""
        return ()

    def sightings(self, topic: str, payload: object) -> Iterator[Sighting]:
        """Yield the sensors that a message shows, for `init` to draft."""
        value = payload.get("value") if isinstance(payload, dict) else payload
        if value is not None:
            name = self.device(topic)
            yield Facts(name=name or topic, words=topic if name else "", topic=topic), value

    def listed(self, topic: str, payload: object) -> list[Facts] | None:
        """Return the sensors in a hub's list of its devices, or `None` if the message is no such list."""
        return None

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        """Return what the payload says of the sensor, if anything, or raise `ValueError`."""
        if sensor.path:
            if is_switched_off(sensor, payload, sensor.path):
                return (0.0,)
            payload = follow(payload, sensor.path)
        elif isinstance(payload, dict):
            if "value" not in payload:
                raise MissingValueError(f'the payload has no "value"; give the sensor {sensor.id} a `path`')
            payload = payload["value"]
        return (value_of(sensor, payload),)

    def press_count(self, payload: object) -> object:
        """Return the number of the press in a payload, if the device counts them."""
        return None

    def time(self, sensor: Sensor, payload: object, zone: tzinfo, now: int) -> int:
        """Return the time that the payload carries, or else `now`."""
        if isinstance(payload, dict) and (time := payload.get(self.time_key)) is not None:
            try:
                return parse_time(scalar_text(time), zone)
            except ValueError:
                # In a device's own JSON it may be an uptime, or a clock that is not yet set.
                if sensor.topic is None or (type(self) is Dialect and not sensor.path):
                    raise
        return now
