"""The engine proper: every stage wired into one graph.

It is deterministic and does no I/O. Readings and the passing of time go in, and events come out.
"""

from __future__ import annotations

from collections.abc import Iterable

from hearthwise.core.belief.assessment import Belief
from hearthwise.core.episodes.alerts import Alerter
from hearthwise.core.episodes.causes import Causes
from hearthwise.core.episodes.cues import Cues
from hearthwise.core.episodes.episode import EpisodeTracker
from hearthwise.core.episodes.incidents import Incidents
from hearthwise.core.episodes.reporter import Reporter
from hearthwise.core.episodes.reports import Reports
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
from hearthwise.domain.events import Answer, Event, Found
from hearthwise.domain.home import Home
from hearthwise.domain.presence import SILENCES
from hearthwise.domain.readings import (
    Acknowledgement,
    Closing,
    HabitsReset,
    Input,
    Opinion,
    Outage,
    Reading,
    Reopening,
    Reply,
)
from hearthwise.domain.time import local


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
        self._buttons = {name for name, each in home.sensors.items() if each.kind == "button"}
        self._gauges = {name for name, each in home.sensors.items() if each.kind == "measurement"}
        self._reports = Reports(self.graph, home)
        self.nodes: list[Node] = []
        """The node of each of the model's specifications."""
        self._causes = Causes(model, self.nodes, self.senses, self._reports)
        self.nodes.extend([self._make(spec) for spec in model.nodes])
        self._wire()
        self.habits: HabitWatcher | None = None
        if rules := [rule for rule in model.activities.values() if rule.care.habit]:
            self.habits = HabitWatcher(self.graph, home, self._outbox, rules, self.trackers, self.senses)
            self.alerters.append(self.habits)
        self.incidents = Incidents(self.graph, self.senses, self._reports, self._outbox, self.alerters)

    def run(self, readings: Iterable[Input], until: int | None = None) -> list[Event]:
        """Take readings, then let time pass to `until`. A reading from the past is applied now."""
        graph, read, available = self.graph, self.senses.read, self._available
        for reading in readings:
            graph.advance(reading.time)
            if isinstance(reading, Reading):
                if reading.sensor in self._buttons and reading.value is not None:
                    self._press(reading)
                else:
                    read(reading, graph.now)
                if reading.sensor in self._gauges and not isinstance(reading.value, bool | None):
                    self.incidents.measured(reading.sensor, reading.value)
                if reading.sensor in available:
                    available[reading.sensor].hear(is_missing=reading.value is None)
            elif isinstance(reading, Opinion):
                self.senses.consider(reading._replace(time=graph.now))
                if reading.masses:
                    self._reports.opined[reading.source] = graph.now
            elif isinstance(reading, Outage):
                self._start_afresh(reading.until)
            elif isinstance(reading, HabitsReset):
                self._forget_habits()
            else:
                self._heed(reading)
            self.incidents.look_again()
            if graph.dirty or graph.observer:
                graph.settle()
        if until is not None:
            graph.advance(until)
        return self._collect()

    def finish(self) -> list[Event]:
        """End the open episodes, cut short. Alerts stay open. Nothing may be fed afterwards."""
        self._cut_short()
        return self._collect()

    def _press(self, reading: Reading) -> None:
        """A press is an instant, so the next "on" is another. One of unknown age is none."""
        sensor = self.senses.sensors[reading.sensor]
        if reading.value is not None and sensor.interpret(reading.value) and not reading.retained:
            self.senses.read(reading, self.graph.now)
            self.graph.settle()
        self.senses.read(reading._replace(value=sensor.sensor.invert), self.graph.now)

    def _cut_short(self) -> None:
        for tracker in self.trackers.values():
            tracker.cut_short(self.graph.now)
        for reporter in self.reporters.values():
            reporter.report(self.graph.now, cut_short=True)

    def _start_afresh(self, time: int) -> None:
        """Forget the present, since any sensor may have changed unheard. Habits and open alerts are kept."""
        self._cut_short()
        alerts = [alert for _, _, alert in self.incidents.placed()]
        fresh = InferenceGraph(self.home, self.model)
        if fresh.habits and self.habits:
            fresh.habits.profile = self.habits.profile
        fresh.incidents.closed = self.incidents.closed
        fresh.senses.learned.adopt(self.senses.learned)
        if time >= (stopped := self.graph.now):
            fresh.senses.carry_on_from(self.senses)
        self.graph.restore(fresh.graph.snapshot())
        self.senses.resume(stopped, time)
        self.incidents.carry_on(alerts)

    def _heed(self, word: Reply) -> None:
        incidents, name, at = self.incidents, word.alert_id, local(self.graph.now, self.home.timezone)
        if isinstance(word, Acknowledgement):
            incidents.acknowledge(name, Answer(act="acknowledged", at=at, by=word.by, note=word.note))
        elif isinstance(word, Reopening):
            for each in incidents.reopen(name, Answer(act="reopened", at=at, by=word.by, note=word.note)):
                self._unlearn(each)
        elif isinstance(word, Closing) or self._is_anomaly(name):
            found: Found = word.found if isinstance(word, Closing) else "false_alarm"
            closed = incidents.close(
                name, Answer(act="closed", at=at, by=word.by, note=word.note, found=found)
            )
            if found == "false_alarm":
                for each in closed if isinstance(word, Closing) else [name, *closed]:
                    self._learn_as_normal(each)

    def _learn_as_normal(self, alert_id: str) -> None:
        self.senses.mark_normal(alert_id)
        if self.habits and alert_id in (before := self.habits.profile)["unusual"]:
            self.habits.mark_normal(alert_id)
            self.incidents.habits_before = alert_id, before, self.habits.profile

    def _unlearn(self, alert_id: str) -> None:
        """Habits can be put back only until they have learned anything else."""
        self.senses.unmark_normal(alert_id)
        known = self.incidents.habits_before
        if self.habits and known and (known[0], known[2]) == (alert_id, self.habits.profile):
            self.habits.profile = known[1]

    def _is_anomaly(self, alert_id: str) -> bool:
        is_habit = self.habits is not None and alert_id in self.habits.profile["unusual"]
        return is_habit or alert_id in self.senses.learned.withheld

    def _forget_habits(self) -> None:
        if self.habits:
            at = local(self.graph.now, self.home.timezone)
            for alert in list(self.habits.open.values()):
                self.incidents.close(alert.id, Answer(act="closed", at=at, note="The habits were reset."))
            self.habits.reset()
        self.senses.forget_learned()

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
                    RuleAlerter(graph, self.senses, self._causes, self._outbox, rule, followed)
                    if followed
                    else StateAlerter(graph, self.senses, self._causes, self._outbox, rule)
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
            tracker.residents = self.home.residents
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
            reporter.tags = self.senses.tags if self.home.tags else None
            activity = reporter.activity
            reporter.cues.nodes = [nodes[each.node] for each in activity.cues]
            reporter.refinements = [(each, nodes[each.node]) for each in activity.refinements]
            reporter.finer = [
                tracker
                for other, tracker in self.trackers.items()
                if name in tracker.belief.activity.ancestors and other not in activity.ancestors
            ]
