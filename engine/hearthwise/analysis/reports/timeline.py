"""A replay, as text for a terminal."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby

import click

from hearthwise.domain.events import ActivityEvent, AlertEvent, Event
from hearthwise.domain.wording import lasted, printable, reason, roughly
from hearthwise.inputs.files.report import counted

_COLOURS = {"info": "cyan", "warning": "yellow", "urgent": "red"}


def timeline(events: Iterable[Event]) -> Iterator[str]:
    """Yield a line for each episode that stands and for each alert, day by day."""
    entries = [
        (event.start, _episode(event)) if isinstance(event, ActivityEvent) else (event.at, _alert(event))
        for event in events
        if event.type in ("ended", "alert")
    ]
    for day, group in groupby(sorted(entries, key=lambda entry: entry[0]), key=lambda entry: entry[0].date()):
        yield click.style(f"{day:%A} {day.day} {day:%B %Y}", bold=True)
        yield from (line for _, line in group)
        yield ""


def _episode(event: ActivityEvent) -> str:
    span = f"{event.start:%H:%M}-{event.end:%H:%M}{'+' if event.cut_short else ' '}"
    name, why = printable(event.activity), click.style(printable(reason(event)), dim=True)
    return f"  {span} {roughly(lasted(event)):>11}  {name:19} {event.belief:4.0%}  {why}"


def _alert(event: AlertEvent) -> str:
    text = printable(f"  {event.at:%H:%M} {event.severity.upper():>18}  {event.rule:25} {event.message}")
    return click.style(text, fg=_COLOURS[event.severity])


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
        self._alerts: Counter[str] = Counter()

    def counting(self, events: Iterable[Event]) -> Iterator[Event]:
        """Pass events on, adding them up."""
        for event in events:
            self._retracted += event.type == "retracted"
            if isinstance(event, AlertEvent):
                self._alerts[event.rule] += event.type == "alert"
            elif event.type == "ended":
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
            yield f"{printable(name):20}{total.episodes:9}{roughly(total.time):>15}{belief:13.0%}"
        episodes = counted(sum(total.episodes for total in self._totals.values()), "episode")
        retracted = f"; {self._retracted:,} more announced and then retracted" if self._retracted else ""
        yield f"{episodes} from {counted(readings, 'reading')}{retracted}"
        if self._alerts:
            yield printable(f"alerts: {', '.join(f'{n} {rule}' for rule, n in self._alerts.most_common())}")
        if faults := [
            f"{printable(name)} is {state}" for name, state in health.items() if state != "working"
        ]:
            yield f"at the end of the log, {', '.join(faults)}"
