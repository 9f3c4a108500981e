"""ESPresense."""

from __future__ import annotations

import re
from collections.abc import Sequence

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.dialects.plain import Dialect, follow
from hearthwise.inputs.files.values import parse_value, scalar_text


class EsPresense(Dialect):
    """A node's distance to a device. `nearest_room` turns distances into presence."""

    names = ("espresense",)
    shape = re.compile(r"espresense/devices/(?P<device>[^/]+/[^/]+)")

    def availability(self, topic: str) -> Sequence[str]:
        return (f"{topic.partition('/devices/')[0]}/rooms/{topic.rpartition('/')[2]}/status",)

    def values(self, sensor: Sensor, payload: object) -> Sequence[Value]:
        return (parse_value(scalar_text(follow(payload, sensor.path or "distance"))),)
