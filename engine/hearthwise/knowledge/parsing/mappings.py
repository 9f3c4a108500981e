"""Evidential mappings, in Noor's text form and in the form of `supports` and `opposes`."""

from __future__ import annotations

from collections.abc import Iterable

from rdflib import URIRef
from rdflib.term import Node

from hearthwise.domain.compiled import Triple
from hearthwise.knowledge.literals import fraction
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.vocabulary import HW

Mapping = tuple[Triple, Triple, Triple]
SLIP = 0.05
"""A row that misses a sum of 1 by no more than this is normalised, with a warning."""


def simple_mapping(supports: float, opposes: float = 0.0) -> Mapping:
    """Map a true action as given, a false one to false, and an unknown one to unknown."""
    return (supports, opposes, 1.0 - supports - opposes), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


def read_strength(ontology: Ontology, node: Node) -> Mapping | None:
    """Read `supports` and `opposes`, if either is there."""
    supports, opposes = (ontology.setting(node, key, fraction, -1.0) for key in (HW.supports, HW.opposes))
    if max(supports, opposes) < 0:
        return None
    if supports + opposes > 1.0 + 1e-9:
        raise ontology.error("supports and opposes add up to more than 1", node, HW.supports)
    return simple_mapping(max(supports, 0.0), max(opposes, 0.0))


def read_mappings(ontology: Ontology, cls: URIRef, texts: Iterable[Node]) -> dict[str, tuple[Mapping, Node]]:
    """Read `evidentialMapping` annotations: each name's mapping, and the text that gave it."""
    mappings = {}
    for text in sorted(texts, key=str):
        name, _, table = str(text).strip().rpartition(":")
        rows = [row.split(",") for row in table.split(";")]
        try:
            if not name or [len(row) for row in rows] != [3, 3, 3]:
                raise ValueError("it must read Name:a,b,c;d,e,f;g,h,i")
            true, false, unknown = (_row(ontology, cls, text, row) for row in rows)
        except ValueError as error:
            cause = f"bad evidential mapping {str(text).strip()!r}: {error}"
            raise ontology.error(cause, cls, HW.evidentialMapping, text) from None
        mappings[name.strip()] = (true, false, unknown), text
    return mappings


def _row(ontology: Ontology, cls: URIRef, text: Node, cells: list[str]) -> Triple:
    true, false, unknown = map(fraction, cells)
    total = true + false + unknown
    problem = f"the row {','.join(cells).strip()} sums to {total:.3f}, not 1"
    if abs(total - 1.0) > SLIP:
        raise ValueError(problem)
    if abs(total - 1.0) > 1e-6:
        ontology.warn(f"{problem}; it is normalised", cls, HW.evidentialMapping, text)
    return true / total, false / total, unknown / total
