"""The runs of the SPHERE challenge (Twomey et al. 2016), with the labels of each run's first annotator."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.datasets.packed import unpacked
from hearthwise.domain.home import Home, Sensor, Tag
from hearthwise.domain.readings import Input, Opinion, Reading
from hearthwise.domain.time import SECOND
from hearthwise.inputs.files.table import open_table, read_table
from hearthwise.knowledge.pipeline import build
from hearthwise.recognisers.fusion.tagged import TagFeed
from hearthwise.recognisers.radio.fingerprints import Fingerprints, Visit
from hearthwise.recognisers.radio.locator import TagLocator
from hearthwise.recognisers.radio.reports import SignalReport

ROOMS = {
    "bath": "Bathroom", "bed1": "Bedroom", "bed2": "Bedroom", "hall": "Hall", "kitchen": "Kitchen",
    "living": "LivingRoom", "stairs": "Hall", "study": "Office", "toilet": "ToiletRoom",
}  # fmt: skip
HOME = Home(
    name="sphere",
    timezone=ZoneInfo("UTC"),
    rooms=ROOMS,
    sensors={room: Sensor(id=room, kind="motion", room=room) for room in ROOMS},
    tags={"wrist": Tag(id="wrist")},
    library=False,
)
Span = tuple[float, float, str]


@dataclass(frozen=True, eq=False)
class Run:
    """One person's half hour in the house. Times are seconds, except in `reports` and `motion`."""

    name: str
    acceleration: np.ndarray
    """Rows of time, x, y, z."""
    reports: list[SignalReport]
    motion: list[Reading]
    rooms: list[Span]
    activities: list[Span]

    @property
    def seconds(self) -> int:
        return int(self.acceleration[-1, 0])

    def visits(self) -> list[Visit]:
        times = np.array([report.time for report in self.reports]) / SECOND
        return [Visit(room, self.reports[slice(*times.searchsorted(span))]) for *span, room in self.rooms]


@cache
def runs(data: Path) -> list[Run]:
    folder = unpacked(data, "sphere")
    receivers = json.loads((folder / "metadata" / "access_point_names.json").read_text())
    return [_run(each, receivers) for each in sorted((folder / "train").iterdir())]


@cache
def radio_opinions(data: Path, held: int, method: str = "density") -> list[Opinion]:
    """Track one run's tag with fingerprints of the other runs."""
    visits = [visit for number, run in enumerate(runs(data)) if number != held for visit in run.visits()]
    tracker = TagLocator(HOME, HOME.tags["wrist"], Fingerprints.train(visits, method))
    return TagFeed(HOME, tracker).take(runs(data)[held].reports)


def room_beliefs(inputs: Iterable[Input], seconds: int) -> Iterator[dict[str, float]]:
    """Run the engine, and yield its belief in each room at the end of each second."""
    pipeline, waiting = build(HOME), sorted(inputs, key=lambda each: each.time)[::-1]
    for end in range(SECOND, (seconds + 1) * SECOND, SECOND):
        due = []
        while waiting and waiting[-1].time <= end:
            due.append(waiting.pop())
        pipeline.process(due, end)
        yield pipeline.rooms()


def name_at(spans: list[Span], time: float) -> str | None:
    return next((name for start, end, name in spans if start <= time < end), None)


def _run(folder: Path, receivers: list[str]) -> Run:
    table = open_table(folder / "acceleration.csv")
    rows = table.numbers([table.place(name) for name in ("t", "x", "y", "z", *receivers)])
    # A packet holds several samples, and each of them repeats its strengths.
    reports = [
        SignalReport(round(time * SECOND), receiver, rssi)
        for time, *strengths in rows[::4, [0, *range(4, rows.shape[1])]].tolist()
        for receiver, rssi in zip(receivers, strengths, strict=True)
        if rssi == rssi
    ]
    pulses, rooms, activities = (
        _spans(folder / f"{name}.csv") for name in ("pir", "location_0", "annotations_0")
    )
    motion = [
        Reading(round(time * SECOND), room, on)
        for *span, room in pulses
        for time, on in zip(span, (True, False), strict=True)
    ]
    return Run(folder.name, rows[:, :4], reports, sorted(motion), rooms, activities)


def _spans(path: Path) -> list[Span]:
    return [
        (float(start), float(end), name)
        for _, (start, end, name) in read_table(path, ("start", "end", "name"))
    ]
