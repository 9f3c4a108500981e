"""Activities as the ontologies define them: their steps, their evidence, and what ends them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from rdflib import OWL, RDFS, BNode, URIRef
from rdflib.term import Node

from hearthwise.domain.compiled import Care, Timing
from hearthwise.domain.errors import did_you_mean
from hearthwise.domain.events import Severity
from hearthwise.domain.time import MINUTE, NEVER
from hearthwise.knowledge.literals import duration, flag, fraction
from hearthwise.knowledge.parsing.care import one_of, read_care
from hearthwise.knowledge.parsing.conditions import (
    Condition,
    RuleHead,
    Term,
    name_condition,
    read_condition,
    read_term,
    term_values,
)
from hearthwise.knowledge.parsing.expressions import (
    Construct,
    Tree,
    any_of,
    atoms,
    flattened,
    name_of,
    operands,
    some,
)
from hearthwise.knowledge.parsing.mappings import Mapping, read_mappings, read_strength, simple_mapping
from hearthwise.knowledge.parsing.names import activity_names
from hearthwise.knowledge.parsing.needs import Need, read_needs
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.parsing.operators import ATTEMPTS
from hearthwise.knowledge.parsing.sources import Source
from hearthwise.knowledge.parsing.steps import StepReader
from hearthwise.knowledge.vocabulary import HW, SWRL, local_name

DEFAULT_PAUSE = MINUTE
STEP_MEMORY = 30 * MINUTE
"""The greatest gap between two steps, where none is given."""
UNMAPPED_STEP = 0.5
UNPROVED_CUE = 0.5
NEED_MEMORY = 5 * MINUTE
"""How long a thing that an activity involves is remembered, unless `remembers` says."""
_UNWEIGHED = simple_mapping(0.5)


@dataclass(frozen=True)
class Clue:
    """A named step or piece of evidence."""

    name: str
    term: Term
    mapping: Mapping | None = None
    required: bool = False
    gap: tuple[int, int] = (0, NEVER)
    """For a step: how long after the one before it comes."""
    tentative: bool = False


@dataclass
class Definition:
    """One activity class."""

    iri: URIRef
    name: str
    label: str
    timing: Timing
    chains: list[list[Clue]] = field(default_factory=list)
    evidence: dict[str, Clue] = field(default_factory=dict)
    ended_by: list[Clue] = field(default_factory=list)
    retracted_by: list[Clue] = field(default_factory=list)
    cues: list[Clue] = field(default_factory=list)
    excludes: set[URIRef] = field(default_factory=set)
    refines: set[URIRef] = field(default_factory=set)
    """The activities whose episodes it names, when `refined_when` holds."""
    refined_when: Term | None = None
    severity: Severity | None = None
    message: str = ""
    care: Care = field(default_factory=Care)
    for_each: Tree | None = None
    """For a rule that alerts once for each sensor: the states that set it off."""

    loose: set[Node] = field(default_factory=set)
    """The anonymous nodes that give or retune its evidence, as opposed to its steps."""
    remembers: bool = False
    """Whether `hw:remembers` changes anything in it."""
    memory: int = 0
    """How long its evidence is remembered."""
    needs: list[Need] = field(default_factory=list)
    derived: set[str] = field(default_factory=set)
    """The names of the evidence that is weighed from the classification."""

    @property
    def is_watched_otherwise(self) -> bool:
        """Whether it is a rule with `forEach` or a habit."""
        return self.for_each is not None or self.care.habit is not None

    def watched(self) -> list[tuple[Literal["cue", "endedBy", "retractedBy"], list[Clue]]]:
        """Return what announces or ends its episodes."""
        return [("cue", self.cues), ("endedBy", self.ended_by), ("retractedBy", self.retracted_by)]

    @property
    def has_episodes(self) -> bool:
        """Whether it has episodes of its own."""
        return bool(self.chains or self.evidence)

    @property
    def is_ordered(self) -> bool:
        """Whether it has ordered steps."""
        return any(len(chain) > 1 for chain in self.chains)

    def terms(self) -> Iterator[Term]:
        """Yield every term that it uses."""
        steps = [step for chain in self.chains for step in chain]
        yield from (
            clue.term
            for clue in (*steps, *self.evidence.values(), *self.ended_by, *self.retracted_by, *self.cues)
        )
        if self.refined_when is not None:
            yield self.refined_when
        if self.for_each is not None:
            yield self.for_each


def read_definitions(ontology: Ontology) -> dict[URIRef, Definition]:
    """Read the activities and care rules that are switched on, parents first."""
    classes = ontology.reported()
    for key in (HW.evidence, HW.cue, HW.endedBy, HW.lastsAtLeast, HW.severity, HW.summarisedBy, HW.habit):
        for cls in sorted(set(ontology.graph.subjects(key)) - classes, key=str):
            if (
                isinstance(cls, BNode)
                or ontology.sort_of(URIRef(str(cls))) != HW.Interval
                or key != HW.evidence
            ):
                raise ontology.error(
                    f"{local_name(key)} belongs on a subclass of Activity or Alert", cls, key
                )
    reader, names = _Reader(ontology, classes), activity_names(ontology)
    for cls in sorted(
        names.keys() - _switched_off(ontology, names), key=lambda c: (len(ontology.ancestors(c)), c)
    ):
        reader.read(cls, names[cls])
    for key in ATTEMPTS:
        for subject, value in sorted(ontology.graph.subject_objects(key), key=str):
            named = reader.definitions.get(URIRef(str(value)))
            if value not in classes or (named and not named.is_ordered):
                raise ontology.error(f"{local_name(key)} takes an activity with ordered steps", subject, key)
    return reader.definitions


def _switched_off(ontology: Ontology, names: dict[URIRef, str]) -> set[URIRef]:
    by_name = {name: cls for cls, name in names.items()}
    off: set[URIRef] = set()
    for cls in sorted(names):
        if ontology.setting(cls, HW.disabled, flag, False):
            off |= ontology.descendants(cls)
    for name in ontology.home.disable:
        if name not in by_name and HW[name] not in ontology.reported():
            raise ontology.home.error(
                f"there is no activity {name!r}{did_you_mean(name, by_name)}", "disable"
            )
        off |= ontology.descendants(by_name.get(name, HW[name]))
    return off


def _keep_own_numbers(new: Definition) -> None:
    """Note which evidence is still to be weighed. Drop what the user's own evidence says again."""
    weighed = [clue.term for clue in new.evidence.values() if clue.mapping is not _UNWEIGHED]
    for name, clue in list(new.evidence.items()):
        if clue.mapping is _UNWEIGHED and clue.term in weighed:
            del new.evidence[name]
        elif clue.mapping is _UNWEIGHED:
            new.derived.add(name)


