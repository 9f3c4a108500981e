"""Named columns, in a table or in JSON Lines: Hearthwise's own, Home Assistant's history and UCAmI."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.table import Row, Table, find_table
from hearthwise.inputs.files.values import parse_json, scalar_text
from hearthwise.inputs.logs.source import Record, Source

TIME = ("time", "timestamp", "last_changed", "date_time", "last_updated", "ts", "date")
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
    date_at = table.place("date") if table.place("time") == time_at else None
    width = len(table.header or ())
    read_time = source.times.read
    for line, cells in table.rows():
        try:
            time = cells[time_at] if date_at is None else f"{cells[date_at]} {cells[time_at]}"
            if len(cells) > width and cells[value_at + 1].strip().isdigit():
                raise ValueError("the row has too many cells; put a number with a decimal comma in quotes")
            yield line, read_time(time), cells[sensor_at], cells[value_at]
        except IndexError:
            source.skip(line, table.too_short(line, cells, places))
        except ValueError as error:
            source.skip(line, error)


def json_records(source: Source) -> Iterator[Record] | None:
    """Read JSON Lines with a time, a sensor and a value in each."""
    return _json_records(source) if is_json(source) else None


def _json_records(source: Source) -> Iterator[Record]:
    for line, (time, sensor, value) in json_rows(source, LOG_COLUMNS):
        try:
            yield line, source.times.read(time), sensor, value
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


def json_rows(source: Source, columns: Sequence[Sequence[str]]) -> Iterator[Row]:
    """Yield the fields of `columns` of each line, as a table's cells."""
    layout: tuple[str, ...] | None = None
    keys: list[str] = []
    for line, fields in json_objects(source):
        try:
            if tuple(fields) != layout:
                keys, layout = [_key(fields, names) for names in columns], tuple(fields)
            yield line, [scalar_text(fields[key]).strip() for key in keys]
        except ValueError as error:
            source.skip(line, error)


def _key(fields: dict[str, object], names: Sequence[str]) -> str:
    keys = {folded(key): key for key in fields}
    for name in map(folded, names):
        if name in keys:
            return keys[name]
    raise ValueError(f'the object has no "{names[0]}"')


def _has_content(line: str) -> bool:
    text = line.strip()
    return text not in ("", "[", "]") and not text.startswith(("#", "//", "```"))
