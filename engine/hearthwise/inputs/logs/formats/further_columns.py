"""The columns beside a row's time, sensor and value, which may say whose row it is, or of what."""

from __future__ import annotations

import re
import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from hearthwise.inputs.files.names import folded, same_label
from hearthwise.inputs.files.report import listed
from hearthwise.inputs.files.table import Row
from hearthwise.inputs.files.values import is_state, is_value
from hearthwise.inputs.logs import attributes
from hearthwise.inputs.logs.formats.time_columns import Cells
from hearthwise.inputs.logs.source import Source, Stream

MAX_STREAMS = 100_000

_SUFFIX = "(?:id|name|no|nr|number|code|key|type)?"
HOME = re.compile(
    rf"(?:home|house|household|flat|apartment|dwelling|residence|site|building|patient|client|tenant){_SUFFIX}|pid"
)
"""The `folded` headings of columns that tell homes apart."""
STREAM = re.compile(
    r"(?:field|attribute|attr|property|capability|event(?=name)|measurement|measure|metric|parameter|variable"
    r"|quantity|datapoint|channel|endpoint|component|domain|unit|unitofmeasurement"
    rf"|device|display|node|hub|gateway|room|location|area|participant|subject){_SUFFIX}"
)
"""Of those that tell apart what has the same name."""
REMARK = re.compile(
    r"activit|label|annotat|note|remark|comment|descript|text|action|habitant|resident|user|person|context"
    r"|day|week|month|friendlyname|^(?:old|prev|last)|^(?:index|row|table|result|unnamed\d*|)$"
)
"""Part of the headings of those that do neither."""
_MOST_LABELS = 200
"""A column of no known heading with more different cells tells no streams apart."""
_MOST_VALUES = 12

_Found = dict[tuple[str, ...], tuple[int, set[str]]]
"""By a name and its labels in some columns: the first line, and some of the values."""


class Block(NamedTuple):
    """Rows that have one header. `places` are those of the time, the sensor and the value."""

    header: Cells
    places: Sequence[int]
    sample: Sequence[Row]
    rows: Iterable[Row]


def chosen_rows(source: Source, header: Cells, taken: Collection[int], rows: Iterable[Row]) -> Iterable[Row]:
    """Keep the rows that `--where` asks for. Rows of several homes are an error."""
    headings = [folded(each) for each in header]
    asked: dict[int, list[str]] = defaultdict(list)
    for column, text in source.options.where:
        if folded(column) in headings:
            asked[headings.index(folded(column))].append(text)
            source.is_filtered = True
    homes = [at for at, each in enumerate(headings) if HOME.fullmatch(each) and at not in (*taken, *asked)]

    def chosen() -> Iterator[Row]:
        for line, cells in rows:
            if all(any(same_label(_cell(cells, at), each) for each in asked[at]) for at in asked):
                for at in homes:
                    home = _cell(cells, at)
                    if home and not same_label(first := source.homes.setdefault(headings[at], home), home):
                        raise source.file.error(
                            f"the column {header[at]!r} shows several homes, such as "
                            f"{listed([first, home])}; choose one with --where '{header[at]}={first[:60]}'",
                            line,
                        )
                yield line, cells

    return chosen() if asked or homes else rows


