"""Tasmota."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.dialects.plain import Dialect, MissingValueError, Sighting, follow, value_of
from hearthwise.inputs.devices.facts import Facts, Fields, text_at
from hearthwise.inputs.devices.presses import PRESS

_METER = "ENERGY.Power"


class Tasmota(Dialect):
    """`stat/<device>/POWER` for relays, and `tele/<device>/SENSOR` for meters."""

    names = ("tasmota",)
    shape = re.compile(r"(?:tele|stat)/(?P<device>.+)/(?:SENSOR|STATE|RESULT|POWER\d*|BUTTON\d*)")
    time_key = "Time"
    zoneless = True

    def suits(self, sensor: Sensor, topic: str) -> bool:
        if sensor.kind == "button":
            return topic.endswith("/RESULT")
        return topic.endswith("/SENSOR" if sensor.kind == "power" or sensor.path else "/POWER")

    def availability(self, sensor: Sensor, topic: str) -> Sequence[str]:
        levels = ["tele" if level == "stat" else level for level in topic.split("/")[:-1]]
        return ("/".join([*levels, "LWT"]),)

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        if isinstance(payload, dict) and (
            sensor.kind == "button" or (sensor.path or "").startswith("Button")
        ):
            wanted = (sensor.path or "").partition(".")[0]
            return PRESS if any(wanted in ("", each) for each in _pressed(payload)) else ()
        path = sensor.path or (_METER if sensor.kind == "power" else "POWER")
        if isinstance(payload, dict):
            try:
                payload = follow(payload, path)
            except MissingValueError:
                if (sensor.topic or "").endswith("/RESULT"):  # The answers to all commands come here.
                    return ()
                raise
        if isinstance(payload, list):
            raise ValueError(f"it has {len(payload)} channels; give {sensor.id} a `path` such as {path}[0]")
        return (value_of(sensor, payload),)

    def sightings(self, topic: str, payload: object) -> Iterator[Sighting]:
        name = self.device(topic) or topic
        if relay := re.search(r"/POWER(\d*)$", topic):
            device = f"{name} {relay[1]}".strip()
            facts = Facts(name=f"{name} switch{relay[1]}", device=device, device_class="switch", topic=topic)
            yield facts, payload
        elif isinstance(payload, dict) and (buttons := _pressed(payload)):
            for each in buttons:
                yield Facts(name=name, device_class="button", topic=topic, path=each or None), "on"
        elif topic.endswith("/SENSOR") and isinstance(payload, dict):
            for part, fields in payload.items():
                if isinstance(fields, dict) and "Humidity" in fields:
                    facts = Facts(name=name, device_class="humidity", topic=topic, path=f"{part}.Humidity")
                    yield facts, fields["Humidity"]
            with suppress(MissingValueError):
                yield from _channels(name, topic, follow(payload, _METER))


def _pressed(payload: Fields) -> list[str]:
    """Return the buttons that a message says were pressed. One that has a topic of its own has no name."""
    actions = {
        key: text_at(each, "Action")
        for key, each in payload.items()
        if key.startswith("Button") and isinstance(each, dict)
    }
    actions[""] = text_at(payload, "ACTION")
    return [key for key, action in actions.items() if action not in ("", "CLEAR")]


def _channels(name: str, topic: str, power: object) -> Iterator[Sighting]:
    channels = [(name, _METER, power)]
    if isinstance(power, list):
        channels = [(f"{name} {n + 1}", f"{_METER}[{n}]", each) for n, each in enumerate(power)]
    for channel, path, value in channels:
        yield (
            Facts(name=channel, device=channel, device_class="power", unit="W", topic=topic, path=path),
            value,
        )
