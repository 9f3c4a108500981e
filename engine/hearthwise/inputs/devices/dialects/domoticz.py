"""Domoticz."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.dialects.plain import Dialect, Sighting
from hearthwise.inputs.devices.facts import Facts, text_at

_CLASSES = {"Motion Sensor": "motion", "Door Contact": "door", "Contact": "contact", "On/Off": "switch"}


class Domoticz(Dialect):
    """All devices report on one topic, and `idx` tells them apart."""

    names = ("domoticz",)
    shape = re.compile(r"(?P<device>domoticz)/out(?:/.+)?")

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        if isinstance(payload, dict) and not sensor.path:
            sensor = replace(sensor, path="svalue1" if _is_meter(sensor.kind, payload) else "nvalue")
        return super().values(sensor, payload)

    def sightings(self, topic: str, payload: object) -> Iterator[Sighting]:
        if not isinstance(payload, dict) or "idx" not in payload:
            yield from super().sightings(topic, payload)
            return
        is_power = text_at(payload, "dtype") == "Usage"
        facts = Facts(
            name=text_at(payload, "name") or f"device {payload['idx']}",
            device_class="power" if is_power else _CLASSES.get(text_at(payload, "switchType")),
            topic=topic,
            path="svalue1" if "dtype" in payload and "switchType" not in payload else "nvalue",
            where={"idx": str(payload["idx"])},
        )
        yield facts, payload.get(facts.path)


def _is_meter(kind: str, payload: dict[str, object]) -> bool:
    """A switch's `svalue1` is its level, which it keeps while it is off."""
    return kind in ("power", "measurement") and "switchType" not in payload
