"""Nodes, and the scheduler that evaluates them in dependency order and keeps their deadlines."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from heapq import heapify, heappop, heappush
from typing import Any, ClassVar, Final

from hearthwise.domain.baselines import Baselines
from hearthwise.domain.time import NEVER


class Support:
    """Why a condition holds. It is never changed. Compiled, a named tuple would be several times slower."""

    __slots__ = ("mass", "sensors", "since", "until")
    _fields: ClassVar[tuple[str, ...]] = ("mass", "sensors", "since", "until")

    def __init__(self, mass: float, sensors: tuple[str, ...], since: int, until: int = NEVER) -> None:
        self.mass = mass
        self.sensors = sensors
        self.since = since
        """When it really began, which may be before the engine could tell."""
        self.until = until
        """When it really ended, if it holds only because it is remembered."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Support) and self.since == other.since and not self.has_shifted(other)

    def has_shifted(self, before: Support) -> bool:
        """Say whether anything but `since` differs."""
        return self.until != before.until or self.mass != before.mass or self.sensors != before.sensors

    def with_mass(self, mass: float) -> Support:
        """Return the same with another mass."""
        return Support(mass, self.sensors, self.since, self.until)


# How a node can change: it begins to hold or its `since` moves; the rest of its support changes; it stops.
RISE: Final = 1
SHIFT: Final = 2
DROP: Final = 4
ANYTHING: Final = RISE | SHIFT | DROP
_EARLIEST: Final = -NEVER
_LATEST: Final = NEVER // 2


class Node:
    """A condition. `value` is its support while it holds, and `last` is when it last really held."""

    __slots__ = ("gate", "graph", "heeds", "inputs", "last", "queued", "rank", "users", "value")
    memory: ClassVar[tuple[str, ...]] = ()
    """Further attributes that change as the engine runs, and so belong in a snapshot."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.rank = len(graph.nodes)
        self.inputs: list[Node] = []
        self.users: list[Node] = []
        self.value: Support | None = None
        self.last = -NEVER
        self.queued = NEVER
        self.heeds = ANYTHING
        """The changes of an input that could matter now. `update` may narrow it. 0 while it is to be run."""
        self.gate: Node | None = None
        """The only input whose changes could matter now. Like `heeds`, this only saves work."""
        graph.nodes.append(self)

    def connect(self, inputs: list[Node]) -> None:
        """Be evaluated whenever one of `inputs` changes."""
        self.inputs = inputs
        for node in inputs:
            node.users.append(self)

    def update(self, now: int) -> None:
        """Evaluate. This may be called when nothing has changed, and must then change nothing."""

    def hold(self, support: Support) -> None:
        """Hold, with this support."""
        before = self.value
        if before is None or before.since != support.since:
            change = RISE
        elif support.has_shifted(before):
            change = SHIFT
        else:
            return
        self.value = support
        self.notify(change)

    def drop(self, last: int) -> None:
        """Stop holding, having really ended at `last`."""
        if (held := self.value) is not None:
            last = last if last < held.until else held.until
            self.value, self.last = None, last if last > held.since else held.since
            self.notify(DROP)

    def notify(self, change: int = SHIFT) -> None:
        """Tell the users of a change. By default it is that of something other than the support."""
        for user in self.users:
            if user.heeds & change and (user.gate is None or user.gate is self):
                user.heeds = 0
                heappush(self.graph.dirty, user.rank)

    def wake(self, time: int) -> None:
        """Be evaluated at `time` or sooner. Each evaluation must ask again."""
        if time < self.queued and time < _LATEST:
            self.queued = time
            heappush(self.graph.deadlines, (time, self.rank))


Snapshot = tuple[int, int, list[list[Any]], dict[str, Any]]


class Graph:
    """The nodes, in dependency order, what they have learned, and the engine's idea of the time."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.learned = Baselines()
        self.now = -NEVER
        self.began = -NEVER
        self.deadlines: list[tuple[int, int]] = []
        self.observer: Callable[[], None] | None = None
        """Called each time that the graph has settled."""
        self.dirty: list[int] = []
        """The ranks of the nodes that are to be evaluated, as a heap."""

    def touch(self, nodes: list[Node]) -> None:
        """Have `nodes` evaluated before the graph settles."""
        for node in nodes:
            if node.heeds:
                node.heeds = 0
                heappush(self.dirty, node.rank)

    def settle(self) -> None:
        """Evaluate all that was touched, and all that changes because of it."""
        dirty, nodes, now = self.dirty, self.nodes, self.now
        while dirty:
            node = nodes[heappop(dirty)]
            node.heeds = ANYTHING
            node.update(now)
        if self.observer:
            self.observer()

    def advance(self, time: int) -> None:
        """Let time pass, stopping at each deadline up to and including `time`. Time never runs back."""
        if self.now == _EARLIEST:
            self.now = self.began = time
            self.touch(self.nodes)
            self.settle()
        deadlines = self.deadlines
        while deadlines and deadlines[0][0] <= time:
            self.now = due = deadlines[0][0]
            while deadlines and deadlines[0][0] == due:
                node = self.nodes[heappop(deadlines)[1]]
                if node.queued == due:
                    node.queued = NEVER
                    if node.heeds:
                        node.heeds = 0
                        heappush(self.dirty, node.rank)
            self.settle()
        if time > self.now:
            self.now = time

    def snapshot(self) -> Snapshot:
        """Copy everything that changes as the engine runs."""
        memories = [[_copied(getattr(node, name)) for name in _memory(node)] for node in self.nodes]
        return self.now, self.began, memories, self.learned.tables()

    def restore(self, snapshot: Snapshot) -> None:
        """Go back to a snapshot."""
        self.now, self.began, memories, tables = snapshot
        self.learned.adopt(Baselines(**tables))
        for node, values in zip(self.nodes, memories, strict=True):
            node.gate, node.heeds = None, node.heeds and ANYTHING
            for name, value in zip(_memory(node), values, strict=True):
                setattr(node, name, _copied(value))
        self.deadlines = [(node.queued, node.rank) for node in self.nodes if node.queued < NEVER]
        heapify(self.deadlines)


def copy_memory(source: Node, target: Node) -> None:
    """Give a node of another graph what one of the same class remembers."""
    for name in source.memory:
        setattr(target, name, _copied(getattr(source, name)))


def _copied(value: Any) -> Any:
    """Whatever else a node remembers is immutable."""
    return value.copy() if isinstance(value, list | dict | set) else value


def _memory(node: Node) -> tuple[str, ...]:
    return ("value", "last", "queued", *node.memory)


def sensors_of(supports: list[Support]) -> tuple[str, ...]:
    """Return the sensors behind any of `supports`, in order."""
    sensors: tuple[str, ...] = ()
    for support in supports:
        if support.sensors:
            sensors = united(sensors, support.sensors) if sensors else support.sensors
    return sensors


@lru_cache(4096)
def united(one: tuple[str, ...], other: tuple[str, ...]) -> tuple[str, ...]:
    """Return the sensors of both, in order."""
    return one if one == other else tuple(sorted({*one, *other}))
