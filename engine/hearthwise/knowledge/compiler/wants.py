"""What a home would need for a class of states to hold."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from rdflib import OWL, URIRef

from hearthwise.knowledge.parsing.expressions import Construct, Tree, describe, walk
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.vocabulary import HW, SENSOR, local_name

_GLUE = (HW.InUse, HW.Working, HW.On, HW.Off, HW.Triggered, HW.Measured)


class Want(NamedTuple):
    """Something to sense."""

    classes: str
    words: str


def wanted(ontology: Ontology, states: Tree) -> Want:
    """Name what a class of states is about, without the words that link a state to it."""
    constructs = [tree for tree in walk(states) if isinstance(tree, Construct)]
    skipped = {*_GLUE, *(tree.get(OWL.onProperty) for tree in constructs)}
    terms = [
        term
        for term in dict.fromkeys(walk(states))
        if isinstance(term, URIRef) and term not in skipped and "w3.org" not in term
    ]
    names = [f"the sensor {local_name(t)}" if t.startswith(SENSOR) else local_name(t) for t in terms]
    joint = " or " if any(tree.members(OWL.unionOf) for tree in constructs) else " that is "
    words = joint.join(_words(ontology, term) for term in terms)
    return Want(" ".join(names) or describe(states), words or f"a sensor for {describe(states)}")


def remedies(needs: Iterable[Iterable[Want]]) -> tuple[str, ...]:
    """Put into words each set of things that would do."""
    return tuple(dict.fromkeys(" and ".join(sorted({want.words for want in each})) for each in needs))


def _words(ontology: Ontology, term: URIRef) -> str:
    for each in sorted(ontology.ancestors(term), key=lambda cls: (-len(ontology.ancestors(cls)), cls)):
        if words := ontology.setting(each, HW.sensedBy, str, ""):
            return words
    label, sort = ontology.label(term), ontology.sort_of(term)
    if term.startswith(SENSOR):
        return f"the sensor {local_name(term)}"
    if sort == HW.Sensor:
        return f"{'an' if label[:1] in 'aeiou' else 'a'} {label}"
    return f"a sensor { {HW.Object: 'on the', HW.Room: 'in the'}.get(sort or term, 'for') } {label}"
