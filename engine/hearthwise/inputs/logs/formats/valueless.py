"""Tables with no column of values: a column for each sensor, or a row for each moment that one fired."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from statistics import median_low

from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.table import Row, Table, find_tables
from hearthwise.inputs.files.times import AmbiguousDateError, TimeReader
from hearthwise.inputs.files.values import is_state, is_value
from hearthwise.inputs.logs.formats.columns import SENSOR, TIME, VALUE, block_records
from hearthwise.inputs.logs.formats.further_columns import HOME, REMARK, STREAM, Block
from hearthwise.inputs.logs.formats.time_columns import SAMPLE, TIME_OF_DAY, Cells, TimeColumns
from hearthwise.inputs.logs.ordering import in_time_order
from hearthwise.inputs.logs.source import Record, Source

_PLACE = (*SENSOR, "location_name", "location", "room", "room_name", "area", "place", "zone")
_NO_READING = ("", "null", "none", "undefined", "nan", "na", "n/a", "#n/a", "-")
"""What joining series on their times leaves where one has nothing to say."""

_Readings = Callable[[Source, int, Cells], list[tuple[str, str]]]
"""Gives the names and values in a row."""


def valueless_records(source: Source) -> Iterator[Record] | None:
    """Read either layout, by rewriting it as rows of a time, a sensor, a value and any further columns."""
    for table in find_tables(source.file, [TIME]):
        layout = _Layout(source, table)
        if layout.is_table and table.place(VALUE) is None:
            return layout.pulses() or layout.series()
    return None


class _Layout:
    def __init__(self, source: Source, table: Table) -> None:
        self._source, self._table = source, table
        self._header = table.header or ()
        self._time_at = table.place(TIME) or 0
        self._sample = [cells for _, cells in islice(table.rows(), SAMPLE)]
        self._whole_time: Callable[[Cells], str] | None = None
        times = [_is_time(source, each) for each in self._cells(self._time_at)]
        # A title may begin with "Date" too, but then goes on with one.
        self.is_table = (
            sum(times) * 2 > len(self._sample)
            and len(self._header) >= median_low(map(_width, self._sample))
            and not any(_is_time(source, each) for each in self._header)
        )

    def pulses(self) -> Iterator[Record] | None:
        """Read rows that name a sensor and say no more. Any column that could be its value rules that out."""
        sensor_at, free = self._table.place(_PLACE), self._free()
        if sensor_at is None or all(map(is_state, self._cells(sensor_at))):
            return None
        further = [at for at in free if at != sensor_at]
        if not all(self._is_label(at) or self._is_aside(at) for at in further):
            return None
        self._source.is_pulses = True
        return self._records(lambda _source, _line, cells: [(cells[sensor_at], "on")], further, sensor_at)

    def series(self) -> Iterator[Record] | None:
        """Read a column for each sensor. In a table that is filled in, only changes are readings."""
        further = [at for at in self._free() if self._is_label(at)]
        series = {at: self._header[at] for at in self._free() if at not in further and self._header[at]}
        # With a column of sensors, it is a table whose column of values has some other name.
        sensor_at = self._table.place(SENSOR)
        if (
            not series
            or self._holds_names(min(series))
            or not (sensor_at is None or self._is_aside(sensor_at))
        ):
            return None
        name, count = Counter(series.values()).most_common(1)[0]
        if count > 1:
            cause = f"{count} columns are headed {name[:60]!r}; give each sensor's column a name of its own"
            raise self._source.file.error(cause, self._table.first_line - 1)

        def readings(source: Source, line: int, cells: Cells) -> list[tuple[str, str]]:
            if _width(cells) > len(self._header):
                source.skip(line, "the row has too many cells; put a number with a decimal comma in quotes")
                return []
            filled = (at for at in series if at < len(cells) and cells[at].strip().lower() not in _NO_READING)
            return [(series[at], cells[at]) for at in filled]

        records = self._records(readings, further, self._time_at)
        rows = (readings(self._source.silent(), *row) for row in self._table.rows())
        sizes = [len(each) for each in islice(rows, 20 * SAMPLE)]
        is_filled_in = len(series) > 1 and median_low(sizes) > len(series) / 2
        return _changes(records) if is_filled_in else records

    def _records(self, readings: _Readings, further: Sequence[int], needed: int) -> Iterator[Record]:
        table, time_at, whole_time = self._table, self._time_at, self._whole_time

        def rows(source: Source) -> Iterator[Row]:
            for line, cells in table.rows():
                try:
                    time = whole_time(cells) if whole_time else cells[time_at]
                    rest = [cells[at] if at < len(cells) else "" for at in further]
                    yield from ((line, [time, *each, *rest]) for each in readings(source, line, cells))
                except IndexError:
                    source.skip(line, table.too_short(line, cells, [time_at, needed, len(cells)]))
                except ValueError as error:
                    source.skip(line, error)

        def blocks(source: Source) -> list[Block]:
            header = [self._header[time_at], "sensor", "value", *(self._header[at] for at in further)]
            return [Block(header, (0, 1, 2), [*islice(rows(source.silent()), SAMPLE)], rows(source))]

        self._source.decimal_comma = table.decimal_comma
        self._source.values = lambda: (cells[2] for _, cells in rows(self._source.silent()))
        return block_records(self._source, blocks)

    def _free(self) -> list[int]:
        """Return the places of the columns that are no part of the time."""
        columns = TimeColumns(self._source, self._header, self._sample, [self._time_at])
        self._whole_time = columns.text(self._time_at)
        return [at for at in range(len(self._header)) if at != self._time_at and at not in columns.used]

    def _cells(self, at: int) -> list[str]:
        return [text for cells in self._sample if at < len(cells) and (text := cells[at].strip())]

    def _holds_names(self, at: int) -> bool:
        names = [each for each in self._cells(at) if not is_value(each) and each.lower() not in _NO_READING]
        return len(names) * 2 > len(self._sample)

    def _is_label(self, at: int) -> bool:
        """Say whether a column tells homes or streams apart. A sensor too may be called `home` or `room`."""
        heading = folded(self._header[at])
        if HOME.fullmatch(heading) or heading in {folded(each) for each, _ in self._source.options.where}:
            return not any(each[0].isalpha() and is_value(each) for each in self._cells(at))
        return bool(STREAM.fullmatch(heading)) and self._holds_names(at)

    def _is_aside(self, at: int) -> bool:
        cells, heading = self._cells(at), folded(self._header[at])
        is_counter = len(set(cells)) == len(cells) > 2 and all(map(str.isdigit, cells))
        if heading in ("", "id", "index", "row"):
            return is_counter or not cells
        return bool(REMARK.search(heading)) and not any(map(is_value, cells))


def _width(cells: Cells) -> int:
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1].strip()), 0)


def _changes(records: Iterator[Record]) -> Iterator[Record]:
    latest: dict[str, str] = {}
    for record in in_time_order(records):
        if latest.get(record[2]) != record[3]:
            latest[record[2]] = record[3]
            yield record


def _is_time(source: Source, text: str) -> bool:
    try:
        TimeReader(source.zone, serials=True).read(text)
    except ValueError as error:
        return isinstance(error, AmbiguousDateError) or bool(TIME_OF_DAY.fullmatch(text))
    return True
