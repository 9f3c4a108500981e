"""Home Assistant's statestream, and ESPHome."""

from __future__ import annotations

import re
from collections.abc import Sequence

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.dialects.plain import Dialect
from hearthwise.inputs.devices.entities import DOMAINS


class StateTopic(Dialect):
    """Home Assistant's statestream and ESPHome share a layout: `<prefix>/<component>/<name>/state`."""

    names = ("statestream", "esphome")
    precedence = 2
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
