"""From a recogniser's masses to the states that hold."""

from __future__ import annotations

from typing import Final

from hearthwise.core.matching.graph import Node, Support
from hearthwise.domain.readings import Opinion

HOLDS_ABOVE: Final = 0.5
SMALLEST_CHANGE: Final = 0.1
"""A mass that wavers by less than this is not passed on."""


def hold_label(node: Node, label: str, opinion: Opinion) -> None:
    """Make the state of `label` hold, with its mass, if that is more likely than not."""
    mass, since = opinion.masses.get(label, 0.0), min(opinion.since, opinion.time)
    if mass <= HOLDS_ABOVE:
        node.drop(since)
    elif node.value is None:
        node.hold(Support(round(mass, 2), (opinion.source,), max(since, node.last)))
    elif abs(mass - node.value.mass) >= SMALLEST_CHANGE:
        node.hold(node.value.with_mass(round(mass, 2)))
