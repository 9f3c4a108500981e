"""Where an activity's ordered steps stand at one moment, in words, for `explain`."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from hearthwise.core.belief.assessment import Finding
from hearthwise.core.episodes.episode import EpisodeTracker
from hearthwise.core.matching.sequence import Match, Occasion, Sequence
from hearthwise.domain.time import NEVER, format_duration


class StepAccount:
    """Tells of the chain that has got furthest. `recorded` are the steps of the episode going on, if any."""

    def __init__(
        self, tracker: EpisodeTracker, recorded: frozenset[tuple[int, int]], clock: Callable[[int], str]
    ) -> None:
        self.tracker = tracker
        self.clock = clock
        now, options = tracker.graph.now, []
        for place, sequence in enumerate(tracker.belief.sequences):
            if sequence.chain.gaps:
                occasions = {each.number: each for each in _best(sequence, now)}
                seen = frozenset([*occasions, *(number for chain, number in recorded if chain == place)])
                options.append((sequence, occasions, seen))
        self.sequence, self.occasions, self.seen = max(options, key=lambda each: len(each[2]))
        self.furthest = max(self.seen, default=-1)
        since = min((each.start for each in self.occasions.values()), default=now)
        self.steps = self.sequence.steps(self.seen, since, self.furthest)

    def shortfall(self) -> str:
        """Say what the steps lack, or nothing if they are not the cause."""
        belief, specs = self.tracker.belief, self.sequence.chain.steps
        lacking = [n for n, spec in enumerate(specs) if spec.required and n not in self.seen]
        if not self.seen:
            return "" if belief.assessment.findings else "none of its steps is under way"
        if before := [specs[n].name for n in lacking if n < self.furthest]:
            return f"{specs[self.furthest].name} must follow {' and '.join(before)}"
        if belief.matched and belief.is_stray(belief.matched):
            return f"{specs[self.furthest].name} came alone"
        if self.furthest < len(specs) - 1 and (lacking or belief.matched is None):
            return f"{specs[(lacking or [self.furthest + 1])[0]].name} is still to come"
        return ""

    def lines(self, findings: tuple[Finding, ...]) -> Iterator[str]:
        """Yield a line for each step."""
        masses = {each.action: each.mass for each in findings}
        yield f"  its steps are, in order: {', '.join(each.step for each in self.steps)}"
        for number, step in enumerate(self.steps):
            mass = masses.get(step.step)
            lent = f"; {mass.true:.2f} for and {mass.false:.2f} against" if mass and mass.unknown < 1 else ""
            yield f"  {step.state:8} {step.step}: {self._detail(number, step.state)}{lent}"

    def _detail(self, number: int, state: str) -> str:
        sequence = self.sequence
        action = sequence.actions[number]
        if occasion := self.occasions.get(number):
            source = f" from {', '.join(occasion.sensors)}" if occasion.sensors else ""
            current = sequence.current[number]
            when = "under way since" if current and current.occasions[-1] == occasion else "at"
            return f"{when} {self.clock(occasion.start)}{source}"
        if state == "seen":
            return "in this episode"
        if state == "unknown":
            return (
                "this home has no sensor for it"
                if sequence.watched[number] is None
                else "a sensor is or was out"
            )
        if state == "next":
            return "it comes first" if number == 0 else self._limits(number)
        if action.value is None and action.last == -NEVER:
            return "never seen"
        began = action.value.since if action.value else action.last
        when = f"under way since {self.clock(began)}" if action.value else f"last seen {self.clock(began)}"
        if (closed := self.tracker.closed) and closed.confirmed and began <= closed.end:
            return f"{when}, which belongs to the episode that ended at {self.clock(closed.end)}"
        return f"{when}, but {sequence.chain.steps[number + 1].name} must come {self._limits(number + 1)}"

    def _limits(self, number: int) -> str:
        chain = self.sequence.chain
        low, high = chain.gaps[number - 1]
        least = f"at least {format_duration(low)} and " if low else ""
        return f"{least}at most {format_duration(high)} after {chain.steps[number - 1].name}"


def _best(sequence: Sequence, now: int) -> tuple[Occasion, ...]:
    """Return the longest match that is under way, or else that a step could yet follow."""
    waiting = [each for each in sequence.past if now < each.ceased + sequence.reach(each)]
    matches: list[Match] = [*filter(None, sequence.current)] or waiting
    best = max(matches, key=lambda each: (len(each.occasions), each.began), default=None)
    return best.occasions if best else ()
