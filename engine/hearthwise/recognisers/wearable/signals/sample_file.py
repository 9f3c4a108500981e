"""Reads a file of samples: bare columns, a table with a header, or an export of phyphox or Sensor Logger."""

from __future__ import annotations

import logging
import re
from datetime import UTC, tzinfo
from pathlib import Path
from typing import Literal

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import located
from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.table import Table, open_table
from hearthwise.inputs.files.times import TimeReader
from hearthwise.recognisers.wearable.postures.features import length
from hearthwise.recognisers.wearable.signals.devices import check_one_device
from hearthwise.recognisers.wearable.signals.mixer import mixed
from hearthwise.recognisers.wearable.signals.samples import (
    ACCELEROMETER,
    FASTEST,
    LARGEST_G,
    LONGEST_BRIDGE,
    SLOWEST,
    UNITS,
    Samples,
    gridded,
    is_accelerometer,
)
from hearthwise.recognisers.wearable.signals.wear import NO_GRAVITY, gravity_problem, measure, units_of

_TIMES = ("secondselapsed", "time", "timestamp", "t", "seconds", "elapsed", "datetime", "epoch")
# How a header may name an axis, folded and without its unit; the first that fits all three axes wins.
_AXES = (
    *("totalacceleration{}", "acceleration{}", "accelerometer{}", "accel{}", "acc{}", "a{}"),
    *("{}acceleration", "{}accel", "{}acc", "{}axis", "gf{}", "{}", "linearacceleration{}"),
)
_UNIT = re.compile(r"\s*[(\[](.*)[)\]]\s*$|[_ ](g|s|ms|us|ns)$", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"\d{1,2}:\d\d:\d\d([.,]\d+)?")
_MOVES = 0.3  # g; no axis of a real device stays as it is while another changes this much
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
            values /= UNITS[_units(table, places[0], units, values)] if is_accelerometer(sensor) else 1
            times = _clock(table, _time_column(names), rate, zone, len(values)) if times is None else times
            check_one_device(
                table, np.where(np.isfinite(values).all(axis=1), times, np.nan), [*places.values()]
            )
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
    if time is not None and (times := _times(table, time, zone, rate)) is not None:
        return times
    if rate is None:
        lack = "it has no column of times" if time is None else "its times are row numbers"
        raise table.file.error(f"{lack}, so give its --rate")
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
    check_one_device(table, np.where(whole, times, np.nan), axes if time is None else [time, *axes])
    values /= UNITS[_units(table, axes[0], units, values[whole])]
    samples = Samples.joined(Samples(times, values)[whole])
    if lost := len(values) - len(samples):
        _log.warning(
            located(
                f"{lost} row(s) with an empty cell or a repeated time were left out", table.file.name, None
            )
        )
    found = _check_rate(table, samples, slowest)
    if (spans := np.ptp(samples.values, axis=0)).min() == 0 and spans.max() > _MOVES:
        cause = f"its {'xyz'[spans.argmin()]} never changes; check that the right columns are read"
        _log.warning(located(cause, table.file.name, None))
    if time is not None and rate is not None and not 0.8 < found / rate < 1.25:
        _log.warning(
            located(f"its times give {found:.3g} Hz, so --rate {rate:g} is ignored", table.file.name, None)
        )
    return samples


def _columns(table: Table) -> tuple[int | None, list[int], list[int] | None]:
    """Return the places of the time, of the axes, and of gravity if that has to be added to them."""
    if table.header is None:
        line, cells = next(table.rows())
        width = sum(bool(cell.strip()) for cell in cells)
        if len(cells) < 3:
            raise table.file.error(f"expected three numbers x, y and z, but found {width}", line)
        time, first = None, 0
        while first < width - 3 and (kind := _leading(table, first)):
            time, first = first if kind == "time" else time, first + 1
        return time, [first, first + 1, first + 2], None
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


