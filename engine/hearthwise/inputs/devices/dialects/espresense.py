"""ESPresense."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.dialects.plain import Dialect, Sighting, follow
from hearthwise.inputs.devices.facts import Facts
from hearthwise.inputs.files.values import parse_value, scalar_text


class EsPresense(Dialect):
    """A node's distance to a device. `nearest_room` turns distances into presence."""

    names = ("espresense",)
    shape = re.compile(r"espresense/devices/(?P<device>[^/]+/[^/]+)")

    def availability(self, sensor: Sensor, topic: str) -> Sequence[str]:
        return (f"{topic.partition('/devices/')[0]}/rooms/{topic.rpartition('/')[2]}/status",)

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        return (parse_value(scalar_text(follow(payload, sensor.path or "distance"))),)

    def sightings(self, topic: str, payload: object) -> Iterator[Sighting]:
        name, room = self.device(topic) or topic, topic.rpartition("/")[2]
        yield Facts(name=name, device_class="presence", area=room, topic=topic), None
