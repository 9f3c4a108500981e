"""Warnings about all that a user's file says and that would change nothing."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from rdflib import OWL, RDF, RDFS, BNode, URIRef

from hearthwise.domain.time import NEVER
from hearthwise.knowledge.compiler.activities import ActivityNodes
from hearthwise.knowledge.compiler.places import Place, places_of
from hearthwise.knowledge.compiler.shapes import Earlier, Foreign
from hearthwise.knowledge.parsing.axioms import LOGICAL, Axiom
from hearthwise.knowledge.parsing.conditions import RuleHead, Term, classes_in, read_condition
from hearthwise.knowledge.parsing.definitions import Definition
from hearthwise.knowledge.parsing.expressions import (
    CLASS_AXIOMS,
    WHOLE_AXIOMS,
    Construct,
    Tree,
    atoms,
    describe,
    is_open_world,
    walk,
)
from hearthwise.knowledge.parsing.operators import CONDITION_KEYS
from hearthwise.knowledge.parsing.sources import Source
from hearthwise.knowledge.vocabulary import BASE, HW, SWRL, local_name

_ROOTS = (HW.Interval, HW.Context, HW.Action, HW.Activity, HW.Alert)
_MEANINGFUL = {*LOGICAL, OWL.onProperty, *CONDITION_KEYS} - {RDF.type}


def why_unprovable(tree: Tree) -> str:
    """Say why an expression that only HermiT could decide never holds."""
    if not isinstance(tree, Construct):
        return f"nothing that this home's sensors report satisfies the rule for {describe(tree)}"
    if is_open_world(walk(tree)):
        return (
            f"`{describe(tree)}` is never proved. OWL's world is open, so `only`, `not`, `max` and `exactly` "
            'do not follow from what sensors report; for "no sign of", use hw:without'
        )
    return f"nothing that this home's sensors report could prove `{describe(tree)}`"


def warn_of_idle(activities: ActivityNodes, unprovable: list[Tree]) -> None:
    """Add the warnings to the ontology's. Learned files, and those of other fields, are not held to this."""
    audit = _Audit(activities)
    for source in audit.ontology.sources:
        if not (source.is_foreign or source.shipped or source.is_learned):
            axioms = [axiom for axiom in audit.ontology.axioms if axiom.source is source]
            audit.annotations(source)
            audit.left_out(source)
            audit.classes(source)
            for axiom in axioms:
                for cause in audit.idle(axiom, unprovable):
                    audit.ontology.note(axiom.error(cause))
    audit.exclusions()
    audit.unlimited_gaps()


