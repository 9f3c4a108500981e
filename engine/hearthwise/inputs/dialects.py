"""What each family of devices means by its topics and payloads. Nothing here keeps state."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import tzinfo
from functools import lru_cache
from typing import ClassVar

from hearthwise.errors import did_you_mean
from hearthwise.home import DialectName, Kind, Sensor
from hearthwise.inputs.matching import DOMAINS
from hearthwise.inputs.values import parse_time, parse_value, scalar_text
from hearthwise.readings import Value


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


class Dialect:
    """A bare value, `{"value": ..., "time": ...}`, or any JSON by `path`. The others refine this."""

    shape: ClassVar[re.Pattern[str] | None] = None
    """What the family's topics look like by default. The group `device` is the device's name."""
    time_key: ClassVar[str] = "time"
    zoneless: ClassVar[bool] = False
    """Its times have no offset, and the device's zone is often left unset."""

    def device(self, topic: str) -> str | None:
        """Return the name of the device that reports on `topic`, if the topic has this dialect's shape."""
        match = self.shape and self.shape.fullmatch(topic)
        return match["device"] if match else None

    def suits(self, sensor: Sensor, topic: str) -> bool:
        """Say whether, of all the topics of the device that a sensor is named after, this is the sensor's."""
        return False

    def availability(self, topic: str) -> Sequence[str]:
        """Return the topics that say whether what reports on `topic` is online."""
        return ()

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        """Return what the payload says of the sensor, if anything, or raise `ValueError`."""
        if sensor.path:
            payload = follow(payload, sensor.path)
        elif isinstance(payload, dict):
            if "value" not in payload:
                raise MissingValueError(f'the payload has no "value"; give the sensor {sensor.id} a `path`')
            payload = payload["value"]
        return (parse_value(scalar_text(payload), kind=sensor.kind),)

    def time(self, sensor: Sensor, payload: object, zone: tzinfo, now: int) -> int:
        """Return the time that the payload carries, or else `now`."""
        if isinstance(payload, dict) and (time := payload.get(self.time_key)) is not None:
            try:
                return parse_time(scalar_text(time), zone)
            except ValueError:
                # In a device's own JSON it may be an uptime, or a clock that is not yet set.
                if sensor.topic is None or (self is PLAIN and not sensor.path):
                    raise
        return now


class Zigbee2Mqtt(Dialect):
    """Each message is the device's whole state; with `output: attribute`, one property of it."""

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


class StateTopic(Dialect):
    """Home Assistant's statestream and ESPHome share a layout: `<prefix>/<component>/<name>/state`."""

    shape = re.compile(rf".+/(?:{'|'.join(DOMAINS)})/(?P<device>[^/]+)/state")

    def device(self, topic: str) -> str | None:
        """Return the entity id, such as `binary_sensor.fridge`."""
        return super().device(topic) and ".".join(topic.split("/")[-3:-1])

    def suits(self, sensor: Sensor, topic: str) -> bool:
        return True

    def availability(self, topic: str) -> Sequence[str]:
        return (f"{topic.rsplit('/', 3)[0]}/status",)

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        if not sensor.path and isinstance(payload, dict) and "state" in payload:  # ESPHome's lights.
            payload = {"value": payload["state"]}
        return super().values(sensor, payload)


class Tasmota(Dialect):
    """`stat/<device>/POWER` for relays, and `tele/<device>/SENSOR` for meters."""

    shape = re.compile(r"(?:tele|stat)/(?P<device>.+)/(?:SENSOR|STATE|RESULT|POWER\d*)")
    time_key = "Time"
    zoneless = True

    def suits(self, sensor: Sensor, topic: str) -> bool:
        return topic.endswith("/SENSOR" if sensor.kind == "power" or sensor.path else "/POWER")

    def availability(self, topic: str) -> Sequence[str]:
        levels = ["tele" if level == "stat" else level for level in topic.split("/")[:-1]]
        return ("/".join([*levels, "LWT"]),)

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        if isinstance(payload, dict):
            try:
                payload = follow(
                    payload, sensor.path or ("ENERGY.Power" if sensor.kind == "power" else "POWER")
                )
            except MissingValueError:
                if (sensor.topic or "").endswith("/RESULT"):  # The answers to all commands come here.
                    return ()
                raise
        return (parse_value(scalar_text(payload), kind=sensor.kind),)


