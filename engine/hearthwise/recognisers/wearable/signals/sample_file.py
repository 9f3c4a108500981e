"""Reads a file of samples: bare columns, a table with a header, or an export of phyphox or Sensor Logger."""

from __future__ import annotations

import logging
import re
from datetime import UTC, tzinfo
from pathlib import Path

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import located
from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.table import Table, open_table
from hearthwise.inputs.files.times import TimeReader
from hearthwise.recognisers.wearable.signals.mixer import mixed
from hearthwise.recognisers.wearable.signals.samples import (
    ACCELEROMETER,
    FASTEST,
    LARGEST_G,
    SLOWEST,
    UNITS,
    Samples,
    gridded,
    is_accelerometer,
)
from hearthwise.recognisers.wearable.signals.wear import NO_GRAVITY, gravity_problem, measures

_TIMES = ("secondselapsed", "time", "timestamp", "t", "seconds", "elapsed", "datetime", "epoch")
# How a header may name an axis, folded and without its unit; the first that fits all three axes wins.
_AXES = (
    *("totalacceleration{}", "acceleration{}", "accelerometer{}", "accel{}", "acc{}", "a{}"),
    *("{}acceleration", "{}accel", "{}acc", "{}axis", "gf{}", "{}", "linearacceleration{}"),
)
_UNIT = re.compile(r"\s*[(\[](.*)[)\]]\s*$|[_ ](g|s|ms|us|ns)$", re.IGNORECASE)
_UNITS = {"g": "g", "ms2": "m/s2", "mss": "m/s2"}
_log = logging.getLogger("hearthwise.wearable.sample_file")


def read_samples(
    path: Path,
    *,
    rate: float | None = None,
    units: str | None = None,
    zone: tzinfo = UTC,
    sensors: tuple[str, ...] = ACCELEROMETER,
    slowest: float = SLOWEST,
) -> Samples:
    """Read samples in order of time. A file without times needs `rate`, and starts at 0.

    `units` is `g` or `m/s2`, and may be left out if the file says which. A row with an empty cell is a
    lost sample. Dates without an offset are in `zone`. A sensor other than `acc` has the columns
    `SENSOR_x`, `_y` and `_z`; an axis that it lacks is zero. Of several, some may be absent at any time.
    """
    table = open_table(path)
    if sensors != ACCELEROMETER:
        return _read_several(table, sensors, rate, units, zone, slowest)
    samples = _read(table, rate, units, zone, slowest)
    # Sensor Logger keeps gravity in a file of its own.
    beside = path.with_name("Gravity.csv")
    if path.name == "Accelerometer.csv" and _problem(samples) == NO_GRAVITY and beside.is_file():
        samples = samples.plus(_read(open_table(beside), rate, units, zone, slowest))
    if problem := _problem(samples):
        raise table.file.error(problem)
    return samples


def _read_several(
    table: Table,
    sensors: tuple[str, ...],
    rate: float | None,
    units: str | None,
    zone: tzinfo,
    slowest: float,
) -> Samples:
    names, parts, times = _names(table), [], None
    for sensor in sensors:
        patterns = _AXES if (sensor,) == ACCELEROMETER else (f"{folded(sensor)}{{}}",)
        wanted = ([pattern.format(axis) for axis in "xyz"] for pattern in patterns)
        found = next((each for each in wanted if each[0] in names), []) if next(table.rows(), None) else []
        part = Samples.joined().only((sensor,))
        if places := {axis: names.index(name) for axis, name in enumerate(found) if name in names}:
            values = _checked(table, table.numbers(list(places.values())), sensor) @ np.eye(3)[list(places)]
            values /= UNITS[_units(table, places[0], units)] if is_accelerometer(sensor) else 1
            times = _clock(table, _time_column(names), rate, zone, len(values)) if times is None else times
            part = Samples.joined(Samples(times, values, (sensor,)).sound())
        if len(part):
            _check_rate(table, part, slowest, sensor)
            if is_accelerometer(sensor) and (problem := _problem(part)):
                raise table.file.error(f"{sensor}: {problem}")
        parts.append(part)
    absent = [part.sensors[0] for part in parts if not len(part)]
    cause = f"it has no samples in columns named {', '.join(f'{sensor}_x' for sensor in absent)} and so on"
    if len(absent) == len(sensors):
        raise table.file.error(cause)
    if absent:
        _log.warning(located(cause, table.file.name, None))
    return mixed(*parts)


def _checked(table: Table, values: Floats, sensor: str) -> Floats:
    if (wild := np.abs(values) >= LARGEST_G).any():
        raise table.file.error(
            f"no {sensor} measures this much", table.line_of(int(wild.any(axis=1).argmax()))
        )
    return values


def _clock(table: Table, time: int | None, rate: float | None, zone: tzinfo, rows: int) -> Floats:
    if time is not None:
        return _times(table, time, zone)
    if rate is None:
        raise table.file.error("it has no column of times, so give its --rate")
    return np.arange(rows) / rate


