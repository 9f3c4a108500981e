"""Declarations that users leave out. Without them, HermiT's parser guesses, or drops the axiom."""

from __future__ import annotations

from collections.abc import Iterator

from rdflib import OWL, RDF, RDFS, URIRef

from hearthwise.knowledge.parsing.expressions import CLASS_AXIOMS, Construct, Statement, Tree, walk
from hearthwise.knowledge.vocabulary import SWRL, is_built_in

_CLASS_KEYS = (
    OWL.someValuesFrom, OWL.allValuesFrom, OWL.onClass, OWL.complementOf, OWL.intersectionOf, OWL.unionOf,
    SWRL.classPredicate,
)  # fmt: skip


def missing_declarations(statements: list[Statement]) -> list[Statement]:
    """Declare as a class or an object property each undeclared term that is used as one."""
    triples = [each for each in statements if not isinstance(each, Construct)]
    kinds = (OWL.Class, OWL.ObjectProperty, OWL.DatatypeProperty)
    declared = {subject for subject, key, value in triples if key == RDF.type and value in kinds}
    found = {
        term: kind
        for term, kind in _uses(statements)
        if isinstance(term, URIRef) and term not in declared and not is_built_in(term)
    }
    return [(term, RDF.type, found[term]) for term in sorted(found)]


def _uses(statements: list[Statement]) -> Iterator[tuple[Tree, URIRef]]:
    for statement in statements:
        if not isinstance(statement, Construct):
            subject, key, value = statement
            if key in CLASS_AXIOMS:
                yield from ((subject, OWL.Class), (value, OWL.Class))
            elif key == RDF.type:
                yield value, OWL.Class
            elif key in (RDFS.subPropertyOf, OWL.propertyChainAxiom):
                yield subject, OWL.ObjectProperty
        for tree in walk(statement):
            for key, value in tree.pairs if isinstance(tree, Construct) else ():
                if key in _CLASS_KEYS:
                    yield from (
                        (member, OWL.Class) for member in (value if isinstance(value, tuple) else (value,))
                    )
