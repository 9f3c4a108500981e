"""What alerts need to know of the latest reports, beyond the states that rules are made of."""

from __future__ import annotations

from collections.abc import Iterable

from hearthwise.core.matching.graph import Graph, Node
from hearthwise.domain.home import Home


class Reports(Node):
    """Only remembers, so that a snapshot has it."""

    __slots__ = ("home", "numbers", "opined")
    memory = ("numbers", "opined")

    def __init__(self, graph: Graph, home: Home) -> None:
        super().__init__(graph)
        self.home = home
        self.numbers: dict[str, float] = {}
        """The latest of each measuring sensor."""
        self.opined: dict[str, int] = {}
        """When each recogniser or tag last had something to say."""

    def values(self, sensors: Iterable[str]) -> dict[str, str]:
        """Return an alert's `value` and `room`: those of the first of its sensors, a measuring one if any."""
        known = [name for name in sensors if name in self.home.sensors]
        first = next((name for name in known if name in self.numbers), known[0] if known else None)
        if first is None:
            return {"value": "unknown", "room": "no room"}
        number = self.numbers.get(first)
        value = "unknown" if number is None else f"{round(number, 1):g}"
        return {"value": value, "room": self.home.sensors[first].room or first}
