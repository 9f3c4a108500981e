"""Tasmota."""

from __future__ import annotations

import re
from collections.abc import Sequence

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.dialects.plain import Dialect, MissingValueError, follow
from hearthwise.inputs.files.values import parse_value, scalar_text


class Tasmota(Dialect):
    """`stat/<device>/POWER` for relays, and `tele/<device>/SENSOR` for meters."""

    names = ("tasmota",)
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
