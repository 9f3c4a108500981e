"""What only a reasoner can say of definitions: which can never hold, and which say the same or less."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, permutations

from rdflib import OWL, RDF, RDFS, URIRef

from hearthwise.domain.compiled import State
from hearthwise.domain.errors import located
from hearthwise.knowledge.compiler.model import Compilation
from hearthwise.knowledge.compiler.shapes import Fluent
from hearthwise.knowledge.compiler.wants import remedies
from hearthwise.knowledge.findings import Review
from hearthwise.knowledge.hermit.declarations import missing_declarations
from hearthwise.knowledge.hermit.reasoner import Inferences, reason
from hearthwise.knowledge.parsing.expressions import Statement, some, to_ntriples, walk
from hearthwise.knowledge.translation.meanings import Fact
from hearthwise.knowledge.translation.unaligned import undefined, unrelated
from hearthwise.knowledge.vocabulary import BASE, GENERATED, HW, local_name

MOST_REMEDIES = 3
_EARLIER = GENERATED.heldEarlier
_OPPOSITES = (
    {"on", "off"},
    {"at_home", "out"},
    {"at_rest", "up_and_about"},
    {"at_rest", "out"},
    {"up_and_about", "out"},
)


def review(compilation: Compilation, *, library: bool = False) -> Review:
    """Have HermiT classify the translation. The library's own findings are left out, unless asked for."""
    return _Reviewer(compilation, library=library).review()


def unsensed(compilation: Compilation) -> Iterator[tuple[URIRef, str, str]]:
    """For the activities that the home can show, yield the evidence that it cannot sense, with a sentence."""
    builder, possible = compilation.nodes.builder, compilation.possible
    for cls, activity in compilation.activities.activities.items():
        specs = (*activity.evidence, *(step for chain in activity.chains for step in chain.steps))
        for spec in specs if compilation.model.activities[activity.name].supported else ():
            if spec.node not in possible:
                words = remedies(builder.needs(spec.node, possible))[:MOST_REMEDIES]
                cause = f"it needs {', or '.join(words)}" if words else "nothing in this home shows it"
                yield cls, spec.name, f"the evidence {spec.name!r} can never hold here: {cause}"


