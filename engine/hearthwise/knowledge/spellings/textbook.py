"""Axioms as textbooks write them, which taken to the letter would never put an interval in a class."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import count

from rdflib import OWL, RDF, RDFS, Graph, URIRef

from hearthwise.knowledge.parsing.axioms import Axiom
from hearthwise.knowledge.parsing.expressions import (
    CARDINALITIES,
    Construct,
    Statement,
    Tree,
    all_of,
    any_of,
    atoms,
    flattened,
    is_open_world,
    operands,
    some,
    walk,
)
from hearthwise.knowledge.parsing.operators import CONDITION_KEYS
from hearthwise.knowledge.vocabulary import CHAINS, GENERATED, HW, SWRL

_ROOTS = (HW.Context, HW.Action, HW.Activity, HW.Alert)
_QUALIFIED = {
    OWL.minCardinality: OWL.minQualifiedCardinality,
    OWL.maxCardinality: OWL.maxQualifiedCardinality,
    OWL.cardinality: OWL.qualifiedCardinality,
}


def rewritten(axioms: list[Axiom], graph: Graph) -> list[Axiom]:
    """Rewrite users' axioms. `graph` has the annotations of all the files.

    In `Tea ≡ Activity and (uses some Cup)`, `Activity` says what kind of thing tea is. Nothing else could
    ever show an interval to be in it, so it becomes a superclass. Counting what an interval `uses`, which
    OWL 2 DL forbids for a chain, becomes counting its states.
    """
    triples = [axiom.statement for axiom in axioms if isinstance(axiom.statement, tuple)]
    defined = {
        left for left, key, right in triples if key == OWL.equivalentClass and isinstance(right, Construct)
    }
    defined |= {cls for key in CONDITION_KEYS for cls in graph.subjects(key) if isinstance(cls, URIRef)}
    kinds = _kinds(axioms, graph, defined)
    result = []
    for axiom in axioms:
        statement, parents = axiom.statement, set[Tree]()
        if axiom.source.shipped:
            result.append(axiom)
            continue
        if isinstance(statement, Construct):
            statement = _rule(statement, kinds)
        else:
            left, key, right = statement
            if key == OWL.equivalentClass and isinstance(right, URIRef) and left in defined - {right}:
                left, right = (left, right) if right in defined else (right, left)  # Editors sort the two.
            if key == OWL.equivalentClass:
                each = [{*flattened(way, OWL.intersectionOf)} for way in flattened(right, OWL.unionOf)]
                parents = kinds.intersection(*each) if isinstance(right, Construct) else parents
                right = _plain(right, kinds)
                above = graph.transitive_objects(left, RDFS.subClassOf) if isinstance(left, URIRef) else ()
                if parents or {*above} & {*_ROOTS, HW.Interval}:
                    right = _of_intervals(right)
            statement = _plain(left, kinds), key, _plain(right, set())
            result += [replace(axiom, statement=(left, RDFS.subClassOf, p)) for p in sorted(parents, key=str)]
        result.append(replace(axiom, statement=statement))
    return result


def chain_rules(axioms: list[Axiom]) -> list[Statement]:
    """Say each property chain as a rule too, if there are rules: HermiT's do not see through a chain."""
    used = {atom.get(SWRL.propertyPredicate) for a in axioms for atom in atoms(a.statement, SWRL.body)} - {
        None
    }
    rules: list[Statement] = []
    for axiom in axioms if used else ():
        if isinstance(axiom.statement, tuple) and axiom.statement[1] == OWL.propertyChainAxiom:
            prop, _, links = axiom.statement
            assert isinstance(links, tuple)
            body = tuple(map(_link, links, count(), count(1)))
            rules += [(_variable(n), RDF.type, SWRL.Variable) for n in range(len(links) + 1)]
            head = (_link(prop, 0, len(links)),)
            rules.append(Construct.of([(RDF.type, SWRL.Imp), (SWRL.body, body), (SWRL.head, head)]))
    return rules


def _variable(number: int) -> URIRef:
    return GENERATED[f"variable{number}"]


