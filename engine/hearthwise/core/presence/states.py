"""The states through which the language reads the belief."""

from __future__ import annotations

from hearthwise.core.matching.graph import Node, Support
from hearthwise.domain.presence import PresenceState


class States:
    """The node of each state that some definition uses."""

    def __init__(self) -> None:
        self.nodes: dict[str, Node] = {}

    def set(self, state: PresenceState, support: Support | None, last: int) -> None:
        """Make a state hold or, with no support, end at `last`. While it holds, its start stays."""
        if (node := self.nodes.get(state)) is None:
            return
        if support is None:
            node.drop(last)
        elif node.value is None:
            node.hold(support)
        elif abs(support.mass - node.value.mass) >= 0.05:
            node.hold(node.value.with_mass(support.mass))
