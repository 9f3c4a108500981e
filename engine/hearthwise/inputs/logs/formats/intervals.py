"""Tables with a start and an end in each row: labels, and the sensor logs of Ordóñez and Kasteren."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from hearthwise.inputs.files.table import Row, Table, find_table
from hearthwise.inputs.logs.formats.columns import is_json, json_rows
from hearthwise.inputs.logs.source import Description, Record, Source

START = ("start", "start_time", "begin", "date_begin", "begin_time", "from")
END = ("end", "end_time", "date_end", "stop", "until", "to")
LABEL_COLUMNS = (START, END, ("activity", "label", "name", "id"))
_SENSOR_COLUMNS = (START, END, ("sensor", "location", "name", "id"))

_LEGEND = re.compile(r"\s*\[?\s*(\d+)\s*[]:]\s*'(.+)'\s*")  # Kasteren: `[ 8]  'Fridge'` or `4: 'use toilet'`.
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_FOOTER = re.compile(r"Length: \d+")

Span = tuple[int, int, str]
"""A start, an end and a name."""


def interval_records(source: Source) -> Iterator[Record] | None:
    """Read intervals as on and off. Those of one sensor that overlap are joined."""
    table = find_table(source.file, _SENSOR_COLUMNS)
    return _interval_records(source, table) if table else None


def _interval_records(source: Source, table: Table) -> Iterator[Record]:
    by_sensor: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for line, (start, end, name) in _spans(source, _sensor_rows(source, table)):
        by_sensor[name].append((start, end, line))
    changes = []
    for name, intervals in by_sensor.items():
        joined: list[list[int]] = []
        for start, end, line in sorted(intervals):
            if joined and start <= joined[-1][1]:
                joined[-1][1] = max(end, joined[-1][1])
            else:
                joined.append([start, end, line])
        changes += [(line, start, name, "on") for start, _, line in joined]
        changes += [(line, end, name, "off") for _, end, line in joined]
    yield from sorted(changes, key=lambda record: (record[1], record[0]))


def _sensor_rows(source: Source, table: Table) -> Iterator[Row]:
    """Name each sensor in full. Ordóñez needs the place for that, since several rooms have a `Door`."""
    legend = _legend(table)
    place_at, type_at = table.place("place"), table.place("type")
    places = [table.place(column) or 0 for column in _SENSOR_COLUMNS]
    extra = [] if place_at is None or type_at is None else [place_at, type_at]
    for line, (start, end, short, *rest) in _select(source, table, places + extra):
        name = f"{rest[0]} {short}" if rest else legend.get(short, short)
        source.descriptions[name] = Description((short,), " ".join(rest[1:]))
        yield line, [start, end, name]


def table_labels(source: Source) -> Iterator[Span] | None:
    """Read labels from a table or from JSON Lines."""
    if is_json(source):
        rows = json_rows(source, LABEL_COLUMNS)
    elif table := find_table(source.file, LABEL_COLUMNS):
        legend = _legend(table)
        cells = _select(source, table, [table.place(column) or 0 for column in LABEL_COLUMNS])
        rows = ((line, [start, end, legend.get(name, name)]) for line, (start, end, name) in cells)
    else:
        return None
    return (span for _, span in _spans(source, rows))


def _legend(table: Table) -> dict[str, str]:
    matches = map(_LEGEND.fullmatch, table.file.head[: table.first_line - 1])
    return {match[1]: match[2] for match in matches if match}


def _select(source: Source, table: Table, places: list[int]) -> Iterator[Row]:
    for line, cells in table.rows():
        if len(cells) > max(places):
            yield line, [cells[place].strip() for place in places]
        elif not _FOOTER.fullmatch(cells[0]):
            source.skip(line, table.too_short(line, cells, places))


def _spans(source: Source, rows: Iterable[Row]) -> Iterator[tuple[int, Span]]:
    for line, (start, end, name) in rows:
        try:
            begins, ends = source.times.read_span(start, end)
            if ends < begins:
                raise ValueError(f"it ends ({end}) before it starts ({start})")
            if not name or _CONTROL.search(name):
                raise ValueError(
                    f"the name {name[:60]!r} has a control character" if name else "the name is empty"
                )
            yield line, (begins, ends, name)
        except ValueError as error:
            source.skip(line, error)
