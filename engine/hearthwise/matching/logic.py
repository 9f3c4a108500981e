"""Nodes that depend only on what holds now."""

from __future__ import annotations

from hearthwise.belief.masses import active, combine
from hearthwise.clock import NEVER
from hearthwise.home import Rule
from hearthwise.matching.graph import Graph, Node, Support, sensors_of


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
        best, since, until = None, NEVER, -NEVER
        for place, node in enumerate(self.inputs):
            support = node.value
            if support is None:
                continue
            if self.weights:
                support = support._replace(mass=support.mass * self.weights[place])
            if best is None or (support.mass, support.since) > (best.mass, best.since):
                best = support
            if support.since < since:
                since = support.since
            if support.until > until:
                until = support.until
        if best is not None:
            if self.value is not None and self.value.since < since:
                since = self.value.since
            self.hold(Support(best.mass, best.sensors, since, until))
        elif self.value is not None:
            self.drop(max(node.last for node in self.inputs))


class FirstOf(Node):
    """Alternatives in order of preference."""

    __slots__ = ()

    def update(self, now: int) -> None:
        for node in self.inputs:
            if node.value is not None:
                self.hold(node.value)
                return
        self.drop(max(node.last for node in self.inputs))


class AllOf(Node):
    """Conditions that must all hold. The whole is as sure as its weakest part.

    It is merely remembered only when all its sensed parts are, so "seated, having cooked lately" lasts as
    long as the sitting does.
    """

    __slots__ = ("remembered",)
    memory = ("remembered",)

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self.remembered: tuple[bool, ...] = ()

    def update(self, now: int) -> None:
        gate, supports, faded, latest, until = None, [], [], -NEVER, -NEVER
        for node in self.inputs:
            support = node.value
            if support is None:
                if gate is None or node.last < gate.last:  # The longest absent is the least likely to return.
                    gate = node
            elif gate is None:
                supports.append(support)
                faded.append(support.until != NEVER)
                if support.since > latest:
                    latest = support.since
                if support.sensors and support.until > until:
                    until = support.until
        self.gate = gate
        if gate is None:
            self.remembered = tuple(faded)
            since = self.value.since if self.value else latest
            until = NEVER if until == -NEVER else max(since, until)
            self.hold(Support(self.mass(supports), sensors_of(supports), since, until))
        elif self.value is not None:
            parts = zip(self.inputs, self.remembered, strict=True)
            self.drop(min(now if was_faded else part.last for part, was_faded in parts if part.value is None))

    def mass(self, supports: list[Support]) -> float:
        """Return the mass of the whole."""
        return min(supports).mass


class Intersection(AllOf):
    """An OWL intersection. Each sensed context is evidence for it, through its evidential mapping."""

    __slots__ = ("rule", "weights")

    def __init__(self, graph: Graph, weights: tuple[float, ...], rule: Rule) -> None:
        super().__init__(graph)
        self.weights = weights
        self.rule = rule

    def mass(self, supports: list[Support]) -> float:
        sensed = [active(s.mass * w) for s, w in zip(supports, self.weights, strict=True) if s.sensors]
        return combine(sensed, self.rule).true if sensed else 1.0


class NoneOf(Node):
    """None of the inputs is known to hold. This is the absence of evidence, not OWL's complement."""

    __slots__ = ()

    def update(self, now: int) -> None:
        for node in self.inputs:
            if node.value is not None:
                self.drop(node.value.since)
                return
        if self.value is None:
            since = max([self.graph.began, *(node.last for node in self.inputs)])
            self.hold(Support(1.0, (), since))