def _check_rate(table: Table, samples: Samples, slowest: float, subject: str = "it") -> float:
    if len(samples) < 2 or samples.times[-1] - samples.times[0] < 0.5:
        raise table.file.error(f"{subject} has less than half a second of samples")
    if not slowest <= (found := samples.rate()) * 1.001 <= FASTEST * 1.002:
        raise table.file.error(
            f"{subject} has {found:.3g} samples per second; {slowest:g} to {FASTEST} are needed"
        )
    return found


def _read(table: Table, rate: float | None, units: str | None, zone: tzinfo, slowest: float) -> Samples:
    if next(table.rows(), None) is None:
        raise table.file.error("it has no samples; expected rows of x, y and z")
    time, axes, gravity = _columns(table)
    values = table.numbers(axes) + (table.numbers(gravity) if gravity else 0)
    times = _clock(table, time, rate, zone, len(_checked(table, values, "accelerometer")))
    whole = np.isfinite(values).all(axis=1) & np.isfinite(times)
    if not whole.any():
        raise table.file.error("every row has an empty cell", table.first_line)
    samples = Samples.joined(Samples(times, values / UNITS[_units(table, axes[0], units)])[whole])
    if lost := len(values) - len(samples):
        _log.warning(
            located(
                f"{lost} row(s) with an empty cell or a repeated time were left out", table.file.name, None
            )
        )
    found = _check_rate(table, samples, slowest)
    if time is not None and rate is not None and not 0.8 < found / rate < 1.25:
        _log.warning(
            located(f"its times give {found:.3g} Hz, so --rate {rate:g} is ignored", table.file.name, None)
        )
    return samples


def _columns(table: Table) -> tuple[int | None, list[int], list[int] | None]:
    """Return the places of the time, of the axes, and of gravity if that has to be added to them."""
    if table.header is None:
        line, cells = next(table.rows())
        if (width := sum(bool(cell.strip()) for cell in cells)) > 3 and _rises(table):
            return 0, [1, 2, 3], None
        if len(cells) < 3:
            raise table.file.error(f"expected three numbers x, y and z, but found {width}", line)
        return None, [0, 1, 2], None
    names = _names(table)

    def find(pattern: str) -> list[int] | None:
        wanted = [pattern.format(axis) for axis in "xyz"]
        return [names.index(name) for name in wanted] if set(wanted) <= set(names) else None

    time = _time_column(names)
    for pattern in _AXES:
        if axes := find(pattern):
            return (
                time,
                axes,
                find("gravity{}") if pattern.endswith("acceleration{}") and "total" not in pattern else None,
            )
    raise table.file.error(
        f"the header has no columns x, y and z, only {', '.join(map(repr, table.header[:8]))}",
        table.first_line - 1,
    )


def _names(table: Table) -> list[str]:
    return [folded(_UNIT.sub("", name)) for name in table.header or ()]


def _time_column(names: list[str]) -> int | None:
    return next((names.index(name) for name in _TIMES if name in names), None)


def _rises(table: Table) -> bool:
    """Say whether the first column of a table without a header is a time: no acceleration keeps rising."""
    first = _first_cell(table, 0)
    return _is_date(first) or bool(np.mean(np.diff(table.numbers([0])[:, 0], prepend=-np.inf) > 0) > 0.9)


def _first_cell(table: Table, place: int) -> str:
    return next(table.select([place]))[1][0]


def _is_date(cell: str) -> bool:
    return ":" in cell


def _times(table: Table, place: int, zone: tzinfo) -> Floats:
    """Read times as seconds. Their unit shows in their spacing, as rates differ less than units do."""
    if _is_date(_first_cell(table, place)):
        reader, instants = TimeReader(zone), []
        for line, (cell,) in table.select([place]):
            try:
                instants.append(reader.read(cell))
            except ValueError as error:
                raise table.file.error(str(error), line) from None
        return np.array([instant / 1000 for instant in instants])
    times = table.numbers([place])[:, 0]
    steps = np.diff(np.unique(times[np.isfinite(times)]))
    usual = float(np.median(steps)) if len(steps) else 0.0
    if len(steps) > 1 and len(steps) + 1 == len(times) and (steps == 1).all():
        raise table.file.error(
            "its times are row numbers; remove that column and give --rate", table.first_line
        )
    return times / next((unit for unit in (1e9, 1e6, 1e3) if usual / unit > 1.01e-3), 1.0)


def _units(table: Table, axis: int, given: str | None) -> str:
    stated = None
    if table.header and (unit := _UNIT.search(table.header[axis])):
        stated = _UNITS.get(folded(unit[1] or unit[2]))
    if given and stated and given != stated:
        raise table.file.error(f"the header says {stated}, but --units says {given}", table.first_line - 1)
    usual = None
    if table.place("seconds_elapsed") is not None:  # Sensor Logger: a watch reports g, a phone m/s2.
        usual = "g" if table.place("gravityX") is not None else "m/s2"
    if not (units := given or stated or usual):
        raise table.file.error("it does not say its units, so give --units g or --units m/s2")
    return units


def _problem(samples: Samples) -> str | None:
    found = [measures(hops) for _, hops in gridded(samples, 20)]
    if not found:
        return "it has no half second of samples without a gap"
    return gravity_problem(*np.median(np.vstack(found), axis=0).tolist())
