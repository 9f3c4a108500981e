"""Named columns, in a table or in JSON Lines: Hearthwise's own, Home Assistant's history and UCAmI."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, groupby, islice

from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.table import Row, Table, find_table, too_short
from hearthwise.inputs.files.values import parse_json, scalar_text
from hearthwise.inputs.logs.formats.further_columns import Block, Streams
from hearthwise.inputs.logs.formats.time_columns import SAMPLE, Cells, TimeColumns
from hearthwise.inputs.logs.source import Record, Source

TIME = ("time", "timestamp", "last_changed", "date_time", "last_updated", "ts", "date", "day", "event_time")
SENSOR = (
    *("sensor", "sensor_id", "entity_id", "entity", "object", "device", "name", "id"),
    *("sensor_name", "device_name", "display_name", "series", "device_id", "item", "metric", "measurement"),
)
VALUE = (
    *("value", "state", "status", "new_state", "new_status", "new_value", "val", "reading", "message"),
    *("event_value", "sensor_value"),
)
LOG_COLUMNS = (TIME, SENSOR, VALUE)
MAX_OBJECT = 1_000_000

_DOCUMENT = re.compile(r'[\s\[\],]*{\s*"')
_LISTS = re.compile(r"\s*\[\s*\[[\s\[\],]*{")
_JSON_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"?|[{}]|[^"{}]+')


def table_records(source: Source) -> Iterator[Record] | None:
    """Read a table with a time, a sensor and a value in each row."""
    if (table := find_table(source.file, LOG_COLUMNS)) is None:
        return None
    header = table.header or ()
    places = _, sensor_at, value_at = [table.place(column) or 0 for column in LOG_COLUMNS]
    source.decimal_comma = table.decimal_comma
    source.values = lambda: (cells[value_at] for _, cells in table.rows() if len(cells) > value_at)

    def rows() -> Iterator[Row]:
        if folded(header[sensor_at]) != "series":
            return table.rows()
        # Grafana writes a null for each interval in which nothing was reported.
        return (row for row in table.rows() if row[1][value_at : value_at + 1] not in (["null"], [""]))

    return block_records(source, lambda _: [Block(header, places, [*islice(rows(), SAMPLE)], rows())])


def json_records(source: Source) -> Iterator[Record] | None:
    """Read JSON Lines with a time, a sensor and a value in each."""
    return block_records(source, lambda each: json_tables(each, LOG_COLUMNS)) if is_json(source) else None


def block_records(source: Source, blocks: Callable[[Source], Iterable[Block]]) -> Iterator[Record]:
    """Read the rows that `blocks` finds. Long logs take this path, so it does as little as it can per row."""
    streams, read_time = Streams(source, blocks), source.times.read
    layouts: dict[tuple[str, ...], tuple[Callable[[Cells], str] | None, set[int]]] = {}
    for block in blocks(source):
        time_at, sensor_at, value_at = block.places
        width = len(header := tuple(block.header))
        if header not in layouts:
            layouts = {} if len(layouts) > SAMPLE else layouts
            layouts[header] = _whole_time(source, block)
        whole_time, taken = layouts[header]
        for line, cells in streams.rows(block, taken):
            try:
                time = whole_time(cells) if whole_time else cells[time_at]
                if len(cells) > width and cells[value_at + 1].strip().isdigit():
                    raise ValueError(
                        "the row has too many cells; put a number with a decimal comma in quotes"
                    )
                yield line, read_time(time), cells[sensor_at], cells[value_at]
            except IndexError:
                source.skip(line, too_short(cells, max(*block.places, len(cells)) + 1))
            except ValueError as error:
                source.skip(line, error)


def _whole_time(source: Source, block: Block) -> tuple[Callable[[Cells], str] | None, set[int]]:
    """Find how a row's time is put together, and which columns that leaves no longer free.

    Dates alone cannot order a sensor's readings within a day.
    """
    header, places, sample, _ = block
    time_at, sensor_at, _ = places
    rows = [cells for _, cells in sample if len(cells) > max(places)]
    columns = TimeColumns(source, header, rows, places)
    whole = columns.text(time_at)
    if not whole and columns.is_date(time_at) and not any(":" in cells[time_at] for cells in rows):
        cause = f"the times under {header[time_at][:60]!r} have no time of day"
        if len({(cells[time_at], cells[sensor_at]) for cells in rows}) < len(rows):
            raise source.file.error(f"{cause}; write them like 2026-03-02T07:15:04", sample[0][0])
        source.report.note(f"{source.file.name}: {cause}, so each reading is placed at midnight")
    return whole, {*places, *columns.used}


def is_json(source: Source) -> bool:
    """Say whether the file is JSON Lines, or JSON objects laid out in any other way."""
    return _is_json_lines(source) or bool(_DOCUMENT.match("".join(source.file.head[:5])))


def json_objects(source: Source) -> Iterator[tuple[int, dict[str, object]]]:
    """Yield each object after its line, be they one per line, in a list, or indented over many lines."""
    entity: dict[str, object] = {}
    is_nested = _is_nested(source)
    for line, text in source.file.lines() if _is_json_lines(source) else _outer_objects(source):
        if text == "]":
            entity = {}
        elif _has_content(text):
            try:
                fields = parse_json(text.strip().removesuffix(","))
                if not isinstance(fields, dict):
                    raise ValueError("expected a JSON object")
                # Home Assistant's minimal history has a list for each entity, and names it only at first.
                if is_nested and "entity_id" in fields:
                    entity = {"entity_id": fields["entity_id"]}
                yield line, entity | fields if entity else fields
            except ValueError as error:
                source.skip(line, error)


def _is_nested(source: Source) -> bool:
    return bool(_LISTS.match("".join(source.file.head[:5])))


def _is_json_lines(source: Source) -> bool:
    if _is_nested(source):
        return False
    lines = [line.strip() for line in source.file.head if _has_content(line)]
    return sum(line[0] == "{" and line != "{" for line in lines) > len(lines) / 2


def _outer_objects(source: Source) -> Iterator[tuple[int, str]]:
    """Yield the line and the text of each object that is not inside another, and `]` after each list."""
    depth = first = size = 0
    parts: list[str] = []
    for line, text in source.file.lines():
        for token in _JSON_TOKEN.findall(text):
            if depth == 0 and token != "{":
                if token.strip("[], \t"):
                    source.skip(line, "expected a JSON object")
                if "]" in token:
                    yield line, "]"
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


def json_tables(source: Source, columns: Sequence[Sequence[str]]) -> Iterator[Block]:
    """Yield each run of objects with the same keys as a table, with the places of `columns`."""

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
        yield Block(header, places, sample, chain(sample, rows))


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
