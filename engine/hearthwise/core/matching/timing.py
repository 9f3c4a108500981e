"""Nodes that depend on the passing of time. Each keeps its own deadline, so nothing ticks."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime, time, timedelta, tzinfo
from typing import Final

from hearthwise.core.matching.graph import RISE, Graph, Node, Support
from hearthwise.domain.compiled import NodeSpec
from hearthwise.domain.time import MINUTE, NEVER, instant, local, minute_of_day

MINUTES_A_DAY: Final = 24 * 60


class MinuteOfDay(Node):
    """The time of day, rounded down to the last minute at which any definition changes its mind."""

    __slots__ = ("marks", "minute", "zone")
    memory = ("minute",)

    def __init__(self, graph: Graph, marks: list[int], zone: tzinfo) -> None:
        super().__init__(graph)
        self.marks = sorted({0, *marks})
        self.zone = zone
        self.minute = -1

    def update(self, now: int) -> None:
        minute = minute_of_day(now, self.zone)
        mark = max(each for each in self.marks if each <= minute)
        if mark != self.minute:
            self.minute = mark
            self.graph.touch(self.users)
        # Daylight saving moves the clock on the hour, so look again then at the latest.
        following = min([minute - minute % 60 + 60, *(each for each in self.marks if each > minute)])
        self.wake(now - now % MINUTE + (following - minute) * MINUTE)


class TimeOfDay(Node):
    """Holds from minute `low` of the day up to, but not in, minute `high`."""

    __slots__ = ("high", "low")

    def __init__(self, graph: Graph, low: int, high: int) -> None:
        super().__init__(graph)
        self.low, self.high = low, high

    def update(self, now: int) -> None:
        clock = self.inputs[0]
        assert isinstance(clock, MinuteOfDay)
        if not self.low <= clock.minute < self.high:
            self.drop(now)
        elif self.value is None:
            self.hold(Support(1.0, (), now))


class DayOfWeek(Node):
    """Holds on some days of the week. Monday is 0."""

    __slots__ = ("days", "zone")

    def __init__(self, graph: Graph, days: tuple[float, ...], zone: tzinfo) -> None:
        super().__init__(graph)
        self.days, self.zone = days, zone

    def update(self, now: int) -> None:
        moment = local(now, self.zone)
        if moment.weekday() not in self.days:
            self.drop(now)
        elif self.value is None:
            self.hold(Support(1.0, (), now))
        self.wake(instant(datetime.combine(moment.date() + timedelta(days=1), time()), self.zone))


class Held(Node):
    """The input has held for `duration`."""

    __slots__ = ("duration",)

    def __init__(self, graph: Graph, duration: int) -> None:
        super().__init__(graph)
        self.duration = duration

    def update(self, now: int) -> None:
        source = self.inputs[0]
        if source.value is None:
            self.drop(source.last)
        elif self.value is not None or now >= source.value.since + self.duration:
            self.hold(source.value)
        else:
            self.wake(source.value.since + self.duration)
        if self.value is None:
            self.heeds = RISE


class Lingering(Node):
    """The input holds, or did less than `duration` ago."""

    __slots__ = ("duration",)

    def __init__(self, graph: Graph, duration: int) -> None:
        super().__init__(graph)
        self.duration = duration

    def update(self, now: int) -> None:
        source, held = self.inputs[0], self.value
        if (given := source.value) is not None:
            since = held.since if held is not None and held.since < given.since else given.since
            self.hold(Support(given.mass, given.sensors, since, given.until))
        elif held is not None:
            if now < source.last + self.duration:
                self.hold(Support(held.mass, held.sensors, held.since, source.last))
                self.wake(source.last + self.duration)
            else:
                self.drop(source.last)


class Latch(Node):
    """Holds while its first input does, and then on until any of the others holds."""

    __slots__ = ()

    def update(self, now: int) -> None:
        source, held = self.inputs[0], self.value
        self.gate = source
        if (given := source.value) is not None:
            self.hold(Support(given.mass, given.sensors, given.since if held is None else held.since))
        elif held is not None:
            released = NEVER
            for node in self.inputs:
                if node.value is not None and node.value.since < released:
                    released = node.value.since
            if released == NEVER:
                self.gate, self.heeds = None, RISE
            else:
                self.drop(max(released, source.last))


class Predecessor(Node):
    """The input held between `low` and `high` ago, on `count` separate occasions.

    `low` is at least a millisecond, so the answer depends on the past alone, and a definition may
    refer to itself through this node.
    """

    __slots__ = ("count", "high", "low", "spans")
    memory = ("spans",)

    def __init__(self, graph: Graph, low: int, high: int, count: int) -> None:
        super().__init__(graph)
        self.low, self.high, self.count = max(low, 1), high, count
        self.spans: list[tuple[int, int, Support]] = []

    def update(self, now: int) -> None:
        self._record(self.inputs[0].value, now)
        spans = self.spans
        while spans and spans[0][1] + self.high <= now:
            del spans[0]
        ripe = [span for span in spans if span[0] + self.low <= now]
        if self.high == NEVER:
            del spans[: max(0, len(ripe) - self.count)]
        if len(ripe) >= self.count:
            latest = ripe[-1][2]
            self.hold(Support(latest.mass, latest.sensors, latest.since))
        else:
            self.drop(now)
        for begin, end, _ in spans:
            self.wake(begin + self.low if begin + self.low > now else end + self.high)

    def _record(self, support: Support | None, now: int) -> None:
        spans = self.spans
        if spans and spans[-1][1] == NEVER:
            if support is None:
                spans[-1] = (spans[-1][0], now, spans[-1][2])
        elif support is not None:
            spans.append((now, NEVER, support))


NODES: dict[str, Callable[[Graph, NodeSpec, tzinfo], Node]] = {
    "clock": lambda graph, spec, zone: MinuteOfDay(graph, [int(mark) for mark in spec.weights], zone),
    "time_of_day": lambda graph, spec, _: TimeOfDay(graph, spec.low, spec.high),
    "days": lambda graph, spec, zone: DayOfWeek(graph, spec.weights, zone),
    "held": lambda graph, spec, _: Held(graph, spec.low),
    "lingering": lambda graph, spec, _: Lingering(graph, spec.low),
    "latch": lambda graph, _, __: Latch(graph),
    "predecessor": lambda graph, spec, _: Predecessor(graph, spec.low, spec.high, spec.count),
}
"""How to make the node of each kind."""
