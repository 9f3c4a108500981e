"""Home Assistant's statestream, and ESPHome."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.dialects.plain import Dialect, Sighting
from hearthwise.inputs.devices.entities import DOMAINS
from hearthwise.inputs.devices.facts import Facts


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

    def availability(self, sensor: Sensor, topic: str) -> Sequence[str]:
        return (f"{topic.rsplit('/', 3)[0]}/status",)

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        if not sensor.path and isinstance(payload, dict) and "state" in payload:  # ESPHome's lights.
            payload = {"value": payload["state"]}
        return super().values(sensor, payload)

    def sightings(self, topic: str, payload: object) -> Iterator[Sighting]:
        prefix, domain, name, _ = topic.rsplit("/", 3)
        value = payload.get("state") if isinstance(payload, dict) else payload
        yield Facts(name=name, words=prefix, domain=domain, entity=f"{domain}.{name}", topic=topic), value
