"""The engine proper: every stage wired into one graph.

It is deterministic and does no I/O. Readings and the passing of time go in, and events come out.
"""

from __future__ import annotations

from collections.abc import Iterable

from hearthwise.core.belief.assessment import Belief
from hearthwise.core.episodes.alerts import Alerter
from hearthwise.core.episodes.cues import Cues
from hearthwise.core.episodes.episode import EpisodeTracker
from hearthwise.core.episodes.held_over import HeldOver
from hearthwise.core.episodes.reporter import Reporter
from hearthwise.core.episodes.rules import RuleAlerter, StateAlerter
from hearthwise.core.habits.watcher import HabitWatcher
from hearthwise.core.matching import logic, timing
from hearthwise.core.matching.availability import Available
from hearthwise.core.matching.graph import Graph, Node
from hearthwise.core.matching.progress import Progress
from hearthwise.core.matching.situations import HermitClass, SituationLookup, Verdicts
from hearthwise.core.presence.senses import Senses
from hearthwise.core.sensing.change import Change
from hearthwise.domain.compiled import CompiledModel, NodeSpec
from hearthwise.domain.events import Event
from hearthwise.domain.home import Home
from hearthwise.domain.presence import SILENCES
from hearthwise.domain.readings import (
    Acknowledgement,
    HabitsReset,
    Input,
    MarkedNormal,
    Opinion,
    Outage,
    Reading,
)


