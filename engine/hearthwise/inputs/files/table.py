"""The one reader of delimited tables, as programs export them and spreadsheets save them."""

from __future__ import annotations

import csv
import math
import re
from array import array
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING

from hearthwise.domain.errors import InputError
from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.text import TextFile
from hearthwise.inputs.files.values import parse_number

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Column = str | Sequence[str]
"""A column's name, or the names that it may go by, the usual one first."""
Row = tuple[int, list[str]]
"""A line number and cells."""

SPACES = " "
"""As a delimiter: any run of white space."""
ALIGNED = "  "
"""As a delimiter: runs of tabs, or two spaces and more, as in a table laid out for the eye."""

_DELIMITERS = ("\t", ";", ",", "|", ALIGNED, SPACES)
_GAP = re.compile(r"\s{2,}|\t")
_RULER = re.compile(r"[-=\s]*(?:--|==)[-=\s]*")
_NUMERIC = re.compile(r"[-+\N{MINUS SIGN}]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?|[nN]a[nN]")
_DATED = re.compile(r"\d+[-/.:]\d+[-/.:]\d[\w .:+-]*")
_COMMENT = re.compile(r"\s*(?:```|#(?!N/A\b|[A-Z]+(?:/0)?[!?]))")
"""A spreadsheet's error, such as #DIV/0!, is a bad cell and no comment."""
_REMARK = re.compile(
    r"[(\[]([^()\[\]]{1,40})[)\]]$|[ _]((?:utc|gmt)(?:[-+][\d:]+)?|local|ces?t)$|^(utc|gmt|local)[ _]",
    re.IGNORECASE,
)
_ONE_CELL = re.compile(r'\s*"((?:[^"]|"")*+)"[\s,;]*')
_MAX_HEADER = 20_000
_MAX_LINES_IN_CELL = 50


@dataclass(frozen=True, slots=True)
class Table:
    """The layout of a table in a file. Make one with `open_table` or `find_table`."""

    file: TextFile
    delimiter: str
    header: tuple[str, ...] | None
    first_line: int
    """Where the rows begin."""
    squeezed: bool = False
    """Each row is one quoted cell, as a spreadsheet saves what it had opened with another delimiter."""

    @property
    def decimal_comma(self) -> bool:
        """Whether a comma in a number marks its decimals, which is why tables use other delimiters."""
        return self.delimiter != ","

    def place(self, column: Column) -> int | None:
        """Return where a column is, from 0, whatever its letter case, spacing and `remark`."""
        wanted = [folded(name) for name in _names(column)]
        header = self.header or ()
        for headings in (header, (_REMARK.sub("", each) for each in header)):
            names = [folded(each) for each in headings]
            if found := [names.index(name) for name in wanted if name in names]:
                return found[0]
        return None

    def rows(self) -> Iterator[Row]:
        """Yield every row that has anything in it. Cells are unquoted, but may be padded."""
        delimiter = self.delimiter
        simple = delimiter not in (SPACES, ALIGNED)
        title = self.header[0] if self.header else None
        lines = filter(itemgetter(1), self._lines())
        ahead: deque[tuple[int, str]] = deque()
        for number, line in lines:
            if simple and line >= "0" and '"' not in line:  # Not blank, padded or a comment: most rows.
                cells = line.split(delimiter)
                if cells[0] and cells[0] != title and line[0] != "`":
                    yield number, cells
                    continue
            ahead.append((number, line))
            while ahead:
                number, line = ahead.popleft()
                cells = split(_whole_row(line, delimiter, lines, ahead), delimiter)
                if not self._is_filler(cells):
                    yield number, cells

    def select(self, places: Sequence[int]) -> Iterator[Row]:
        """Yield the trimmed cells at `places` of each row. A row that is too short is an error."""
        for line, cells in self.rows():
            try:
                yield line, [cells[place].strip() for place in places]
            except IndexError:
                raise self.too_short(line, cells, places) from None

    def numbers(self, places: Sequence[int]) -> NDArray[np.float64]:
        """Read columns of numbers into an array with a row per row. An empty cell, or `NaN`, is NaN."""
        import numpy as np

        if next(self.rows(), None):
            with suppress(ValueError):  # NumPy reads a clean table several times faster than the loop below.
                clean = np.loadtxt(
                    self._plain_lines(),
                    delimiter=None if self.delimiter == SPACES else self.delimiter[0],
                    usecols=places,
                    comments=None,
                    ndmin=2,
                )
                if not np.isinf(clean).any():
                    return clean
        values = array("d")
        for line, cells in self.rows():
            try:
                row = [float(cells[place]) if cells[place] else math.nan for place in places]
                if math.inf in row or -math.inf in row:
                    raise ValueError
            except (ValueError, IndexError):
                row = self._odd_numbers(line, cells, places)
            values.extend(row)
        return np.frombuffer(values, dtype=np.float64).reshape(-1, len(places))

    def line_of(self, row: int) -> int:
        """Return the line of the row with that index, for a message about a result of `numbers`."""
        return next(islice(self.rows(), row, None))[0]

    def too_short(self, line: int, cells: Sequence[str], places: Sequence[int]) -> InputError:
        """Make the error for a row that lacks one of `places`."""
        return self.file.error(too_short(cells, max(places) + 1, self.delimiter), line)

    def _lines(self) -> Iterator[tuple[int, str]]:
        lines = islice(self.file.lines(), self.first_line - 1, None)
        return ((number, _unsqueezed(line)) for number, line in lines) if self.squeezed else lines

    def _plain_lines(self) -> Iterator[str]:
        for _, line in self._lines():
            if '"' in line or "#" in line or self.delimiter == ALIGNED:
                raise ValueError("the table is not plain")
            yield line.replace(",", ".") if self.delimiter != "," else line.removesuffix(";")

    def _odd_numbers(self, line: int, cells: list[str], places: Sequence[int]) -> list[float]:
        if len(cells) <= max(places):
            raise self.too_short(line, cells, places)
        texts = (cells[place].strip().removesuffix(";") for place in places)
        try:
            return [
                math.nan
                if text.lower() in ("", "nan", "na", "n/a", "null")
                else parse_number(text, decimal_comma=self.decimal_comma)
                for text in texts
            ]
        except ValueError as error:
            raise self.file.error(str(error), line) from None

    def _is_filler(self, cells: list[str]) -> bool:
        """Say whether a row is blank, a comment, or the header again, as where files were joined."""
        trimmed = tuple(cell.strip() for cell in cells)
        return not any(trimmed) or bool(_COMMENT.match(trimmed[0])) or trimmed == self.header


