"""A home's ontologies as one: their axioms and annotations, as told, before any reasoning."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import TypeVar

import networkx as nx
from rdflib import OWL, RDF, RDFS, Graph, Literal, URIRef
from rdflib.term import Node

from hearthwise.domain.errors import OntologyError, did_you_mean, located
from hearthwise.domain.home import Home
from hearthwise.domain.time import NEVER
from hearthwise.knowledge.hermit.locality import module
from hearthwise.knowledge.literals import duration
from hearthwise.knowledge.parsing.axioms import Axiom, read_axioms
from hearthwise.knowledge.parsing.expressions import Construct, Tree, flattened, operands, walk
from hearthwise.knowledge.parsing.operators import CONDITION_KEYS
from hearthwise.knowledge.parsing.sources import Source
from hearthwise.knowledge.parsing.terms import check_terms
from hearthwise.knowledge.spellings import textbook
from hearthwise.knowledge.vocabulary import HW, LEARNED_FORMAT, SWRL, is_built_in, local_name

T = TypeVar("T")
SORTS = (HW.Interval, HW.State, HW.Sensor, HW.Room, HW.Object)
"""The disjoint classes at the top of the vocabulary."""
MOST_KEPT_WHOLE = 300
"""Of a file with more axioms, HermiT gets only those that bear on the home."""


class Ontology:
    """What the sources say. Where two give a setting, the later one wins."""

    def __init__(self, sources: list[Source], home: Home) -> None:
        self.sources = sources
        self.home = home
        self.warnings: list[str] = []
        check_terms(sources, home, self.warnings)
        self.graph = Graph()
        self._latest: dict[tuple[Node, Node], list[Node]] = {}
        for source in sources:
            self.graph += source.graph
            own: dict[tuple[Node, Node], list[Node]] = defaultdict(list)
            for subject, key, value in source.graph:
                own[subject, key].append(value)
            self._latest |= own
            if not source.graph:
                self.warnings.append(located("it says nothing at all", str(source.path), None))
            self.warnings += source.warnings
        for header, version in self.graph.subject_objects(HW.learnedFormat):
            if str(version) != str(LEARNED_FORMAT):
                cause = (
                    f"its format is {version}, and this version of Hearthwise reads {LEARNED_FORMAT}; upgrade"
                )
                raise self.error(cause, header, HW.learnedFormat)
        self.axioms = textbook.rewritten(read_axioms(sources, self.warnings), self.graph)
        self.told: dict[tuple[Tree, URIRef], list[Tree]] = defaultdict(list)
        """The values of each subject and predicate."""
        self.hierarchy: nx.DiGraph[URIRef] = nx.DiGraph()
        """From each class or property to those that it is told to be under."""
        for axiom in self.axioms:
            if not isinstance(axiom.statement, Construct):
                self._index(*axiom.statement)
        self._sorts: dict[Tree, URIRef] = {}
        self._unsorted: dict[Tree, None] = {}
        self._sorts_below: dict[URIRef, set[URIRef]] = defaultdict(set)
        for sort in SORTS:
            for cls in self._all_above(self.descendants(sort)):
                self._sorts_below[cls].add(sort)
        self._reported = self.descendants(HW.Activity) | self.descendants(HW.Alert)
        self._reported = (self._reported | self._groups()) - {HW.Activity, HW.Alert}
        self.home_classes: dict[str, URIRef] = {}
        """The class for each room and object name of the home file."""
        for room, name in home.rooms.items():
            self._resolve(name, HW.Room, "rooms", room)
        for sensor in home.sensors.values():
            if sensor.object:
                self._resolve(sensor.object, HW.Object, "sensors", sensor.id, "object")
        for tag in home.tags.values():
            if tag.object:
                self._resolve(tag.object, HW.Object, "tags", tag.id, "object")
        self.axioms = self._relevant(self.axioms)
        self.rules = [
            (axiom, axiom.statement)
            for axiom in self.axioms
            if isinstance(axiom.statement, Construct) and axiom.statement.get(RDF.type) == SWRL.Imp
        ]

    def ancestors(self, term: URIRef) -> set[URIRef]:
        """Return `term` and all that it is told to be under."""
        return {term} | (nx.descendants(self.hierarchy, term) if term in self.hierarchy else set())

    def descendants(self, term: URIRef) -> set[URIRef]:
        """Return `term` and all that is told to be under it."""
        return {term} | (nx.ancestors(self.hierarchy, term) if term in self.hierarchy else set())

    def reported(self) -> set[URIRef]:
        """Return the activities and the care rules, with the classes that users have put above activities."""
        return set(self._reported)

    def definitions(self, term: Tree) -> list[Tree]:
        """Return what a class is told to be equivalent to."""
        return self.told.get((term, OWL.equivalentClass), [])

    def sort_of(self, tree: Tree) -> URIRef | None:
        """Return which of `SORTS` the members of a class are, if the axioms show it."""
        if tree in self._sorts or tree in self._unsorted:
            return self._sorts.get(tree)
        self._unsorted[tree] = None  # Ends the recursion through a cyclic definition.
        place = len(self._unsorted)
        if (sort := self._find_sort(tree)) is not None:
            self._sorts[tree] = sort
            while len(self._unsorted) >= place:  # What was asked meanwhile may depend on this answer.
                self._unsorted.popitem()
        return sort

    def is_timed(self, term: Node) -> bool:
        """Say whether a condition, rather than an OWL definition, stands on `term`."""
        return any((term, key) in self._latest for key in CONDITION_KEYS)

    def is_shipped(self, term: URIRef) -> bool:
        """Say whether a shipped file defines `term`."""
        return term.startswith(HW)

    def was_learned(self, node: Node) -> bool:
        """Say whether a file that `learn` wrote says anything about `node`."""
        return any((node, None, None) in s.graph and s.is_learned for s in self.sources)

    def values(self, subject: Node, key: URIRef) -> list[Node]:
        """Return the values that the last file to give any gives."""
        return self._latest.get((subject, key), [])

    def label(self, term: URIRef) -> str:
        """Return what people call a term, in English if there is a choice."""
        labels = self.values(term, RDFS.label)
        return str(
            min(labels, key=lambda each: ("@en" not in each.n3(), str(each)), default=local_name(term))
        )

    def setting(self, subject: Node, key: URIRef, read: Callable[[str], T], default: T) -> T:
        """Return an annotation's one value. `read` raises `ValueError` for a bad one."""
        values = sorted(self.values(subject, key), key=str)
        if not values:
            return default
        try:
            if len(values) > 1:
                raise ValueError("it has more than one value")
            if not isinstance(values[0], Literal):
                raise ValueError("it needs a plain value, not a term")
            return read(str(values[0]))
        except ValueError as error:
            raise self.error(f"{local_name(key)}: {error}", subject, key, values[-1]) from None

    def error(
        self, cause: str, subject: Node, key: URIRef | None = None, value: Node | None = None
    ) -> OntologyError:
        """Make an error that points at what a file says about `subject`."""
        source = next(
            (s for s in reversed(self.sources) if (subject, key, value) in s.graph), self.sources[-1]
        )
        owner = subject
        for _ in range(10):
            if isinstance(owner, URIRef):
                break
            owner = next(source.graph.subjects(None, owner), owner)
        words = [local_name(term) for term in (owner, key) if isinstance(term, URIRef)]
        words += [str(value).strip()] if isinstance(value, Literal) and str(value).strip() else []
        prefix = f"{local_name(owner)}: " if isinstance(owner, URIRef) else ""
        return OntologyError(prefix + cause, file=source.path, line=source.line_of(*words))

    def warn(self, cause: str, subject: Node, key: URIRef | None = None, value: Node | None = None) -> None:
        """Note something that is accepted, but that the user should know."""
        self.note(self.error(cause, subject, key, value))

    def note(self, error: OntologyError) -> None:
        """Take an error as a warning."""
        if (message := located(error.cause, error.file, error.line)) not in self.warnings:
            self.warnings.append(message)

    def gaps(self) -> dict[URIRef, tuple[int, int]]:
        """Return the least and greatest gap of `hasPredecessor` and of each of its subproperties."""
        family = self.descendants(HW.hasPredecessor)
        for key in (HW.minGap, HW.maxGap):
            for prop in set(self.graph.subjects(key)) - (family - {HW.hasPredecessor}):
                raise self.error(f"{local_name(key)} belongs on a subproperty of hasPredecessor", prop, key)
        gaps = {}
        for prop in sorted(family):
            line = self.ancestors(prop)
            low = max(self.setting(each, HW.minGap, duration, 0) for each in line)
            high = min(self.setting(each, HW.maxGap, duration, NEVER) for each in line)
            if low >= high:
                raise self.error("its least gap is not below its greatest", prop, HW.maxGap)
            if high != NEVER and (prop, RDF.type, OWL.TransitiveProperty) in self.graph:
                raise self.error("a property with a greatest gap cannot be transitive", prop, HW.maxGap)
            gaps[prop] = (low, high)
        return gaps

    def _all_above(self, terms: set[URIRef]) -> set[URIRef]:
        starts = [each for each in terms if each in self.hierarchy]
        return terms.union(*nx.bfs_layers(self.hierarchy, starts))

    def _groups(self) -> set[URIRef]:
        """Return the classes that only stand above activities."""
        found, pending = set[URIRef](), [*self.descendants(HW.Activity)]
        general = self.ancestors(HW.Activity)
        while pending:
            for tree in self.told.get((pending.pop(), RDFS.subClassOf), ()):
                for cls in flattened(tree, OWL.intersectionOf):
                    if isinstance(cls, URIRef) and cls not in found and cls not in general:
                        is_other_kind = self.ancestors(cls) & {HW.Context, HW.Action, HW.Activity, HW.Alert}
                        if not (
                            is_other_kind or is_built_in(cls) or self.is_timed(cls) or self.definitions(cls)
                        ):
                            found.add(cls)
                            pending.append(cls)
        return {cls for cls in found if local_name(cls) != local_name(HW.Activity)}  # That is no news.

    def _relevant(self, axioms: list[Axiom]) -> list[Axiom]:
        """Keep small files whole, so that any mistake in them is found, and of large ones what is needed."""
        sizes = Counter(axiom.source for axiom in axioms)
        large = {source for source, size in sizes.items() if size > MOST_KEPT_WHOLE and not source.shipped}
        if not large:
            return axioms
        seed: set[Tree] = {*self.home_classes.values(), *self._reported}
        seed.update(term for axiom in axioms if axiom.source not in large for term in walk(axiom.trees))
        for subject, key, value in self.graph:
            if str(key).startswith(HW) or (key == RDF.type and str(value).startswith(HW)):
                seed.update(each for each in (subject, value) if isinstance(each, URIRef))
        seed.update(each for each in self.hierarchy if self.sort_of(each) in (HW.Interval, HW.State))
        kept = {id(axiom) for axiom in module(axioms, seed)}
        return [axiom for axiom in axioms if axiom.source not in large or id(axiom) in kept]

    def _index(self, subject: Tree, predicate: URIRef, value: Tree) -> None:
        self.told[subject, predicate].append(value)
        if not isinstance(subject, URIRef):
            return
        if predicate in (RDFS.subClassOf, OWL.equivalentClass, RDFS.subPropertyOf, OWL.equivalentProperty):
            parents = [each for each in flattened(value, OWL.intersectionOf) if isinstance(each, URIRef)]
            self.hierarchy.add_edges_from((subject, parent) for parent in parents)
        if predicate == OWL.equivalentProperty and isinstance(value, URIRef):
            self.hierarchy.add_edge(value, subject)

    def _find_sort(self, tree: Tree) -> URIRef | None:
        related: Iterable[Tree] = ()
        if isinstance(tree, URIRef):
            if tree in SORTS:
                return tree
            if self.is_timed(tree):
                return HW.Interval
            related = [*self.told.get((tree, RDFS.subClassOf), ()), *self.definitions(tree)]
            below = self._sorts_below.get(tree, ())
            if len(below) == 1 and not is_built_in(tree):  # It is put above classes of one sort.
                related += [each for each in below if each != HW.Interval]
        elif isinstance(tree, Construct):
            prop, negated = tree.get(OWL.onProperty), tree.get(OWL.complementOf)
            if isinstance(prop, URIRef):
                line = sorted(self.ancestors(prop))
                related = [domain for each in line for domain in self.told.get((each, RDFS.domain), ())]
            elif negated is not None:
                related = [negated]
            else:
                related = (*operands(tree, OWL.intersectionOf), *operands(tree, OWL.unionOf))
        return next(filter(None, map(self.sort_of, related)), None)

    def _resolve(self, name: str, sort: URIRef, *key: str) -> None:
        if self.sort_of(self.home_classes.get(name, OWL.Thing)) == sort:
            return
        classes = {
            *self.graph.subjects(RDF.type, OWL.Class),
            *self.graph.subjects(RDFS.subClassOf),
            *self.graph.subjects(OWL.equivalentClass),
        }
        named = sorted((c for c in classes if isinstance(c, URIRef)), key=lambda c: (self.is_shipped(c), c))
        fitting = [each for each in named if self.sort_of(each) == sort]
        untold = [each for each in named if self.sort_of(each) is None]
        matches = [each for each in fitting + untold if name in (str(each), local_name(each))]
        matches += [each for each in fitting if local_name(each).casefold() == name.casefold()]
        # A user's class replaces a shipped one only if it is told to be of the sort, and is no wider.
        shipped = next(filter(self.is_shipped, matches), None)
        if shipped and not self.is_shipped(own := matches[0]) and shipped not in self.ancestors(own):
            if own in self.ancestors(shipped) or sort not in self.ancestors(own):
                matches = [shipped]
            elif self.home.library:
                cause = "it replaces the vocabulary's class of the same name, so the library does not know it"
                self.warn(f"{cause}; if they are the same, say so with owl:equivalentClass", own)
        if not matches:
            hint = did_you_mean(name, map(local_name, fitting))
            hint = hint or f"; add a subclass of {local_name(sort)} in an ontology of your own"
            raise self.home.error(
                f"no ontology has the {local_name(sort).lower()} class {name!r}{hint}", *key
            )
        self.home_classes[name] = matches[0]
        if self.sort_of(matches[0]) is None:
            self._sorts[matches[0]] = sort
            self._unsorted.clear()
