"""What an activity is told to involve, as in `MakingToast subClassOf uses some Toaster`."""

from __future__ import annotations

from typing import NamedTuple

from rdflib import OWL, RDFS, URIRef

from hearthwise.knowledge.parsing.expressions import (
    CARDINALITIES,
    Construct,
    Tree,
    any_of,
    describe,
    flattened,
    has_value,
    operands,
    some,
)
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.vocabulary import CHAINS, HW, OBJECT, ROOM

_PROPERTIES = {HW.Object: HW.uses, HW.Room: HW.inRoom, HW.State: HW.hasFluent}


class Need(NamedTuple):
    """A class of intervals that holds at some time in each episode."""

    name: str
    term: Tree
    is_setting: bool
    """Whether it is where or when the activity happens, as opposed to a thing that is used."""


def read_needs(ontology: Ontology, cls: URIRef, activities: set[URIRef]) -> list[Need]:
    """Return the needs of an activity with those that it inherits, or none if it adds none to those."""
    own: list[Need] = []
    inherited: list[Need] = []
    times: list[Need] = []
    for each in sorted(ontology.ancestors(cls)):
        if ontology.is_timed(each) and HW.Context in ontology.ancestors(each) and each not in activities:
            times.append(Need(describe(each), each, is_setting=True))
        elif not ontology.is_shipped(each):
            (inherited if each in activities - {cls} else own).extend(_told(ontology, each))
    is_group = all(need.is_setting for need in own + inherited) and len(ontology.descendants(cls)) > 1
    return [*{need.term: need for need in own + inherited + times}.values()] if own and not is_group else []


def involving(ontology: Ontology) -> set[URIRef]:
    """Return the activities that have needs or inherit any, whether or not evidence is derived from them."""
    activities = ontology.reported()
    plain = (cls for cls in activities if not ontology.definitions(cls))
    found = [cls for cls in plain if _told(ontology, cls) or read_needs(ontology, cls, activities)]
    return {each for cls in found for each in ontology.descendants(cls)}


def _told(ontology: Ontology, cls: URIRef) -> list[Need]:
    above = (*ontology.told.get((cls, RDFS.subClassOf), ()), *ontology.definitions(cls))
    parts = (part for tree in above for part in flattened(tree, OWL.intersectionOf))
    return [need for part in parts if (need := _need(ontology, part))]


def _need(ontology: Ontology, tree: Tree) -> Need | None:
    if ways := operands(tree, OWL.unionOf):
        needs = [need for way in ways if (need := _need(ontology, way))]
        if len(needs) < len(ways):
            return None
        names, terms, settings = zip(*needs, strict=True)
        return Need(" or ".join(names), any_of(*terms), all(settings))
    if not isinstance(tree, Construct) or not isinstance(prop := tree.get(OWL.onProperty), URIRef):
        return None
    if isinstance(value := tree.get(OWL.hasValue), URIRef) and str(value).startswith((OBJECT, ROOM)):
        is_room = value.startswith(ROOM)
        return Need(describe(value), has_value(HW.inRoom if is_room else HW.uses, value), is_room)
    filler = tree.get(OWL.someValuesFrom)
    if any(CARDINALITIES.get(key) in ("min", "exactly") and int(str(n)) for key, n in tree.pairs):
        filler = tree.get(OWL.onClass)
    for chain, link in CHAINS.items():  # A count of objects has been rewritten as one of states.
        if isinstance(filler, Construct) and filler.get(OWL.onProperty) == link:
            prop, filler = chain, filler.get(OWL.someValuesFrom)
    if filler is None or filler == OWL.Thing:
        return None
    line = ontology.ancestors(prop)
    sort = ontology.sort_of(filler) or next((s for s, each in _PROPERTIES.items() if each in line), None)
    if sort not in _PROPERTIES:
        return None
    return Need(describe(filler), some(_PROPERTIES[sort], filler), sort == HW.Room)
