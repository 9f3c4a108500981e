"""Ways to write an axiom in RDF that the parser would pass over: a name where it expects none, or no name."""

from __future__ import annotations

from collections.abc import Sequence
from hashlib import sha256

from rdflib import OWL, RDF, RDFS, BNode, Graph, URIRef
from rdflib.term import Node

from hearthwise.knowledge.parsing.expressions import QUANTIFIERS, WHOLE_AXIOMS
from hearthwise.knowledge.vocabulary import GENERATED, HW, is_built_in, local_name

_RESTRICTION_KEYS = (OWL.onProperty, OWL.onClass, OWL.onDataRange, *QUANTIFIERS)
_RANGE_KEYS = (OWL.onDatatype, OWL.withRestrictions)
_INDIVIDUAL_KEYS = (OWL.sameAs, OWL.differentFrom, OWL.sourceIndividual, OWL.targetIndividual)


def rewrite(graph: Graph, whole: Graph) -> None:
    """Rewrite one file's graph in place. `whole` is that of all the files."""
    _unname_axioms(graph)
    _unname_expressions(graph)
    _inline_datatypes(graph, whole)
    _name_individuals(graph, whole)
    # An editor takes an undeclared property with annotations for an annotation property.
    for prop in whole.transitive_subjects(RDFS.subPropertyOf, HW.hasPredecessor):
        if (prop, RDF.type, OWL.AnnotationProperty) in graph:
            graph.set((prop, RDF.type, OWL.ObjectProperty))  # type: ignore[arg-type]


def _move(graph: Graph, subject: Node, keys: Sequence[Node]) -> BNode:
    node = BNode()
    for key in keys:
        for value in list(graph.objects(subject, key)):
            graph.remove((subject, key, value))
            graph.add((node, key, value))
    return node


def _unname_axioms(graph: Graph) -> None:
    """Also drop the rules that Protégé's rule editor has switched off."""
    for axiom in [each for kind in WHOLE_AXIOMS for each in graph.subjects(RDF.type, kind)]:
        said = {(local_name(str(key)), str(value)) for key, value in graph.predicate_objects(axiom)}
        if ("isRuleEnabled", "false") in said:
            graph -= graph.cbd(axiom)
        elif isinstance(axiom, URIRef):
            _move(graph, axiom, [*graph.predicates(axiom, unique=True)])


def _unname_expressions(graph: Graph) -> None:
    """A restriction or a range that stands straight on a name defines that name."""
    for first, kind, keys in (
        (OWL.onProperty, OWL.Class, _RESTRICTION_KEYS),
        (OWL.onDatatype, RDFS.Datatype, _RANGE_KEYS),
    ):
        for name in {each for each in graph.subjects(first) if isinstance(each, URIRef)}:
            graph.remove((name, RDF.type, OWL.Restriction))
            graph.add((name, OWL.equivalentClass, node := _move(graph, name, keys)))
            graph.add((name, RDF.type, kind))
            graph.add((node, RDF.type, kind))


def _inline_datatypes(graph: Graph, whole: Graph) -> None:
    """Thresholds are found where they are used, so put a named range there."""
    for name in {each for each in graph.objects() if isinstance(each, URIRef)}:
        home = graph if (name, OWL.equivalentClass, None) in graph else whole
        meaning = home.value(name, OWL.equivalentClass)
        if meaning is not None and (
            (name, RDF.type, RDFS.Datatype) in home or (meaning, OWL.onDatatype, None) in home
        ):
            graph += home.cbd(meaning)
            _replace(graph, name, meaning, as_subject=False)


def _name_individuals(graph: Graph, whole: Graph) -> None:
    """Name the anonymous individuals that facts are stated of, but not those that carry conditions."""
    kinds = (OWL.ObjectProperty, OWL.DatatypeProperty)
    properties = {*_INDIVIDUAL_KEYS, *(prop for kind in kinds for prop in whole.subjects(RDF.type, kind))}
    found: set[Node] = set()
    for subject, key, value in graph:
        if key in (OWL.sourceIndividual, OWL.targetIndividual):
            found.add(value)
        elif key in properties:
            found |= {subject, value}
        elif key == RDF.type and (value == OWL.Nothing or not is_built_in(value)):
            found.add(subject)
    annotations = {key for key in whole.subjects(RDF.type, OWL.AnnotationProperty) if str(key).startswith(HW)}
    nodes = [n for n in found if isinstance(n, BNode) and annotations.isdisjoint(graph.predicates(n))]

    def said(node: Node) -> str:
        pairs = graph.predicate_objects(node)
        return repr(sorted(f"{key} {'' if isinstance(value, BNode) else value}" for key, value in pairs))

    words = {node: said(node) for node in nodes}
    stem = sha256(repr((len(graph), sorted(words.values()))).encode()).hexdigest()[:16]
    for number, node in enumerate(sorted(nodes, key=words.__getitem__), 1):
        _replace(graph, node, GENERATED[f"{stem}/anonymous{number}"], as_subject=True)


def _replace(graph: Graph, old: Node, new: Node, *, as_subject: bool) -> None:
    for subject, key in list(graph.subject_predicates(old)):
        graph.remove((subject, key, old))
        graph.add((subject, key, new))
    for key, value in list(graph.predicate_objects(old)) if as_subject else ():
        graph.remove((old, key, value))
        graph.add((new, key, value))
