"""Tables with a start and an end in each row: labels, and the sensor logs of Ordóñez and Kasteren."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from itertools import islice

from hearthwise.domain.time import DAY, HOUR, local
from hearthwise.inputs.files.table import Row, Table, find_table
from hearthwise.inputs.logs.formats.columns import is_json, json_tables
from hearthwise.inputs.logs.formats.further_columns import chosen_rows
from hearthwise.inputs.logs.formats.time_columns import SAMPLE, Cells, TimeColumns
from hearthwise.inputs.logs.gaps import STRAY
from hearthwise.inputs.logs.source import Description, Record, Source

START = ("start", "start_time", "begin", "date_begin", "begin_time", "from", "start_date")
END = ("end", "end_time", "date_end", "stop", "until", "to", "end_date")
LABEL_COLUMNS = (START, END, ("activity", "label", "name", "id"))
_SENSOR_COLUMNS = (START, END, ("sensor", "location", "name", "id"))

_LEGEND = re.compile(r"\s*\[?\s*(\d+)\s*[]:]\s*'(.+)'\s*")  # Kasteren: `[ 8]  'Fridge'` or `4: 'use toilet'`.
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_FOOTER = re.compile(r"Length: \d+")
_LONGEST_NIGHT = 20 * HOUR
"""An end that is earlier than its start is on the next day, unless that makes it longer than this."""

Span = tuple[int, int, str]
"""A start, an end and a name."""


def interval_records(source: Source) -> Iterator[Record] | None:
    """Read intervals as on and off. Those of one sensor that overlap are joined."""
    table = find_table(source.file, _SENSOR_COLUMNS)
    return _interval_records(source, table) if table else None


def _interval_records(source: Source, table: Table) -> Iterator[Record]:
    by_sensor: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for line, (start, end, name) in _sensor_spans(source, table):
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


def _sensor_spans(source: Source, table: Table) -> Iterator[tuple[int, Span]]:
    """Name each sensor in full. Ordóñez needs the place for that, since several rooms have a `Door`."""
    legend = _legend(table)
    place_at, type_at = table.place("place"), table.place("type")
    places = [table.place(column) or 0 for column in _SENSOR_COLUMNS]
    extra = [] if place_at is None or type_at is None else [place_at, type_at]
    for line, (start, end, short), cells in _table_spans(source, table, places + extra):
        rest = [cells[place].strip() for place in extra]
        name = f"{rest[0]} {short}" if rest else legend.get(short, short)
        source.descriptions[name] = Description((short,), " ".join(rest[1:]))
        yield line, (start, end, name)


def table_labels(source: Source) -> Iterator[Span] | None:
    """Read labels from a table or from JSON Lines."""
    if is_json(source):
        return (span for each in json_tables(source, LABEL_COLUMNS) for _, span, _ in _spans(source, *each))
    if table := find_table(source.file, LABEL_COLUMNS):
        legend = _legend(table)
        spans = _table_spans(source, table, [table.place(column) or 0 for column in LABEL_COLUMNS])
        return ((start, end, legend.get(name, name)) for _, (start, end, name), _ in spans)
    return None


def _legend(table: Table) -> dict[str, str]:
    matches = map(_LEGEND.fullmatch, table.file.head[: table.first_line - 1])
    return {match[1]: match[2] for match in matches if match}


def _table_spans(source: Source, table: Table, places: list[int]) -> Iterator[tuple[int, Span, Cells]]:
    def rows() -> Iterator[Row]:
        for line, cells in table.rows():
            if len(cells) > max(places):
                yield line, cells
            elif not _FOOTER.fullmatch(cells[0]):
                source.skip(line, table.too_short(line, cells, places))

    return _spans(source, table.header or (), places, [*islice(table.rows(), SAMPLE)], rows())


def _spans(
    source: Source, header: Cells, places: Sequence[int], sample: Sequence[Row], rows: Iterable[Row]
) -> Iterator[tuple[int, Span, Cells]]:
    """Read the rows whose start, end and name are at the first three `places`."""
    start_at, end_at, name_at = places[:3]
    columns = TimeColumns(source, header, [cells for _, cells in sample], places)
    whole_start, whole_end = columns.text(start_at, words=START), columns.text(end_at, words=END)
    for line, cells in chosen_rows(source, header, places, rows):
        try:
            start = whole_start(cells) if whole_start else cells[start_at].strip()
            end = whole_end(cells) if whole_end else cells[end_at].strip()
            begins, ends = source.times.read_span(start, end)
            if ends < begins and whole_end and columns.has_one_date:  # It went on past midnight.
                day = local(begins, source.times.zone).date() + timedelta(days=1)
                later = source.times.read_span(start, f"{day} {cells[end_at].strip()}")[1]
                ends = later if later - begins <= _LONGEST_NIGHT else ends
            if ends < begins:
                raise ValueError(f"it ends ({end}) before it starts ({start})")
            if ends - begins > STRAY:
                raise ValueError(f"it lasts {(ends - begins) // DAY:,} days; is the year right?")
            if not (name := cells[name_at].strip()) or _CONTROL.search(name):
                raise ValueError(
                    f"the name {name[:60]!r} has a control character" if name else "the name is empty"
                )
            yield line, (begins, ends, name), cells
        except IndexError:
            source.skip(line, "the row has too few cells")
        except ValueError as error:
            source.skip(line, error)
