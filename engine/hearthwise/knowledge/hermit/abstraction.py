"""The ontology as HermiT gets it for classifying intervals: the same entailments, without the guessing.

HermiT treats each numeric range, each property chain and each anonymous member of a union as a choice, and
then needs a test of the whole ABox for every individual that a choice touched. So ranges are classified once,
at load, and from then on stand as plain names with the subsumptions that were found; a chain is written out
link by link; and a union's members get names.
"""

from __future__ import annotations

from collections.abc import Iterator

from rdflib import OWL, RDF, RDFS, Literal, URIRef

from hearthwise.knowledge.hermit.reasoner import Inferences
from hearthwise.knowledge.parsing.expressions import (
    Construct,
    Statement,
    Tree,
    decimal,
    describe,
    has_value,
    walk,
)
from hearthwise.knowledge.vocabulary import CHAINS, FACT, HW

_KINDS = (HW.Interval, HW.Fact, HW.Evidence, HW.Candidate)
_NUMERIC = (HW.hasValue, HW.minuteOfDay)


def minute_class(minute: int) -> URIRef:
    """Name the intervals at one minute of the day."""
    return FACT[f"minute{minute}"]


def range_names(statements: list[Statement], minutes: list[int]) -> list[Statement]:
    """Return axioms that name the given minutes and every numeric restriction, for HermiT to classify."""
    named: list[Statement] = [
        (minute_class(minute), OWL.equivalentClass, has_value(HW.minuteOfDay, decimal(minute)))
        for minute in minutes
    ]
    return named + [(each.iri, OWL.equivalentClass, each) for each in _ranges(statements + named)]


def abstracted(statements: list[Statement], inferred: Inferences) -> list[Statement]:
    """Rewrite statements whose `range_names` are among them, and have been classified."""
    # Anything but "some" and "value" on a chain, or a rule about it, needs the chain itself.
    plain = {(OWL.onProperty, OWL.someValuesFrom), (OWL.hasValue, OWL.onProperty)}
    constructs = [tree for each in statements for tree in walk(each) if isinstance(tree, Construct)]
    needed = {v for each in constructs for _, v in each.pairs if tuple(k for k, _ in each.pairs) not in plain}
    needed |= {s[2] for s in statements if isinstance(s, tuple) and s[1] != RDFS.domain}
    chains = {
        prop: link for prop, link in CHAINS.items() if prop not in set(walk(tuple(needed - {*constructs})))
    }

    def rewritten(tree: Tree) -> Tree:
        if isinstance(tree, tuple):
            return tuple(map(rewritten, tree))
        if not isinstance(tree, Construct):
            return tree
        prop = tree.get(OWL.onProperty)
        if prop in _NUMERIC:
            return tree.iri
        if isinstance(prop, URIRef) and prop in chains:
            rest = Construct.of(
                (k, chains[prop] if k == OWL.onProperty else rewritten(v)) for k, v in tree.pairs
            )
            return Construct.of([(OWL.onProperty, HW.hasFluent), (OWL.someValuesFrom, rest)])
        return Construct.of((key, rewritten(value)) for key, value in tree.pairs)

    names = [each.iri for each in _ranges(statements)]
    found: list[Statement] = [(name, RDF.type, OWL.Class) for name in names]
    for name in names:
        for cls in map(URIRef, sorted(inferred.superclasses(name) - {str(name)})):
            is_same = str(name) in inferred.superclasses(cls)
            found.append((name, OWL.equivalentClass if is_same else RDFS.subClassOf, cls))
    own = {(each.iri, OWL.equivalentClass, each) for each in _ranges(statements)}
    return found + [rewritten(each) for each in statements if each not in own]  # type: ignore[misc]


def range_labels(statements: list[Statement]) -> list[Statement]:
    """Say in words what the names of the numeric restrictions stand for."""
    return [(each.iri, RDFS.label, Literal(describe(each))) for each in _ranges(statements)]


def one_way(statements: list[Statement]) -> list[Statement]:
    """Keep of the translation only what puts an interval in a class. The rest would only add choices."""
    triples = [each for each in statements if isinstance(each, tuple)]
    return [
        *((tree, RDFS.subClassOf, cls) for cls, key, tree in triples if key == OWL.equivalentClass),
        *(each for each in triples if each[1] != OWL.equivalentClass and each[2] not in _KINDS),
    ]


def flat(statements: list[Statement]) -> list[Statement]:
    """Name each member of a union. HermiT then derives the one that holds, and has none to guess."""
    named: dict[URIRef, Tree] = {}

    def rewritten(tree: Tree, *, in_union: bool = False) -> Tree:
        if isinstance(tree, tuple):
            return tuple(rewritten(member, in_union=in_union) for member in tree)
        if not isinstance(tree, Construct) or tree.get(RDF.type) == RDFS.Datatype:
            return tree
        own = Construct.of((key, rewritten(value, in_union=key == OWL.unionOf)) for key, value in tree.pairs)
        if in_union:
            named[tree.iri] = own
        return tree.iri if in_union else own

    found = [rewritten(each) for each in statements]
    return [*found, *((name, OWL.equivalentClass, tree) for name, tree in named.items())]  # type: ignore[list-item]


def _ranges(statements: list[Statement]) -> Iterator[Construct]:
    trees = (tree for statement in statements for tree in walk(statement))
    yield from dict.fromkeys(
        t for t in trees if isinstance(t, Construct) and t.get(OWL.onProperty) in _NUMERIC
    )
