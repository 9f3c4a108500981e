"""Shelly."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import tzinfo
from typing import ClassVar

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.dialects.plain import (
    Dialect,
    MissingValueError,
    Sighting,
    follow,
    is_switched_off,
    value_of,
)
from hearthwise.inputs.devices.facts import Facts, Fields, objects_in, text_at
from hearthwise.inputs.devices.presses import NO_PRESS, PRESS
from hearthwise.inputs.files.values import parse_time, scalar_text


class Shelly(Dialect):
    """The first generation's bare values, and the later ones' full status and partial notifications."""

    names = ("shelly",)
    precedence = 1
    shape = re.compile(
        r"(?:shellies/)?(?P<device>(?<=shellies/)[^/]+|.+(?=/events/rpc$|/status/\w+:\d+$))/.+"
    )

    _SLEEPS = re.compile(
        r"shelly(?:plus)?(?:dw|ht|flood|smoke|button)\w*-"
        r"|/sensor/\w+ |[/ .](?:humidity|temperature|flood|smoke|devicepower):0"
    )
    """In a topic and a path, the models and the components that run on a battery."""
    _FIELDS: ClassVar[Mapping[str, str | None]] = {
        "apower": "power",
        "act_power": "power",
        "output": "switch",
        "rh": "humidity",
        "state": None,
    }
    """The first of these that a component has is drafted, with this device class."""

    def availability(self, sensor: Sensor, topic: str) -> Sequence[str]:
        if self._SLEEPS.search(f"{topic} {sensor.path}"):
            return ()  # It hangs up after each report, so its will says nothing.
        match = re.match(r"(.+)/(?:events/rpc|status/[^/]+)$|([^/]+/[^/]+)/", topic)
        return (f"{match[1] or match[2]}/online",) if match else ()

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        if not isinstance(payload, dict):
            return super().values(sensor, payload)
        if "event_cnt" in payload and sensor.path in (None, "event"):  # The first generation's input.
            return PRESS if payload.get("event") else NO_PRESS
        if sensor.kind == "button" and "method" in payload and "." not in (sensor.path or ""):
            return PRESS if any(sensor.path in (None, each) for each in _pushed(payload)) else ()
        notification = "method" in payload and "params" in payload
        if sensor.path:
            paths = [sensor.path.removeprefix("params.")]
        else:
            paths = ["switch:0.apower", "pm1:0.apower"]
            if sensor.kind != "power":
                paths = ["switch:0.output" if sensor.kind == "switch" else "input:0.state"]
            if sensor.kind == "alarm":
                paths = ["smoke:0.alarm", "flood:0.alarm", "input:0.state"]
            if not notification:
                own = [each.partition(".")[2] for each in paths]
                paths = [next((each for each in own if each in payload), own[0])]
        status = payload["params"] if notification else payload
        for path in paths:
            if is_switched_off(sensor, status, path):
                return (0.0,)
            try:
                found = follow(status, path)
            except MissingValueError:
                if notification:  # It lists only what has changed.
                    continue
                raise
            return (value_of(sensor, found),)
        return ()

    def press_count(self, payload: object) -> object:
        return payload.get("event_cnt") if isinstance(payload, dict) else None

    def time(self, sensor: Sensor, payload: object, zone: tzinfo, now: int) -> int:
        with suppress(ValueError):
            return parse_time(scalar_text(follow(payload, "params.ts")), zone)
        return now

    def sightings(self, topic: str, payload: object) -> Iterator[Sighting]:
        if not isinstance(payload, dict):
            yield from super().sightings(topic, payload)
            return
        name, parameters = self.device(topic) or topic, payload.get("params")
        for pushed in _pushed(payload):
            yield Facts(name=name, device_class="button", topic=topic, path=pushed), "on"
        if "event_cnt" in payload:
            yield Facts(name=name, device_class="button", topic=topic), "on"
        for component, status in (parameters if isinstance(parameters, dict) else {"": payload}).items():
            if isinstance(status, dict) and (key := next((k for k in self._FIELDS if k in status), None)):
                path = f"{component}.{key}".lstrip(".")
                yield Facts(name=name, device_class=self._FIELDS[key], topic=topic, path=path), status[key]


def _pushed(payload: Fields) -> list[str]:
    """Return the components, such as `input:0`, that a `NotifyEvent` says were pressed."""
    parameters = payload.get("params")
    events = objects_in(parameters.get("events")) if isinstance(parameters, dict) else []
    return [text_at(each, "component") for each in events if text_at(each, "event").endswith("_push")]
