"""Days in a home: the readings, and the truth behind them."""

from __future__ import annotations

import csv
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import IO

from hearthwise.domain.home import Home
from hearthwise.domain.readings import Opinion, Reading, Value
from hearthwise.domain.time import MINUTE, NEVER, iso, local
from hearthwise.inputs.logs.labels import Label
from hearthwise.inputs.logs.tags import tag_value
from hearthwise_sim.motion import PERFECT, Motion
from hearthwise_sim.resident import live
from hearthwise_sim.routine import Routine, shipped_routine
from hearthwise_sim.sensors import render
from hearthwise_sim.tags import carriers, locations
from hearthwise_sim.timeline import Span, Timeline, difference, union
from hearthwise_sim.visitors import Visitor, visits

_SAME_EPISODE = MINUTE // 2
"""Labels of one activity with no more than this between them, the walk from stove to table, are joined."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Simulation:
    """What happened in a home, and what its sensors said."""

    readings: list[Reading]
    labels: list[Label]
    timelines: list[Timeline]
    """One for each resident. They reach beyond the simulated period at both ends."""
    visits: list[Timeline] = field(default_factory=list)
    """One for each visit that falls wholly or partly in the period, in the order of arrival."""
    locations: list[Opinion] = field(default_factory=list)
    """Where radio placed the residents' tags."""
    people: dict[str, list[Label]] = field(default_factory=dict)
    """If there are tags: the labels again, by the tag of whoever did it. The others' are under no name."""

    def idle_sensors(self) -> list[str]:
        """Return the sensors that never changed, such as those on objects that the routine does not know."""
        return [sensor for sensor, n in Counter(each.sensor for each in self.readings).items() if n == 1]


def simulate(
    home: Home,
    start: int,
    end: int,
    *,
    seed: int = 0,
    coarse: bool = False,
    routine: Routine | None = None,
    motion: Motion = PERFECT,
    visitors: Sequence[Visitor] = (),
) -> Simulation:
    """Let the home's residents live from one instant to another. The same arguments give the same result.

    With `coarse`, the labels are only the broad classes that the routine lists under that key. `motion`
    says what the motion sensors fail to see. The residents stay in for each of the `visitors`.
    """
    routine = routine or shipped_routine()
    calls = visits(home, routine.things, visitors, (start, end), seed)
    spans = [(each.stints[0].start, each.stints[-1].end) for each in calls]
    timelines = live(home, routine, start, end, seed, stay_in=spans)
    tagged = carriers(home, timelines)
    labels = _labels(routine, timelines, calls, (start, end), coarse=coarse)
    people: dict[str, list[Label]] = {}
    for tag, timeline in tagged.items():
        own = _labels(routine, [timeline], [], (start, end), coarse=coarse)
        people[tag] = [each for each in own if each.activity not in routine.everyone]
    if people:
        rest = _labels(routine, timelines[len(tagged) :], calls, (start, end), coarse=coarse)
        people[""] = [each for each in rest if each.activity not in routine.everyone]
        people[""] += [each for each in labels if each.activity in routine.everyone]
    return Simulation(
        locations=locations(home, timelines, (start, end), seed),
        people=people,
        readings=render(home, routine.things, timelines, start, end, seed, visits=calls, motion=motion),
        labels=labels,
        timelines=timelines,
        visits=[each for each, (came, left) in zip(calls, spans, strict=True) if came < end and left > start],
    )


def _labels(
    routine: Routine, residents: Sequence[Timeline], calls: Sequence[Timeline], period: Span, *, coarse: bool
) -> list[Label]:
    by_activity: dict[str, dict[int, list[Span]]] = {}
    for person, timeline in enumerate([*residents, *calls]):
        for start, end, fine in timeline.labels:
            if activity := routine.coarse.get(fine) if coarse else fine:
                by_activity.setdefault(activity, {}).setdefault(person, []).append((start, end))
    labels: list[Label] = []
    for activity, people in by_activity.items():
        spans = union((span for own in people.values() for span in own), bridge=_SAME_EPISODE)
        holes = [(-NEVER, period[0]), (period[1], NEVER)]
        if activity in routine.everyone:
            for resident in range(len(residents)):
                holes += difference([period], people.get(resident, []))
        labels += (Label(start, end, activity) for start, end in difference(spans, holes))
    return sorted(labels)


def write_log(readings: Iterable[Reading | Opinion], zone: tzinfo, file: IO[str]) -> None:
    """Write a native log."""
    rows = csv.writer(file, lineterminator="\n")
    rows.writerow(("time", "sensor", "value"))
    for each in readings:
        value = spell(each.value) if isinstance(each, Reading) else tag_value(each.masses)
        rows.writerow((iso(local(each.time, zone)), each[1], value))


def write_labels(labels: Iterable[Label], zone: tzinfo, file: IO[str]) -> None:
    """Write labels as `read_labels` reads them."""
    rows = csv.writer(file, lineterminator="\n")
    rows.writerow(("start", "end", "activity"))
    rows.writerows((iso(local(start, zone)), iso(local(end, zone)), name) for start, end, name in labels)


def write_people(people: Mapping[str, Iterable[Label]], zone: tzinfo, file: IO[str]) -> None:
    """Write labels with a column for who did each."""
    rows = csv.writer(file, lineterminator="\n")
    rows.writerow(("start", "end", "activity", "person"))
    for start, end, name, person in sorted((*each, person) for person, own in people.items() for each in own):
        rows.writerow((iso(local(start, zone)), iso(local(end, zone)), name, person))


def spell(value: Value) -> str | float:
    """Write a value as a native log or message has it.

    >>> spell(True), spell(None), spell(1.5)
    ('on', 'unavailable', 1.5)
    """
    if isinstance(value, bool):
        return "on" if value else "off"
    return "unavailable" if value is None else value
