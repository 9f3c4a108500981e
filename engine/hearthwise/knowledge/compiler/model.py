"""From a home and its ontologies to a `CompiledModel`."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import networkx as nx
from rdflib import OWL, URIRef

from hearthwise.domain.compiled import CompiledModel, IntervalClass, NodeSpec
from hearthwise.domain.errors import OntologyError
from hearthwise.knowledge.compiler.activities import ActivityNodes
from hearthwise.knowledge.compiler.classes import ClassNodes
from hearthwise.knowledge.compiler.derived import derive_masses
from hearthwise.knowledge.compiler.effects import warn_of_idle, why_unprovable
from hearthwise.knowledge.compiler.individuals import Individuals
from hearthwise.knowledge.compiler.knowledge import Knowledge
from hearthwise.knowledge.compiler.profiles import home_profile, room_profile, sensor_profile
from hearthwise.knowledge.compiler.shapes import Foreign, Shapes
from hearthwise.knowledge.hermit.abstraction import abstracted, flat, one_way, range_labels, range_names
from hearthwise.knowledge.hermit.declarations import missing_declarations
from hearthwise.knowledge.hermit.diagnosis import diagnose
from hearthwise.knowledge.hermit.reasoner import Inferences, reason
from hearthwise.knowledge.parsing.conditions import classes_in
from hearthwise.knowledge.parsing.expressions import CARDINALITIES, Construct, Statement, to_ntriples, walk
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.spellings.textbook import chain_rules
from hearthwise.knowledge.vocabulary import GENERATED, HW, SWRL, local_name

_ROOTS = (HW.Interval, HW.Context, HW.Action, HW.Activity, HW.Alert, HW.Fact, HW.Evidence, HW.Candidate)
Path = Literal["matcher", "hermit", "population"]


class Compilation:
    """A compiled model, with all that went into it.

    With `reference`, HermiT decides every defined class as the engine runs. With `traced`, the model has a
    node for every class of the translation.
    """

    def __init__(self, knowledge: Knowledge, *, reference: bool = False, traced: bool = False) -> None:
        self.knowledge = knowledge
        ontology, definitions, conditions = knowledge.ontology, knowledge.definitions, knowledge.conditions
        self.shapes = shapes = Shapes(ontology)
        for term in (*conditions.values(), *(term for each in definitions.values() for term in each.terms())):
            for tree in classes_in(term):
                shapes.add(tree)
        self.individuals = Individuals(ontology)
        self.home = [*self.individuals.statements, *chain_rules(ontology.axioms)]
        """What HermiT is told beside the axioms."""
        if any(_counts(axiom.statement) for axiom in ontology.axioms):
            self.home.append(self.individuals.all_different())
        judged = (
            reference or traced or any(isinstance(shape, Foreign) for shape in shapes.generators.values())
        )
        told = [*(axiom.statement for axiom in ontology.axioms), *shapes.statements(), *self.home]
        told += range_names(told, shapes.clock_marks()) if judged else []
        inferred = _classify(ontology, told, self.home)
        states = self.individuals.states
        if any(each.needs for each in definitions.values()):
            derive_masses(ClassNodes(shapes, states, inferred, None, reference=False), definitions)
        translation = knowledge.translation if reference or traced else None

        self.nodes = nodes = ClassNodes(shapes, states, inferred, translation, reference=reference)
        builder = nodes.builder
        for cls in conditions:
            nodes.markers[cls] = builder.reserve(NodeSpec("any", name=str(cls)))
        self.activities = ActivityNodes(nodes, definitions)
        for cls, condition in conditions.items():
            builder.connect(nodes.markers[cls], [nodes.term(condition)])
        self.activities.connect()
        classes = self._classes(traced=traced)
        nodes.judges.close()
        translated = one_way(knowledge.translation.statements()) if reference else []
        ntriples = _written(abstracted([*told, *translated], inferred)) if judged else ""
        unprovable = nodes.judges.unprovable(ntriples)
        obstacles = {nodes.judges.foreign[tree]: why_unprovable(tree) for tree in unprovable}
        for node in obstacles:
            builder.specs[node] = NodeSpec("never")
        self.possible = self.activities.possible()
        warn_of_idle(self.activities, unprovable)
        self.model = self._model(classes, obstacles, ntriples)

    def for_export(self) -> list[Statement]:
        """Return the axioms, the home and the translation of a traced model, as HermiT best takes them."""
        told = [axiom.statement for axiom in self.knowledge.ontology.axioms]
        told += [*self.home, *self.knowledge.translation.statements()]
        told += range_names(told, self.shapes.clock_marks())
        return [*flat(abstracted(told, self.nodes.inferred)), *range_labels(told)]

    def _classes(self, *, traced: bool) -> list[IntervalClass]:
        """List the named classes of intervals. In a traced model, conditions are not asserted."""
        knowledge, nodes, ontology = self.knowledge, self.nodes, self.knowledge.ontology
        terms = {
            *knowledge.conditions,
            *(subject for subject, _ in ontology.told if isinstance(subject, URIRef)),
        }
        named = sorted(
            t for t in terms - {*_ROOTS} if ontology.sort_of(t) == HW.Interval and not t.startswith(GENERATED)
        )
        asserted = {
            c: node for c, node in nodes.markers.items() if not (traced and c in knowledge.conditions)
        }
        classes = [
            IntervalClass(str(c), local_name(c), nodes.of_class(c), _path(nodes, c), asserted.get(c))
            for c in named
        ]
        if traced:
            translation = knowledge.translation
            for iri in sorted({*translation.facts, *translation.meanings, *translation.expressions} - terms):
                node, is_fact = nodes.translated(iri), iri in translation.facts
                path: Path = "population" if is_fact else "matcher"
                classes.append(
                    IntervalClass(str(iri), local_name(iri), node, path, node if is_fact else None)
                )
        return classes

    def _model(self, classes: list[IntervalClass], obstacles: dict[int, str], ntriples: str) -> CompiledModel:
        ontology, definitions, individuals = (
            self.knowledge.ontology,
            self.knowledge.definitions,
            self.individuals,
        )
        home, activities, possible = ontology.home, self.activities, self.possible
        builder, inferred, shapes = self.nodes.builder, self.nodes.inferred, self.shapes
        roots = [*activities.roots(), *(each.node for each in classes), *self.nodes.markers.values()]
        try:
            specs, numbers = builder.finish(roots, possible)
        except nx.NetworkXUnfeasible as cycle:
            iris = {each.name: str(iri) for iri, each in definitions.items()}
            names = (builder.specs[node].name for node in cycle.args[0])
            raise _circular(ontology, [iris.get(name, name) for name in names]) from None
        profiles = {name: sensor_profile(ontology, sensor, inferred) for name, sensor in home.sensors.items()}
        lags = {name: profile.holds_for for name, profile in profiles.items()}
        return CompiledModel(
            states=tuple(individuals.states),
            profiles=profiles,
            rooms={room: room_profile(ontology, room, inferred) for room in home.rooms},
            home=home_profile(ontology, inferred),
            nodes=specs,
            activities=activities.finish(numbers, possible, obstacles, lags),
            classes=tuple(
                replace(each, node=numbers[each.node], asserted=each.asserted and numbers[each.asserted])
                for each in classes
            ),
            gaps={str(prop): gap for prop, gap in shapes.gaps.items()},
            ontology=ntriples if any(spec.kind == "judge" for spec in specs) else "",
            routine=individuals.routine,
            warnings=tuple(ontology.warnings),
        )


def _classify(ontology: Ontology, statements: list[Statement], home: list[Statement]) -> Inferences:
    """Have HermiT classify the statements, or say which axioms are at fault."""
    inferred = reason(_written(statements), remember=True)
    empty = [
        URIRef(cls) for cls in (inferred.unsatisfiable if inferred else ()) if not cls.startswith(GENERATED)
    ]
    if inferred is None or empty:
        empty.sort(key=lambda cls: (len(ontology.ancestors(cls) & {*empty}), cls))
        raise diagnose(ontology, lambda some: reason(_written(some + home)), empty)
    return inferred


def _written(statements: list[Statement]) -> str:
    return to_ntriples([*statements, *missing_declarations(statements)])


def _counts(statement: Statement) -> bool:
    """Say whether an axiom could need to know that two individuals differ."""
    return any(
        key in CARDINALITIES or value == SWRL.DifferentIndividualsAtom or key == OWL.oneOf
        for tree in walk(statement)
        if isinstance(tree, Construct)
        for key, value in tree.pairs
    )


def _path(nodes: ClassNodes, cls: URIRef) -> Path:
    if nodes.is_foreign(cls):
        return "hermit"
    return "matcher" if nodes.is_defined(cls) else "population"


def _circular(ontology: Ontology, names: list[str]) -> OntologyError:
    terms = [URIRef(name) for name in names if (URIRef(name), None, None) in ontology.graph]
    terms.sort(key=ontology.is_shipped)
    listed = ", ".join(dict.fromkeys(map(local_name, terms)))
    cause = (
        f"these depend on each other at the same moment: {listed}. Let one look back, through hasPredecessor"
    )
    return ontology.error(cause, terms[0]) if terms else OntologyError("a definition depends on itself")
