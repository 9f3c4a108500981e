"""Zigbee2MQTT."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from hearthwise.domain.errors import did_you_mean
from hearthwise.domain.home import Kind, Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.dialects.plain import (
    Dialect,
    MissingValueError,
    Sighting,
    follow,
    is_switched_off,
    parents,
    value_of,
)
from hearthwise.inputs.devices.facts import Facts, Fields, objects_in, text_at
from hearthwise.inputs.files.values import meaning_in

_DRAFTED = (
    "contact", "presence", "occupancy", "vibration", "water_leak", "power", "state", "humidity",
    "temperature", "smoke", "carbon_monoxide", "gas", "action",
)  # fmt: skip
_CHANNEL = re.compile(r"_(?:l?\d|left|right|center)$")
_DOMAINS = ("light", "switch", "lock", "cover", "fan", "climate")
"""The types in a device's definition that Home Assistant has too."""


class Zigbee2Mqtt(Dialect):
    """Each message is the device's whole state; with `output: attribute`, one property of it."""

    names = ("zigbee2mqtt",)
    shape = re.compile(r"(?:zigbee2mqtt|zigbee|z2m)[^/]*/(?!bridge/)(?P<device>.+)", re.IGNORECASE)
    sets_polarity = True
    origin = "Zigbee2MQTT"
    signature = "linkquality"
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
        "alarm": ("smoke", "carbon_monoxide", "gas", "water_leak", "alarm"),
        "button": ("action",),
    }
    """The properties that a sensor without a `path` reads: the first that the device has."""
    _BY_OBJECT: ClassVar[Mapping[Kind, tuple[str, ...]]] = {
        "measurement": (*PROPERTIES["measurement"], "battery", "battery_low"),
        "alarm": ("smoke", "carbon_monoxide", "gas", "water_leak", "battery_low"),
    }
    """If a sensor's object is named after any of these, it reads no others."""

    def suits(self, sensor: Sensor, topic: str) -> bool:
        return True

    def availability(self, sensor: Sensor, topic: str) -> Sequence[str]:
        parent, _, last = topic.rpartition("/")
        may_be_attribute = "/" in parent and any(last in names for names in self.PROPERTIES.values())
        devices = [topic, parent] if may_be_attribute else [topic]
        # Both the base topic and a device's name may have several levels.
        return *(f"{each}/availability" for each in devices), *(f"{b}/bridge/state" for b in parents(topic))

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        if not isinstance(payload, dict):
            return self._property(sensor, (sensor.topic or "").rpartition("/")[2], payload)
        names = (sensor.path,) if sensor.path else (*self._usual(sensor), "value")
        name = next((each for each in names if each in payload), names[0])
        if is_switched_off(sensor, payload, name):
            return (0.0,)
        try:
            values = self._property(sensor, name, follow(payload, name))
        except MissingValueError as error:
            if sensor.path and did_you_mean(name, payload):
                raise ValueError(error) from None
            values = ()  # Until a device first reports a property, its state lacks it.
        # A tilt or a press leaves the state beside it as it was.
        takes_action = name == "vibration" or (name == "state" and "action" in names)
        if takes_action and True not in values and True in self._action(sensor, payload.get("action")):
            return (True, False)
        return values

    def _usual(self, sensor: Sensor) -> tuple[str, ...]:
        words = {each.lower() for each in re.findall("[A-Z][a-z]+", sensor.object or "")} - {"water", "low"}
        named = tuple(each for each in self._BY_OBJECT.get(sensor.kind, ()) if words & {*each.split("_")})
        return named or self.PROPERTIES[sensor.kind]

    def _action(self, sensor: Sensor, action: object) -> Sequence[Value]:
        """An event, not a state: each one counts, unless the sensor's `words` say otherwise."""
        if action and meaning_in(sensor.words or {}, str(action)) and not value_of(sensor, action):
            return (False,)
        return (True, False) if action else ()

    def _property(self, sensor: Sensor, name: str, found: object) -> Sequence[Value]:
        if name == "action":
            return self._action(sensor, found)
        value = value_of(sensor, found)
        if meaning_in(sensor.words or {}, str(found)):
            return (value,)
        # `contact: true` is a closed circuit: a shut door, an item in its place, but a mat that is pressed.
        if name == "contact" and isinstance(value, bool) and sensor.kind != "pressure":
            value = not value
        return (value,)

    def sightings(self, topic: str, payload: object) -> Iterator[Sighting]:
        if not isinstance(payload, dict):
            yield from super().sightings(topic, payload)
            return
        domain = "cover" if "position" in payload else "light" if "brightness" in payload else ""
        exposes = [{"property": key, "name": _CHANNEL.sub("", key), "domain": domain} for key in payload]
        name = self.device(topic) or topic.partition("/")[2] or topic
        for facts in self._sensors(topic, name, [each for each in exposes if each["name"] != "battery"]):
            yield facts, payload[facts.path]

    def listed(self, topic: str, payload: object) -> list[Facts] | None:
        if not topic.endswith("/bridge/devices"):
            return None
        found = []
        for device in objects_in(payload):
            name = text_at(device, "friendly_name")
            if name and not device.get("disabled") and device.get("type") != "Coordinator":
                own = f"{topic.removesuffix('/bridge/devices')}/{name}"
                sensors = self._sensors(own, name, _exposes(device), text_at(device, "description"))
                found += sensors or [Facts(name=name, topic=own, device_class="nothing of use")]
        return found

    def _sensors(self, topic: str, name: str, exposes: Sequence[Fields], words: str = "") -> list[Facts]:
        """Pick what is of use among a device's properties."""
        by_class = [(text_at(each, "name") or text_at(each, "property"), each) for each in exposes]
        redundant = "occupancy" if "presence" in dict(by_class) else None
        useful = [each for each in by_class if each[0] in _DRAFTED and each[0] != redundant]
        # Many devices also give their own warmth, or an event, beside what they are for.
        sensing = [each for each in useful if each[0] not in ("temperature", "action")]
        is_climate = all(each[0] == "humidity" for each in sensing)
        useful = [e for e in useful if e in sensing or (is_climate if e[0] == "temperature" else not sensing)]
        gauges = [each for each in by_class if each[0] == "battery" and useful]
        # The one sensor of a device has the device's name. A plug's meter counts before its switch.
        main = [each for each in sensing if each[0] != "state"] or sensing or useful
        found = []
        for each in useful + gauges:
            device_class, key = each[0], text_at(each[1], "property")
            domain = text_at(each[1], "domain") if device_class == "state" else ""
            facts = Facts(
                name=name if main == [each] else f"{name} {key}",
                device=name,
                words=words,
                domain=domain or None,
                device_class=None if domain else "switch" if device_class == "state" else device_class,
                unit=text_at(each[1], "unit") or None,
                topic=topic,
                path=key,
                dialect=None if self.device(topic) else self.names[0],
            )
            found.append(facts)
        return found


def _exposes(device: Fields) -> list[Fields]:
    """Return a device's properties, each with the domain of what it is a feature of."""
    definition = device.get("definition")
    exposes = objects_in(definition.get("exposes")) if isinstance(definition, dict) else []
    exposes += [
        {**feature, "domain": each.get("type")}
        for each in exposes
        if each.get("type") in _DOMAINS
        for feature in objects_in(each.get("features"))
    ]
    return [each for each in exposes if text_at(each, "property") and each.get("category") != "config"]