def _leading(table: Table, place: int) -> Literal["time", "id"] | None:
    """Say what a column without a header is, unless it may be an axis.

    No axis keeps rising, or stays at a whole number while the three columns after it feel gravity.
    """
    first = _first_cell(table, place)
    if _is_date(first):
        return "time"
    if first[:1].isalpha() and first.lower() != "nan":
        return "id"
    column = table.numbers([place])[:, 0]
    steps = np.diff(column := column[np.isfinite(column)])
    if len(steps) and ((steps > 0).mean() > 0.9 or (steps.min() >= 0 and 0.01 < (steps > 0).mean() < 0.7)):
        return "time"
    if not len(steps) or (column % 1).any() or (steps == 0).mean() < 0.99:
        return None
    if len(next(table.rows())[1]) > place + 4 and _leading(table, place + 1):
        return "id"
    size = float(np.nanmedian(length(table.numbers(range(place + 1, place + 4)))))
    return "id" if any(0.6 < size / unit < 1.6 for unit in UNITS.values()) else None


def _first_cell(table: Table, place: int) -> str:
    return next(table.select([place]))[1][0]


def _is_date(cell: str) -> bool:
    return ":" in cell


def _times(table: Table, place: int, zone: tzinfo, rate: float | None) -> Floats | None:
    """Read times as seconds, unless they are row numbers.

    Their unit shows in their spacing, as rates differ less than units do.
    """
    if _is_date(_first_cell(table, place)):
        return _spread(_dates(table, place, zone), rate)
    times = table.numbers([place])[:, 0]
    steps = np.diff(np.unique(times[np.isfinite(times)]))
    usual = float(np.median(steps)) if len(steps) else 0.0
    if len(steps) > 1 and len(steps) + 1 == len(times) and (steps == 1).all():
        return None
    apart = usual * (len(steps) + 1) / len(times)  # from one row to the next, where rows share a time
    return _spread(times / next((unit for unit in (1e9, 1e6, 1e3) if apart / unit > 1.01e-3), 1.0), rate)


def _dates(table: Table, place: int, zone: tzinfo) -> Floats:
    """Read dates, or times of day. Those count from the first row, and may pass midnight."""
    undated = _TIME_OF_DAY.fullmatch(_first_cell(table, place).strip())
    reader, day, instants = TimeReader(UTC if undated else zone), "2000-01-01 " if undated else "", []
    for line, (cell,) in table.select([place]):
        try:
            instants.append(reader.read(day + cell.strip()) / 1000)
        except ValueError as error:
            raise table.file.error(str(error).replace(day, ""), line) from None
    return np.unwrap(np.array(instants) - instants[0], period=24 * 3600) if undated else np.array(instants)


def _spread(times: Floats, rate: float | None) -> Floats:
    """Space out the rows that share a coarse time, such as a whole second, over the tick of that clock."""
    starts = np.flatnonzero(np.diff(times, prepend=np.nan) != 0)
    counts = np.diff(starts, append=len(times))
    if not 2 <= len(starts) <= 0.7 * len(times):
        return times
    if not (tick := np.sort(np.diff(times[starts]))[(len(starts) - 2) // 2]) > 0:
        return times
    if tick > LONGEST_BRIDGE and rate:  # Minutes are too coarse to show a gap.
        return np.asarray(times[0] + np.arange(len(times)) / rate)
    # The first and the last tick are not full: their rows lie at its end, and at its start.
    slots = counts.astype(float)
    slots[[0, -1]] = np.maximum(slots[[0, -1]], np.median(counts[1:-1]) if len(counts) > 2 else counts.max())
    places = np.arange(len(times)) - np.repeat(starts, counts).astype(float)
    places[: counts[0]] += slots[0] - counts[0]
    return np.asarray(times + tick * places / np.repeat(slots, counts))


def _units(table: Table, axis: int, given: str | None, values: Floats) -> str:
    stated = None
    if table.header and (unit := _UNIT.search(table.header[axis])):
        stated = _UNITS.get(folded(unit[1] or unit[2]))
    if given and stated and given != stated:
        raise table.file.error(f"the header says {stated}, but --units says {given}", table.first_line - 1)
    usual = None
    if table.place("seconds_elapsed") is not None:  # Sensor Logger: a phone reports m/s2, a watch either.
        usual = "m/s2" if table.place("gravityX") is None else units_of(values)
    if not (units := given or stated or usual):
        raise table.file.error("it does not say its units, so give --units g or --units m/s2")
    return units


def _problem(samples: Samples) -> str | None:
    found = [measure(hop.tolist()) for _, hops in gridded(samples, 20) for hop in hops]
    if not found:
        return "it has no half second of samples without a gap"
    return gravity_problem(*np.median([(each.steady, each.total) for each in found], axis=0).tolist())