def too_short(cells: Sequence[str], expected: int, delimiter: str = ",") -> str:
    """Say that a row lacks cells."""
    return f"expected {expected} cells, but {delimiter.join(cells).strip()[:60]!r} has {len(cells)}"


def remark(heading: str) -> str:
    """Return the unit or the time zone that a heading has beside its name.

    >>> remark("Time (UTC+1)"), remark("time_utc"), remark("Time")
    ('UTC+1', 'utc', '')
    """
    match = _REMARK.search(heading)
    return (match[1] or match[2] or match[3]).strip() if match else ""


def split(line: str, delimiter: str) -> list[str]:
    """Split one row. A stray quote is kept as text."""
    if delimiter == SPACES:
        return line.split() if '"' not in line else [cell.strip('"') for cell in line.split()]
    if delimiter == ALIGNED:
        return _GAP.split(line.strip())
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), None) or [""]
    except csv.Error:
        return line.split(delimiter)


def _whole_row(
    line: str, delimiter: str, lines: Iterator[tuple[int, str]], ahead: deque[tuple[int, str]]
) -> str:
    """Join the lines of a row with a line break in a quoted cell. A stray quote must swallow no rows."""
    if line.count('"') % 2 == 0 or delimiter in (SPACES, ALIGNED):
        return line
    ahead.extend(islice(lines, _MAX_LINES_IN_CELL - len(ahead)))
    last = next((count for count, (_, each) in enumerate(ahead, 1) if each.count('"') % 2), 0)
    row = "\n".join([line, *(each for _, each in islice(ahead, last))])
    try:
        next(csv.reader([row], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return line
    for _ in range(last):
        ahead.popleft()
    return row


def find_table(file: TextFile, columns: Sequence[Column]) -> Table | None:
    """Look for a header with all of `columns`, below any title."""
    return next(find_tables(file, columns), None)


def find_tables(file: TextFile, columns: Sequence[Column]) -> Iterator[Table]:
    """Yield a table for each of the first lines that could be a header with all of `columns`."""
    return (each for each in _headers(file) if all(each.place(name) is not None for name in columns))


def missing_header(file: TextFile, columns: Sequence[Column]) -> InputError:
    """Make the error for when `find_table` fails. It says what the likeliest header lacks."""
    wanted = ",".join(_names(column)[0] for column in columns)
    nearest = max(
        _headers(file), key=lambda each: sum(each.place(c) is not None for c in columns), default=None
    )
    if nearest is None:
        return file.error(f"it is empty; expected a table with the header {wanted}")
    missing = [_names(column)[0] for column in columns if nearest.place(column) is None]
    if len(missing) == len(columns):
        return file.error(f"expected a table with the header {wanted}", nearest.first_line - 1)
    return file.error(f"the header has no column {missing[0]!r}; expected {wanted}", nearest.first_line - 1)


def read_table(path: Path, columns: Sequence[Column], *, encoding: str | None = None) -> Iterator[Row]:
    """Yield the line number and the trimmed cells of `columns`, in that order, for each row."""
    file = TextFile(path, encoding=encoding)
    if (table := find_table(file, columns)) is None:
        raise missing_header(file, columns)
    return table.select([table.place(column) or 0 for column in columns])


def open_table(path: Path, *, encoding: str | None = None) -> Table:
    """Work out the layout of a table that is mostly numbers, whether or not it has a header."""
    file = TextFile(path, encoding=encoding)
    lines = [(number, line) for number, line in _candidates(file) if not _RULER.fullmatch(line)]
    body = [(number, line) for number, line in lines if not _COMMENT.match(line)]
    if not body:
        raise file.error("it is empty")
    sample = [line for _, line in body[-min(20, len(body) // 2 + 1) :]]
    delimiter = max(_DELIMITERS, key=lambda each: _numeric_share(sample, each))
    if delimiter == ALIGNED and all(split(line, ALIGNED) == split(line, SPACES) for line in sample):
        delimiter = SPACES
    shape = Counter(_shape(line, delimiter) for line in reversed(sample)).most_common(1)[0][0]
    # The first row is the first with data in most of the places where the later rows have data.
    first = next(
        (number for number, line in body if len(_shape(line, delimiter) & shape) > len(shape) / 2),
        body[-1][0] + 1,
    )
    # A row with a bad cell is still a row: it must be reported, not taken for a title.
    above = [(number, line) for number, line in lines if number < first]
    while above and above[-1] in body and _shape(above[-1][1], delimiter) & shape:
        first = above.pop()[0]
    width = len(split(sample[-1], delimiter))
    for _, line in reversed(above):
        # Names may hold single spaces, so between spaces only the right number of them is a header.
        for each in (ALIGNED, SPACES) if delimiter == SPACES else (delimiter,):
            header = tuple(cell.strip() for cell in split(line.lstrip("#"), each))
            fits = len(header) == width if delimiter == SPACES else len(header) > max(shape, default=0)
            if fits and sum(map(bool, header)) >= len(shape):
                return Table(file, delimiter, header, first, _is_squeezed(file))
    return Table(file, delimiter, None, first, _is_squeezed(file))


def _names(column: Column) -> Sequence[str]:
    return (column,) if isinstance(column, str) else column


def _candidates(file: TextFile) -> Iterator[tuple[int, str]]:
    lines = map(_unsqueezed, file.head) if _is_squeezed(file) else file.head
    return ((number, line) for number, line in enumerate(lines, 1) if 0 < len(line.strip()) < _MAX_HEADER)


def _is_squeezed(file: TextFile) -> bool:
    lines = [line for line in file.head if line.strip(' \t,;"')]
    return sum(_unsqueezed(line) != line for line in lines) > len(lines) / 2


def _unsqueezed(line: str) -> str:
    match = _ONE_CELL.fullmatch(line)
    return match[1].replace('""', '"') if match else line


def _headers(file: TextFile) -> Iterator[Table]:
    """Yield a table for each way in which one of the first lines could be a header."""
    squeezed = _is_squeezed(file)
    for number, line in _candidates(file):
        ruled = number < len(file.head) and _RULER.fullmatch(file.head[number])
        marks = [each for each in _DELIMITERS if each in line and each not in (ALIGNED, SPACES)]
        for delimiter in [ALIGNED, *marks] if ruled else marks or [ALIGNED, SPACES]:
            header = tuple(cell.strip() for cell in split(line, delimiter))
            yield Table(file, delimiter, header, number + (2 if ruled else 1), squeezed)


def _is_data(cell: str) -> bool:
    cell = cell.strip().removesuffix(";")
    return bool(_NUMERIC.fullmatch(cell) or _DATED.fullmatch(cell)) and not cell.endswith(",")


def _shape(line: str, delimiter: str) -> frozenset[int]:
    return frozenset(place for place, cell in enumerate(split(line, delimiter)) if _is_data(cell))


def _numeric_share(lines: Sequence[str], delimiter: str) -> float:
    """Rate a delimiter by how many of the cells that it makes are numbers or times."""
    rows = [[cell for cell in split(line, delimiter) if cell.strip()] for line in lines]
    cells = [cell for row in rows if len(row) > 1 for cell in row]
    if len(cells) <= len(lines) or sum(";" in cell.rstrip("; ") for cell in cells) > len(lines) / 2:
        return -1
    return sum(map(_is_data, cells)) / len(cells)
