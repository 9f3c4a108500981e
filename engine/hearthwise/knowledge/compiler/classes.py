"""From HermiT's classification to the matcher's nodes for classes of intervals and for conditions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from rdflib import OWL, RDF, BNode, URIRef

from hearthwise.domain.compiled import NodeSpec, State
from hearthwise.domain.errors import did_you_mean
from hearthwise.knowledge.compiler.builder import Builder
from hearthwise.knowledge.compiler.shapes import Both, Earlier, Fluent, Foreign, Minutes, Shape, Shapes
from hearthwise.knowledge.compiler.wants import wanted
from hearthwise.knowledge.hermit.reasoner import Inferences
from hearthwise.knowledge.parsing.conditions import Condition, RuleHead, Term, name_condition
from hearthwise.knowledge.parsing.expressions import Construct, Tree, describe, name_of, operands
from hearthwise.knowledge.parsing.mappings import read_mappings, read_strength
from hearthwise.knowledge.vocabulary import HW

Facts = dict[str, int]
"""Facts about an interval, as `population` reads them, each with the node that holds when it is so."""


class ClassNodes:
    """Makes the node of a class or a condition when it is first asked for."""

    def __init__(self, shapes: Shapes, states: list[State], inferred: Inferences, *, reference: bool) -> None:
        self.shapes = shapes
        self.ontology = shapes.ontology
        self.inferred = inferred
        self.reference = reference
        self.builder = Builder()
        self.markers: dict[URIRef, int] = {}
        """The classes that population asserts, each with the node that says when."""
        self.ongoing: dict[URIRef, int] = {}
        self._states = [(state, inferred.types(state.iri)) for state in states]
        self._classes: dict[URIRef, int] = {}
        self._earlier: dict[tuple[URIRef, Tree, int], int] = {}
        self._judges: dict[frozenset[str], tuple[int, Facts]] = {}
        self._weights = self._read_weights()
        self._clock = self.builder.add(NodeSpec("clock", weights=tuple(shapes.clock_marks())))

    def term(self, term: Term) -> int:
        """Return the node that holds when `term` does."""
        if isinstance(term, RuleHead):
            return self._generator(term.iri) if term.iri in self.shapes.generators else self.builder.never
        if not isinstance(term, Condition):
            return self.of_class(term)
        builder, parts = self.builder, [self.observed(each) for each in term.when]
        if term.when_any:
            parts.append(builder.join("any", map(self.observed, term.when_any)))
        if term.without:
            parts.append(builder.join("none", map(self.observed, term.without)))
        parts += [builder.add(replace(test, inputs=(builder.always,))) for test in term.tests]
        if term.level_of:
            parts.append(self._change(term))
        node = builder.join("all", parts)
        for each in term.filters:
            node = builder.add(replace(each, inputs=(node,)))
        if term.until:
            node = builder.add(NodeSpec("latch", (node, *map(self.observed, term.until))))
        return builder.add(NodeSpec("lingering", (node,), low=term.lingers)) if term.lingers else node

    def observed(self, term: Term) -> int:
        """Like `term`, but an activity means that an episode of it is going on, whatever its definition."""
        return self.ongoing[term] if isinstance(term, URIRef) and term in self.ongoing else self.term(term)

    def of_class(self, tree: Tree) -> int:
        """Return the node that holds in exactly the intervals of a class."""
        iri, builder = name_of(tree), self.builder
        if iri in self._classes:
            return self._classes[iri]
        if self._under(HW.Interval, iri):
            return builder.always
        node = self._classes[iri] = builder.reserve(NodeSpec("any", name=str(iri)))
        generators = self._generators_of(iri)
        fluents = [shape for each in generators if isinstance(shape := self.shapes.generators[each], Fluent)]
        states = [state for fluent in fluents for state in self._states_in(fluent)]
        inputs = [self._state(state) for state in dict.fromkeys(states)]
        inputs += [
            self._generator(each) for each in generators if self.shapes.generators[each] not in fluents
        ]
        inputs += [marker for cls, marker in self.markers.items() if self._under(cls, iri)]
        opinion = builder.join("any", inputs)
        if isinstance(own := self.shapes.generators.get(tree), Fluent) and not states:
            builder.wants[node] = wanted(self.ontology, own.states)
        elif fluents and not states:
            builder.wants[node] = wanted(self.ontology, min((each.states for each in fluents), key=describe))
        if weighted := self._weighted_union(tree):
            opinion = builder.add(NodeSpec("first", (weighted, opinion)))
        if self.reference and generators:
            opinion = builder.add(NodeSpec("judged", (self._judge([tree]), opinion), name=str(iri)))
        builder.connect(node, [opinion])
        return node

    def each_state(self, tree: Tree) -> list[int]:
        """Return a node for each state that a restriction on `hasFluent` accepts."""
        shape = self.shapes.generators.get(tree)
        return [self._state(state) for state in self._states_in(shape)] if isinstance(shape, Fluent) else []

    def is_foreign(self, tree: Tree) -> bool:
        """Say whether the class depends on an expression that only HermiT can decide."""
        return any(isinstance(shape, Foreign) for shape in self._reach([tree], through_time=True))

    def is_defined(self, cls: URIRef) -> bool:
        """Say whether any definition could put an interval in the class."""
        return bool(self._generators_of(cls))

    def close(self) -> None:
        """Connect the judges, once nothing more will be asked of them."""
        for node, facts in self._judges.values():
            self.builder.specs[node] = NodeSpec("judge", tuple(facts.values()), facts=tuple(facts))

    def _change(self, term: Condition) -> int:
        """Make a node for each sensor whose level is watched."""
        builder, fluents = self.builder, [self.shapes.generators.get(tree) for tree in term.level_of]
        nodes = [
            builder.add(NodeSpec("change", (self._state(s),), s.owner, (term.change,), low=term.within))
            for fluent in fluents
            if isinstance(fluent, Fluent)
            for s in self._states_in(fluent)
        ]
        return builder.join("any", nodes or map(self.of_class, term.level_of))

    def _under(self, tree: Tree, cls: URIRef) -> bool:
        return str(cls) in self.inferred.superclasses(name_of(tree))

    def _generators_of(self, cls: URIRef) -> list[Tree]:
        """An intersection adds nothing to a class that one of its parts is under already."""
        return [
            tree
            for tree, shape in self.shapes.generators.items()
            if self._under(tree, cls)
            and str(name_of(tree)) not in self.inferred.unsatisfiable
            and not (isinstance(shape, Both) and any(self._under(part, cls) for part in shape.parts))
        ]

    def _generator(self, tree: Tree) -> int:
        shape, builder = self.shapes.generators[tree], self.builder
        if isinstance(shape, Both):
            weights = self._weights.get(tree, {})
            parts = [part for part in shape.parts if part != HW.Interval] or [HW.Interval]
            inputs, factors = map(self.of_class, parts), (weights.get(describe(part), 1.0) for part in parts)
            return builder.add(NodeSpec("intersection", tuple(inputs), weights=tuple(factors)))
        if isinstance(shape, Earlier):
            return builder.join("any", self._predecessors(shape).values())
        if isinstance(shape, Minutes):
            if shape.low >= shape.high:
                return builder.never
            return builder.add(NodeSpec("time_of_day", (self._clock,), low=shape.low, high=shape.high))
        assert isinstance(shape, Foreign)
        judge = self._judge(shape.mentions, private=not self.reference)
        return builder.add(NodeSpec("judged", (judge, builder.never), name=str(name_of(tree)), count=0))

    def _predecessors(self, shape: Earlier) -> Facts:
        """Population asserts each subproperty by its own gaps, and each entails its parents."""
        facts = {}
        for prop in sorted(self.ontology.descendants(shape.prop)):
            low, high = self.shapes.gaps[prop]
            least, greatest = self.shapes.gaps[shape.prop]
            if prop != shape.prop and least <= low and high <= greatest:
                continue
            key = (prop, shape.filler, shape.count)
            if key not in self._earlier:
                spec = NodeSpec("predecessor", name=str(prop), low=low, high=high, count=shape.count)
                self._earlier[key] = self.builder.reserve(spec)
                self.builder.connect(self._earlier[key], [self.of_class(shape.filler)])
            facts[f"before {prop} {name_of(shape.filler)} {shape.count}"] = self._earlier[key]
        return facts

    def _states_in(self, fluent: Fluent) -> list[State]:
        return [state for state, types in self._states if str(name_of(fluent.states)) in types]

    def _state(self, state: State) -> int:
        return self.builder.add(NodeSpec("state", name=state.iri))

    def _reach(
        self, roots: Iterable[Tree | Shape], *, through_time: bool = False
    ) -> Iterator[Shape | URIRef]:
        """Yield the shapes and the asserted classes that `roots` depend on."""
        pending, seen = list(roots), set[Tree | Shape]()
        while pending:
            if (item := pending.pop()) in seen:
                continue
            seen.add(item)
            if isinstance(item, Both):
                pending += item.parts
            elif isinstance(item, Foreign):
                yield item
                pending += item.mentions
                pending += [
                    each
                    for m in item.mentions
                    if isinstance(m, URIRef | Construct)
                    for each in self._opposites(m)
                ]
            elif isinstance(item, Fluent | Earlier | Minutes):
                yield item
                pending += [item.filler] if through_time and isinstance(item, Earlier) else []
            elif not self._under(HW.Interval, iri := name_of(item)):
                pending += [self.shapes.generators[each] for each in self._generators_of(iri)]
                yield from (cls for cls in self.markers if self._under(cls, iri))

    def _opposites(self, tree: Tree) -> Iterator[Tree]:
        """Yield the classes of intervals that are told to be disjoint from one that `tree` is under."""
        for axiom in self.ontology.axioms:
            statement = axiom.statement
            group: tuple[Tree, ...] = ()
            if isinstance(statement, Construct) and statement.get(RDF.type) == OWL.AllDisjointClasses:
                group = statement.members(OWL.members)
            elif not isinstance(statement, Construct) and statement[1] == OWL.disjointWith:
                group = (statement[0], statement[2])
            elif not isinstance(statement, Construct) and isinstance(statement[2], Construct):
                negated = statement[2].get(OWL.complementOf)
                group = (statement[0], negated) if negated is not None else ()
            if HW.Interval not in group and any(self._under(tree, name_of(each)) for each in group):
                yield from group

    def _judge(self, roots: Iterable[Tree | Shape], *, private: bool = False) -> int:
        """Classes that depend on the same asserted classes share a judge; a private one asks about less."""
        roots = list(roots)
        facts: Facts = {}
        for item in self._reach([Foreign(tuple(roots))] if private or len(roots) != 1 else roots):  # type: ignore[arg-type]
            if isinstance(item, Fluent):
                facts |= {f"fluent {state.iri}": self._state(state) for state in self._states_in(item)}
            elif isinstance(item, Earlier):
                facts |= self._predecessors(item)
            elif isinstance(item, Minutes):
                facts["minute"] = self._clock
            elif isinstance(item, URIRef):
                facts[f"type {item}"] = self.markers[item]
        key = frozenset(fact for fact in facts if private or fact.startswith("type"))
        if key not in self._judges:
            self._judges[key] = self.builder.reserve(NodeSpec("judge")), {}
        self._judges[key][1].update(facts)
        return self._judges[key][0]

    def _read_weights(self) -> dict[Tree, dict[str, float]]:
        """Read the evidential mappings from contexts to the actions that they make up."""
        ontology, weights = self.ontology, dict[Tree, dict[str, float]]()
        mapped = {*ontology.graph.subjects(HW.evidentialMapping), *ontology.graph.subjects(HW.evidence)}
        for cls in sorted(URIRef(str(each)) for each in mapped - ontology.reported()):
            texts = ontology.graph.objects(cls, HW.evidentialMapping)
            own = {name: rows[0][0] for name, (rows, _) in read_mappings(ontology, cls, texts).items()}
            for node in ontology.graph.objects(cls, HW.evidence):
                if isinstance(node, BNode) and (rows := read_strength(ontology, node)):
                    own[name_condition(ontology, node)] = rows[0][0]
            definitions = ontology.definitions(cls)
            names = {describe(part) for tree in definitions for part in _parts(tree)}
            for name in sorted(own.keys() - names):
                cause = (
                    f"it is no activity, and its definition has no part {name!r}{did_you_mean(name, names)}"
                )
                raise ontology.error(cause, cls)
            weights |= {
                tree: own for tree in (cls, *definitions) if not isinstance(tree, URIRef) or tree == cls
            }
        return weights

    def _weighted_union(self, cls: Tree) -> int | None:
        if not isinstance(cls, URIRef) or cls not in self._weights:
            return None
        unions = [tree for tree in self.ontology.definitions(cls) if not operands(tree, OWL.intersectionOf)]
        parts = [part for tree in unions for part in _parts(tree)]
        factors = tuple(self._weights[cls].get(describe(part), 1.0) for part in parts)
        return (
            self.builder.add(NodeSpec("any", tuple(map(self.of_class, parts)), weights=factors))
            if parts
            else None
        )


def _parts(tree: Tree) -> tuple[Tree, ...]:
    return operands(tree, OWL.intersectionOf) or operands(tree, OWL.unionOf) or (tree,)
