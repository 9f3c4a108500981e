"""From HermiT's classification to the matcher's nodes for classes of intervals and for conditions."""

from __future__ import annotations

from dataclasses import replace

from rdflib import OWL, BNode, URIRef

from hearthwise.domain.compiled import NodeSpec, State
from hearthwise.domain.errors import did_you_mean
from hearthwise.knowledge.compiler.builder import Builder
from hearthwise.knowledge.compiler.judges import Facts, Judges
from hearthwise.knowledge.compiler.shapes import Both, Earlier, Fluent, Foreign, Minutes, Shapes
from hearthwise.knowledge.compiler.wants import wanted
from hearthwise.knowledge.hermit.reasoner import Inferences
from hearthwise.knowledge.parsing.conditions import Condition, RuleHead, Term, name_condition
from hearthwise.knowledge.parsing.expressions import Construct, Tree, describe, name_of, operands
from hearthwise.knowledge.parsing.mappings import read_mappings, read_strength
from hearthwise.knowledge.parsing.needs import involving
from hearthwise.knowledge.translation.meanings import Translation
from hearthwise.knowledge.vocabulary import HW


class ClassNodes:
    """Makes the node of a class or a condition when it is first asked for."""

    def __init__(
        self,
        shapes: Shapes,
        states: list[State],
        inferred: Inferences,
        translation: Translation | None,
        *,
        reference: bool,
    ) -> None:
        self.shapes = shapes
        self.ontology = shapes.ontology
        self.inferred = inferred
        self.translation = translation
        self.reference = reference
        """Whether HermiT is to decide every defined class. That needs the translation."""
        self.builder = Builder()
        self.markers: dict[URIRef, int] = {}
        """The classes that population asserts, each with the node that says when."""
        self.ongoing: dict[URIRef, int] = {}
        self.beliefs: dict[URIRef, int] = {}
        self.states = states
        self._states = [(state, inferred.types(state.iri)) for state in states]
        self.asked: dict[URIRef, int] = {}
        self._earlier: dict[tuple[URIRef, Tree, int], int] = {}
        self._reported = self.ontology.reported() | {HW.Activity, HW.Alert}
        self._restricted = involving(self.ontology)
        self.judges = Judges(self)
        self._weights = self._read_weights()
        self.clock = self.builder.add(NodeSpec("clock", weights=tuple(shapes.clock_marks())))

    def term(self, term: Term) -> int:
        """Return the node that holds when `term` does."""
        if isinstance(term, RuleHead):
            return self._generator(term.iri) if term.iri in self.shapes.generators else self.builder.never
        if not isinstance(term, Condition):
            return self.of_class(term)
        node = self._condition(term)
        if self.reference and self.translation and (name := self.translation.names.get(term)):
            return self.judges.judged(name, node, self.translation.expressions[name])
        return node

    def _condition(self, term: Condition) -> int:
        builder = self.builder
        if (before := term.before()) is not None:
            node = self.term(before)
            if term.lingers:
                return builder.add(NodeSpec("lingering", (node,), low=term.lingers))
            if term.until:
                return builder.add(NodeSpec("latch", (node, *map(self.observed, term.until))))
            return builder.add(replace(term.filters[-1], inputs=(node,)))
        parts = [self.observed(each) for each in term.when]
        if term.when_any:
            parts.append(builder.join("any", map(self.observed, term.when_any)))
        if term.without:
            parts.append(builder.join("none", map(self.observed, term.without)))
        for test in term.tests:  # One that names an activity is about its steps.
            given = self.beliefs.get(URIRef(test.name), builder.never) if test.name else builder.always
            parts.append(builder.add(replace(test, inputs=(given,))))
        if term.level_of:
            parts.append(self._change(term))
        return builder.join("gathering" if term.gathered else "all", parts)

    def observed(self, term: Term) -> int:
        """Like `term`, but an activity means that an episode of it is going on, whatever its definition."""
        return self.ongoing[term] if isinstance(term, URIRef) and term in self.ongoing else self.term(term)

    def of_class(self, tree: Tree) -> int:
        """Return the node that holds in exactly the intervals of a class."""
        iri, builder = name_of(tree), self.builder
        if iri in self.asked:
            return self.asked[iri]
        if self.is_under(HW.Interval, iri):
            return builder.always
        node = self.asked[iri] = builder.reserve(NodeSpec("any", name=str(iri)))
        generators = self.generators_of(iri)
        fluents = [shape for each in generators if isinstance(shape := self.shapes.generators[each], Fluent)]
        states = [state for fluent in fluents for state in self.states_in(fluent)]
        inputs = [self.state(state) for state in dict.fromkeys(states)]
        inputs += [
            self._generator(each) for each in generators if self.shapes.generators[each] not in fluents
        ]
        inputs += [self.markers[cls] for cls in self.markers_under(iri)]
        opinion = builder.join("any", inputs)
        if isinstance(own := self.shapes.generators.get(tree), Fluent) and not states:
            builder.wants[node] = wanted(self.ontology, own.states)
        elif fluents and not states:
            builder.wants[node] = wanted(self.ontology, min((each.states for each in fluents), key=describe))
        if weighted := self._weighted_union(tree):
            opinion = builder.add(NodeSpec("first", (weighted, opinion)))
        if self.reference and generators:
            opinion = self.judges.judged(tree, opinion)
        builder.connect(node, [opinion])
        return node

    def markers_under(self, cls: URIRef) -> list[URIRef]:
        """Return the asserted classes that put an interval in a class.

        What an activity needs holds only at some time in an episode, so an episode does not show it.
        """
        ontology = self.ontology
        return [
            each
            for each in self.markers
            if self.is_under(each, cls)
            and (each not in self._restricted or (cls in ontology.ancestors(each) and cls in self._reported))
        ]

    def each_state(self, tree: Tree) -> list[int]:
        """Return a node for each state that a restriction on `hasFluent` accepts."""
        shape = self.shapes.generators.get(tree)
        return [self.state(state) for state in self.states_in(shape)] if isinstance(shape, Fluent) else []

    def is_foreign(self, tree: Tree) -> bool:
        """Say whether the class depends on an expression that only HermiT can decide."""
        return any(isinstance(shape, Foreign) for shape in self.judges.reach([tree], through_time=True))

    def is_defined(self, cls: URIRef) -> bool:
        """Say whether any definition could put an interval in the class."""
        return bool(self.generators_of(cls))

    def could_hold(self, cls: URIRef) -> bool:
        """Say whether any definition, condition or episode could put an interval in the class."""
        return self.is_defined(cls) or any(self.is_under(each, cls) for each in (HW.Interval, *self.markers))

    def translated(self, tree: Tree) -> int:
        """Return the node of a class of the translation, or of an expression over such classes."""
        translation, builder = self.translation, self.builder
        assert translation is not None
        if isinstance(tree, Construct) and tree not in self.shapes.named:
            parts = operands(tree, OWL.intersectionOf)
            return builder.join(
                "all" if parts else "any", map(self.translated, parts or operands(tree, OWL.unionOf))
            )
        if not isinstance(tree, URIRef) or tree not in translation or tree in self.markers:
            return self.of_class(tree)
        if fact := translation.facts.get(tree):
            absent = [] if fact.unless is None else [builder.join("none", [self.term(fact.unless)])]
            return builder.join("all", [self._condition(fact.holds), *absent])
        if meaning := translation.meanings.get(tree):
            return self.term(meaning.term) if meaning.role == "step" else self.observed(meaning.term)
        node = self.translated(translation.expressions[tree])
        return self.judges.judged(tree, node, translation.expressions[tree]) if self.reference else node

    def _change(self, term: Condition) -> int:
        """Make a node for each sensor whose level is watched."""
        builder, fluents = self.builder, [self.shapes.generators.get(tree) for tree in term.level_of]
        nodes = [
            builder.add(NodeSpec("change", (self.state(s),), s.owner, (term.change,), low=term.within))
            for fluent in fluents
            if isinstance(fluent, Fluent)
            for s in self.states_in(fluent)
        ]
        return builder.join("any", nodes or map(self.of_class, term.level_of))

    def is_under(self, tree: Tree, cls: URIRef) -> bool:
        """Say whether HermiT found a class to be a subclass of another."""
        return str(cls) in self.inferred.superclasses(name_of(tree))

    def generators_of(self, cls: URIRef) -> list[Tree]:
        """Return what can make a class hold. An intersection adds nothing if one of its parts is under it."""
        return [
            tree
            for tree, shape in self.shapes.generators.items()
            if self.is_under(tree, cls)
            and str(name_of(tree)) not in self.inferred.unsatisfiable
            and not (isinstance(shape, Both) and any(self.is_under(part, cls) for part in shape.parts))
        ]

    def _generator(self, tree: Tree) -> int:
        shape, builder = self.shapes.generators[tree], self.builder
        if isinstance(shape, Both):
            weights = self._weights.get(tree, {})
            parts = [part for part in shape.parts if part != HW.Interval] or [HW.Interval]
            inputs, factors = map(self.of_class, parts), (weights.get(describe(part), 1.0) for part in parts)
            return builder.add(NodeSpec("intersection", tuple(inputs), weights=tuple(factors)))
        if isinstance(shape, Earlier):
            return builder.join("any", self.predecessors(shape).values())
        if isinstance(shape, Minutes):
            if shape.low >= shape.high:
                return builder.never
            return builder.add(NodeSpec("time_of_day", (self.clock,), low=shape.low, high=shape.high))
        assert isinstance(shape, Foreign)
        return self.judges.decided(tree, shape)

    def predecessors(self, shape: Earlier) -> Facts:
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

    def states_in(self, fluent: Fluent) -> list[State]:
        """Return the states that HermiT put in a class."""
        return [state for state, types in self._states if str(name_of(fluent.states)) in types]

    def state(self, state: State) -> int:
        """Return the node of a state."""
        return self.builder.add(NodeSpec("state", name=state.iri))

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
