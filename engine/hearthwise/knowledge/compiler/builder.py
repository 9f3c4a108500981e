"""The graph of matcher nodes while it is being built, and its pruning and ordering."""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import replace

import networkx as nx

from hearthwise.domain.compiled import NodeSpec
from hearthwise.knowledge.compiler.wants import Want

MOST_ALTERNATIVES = 12
_LAST = ("reporter", "alerter")
_ANONYMOUS = ("any", "all", "gathering", "none", "held", "lingering", "latch")
Needs = list[frozenset[Want]]
"""Sets of things to sense, any one of which would let a node hold."""


class Builder:
    """Numbers nodes in the order that they are made, and makes each only once."""

    def __init__(self) -> None:
        self.specs: list[NodeSpec] = []
        self.wants: dict[int, Want] = {}
        """For a node that this home's sensors cannot make true: what would have to be sensed."""
        self._numbers: dict[NodeSpec, int] = {}
        self.never = self.add(NodeSpec("never"))
        self.always = self.add(NodeSpec("always"))

    def add(self, spec: NodeSpec) -> int:
        """Return the number of the node for `spec`."""
        if spec not in self._numbers:
            self._numbers[spec] = self.reserve(spec)
        return self._numbers[spec]

    def reserve(self, spec: NodeSpec) -> int:
        """Make a node whose inputs are given later, with `connect`."""
        self.specs.append(spec)
        return len(self.specs) - 1

    def connect(self, node: int, inputs: Iterable[int]) -> None:
        """Give a reserved node its inputs."""
        self.specs[node] = replace(self.specs[node], inputs=tuple(inputs))

    def join(self, kind: str, inputs: Iterable[int]) -> int:
        """Make an `any`, `all` or `none` node."""
        return self.add(NodeSpec(kind, tuple(dict.fromkeys(inputs))))

    def possible(self, barred: Container[int] = ()) -> set[int]:
        """Return the nodes that could ever hold, if those that are `barred` do not."""
        possible: set[int] = set()
        specs = {n: spec for n, spec in enumerate(self.specs) if n not in barred}
        while fresh := {n for n, s in specs.items() if n not in possible and _can_hold(s, possible)}:
            possible |= fresh
        return possible

    def needs(self, node: int, possible: set[int], path: frozenset[int] = frozenset()) -> Needs:
        """Say what the home lacks for `node` to hold."""
        if node in possible:
            return [frozenset()]
        if node in self.wants or node in path:
            return [frozenset([self.wants[node]])] if node in self.wants else []
        spec = self.specs[node]
        options = [self.needs(each, possible, path | {node}) for each in decisive(spec)]
        if spec.kind in ("any", "first"):
            found = [option for each in options for option in each]
        else:
            found = [frozenset()] if options else []
            for each in options:
                found = [one | other for one in found for other in each]
        fewest = min(map(len, found), default=0)
        return sorted({each for each in found if len(each) == fewest}, key=sorted)[:MOST_ALTERNATIVES]

    def lacking(self, node: int, possible: set[int]) -> set[int]:
        """Return the nodes that can never hold, and keep `node` from holding."""
        found, pending = set[int](), [node]
        while pending:
            if (each := pending.pop()) not in found and each not in possible:
                found.add(each)
                pending += decisive(self.specs[each])
        return found

    def finish(self, roots: Iterable[int], possible: set[int]) -> tuple[tuple[NodeSpec, ...], dict[int, int]]:
        """Drop what cannot hold or is not needed, and order the rest. Also return each node's new number.

        Raise `nx.NetworkXUnfeasible`, with the cycle's nodes as its argument, if a node depends on itself.
        """
        specs = [_pruned(spec, possible) for spec in self.specs]

        def actual(node: int) -> int:
            for _ in specs:
                spec = specs[node]
                if node not in possible:
                    return self.never
                if spec.kind not in ("any", "all", "first") or len(spec.inputs) != 1 or spec.weights:
                    return node
                node = spec.inputs[0]
            raise nx.NetworkXUnfeasible([node])

        graph: nx.DiGraph[int] = nx.DiGraph()
        pending = [self.never, *map(actual, roots)]
        done: set[int] = set()
        while pending:
            if (node := pending.pop()) not in done:
                done.add(node)
                graph.add_node(node)
                inputs = [actual(each) for each in specs[node].inputs]
                pending += inputs
                if specs[node].kind != "predecessor":  # It looks only at the past.
                    graph.add_edges_from((each, node) for each in inputs)
        if not nx.is_directed_acyclic_graph(graph):
            raise nx.NetworkXUnfeasible([edge[0] for edge in nx.find_cycle(graph)])
        order = list(nx.lexicographical_topological_sort(graph, key=lambda n: (specs[n].kind in _LAST, n)))
        kept: list[int] = []
        places: dict[int, int] = {}
        twins: dict[NodeSpec, int] = {}  # Pruning can leave two nodes that say the same.
        for node in order:
            places[node], spec = len(kept), specs[node]
            if spec.kind in _ANONYMOUS:
                spec = replace(spec, inputs=tuple(places[actual(each)] for each in spec.inputs))
                places[node] = twins.setdefault(spec, len(kept))
            if places[node] == len(kept):
                kept.append(node)
        numbers = {node: places[actual(node)] for node in range(len(specs)) if actual(node) in places}
        return tuple(
            replace(specs[n], inputs=tuple(numbers[i] for i in specs[n].inputs)) for n in kept
        ), numbers


def decisive(spec: NodeSpec) -> tuple[int, ...]:
    """Return the inputs that decide whether a node can hold at all."""
    if spec.kind in ("latch", "belief", "episode", *_LAST):
        return spec.inputs[:1]
    return spec.inputs[1:] if spec.kind == "judged" else spec.inputs


def _can_hold(spec: NodeSpec, possible: set[int]) -> bool:
    if spec.kind in ("state", "always", "clock", "none", "judge", "available"):
        return True
    if spec.kind == "judged" and not spec.count:  # The matcher has no opinion.
        return True
    inputs = decisive(spec)
    if spec.kind in ("any", "first"):
        return any(each in possible for each in inputs)
    return bool(inputs) and all(each in possible for each in inputs)


def _pruned(spec: NodeSpec, possible: set[int]) -> NodeSpec:
    if spec.kind not in ("any", "first", "none", "latch", "judge", "belief", "episode", "reporter"):
        return spec
    kept = [place for place, each in enumerate(spec.inputs) if each in possible]
    return replace(
        spec,
        inputs=tuple(spec.inputs[place] for place in kept),
        weights=tuple(spec.weights[place] for place in kept) if spec.weights else (),
        facts=tuple(spec.facts[place] for place in kept) if spec.facts else (),
    )
