"""Trying settings quickly: recorded evidence is played to the engine's belief and episode nodes alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from heapq import merge
from itertools import repeat

from hearthwise.belief.assessment import Belief
from hearthwise.episodes.episode import Tracker
from hearthwise.evaluation.scores import Output
from hearthwise.home import Home
from hearthwise.learning.tapes import Tapes
from hearthwise.matching.graph import Graph, Node
from hearthwise.model import Activity


class _Scribe(Node):
    __slots__ = ("announced", "noted", "output", "tracker")

    def __init__(self, graph: Graph, tracker: Tracker, output: Output) -> None:
        super().__init__(graph)
        self.tracker, self.output = tracker, output
        self.noted = tracker.closed
        self.announced: int | None = None
        self.connect([tracker])

    def update(self, now: int) -> None:
        closed, activity = self.tracker.closed, self.tracker.belief.activity
        if closed is not None and closed is not self.noted and self.announced is not None:
            for name in (activity.name, *activity.ancestors):
                self.output.live.setdefault(name, []).append((self.announced, now))
                if closed.stands:
                    self.output.settled.setdefault(name, []).append((closed.start, closed.end))
            self.announced = None
        self.noted = closed
        if self.tracker.value is not None and self.announced is None:
            self.announced = now


def rehearse(home: Home, activities: Sequence[Activity], tapes: Tapes) -> Output:
    """Return the episodes that these activities would have had."""
    graph, output = Graph(), Output()
    nodes = {number: Node(graph) for each in activities for number in _needed(each)}
    beliefs = [Belief(graph, each, home.combination) for each in activities]
    lone = home.residents == 1
    trackers = {b.activity.name: Tracker(graph, b, b.activity.timing, lone=lone) for b in beliefs}
    for tracker in trackers.values():
        belief = tracker.belief
        belief.bind(nodes)
        belief.connect([nodes[number] for number in _needed(belief.activity)])
        tracker.rivals = [trackers[name] for name in belief.activity.rivals if name in trackers]
        tracker.connect([belief, *(rival.belief for rival in tracker.rivals)])
        _Scribe(graph, tracker, output)
    _play(graph, nodes, tapes)
    for tracker in trackers.values():
        tracker.cut_short(graph.now)
    for node in graph.nodes:
        if isinstance(node, _Scribe):
            node.update(graph.now)
    return output


def _play(graph: Graph, nodes: Mapping[int, Node], tapes: Tapes) -> None:
    graph.advance(tapes.period[0])
    tracks = [zip(tapes.entries[number], repeat(node)) for number, node in nodes.items()]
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
    graph.advance(tapes.period[1])


def _needed(activity: Activity) -> list[int]:
    steps = [step for chain in activity.chains for step in chain.steps]
    specs = (*activity.evidence, *steps, *activity.ended_by, *activity.retracted_by)
    return list(dict.fromkeys(spec.node for spec in specs))
