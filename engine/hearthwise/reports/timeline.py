"""A replay, as text for a terminal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby

import click

from hearthwise.clock import MINUTE, format_duration
from hearthwise.events import ActivityEvent
from hearthwise.inputs.report import counted
from hearthwise.wording import lasted, printable, reason


def timeline(events: Iterable[ActivityEvent]) -> Iterator[str]:
    """Yield a line for each episode that stands, day by day."""
    episodes = sorted((event for event in events if event.type == "ended"), key=lambda event: event.start)
    for day, group in groupby(episodes, key=lambda event: event.start.date()):
        yield click.style(f"{day:%A} {day.day} {day:%B %Y}", bold=True)
        for event in group:
            span = f"{event.start:%H:%M}-{event.end:%H:%M}{'+' if event.cut_short else ' '}"
            why = click.style(printable(reason(event)), dim=True)
            name = printable(event.activity)
            yield f"  {span} {_rounded(lasted(event)):>11}  {name:19} {event.belief:4.0%}  {why}"
        yield ""


@dataclass
class _Total:
    episodes: int = 0
    time: int = 0
    belief: float = 0.0


class Summary:
    """Totals for each activity, in constant memory."""

    def __init__(self) -> None:
        self._totals: dict[str, _Total] = defaultdict(_Total)
        self._retracted = 0

    def counting(self, events: Iterable[ActivityEvent]) -> Iterator[ActivityEvent]:
        """Pass events on, adding them up."""
        for event in events:
            self._retracted += event.type == "retracted"
            if event.type == "ended":
                total = self._totals[event.activity]
                total.episodes += 1
                total.time += lasted(event)
                total.belief += event.belief
            yield event

    def lines(self, readings: int, health: Mapping[str, str]) -> Iterator[str]:
        """Yield the table, and a closing line."""
        if self._totals:
            yield click.style(f"{'activity':20}{'episodes':>9}{'time':>15}{'mean belief':>13}", bold=True)
        for name, total in sorted(self._totals.items(), key=lambda item: -item[1].time):
            belief = total.belief / total.episodes
            yield f"{printable(name):20}{total.episodes:9}{_rounded(total.time):>15}{belief:13.0%}"
        episodes = counted(sum(total.episodes for total in self._totals.values()), "episode")
        retracted = f"; {self._retracted:,} more announced and then retracted" if self._retracted else ""
        yield f"{episodes} from {counted(readings, 'reading')}{retracted}"
        if faults := [
            f"{printable(name)} is {state}" for name, state in health.items() if state != "working"
        ]:
            yield f"at the end of the log, {', '.join(faults)}"


def _rounded(duration: int) -> str:
    return format_duration(duration if duration < MINUTE else round(duration / MINUTE) * MINUTE)
