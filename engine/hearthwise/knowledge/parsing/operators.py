"""The kinds of condition that are one annotation and one node of the matcher.

To add one, put it in a table here, and its node in `core.matching.timing`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from rdflib import URIRef

from hearthwise.domain.compiled import NodeSpec
from hearthwise.domain.time import format_duration
from hearthwise.knowledge.literals import count, days_of_week, duration
from hearthwise.knowledge.vocabulary import HW


class Operator(NamedTuple):
    """An annotation, and the node that it stands for."""

    key: URIRef
    read: Callable[[str], Any]
    """Turns the annotation's text into a value. One that is false, such as 0, switches the operator off."""
    node: Callable[[Any, int], NodeSpec]
    """Makes the node, as yet without inputs, from the value and from `hw:within`."""
    words: str
    """What comes before the value, in the name of evidence that has no label."""
    show: Callable[[Any], str] | None = None
    """Writes the value in that name. By default it stands as the user wrote it."""
    windowed: bool = False
    """Whether it needs `hw:within`."""


TESTS = (Operator(HW.onDays, days_of_week, lambda days, _: NodeSpec("days", weights=days), "on"),)
"""Each holds or not by itself, and must hold together with `hw:when`."""

FILTERS = (
    Operator(HW.forAtLeast, duration, lambda span, _: NodeSpec("held", low=span), "for", format_duration),
    Operator(
        HW.times,
        count,
        lambda times, within: NodeSpec("predecessor", high=within, count=times),
        "times",
        windowed=True,
    ),
)
"""Each takes all that comes before it as its input, in this order."""

ATTEMPTS = (HW.unfinished, HW.misordered)
"""Each takes an activity with ordered steps, and makes a node of the same name."""

CONDITION_KEYS = (
    HW.when, HW.whenAny, HW.without, HW.between, HW.levelOf, HW.homeHas, HW.homeLacks,
    *(each.key for each in TESTS), *ATTEMPTS,
)  # fmt: skip
"""Any one of these makes a condition."""

MODIFIERS = (
    *(each.key for each in FILTERS),
    HW.risesBy, HW.fallsBy, HW.within, HW.longEnoughWhen, HW.until, HW.lingers,
)  # fmt: skip
"""These say more of a condition, and nothing without one."""
