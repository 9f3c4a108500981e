"""From a home and its ontologies to a `CompiledModel`."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import networkx as nx
from rdflib import OWL, URIRef

from hearthwise.domain.compiled import CompiledModel, IntervalClass, NodeSpec
from hearthwise.domain.errors import OntologyError
from hearthwise.domain.home import Home
from hearthwise.knowledge.compiler.activities import ActivityNodes
from hearthwise.knowledge.compiler.classes import ClassNodes
from hearthwise.knowledge.compiler.individuals import Individuals
from hearthwise.knowledge.compiler.profiles import patience, room_profile, sensor_profile, unlisted_silence
from hearthwise.knowledge.compiler.shapes import Foreign, Shapes
from hearthwise.knowledge.hermit.abstraction import abstracted, range_names
from hearthwise.knowledge.hermit.diagnosis import diagnose
from hearthwise.knowledge.hermit.reasoner import Inferences, reason
from hearthwise.knowledge.parsing.conditions import classes_in, read_condition
from hearthwise.knowledge.parsing.declarations import missing_declarations
from hearthwise.knowledge.parsing.definitions import read_definitions
from hearthwise.knowledge.parsing.expressions import CARDINALITIES, Construct, Statement, to_ntriples, walk
from hearthwise.knowledge.parsing.ontology import CONDITION_KEYS, Ontology
from hearthwise.knowledge.parsing.sources import Source
from hearthwise.knowledge.vocabulary import GENERATED, HW, SWRL, local_name

_ROOTS = (HW.Interval, HW.Context, HW.Action, HW.Activity, HW.Alert)


def compile_model(sources: list[Source], home: Home, *, reference: bool = False) -> CompiledModel:
    """Check the knowledge, have HermiT classify it, and compile it."""
    ontology = Ontology(sources, home)
    definitions = read_definitions(ontology)
    activity_classes = ontology.reported()
    timed = sorted(
        {s for key in CONDITION_KEYS for s in ontology.graph.subjects(key) if isinstance(s, URIRef)}
    )
    conditions = {cls: read_condition(ontology, cls) for cls in timed if cls not in activity_classes}
    for cls in conditions:
        if ontology.definitions(cls):
            raise ontology.error("it has both an OWL definition and a condition; keep one", cls)
    shapes = Shapes(ontology)
    for term in (*conditions.values(), *(term for each in definitions.values() for term in each.terms())):
        for tree in classes_in(term):
            shapes.add(tree)
    individuals = Individuals(ontology)
    judged = reference or any(isinstance(shape, Foreign) for shape in shapes.generators.values())
    inferred, ntriples = _classify(ontology, shapes, individuals, judged=judged)

    nodes = ClassNodes(shapes, individuals.states, inferred, reference=reference)
    builder = nodes.builder
    for cls in conditions:
        nodes.markers[cls] = builder.reserve(NodeSpec("any", name=str(cls)))
    activities = ActivityNodes(nodes, definitions)
    for cls, condition in conditions.items():
        builder.connect(nodes.markers[cls], [nodes.term(condition)])
    activities.connect()
    terms = {*conditions, *(subject for subject, _ in ontology.told if isinstance(subject, URIRef))}
    named = sorted(term for term in terms if ontology.sort_of(term) == HW.Interval and term not in _ROOTS)
    classes = [
        IntervalClass(str(c), local_name(c), nodes.of_class(c), _path(nodes, c), nodes.markers.get(c))
        for c in named
    ]
    nodes.close()

    possible = activities.possible()
    roots = [*activities.roots(), *(each.node for each in classes), *nodes.markers.values()]
    try:
        specs, numbers = builder.finish(roots, possible)
    except nx.NetworkXUnfeasible as cycle:
        iris = {each.name: str(iri) for iri, each in definitions.items()}
        names = (builder.specs[node].name for node in cycle.args[0])
        raise _circular(ontology, [iris.get(name, name) for name in names]) from None
    return CompiledModel(
        states=tuple(individuals.states),
        profiles={name: sensor_profile(ontology, sensor, inferred) for name, sensor in home.sensors.items()},
        rooms={room: room_profile(ontology, room, inferred) for room in home.rooms},
        unlisted_silence=unlisted_silence(ontology, inferred),
        patience=patience(ontology),
        nodes=specs,
        activities=activities.finish(numbers, possible),
        classes=tuple(
            replace(each, node=numbers[each.node], asserted=each.asserted and numbers[each.asserted])
            for each in classes
        ),
        gaps={str(prop): gap for prop, gap in shapes.gaps.items()},
        ontology=ntriples if any(spec.kind == "judge" for spec in specs) else "",
        routine=individuals.routine,
        warnings=tuple(ontology.warnings),
    )


def _classify(
    ontology: Ontology, shapes: Shapes, individuals: Individuals, *, judged: bool
) -> tuple[Inferences, str]:
    """Classify. If HermiT is to judge intervals later, also return the N-Triples that it needs for that."""
    axioms = [axiom.statement for axiom in ontology.axioms]
    home = list(individuals.statements)
    if any(map(_counts, axioms)):
        home.append(individuals.all_different())
    statements = [*axioms, *shapes.statements(), *home]
    if judged:
        statements += range_names(statements, shapes.clock_marks())
    inferred = reason(_written(statements), remember=True)
    empty = [
        URIRef(cls) for cls in (inferred.unsatisfiable if inferred else ()) if not cls.startswith(GENERATED)
    ]
    if inferred is None or empty:
        empty.sort(key=lambda cls: (len(ontology.ancestors(cls) & {*empty}), cls))
        raise diagnose(ontology, lambda some: reason(_written(some + home)), empty)
    return inferred, _written(abstracted(statements, inferred)) if judged else ""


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


def _path(nodes: ClassNodes, cls: URIRef) -> Literal["matcher", "hermit", "population"]:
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
