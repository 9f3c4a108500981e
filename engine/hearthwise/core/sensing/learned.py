"""The baselines as part of the engine's state."""

from __future__ import annotations

from dataclasses import fields

from hearthwise.core.matching.graph import Graph, Node
from hearthwise.domain.baselines import Baselines

_TABLES = tuple(each.name for each in fields(Baselines))


class Learned(Node, Baselines):
    """It holds nothing. Being a node puts its tables into every snapshot."""

    memory = _TABLES

    def __init__(self, graph: Graph) -> None:
        Node.__init__(self, graph)
        Baselines.__init__(self)

    def adopt(self, baselines: Baselines) -> None:
        """Go on from a copy of what another engine learned."""
        for name in _TABLES:
            setattr(self, name, dict(getattr(baselines, name)))
