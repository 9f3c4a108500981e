"""Ordered steps over time: which earlier occasions each step follows, and which are spent."""

from __future__ import annotations

from typing import NamedTuple

from hearthwise.core.matching.graph import Graph, Node, Support
from hearthwise.domain.compiled import Chain
from hearthwise.domain.events import Step, StepState
from hearthwise.domain.time import NEVER


class Occasion(NamedTuple):
    """One time that a step was done."""

    number: int
    start: int
    noticed: int
    mass: float
    sensors: tuple[str, ...]


class Match(NamedTuple):
    """An occasion of a step, last, with those of the earlier steps that it follows."""

    occasions: tuple[Occasion, ...]
    began: int
    """Since when it has matched so. Gaps are measured from this and from `ceased`."""
    ceased: int = NEVER


class Sequence(Node):
    """Matches the steps of one chain. It never holds, and tells its users when `current` changes."""

    __slots__ = ("actions", "chain", "current", "past", "spent", "watched")
    memory = ("current", "past", "spent")

    def __init__(self, graph: Graph, chain: Chain) -> None:
        super().__init__(graph)
        self.chain = chain
        self.actions: list[Node] = []
        self.watched: list[Node | None] = []
        """For each step: the node that holds while all its sensors work, if it has any."""
        self.current: list[Match | None] = [None] * len(chain.steps)
        """The match of each step that is under way."""
        self.past: list[Match] = []
        """The matches that a later step could yet follow."""
        self.spent: dict[int, int] = {}
        """For each step whose present occasion is spent: that support's `until`."""

    def update(self, now: int) -> None:
        before = self.current[:]
        self.past = [each for each in self.past if now < each.ceased + self.reach(each)]
        for number, action in enumerate(self.actions):
            self._follow(number, action.value, now)
        if any(each is not None for each in before) or self.current != before:
            self.notify()

    def spend(self, time: int) -> None:
        """Let no occasion that had begun by `time` serve again."""
        if len(self.actions) < 2:
            return
        self.past = [rest for each in self.past if (rest := _after(each, time)) and self.is_whole(rest)]
        for number, match in enumerate(self.current):
            if match is not None:
                self.current[number] = _after(match, time)
                if self.current[number] is None and (support := self.actions[number].value) is not None:
                    self.spent[number] = support.until
        self.graph.touch([self, *self.users])

    def forget_past(self) -> None:
        """Let no step follow one that is over."""
        self.past = []

    def is_whole(self, match: Match) -> bool:
        """Say whether a match has every required step up to its own."""
        numbers = [each.number for each in match.occasions]
        return all(n in numbers for n in range(numbers[-1]) if self.chain.steps[n].required)

    def reach(self, match: Match) -> int:
        """Return how long after a match has ceased a later step can follow it."""
        steps, number = self.chain.steps, match.occasions[-1].number + 1
        while number < len(steps) - 1 and not steps[number].required:
            number += 1
        return self._gap(match, number)[1]

    def is_watched(self, number: int, since: int) -> bool:
        """Say whether all the sensors of a step have been working since a time."""
        node = self.watched[number]
        return node is not None and node.value is not None and node.value.since <= since

    def steps(self, seen: frozenset[int], since: int, coming: int) -> tuple[Step, ...]:
        """Tell the state of each step, for a run that began at `since` and may yet go on at `coming`."""

        def state(number: int) -> StepState:
            if number in seen:
                return "seen"
            if not self.is_watched(number, since):
                return "unknown"
            return "skipped" if number < coming else "next"

        return tuple(Step(step=each.name, state=state(n)) for n, each in enumerate(self.chain.steps))

    def _follow(self, number: int, support: Support | None, now: int) -> None:
        match = self.current[number]
        if support is None:
            self.spent.pop(number, None)
            if match is not None:
                self._retire(match, now)
            self.current[number] = None
            return
        start = support.since
        if number in self.spent:
            if support.until <= self.spent[number]:
                self.spent[number] = support.until
                return
            del self.spent[number]  # It was only remembered, and is being done again.
            start = now
        if match is None:
            match = Match((Occasion(number, start, now, support.mass, support.sensors),), now)
        own = match.occasions[-1]._replace(mass=support.mass, sensors=support.sensors)
        earlier = self._earlier(own, now)
        if len(earlier) >= len(match.occasions):
            if match.began < now:
                self._retire(match, now)
            self.current[number] = Match((*earlier, own), now)
        else:  # What matched when the step began still does, however long it takes.
            self.current[number] = Match((*match.occasions[:-1], own), match.began)

    def _earlier(self, own: Occasion, now: int) -> tuple[Occasion, ...]:
        """Return the longest match that an occasion can follow now. Of equals, the latest."""
        best: tuple[Occasion, ...] = ()
        steps = self.chain.steps
        for match in [*self.past, *[each for each in self.current if each is not None]]:
            last = match.occasions[-1]
            if last.number >= own.number or not self.is_whole(match):
                continue
            if any(steps[n].required for n in range(last.number + 1, own.number)):
                continue
            low, high = self._gap(match, own.number)
            if not low and own.noticed == last.noticed and steps[last.number].node == steps[own.number].node:
                continue  # One occasion is not two steps, unless the gap asks that it last.
            ripe = match.began + max(low, self.chain.lags[own.number] if own.noticed < last.noticed else 0, 1)
            if now < ripe:
                self.wake(ripe)
            elif now < match.ceased + high and (not best or _merit(match.occasions) >= _merit(best)):
                best = match.occasions
        return best

    def _gap(self, match: Match, number: int) -> tuple[int, int]:
        """Return the least and the greatest gap from a match to a later step."""
        gaps = self.chain.gaps[match.occasions[-1].number : number]
        return sum(gap[0] for gap in gaps), sum(gap[1] for gap in gaps)

    def _retire(self, match: Match, now: int) -> None:
        if match.occasions[-1].number < len(self.actions) - 1 and self.is_whole(match):
            self.past.append(match._replace(ceased=now))


def _merit(occasions: tuple[Occasion, ...]) -> tuple[int, int]:
    return len(occasions), occasions[-1].noticed


def _after(match: Match, time: int) -> Match | None:
    """Return what is left of a match without the occasions that had begun by `time`."""
    if match.occasions[-1].start <= time:
        return None
    return match._replace(occasions=tuple(each for each in match.occasions if each.start > time))
