"""Rows without a header, as CASAS writes them: a time, a sensor, a value, and perhaps a label's mark."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.table import SPACES, Table, split
from hearthwise.inputs.files.text import HEAD_LINES
from hearthwise.inputs.files.values import is_value
from hearthwise.inputs.logs import attributes
from hearthwise.inputs.logs.formats.intervals import Span
from hearthwise.inputs.logs.source import Record, Source

_TIME = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ]\d\d?:\d\d.*|\d{10,19}(?:[.,]\d+)?")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d:\d\d\S*")
_MARK = re.compile(r"""([^\s="']+)(?:\s+|=["']?)(begin|end)\b""", re.IGNORECASE)


def casas_records(source: Source) -> Iterator[Record] | None:
    """Read the sensors' values, and pass over the marks."""
    if (table := _find(source)) is None:
        return None
    _check_columns(source, table)
    return ((line, time, name, value) for line, time, (name, value, *_) in _rows(source, table))


def _check_columns(source: Source, table: Table) -> None:
    """Refuse rows that name an attribute too. With no header to go by, `motion` would be read as on."""
    named: dict[str, set[str]] = defaultdict(set)
    for line, written in islice(table.rows(), HEAD_LINES):
        _, *cells = _time_first(written)
        if len(cells) > 2:
            named[cells[0]] |= {*map(folded, cells[2:])} & {*attributes.KNOWN, *attributes.MAIN}
            if len(named[cells[0]]) > 1 or (folded(cells[1]) in attributes.KNOWN and is_value(cells[2])):
                raise source.file.error(
                    "the rows name an attribute beside the sensor, and no header says which column is which; "
                    "give the file one, such as time,sensor,attribute,value",
                    line,
                )


def casas_labels(source: Source) -> Iterator[Span] | None:
    """Pair the marks `Cook begin` and `Cook end`. Activities may overlap."""
    table = _find(source)
    if table is None or not any(_MARK.search(line) for _, line in source.file.lines()):
        return None
    return _labels(source, table)


def _labels(source: Source, table: Table) -> Iterator[Span]:
    begun: dict[str, tuple[int, int]] = {}
    for line, time, cells in _rows(source, table):
        for name, mark in _MARK.findall(" ".join(cells[2:])):
            earlier = begun.pop(name, None)
            if mark.lower() == "begin":
                begun[name] = line, time
                if earlier:
                    source.skip(earlier[0], f"{name} begins here and has no end")
            elif earlier and earlier[1] <= time:
                yield earlier[1], time, name
            else:
                source.skip(line, f"{name} ends here and has not begun")
    for name, (line, _) in begun.items():
        source.skip(line, f"{name} begins here and has no end")


def _find(source: Source) -> Table | None:
    lines = [line for line in source.file.head if line.strip()]
    for delimiter in (";", ",", "\t", SPACES):
        rows = [_time_first(split(line, delimiter)) for line in lines]
        fitting = [
            cells
            for cells in rows
            if len(cells) >= 3 and _TIME.fullmatch(cells[0]) and cells[1][:1].isalpha()
        ]
        if len(fitting) > len(lines) / 2:
            source.decimal_comma = delimiter != ","
            # CASAS mixes tabs and spaces within a file.
            spaced = delimiter == "\t" and not any(" " in cell for cells in fitting for cell in cells[1:3])
            return Table(source.file, SPACES if spaced else delimiter, None, 1)
    return None


def _rows(source: Source, table: Table) -> Iterator[tuple[int, int, list[str]]]:
    for line, written in table.rows():
        time, *cells = _time_first(written)
        try:
            if len(cells) < 2:
                raise ValueError("expected a time, a sensor and a value")
            if table.delimiter == "," and len(cells) > 2 and cells[2].isdigit():
                raise ValueError("the row has too many cells; put a number with a decimal comma in quotes")
            yield line, source.times.read(time), cells
        except ValueError as error:
            source.skip(line, error)


def _time_first(cells: list[str]) -> list[str]:
    """Trim the cells, and join a date and a time of day that have one each."""
    cells = [cell.strip() for cell in cells]
    if len(cells) > 1 and _TIME_OF_DAY.fullmatch(cells[1]):
        return [f"{cells[0]} {cells[1]}", *cells[2:]]
    return cells
