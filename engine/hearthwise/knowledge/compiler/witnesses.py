"""Which of the home's sensors and rooms stand behind a node, and what follows when one is not working."""

from __future__ import annotations

from collections.abc import Iterable

from hearthwise.domain.compiled import NodeSpec, State
from hearthwise.domain.home import Home
from hearthwise.knowledge.compiler.builder import Builder, decisive

_SENSED = ("on", "off", "in_use", "triggered", "band", "vacant")


class Witnesses:
    """Ask it only once all definitions are connected."""

    def __init__(self, builder: Builder, states: Iterable[State], home: Home) -> None:
        self.builder = builder
        self.states = {state.iri: state for state in states}
        self.home = home

    def watching(self, node: int) -> int:
        """Return a node that holds while every sensor that could make `node` hold is working."""
        available = [self.available(each) for each in self.sensors([node])]
        return self.builder.join("all", available) if available else self.builder.always

    def available(self, sensor: str) -> int:
        """Return the node that holds while a sensor is working."""
        return self.builder.add(NodeSpec("available", name=sensor))

    def elsewhere(self, nodes: Iterable[int]) -> int | None:
        """Return a node that holds while a lone resident is in a room that has no part in `nodes`."""
        builder, nodes = self.builder, list(nodes)
        rooms = {state.owner for state in self._states(nodes) if state.aspect == "occupied"}
        rooms |= {room for each in self.sensors(nodes) if (room := self.home.sensors[each].room)}
        occupied = {s.owner: s.iri for s in self.states.values() if s.aspect == "occupied"}
        if self.home.residents != 1 or not rooms or rooms >= occupied.keys():
            return None
        own, others = (
            [builder.add(NodeSpec("state", name=occupied[room])) for room in sorted(group)]
            for group in (rooms, occupied.keys() - rooms)
        )
        return builder.join("all", [builder.join("any", others), builder.join("none", own)])

    def absent(self, nodes: Iterable[int]) -> list[str]:
        """Return the sensors whose silence helps `nodes` to hold, through `without` or `until`."""
        specs = [self.builder.specs[each] for each in self.behind(nodes)]
        lacked = [each for spec in specs if spec.kind == "none" for each in spec.inputs]
        lacked += [each for spec in specs if spec.kind == "latch" for each in spec.inputs[1:]]
        return self.sensors(lacked)

    def unguarded(self, nodes: list[int]) -> list[str]:
        """Return those of `absent` that need neither be working nor have fired for `nodes` to hold."""
        return sorted({*self.absent(nodes)} - {state.owner for state in self._states(nodes)})

    def behind(self, nodes: Iterable[int]) -> list[int]:
        """Return the nodes whose holding could make any of `nodes` hold."""
        found, pending = set[int](), list(nodes)
        while pending:
            if (each := pending.pop()) not in found:
                found.add(each)
                spec = self.builder.specs[each]
                pending += () if spec.kind in ("none", "unfinished", "misordered") else decisive(spec)
        return sorted(found)

    def possible_while_all_work(self) -> set[int]:
        """Return the nodes that could hold in a home whose sensors are all working."""
        return self.builder.possible(self.barred_by("working", "alone"))

    def barred_by(self, *aspects: str) -> set[int]:
        """Return the absences that cannot be while all states of some aspects hold."""
        specs, certain = self.builder.specs, set[int]()

        def is_certain(spec: NodeSpec) -> bool:
            if spec.kind == "state":
                return self.states[spec.name].aspect in aspects
            if spec.kind in ("any", "first", "judged"):
                return not certain.isdisjoint(spec.inputs)
            return spec.kind == "always" or (
                spec.kind in ("all", "intersection") and certain.issuperset(spec.inputs)
            )

        while fresh := {n for n, spec in enumerate(specs) if n not in certain and is_certain(spec)}:
            certain |= fresh
        return {
            n for n, spec in enumerate(specs) if spec.kind == "none" and certain.intersection(spec.inputs)
        }

    def _states(self, nodes: Iterable[int]) -> list[State]:
        specs = (self.builder.specs[each] for each in self.behind(nodes))
        return [self.states[spec.name] for spec in specs if spec.kind == "state"]

    def sensors(self, nodes: Iterable[int]) -> list[str]:
        """Return the sensors that could make any of `nodes` hold."""
        return sorted({state.owner for state in self._states(nodes) if state.aspect in _SENSED})
