"""From activity definitions to the nodes that weigh their evidence and follow their episodes."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from math import prod

from rdflib import URIRef

from hearthwise.domain.compiled import Activity, Chain, EvidenceSpec, NodeSpec, Refinement
from hearthwise.domain.time import SECOND
from hearthwise.knowledge.compiler.classes import ClassNodes
from hearthwise.knowledge.compiler.wants import remedies
from hearthwise.knowledge.compiler.witnesses import Witnesses
from hearthwise.knowledge.parsing.definitions import Clue, Definition
from hearthwise.knowledge.parsing.mappings import simple_mapping


class ActivityNodes:
    """Reserves each activity's nodes first, so that any definition can refer to any activity."""

    def __init__(self, nodes: ClassNodes, definitions: dict[URIRef, Definition]) -> None:
        self.nodes = nodes
        self.builder = builder = nodes.builder
        self.definitions = definitions
        self.recognised = {iri: each for iri, each in definitions.items() if each.has_episodes}
        self.reporters = {
            iri: builder.reserve(NodeSpec("alerter" if each.severity else "reporter", name=each.name))
            for iri, each in definitions.items()
            if each.has_episodes or each.for_each
        }
        self.beliefs, self.episodes = (
            {iri: builder.reserve(NodeSpec(kind, name=each.name)) for iri, each in self.recognised.items()}
            for kind in ("belief", "episode")
        )
        self.activities: dict[URIRef, Activity] = {}
        self.ongoing = {iri: builder.reserve(NodeSpec("any", name=str(iri))) for iri in definitions}
        """For each activity, the node that holds while an episode of it, or of a subclass, is going on."""
        nodes.ongoing, nodes.beliefs = self.ongoing, self.beliefs
        self.witnesses = Witnesses(builder, nodes.states, nodes.ontology.home)
        self._own = {iri: builder.reserve(NodeSpec("any", name=str(iri))) for iri in definitions}
        # Asserting a class with an OWL definition would assert that definition, so those stay pure logic.
        # So do their finer classes, which would assert it too.
        for iri, each in definitions.items():
            is_finer = any(definitions[base].chains for base in each.refines if base in definitions)
            if not nodes.ontology.definitions(iri) and not is_finer:
                nodes.markers[iri] = self._own[iri]

    def connect(self) -> None:
        """Compile every definition."""
        builder = self.builder
        for iri, definition in self.definitions.items():
            self.activities[iri] = self._activity(definition)
            builder.connect(self.ongoing[iri], [self._own[each] for each in self._shown_by(iri)])
            if definition.has_episodes:
                builder.connect(self._own[iri], [self.episodes[iri]])
            elif definition.for_each is not None:
                builder.connect(self._own[iri], [self.nodes.term(definition.for_each)])
                builder.connect(self.reporters[iri], self.nodes.each_state(definition.for_each))
            elif definition.refined_when is not None:
                bases = builder.join(
                    "any", [self.episodes[b] for b in self.recognised if self._refines(definition, b)]
                )
                builder.connect(
                    self._own[iri], [builder.join("all", [bases, self.nodes.term(definition.refined_when)])]
                )
        for iri in self.recognised:
            activity = self.activities[iri]
            steps = [step for chain in activity.chains for step in chain.steps]
            clues = (*activity.evidence, *steps, *activity.ended_by, *activity.retracted_by)
            inputs = [*(clue.node for clue in clues), *filter(None, [activity.candidate])]
            builder.connect(self.beliefs[iri], [self._chance(activity), *dict.fromkeys(inputs)])
            builder.connect(self.episodes[iri], [self.beliefs[each] for each in (iri, *self.rivals(iri))])
            finer = [self.episodes[each] for each in self.recognised if each != iri and self.is_a(each, iri)]
            watched = [*(each.node for each in activity.refinements), *(each.node for each in activity.cues)]
            builder.connect(
                self.reporters[iri],
                [self.episodes[iri], *watched, *finer],
            )
        for iri in self.recognised:
            if self.definitions[iri].is_ordered:
                self._watch_steps(iri)
            if self.definitions[iri].severity:
                self._watch_absences(iri)

    def _watch_steps(self, iri: URIRef) -> None:
        """Add the nodes that say whether each step can be sensed, and whether the resident has left them."""
        activity, witnesses = self.activities[iri], self.witnesses
        watched = [[witnesses.watching(step.node) for step in chain.steps] for chain in activity.chains]
        elsewhere = witnesses.elsewhere(step.node for chain in activity.chains for step in chain.steps)
        chains = (replace(c, watched=tuple(w)) for c, w in zip(activity.chains, watched, strict=True))
        self.activities[iri] = replace(activity, chains=tuple(chains), elsewhere=elsewhere)
        self._also(self.beliefs[iri], [*(n for each in watched for n in each), *filter(None, [elsewhere])])

    def _watch_absences(self, iri: URIRef) -> None:
        """Find what a rule takes to be undone. The library's rules allow for lost sensors themselves."""
        rule, witnesses, specs = self.activities[iri], self.witnesses, self.builder.specs
        behind = witnesses.behind([self.beliefs[iri]])
        attempts = [each for each in behind if specs[each].kind in ("unfinished", "misordered")]
        absent = [] if self.nodes.ontology.is_shipped(iri) else witnesses.absent([self.beliefs[iri]])
        self.activities[iri] = replace(rule, attempts=tuple(attempts), absent=tuple(absent))
        self._also(self.reporters[iri], [*attempts, *map(witnesses.available, absent)])

    def _also(self, node: int, inputs: list[int]) -> None:
        self.builder.connect(node, [*self.builder.specs[node].inputs, *dict.fromkeys(inputs)])

    def possible(self) -> set[int]:
        """Return the nodes that could hold, given that weak evidence alone never reaches a threshold."""
        builder, for_others = self.builder, self.witnesses.barred_by("alone")
        possible = builder.possible(for_others)
        for iri, belief in self.beliefs.items():
            activity = self.activities[iri]
            strengths = {spec.node: spec.mapping[0][0] for spec in activity.evidence}
            doubt = prod(1.0 - strength for node, strength in strengths.items() if node in possible)
            if not activity.chains and 1.0 - doubt <= activity.timing.threshold:
                enough = [n for n in strengths if strengths[n] > activity.timing.threshold]
                lacking = [n for n in strengths if strengths[n] and n not in possible]
                is_derived = not enough and self.definitions[iri].derived
                strong = builder.join("all", lacking) if is_derived else builder.join("any", enough)
                chance, *clues = builder.specs[belief].inputs
                builder.connect(belief, [builder.join("all", [chance, strong]), *clues])
        return builder.possible(for_others)

    def roots(self) -> list[int]:
        """Return the nodes that must be kept."""
        return list(self.reporters.values())

    def finish(
        self, numbers: dict[int, int], possible: set[int], obstacles: dict[int, str], lags: dict[str, int]
    ) -> dict[str, Activity]:
        """Return the activities, with the nodes' final numbers and without what this home cannot sense.

        `lags` says how long each sensor's use outlasts its being on.
        """

        usual = self.witnesses.possible_while_all_work()

        def kept(specs: tuple[EvidenceSpec, ...]) -> tuple[EvidenceSpec, ...]:
            return tuple(
                replace(spec, node=numbers[spec.node], standby=spec.node not in usual)
                for spec in specs
                if spec.node in possible
            )

        def renumbered(chain: Chain) -> Chain:
            watched = (
                numbers[node] if node is not None and step.node in possible else None
                for step, node in zip(chain.steps, chain.watched, strict=True)
            )
            steps = (replace(step, node=numbers[step.node]) for step in chain.steps)
            sensors = (self.witnesses.sensors([step.node]) for step in chain.steps)
            longest = (max((lags[sensor] for sensor in each), default=0) + SECOND for each in sensors)
            return replace(chain, steps=tuple(steps), watched=tuple(watched), lags=tuple(longest))

        activities = {}
        for iri, activity in self.activities.items():
            finished = replace(
                activity,
                evidence=(),
                chains=(),
                ended_by=(),
                retracted_by=(),
                cues=(),
                refinements=(),
                candidate=None,
                elsewhere=None,
                attempts=(),
            )
            if any(e.care.habit and self.is_a(e.iri, iri) for e in self.definitions.values()):
                finished = replace(finished, supported=True)  # Habits are watched outside the matcher.
            elif self.ongoing[iri] not in possible:
                needs = self.builder.needs(self.ongoing[iri], possible)
                classes = (" and ".join(sorted(want.classes for want in each)) for each in needs)
                finished = replace(finished, needs=tuple(classes), remedies=remedies(needs))
                if not needs and obstacles:
                    blocking = self.builder.lacking(self.ongoing[iri], possible) & obstacles.keys()
                    finished = replace(finished, obstacle=obstacles[min(blocking)] if blocking else "")
            elif self.beliefs.get(iri) not in possible:
                finished = replace(finished, supported=True)
            else:
                finished = replace(
                    activity,
                    supported=True,
                    candidate=activity.candidate and numbers[activity.candidate],
                    evidence=kept(activity.evidence),
                    chains=tuple(map(renumbered, activity.chains)),
                    elsewhere=activity.elsewhere and numbers[activity.elsewhere],
                    attempts=tuple(numbers[each] for each in activity.attempts if each in possible),
                    ended_by=kept(activity.ended_by),
                    retracted_by=kept(activity.retracted_by),
                    cues=kept(activity.cues),
                    rivals=tuple(
                        self.definitions[r].name for r in self.rivals(iri) if self.beliefs[r] in possible
                    ),
                    refinements=tuple(
                        replace(r, node=numbers[r.node]) for r in activity.refinements if r.node in possible
                    ),
                )
            activities[activity.name] = finished
        return activities

    def _activity(self, definition: Definition) -> Activity:
        iri, shipped = definition.iri, self.nodes.ontology.is_shipped
        above = sorted(
            (e for e in self.definitions if e != iri and self.is_a(iri, e)), key=lambda e: -self._depth(e)
        )
        finer = [each for each in self.definitions.values() if self._refines(each, iri)]
        translation = self.nodes.translation if self.nodes.reference and definition.has_episodes else None
        candidate = translation.candidates.get(iri) if translation else None
        finer.sort(key=lambda each: (shipped(each.iri), -self._depth(each.iri)))
        return Activity(
            name=definition.name,
            iri=str(iri),
            label=definition.label,
            ancestors=tuple(self.definitions[each].name for each in above),
            evidence=tuple(self._evidence(clue) for clue in definition.evidence.values() if _matters(clue)),
            chains=tuple(map(self._chain, definition.chains)),
            ended_by=tuple(map(self._evidence, definition.ended_by)),
            retracted_by=tuple(map(self._evidence, definition.retracted_by)),
            cues=tuple(map(self._evidence, definition.cues)),
            refinements=tuple(
                Refinement(
                    each.name, self.nodes.term(each.refined_when), each.timing.at_least, each.timing.at_most
                )
                for each in finer
                if each.refined_when is not None
            ),
            candidate=self.nodes.translated(candidate) if candidate else None,
            timing=definition.timing,
            severity=definition.severity,
            message=definition.message,
            care=definition.care,
        )

    def _evidence(self, clue: Clue) -> EvidenceSpec:
        mapping = clue.mapping or simple_mapping(0.0)
        return EvidenceSpec(clue.name, self.nodes.observed(clue.term), mapping, clue.required, clue.tentative)

    def _chain(self, clues: list[Clue]) -> Chain:
        label = self.nodes.ontology.label
        return Chain(
            steps=tuple(
                EvidenceSpec(c.name, self.nodes.term(c.term), c.mapping or simple_mapping(1.0), c.required)
                for c in clues
            ),
            labels=tuple(label(c.term) if isinstance(c.term, URIRef) else c.name for c in clues),
            gaps=tuple(clue.gap for clue in clues[1:]),
            watched=(None,) * len(clues),
        )

    def _chance(self, activity: Activity) -> int:
        """Make a node that can hold exactly if the activity can, to find whether the home supports it."""
        join = self.builder.join
        ways = [spec.node for spec in activity.evidence if spec.mapping[0][0] > spec.mapping[0][1]]
        for chain in activity.chains:
            required = [step.node for step in chain.steps if step.required]
            ways.append(
                join("all", required) if required else join("any", [step.node for step in chain.steps])
            )
        return join("all", [join("any", ways), *(spec.node for spec in activity.evidence if spec.required)])

    @cached_property
    def _excluded(self) -> dict[URIRef, set[URIRef]]:
        """For each activity, what it or one of its ancestors excludes."""
        excluding = [each for each in self.definitions.values() if each.excludes]
        return {
            iri: {other for each in excluding if self.is_a(iri, each.iri) for other in each.excludes}
            for iri in self.recognised
        }

    def rivals(self, iri: URIRef) -> list[URIRef]:
        """Return the activities that compete with one."""

        def excludes(one: URIRef, other: URIRef) -> bool:
            return any(self.is_a(other, each) for each in self._excluded[one])

        return [
            other
            for other in self.recognised
            if not self.is_a(iri, other)
            and not self.is_a(other, iri)
            and (excludes(iri, other) or excludes(other, iri))
        ]

    def _refines(self, definition: Definition, base: URIRef) -> bool:
        """An OWL definition that builds on an activity refines the episodes of all of that one's kinds."""
        if base not in self.recognised or definition.refined_when != definition.iri:
            return base in self.recognised and base in definition.refines
        return any(self.is_a(base, each) or base in self._bases(each) for each in definition.refines)

    def _shown_by(self, iri: URIRef) -> list[URIRef]:
        """Return the activity and its subclasses, less those that only name episodes already counted."""
        return [
            each
            for each, definition in self.definitions.items()
            if self.is_a(each, iri)
            and (
                definition.has_episodes
                or definition.for_each
                or not all(self.is_a(b, iri) for b in self.recognised if self._refines(definition, b))
            )
        ]

    def _bases(self, iri: URIRef) -> set[URIRef]:
        """Return all that a finer class builds on, however indirectly."""
        found, pending = set[URIRef](), [iri]
        while pending:
            if definition := self.definitions.get(pending.pop()):
                pending += definition.refines - found
                found |= definition.refines
        return found

    def is_a(self, one: URIRef, other: URIRef) -> bool:
        """Say whether one activity is a kind of another."""
        return str(other) in self.nodes.inferred.superclasses(one)

    def _depth(self, iri: URIRef) -> int:
        return sum(self.is_a(iri, other) for other in self.definitions)


def _matters(clue: Clue) -> bool:
    return clue.required or clue.mapping != simple_mapping(0.0)
