"""Something that may be a sensor, with all that is known of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from hearthwise.domain.readings import Value
from hearthwise.inputs.files.values import parse_value


@dataclass(slots=True, kw_only=True)
class Finding:
    """`entity`, `topic`, `path`, `dialect` and `invert` are facts, and go into the home file as they are."""

    name: str
    words: str = ""
    """Anything else that hints at what it is."""
    area: str = ""
    """The room that its owner has assigned it to."""
    friendly_name: str = ""
    device: str = ""
    """The name of the device that it is part of."""
    domain: str | None = None
    """Its type of entity in Home Assistant, such as `binary_sensor`."""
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
    invert: bool = False
    gauges: str | None = None
    """For a gauge of the device itself: the class of what it measures."""
    states: set[str] = field(default_factory=set)
    """The words for on and off that it has reported."""
    lowest: float | None = None
    highest: float | None = None
    measures: bool = False
    """It has reported numbers other than 0 and 1."""
    unreadable: int = 0

    def see(self, text: str, read: Callable[[str], Value] = parse_value) -> None:
        """Take note of a value that it reported."""
        if text.strip().lower() in self.states:
            return
        try:
            value = read(text)
        except ValueError:
            self.unreadable += 1
            return
        if isinstance(value, bool):
            self.states.add(text.strip().lower())
        elif value is not None:
            self.lowest = value if self.lowest is None else min(self.lowest, value)
            self.highest = value if self.highest is None else max(self.highest, value)
            self.measures |= value not in (0, 1)


def entity_finding(entity: str) -> Finding:
    """Start a finding from a Home Assistant entity id.

    >>> entity_finding("light.desk").domain
    'light'
    """
    domain, _, name = entity.partition(".")
    return Finding(name=name, domain=domain, entity=entity)
