"""What the matcher can make of each OWL expression about intervals, judging by its form alone.

Every expression gets a name, so that HermiT's classification says how they all relate. An interval is then
in a class exactly if one of the *generators* under that class holds of it.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, floor

from rdflib import OWL, RDF, RDFS, XSD, Literal, URIRef

from hearthwise.knowledge.parsing.axioms import Axiom
from hearthwise.knowledge.parsing.expressions import (
    CARDINALITIES,
    Construct,
    Statement,
    Tree,
    all_of,
    atoms,
    flattened,
    name_of,
    operands,
    some,
    thresholds,
    walk,
)
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.vocabulary import HW, SWRL

MINUTES_A_DAY = 1440
MOST_COUNTED = 50


@dataclass(frozen=True)
class Fluent:
    """A state of a static class holds."""

    states: Tree


@dataclass(frozen=True)
class Earlier:
    """At least `count` predecessors by `prop` are in `filler`."""

    prop: URIRef
    filler: Tree
    count: int = 1


@dataclass(frozen=True)
class Minutes:
    """The minute of the day is from `low` up to, but not, `high`."""

    low: int
    high: int


@dataclass(frozen=True)
class Both:
    """All parts hold."""

    parts: tuple[Tree, ...]


@dataclass(frozen=True)
class Foreign:
    """Only HermiT can tell, from the facts that `mentions` depend on."""

    mentions: tuple[Tree | Fluent | Earlier | Minutes, ...]


Shape = Fluent | Earlier | Minutes | Both | Foreign


class Shapes:
    """The generators among a set of expressions."""

    def __init__(self, ontology: Ontology) -> None:
        self.ontology = ontology
        self.gaps = ontology.gaps()
        self.generators: dict[Tree, Shape] = {}
        self.named: dict[Construct, None] = {}
        self._interval_properties = {
            prop
            for prop, key in list(ontology.told)
            if isinstance(prop, URIRef)
            and key != RDF.type
            and ontology.sort_of(some(prop, OWL.Thing)) == HW.Interval
            and key not in (RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith)
        }
        self._ruled: dict[Tree, tuple[Tree | Fluent | Earlier | Minutes, ...]] = {}
        """Properties that rules assert, and what those rules depend on."""
        self._cases: list[tuple[Tree, set[Tree]]] = []
        for axiom, rule in ontology.rules:
            self._add_rule(axiom, rule)
        self._add_axioms()

    def statements(self) -> list[Statement]:
        """Return the axioms that name the expressions."""
        return [(tree.iri, OWL.equivalentClass, tree) for tree in self.named]

    def clock_marks(self) -> list[int]:
        """Return the minutes of the day at which any expression may change its mind."""
        cuts = thresholds(list(self.named), HW.minuteOfDay)
        return sorted({0, *(m for cut in cuts for m in (ceil(cut), floor(cut) + 1) if 0 < m < MINUTES_A_DAY)})

    def add(self, tree: Tree) -> None:
        """Take in a class of intervals, and the expressions in it."""
        if not isinstance(tree, Construct) or tree in self.named:
            return
        self.named[tree] = None
        if parts := operands(tree, OWL.intersectionOf):
            self.generators[tree] = Both(parts)
        elif parts := operands(tree, OWL.unionOf):
            # A union may be entailed though no member is, so a doubtful member makes all of it HermiT's.
            cases = self._cases_for(tree)
            if cases or any(map(self._is_foreign, parts)):
                self.generators[tree] = Foreign((*parts, *cases))
        else:
            self.generators[tree] = self._simple(tree) or Foreign(self._mentions(tree))
        for part in parts:
            self.add(part)

    def _is_foreign(self, tree: Tree) -> bool:
        self.add(tree)
        inner = (*operands(tree, OWL.intersectionOf), *operands(tree, OWL.unionOf))
        return isinstance(self.generators.get(tree), Foreign) or any(map(self._is_foreign, inner))

    def _cases_for(self, union: Tree) -> list[Tree]:
        """Return the classes that are told to be one thing or another, where that may decide `union`."""
        mentioned: set[Tree] = set()
        pending = [union]
        while pending:
            fresh = {each for each in walk(pending.pop()) if isinstance(each, URIRef)} - mentioned
            mentioned |= fresh
            pending += [definition for each in fresh for definition in self.ontology.definitions(each)]
        return [cls for cls, cases in self._cases if mentioned & cases]

    def _add_axioms(self) -> None:
        ontology = self.ontology
        triples = [a.statement for a in ontology.axioms if not isinstance(a.statement, Construct)]
        for left, key, right in triples:
            if key == RDFS.subClassOf and self._is_about_intervals(left):
                unions = [right, *ontology.definitions(right)]
                cases = {
                    case
                    for each in unions
                    if operands(each, OWL.unionOf)
                    for case in flattened(each, OWL.unionOf)
                }
                above = ontology.ancestors(left) if isinstance(left, URIRef) else set()
                named = [each for each in walk(tuple(cases)) if isinstance(each, URIRef)]
                if cases and not cases & above:
                    self._cases.append((left, {each for case in named for each in ontology.ancestors(case)}))
                    self._cases[-1][1].difference_update((HW.Interval, HW.Context, HW.Action, HW.Activity))
        for left, key, right in triples:
            sufficient = {RDFS.subClassOf: (left,), OWL.equivalentClass: (left, right)}.get(key, ())
            for tree in filter(self._is_about_intervals, sufficient):
                self.add(tree)

    def _is_about_intervals(self, tree: Tree) -> bool:
        return self.ontology.sort_of(tree) == HW.Interval

    def _simple(self, tree: Construct) -> Shape | None:
        prop, filler = tree.get(OWL.onProperty), tree.get(OWL.someValuesFrom)
        if prop in self._ruled or (filler is None and tree.get(OWL.hasValue) is None):
            return None
        if prop == HW.minuteOfDay:
            return _minutes(tree)
        if filler is not None and isinstance(prop, URIRef) and prop in self.gaps:
            self.add(filler)
            return Earlier(prop, filler)
        fluent = self._fluent(tree)
        return fluent if fluent and not self._interval_properties.intersection(walk(fluent.states)) else None

    def _fluent(self, tree: Construct) -> Fluent | None:
        """Read a restriction on `hasFluent`, or on a chain that starts with it, as one on states."""
        prop, value = tree.get(OWL.onProperty), tree.get(OWL.hasValue)
        filler = (
            tree.get(OWL.someValuesFrom) or tree.get(OWL.allValuesFrom) or tree.get(OWL.onClass) or OWL.Thing
        )
        if value is not None:
            filler = Construct(((OWL.oneOf, (value,)),))
        if prop != HW.hasFluent:
            chains = self.ontology.told.get((prop or (), OWL.propertyChainAxiom), [])
            if len(chains) != 1 or not isinstance(chain := chains[0], tuple) or chain[0] != HW.hasFluent:
                return None
            for link in reversed(chain[1:]):
                filler = Construct.of([(OWL.onProperty, link), (OWL.someValuesFrom, filler)])
        if isinstance(filler, Construct):
            self.named[filler] = None
        return Fluent(filler)

    def _mentions(self, tree: Construct) -> tuple[Tree | Fluent | Earlier | Minutes, ...]:
        if (negated := tree.get(OWL.complementOf)) is not None:
            self.add(negated)
            return (negated,)
        prop = tree.get(OWL.onProperty)
        if prop is not None and prop in self._ruled:
            return (*self._ruled[prop], Fluent(OWL.Thing))
        if prop == HW.minuteOfDay:
            return (Minutes(0, MINUTES_A_DAY),)
        if isinstance(prop, URIRef) and prop in self.gaps:
            filler = tree.get(OWL.onClass) or tree.get(OWL.allValuesFrom) or HW.Interval
            counts = [
                int(str(value)) + (CARDINALITIES[key] != "min")
                for key, value in tree.pairs
                if key in CARDINALITIES
            ]
            self.add(filler)
            return tuple(
                Earlier(prop, filler, n + 1) for n in range(min(max(counts, default=1), MOST_COUNTED))
            )
        fluent = self._fluent(tree)
        if fluent is None or self._interval_properties.intersection(walk(fluent.states)):
            return (Fluent(OWL.Thing),)
        return (fluent,)

    def _add_rule(self, axiom: Axiom, rule: Construct) -> None:
        body = atoms(rule, SWRL.body)
        classes: dict[Tree | None, list[Tree]] = {}
        for atom in body:
            if (cls := atom.get(SWRL.classPredicate)) is not None:
                classes.setdefault(atom.get(SWRL.argument1), []).append(cls)
        links = [
            (p, a.get(SWRL.argument1), a.get(SWRL.argument2))
            for a in body
            if (p := a.get(SWRL.propertyPredicate))
        ]
        mentions: list[Tree | Fluent | Earlier | Minutes] = []
        for prop, _, target in links:
            if isinstance(prop, URIRef) and prop in self.gaps:
                if any(subject == target for _, subject, _ in links):
                    raise axiom.error(
                        "a rule may only say which classes a predecessor is in; name a class for the rest"
                    )
                filler = all_of(*classes.pop(target, [HW.Interval]))
                self.add(filler)
                mentions.append(Earlier(prop, filler))
            elif prop == HW.minuteOfDay:
                raise axiom.error("in a rule, say the time of day with a class such as Night")
            elif prop in self._interval_properties:
                filler = all_of(*classes.get(target, [OWL.Thing]))
                mentions.append(self._fluent(some(URIRef(str(prop)), filler)) or Fluent(OWL.Thing))
        for cls in (each for group in classes.values() for each in group):
            if self.ontology.sort_of(cls) in (HW.Interval, None):
                self.add(cls)
                mentions.append(cls)
        for atom in atoms(rule, SWRL.head) if mentions else ():
            if (head := atom.get(SWRL.classPredicate)) is not None:
                earlier = self.generators.get(name_of(head))
                known = earlier.mentions if isinstance(earlier, Foreign) else ()
                self.generators[name_of(head)] = Foreign((*known, *mentions))
            elif (link := atom.get(SWRL.propertyPredicate)) is not None:
                self._ruled[link] = (*self._ruled.get(link, ()), *mentions)


def _minutes(tree: Construct) -> Minutes | None:
    value, span = tree.get(OWL.hasValue), tree.get(OWL.someValuesFrom)
    if isinstance(value, Literal):
        return Minutes(ceil(float(value)), floor(float(value)) + 1)
    if not isinstance(span, Construct) or span.get(OWL.onDatatype) != XSD.decimal:
        return None
    low, high = 0, MINUTES_A_DAY
    for limit in span.members(OWL.withRestrictions):
        for facet, number in limit.pairs if isinstance(limit, Construct) else ():
            minute = float(str(number))
            if facet in (XSD.minInclusive, XSD.minExclusive):
                low = max(low, ceil(minute) if facet == XSD.minInclusive else floor(minute) + 1)
            elif facet in (XSD.maxInclusive, XSD.maxExclusive):
                high = min(high, ceil(minute) if facet == XSD.maxExclusive else floor(minute) + 1)
            else:
                return None
    return Minutes(low, high)