def _words(name: str) -> list[str]:
    """Return the words of a step's name, whatever the order of its parts."""
    return sorted(re.findall(r"[^\s()]+", name))


class _Reader:
    def __init__(self, ontology: Ontology, classes: set[URIRef]) -> None:
        self.ontology = ontology
        self.classes = classes
        self.definitions: dict[URIRef, Definition] = {}

    def read(self, cls: URIRef, name: str) -> None:
        ontology = self.ontology
        new = Definition(cls, name, ontology.label(cls), self._timing(cls))
        self._read_logic(new)
        self._read_needs(new)
        for source in ontology.sources:
            self._read_evidence(new, source)
        _keep_own_numbers(new)
        self._read_own_condition(new)
        self._settle_defaults(new)
        new.retracted_by = self._clues(cls, HW.retractedBy)
        new.cues = self._cues(cls)
        new.ended_by = self._clues(cls, HW.endedBy)
        if ontology.home.residents == 1:
            new.ended_by += self._clues(cls, HW.displacedBy)
        for other in ontology.graph.objects(cls, HW.excludes):
            if other not in self.classes:
                raise ontology.error("excludes takes an activity", cls, HW.excludes, other)
            new.excludes.add(URIRef(str(other)))
        new.care = read_care(ontology, cls)
        if HW.Alert in ontology.ancestors(cls):
            self._read_rule(new)
        self.definitions[cls] = new

    def _read_rule(self, new: Definition) -> None:
        ontology, cls = self.ontology, new.iri
        new.severity = ontology.setting(cls, HW.severity, one_of(*get_args(Severity)), "warning")
        new.message = ontology.setting(cls, HW.message, str, self._default_message(new))
        states = sorted(term_values(ontology, cls, HW.forEach), key=str)
        if HW.Activity in ontology.ancestors(cls) or new.refines:
            raise ontology.error("a rule goes straight under Alert, and names activities with `when`", cls)
        if states and (new.has_episodes or any(ontology.sort_of(URIRef(str(s))) != HW.State for s in states)):
            raise ontology.error("forEach takes classes of states, in place of any evidence", cls, HW.forEach)
        if new.care.habit and (states or new.has_episodes):
            raise ontology.error("habit stands in place of any evidence or forEach", cls, HW.habit)
        for other in self.definitions.values():
            if new.care.habit and other.care.habit == new.care.habit:
                cause = f"{other.name} and {new.name} watch the same habit; switch one of them off"
                raise ontology.error(cause, other.iri if ontology.is_shipped(cls) else cls, HW.habit)
        new.for_each = some(HW.hasFluent, any_of(*(URIRef(str(each)) for each in states))) if states else None

    def _default_message(self, new: Definition) -> str:
        ontology = self.ontology
        if len(unfinished := ontology.values(new.iri, HW.unfinished)) == 1:
            return f"Unfinished: {ontology.label(URIRef(str(unfinished[0])))}. Next step: {{next}}."
        return new.label

    def _timing(self, cls: URIRef) -> Timing:
        setting = self.ontology.setting
        timing = Timing(
            threshold=setting(cls, HW.threshold, fraction, 0.5),
            at_least=max(setting(cls, key, duration, 0) for key in self._least_lengths(cls)),
            at_most=setting(cls, HW.lastsAtMost, duration, NEVER),
            pause=setting(cls, HW.pausesUpTo, duration, DEFAULT_PAUSE),
            lead_in=setting(cls, HW.leadIn, duration, 0),
            lead_out=setting(cls, HW.leadOut, duration, 0),
            pauses_after=setting(cls, HW.pausesAfter, duration, NEVER),
        )
        if timing.at_least >= timing.at_most:
            raise self.ontology.error("lastsAtLeast is not below lastsAtMost", cls, HW.lastsAtMost)
        return timing

    def _least_lengths(self, cls: URIRef) -> tuple[URIRef, ...]:
        """On a class with no condition of its own, forAtLeast can only mean lastsAtLeast."""
        return (HW.lastsAtLeast,) if self.ontology.is_timed(cls) else (HW.lastsAtLeast, HW.forAtLeast)

    def _read_logic(self, new: Definition) -> None:
        """Each alternative of an OWL definition is a chain of steps, unless it builds on an activity."""
        ontology, cls = self.ontology, new.iri
        general = [
            left
            for (left, key), values in ontology.told.items()
            if key == RDFS.subClassOf and isinstance(left, Construct) and cls in values
        ]
        named = {self._name(node) for node in ontology.graph.objects(cls, HW.evidence)}
        for source in ontology.sources:
            named |= {*read_mappings(ontology, cls, source.graph.objects(cls, HW.evidentialMapping))}
        reader, is_plain = StepReader(ontology, cls, named), not (named or ontology.values(cls, HW.remembers))
        for definition in (*ontology.definitions(cls), *general):
            for alternative in flattened(definition, OWL.unionOf):
                bases = self.classes.intersection(flattened(alternative, OWL.intersectionOf))
                if bases:
                    new.refines |= bases
                    new.refined_when = cls
                else:
                    chains = reader.orders(alternative) if is_plain else [reader.steps(alternative)]
                    new.chains += [[Clue(s.name, s.term, gap=s.gap) for s in chain] for chain in chains]
        if any(
            atom.get(SWRL.classPredicate) == cls
            for _, rule in ontology.rules
            for atom in atoms(rule, SWRL.head)
        ):
            new.chains.append([Clue("rule", RuleHead(cls))])

    def _read_needs(self, new: Definition) -> None:
        """Each thing that an activity involves is evidence, unless the library or OWL defines it."""
        ontology, cls = self.ontology, new.iri
        if (
            new.chains
            or new.refines
            or ontology.is_shipped(cls)
            or HW.Activity not in ontology.ancestors(cls)
        ):
            return
        new.needs = read_needs(ontology, cls, self.classes)
        new.evidence = {
            need.name: Clue(need.name, Condition(when=(need.term,)), _UNWEIGHED) for need in new.needs
        }

    def _read_evidence(self, new: Definition, source: Source) -> None:
        ontology, cls = self.ontology, new.iri
        for node in sorted(source.graph.objects(cls, HW.evidence), key=self._name):
            if not isinstance(node, BNode):
                raise ontology.error(
                    "evidence is written like [ hw:when ... ; hw:supports 0.8 ]", cls, HW.evidence
                )
            term = read_condition(ontology, node) if ontology.is_timed(node) else None
            mapping, required = read_strength(ontology, node), ontology.setting(node, HW.required, flag, None)
            self._tune(new, name := self._name(node), term, mapping, required, node)
            if name in new.evidence:
                new.loose.add(node)
                tentative = ontology.setting(node, HW.tentative, flag, new.evidence[name].tentative)
                new.evidence[name] = replace(new.evidence[name], tentative=tentative)
        texts = source.graph.objects(cls, HW.evidentialMapping)
        for name, (mapping, text) in read_mappings(ontology, cls, texts).items():
            self._tune(new, name, None, mapping, None, text)

    def _tune(
        self,
        new: Definition,
        name: str,
        term: Term | None,
        mapping: Mapping | None,
        required: bool | None,
        at: Node,
    ) -> None:
        """Retune the step or evidence called `name`, or else add it."""

        def tuned(clue: Clue) -> Clue:
            must = clue.required if required is None else required
            return replace(clue, mapping=mapping or clue.mapping, required=must)

        steps = {step.name for chain in new.chains for step in chain}
        name = next((each for each in sorted(steps) if _words(each) == _words(name)), name)
        place = (at,) if isinstance(at, BNode) else (new.iri, HW.evidentialMapping, at)
        if name in steps:
            new.chains = [
                [tuned(step) if step.name == name else step for step in chain] for chain in new.chains
            ]
        elif name in new.evidence:
            new.evidence[name] = replace(tuned(new.evidence[name]), term=term or new.evidence[name].term)
        elif term is None:
            hint = did_you_mean(name, [*steps, *new.evidence])
            cause = f"it has no step or evidence called {name!r}{hint}"
            if not self.ontology.was_learned(at):
                raise self.ontology.error(cause, *place)
            self.ontology.warn(f"{cause}; what was learned of that is left out", *place)
        elif mapping is None and not required:
            raise self.ontology.error(f"the evidence {name!r} needs supports, opposes or required", *place)
        else:
            new.evidence[name] = Clue(name, term, mapping or simple_mapping(0.0), bool(required))

    def _read_own_condition(self, new: Definition) -> None:
        """A condition on the class refines the episodes of its parents, if they have any."""
        ontology, cls = self.ontology, new.iri
        if not ontology.is_timed(cls):
            return
        if ontology.definitions(cls):
            raise ontology.error("it has both an OWL definition and a condition; keep one", cls)
        condition = read_condition(ontology, cls)
        parents = [self.definitions[each] for each in ontology.ancestors(cls) if each in self.definitions]
        if not new.has_episodes and any(parent.has_episodes for parent in parents):
            new.refines = {parent.iri for parent in parents if parent.has_episodes}
            inherited = sorted((p.refined_when for p in parents if p.refined_when is not None), key=repr)
            new.refined_when = Condition(when=(condition, *inherited))
        elif new.has_episodes:
            new.evidence[new.label] = Clue(new.label, condition, simple_mapping(0.0), required=True)
        else:
            new.evidence[new.label] = Clue(new.label, condition, simple_mapping(1.0))

    def _settle_defaults(self, new: Definition) -> None:
        """Steps with no mapping at all are plain logic: every one is required."""
        remembers = self.ontology.setting(new.iri, HW.remembers, duration, NEED_MEMORY if new.needs else 0)
        new.memory = remembers
        new.remembers = bool(new.evidence) or any(
            self._remembered(step.term, 1, whole=len(chain) == 1) != step.term or (n and step.gap[1] == NEVER)
            for chain in new.chains
            for n, step in enumerate(chain)
        )
        for chain in new.chains:
            graded = any(step.mapping for step in chain)
            memory = remembers or STEP_MEMORY
            chain[:] = [
                replace(
                    step,
                    term=self._remembered(step.term, remembers, whole=len(chain) == 1),
                    mapping=step.mapping or simple_mapping(UNMAPPED_STEP if graded else 1.0),
                    required=step.required or not graded,
                    gap=(step.gap[0], min(NEVER, step.gap[0] + memory)) if step.gap[1] == NEVER else step.gap,
                )
                for step in chain
            ]
        for name, clue in new.evidence.items():
            if remembers and isinstance(clue.term, Condition) and clue.term.lingers is None:
                new.evidence[name] = replace(clue, term=replace(clue.term, lingers=remembers))

    def _remembered(self, term: Term, span: int, *, whole: bool) -> Term:
        """Let the parts of a step come in any order. A `whole` definition is remembered even with one."""
        if not span or isinstance(term, Condition | RuleHead):
            return term
        parts: dict[Tree, None] = {}
        pending, seen = [term], set[Tree]()
        while pending:
            if (part := pending.pop()) not in seen and part != HW.Interval:
                seen.add(part)
                named = self.ontology.definitions(part)
                is_plain = len(named) == 1 and not self.ontology.values(name_of(part), HW.evidentialMapping)
                if members := operands(named[0] if is_plain else part, OWL.intersectionOf):
                    pending += members
                else:
                    parts[part] = None
        if not parts or (len(parts) == 1 and not whole):
            return term
        return Condition(
            when=tuple(Condition(when=(part,), lingers=span) for part in sorted(parts, key=repr)),
            gathered=True,
        )

    def _cues(self, cls: URIRef) -> list[Clue]:
        """Whoever sets lastsAtLeast wants no earlier news, so that drops the cues of earlier files."""
        ontology, nodes = self.ontology, list[Node]()
        for source in ontology.sources:
            if (
                any((cls, key, None) in source.graph for key in self._least_lengths(cls))
                and not source.is_learned
            ):
                nodes.clear()
            nodes += sorted(source.graph.objects(cls, HW.cue), key=self._name)
        cues = {}
        for node in nodes:
            if not isinstance(node, BNode) or HW.Alert in ontology.ancestors(cls):
                raise ontology.error("a cue is written like [ hw:when ... ], on an activity", cls, HW.cue)
            prior = simple_mapping(ontology.setting(node, HW.supports, fraction, UNPROVED_CUE))
            cues[self._name(node)] = Clue(self._name(node), read_condition(ontology, node), prior)
        return list(cues.values())

    def _clues(self, cls: URIRef, key: URIRef) -> list[Clue]:
        nodes = sorted(term_values(self.ontology, cls, key), key=self._name)
        return [Clue(self._name(node), read_term(self.ontology, node)) for node in nodes]

    def _name(self, node: Node) -> str:
        labels = self.ontology.values(node, RDFS.label) if isinstance(node, BNode) else []
        if isinstance(node, BNode) and self.ontology.is_timed(node):
            read_condition(self.ontology, node)  # Refuses a cyclic one, which could not be put into words.
        return min(map(str, labels)) if labels else name_condition(self.ontology, node)
