"""Something that may be a sensor, with all that is known of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.facts import Facts
from hearthwise.inputs.files.values import parse_value


@dataclass(slots=True, kw_only=True)
class Finding(Facts):
    """The facts, and what its values have shown."""

    states: set[str] = field(default_factory=set)
    """The words for on and off that it has reported."""
    lowest: float | None = None
    highest: float | None = None
    latest: float | None = None
    rises: int = 0
    falls: int = 0
    measures: bool = False
    """It has reported numbers other than 0 and 1."""
    readable: int = 0
    unreadable: int = 0

    def see(self, text: str, read: Callable[[str], Value] = parse_value) -> None:
        """Take note of a value that it reported."""
        try:
            value = True if text.strip().lower() in self.states else read(text)
        except ValueError:
            self.unreadable += 1
            return
        self.readable += value is not None
        if isinstance(value, bool):
            self.states.add(text.strip().lower())
        elif value is not None:
            self.lowest = value if self.lowest is None else min(self.lowest, value)
            self.highest = value if self.highest is None else max(self.highest, value)
            self.rises += self.latest is not None and value > self.latest
            self.falls += self.latest is not None and value < self.latest
            self.latest = value
            self.measures |= value not in (0, 1)

    def swings(self, least: float) -> bool:
        """Say whether it goes well up, past `least`, and comes down again, as no counter does."""
        low, high = self.lowest or 0, self.highest or 0
        both_ways = max(self.rises, self.falls) <= 5 * (min(self.rises, self.falls) + 1)
        return self.measures and high > max(2 * low, low, least) and both_ways


def entity_finding(entity: str) -> Finding:
    """Start a finding from a Home Assistant entity id.

    >>> entity_finding("light.desk").domain
    'light'
    """
    domain, _, name = entity.partition(".")
    return Finding(name=name, domain=domain.lower(), entity=entity)
