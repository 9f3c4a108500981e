"""The ontology as HermiT gets it for classifying intervals: the same entailments, without the guessing.

HermiT treats each numeric range and each property chain as a choice, and then needs a test of the whole
ABox for every individual that a choice touched. So ranges are classified once, at load, and from then on
stand as plain names with the subsumptions that were found; and a chain is written out link by link.
"""

from __future__ import annotations

from collections.abc import Iterator

from rdflib import OWL, RDF, RDFS, URIRef

from hearthwise.knowledge.hermit.reasoner import Inferences
from hearthwise.knowledge.parsing.expressions import Construct, Statement, Tree, decimal, has_value, walk
from hearthwise.knowledge.vocabulary import GENERATED, HW

_NUMERIC = (HW.hasValue, HW.minuteOfDay)
_CHAINS = {HW.uses: HW.showsUseOf, HW.inRoom: HW.showsPresenceIn}


def minute_class(minute: int) -> URIRef:
    """Name the intervals at one minute of the day."""
    return GENERATED[f"minute{minute}"]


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
        prop: link for prop, link in _CHAINS.items() if prop not in set(walk(tuple(needed - {*constructs})))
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
    found += [
        (name, RDFS.subClassOf, URIRef(cls)) for name in names for cls in sorted(inferred.superclasses(name))
    ]
    return found + [rewritten(each) for each in statements]  # type: ignore[misc]


def _ranges(statements: list[Statement]) -> Iterator[Construct]:
    trees = (tree for statement in statements for tree in walk(statement))
    yield from dict.fromkeys(
        t for t in trees if isinstance(t, Construct) and t.get(OWL.onProperty) in _NUMERIC
    )
