"""Conditions and evidence as an editor lets one write them, and as the library writes its finer classes."""

from __future__ import annotations

from hashlib import sha256
from urllib.parse import quote

from rdflib import OWL, RDF, RDFS, BNode, Graph, Literal, URIRef
from rdflib.term import Node

from hearthwise.knowledge.parsing.expressions import describe, read_tree
from hearthwise.knowledge.parsing.operators import CONDITION_KEYS, MODIFIERS
from hearthwise.knowledge.vocabulary import GENERATED, HW

_STRENGTHS = (HW.supports, HW.opposes, HW.required, HW.tentative)
_ENDERS = (HW.endedBy, HW.displacedBy, HW.retractedBy)
_TAKE_TERMS = (HW.when, HW.whenAny, HW.without, HW.until, HW.longEnoughWhen, HW.forEach, *_ENDERS)
_EXPRESSIONS = (OWL.onProperty, OWL.intersectionOf, OWL.unionOf, OWL.complementOf, OWL.oneOf)
_REIFICATION = (RDF.type, OWL.annotatedSource, OWL.annotatedProperty, OWL.annotatedTarget)


def open_definitions(graph: Graph, whole: Graph) -> None:
    """Turn a definition of the library's into the same as a condition, which a later file may retune.

    That is done for every finer class, and for any other class on which some file puts a condition.
    """
    for cls, definition in list(graph.subject_objects(OWL.equivalentClass)):
        if not str(cls).startswith(HW) or not isinstance(definition, BNode):
            continue
        listed = graph.value(definition, OWL.intersectionOf)
        parts = list(graph.items(listed)) if listed else [definition]
        bases = [part for part in parts if HW.Activity in whole.transitive_objects(part, RDFS.subClassOf)]
        if len(bases) != 1 and not any((cls, key, None) in whole for key in (*CONDITION_KEYS, *MODIFIERS)):
            continue
        graph.remove((cls, OWL.equivalentClass, definition))
        graph.remove((definition, OWL.intersectionOf, None))
        for part in parts:
            if part in bases:
                graph.add((cls, RDFS.subClassOf, part))
            elif len(parts) - len(bases) == 1 and (members := graph.value(part, OWL.unionOf)):
                graph.remove((part, OWL.unionOf, None))
                graph += [(cls, HW.whenAny, member) for member in graph.items(members)]
            else:
                graph.add((cls, HW.when, part))


def rewrite(graph: Graph, whole: Graph) -> None:
    """Rewrite one file's graph in place. `whole` is that of all the files."""
    for key in (HW.evidence, HW.cue, *_ENDERS):
        for owner, term in list(graph.subject_objects(key)):
            if isinstance(term, URIRef) and (said := _said_of(graph, whole, owner, key, term)):
                graph.remove((owner, key, term))
                graph.add((owner, key, clue := BNode()))
                graph += [(clue, *pair) for pair in (*said, (HW.when, term))]
    for key in _TAKE_TERMS:
        for owner, node in list(graph.subject_objects(key)):
            if isinstance(node, BNode) and any((node, each, None) in graph for each in _EXPRESSIONS):
                tree = read_tree(graph, node)
                stem = sha256(repr(tree).encode()).hexdigest()[:16]
                name = GENERATED[f"{stem}/{quote(describe(tree), safe='')}"]
                graph.remove((owner, key, node))
                graph += [(owner, key, name), (name, RDF.type, OWL.Class), (name, OWL.equivalentClass, node)]


def _said_of(graph: Graph, whole: Graph, owner: Node, key: URIRef, term: URIRef) -> list[tuple[Node, Node]]:
    """Return what is said of a class as evidence: in annotations of the annotation, or else on the class."""
    for axiom in list(graph.subjects(OWL.annotatedTarget, term)):
        if (axiom, OWL.annotatedSource, owner) in graph and (axiom, OWL.annotatedProperty, key) in graph:
            said = [pair for pair in graph.predicate_objects(axiom) if pair[0] not in _REIFICATION]
            if any(name != RDFS.comment for name, _ in said):
                graph.remove((axiom, None, None))
                return said
    said = [(each, value) for each in _STRENGTHS for value in whole.objects(term, each)]
    if not said or key in _ENDERS:
        return []
    for each in _STRENGTHS:
        graph.remove((term, each, None))
    definitions = (whole.cbd(each) for each in whole.objects(owner, OWL.equivalentClass))
    if not any((None, None, term) in each for each in definitions):  # A step is known by its name.
        said += [(RDFS.label, label) for label in whole.objects(term, RDFS.label)]
    return said + [(HW.lingers, Literal("0 s"))] * ((term, HW.lingers, None) in whole)
