"""How far someone has got with ordered steps: the conditions `unfinished` and `misordered`.

This follows attempts, which begin with the first step, whether or not an episode comes of them.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from hearthwise.core.matching.graph import Graph, Node, Support, united
from hearthwise.core.matching.sequence import Sequence
from hearthwise.domain.events import Step
from hearthwise.domain.time import MINUTE, NEVER

EARLY: Final = 5 * MINUTE
"""A later step that was done this shortly before the first belongs to the attempt, out of order."""


class Attempt(NamedTuple):
    """One go at the steps of a chain."""

    began: int
    done: frozenset[int]
    """The steps that came in order."""
    strayed: frozenset[int]
    """Those that came out of order, and not in order since."""
    moved: int
    """When its latest step began."""
    mass: float
    sensors: tuple[str, ...]
    rested: int = NEVER
    """When its latest step ended, if none is under way."""


class Progress(Node):
    """Holds while the latest attempt lacks a step or, if `misordered`, has one that is out of order."""

    __slots__ = ("attempts", "enders", "holding", "is_blind", "misordered", "sequences")
    memory = ("attempts", "holding", "is_blind")

    def __init__(self, graph: Graph, *, misordered: bool) -> None:
        super().__init__(graph)
        self.misordered = misordered
        self.sequences: list[Sequence] = []
        self.enders: list[Node] = []
        self.attempts: dict[int, Attempt] = {}
        """The latest attempt at each chain."""
        self.holding: dict[int, frozenset[int]] = {}
        """The steps of each chain that were under way."""
        self.is_blind = False
        """Whether it might hold, if the sensors of the awaited step had been working."""

    def follow(self, sequences: list[Sequence], enders: list[Node]) -> None:
        """Take the activity's chains, and the conditions that end it."""
        self.sequences, self.enders = [each for each in sequences if len(each.actions) > 1], enders
        for sequence in self.sequences:
            sequence.users.append(self)
        steps = [node for each in self.sequences for node in (*each.actions, *each.watched) if node]
        self.connect([*steps, *enders])

    def update(self, now: int) -> None:
        for place, sequence in enumerate(self.sequences):
            self._advance(place, sequence, now)
        if any(node.value is not None for node in self.enders):
            self.attempts.clear()
        support, is_blind = None, False
        if latest := self._latest():
            sequence, attempt = latest
            awaited = _awaited(sequence, attempt, attempt.done if self.misordered else _seen(attempt))
            if attempt.strayed if self.misordered else awaited is not None:
                is_blind = awaited is not None and not sequence.is_watched(awaited, attempt.began)
                if not is_blind and attempt.rested != NEVER:
                    support = Support(attempt.mass, attempt.sensors, attempt.rested)
        if is_blind != self.is_blind:
            self.is_blind = is_blind
            self.notify()
        if support is None:
            self.drop(now)
        else:
            self.hold(support)

    def steps(self) -> tuple[Step, ...]:
        """Tell the state of each step of the latest attempt."""
        if not (latest := self._latest()):
            return ()
        sequence, attempt = latest
        return sequence.steps(_seen(attempt), attempt.began, max(attempt.done) + 1)

    def next_step(self) -> str:
        """Return the label of the step that the latest attempt waits for, if any."""
        if not (latest := self._latest()):
            return ""
        sequence, attempt = latest
        awaited = _awaited(sequence, attempt, attempt.done if self.misordered else _seen(attempt))
        return "" if awaited is None else sequence.chain.labels[awaited]

    def _latest(self) -> tuple[Sequence, Attempt] | None:
        """Of alternative chains, the one that was last worked on speaks for the activity."""
        pairs = [(self.sequences[place], attempt) for place, attempt in sorted(self.attempts.items())]
        return max(pairs, key=_recency) if pairs else None

    def _advance(self, place: int, sequence: Sequence, now: int) -> None:
        actions, attempt = sequence.actions, self.attempts.pop(place, None)
        holding = frozenset(n for n, each in enumerate(actions) if each.value and each.value.until == NEVER)
        risen = holding - self.holding.get(place, frozenset())
        self.holding[place] = holding
        if risen:
            attempt = _take(sequence, attempt, risen, now)
        if attempt is None:
            return
        for number, match in enumerate(sequence.current):  # A step that was under way already can follow too.
            if match and number == max(attempt.done) + 1 and len(match.occasions) > 1:
                attempt = _with(attempt, sequence, number, now, in_order=True)
        if not holding.isdisjoint(attempt.done):
            attempt = attempt._replace(rested=NEVER) if attempt.moved == now else attempt
        elif attempt.rested == NEVER:
            ends = [support.until if (support := actions[n].value) else actions[n].last for n in attempt.done]
            attempt = attempt._replace(rested=max(attempt.began, *ends))
        self.attempts[place] = attempt


def _take(sequence: Sequence, attempt: Attempt | None, risen: frozenset[int], now: int) -> Attempt | None:
    """Take the steps that have just begun. One action may be several steps, and counts as one of them."""
    if attempt is None:
        return _begin(sequence, -NEVER, now) if 0 in risen else None
    chain, furthest = sequence.chain, max(attempt.done)
    is_over = _awaited(sequence, attempt, _seen(attempt)) is None
    is_late = now >= attempt.rested + chain.gaps[min(furthest, len(chain.gaps) - 1)][1]
    reachable = [
        number
        for number in sorted(risen)
        if number > furthest and not any(each.required for each in chain.steps[furthest + 1 : number])
    ]
    if 0 in risen and (is_late or (is_over and not reachable)):
        return _begin(sequence, min(now, attempt.rested), now)
    if is_late:
        return None if reachable else attempt
    if furthest + 1 in reachable or (reachable and risen.isdisjoint(attempt.done)):
        return _with(attempt, sequence, reachable[0], now, in_order=True)
    if risen.isdisjoint(attempt.done):
        return _with(attempt, sequence, min(risen), now, in_order=False)
    return attempt._replace(moved=now)


def _begin(sequence: Sequence, after: int, now: int) -> Attempt:
    """Begin an attempt. What was done up to `after` belongs to the one before."""
    first = sequence.actions[0]
    assert first.value is not None
    early = frozenset(
        number
        for number, action in enumerate(sequence.actions)
        if action is not first and (action.value is not None or action.last > max(after, now - EARLY))
    )
    return Attempt(now, frozenset([0]), early, now, first.value.mass, first.value.sensors)


def _with(attempt: Attempt, sequence: Sequence, number: int, now: int, *, in_order: bool) -> Attempt:
    support = sequence.actions[number].value
    assert support is not None
    return attempt._replace(
        done=attempt.done | {number} if in_order else attempt.done,
        strayed=attempt.strayed - {number} if in_order else attempt.strayed | {number},
        moved=now,
        sensors=united(attempt.sensors, support.sensors),
        rested=NEVER if in_order else now if attempt.rested != NEVER else NEVER,
    )


def _seen(attempt: Attempt) -> frozenset[int]:
    return attempt.done | attempt.strayed


def _awaited(sequence: Sequence, attempt: Attempt, seen: frozenset[int]) -> int | None:
    """Return the first step to come that is not `seen`. One with no sensor is passed over."""
    for number in range(max(attempt.done) + 1, len(sequence.actions)):
        if number not in seen and sequence.watched[number] is not None:
            return number
    return None


def _recency(pair: tuple[Sequence, Attempt]) -> tuple[int, bool, int]:
    sequence, attempt = pair
    return attempt.moved, _awaited(sequence, attempt, _seen(attempt)) is None, len(attempt.done)
