"""The axioms that bear on some terms: a module by syntactic ⊥-locality (Cuenca Grau et al. 2008).

An axiom is left out if it holds once every other class and property is taken to be empty. The module has
every superclass of its classes. Facts about individuals are kept only if they name a term of it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from rdflib import OWL, RDF, RDFS, URIRef

from hearthwise.knowledge.parsing.axioms import Axiom
from hearthwise.knowledge.parsing.expressions import CARDINALITIES, Construct, Statement, Tree, atoms, walk
from hearthwise.knowledge.vocabulary import SWRL, is_built_in

_ONE_WAY = (
    RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range, OWL.hasKey,
)  # fmt: skip


def module(axioms: list[Axiom], seed: Iterable[Tree]) -> list[Axiom]:
    """Return the axioms that bear on the terms of `seed`, in their order."""
    terms = [_terms(axiom.statement) for axiom in axioms]
    naming: dict[Tree, list[int]] = defaultdict(list)
    for number, its in enumerate(terms):
        for term in its:
            naming[term].append(number)
    signature, kept, pending = set(seed), set[int](), set(range(len(axioms)))
    while pending:
        if (number := pending.pop()) not in kept and _bears(axioms[number].statement, signature):
            kept.add(number)
            fresh = terms[number] - signature
            signature |= fresh
            pending.update(each for term in fresh for each in naming[term])
    return [axioms[number] for number in sorted(kept)]


def _terms(statement: Statement) -> set[Tree]:
    return {each for each in walk(statement) if isinstance(each, URIRef) and not is_built_in(each)}


def _bears(statement: Statement, signature: set[Tree]) -> bool:
    def filled(trees: Iterable[Tree]) -> list[bool]:
        return [not _is_empty(tree, signature) for tree in trees]

    if isinstance(statement, Construct):
        if statement.get(RDF.type) == SWRL.Imp:
            keys = (SWRL.classPredicate, SWRL.propertyPredicate)
            return all(filled(v for atom in atoms(statement, SWRL.body) for k, v in atom.pairs if k in keys))
        if members := statement.members(OWL.members):
            return sum(filled(members)) > 1
        return bool(_terms(statement) & signature)
    left, key, right = statement
    if key in _ONE_WAY or (key == RDF.type and is_built_in(right)):
        return all(filled([left]))
    if key in (OWL.disjointWith, OWL.propertyDisjointWith):
        return all(filled([left, right]))
    if key == OWL.propertyChainAxiom and isinstance(right, tuple):
        return all(filled(right))
    if key == OWL.equivalentClass:
        return any(filled([left, right]))
    return bool(_terms(statement) & signature)


def _is_empty(tree: Tree, signature: set[Tree]) -> bool:
    if isinstance(tree, URIRef):
        return tree == OWL.Nothing or not (tree in signature or is_built_in(tree))
    if not isinstance(tree, Construct):
        return False
    if parts := tree.members(OWL.intersectionOf):
        return any(_is_empty(part, signature) for part in parts)
    if parts := tree.members(OWL.unionOf):
        return all(_is_empty(part, signature) for part in parts)
    if (inverse := tree.get(OWL.inverseOf)) is not None:
        return _is_empty(inverse, signature)
    needs_one = any(
        key in (OWL.someValuesFrom, OWL.hasValue, OWL.hasSelf)
        or (CARDINALITIES.get(key) in ("min", "exactly") and int(str(value)) > 0)
        for key, value in tree.pairs
    )
    keys = (OWL.onProperty, OWL.someValuesFrom, OWL.onClass)
    return needs_one and any(_is_empty(value, signature) for key, value in tree.pairs if key in keys)
