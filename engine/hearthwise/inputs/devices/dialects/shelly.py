"""Shelly."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import tzinfo

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.dialects.plain import Dialect, MissingValueError, follow
from hearthwise.inputs.files.values import parse_time, parse_value, scalar_text


class Shelly(Dialect):
    """The first generation's bare values, and the later ones' full status and partial notifications."""

    names = ("shelly",)
    precedence = 1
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
