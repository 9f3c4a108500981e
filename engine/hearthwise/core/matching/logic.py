"""Nodes that depend only on what holds now."""

from __future__ import annotations

from typing import Final

from hearthwise.core.matching.graph import DROP, Graph, Node, Support, united
from hearthwise.domain.home import Rule
from hearthwise.domain.masses import active, combine
from hearthwise.domain.time import NEVER

# These nodes run several times for each reading, so they compare in place of calling `min` and `max`.
_LONG_AGO: Final = -NEVER
_NO_SENSORS: tuple[str, ...] = ()


class Always(Node):
    """Holds in every interval."""

    __slots__ = ()

    def update(self, now: int) -> None:
        self.hold(Support(1.0, (), self.graph.began))


class AnyOf(Node):
    """Alternatives. The strongest speaks for all, so two sensors for one thing do not count twice."""

    __slots__ = ("weights",)

    def __init__(self, graph: Graph, weights: tuple[float, ...] = ()) -> None:
        super().__init__(graph)
        self.weights = weights

    def update(self, now: int) -> None:
        mass, sensors, newest, since, until = -1.0, _NO_SENSORS, 0, NEVER, _LONG_AGO
        weights = self.weights
        for place, node in enumerate(self.inputs):
            if (part := node.value) is None:
                continue
            its_mass = part.mass * weights[place] if weights else part.mass
            if its_mass > mass or (its_mass == mass and part.since > newest):
                mass, sensors, newest = its_mass, part.sensors, part.since
            if part.since < since:
                since = part.since
            if part.until > until:
                until = part.until
        held = self.value
        if since != NEVER:
            if held is not None and held.since < since:
                since = held.since
            self.hold(Support(mass, sensors, since, until))
        elif held is not None:
            self.drop(_last_of(self.inputs, _LONG_AGO))


class FirstOf(Node):
    """Alternatives in order of preference."""

    __slots__ = ()

    def update(self, now: int) -> None:
        for node in self.inputs:
            if node.value is not None:
                self.hold(node.value)
                return
        self.drop(_last_of(self.inputs, _LONG_AGO))


class AllOf(Node):
    """Conditions that must all hold. The whole is as sure as its weakest part.

    It is merely remembered only when all its sensed parts are, so "seated, having cooked lately" lasts as
    long as the sitting does.
    """

    __slots__ = ("remembered",)
    memory = ("remembered",)

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self.remembered: tuple[int, ...] = ()
        """The ranks of the inputs that held only by being remembered."""

    def update(self, now: int) -> None:
        gate, ended = None, NEVER
        for node in self.inputs:
            if node.value is None:
                if gate is None or node.last < gate.last:  # The longest absent is the least likely to return.
                    gate = node
                last = now if node.rank in self.remembered else node.last
                if last < ended:
                    ended = last
        self.gate = gate
        if gate is None:
            self._conjoin()
        elif self.value is not None:
            self.drop(ended)

    def _conjoin(self) -> None:
        weakest, sensors, since, until = 1.0, _NO_SENSORS, _LONG_AGO, _LONG_AGO
        self.remembered = ()
        for node in self.inputs:
            part = node.value
            assert part is not None
            if part.mass < weakest:
                weakest = part.mass
            if part.since > since:
                since = part.since
            if part.until != NEVER:
                self.remembered += (node.rank,)
            if part.sensors:
                sensors = united(sensors, part.sensors) if sensors else part.sensors
                if part.until > until:
                    until = part.until
        if self.value is not None:
            since = self.value.since
        until = NEVER if not sensors else until if until > since else since
        self.hold(Support(self.mass(weakest), sensors, since, until))

    def mass(self, weakest: float) -> float:
        """Return the mass of the whole, given that of its weakest part."""
        return weakest


class Intersection(AllOf):
    """An OWL intersection. Each sensed context is evidence for it, through its evidential mapping."""

    __slots__ = ("rule", "weights")

    def __init__(self, graph: Graph, weights: tuple[float, ...], rule: Rule) -> None:
        super().__init__(graph)
        self.weights = weights
        self.rule = rule

    def mass(self, weakest: float) -> float:
        parts = zip([node.value for node in self.inputs], self.weights, strict=True)
        sensed = [active(part.mass * weight) for part, weight in parts if part and part.sensors]
        return combine(sensed, self.rule).true if sensed else 1.0


class Gathering(AllOf):
    """Remembered conditions that may come in any order. The whole began with the first of them."""

    __slots__ = ()

    def hold(self, support: Support) -> None:
        sensed = [node.value.since for node in self.inputs if node.value and node.value.sensors]
        if self.value is None and sensed:
            support = Support(support.mass, support.sensors, min(sensed), support.until)
        super().hold(support)


class NoneOf(Node):
    """None of the inputs is known to hold. This is the absence of evidence, not OWL's complement."""

    __slots__ = ()

    def update(self, now: int) -> None:
        gate, oldest = None, NEVER
        for node in self.inputs:
            if node.value is not None:
                if self.value is not None:
                    self.drop(node.value.since)
                if node.value.since < oldest:  # The longest present is the least likely to go.
                    gate, oldest = node, node.value.since
        self.gate = gate
        if gate is not None:
            self.heeds = DROP
        elif self.value is None:
            self.hold(Support(1.0, (), _last_of(self.inputs, self.graph.began)))


def _last_of(nodes: list[Node], last: int) -> int:
    for node in nodes:
        if node.last > last:
            last = node.last
    return last
