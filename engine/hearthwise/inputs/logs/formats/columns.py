"""Named columns, in a table or in JSON Lines: Hearthwise's own, Home Assistant's history and UCAmI."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, groupby, islice

from hearthwise.inputs.files.table import Row, Table, find_table
from hearthwise.inputs.files.values import parse_json, scalar_text
from hearthwise.inputs.logs.formats.time_columns import SAMPLE, Cells, TimeColumns
from hearthwise.inputs.logs.source import Record, Source

TIME = ("time", "timestamp", "last_changed", "date_time", "last_updated", "ts", "date", "day")
SENSOR = ("sensor", "sensor_id", "entity_id", "entity", "object", "device", "name", "id")
VALUE = ("value", "state", "status", "new_state", "new_status", "new_value", "val", "reading", "message")
LOG_COLUMNS = (TIME, SENSOR, VALUE)
MAX_OBJECT = 1_000_000

_DOCUMENT = re.compile(r'[\s\[]*{\s*"')
_JSON_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"?|[{}]|[^"{}]+')


def table_records(source: Source) -> Iterator[Record] | None:
    """Read a table with a time, a sensor and a value in each row."""
    table = find_table(source.file, LOG_COLUMNS)
    return _table_records(source, table) if table else None


def _table_records(source: Source, table: Table) -> Iterator[Record]:
    """This is the path that long logs take, so it does as little as it can per row."""
    source.decimal_comma = table.decimal_comma
    places = time_at, sensor_at, value_at = [table.place(column) or 0 for column in LOG_COLUMNS]
    source.values = lambda: (cells[value_at] for _, cells in table.rows() if len(cells) > value_at)
    whole_time = _whole_time(source, table.header or (), [*islice(table.rows(), SAMPLE)], places)
    width = len(table.header or ())
    read_time = source.times.read
    for line, cells in table.rows():
        try:
            time = whole_time(cells) if whole_time else cells[time_at]
            if len(cells) > width and cells[value_at + 1].strip().isdigit():
                raise ValueError("the row has too many cells; put a number with a decimal comma in quotes")
            yield line, read_time(time), cells[sensor_at], cells[value_at]
        except IndexError:
            source.skip(line, table.too_short(line, cells, [*places, len(cells)]))
        except ValueError as error:
            source.skip(line, error)


def _whole_time(
    source: Source, header: Cells, sample: Sequence[Row], places: Sequence[int]
) -> Callable[[Cells], str] | None:
    """Find how a row's time is put together. Dates alone cannot order a sensor's readings within a day."""
    time_at, sensor_at, _ = places
    rows = [cells for _, cells in sample if len(cells) > max(places)]
    columns = TimeColumns(source, header, rows, places)
    whole = columns.text(time_at)
    if not whole and columns.is_date(time_at) and not any(":" in cells[time_at] for cells in rows):
        cause = f"the times under {header[time_at][:60]!r} have no time of day"
        if len({(cells[time_at], cells[sensor_at]) for cells in rows}) < len(rows):
            raise source.file.error(f"{cause}; write them like 2026-03-02T07:15:04", sample[0][0])
        source.report.note(f"{source.file.name}: {cause}, so each reading is placed at midnight")
    return whole


def json_records(source: Source) -> Iterator[Record] | None:
    """Read JSON Lines with a time, a sensor and a value in each."""
    return _json_records(source) if is_json(source) else None


def _json_records(source: Source) -> Iterator[Record]:
    layouts: dict[Cells, Callable[[Cells], str] | None] = {}
    for header, places, sample, rows in json_tables(source, LOG_COLUMNS):
        time_at, sensor_at, value_at = places
        if header not in layouts:
            layouts = {} if len(layouts) > SAMPLE else layouts
            layouts[header] = _whole_time(source, header, sample, places)
        whole_time = layouts[header]
        for line, cells in rows:
            try:
                time = whole_time(cells) if whole_time else cells[time_at]
                yield line, source.times.read(time), cells[sensor_at], cells[value_at]
            except ValueError as error:
                source.skip(line, error)


def is_json(source: Source) -> bool:
    """Say whether the file is JSON Lines, or JSON objects laid out in any other way."""
    return _is_json_lines(source) or bool(_DOCUMENT.match("".join(source.file.head[:5])))


def json_objects(source: Source) -> Iterator[tuple[int, dict[str, object]]]:
    """Yield each object after its line, be they one per line, in a list, or indented over many lines."""
    for line, text in source.file.lines() if _is_json_lines(source) else _outer_objects(source):
        if _has_content(text):
            try:
                fields = parse_json(text.strip().removesuffix(","))
                if not isinstance(fields, dict):
                    raise ValueError("expected a JSON object")
                yield line, fields
            except ValueError as error:
                source.skip(line, error)


def _is_json_lines(source: Source) -> bool:
    lines = [line.strip() for line in source.file.head if _has_content(line)]
    return sum(line[0] == "{" and line != "{" for line in lines) > len(lines) / 2


def _outer_objects(source: Source) -> Iterator[tuple[int, str]]:
    """Yield the line and the text of each object that is not inside another."""
    depth = first = size = 0
    parts: list[str] = []
    for line, text in source.file.lines():
        for token in _JSON_TOKEN.findall(text):
            if depth == 0 and token != "{":
                if token.strip("[], \t"):
                    source.skip(line, "expected a JSON object")
                continue
            if depth == 0:
                first, size = line, 0
            depth += (token == "{") - (token == "}")
            parts.append(token)
            if (size := size + len(token)) > MAX_OBJECT:
                raise source.file.error(
                    f"the object is longer than the limit of {MAX_OBJECT:,} characters", first
                )
            if depth == 0:
                yield first, "".join(parts)
                parts = []
    if parts:
        yield first, "".join(parts)


def json_tables(
    source: Source, columns: Sequence[Sequence[str]]
) -> Iterator[tuple[Cells, list[int], list[Row], Iterator[Row]]]:
    """Yield each run of objects with the same keys as a table.

    That is its header, the places of `columns`, its first rows, and all its rows.
    """

    @lru_cache(maxsize=SAMPLE)
    def find(header: tuple[str, ...]) -> list[int | None]:
        return [*map(Table(source.file, ",", header, 1).place, columns)]

    for header, objects in groupby(json_objects(source), key=lambda each: tuple(each[1])):
        places = [place for place in find(header) if place is not None]
        if len(places) < len(columns):
            missing = columns[find(header).index(None)][0]
            for line, _ in objects:
                source.skip(line, f'the object has no "{missing}"')
            continue
        rows = _json_rows(source, objects, places)
        sample = [*islice(rows, SAMPLE)]
        yield header, places, sample, chain(sample, rows)


def _json_rows(
    source: Source, objects: Iterator[tuple[int, dict[str, object]]], places: Sequence[int]
) -> Iterator[Row]:
    for line, fields in objects:
        try:
            values = enumerate(fields.values())
            yield line, [(scalar_text(each) if at in places else str(each)).strip() for at, each in values]
        except ValueError as error:
            source.skip(line, error)


def _has_content(line: str) -> bool:
    text = line.strip()
    return text not in ("", "[", "]") and not text.startswith(("#", "//", "```"))