class _Reviewer:
    def __init__(self, compilation: Compilation, *, library: bool) -> None:
        self.compilation = compilation
        self.ontology = ontology = compilation.knowledge.ontology
        self.translation = compilation.knowledge.translation
        self.definitions = compilation.knowledge.definitions
        files = [each for each in ontology.sources if (library or not each.shipped) and not each.is_learned]
        self.own = {subject for source in files for subject in source.graph.subjects()}
        """The terms that the files under review say anything about."""
        self.labels = {str(label) for source in files for label in source.graph.objects(None, RDFS.label)}

    def review(self) -> Review:
        found = Review(problems=[*unrelated(self.compilation)], undefined=undefined(self.compilation))
        found.unsensed += [
            self._at(cls, cause) for cls, name, cause in unsensed(self.compilation) if self._is_own(cls, name)
        ]
        found.unsensed += self._unguarded_absences()
        told = [axiom.statement for axiom in self.ontology.axioms]
        statements = [*told, *self.translation.statements(), *self._what_population_keeps_to()]
        inferred = reason(to_ntriples([*statements, *missing_declarations(statements)]), remember=True)
        if inferred is None:
            found.problems.append(
                "with their conditions read as definitions, the ontologies are inconsistent"
            )
            return found
        found.problems += self._contradictions(inferred)
        found.overlaps += [
            *self._same_evidence(inferred),
            *self._activities(inferred),
            *self._contexts(inferred),
        ]
        candidates = self.translation.candidates.items()
        found.impossible = {
            self.definitions[cls].name for cls, iri in candidates if str(iri) in inferred.unsatisfiable
        }
        return found

    def _at(self, cls: URIRef, cause: str) -> str:
        error = self.ontology.error(cause, cls)
        return located(error.cause, error.file, error.line)

    def _unguarded_absences(self) -> Iterator[str]:
        activities = self.compilation.activities
        for cls, rule in activities.activities.items():
            if rule.absent and (sensors := activities.witnesses.unguarded([activities.beliefs[cls]])):
                cause = f"it takes silence of {', '.join(sensors)} for absence, even when that is not working"
                yield self._at(cls, f"{cause}; hw:homeHas or hw:unfinished asks for a working sensor")

    def _what_population_keeps_to(self) -> Iterator[Statement]:
        """Yield what is true of the facts and states of any interval, which classifying one does not need."""
        translation, nodes = self.translation, self.compilation.nodes
        yield HW.minuteOfDay, RDF.type, OWL.FunctionalProperty
        yield _EARLIER, RDF.type, OWL.ObjectProperty
        for iri, fact in list(translation.facts.items()):
            if fact.about is not None:
                about = translation.expression(fact.about)
                key = OWL.disjointWith if fact.kind == "absent" else RDFS.subClassOf
                yield iri, key, some(_EARLIER, about) if fact.kind == "earlier" else about
        for (one, first), (other, second) in permutations(translation.facts.items(), 2):
            if _lasts_longer(first, second):
                yield one, RDFS.subClassOf, other
            elif (days := _days(first)) and _days(second) and days.isdisjoint(_days(second)):
                yield one, OWL.disjointWith, other
        generators = self.compilation.shapes.generators.items()
        states = {tree: nodes.states_in(shape) for tree, shape in generators if isinstance(shape, Fluent)}
        for (tree, its), (rival, others) in combinations(states.items(), 2):
            if its and others and all(_exclude(a, b) for a in its for b in others):
                yield tree, OWL.disjointWith, rival

    def _is_own(self, cls: URIRef, name: str) -> bool:
        """Say whether a piece of evidence is the user's, or one that they retune."""
        return cls in self.own and (not self.ontology.is_shipped(cls) or name in self.labels)

    def _contradictions(self, inferred: Inferences) -> Iterator[str]:
        blamed = set()
        for iri, meaning in self.translation.meanings.items():
            if str(iri) in inferred.unsatisfiable and meaning.owner and meaning.owner in self.own:
                blamed.add(meaning.owner)
                role = "evidence" if meaning.role == "step" else meaning.role
                what = f"the {role} {meaning.clue.name!r}" if meaning.clue else "its condition"
                yield self._at(meaning.owner, f"{what} can never hold: its parts contradict each other")
        for cls, iri in self.translation.candidates.items():
            definition = self.definitions[cls]
            is_blameless = cls in blamed or not (definition.has_episodes or definition.refines)
            if str(iri) in inferred.unsatisfiable and cls in self.own and not is_blameless:
                yield self._at(cls, "it can never be recognised: what it requires cannot hold at one time")

    def _same_evidence(self, inferred: Inferences) -> Iterator[str]:
        pieces = [
            (iri, each.owner, each.clue)
            for iri, each in self.translation.meanings.items()
            if each.role == "evidence" and each.owner and each.clue and each.owner in self.own
        ]
        for (one, owner, first), (other, again, second) in combinations(pieces, 2):
            if owner == again and first.required == second.required and _same(inferred, one, other):
                yield self._at(owner, f"the evidence {first.name!r} and {second.name!r} always hold together")

    def _activities(self, inferred: Inferences) -> Iterator[str]:
        """Two that compete, or of which one is a kind of the other or names it, overlap on purpose."""
        activities, candidates = self.compilation.activities, self.translation.candidates
        weighed = [
            cls
            for cls, each in self.definitions.items()
            if cls in candidates and (each.has_episodes or each.refines)
        ]
        for one, other in permutations(weighed, 2):
            first, second = self.definitions[one], self.definitions[other]
            if (
                one not in self.own
                or bool(first.severity) != bool(second.severity)
                or not _implies(inferred, candidates[one], candidates[other])
                or (one in activities.recognised and other in activities.rivals(one))
            ):
                continue
            if _same(inferred, candidates[one], candidates[other]):
                if not activities.is_a(other, one) and (
                    other not in self.own or one < other or activities.is_a(one, other)
                ):
                    yield self._at(one, f"it is a candidate exactly when {second.name} is")
            elif not activities.is_a(one, other) and not activities.is_a(other, one):
                advice = "if it is a kind of that, make it a subclass"
                yield self._at(one, f"whenever it is a candidate, so is {second.name}; {advice}")

    def _contexts(self, inferred: Inferences) -> Iterator[str]:
        classes = [
            cls
            for each in self.compilation.model.classes
            if (cls := URIRef(each.iri)) not in self.definitions
            and (cls in self.translation.conditions or self.ontology.definitions(cls))
        ]
        parts = {cls: self._built_on(cls) for cls in classes}
        for one, other in permutations(classes, 2):
            if (
                one not in self.own
                or other in parts[one]
                or one in parts[other]
                or not _implies(inferred, one, other)
            ):
                continue
            if not _same(inferred, one, other):
                if (
                    other in self.own
                    and not other.startswith(BASE)
                    and parts[one].isdisjoint(parts[other] - {other})
                ):
                    yield self._at(one, f"it implies {local_name(other)}, though neither names the other")
            elif other not in self.own or one < other:
                yield self._at(one, f"it means the same as {local_name(other)}")

    def _built_on(self, cls: URIRef) -> set[URIRef]:
        """Return the classes of intervals that a class names, however indirectly, or is told to be under."""
        ontology, translation = self.ontology, self.translation
        found, pending = set[URIRef](), [cls]
        while pending:
            if (each := pending.pop()) not in found:
                found.add(each)
                own = translation.expressions.get(translation.conditions.get(each, each), ())
                named = (t for t in walk((own, *ontology.definitions(each))) if isinstance(t, URIRef))
                pending += [term for term in named if ontology.sort_of(term) == HW.Interval]
        return (found | ontology.ancestors(cls)) - {HW.Interval, HW.Context, HW.Action}


def _implies(inferred: Inferences, one: URIRef, other: URIRef) -> bool:
    return str(one) not in inferred.unsatisfiable and str(other) in inferred.superclasses(one)


def _same(inferred: Inferences, one: URIRef, other: URIRef) -> bool:
    return _implies(inferred, one, other) and _implies(inferred, other, one)


def _lasts_longer(one: Fact, other: Fact) -> bool:
    is_alike = one.kind == other.kind == "held" and one.about == other.about
    return is_alike and one.holds.filters[-1].low > other.holds.filters[-1].low


def _days(fact: Fact) -> set[float]:
    return {day for test in fact.holds.tests if fact.about is None for day in test.weights}


def _exclude(one: State, other: State) -> bool:
    """Say whether two states can never hold together."""
    if one.owner != other.owner:
        return False
    if one.aspect == other.aspect == "band":
        return one != other
    return {one.label or one.aspect, other.label or other.aspect} in _OPPOSITES