def _link(prop: Tree, first: int, second: int) -> Construct:
    arguments = [(SWRL.argument1, _variable(first)), (SWRL.argument2, _variable(second))]
    return Construct.of([(RDF.type, SWRL.IndividualPropertyAtom), (SWRL.propertyPredicate, prop), *arguments])


def _kinds(axioms: list[Axiom], graph: Graph, defined: set[Tree]) -> set[Tree]:
    """Return the roots, and the activities that only group others whose definitions name them."""
    shown = defined | {
        URIRef(str(c)) for key in (HW.evidence, HW.forEach, HW.habit) for c in graph.subjects(key)
    }
    children: dict[Tree, set[Tree]] = defaultdict(set)
    mentions: dict[Tree, set[Tree]] = defaultdict(set)
    for axiom in axioms:
        statement = axiom.statement
        if isinstance(statement, Construct):
            for head in (atom.get(SWRL.classPredicate) or () for atom in atoms(statement, SWRL.head)):
                shown.add(head)
                mentions[head] |= {*walk(statement.members(SWRL.body))}
        elif statement[1] == OWL.equivalentClass:
            shown |= {statement[0], statement[2]}
            mentions[statement[0]] |= {*walk(statement[2])}
        elif statement[1] == RDFS.subClassOf and isinstance(statement[0], Construct):
            shown.add(statement[2])
            mentions[statement[2]] |= {*walk(statement[0])}
        elif statement[1] == RDFS.subClassOf:
            children[statement[2]].add(statement[0])

    def below(cls: Tree, seen: set[Tree]) -> set[Tree]:
        for child in children[cls] - seen:
            seen.add(child)
            below(child, seen)
        return seen

    groups = {cls for root in (HW.Activity, HW.Alert) for cls in below(root, set())} - shown
    return {*_ROOTS} | {g for g in groups if all(mentions[c] & groups for c in below(g, set()) & shown)}


def _plain(tree: Tree, kinds: set[Tree]) -> Tree:
    """Drop the kinds from each intersection that has other parts, and count states in place of objects."""
    if isinstance(tree, tuple):
        return tuple(_plain(member, kinds) for member in tree)
    if not isinstance(tree, Construct):
        return tree
    if operands(tree, OWL.intersectionOf) and kinds.intersection(
        parts := flattened(tree, OWL.intersectionOf)
    ):
        rest = [_plain(part, kinds) for part in parts if part not in kinds]
        return all_of(*rest) if rest else tree
    prop = tree.get(OWL.onProperty)
    counts = [(_QUALIFIED.get(key, key), value) for key, value in tree.pairs if key in CARDINALITIES]
    if counts and isinstance(prop, URIRef) and prop in CHAINS:
        states = some(CHAINS[prop], tree.get(OWL.onClass) or OWL.Thing)
        return Construct.of([(OWL.onProperty, HW.hasFluent), (OWL.onClass, states), *counts])
    return Construct.of((key, _plain(value, kinds)) for key, value in tree.pairs)


def _of_intervals(tree: Tree) -> Tree:
    """A bare `not A` is true of sensors too. For a class of intervals, it means the intervals not in `A`."""
    ways = flattened(tree, OWL.unionOf)
    bare = [way for way in ways if all(is_open_world([p]) for p in flattened(way, OWL.intersectionOf))]
    return any_of(*(all_of(HW.Interval, way) if way in bare else way for way in ways)) if bare else tree


def _rule(rule: Construct, kinds: set[Tree]) -> Construct:
    """A kind that is said of a variable which other atoms describe only says that it is an interval."""
    body = atoms(rule, SWRL.body)

    def plain(atom: Construct) -> Tree:
        described = sum(atom.get(SWRL.argument1) == each.get(SWRL.argument1) for each in body) > 1
        if described and atom.get(SWRL.classPredicate) in kinds:
            return Construct.of((k, HW.Interval if k == SWRL.classPredicate else v) for k, v in atom.pairs)
        return _plain(atom, kinds)

    return Construct.of((k, tuple(map(plain, body)) if k == SWRL.body else v) for k, v in rule.pairs)