class _Audit:
    def __init__(self, activities: ActivityNodes) -> None:
        self.activities = activities
        self.nodes = activities.nodes
        self.ontology = self.nodes.ontology
        self.definitions = activities.definitions
        self.reported = self.ontology.reported()

    def annotations(self, source: Source) -> None:
        """Warn of each annotation that stands where nothing reads it."""
        for subject, key in sorted({(s, k) for s, k, _ in source.graph if str(k).startswith(HW)}, key=repr):
            name = local_name(str(key))
            places = [place for place in Place if name in place.keys]
            is_off = subject in self.reported and subject not in self.definitions
            if places and not is_off and set(places).isdisjoint(places_of(self.activities, subject)):
                self.ontology.warn(
                    f"{name} has no effect here; it belongs on {places[0].words}", subject, HW[name]
                )

    def left_out(self, source: Source) -> None:
        """Warn of the triples that are part of no axiom."""
        graph, warn = source.graph, self.ontology.warn
        for node in {*graph.subjects()} - {*graph.objects()}:
            keys = {*graph.predicates(node)}
            is_read = {*graph.objects(node, RDF.type)} & {*WHOLE_AXIOMS, OWL.Ontology} or keys & {
                *CLASS_AXIOMS
            }
            if isinstance(node, BNode) and not is_read and (key := min(_MEANINGFUL & keys, default=None)):
                warn(
                    f"an anonymous node with {local_name(key)} belongs to nothing, and is left out", node, key
                )
        for prop, parent in graph.subject_objects(RDFS.subPropertyOf):
            is_annotation = (parent, RDF.type, OWL.AnnotationProperty) in self.ontology.graph
            if is_annotation and str(parent).startswith(HW):
                warn(f"it does not stand in for {local_name(str(parent))}", prop, RDFS.subPropertyOf)
        for prop in graph.subjects(RDF.type, RDF.Property):
            is_vague = {*self.ontology.graph.objects(prop, RDF.type)} == {RDF.Property}
            if is_vague and (None, prop, None) in graph:
                warn("what is said with it is left out; declare it an object or a datatype property", prop)

    def classes(self, source: Source) -> None:
        """Warn of the classes of intervals that never hold, and of those that nothing looks at."""
        ontology, used = self.ontology, self._used()
        named = {term for triple in source.graph for term in triple if isinstance(term, URIRef)}
        for cls in sorted(each for each in named if not each.startswith(BASE)):
            ancestors, is_leaf = ontology.ancestors(cls), len(ontology.descendants(cls)) == 1
            definition = self.definitions.get(cls)
            is_shown = cls in self.nodes.markers or self.nodes.is_defined(cls)
            if definition is not None:
                if is_leaf and not (
                    definition.has_episodes or definition.refines or definition.is_watched_otherwise
                ):
                    ontology.warn(self._never(cls), cls)
                self._built_on_a_group(definition)
            elif cls in self.reported:
                continue
            elif ontology.is_timed(cls) and ancestors & {HW.State, HW.Sensor, HW.Room, HW.Object}:
                ontology.warn("a condition makes it a class of intervals, which its superclass is not", cls)
            elif cls in self.nodes.asked and not self.nodes.could_hold(cls):
                ontology.warn(self._never(cls), cls)
            elif is_shown and not (ancestors | ontology.descendants(cls)) & {*used, HW.Context, HW.Action}:
                ontology.warn(
                    "nothing uses it, and no event will name it; make it a subclass of hw:Activity", cls
                )

    def idle(self, axiom: Axiom, unprovable: list[Tree]) -> Iterator[str]:
        """Yield what is wrong with a logical axiom."""
        statement = axiom.statement
        heads = [atom.get(SWRL.classPredicate) for atom in atoms(statement, SWRL.head)]
        trees = {*heads, *(each for each in walk(axiom.trees) if isinstance(each, Construct))}
        yield from (why_unprovable(tree) for tree in unprovable if tree in trees)
        if isinstance(statement, Construct):
            is_disjointness = statement.get(RDF.type) == OWL.AllDisjointClasses
            group = statement.members(OWL.members) if is_disjointness else ()
        else:
            subject, key, value = statement
            group = (subject, value) if key == OWL.disjointWith else ()
            if key == RDF.type and isinstance(value, URIRef) and value in (*_ROOTS, *self.reported):
                yield f"{describe(subject)} is an individual, which is never reported; use rdfs:subClassOf"
            elif key.startswith(HW) and self.ontology.sort_of(subject) is not None:
                yield f"{describe(subject)} is a class, and {describe(key)} is for individuals; use hw:when"
        own = [each for each in group if isinstance(each, URIRef) and each in self.activities.recognised]
        if any(other not in self.activities.rivals(one) for one, other in combinations(own, 2)):
            yield f"being disjoint does not keep episodes of {describe(tuple(own))} apart; use hw:excludes"

    def exclusions(self) -> None:
        """Warn of each exclusion that the hierarchy, as HermiT has it, rules out."""
        is_a, recognised = self.activities.is_a, self.activities.recognised
        for cls, definition in self.definitions.items():
            for other in sorted(definition.excludes & self.definitions.keys()):
                both = [each for each in self.definitions if is_a(each, cls) and is_a(each, other)]
                name = local_name(other)
                if both:
                    common = min(both, key=lambda each: len(self.nodes.inferred.superclasses(each)))
                    cause = f"it excludes {name}, but every {local_name(common)} is both, so it cannot"
                    self.ontology.warn(cause, cls, HW.excludes, other)
                elif not any(is_a(each, other) for each in recognised):
                    cause = f"it excludes {name}, which has no episodes of its own to compete with"
                    self.ontology.warn(cause, cls, HW.excludes, other)

    def unlimited_gaps(self) -> None:
        """Warn of each predecessor that has no greatest gap, and is no step to be given the default."""
        shapes = self.nodes.shapes
        unlimited = {prop for prop, (_, high) in shapes.gaps.items() if high == NEVER}
        for cls, definition in self.definitions.items():
            terms = [*definition.terms()]
            used = {
                each.get(OWL.onProperty) for each in self._within(cls, terms) if isinstance(each, Construct)
            }
            if RuleHead(cls) in terms and isinstance(rule := shapes.generators.get(cls), Foreign):
                used |= {each.prop for each in rule.mentions if isinstance(each, Earlier)}
            if used & unlimited:
                cause = "a predecessor in it has no greatest gap, so one occasion counts for ever"
                self.ontology.warn(f"{cause}; use a subproperty of hasPredecessor with hw:maxGap", cls)

    def _within(self, cls: URIRef, terms: list[Term]) -> set[Tree]:
        """Return all that an activity's terms are made of, through any names but other activities'."""
        ontology, found, pending = self.ontology, set[Tree](), terms[:]
        while pending:
            fresh = {each for tree in classes_in(pending.pop()) for each in walk(tree)} - found
            found |= fresh
            for name in fresh:
                if isinstance(name, URIRef) and (name == cls or name not in self.reported):
                    pending += ontology.definitions(name)
                    pending += [read_condition(ontology, name)] if ontology.is_timed(name) else []
        return found

    def _never(self, cls: URIRef) -> str:
        if any(isinstance(each, Construct) for each in self.ontology.told.get((cls, RDFS.subClassOf), ())):
            cause = "subClassOf says what follows from it, and equivalentClass what makes it hold"
            return f"it never holds: {cause}. Only what an activity uses, or its room, is taken as evidence"
        return "it never holds: give it a definition, a condition or evidence"

    def _built_on_a_group(self, definition: Definition) -> None:
        groups = [
            each
            for each in sorted(definition.refines)
            if each in self.definitions
            and not (self.definitions[each].has_episodes or self.definitions[each].refines)
        ]
        if groups and HW.uses in walk(tuple(self.ontology.definitions(definition.iri))):
            group = local_name(groups[0])
            cause = f"it only names episodes of other kinds of {group}"
            cause += f"; to recognise it by itself, move {group} to rdfs:subClassOf"
            self.ontology.warn(cause, definition.iri, OWL.equivalentClass)

    def _used(self) -> set[Tree]:
        """Return the classes that some condition, expression or rule's body names."""
        used: set[Tree] = {
            v for _, key, v in self.ontology.graph if str(key).startswith(HW) and isinstance(v, URIRef)
        }
        for axiom in self.ontology.axioms:
            statement = axiom.statement
            if isinstance(statement, Construct):
                used.update(walk(statement.members(SWRL.body) or statement))
            elif statement[1] != RDF.type:
                used.update(term for each in statement if isinstance(each, Construct) for term in walk(each))
                used.update(statement[::2] if statement[1] == OWL.disjointWith else ())
                used.update(statement[2:] if statement[1] == OWL.equivalentClass else ())
        return used - {*_ROOTS}
