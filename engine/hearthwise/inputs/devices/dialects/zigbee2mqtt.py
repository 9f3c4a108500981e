"""Zigbee2MQTT."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar

from hearthwise.domain.errors import did_you_mean
from hearthwise.domain.home import Kind, Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.dialects.plain import Dialect, MissingValueError, follow
from hearthwise.inputs.files.values import parse_value, scalar_text


class Zigbee2Mqtt(Dialect):
    """Each message is the device's whole state; with `output: attribute`, one property of it."""

    names = ("zigbee2mqtt",)
    shape = re.compile(r"(?:zigbee2mqtt|zigbee|z2m)[^/]*/(?!bridge/)(?P<device>.+)", re.IGNORECASE)
    PROPERTIES: ClassVar[Mapping[Kind, tuple[str, ...]]] = {
        "motion": ("occupancy", "presence"),
        "presence": ("presence", "occupancy"),
        "contact": ("contact",),
        "pressure": ("contact", "occupancy", "presence", "water_leak"),
        "flow": ("water_leak", "flow", "vibration"),
        "power": ("power", "state"),
        "vibration": ("vibration", "action"),
        "item": ("contact", "vibration"),
        "switch": ("state", "action"),
        "measurement": ("humidity", "temperature", "illuminance"),
        "tracker": ("presence", "state"),
    }
    """The properties that a sensor without a `path` reads: the first that the device has."""

    def suits(self, sensor: Sensor, topic: str) -> bool:
        return True

    def availability(self, topic: str) -> Sequence[str]:
        parent, _, last = topic.rpartition("/")
        may_be_attribute = "/" in parent and any(last in names for names in self.PROPERTIES.values())
        devices = [topic, parent] if may_be_attribute else [topic]
        return *(f"{each}/availability" for each in devices), f"{topic.partition('/')[0]}/bridge/state"

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        if not isinstance(payload, dict):
            name = (sensor.topic or "").rpartition("/")[2]
        else:
            names = (sensor.path,) if sensor.path else (*self.PROPERTIES[sensor.kind], "value")
            name = next((each for each in names if each in payload), names[0])
            try:
                payload = follow(payload, name)
            except MissingValueError:
                if sensor.path and did_you_mean(name, payload):  # type: ignore[arg-type]
                    raise
                return ()  # Until a device first reports a property, its state lacks it.
        if name == "action":  # An event, not a state: each one counts.
            return (True, False) if payload else ()
        value = parse_value(scalar_text(payload), kind=sensor.kind)
        # `contact: true` is a closed circuit: a shut door, an item in its place, but a mat that is pressed.
        if name == "contact" and isinstance(value, bool) and sensor.kind != "pressure":
            value = not value
        return (value,)
