"""The nodes through which HermiT decides a class, and the facts that it is told for each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from rdflib import OWL, RDF, URIRef

from hearthwise.domain.compiled import NodeSpec
from hearthwise.knowledge.compiler.shapes import Both, Earlier, Fluent, Foreign, Minutes, Shape
from hearthwise.knowledge.hermit.population import entailed
from hearthwise.knowledge.parsing.expressions import Construct, Tree, name_of, operands
from hearthwise.knowledge.vocabulary import GENERATED, HW

if TYPE_CHECKING:
    from hearthwise.knowledge.compiler.classes import ClassNodes

Facts = dict[str, int]
"""Facts about an interval, as `population` reads them, each with the node that holds when it is so."""


class Judges:
    """Each class has a judge of its own, which is told only what could matter, so situations soon repeat."""

    def __init__(self, nodes: ClassNodes) -> None:
        self.nodes = nodes
        self.builder = nodes.builder
        self.foreign: dict[Tree, int] = {}
        """The expressions that only HermiT can decide, each with its node."""
        self._judges: dict[Tree | Foreign, int] = {}

    def judged(self, cls: Tree, opinion: int, definition: Tree | None = None) -> int:
        """Make a node that holds when HermiT finds a class to, with the support of the matcher's node.

        HermiT is told what the class depends on, or else what its `definition` in the translation does.
        """
        judge = self._judge(definition or cls)
        return self.builder.add(NodeSpec("judged", (judge, opinion), name=str(name_of(cls))))

    def decided(self, tree: Tree, shape: Foreign) -> int:
        """Make the node of an expression on which the matcher has no opinion."""
        spec = NodeSpec("judged", (self._judge(shape), self.builder.never), name=str(name_of(tree)), count=0)
        return self.foreign.setdefault(tree, self.builder.add(spec))

    def close(self) -> None:
        """Connect the judges, once nothing more will be asked of them."""
        done: set[int] = set()
        while pending := [(root, node) for root, node in self._judges.items() if node not in done]:
            for root, node in pending:
                facts = self._facts(root)
                self.builder.specs[node] = NodeSpec("judge", tuple(facts.values()), facts=tuple(facts))
                done.add(node)

    def unprovable(self, ontology: str) -> list[Tree]:
        """Return the expressions that no interval of this home could be proved to be in.

        OWL is monotonic: what does not follow from all the facts at once follows from none of them. Where
        facts may contradict each other, that test says nothing, and is left out.
        """
        shapes, questions = self.nodes.shapes, {}
        for tree in self.foreign:
            reached = [each for each in self.reach([shapes.generators[tree]]) if isinstance(each, Foreign)]
            if not any(opposite for each in reached for opposite in self._opposites(each)):
                facts = {*self._facts(shapes.generators[tree])}
                minutes = (
                    [{f"minute {mark}"} for mark in shapes.clock_marks()] if "minute" in facts else [set()]
                )
                questions[tree] = [frozenset(facts - {"minute"} | minute) for minute in minutes]
        situations = [*dict.fromkeys(each for group in questions.values() for each in group)]
        classes = entailed(ontology, situations, remember=True) if situations else None
        return [
            tree
            for tree, group in questions.items()
            if classes and not any(str(name_of(tree)) in classes[each] for each in group)
        ]

    def reach(self, roots: Iterable[Tree | Shape], *, through_time: bool = False) -> Iterator[Shape | URIRef]:
        """Yield the shapes and the asserted classes that `roots` depend on."""
        nodes, pending, seen = self.nodes, list(roots), set[Tree | Shape]()
        translation = nodes.translation if nodes.reference else None
        while pending:
            if (item := pending.pop()) in seen:
                continue
            seen.add(item)
            if isinstance(item, Both):
                pending += item.parts
            elif isinstance(item, Foreign):
                yield item
                pending += [*item.mentions, *self._opposites(item)]
            elif isinstance(item, Fluent | Earlier | Minutes):
                yield item
                pending += [item.filler] if through_time and isinstance(item, Earlier) else []
            elif isinstance(item, Construct) and item not in nodes.shapes.named:  # The translation made it.
                pending += (*operands(item, OWL.intersectionOf), *operands(item, OWL.unionOf))
            elif (
                translation and isinstance(item, URIRef) and item in translation and item not in nodes.markers
            ):
                yield item
            elif not nodes.is_under(HW.Interval, iri := name_of(item)):
                pending += [nodes.shapes.generators[each] for each in nodes.generators_of(iri)]
                yield from nodes.markers_under(iri)

    def _judge(self, root: Tree | Foreign) -> int:
        if root not in self._judges:
            self._judges[root] = self.builder.reserve(NodeSpec("judge"))
        return self._judges[root]

    def _facts(self, root: Tree | Shape) -> Facts:
        nodes, facts = self.nodes, Facts()
        for item in self.reach([root]):
            if isinstance(item, Fluent):
                facts |= {f"fluent {state.iri}": nodes.state(state) for state in nodes.states_in(item)}
            elif isinstance(item, Earlier):
                facts |= nodes.predecessors(item)
            elif isinstance(item, Minutes):
                facts["minute"] = nodes.clock
            elif isinstance(item, URIRef):
                facts[f"type {item}"] = (
                    nodes.markers[item] if item in nodes.markers else nodes.translated(item)
                )
        return facts

    def _opposites(self, shape: Foreign) -> Iterator[Tree]:
        """Yield the classes of intervals that are told to be disjoint from one that a mention is under."""
        mentions = [each for each in shape.mentions if isinstance(each, URIRef | Construct)]
        for axiom in self.nodes.ontology.axioms if mentions else ():
            statement = axiom.statement
            group: tuple[Tree, ...] = ()
            if isinstance(statement, Construct) and statement.get(RDF.type) == OWL.AllDisjointClasses:
                group = statement.members(OWL.members)
            elif not isinstance(statement, Construct) and statement[1] == OWL.disjointWith:
                group = (statement[0], statement[2])
            elif not isinstance(statement, Construct) and isinstance(statement[2], Construct):
                negated = statement[2].get(OWL.complementOf)
                is_alias = isinstance(statement[0], URIRef) and statement[0].startswith(GENERATED)
                group = (statement[0], negated) if negated is not None and not is_alias else ()
            if HW.Interval not in group and any(
                self.nodes.is_under(tree, name_of(each)) for tree in mentions for each in group
            ):
                yield from group
