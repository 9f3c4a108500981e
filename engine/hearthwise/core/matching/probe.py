"""A record of when a condition held, to learn from."""

from __future__ import annotations

from typing import NamedTuple

from hearthwise.core.matching.graph import Graph, Node, Support


class Entry(NamedTuple):
    """A change of one node."""

    time: int
    value: Support | None
    last: int


class Probe(Node):
    """Records each change of its input."""

    __slots__ = ("trace",)
    memory = ("trace",)

    def __init__(self, graph: Graph, source: Node) -> None:
        super().__init__(graph)
        self.trace: list[Entry] = []
        self.connect([source])

    def update(self, now: int) -> None:
        source = self.inputs[0]
        if source.value != (self.trace[-1].value if self.trace else None):
            self.trace.append(Entry(now, source.value, source.last))