class InferenceGraph:
    """The running form of a compiled model."""

    def __init__(self, home: Home, model: CompiledModel) -> None:
        self.home = home
        self.model = model
        self.graph = Graph()
        self.senses = Senses(self.graph, home, model)
        self.verdicts = Verdicts()
        self.beliefs: dict[str, Belief] = {}
        self.trackers: dict[str, EpisodeTracker] = {}
        self.reporters: dict[str, Reporter] = {}
        self.alerters: list[Alerter] = []
        self._available: dict[str, Available] = {}
        self._outbox: list[Event] = []
        self.nodes = [self._make(spec) for spec in model.nodes]
        """The node of each of the model's specifications."""
        self._wire()
        self.habits: HabitWatcher | None = None
        if rules := [rule for rule in model.activities.values() if rule.care.habit]:
            self.habits = HabitWatcher(self.graph, home, self._outbox, rules, self.trackers, self.senses)
            self.alerters.append(self.habits)
        self.held_over = HeldOver(self.graph, home, self._outbox, self.alerters[:], self.senses)
        self.alerters.append(self.held_over)

    def run(self, readings: Iterable[Input], until: int | None = None) -> list[Event]:
        """Take readings, then let time pass to `until`. A reading from the past is applied now."""
        graph, read, available = self.graph, self.senses.read, self._available
        for reading in readings:
            graph.advance(reading.time)
            if isinstance(reading, Reading):
                read(reading, graph.now)
                if reading.sensor in available:
                    available[reading.sensor].hear(is_missing=reading.value is None)
            elif isinstance(reading, Opinion):
                self.senses.consider(reading._replace(time=graph.now))
            elif isinstance(reading, Outage):
                self._start_afresh(reading.until)
            else:
                self._heed(reading)
            if graph.dirty or graph.observer:
                graph.settle()
        if until is not None:
            graph.advance(until)
        return self._collect()

    def finish(self) -> list[Event]:
        """End the open episodes, cut short. Alerts stay open. Nothing may be fed afterwards."""
        self._cut_short()
        return self._collect()

    def _cut_short(self) -> None:
        for tracker in self.trackers.values():
            tracker.cut_short(self.graph.now)
        for reporter in self.reporters.values():
            reporter.report(self.graph.now, cut_short=True)

    def _start_afresh(self, time: int) -> None:
        """Forget the present, since any sensor may have changed unheard. Habits and open alerts are kept."""
        self._cut_short()
        alerts = [alert for alerter in self.alerters for alert in alerter.open.values()]
        fresh = InferenceGraph(self.home, self.model)
        if fresh.habits and self.habits:
            fresh.habits.profile = self.habits.profile
        fresh.senses.learned.adopt(self.senses.learned)
        if time >= (stopped := self.graph.now):
            fresh.senses.carry_on_from(self.senses)
        self.graph.restore(fresh.graph.snapshot())
        self.senses.resume(stopped, time)
        self.held_over.take(alerts)

    def _heed(self, word: Acknowledgement | MarkedNormal | HabitsReset) -> None:
        if isinstance(word, Acknowledgement):
            for alerter in self.alerters:
                alerter.acknowledge(word.alert_id)
        elif isinstance(word, MarkedNormal):
            anomalies = self.habits.profile["unusual"] if self.habits else {}
            if word.alert_id in anomalies or word.alert_id in self.senses.learned.withheld:
                self.held_over.clear(word.alert_id)
            self.senses.mark_normal(word.alert_id)
            if self.habits:
                self.habits.mark_normal(word.alert_id)
        else:
            self.senses.forget_learned()
            if self.habits:
                self.habits.reset()

    def _end_episodes(self, unheard_since: int) -> None:
        """End what was going on when the home was last heard. Its evidence must lapse to count again."""
        for name in self.reporters:
            self.trackers[name].interrupt(unheard_since)

    def _collect(self) -> list[Event]:
        events = self._outbox[:]
        self._outbox.clear()
        return events

    def _make(self, spec: NodeSpec) -> Node:
        graph, home, activities = self.graph, self.home, self.model.activities
        match spec.kind:
            case "state" | "never":
                return Node(graph)
            case "always":
                return logic.Always(graph)
            case "any":
                return logic.AnyOf(graph, spec.weights)
            case "first":
                return logic.FirstOf(graph)
            case "all":
                return logic.AllOf(graph)
            case "gathering":
                return logic.Gathering(graph)
            case "intersection":
                return logic.Intersection(graph, spec.weights, home.combination)
            case "none":
                return logic.NoneOf(graph)
            case "change":
                return Change(graph, self.senses.sensors[spec.name], spec.weights[0], spec.low)
            case "available":
                return self._available.setdefault(spec.name, Available(graph, self.senses.sensors[spec.name]))
            case "unfinished" | "misordered":
                return Progress(graph, misordered=spec.kind == "misordered")
            case "judge":
                return SituationLookup(graph, spec.facts, self.verdicts)
            case "judged":
                return HermitClass(graph, spec.name)
            case "belief":
                belief = Belief(graph, activities[spec.name], home.combination)
                return self.beliefs.setdefault(spec.name, belief)
            case "episode":
                belief = self.beliefs[spec.name]
                tracker = EpisodeTracker(graph, belief, belief.activity.timing, lone=home.residents == 1)
                return self.trackers.setdefault(spec.name, tracker)
            case "alerter":
                rule, followed = activities[spec.name], self.trackers.get(spec.name)
                self.alerters.append(
                    RuleAlerter(graph, self.senses, self._outbox, rule, followed)
                    if followed
                    else StateAlerter(graph, self.senses, self._outbox, rule)
                )
                return self.alerters[-1]
            case "reporter":
                cues = Cues(graph, activities[spec.name], self.senses.learned, home.timezone)
                reporter = Reporter(graph, self.trackers[spec.name], cues, home, activities, self._outbox)
                return self.reporters.setdefault(spec.name, reporter)
        return timing.NODES[spec.kind](graph, spec, home.timezone)

    def _placed(self) -> frozenset[int]:
        """Return the nodes that rest on where the resident is."""
        tags = {name for name, tag in self.home.tags.items() if tag.object is None}
        rooms = {
            s.iri
            for s in self.model.states
            if s.aspect == "occupied" or (s.aspect == "label" and s.owner in tags)
        }
        return self._resting_on(rooms)

    def _resting_on(self, states: set[str], *, but_through: str = "") -> frozenset[int]:
        """Return the nodes that rest on some states, other than through a node of one kind."""
        nodes, resting = self.model.nodes, set[int]()
        for place, spec in enumerate(nodes):
            inputs = [each for each in spec.inputs if nodes[each].kind != but_through]
            if (spec.kind == "state" and spec.name in states) or resting.intersection(inputs):
                resting.add(place)
        return frozenset(resting)

    def _wire(self) -> None:
        nodes, states = self.nodes, {state.iri: state for state in self.model.states}
        for spec, node in zip(self.model.nodes, nodes, strict=True):
            node.connect([nodes[place] for place in spec.inputs])
            if spec.kind == "state":
                self.senses.bind(states[spec.name], node)
        located = frozenset(name for name, wearable in self.home.wearables.items() if wearable.located)
        placed = self._placed() if located else frozenset()
        for tracker in self.trackers.values():
            tracker.belief.bind(nodes)
            tracker.belief.located, tracker.belief.placed = located, placed
            tracker.rivals = [self.trackers[rival] for rival in tracker.belief.activity.rivals]
        by_iri = {belief.activity.iri: belief for belief in self.beliefs.values()}
        for spec, node in zip(self.model.nodes, nodes, strict=True):
            if isinstance(node, Progress):
                node.follow(by_iri[spec.name].sequences, [each[2] for each in by_iri[spec.name].enders])
        silences = {s.iri for s in self.model.states if s.aspect == "presence" and s.label in SILENCES}
        silent = {nodes[place] for place in self._resting_on(silences, but_through="episode")}
        for alerter in self.alerters:
            if isinstance(alerter, RuleAlerter):
                alerter.about_silence = alerter.tracker.belief in silent
                alerter.absent = [self._available[each] for each in alerter.rule.absent]
                attempts = [nodes[each] for each in alerter.rule.attempts]
                alerter.attempts = [each for each in attempts if isinstance(each, Progress)]
        self.senses.on_unheard, self.senses.dependants = self._end_episodes, [*self.alerters]
        self.senses.dependants += self._available.values()
        for name, reporter in self.reporters.items():
            reporter.on_start = self.senses.begun
            activity = reporter.activity
            reporter.cues.nodes = [nodes[each.node] for each in activity.cues]
            reporter.refinements = [(each, nodes[each.node]) for each in activity.refinements]
            reporter.finer = [
                tracker
                for other, tracker in self.trackers.items()
                if name in tracker.belief.activity.ancestors and other not in activity.ancestors
            ]