class Shelly(Dialect):
    """The first generation's bare values, and the later ones' full status and partial notifications."""

    shape = re.compile(
        r"(?:shellies/)?(?P<device>(?<=shellies/)[^/]+|.+(?=/events/rpc$|/status/\w+:\d+$))/.+"
    )

    def availability(self, topic: str) -> Sequence[str]:
        match = re.match(r"(.+)/(?:events/rpc|status/[^/]+)$|([^/]+/[^/]+)/", topic)
        return (f"{match[1] or match[2]}/online",) if match else ()

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        if not isinstance(payload, dict):
            return super().values(sensor, payload)
        notification = "method" in payload and "params" in payload
        if sensor.path:
            paths = [sensor.path.removeprefix("params.")]
        else:
            paths = ["switch:0.apower", "pm1:0.apower"]
            if sensor.kind != "power":
                paths = ["switch:0.output" if sensor.kind == "switch" else "input:0.state"]
            if not notification:
                paths = [paths[0].partition(".")[2]]
        for path in paths:
            try:
                found = follow(payload["params"] if notification else payload, path)
            except MissingValueError:
                if notification:  # It lists only what has changed.
                    continue
                raise
            return (parse_value(scalar_text(found), kind=sensor.kind),)
        return ()

    def time(self, sensor: Sensor, payload: object, zone: tzinfo, now: int) -> int:
        with suppress(ValueError):
            return parse_time(scalar_text(follow(payload, "params.ts")), zone)
        return now


class ZWave(Dialect):
    """Z-Wave JS UI: `<prefix>/[<location>/]<node>/<class>/<endpoint>/<property>[/<key>]`."""

    shape = re.compile(r"zwave[^/]*/(?:[^/]+/)??(?P<device>[^/]+)/[^/]+/(?:endpoint_)?\d+/[^/]+(?:/[^/]+)?")
    _NODE = re.compile(r"(.+)/([^/]+)/(?:endpoint_)?\d+/(?!\d+/)[^/]+(?:/[^/]+)?")
    _NOTIFICATIONS: ClassVar[Mapping[float, Value]] = {0: False, 23: False, 254: None}
    """Idle, "door is closed" and "unknown event". Every other code says that something is going on."""

    def availability(self, topic: str) -> Sequence[str]:
        match = self._NODE.fullmatch(topic)
        return (f"{match[1]}/status",) if match else ()

    def is_notification(self, topic: str) -> bool:
        """Say whether the values on `topic` are codes, not measurements."""
        match = self._NODE.fullmatch(topic)
        return match is not None and match[2].lower() in ("113", "notification")

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        if isinstance(payload, dict) and not sensor.path and "value" not in payload:
            return (None,)  # An undefined value is left out of the JSON.
        (value,) = super().values(sensor, payload)
        if self.is_notification(sensor.topic or "") and isinstance(value, float):
            value = self._NOTIFICATIONS.get(value, True)
        return (value,)


class EsPresense(Dialect):
    """A node's distance to a device. `hearthwise.inputs.nearest_room` turns distances into presence."""

    shape = re.compile(r"espresense/devices/(?P<device>[^/]+/[^/]+)")

    def availability(self, topic: str) -> Sequence[str]:
        return (f"{topic.partition('/devices/')[0]}/rooms/{topic.rpartition('/')[2]}/status",)

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        return (parse_value(scalar_text(follow(payload, sensor.path or "distance"))),)


_HOUSEKEEPING = re.compile(
    r"^\$|^cmnd/|/bridge/|/(?:set|get)(?:/|$)|^hearthwise/[^/]+/(?!sensor/)|^espresense/(?:rooms|settings)/"
    r"|(?<!/sensor)/(?:availability|LWT|online|status|config|command|debug|last_changed|last_updated)$"
)

PLAIN = Dialect()
DIALECTS: Mapping[DialectName, Dialect] = {
    "zigbee2mqtt": Zigbee2Mqtt(),
    "espresense": EsPresense(),
    "tasmota": Tasmota(),
    "zwave": ZWave(),
    "shelly": Shelly(),
    "statestream": StateTopic(),
    "esphome": StateTopic(),
    "plain": PLAIN,
}


@lru_cache(maxsize=4096)
def recognise(topic: str) -> Dialect:
    """Return the dialect whose topics look like this one."""
    return next((each for each in DIALECTS.values() if each.device(topic)), PLAIN)


def is_housekeeping(topic: str) -> bool:
    """Say whether a topic carries only commands, settings, health or Hearthwise's own output."""
    return bool(_HOUSEKEEPING.search(topic))


def is_online(payload: object) -> bool:
    """Read an availability message of any dialect, or raise `ValueError`."""
    if isinstance(payload, dict):
        payload = payload.get("state", payload.get("value"))
    word = scalar_text(payload).lower()
    if word not in ("online", "true", "offline", "false"):
        raise ValueError(f"{word[:60]!r} is neither online nor offline")
    return word in ("online", "true")
