"""Z-Wave JS UI."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.dialects.plain import Dialect, Sighting, parents, value_of
from hearthwise.inputs.devices.presses import NO_PRESS, PRESS


class ZWave(Dialect):
    """Z-Wave JS UI: `<prefix>/[<location>/]<node>/<class>/<endpoint>/<property>[/<key>]`."""

    names = ("zwave",)
    shape = re.compile(r"zwave[^/]*/(?:[^/]+/)??(?P<device>[^/]+)/[^/]+/(?:endpoint_)?\d+/[^/]+(?:/[^/]+)?")
    sets_polarity = True
    _NODE = re.compile(r"(.+)/([^/]+)/(?:endpoint_)?\d+/(?!\d+/)[^/]+(?:/[^/]+)?")
    _NOTIFICATIONS: ClassVar[Mapping[float, Value]] = {0: False, 23: False, 254: None}
    """Idle, "door is closed" and "unknown event". Every other code says that something is going on."""
    _RELEASED = 1
    """In Central Scene, the end of a long press."""

    def availability(self, sensor: Sensor, topic: str) -> Sequence[str]:
        match = self._NODE.fullmatch(topic)
        if not match:
            return ()
        # Each gateway's will is under the prefix, and nothing shows where that ends and the location begins.
        return f"{match[1]}/status", *(f"{each}/_CLIENTS/+/status" for each in parents(match[1]))

    def _is_notification(self, topic: str) -> bool:
        """Say whether the values on `topic` are codes, not measurements."""
        match = self._NODE.fullmatch(topic)
        return match is not None and match[2].lower() in ("113", "notification")

    def _is_scene(self, topic: str) -> bool:
        """Say whether `topic` is a key of Central Scene, on which 0 is a press, and no value is none."""
        match = self._NODE.fullmatch(topic)
        return match is not None and match[2].lower() in ("91", "central_scene") and "/scene/" in topic

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        if self._is_scene(sensor.topic or "") and not sensor.words:
            key = payload.get("value") if isinstance(payload, dict) else payload
            return NO_PRESS if key in (None, "") or value_of(sensor, key) in (None, self._RELEASED) else PRESS
        if isinstance(payload, dict) and not sensor.path and "value" not in payload:
            return (None,)  # An undefined value is left out of the JSON.
        (value,) = super().values(sensor, payload)
        if self._is_notification(sensor.topic or "") and isinstance(value, float):
            value = self._NOTIFICATIONS.get(value, True)
        return (value,)

    def sightings(self, topic: str, payload: object) -> Iterator[Sighting]:
        for facts, value in super().sightings(topic, payload):
            if self._is_scene(topic):
                facts.device_class, value = "button", "on"
            yield facts, "on" if self._is_notification(topic) else value
