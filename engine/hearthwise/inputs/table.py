"""The one reader of delimited tables."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, Sequence
from pathlib import Path

from hearthwise.errors import InputError
from hearthwise.inputs.text import read_text


def read_table(path: Path, columns: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the cells of `columns`, in that order, for each row."""
    rows = csv.reader(io.StringIO(read_text(path)))
    header = [cell.strip().lower() for cell in next(rows, [])]
    if missing := [name for name in columns if name not in header]:
        raise InputError(f"the header has no column {missing[0]!r}", file=path, line=1)
    places = [header.index(name) for name in columns]
    for row in rows:
        if len(row) > max(places):
            yield rows.line_num, [row[place].strip() for place in places]
        elif row:
            raise InputError("too few cells", file=path, line=rows.line_num)
