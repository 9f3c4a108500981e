"""Conditions, evidence and activities as OWL classes.

`when` is an intersection and `whenAny` a union. What OWL cannot say is a *fact*: a class that population
asserts of an interval. A fact says no more than it must, so the logic is left to the reasoner: what lingers
is "A, or the fact that A is remembered", and what has lasted is "A, and the fact that it has held so long".
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Literal
from urllib.parse import quote

from rdflib import OWL, RDF, RDFS, URIRef

from hearthwise.knowledge.parsing.conditions import Condition, RuleHead, Term
from hearthwise.knowledge.parsing.definitions import Clue, Definition
from hearthwise.knowledge.parsing.expressions import (
    Construct,
    Statement,
    Tree,
    all_of,
    any_of,
    atoms,
    flattened,
    is_open_world,
    walk,
)
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.translation.words import in_words
from hearthwise.knowledge.vocabulary import CANDIDATE, EVIDENCE, FACT, GENERATED, HW, SWRL, local_name

Role = Literal["evidence", "step", "cue", "endedBy", "retractedBy", "condition", "part"]


@dataclass(frozen=True)
class Fact:
    """Population asserts it when `holds` does and `unless` does not."""

    label: str
    holds: Condition
    unless: Term | None = None
    about: Term | None = None
    """The condition whose absence, length or memory it tells of."""
    kind: Literal["absent", "held", "earlier", "other"] = "other"


@dataclass(frozen=True)
class Meaning:
    """A class of the intervals in which `term` holds."""

    role: Role
    label: str
    term: Term
    owner: URIRef | None = None
    clue: Clue | None = None


class Translation:
    """The facts and the defined classes of a home's ontologies."""

    def __init__(
        self, ontology: Ontology, definitions: dict[URIRef, Definition], conditions: dict[URIRef, Condition]
    ) -> None:
        self.ontology = ontology
        self.definitions = definitions
        self.facts: dict[URIRef, Fact] = {}
        self.meanings: dict[URIRef, Meaning] = {}
        self.expressions: dict[URIRef, Tree] = {}
        """The definition of each meaning and each candidate. Rules stand in for that of a rule's head."""
        self.candidates: dict[URIRef, URIRef] = {}
        """For each activity or care rule: the class of the intervals in which its evidence is weighed."""
        self.names: dict[Term, URIRef] = {}
        """A class for each condition."""
        self.conditions: dict[URIRef, URIRef] = {}
        """For each class with a condition: itself, or a subclass if more than that can make it hold."""
        for cls, condition in conditions.items():
            own = GENERATED[f"condition{_digest(cls)}"] if self._is_shown_otherwise(cls) else cls
            self.conditions[cls] = self._define(
                own, Meaning("condition", ontology.label(cls), condition, cls)
            )
        for definition in reversed(definitions.values()):
            self._activity(definition)

    def __contains__(self, iri: URIRef) -> bool:
        return iri in self.facts or iri in self.meanings or iri in self.expressions

    def statements(self) -> list[Statement]:
        """Return the axioms."""
        found: list[Statement] = [(iri, RDF.type, OWL.Class) for iri in (*self.facts, *self.meanings)]
        found += [(iri, RDFS.subClassOf, HW.Fact) for iri in self.facts]
        for iri in self.candidates.values():
            found += [(iri, RDF.type, OWL.Class), (iri, RDFS.subClassOf, HW.Candidate)]
        for iri, meaning in self.meanings.items():
            if meaning.role != "condition":
                found.append((iri, RDFS.subClassOf, HW.Evidence if meaning.clue else HW.Interval))
            elif meaning.owner and meaning.owner != iri:
                found.append((iri, RDFS.subClassOf, meaning.owner))
        return found + [
            (iri, OWL.equivalentClass, self._of_intervals(tree)) for iri, tree in self.expressions.items()
        ]

    def _of_intervals(self, tree: Tree) -> Tree:
        """`not A` and `only` are true of sensors and states too, which a definition must leave out."""
        trees, pending = set[Tree](), [tree]
        while pending:
            fresh = {*walk(pending.pop())} - trees
            trees |= fresh
            pending += [definition for each in fresh for definition in self.ontology.definitions(each)]
        return all_of(HW.Interval, tree) if is_open_world(trees) else tree

    def label(self, iri: URIRef) -> str:
        """Put a class of the translation into words."""
        if named := self.facts.get(iri) or self.meanings.get(iri):
            return named.label
        return f"candidate for {local_name(iri)}"

    def expression(self, term: Term) -> Tree:
        """Return the OWL class of the intervals in which a part of a condition holds."""
        if not isinstance(term, Condition):
            assert not isinstance(term, RuleHead)
            return self._fact(Condition(when=(term,))) if term in self.definitions else term
        if (before := term.before()) is not None:
            if term.lingers or term.until:
                for each in term.until:
                    self._name(each)
                remembered = self._fact(term, before, "earlier", unless=before)
                return _joined(OWL.unionOf, [self.expression(before), remembered])
            if term.filters[-1].kind != "held":
                return self._fact(term, before, "earlier")
            return _joined(OWL.intersectionOf, [self.expression(before), self._fact(term, before, "held")])
        parts = [*map(self.expression, term.when)]
        parts += [_joined(OWL.unionOf, [*map(self.expression, term.when_any)])] if term.when_any else []
        parts += [self._fact(Condition(without=(each,)), each, "absent") for each in term.without]
        parts += [self._fact(Condition(tests=(each,))) for each in term.tests]
        if term.level_of:
            parts.append(
                self._fact(Condition(level_of=term.level_of, change=term.change, within=term.within))
            )
        return _joined(OWL.intersectionOf, parts)

    def _fact(
        self,
        holds: Condition,
        about: Term | None = None,
        kind: Literal["absent", "held", "earlier", "other"] = "other",
        *,
        unless: Term | None = None,
    ) -> URIRef:
        holds = replace(holds, lingers=holds.lingers or None)
        iri = FACT[f"f{_digest(holds)}"]
        if iri not in self.facts:
            self.facts[iri] = Fact(
                in_words(holds, self.definitions, as_fact=True), holds, unless, about, kind
            )
            if about is not None:
                self._name(about)
        return iri

    def _name(self, term: Term) -> None:
        """Give a class to what a fact is about, if that takes any logic, so that it too can be classified."""
        if (
            isinstance(term, Condition)
            and term not in self.names
            and isinstance(self.expression(term), Construct)
        ):
            self._define(
                GENERATED[f"part{_digest(term)}"], Meaning("part", in_words(term, self.definitions), term)
            )

    def _define(self, iri: URIRef, meaning: Meaning) -> URIRef:
        self.meanings[iri] = meaning
        if not isinstance(term := meaning.term, RuleHead):
            is_logic = meaning.role == "step" and not isinstance(term, Condition)
            self.expressions[iri] = term if is_logic else self.expression(term)  # type: ignore[assignment]
            if isinstance(term, Condition):
                self.names.setdefault(term, iri)
        return iri

    def _clue(self, owner: Definition, role: Role, clue: Clue) -> URIRef:
        words = clue.name if role in ("evidence", "step") else f"{role} {clue.name}"
        stem = "_".join(re.findall(r"\w+", f"{owner.name} {words}"))[:80]
        iri = EVIDENCE[stem]
        if iri in self.meanings:
            iri = EVIDENCE[f"{stem}_{_digest((owner.iri, role, clue))}"]
        return self._define(iri, Meaning(role, f"{owner.name}: {words}", clue.term, owner.iri, clue))

    def _activity(self, definition: Definition) -> None:
        """It is a candidate when something speaks for it, and all that is required holds."""
        ways: list[Tree] = []
        required: list[Tree] = []
        for clue in definition.evidence.values():
            iri = self._clue(definition, "evidence", clue)
            ways += [iri] if clue.mapping and clue.mapping[0][0] else []
            required += [iri] if clue.required else []
        for chain in definition.chains:
            steps = [self._clue(definition, "step", step) for step in chain]
            ways += steps[max((n for n, step in enumerate(chain) if step.required), default=0) :]
        for role, clues in definition.watched():
            for clue in clues:
                self._clue(definition, role, clue)
        if definition.for_each is not None:
            ways.append(definition.for_each)
        elif definition.refined_when is not None and not definition.has_episodes:
            bases = Condition(when_any=tuple(sorted(definition.refines)))
            is_logic = not isinstance(definition.refined_when, Condition)
            own = definition.iri if is_logic else self.expression(definition.refined_when)
            ways.append(_joined(OWL.intersectionOf, [self.expression(bases), own]))
            self._name(definition.refined_when)
        elif not definition.has_episodes:
            ways += [
                self.candidates[c]
                for c in sorted(self.ontology.descendants(definition.iri))
                if c in self.candidates
            ]
        if ways:
            iri = self.candidates[definition.iri] = CANDIDATE[quote(definition.name, safe="")]
            self.expressions[iri] = _joined(OWL.intersectionOf, [_joined(OWL.unionOf, ways), *required])

    def _is_shown_otherwise(self, cls: URIRef) -> bool:
        """Say whether more than its condition can put an interval in a class."""
        ontology = self.ontology
        return (
            len(ontology.descendants(cls)) > 1
            or any(key == RDFS.subClassOf and cls in values for (_, key), values in ontology.told.items())
            or any(
                a.get(SWRL.classPredicate) == cls
                for _, rule in ontology.rules
                for a in atoms(rule, SWRL.head)
            )
        )


def _joined(operator: URIRef, parts: list[Tree]) -> Tree:
    members = dict.fromkeys(each for part in parts for each in flattened(part, operator))
    return (all_of if operator == OWL.intersectionOf else any_of)(*members) if members else HW.Interval


def _digest(thing: object) -> str:
    return sha256(repr(thing).encode()).hexdigest()[:10]
