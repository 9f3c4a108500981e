"""Axioms that relate a user's classes to others, whichever way round they are written."""

from __future__ import annotations

from collections.abc import Iterable

import networkx as nx
from rdflib import OWL, RDF, RDFS, BNode, Graph, URIRef
from rdflib.term import Node

from hearthwise.knowledge.parsing.operators import CONDITION_KEYS
from hearthwise.knowledge.vocabulary import HW

_DESCRIPTIVE = (RDF.type, RDFS.label, RDFS.comment)
_NOT_ACTIVITIES = {HW.Context, HW.Action, HW.Alert}


def rewrite(graphs: list[Graph], whole: Graph) -> None:
    """Rewrite the graphs of users' files in place, and `whole`, which is that of all the files.

    Of the names that are declared to be one activity, one takes over all that is said of the others. They
    become its superclasses, and so show among its ancestors.
    """
    synonyms = _synonyms(whole)
    for graph in (*graphs, whole):
        for synonym, main in synonyms.items():
            _move(graph, synonym, main)
    for graph in graphs:
        for one, other in list(graph.subject_objects(OWL.equivalentClass)):
            if _is_shipped(one) and isinstance(other, URIRef) and not _is_shipped(other):
                graph.remove((one, OWL.equivalentClass, other))
                graph.add((other, OWL.equivalentClass, one))
        for triple in [*_unions(graph, whole), *_unplaced(graph, whole)]:
            graph.add(triple)
            whole.add(triple)


def _is_shipped(term: Node) -> bool:
    return str(term).startswith(HW)


def _above(whole: Graph, cls: Node) -> set[Node]:
    return {each for each in whole.transitive_objects(cls, RDFS.subClassOf) if each is not None}


def _is_defined(whole: Graph, cls: Node) -> bool:
    has_definition = any(isinstance(each, BNode) for each in whole.objects(cls, OWL.equivalentClass))
    return has_definition or any((cls, key, None) in whole for key in (*CONDITION_KEYS, HW.evidence))


def _synonyms(whole: Graph) -> dict[Node, Node]:
    """Return the main name for each other name of an activity: the library's, or the one that is defined."""
    links: nx.DiGraph[Node] = nx.DiGraph()
    for key in (OWL.equivalentClass, RDFS.subClassOf):
        pairs = [pair for pair in whole.subject_objects(key) if all(isinstance(c, URIRef) for c in pair)]
        links.add_edges_from(pairs + [(b, a) for a, b in pairs if key == OWL.equivalentClass])

    def rank(cls: Node) -> tuple[bool, bool, bool, str]:
        is_restricted = any(isinstance(each, BNode) for each in whole.objects(cls, RDFS.subClassOf))
        is_told = HW.Activity in _above(whole, cls)
        return not _is_shipped(cls), not (_is_defined(whole, cls) or is_restricted), not is_told, str(cls)

    found: dict[Node, Node] = {}
    for group in (each for each in nx.strongly_connected_components(links) if len(each) > 1):
        main, *others = sorted(group, key=rank)
        above = {main, *nx.descendants(links, main)}
        is_activity = HW.Activity in above or any(
            HW.Activity in _above(whole, each) for each in nx.ancestors(links, main)
        )
        # An activity that is equivalent to an action, or to another defined class, is defined by that.
        is_told = _is_shipped(main) or HW.Activity in _above(whole, main)
        is_definition = not _is_shipped(main) and any(_is_defined(whole, each) for each in others)
        is_definition |= not is_told and _is_defined(whole, main)
        if is_activity and main != HW.Interval and not above & _NOT_ACTIVITIES and not is_definition:
            found |= {each: main for each in others if not _is_shipped(each)}
    return found


def _move(graph: Graph, synonym: Node, main: Node) -> None:
    """The synonym keeps its labels, and its named superclasses, so that it is the nearest ancestor."""
    said = [*graph.triples((synonym, None, None)), *graph.triples((None, None, synonym))]
    for subject, key, value in said:
        if subject == synonym and key in _DESCRIPTIVE:
            continue
        left, right = (main if each == synonym else each for each in (subject, value))
        is_parent = subject == synonym and key == RDFS.subClassOf and isinstance(value, URIRef)
        if not is_parent or left == right or _is_shipped(value):
            graph.remove((subject, key, value))
        if left != right or key not in (OWL.equivalentClass, RDFS.subClassOf):
            graph.add((left, key, right))
    if said:
        graph += [(main, RDFS.subClassOf, synonym), (synonym, RDF.type, OWL.Class)]


def _unions(graph: Graph, whole: Graph) -> Iterable[tuple[Node, URIRef, Node]]:
    """A class that is only said to be a union of activities stands above each of them."""
    for cls, definition in list(graph.subject_objects(OWL.equivalentClass)):
        listed = graph.value(definition, OWL.unionOf)
        members = list(graph.items(listed)) if listed and isinstance(cls, URIRef) else []
        is_free = members and not any(map(_is_shipped, _above(whole, cls)))
        if is_free and all(isinstance(m, URIRef) and HW.Activity in _above(whole, m) for m in members):
            graph -= graph.cbd(definition)
            graph.remove((cls, OWL.equivalentClass, definition))
            yield cls, RDF.type, OWL.Class
            yield from ((member, RDFS.subClassOf, cls) for member in members)


def _unplaced(graph: Graph, whole: Graph) -> Iterable[tuple[Node, URIRef, Node]]:
    """A class under none of ours is an activity if it uses things, or is defined beside one of ours."""
    uses = {HW.uses, *whole.transitive_subjects(RDFS.subPropertyOf, HW.uses)}
    uses |= {
        *whole.subjects(OWL.equivalentProperty, HW.uses),
        *whole.objects(HW.uses, OWL.equivalentProperty),
    }
    activities = {*whole.transitive_subjects(RDFS.subClassOf, HW.Activity)}
    groups = {each for cls in activities if cls for each in _above(whole, cls)} - {OWL.Thing}
    for cls in {each for each in graph.subjects(RDFS.subClassOf) if isinstance(each, URIRef)}:
        above = _above(whole, cls)
        if any(map(_is_shipped, above - {HW.Interval})):
            continue
        if _is_defined(whole, cls):
            is_activity = (cls, HW.evidence, None) in whole and bool(
                above & groups - _above(whole, HW.Activity)
            )
        else:
            restrictions = (
                graph.cbd(each) for each in graph.objects(cls, RDFS.subClassOf) if isinstance(each, BNode)
            )
            is_activity = any(uses.intersection(each.objects(None, OWL.onProperty)) for each in restrictions)
        if is_activity:
            yield cls, RDFS.subClassOf, HW.Activity
