"""Ontologies in the style of Noor's thesis (2017, chapter 5), rewritten into the core vocabulary.

Such a file declares `hasFluent`, `Interval` and the rest in its own namespace, and limits a gap by putting
a class such as `CloserThan30` or `FartherThan2min` beside the earlier action.
"""

from __future__ import annotations

import re

from rdflib import OWL, RDF, RDFS, BNode, Graph, Literal, URIRef
from rdflib.collection import Collection

from hearthwise.knowledge.vocabulary import GENERATED, HW, local_name, namespace_of

_TERMS = (
    "Interval", "Action", "Activity", "hasFluent", "hasPredecessor", "hasBeginAt", "hasMass",
    "evidentialMapping",
)  # fmt: skip
_GAP = re.compile(
    r"(Closer|Farther)_?Than_?(\d+)_?(s|secs?|seconds?|m|mins?|minutes?|h|hours?|)", re.IGNORECASE
)


def translated(graph: Graph) -> Graph:
    """Return `graph` in the core vocabulary."""
    fluents = [p for p in graph.objects(None, OWL.onProperty) if local_name(str(p)) == "hasFluent"]
    renamed = {
        URIRef(namespace_of(str(fluent)) + term): HW[term]
        for fluent in fluents
        if fluent != HW.hasFluent and isinstance(fluent, URIRef)
        for term in _TERMS
    }
    if renamed:
        original, graph = graph, Graph(namespace_manager=graph.namespace_manager)
        for term in renamed:  # What the file says of these terms themselves gives way to what the core says.
            original -= original.cbd(term)
        for subject, predicate, value in original:
            graph.add((subject, renamed.get(predicate, predicate), renamed.get(value, value)))  # type: ignore[call-overload]
    for restriction in list(graph.subjects(OWL.onProperty, HW.hasPredecessor)):
        filler = graph.value(restriction, OWL.someValuesFrom)
        members = graph.value(filler, OWL.intersectionOf) if isinstance(filler, BNode) else None
        if members is None:
            continue
        parts = list(graph.items(members))
        gaps = {part: gap for part in parts if (gap := _GAP.fullmatch(local_name(str(part))))}
        if gaps:
            prop = GENERATED["hasPredecessor" + "".join(sorted(gap[0] for gap in gaps.values()))]
            graph.add((prop, RDFS.subPropertyOf, HW.hasPredecessor))
            for part, gap in gaps.items():
                limit = HW.maxGap if gap[1].lower() == "closer" else HW.minGap
                graph.add((prop, limit, Literal(f"{gap[2]} {gap[3][:1] or 's'}")))
                graph.add((part, RDF.type, OWL.Class))
            graph.set((restriction, OWL.onProperty, prop))
            listed = Collection(graph, members)
            for place, part in enumerate(parts):
                if part in gaps:
                    listed[place] = HW.Interval
    return graph
