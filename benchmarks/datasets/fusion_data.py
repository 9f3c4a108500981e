"""Reads the UCAmI Cup's recordings (Espinilla, Medina and Nugent, 2018) as `examples/ucami` names them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hearthwise.domain.home import Home
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import SECOND
from hearthwise.inputs.files.table import split
from hearthwise.inputs.files.text import TextFile
from hearthwise.inputs.files.times import TimeReader
from hearthwise.inputs.files.values import parse_value
from hearthwise.inputs.logs.labels import Label
from hearthwise.recognisers.wearable.signals.samples import STANDARD_GRAVITY, Samples

SLOT = 30 * SECOND
_NAMES = """TakeMedication PrepareBreakfast PrepareLunch PrepareDinner Breakfast Lunch Dinner EatSnack WatchTV
    EnterHome PlayVideogame RelaxOnSofa LeaveHome ReceiveVisit PutWasteInBin WashHands BrushTeeth UseToilet
    WashDishes LoadWashingMachine WorkAtTable GetDressed GoToBed WakeUp"""
ACTIVITIES = {f"Act{number:02}": name for number, name in enumerate(_NAMES.split(), 1)}

# The floor's modules, as row and column, by what stands on them. 01,07 reports all day, and is left out.
_ZONES = {
    "floor_door": "18 19 1A 28 29 2A",
    "floor_sofa": "12 13 14 22 23 24",
    "floor_desk": "15 16",
    "floor_wardrobe": "31 32 33",
    "floor_bed": "41 42",
    "floor_basin": "34 35",
    "floor_toilet": "44 45",
    "floor_bin": "37 38",
    "floor_worktop": "39 48 49",
    "floor_table": "46 47 56 57",
}
_ZONE_OF = {f"0{each[0]},0{each[1]}": zone for zone, modules in _ZONES.items() for each in modules.split()}
_FOOTFALL = 3  # reports of a zone in two successive seconds; an empty module reports now and then too
_FLOOR_LASTS, _BEACON_LASTS = 2 * SECOND, 10 * SECOND


class Slot(NamedTuple):
    """Half a minute, and the activities that the authors mark in it: none, one or two."""

    start: int
    activities: frozenset[str]


@dataclass(frozen=True, eq=False)
class Run:
    """A morning, an afternoon or an evening."""

    day: str
    name: str
    ambient: list[Reading]
    beacons: list[Reading]
    wrist: Samples
    labels: list[Label]
    slots: list[Slot]


def read_runs(folder: Path, home: Home) -> list[Run]:
    """Read the seven labelled days."""
    slots, runs = _slots(folder / "time-slots training.csv", home), []
    for each in sorted(folder.glob("Training/*/*")):
        rows = {
            kind: list(_rows(each / f"{each.name}-{kind}.csv", home))
            for kind in ("sensors", "floor", "proximity", "acceleration", "activity")
        }
        binary = [
            Reading(
                time, name, parse_value(state.replace("No movement", "off"), kind=home.sensors[name].kind)
            )
            for time, (name, state, *_) in rows["sensors"]
        ]
        ends = TimeReader(home.timezone)
        runs.append(
            Run(
                day=each.parent.name,
                name=each.name,
                ambient=sorted([*binary, *_floor(rows["floor"])], key=lambda reading: reading.time),
                beacons=_beacons(rows["proximity"], home),
                wrist=_wrist(rows["acceleration"]),
                labels=[Label(time, ends.read(row[0]), ACTIVITIES[row[1]]) for time, row in rows["activity"]],
                slots=slots[each.name],
            )
        )
    return runs


Rows = list[tuple[int, list[str]]]


def _rows(path: Path, home: Home) -> Iterator[tuple[int, list[str]]]:
    """Yield the time and the other cells of each row. Headers are repeated, and some last rows are junk."""
    times = TimeReader(home.timezone)
    for _, line in TextFile(path, encoding="latin-1").lines() if path.is_file() else ():
        if line.startswith("2017/"):
            time, *cells = (cell.strip() for cell in split(line, ";"))
            yield times.read(time.replace("/", "-")), cells


def _slots(path: Path, home: Home) -> dict[str, list[Slot]]:
    slots: dict[str, list[Slot]] = defaultdict(list)
    times, run, columns = TimeReader(home.timezone), "", [""]
    for _, line in TextFile(path, encoding="latin-1").lines():
        first, *cells = split(line, ";")
        if first.endswith("-activity.csv"):
            run = first.removesuffix("-activity.csv")
        elif first.startswith("2017/"):
            marked = (ACTIVITIES[name] for name, cell in zip(columns, cells, strict=False) if cell == "TRUE")
            slots[run].append(Slot(times.read(first), frozenset(marked)))
        elif any(cells):
            columns = cells
    return slots


def _floor(rows: Rows) -> list[Reading]:
    counts = Counter((_ZONE_OF[row[0]], time) for time, row in rows if row[0] in _ZONE_OF)
    steps = [
        (zone, time) for (zone, time), n in counts.items() if n + counts[zone, time - SECOND] >= _FOOTFALL
    ]
    return _pulses(steps, _FLOOR_LASTS)


def _beacons(rows: Rows, home: Home) -> list[Reading]:
    """A beacon is on while the watch hears it more strongly than the home file's `above`."""
    sensors = {sensor.entity: sensor for sensor in home.sensors.values()}
    near = [
        (sensor.id, time)
        for time, row in rows
        if (sensor := sensors.get(row[1])) and sensor.above is not None and float(row[2]) > sensor.above
    ]
    return _pulses(near, _BEACON_LASTS)


def _pulses(signs: list[tuple[str, int]], lasts: int) -> list[Reading]:
    """Turn a sensor on at a sign, and off when there has been none for a while."""
    readings, until = [], {}
    for sensor, time in sorted(signs):
        if time <= until.get(sensor, 0):
            readings.pop()
        else:
            readings.append(Reading(time, sensor, True))
        until[sensor] = time + lasts
        readings.append(Reading(time + lasts, sensor, False))
    return sorted(readings, key=lambda reading: reading.time)


def _wrist(rows: Rows) -> Samples:
    whole = [(time / SECOND, *map(float, row)) for time, row in rows if len(row) == 3 and all(row)]
    table = np.array(whole).reshape(-1, 4)
    return Samples.joined(Samples(table[:, 0], table[:, 1:] / STANDARD_GRAVITY))