class Streams:
    """Gives each stream of a file a name of its own, and describes it in `source.streams`.

    `blocks` goes through the file once more. It is called only if the file has columns that could matter.
    """

    def __init__(self, source: Source, blocks: Callable[[Source], Iterable[Block]]) -> None:
        self._source = source
        self._blocks = blocks
        self._settled = {folded(column) for column, _ in source.options.where}
        self._considered: set[str] = set()
        self._columns: list[str] = []

    def rows(self, block: Block, taken: Collection[int]) -> Iterable[Row]:
        """Return the chosen rows, each with its stream's name in place of the sensor's."""
        header, (_, sensor_at, _), _, _ = block
        fresh = [at for at, each in enumerate(header) if at not in taken and each not in self._considered]
        self._considered.update(header)
        if candidates := [header[at] for at in fresh if self._may_split(block, at)]:
            self._survey([*self._columns, *candidates], header[sensor_at])
        rows = chosen_rows(self._source, header, taken, block.rows)
        return self._renamed(rows, header, sensor_at) if self._columns else rows

    def _renamed(self, rows: Iterable[Row], header: Cells, sensor_at: int) -> Iterator[Row]:
        key_of = _key_reader(header, sensor_at, self._columns)
        for line, cells in rows:
            if sensor_at < len(cells):
                cells[sensor_at] = _stream_name(key_of(cells))
            yield line, cells

    def _is_named(self, column: str) -> bool:
        return folded(column) in self._source.asked_columns or bool(STREAM.fullmatch(folded(column)))

    def _may_split(self, block: Block, at: int) -> bool:
        heading = folded(block.header[at])
        if heading in self._settled or HOME.fullmatch(heading):
            return False
        cells = [text for _, row in block.sample if (text := _cell(row, at))]
        is_text = not cells or any(text[0].isalpha() for text in cells)
        return self._is_named(heading) or (not REMARK.search(heading) and (is_text or heading.endswith("id")))

    def _survey(self, columns: list[str], name_column: str) -> None:
        columns, found = self._gather(columns)
        self._columns = [
            column
            for at, column in enumerate(columns)
            if self._is_named(column) or self._splits(column, _projected(found, [at]))
        ]
        if self._columns:
            for key, (line, values) in _projected(found, [*map(columns.index, self._columns)]).items():
                labels = dict(zip(self._columns, key[1:], strict=True))
                self._source.streams[_stream_name(key)] = Stream(key[0], name_column, labels, line, values)

    def _gather(self, columns: list[str]) -> tuple[list[str], _Found]:
        """Go through the file, and give up on a column as soon as it has too many labels."""
        source, found = self._source.silent(), _Found()
        labels = {column: set[str]() for column in columns if not self._is_named(column)}
        for header, places, _, rows in self._blocks(source):
            _, sensor_at, value_at = places
            key_of = _key_reader(header, sensor_at, columns)
            for line, cells in chosen_rows(source, header, places, rows):
                if (known := found.get(key := key_of(cells))) is None:
                    known = found[key] = line, set()
                    for column, label in zip(columns, key[1:], strict=True):
                        labels.get(column, set()).add(label)
                    kept = [
                        at for at, each in enumerate(columns) if len(labels.get(each, ())) <= _MOST_LABELS
                    ]
                    if len(kept) < len(columns):
                        columns, found = [columns[at] for at in kept], _projected(found, kept)
                        key_of = _key_reader(header, sensor_at, columns)
                    if not columns:
                        return [], {}
                    if len(found) > MAX_STREAMS:
                        cause = (
                            f"{listed(columns)} split it into more than the limit of {MAX_STREAMS:,} streams"
                        )
                        raise source.file.error(cause, line)
                if len(known[1]) < _MOST_VALUES:
                    known[1].add(_cell(cells, value_at))
        return columns, found

    def _splits(self, column: str, found: _Found) -> bool:
        """Judge a column by what it holds: the names of attributes, or labels for states and for numbers."""
        by_name: dict[str, dict[str, set[str]]] = defaultdict(dict)
        for (name, label), (_, values) in found.items():
            by_name[name][label] = values
        labels = {folded(label) for _, label in found} - {""}
        several = {name: own for name, own in by_name.items() if len(own.keys() - {""}) > 1}
        if any(
            len({*map(folded, own)} & {*attributes.KNOWN, *attributes.MAIN}) > 1 for own in by_name.values()
        ):
            return True
        if len(labels & attributes.KNOWN) * 2 >= len(labels) > 0:
            return True
        if sum(folded(name) in attributes.KNOWN for name in several) * 2 > len(several):
            return True
        if sum(map(_mixes, several.values())) * 2 > len(several):
            return True
        if several and not all(map(is_value, (label for _, label in found if label))):
            name, own = next(iter(several.items()))
            self._source.report.note(
                f"{self._source.file.name}: the column {column!r} is ignored, though {name[:60]} has "
                f"{listed([*own])} in it; if it tells homes or devices apart, choose with --where"
            )
        return False


def _mixes(streams: dict[str, set[str]]) -> bool:
    """Say whether one stream has only states, and another has none."""
    states = [[*map(is_state, values)] for values in streams.values()]
    return any(map(all, states)) and not all(map(any, states))


def _projected(found: _Found, places: Sequence[int]) -> _Found:
    """Join the streams that differ only in other columns than those at `places`."""
    joined = _Found()
    for key, (line, values) in found.items():
        joined.setdefault((key[0], *(key[at + 1] for at in places)), (line, set()))[1].update(values)
    return joined


def _key_reader(header: Cells, sensor_at: int, columns: Sequence[str]) -> Callable[[Cells], tuple[str, ...]]:
    places = [sensor_at, *(header.index(each) if each in header else sys.maxsize for each in columns)]
    return lambda cells: tuple(map(partial(_cell, cells), places))


def _stream_name(key: Sequence[str]) -> str:
    return f"{key[0]} ({', '.join(key[1:])})"


def _cell(cells: Cells, at: int) -> str:
    return cells[at].strip() if at < len(cells) else ""
