"""Precision, recall and F1 by time, by episode, live and as a trigger; delay, confusions and calibration.

Each labelled activity is its own timeline, and an episode counts for its class and all its ancestors.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

from hearthwise.analysis.evaluation.spans import (
    SLACK,
    Span,
    Timelines,
    common,
    length,
    matches,
    merged,
    touches,
)
from hearthwise.domain.events import AlertEvent, Event
from hearthwise.domain.time import MINUTE, NEVER, instant

KINDS = ("time", "episode", "live", "trigger")
BELIEF_EDGES = (0.0, 0.6, 0.7, 0.8, 0.9, 1.0)


class Tally(NamedTuple):
    """How much was right, of how much was true and how much was found."""

    right: int = 0
    true: int = 0
    found: int = 0

    @property
    def precision(self) -> float:
        """The share of what was found that is right."""
        return self.right / self.found if self.found else 0.0

    @property
    def recall(self) -> float:
        """The share of the truth that was found."""
        return self.right / self.true if self.true else 0.0

    @property
    def f1(self) -> float:
        """The harmonic mean of precision and recall."""
        return 2 * self.right / (self.true + self.found) if self.right else 0.0


def by_time(truth: Sequence[Span], found: Sequence[Span]) -> Tally:
    """Compare two timelines by the time that they cover."""
    return Tally(length(common(truth, found)), length(truth), length(found))


def by_episode(truth: Sequence[Span], found: Sequence[Span], slack: int = SLACK) -> Tally:
    """Compare two timelines by one-to-one matches."""
    return Tally(sum(1 for _ in matches(truth, found, slack)), len(truth), len(found))


def by_trigger(truth: Sequence[Span], announced: Sequence[int]) -> Tally:
    """Count the announcements that come from a minute before a true start to 2 min, or 5 %, after it."""
    windows = [(start - SLACK, start + max(2 * MINUTE, (end - start) // 20)) for start, end in truth]
    return Tally(
        sum(1 for _ in matches(windows, [(at, at) for at in sorted(announced)], 0)),
        len(truth),
        len(announced),
    )


@dataclass
class Output:
    """What a method found."""

    settled: Timelines = field(default_factory=dict)
    """From the start to the end of each episode that stands."""
    live: Timelines = field(default_factory=dict)
    """From its announcement until its end or retraction was told, less its pauses."""
    announced: dict[str, list[int]] = field(default_factory=dict)
    """When each episode was announced."""
    retracted: Counter[str] = field(default_factory=Counter)
    episodes: list[tuple[Span, float, tuple[str, ...]]] = field(default_factory=list)
    """The span, belief and classes of each episode that stands."""
    people: list[tuple[Span, tuple[str, ...], tuple[str, ...]]] = field(default_factory=list)
    """The span, classes and `who` of each."""

    @classmethod
    def of(cls, events: Iterable[Event]) -> Output:
        """Gather the engine's events. An alert counts for its rule, from its cause until it clears."""
        output, shown = cls(), {}
        alerts: dict[str, tuple[AlertEvent, int]] = {}
        for event in events:
            if isinstance(event, AlertEvent):
                raised = alerts[event.id][0] if event.id in alerts else event
                alerts[event.id] = raised, instant(event.at, UTC) if event.type == "cleared" else NEVER
                continue
            names, at = event.classes, instant(event.at, UTC)
            if event.type in ("started", "resumed"):
                shown[event.id] = at
            since = shown.pop(event.id, None) if event.type in ("paused", "ended", "retracted") else None
            span = (instant(event.start, UTC), instant(event.end or event.at, UTC))
            for name in names:
                output.live.setdefault(name, []).extend([] if since is None else [(since, at)])
                output.announced.setdefault(name, []).extend([at] if event.type == "started" else [])
                output.settled.setdefault(name, []).extend([span] if event.type == "ended" else [])
                output.retracted[name] += event.type == "retracted"
            if event.type == "ended":
                output.episodes.append((span, event.belief, names))
                output.people.append((span, names, event.who))
        for raised, cleared in alerts.values():
            output.settled.setdefault(raised.rule, []).append((instant(raised.since, UTC), cleared))
            output.live.setdefault(raised.rule, []).append((instant(raised.at, UTC), cleared))
            output.announced.setdefault(raised.rule, []).append(instant(raised.at, UTC))
        return output


@dataclass(frozen=True)
class Score:
    """The figures of one activity."""

    time: Tally
    episode: Tally
    live: Tally
    trigger: Tally
    delay: float | None
    """The median time from a true start to the announcement, over the episodes that were announced."""


def scores(truth: Timelines, output: Output, period: Span) -> dict[str, Score]:
    """Score each activity that has a label in the period."""
    result = {}
    for name, spans in truth.items():
        if real := merged(spans, period):
            found, live = (merged(each.get(name, ()), period) for each in (output.settled, output.live))
            delays = [max(0, told[0] - true[0]) for true, told in matches(real, live)]
            delay = median(delays) if delays else None
            trigger = by_trigger(
                real, [at for at in output.announced.get(name, ()) if period[0] <= at <= period[1]]
            )
            result[name] = Score(
                by_time(real, found), by_episode(real, found), by_time(real, live), trigger, delay
            )
    return result


def means(each: dict[str, Score]) -> dict[str, float]:
    """Return the mean F1s over the activities. `score`, the headline, is the mean of time and episode."""
    result = {kind: fmean(getattr(s, kind).f1 for s in each.values()) for kind in KINDS}
    return {"score": (result["time"] + result["episode"]) / 2, **result}


def confusions(truth: Timelines, output: Output, period: Span) -> dict[str, dict[str, float]]:
    """For each true activity, the share of its time in which each was found, and `nothing` was."""
    found = {name: merged(output.settled.get(name, ()), period) for name in truth}
    anything = merged(span for timeline in found.values() for span in timeline)
    table = {}
    for name, spans in truth.items():
        if total := length(real := merged(spans, period)):
            table[name] = {other: length(common(real, timeline)) / total for other, timeline in found.items()}
            table[name]["nothing"] = 1.0 - length(common(real, anything)) / total
    return table


def verdicts(truth: Timelines, output: Output, period: Span) -> list[tuple[float, bool]]:
    """Return the belief of each episode of a labelled class, and whether a label of that class touches it."""
    return [
        (belief, any(touches(span, truth[name]) for name in labelled))
        for span, belief, names in output.episodes
        if span[1] >= period[0] and span[0] <= period[1] and (labelled := [n for n in names if n in truth])
    ]


class Band(NamedTuple):
    """A row of a reliability table: the episodes with a belief above `low`, up to `high`."""

    low: float
    high: float
    episodes: int
    belief: float
    right: float


def calibration(judged: Sequence[tuple[float, bool]]) -> list[Band]:
    """Sort episodes by belief, and say how often those of each band were right."""
    bands = []
    for low, high in pairwise(BELIEF_EDGES):
        if inside := [each for each in judged if low < each[0] <= high]:
            bands.append(Band(low, high, len(inside), *map(fmean, zip(*inside, strict=True))))
    return bands
