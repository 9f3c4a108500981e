"""What a hub, a log or a device's messages state about something that may be a sensor."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

Fields = Mapping[str, object]


@dataclass(slots=True, kw_only=True)
class Facts:
    """`entity`, `topic`, `path`, `dialect`, `where` and `invert` go into a drafted home file as they are."""

    name: str
    friendly_name: str = ""
    device: str = ""
    """The name of the device that it is part of."""
    area: str = ""
    """The room that its owner has assigned it to."""
    words: str = ""
    """Anything else that hints at what it is."""
    domain: str | None = None
    """Its type of entity, in Home Assistant's terms, such as `binary_sensor`."""
    platform: str | None = None
    """The integration that provides it, such as `zha`."""
    category: str | None = None
    """`config` or `diagnostic`, if it is about the device itself."""
    device_class: str | None = None
    unit: str | None = None
    entity: str | None = None
    topic: str | None = None
    path: str | None = None
    dialect: str | None = None
    where: dict[str, str] | None = None
    invert: bool = False


def text_at(fields: Fields, key: str) -> str:
    """Return a field of decoded JSON if it is text, and else nothing."""
    value = fields.get(key)
    return value if isinstance(value, str) else ""


def objects_in(payload: object) -> list[Fields]:
    """Return the objects in what should be a list of them."""
    return [each for each in payload if isinstance(each, dict)] if isinstance(payload, list) else []
