"""Z-Wave JS UI."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.dialects.plain import Dialect


class ZWave(Dialect):
    """Z-Wave JS UI: `<prefix>/[<location>/]<node>/<class>/<endpoint>/<property>[/<key>]`."""

    names = ("zwave",)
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
