"""Trying settings quickly: recorded evidence is played to the engine's belief and episode nodes alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from heapq import merge
from itertools import repeat

from hearthwise.analysis.evaluation.scores import Output
from hearthwise.analysis.learning.traces import Traces, needed
from hearthwise.core.belief.assessment import Belief
from hearthwise.core.episodes.cues import Cues
from hearthwise.core.episodes.episode import EpisodeTracker
from hearthwise.core.episodes.reporter import Reporter
from hearthwise.core.matching.graph import Graph, Node
from hearthwise.domain.compiled import Activity
from hearthwise.domain.events import Event
from hearthwise.domain.home import Home


def rehearse(home: Home, activities: Sequence[Activity], traces: Traces) -> Output:
    """Return the episodes that these activities would have had."""
    graph, events = Graph(), list[Event]()
    nodes = {number: Node(graph) for each in activities for number in needed(each)}
    beliefs = [Belief(graph, each, home.combination) for each in activities]
    lone, by_name = home.residents == 1, {each.name: each for each in activities}
    trackers = {b.activity.name: EpisodeTracker(graph, b, b.activity.timing, lone=lone) for b in beliefs}
    reporters = []
    for name, tracker in trackers.items():
        belief, cues = tracker.belief, Cues(graph, by_name[name], graph.learned, home.timezone)
        cues.nodes = [nodes[each.node] for each in belief.activity.cues]
        belief.bind(nodes)
        belief.connect([nodes[number] for number in needed(replace(belief.activity, cues=()))])
        tracker.rivals = [trackers[rival] for rival in belief.activity.rivals if rival in trackers]
        tracker.connect([belief, *(rival.belief for rival in tracker.rivals)])
        reporters.append(reporter := Reporter(graph, tracker, cues, home, by_name, events))
        reporter.finer = [each for each in trackers.values() if name in each.belief.activity.ancestors]
        reporter.connect([tracker, *cues.nodes, *reporter.finer])
    _play(graph, nodes, traces)
    for tracker in trackers.values():
        tracker.cut_short(graph.now)
    for reporter in reporters:
        reporter.report(graph.now, cut_short=True)
    return Output.of(events)


def _play(graph: Graph, nodes: Mapping[int, Node], traces: Traces) -> None:
    graph.advance(traces.period[0])
    tracks = [zip(traces.entries[number], repeat(node)) for number, node in nodes.items()]
    changed: list[Node] = []
    for (time, value, last), node in merge(*tracks, key=lambda pair: pair[0][0]):
        if time > graph.now or node in changed:
            graph.settle()
            changed.clear()
            graph.advance(time)
        node.value, node.last = value, last
        graph.touch(node.users)
        changed.append(node)
    graph.settle()
    graph.advance(traces.period[1])
