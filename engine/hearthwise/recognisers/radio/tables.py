"""The tables that people measure: a survey of rooms, strengths at distances, and one turn on the spot."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import InputError
from hearthwise.domain.time import MINUTE, SECOND
from hearthwise.inputs.files.table import Row, Table, find_table, missing_header
from hearthwise.inputs.files.text import TextFile
from hearthwise.inputs.files.values import parse_number
from hearthwise.recognisers.radio.fingerprints import Visit
from hearthwise.recognisers.radio.ranging import compass
from hearthwise.recognisers.radio.reports import SignalReport, check_rssi

_SURVEY = ("seconds", "room", "receiver", "rssi")
_RAW_SWEEP = ("ax", "ay", "az", "mx", "my", "mz", "rssi")
_LARGEST = 1e12


def read_survey(path: Path) -> list[Visit]:
    """Read `seconds,room,receiver,rssi`. A visit ends with the room, or when time leaps or goes back."""
    table, rows = _open(path, _SURVEY)
    visits: list[tuple[str, list[SignalReport]]] = []
    for line, (seconds, room, receiver, rssi) in rows:
        try:
            if not room or not receiver:
                raise ValueError(f"the {'receiver' if room else 'room'} is missing")
            report = SignalReport(
                round(_number(seconds, table) * SECOND), receiver, check_rssi(_number(rssi, table))
            )
        except ValueError as error:
            raise table.file.error(str(error), line) from None
        if not visits or visits[-1][0] != room or not -SECOND < report.time - visits[-1][1][-1].time < MINUTE:
            visits.append((room, []))
        visits[-1][1].append(report)
    if not visits:
        raise table.file.error("it has no rows")
    return [Visit(room, sorted(reports)) for room, reports in visits]


def check_appendable(path: Path) -> None:
    """Raise `InputError` unless `append_visit` can add to the file without spoiling it."""
    if path.exists() and path.read_bytes().splitlines()[:1] not in ([], [",".join(_SURVEY).encode()]):
        cause = f"rows can only be added to a UTF-8 survey with the header {','.join(_SURVEY)}"
        raise InputError(cause, file=path, line=1)


def append_visit(path: Path, visit: Visit) -> None:
    """Add to a survey, making it if need be."""
    before = path.read_bytes() if path.exists() else b""
    with path.open("a", encoding="utf-8", newline="") as file:
        file.write(f"{','.join(_SURVEY)}\n" if not before else "" if before.endswith(b"\n") else "\n")
        rows = ((f"{each.time / SECOND:.3f}", visit.room, each.receiver, each.rssi) for each in visit.reports)
        csv.writer(file, lineterminator="\n").writerows(rows)


def read_distances(path: Path) -> tuple[Floats, Floats]:
    """Read `distance,rssi`, in metres and dBm."""
    distances, strengths = _numbers(path, ("distance", "rssi")).T
    return distances, strengths


def read_sweep(path: Path) -> tuple[Floats, Floats]:
    """Read `heading,rssi`, or a phone's accelerometer and magnetometer in place of the heading."""
    if find_table(TextFile(path), _RAW_SWEEP):
        rows = _numbers(path, _RAW_SWEEP)
        return compass(rows[:, :3], rows[:, 3:6]), rows[:, 6]
    headings, strengths = _numbers(path, ("heading", "rssi")).T
    return headings, strengths


def _open(path: Path, columns: Sequence[str]) -> tuple[Table, Iterator[Row]]:
    file = TextFile(path)
    if (table := find_table(file, columns)) is None:
        raise missing_header(file, columns)
    return table, table.select([table.place(column) or 0 for column in columns])


def _numbers(path: Path, columns: Sequence[str]) -> Floats:
    """Read columns of numbers, the last of which is a strength."""
    table, rows = _open(path, columns)
    found = []
    for line, cells in rows:
        try:
            found.append(row := [_number(cell, table) for cell in cells])
            check_rssi(row[-1])
            if columns[0] == "distance" and not 0.001 <= row[0] <= 10_000:
                raise ValueError(f"{cells[0]} is not a distance in metres, above zero")
        except ValueError as error:
            raise table.file.error(str(error), line) from None
    return np.array(found).reshape(-1, len(columns))


def _number(text: str, table: Table) -> float:
    if abs(number := parse_number(text, decimal_comma=table.decimal_comma)) > _LARGEST:
        raise ValueError(f"{text[:40]} is too large")
    return number
