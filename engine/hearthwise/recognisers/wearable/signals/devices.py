"""Noticing that a file of samples holds those of several devices."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import cache
from itertools import islice

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.report import listed
from hearthwise.inputs.files.table import Table

_DEVICE = re.compile(
    r"(?:device|source|sensor|tag|node|imu|placement|mac|address)(?:id|name|no|type|position|location)?"
)
_MOST_DEVICES = 20
_SHORT_RUN = 3
"""In rows. A label of what the wearer does lasts longer."""
_ENOUGH_RUNS = 20


def check_one_device(table: Table, times: Floats, read: Collection[int]) -> None:
    """Raise `InputError` if a column tells several devices apart. Rows whose time is NaN do not count.

    Such a column is known by its heading, or by labels that take turns from one sample to the next.
    `read` are the places of the time and the axes.
    """
    first = [cells for _, cells in islice(table.rows(), 2 * _ENOUGH_RUNS)]
    order = np.argsort(times, kind="stable")[: np.isfinite(times).sum()]
    for place in sorted({*range(max(map(len, first), default=0))} - {*read}):
        heading = table.header[place] if table.header and place < len(table.header) else ""
        is_named = bool(_DEVICE.fullmatch(folded(heading)))
        cells = {each[place].strip() for each in first if place < len(each)}
        is_id = folded(heading).endswith("id") if table.header else place < max(read)
        if not (is_named or is_id or any(map(_is_word, cells))) or not (found := _labels(table, place)):
            continue
        labels, codes = found
        codes = codes[order][codes[order] > 0]
        runs = np.diff(np.flatnonzero(np.diff(codes, prepend=-1, append=-1)))
        take_turns = (runs <= _SHORT_RUN).sum() >= max(_ENOUGH_RUNS, len(runs) / 3)
        if len(runs) > 1 and (is_named or take_turns):
            column = f"the column {heading!r}" if heading else f"column {place + 1}"
            names = listed([labels[int(each)] for each in np.unique(codes)])
            raise table.file.error(
                f"{column} shows several devices: {names}; keep the rows of one in a file of their own",
                table.line_of(int(np.flatnonzero(found[1] == np.unique(codes)[1])[0])),
            )


def _is_word(cell: str) -> bool:
    return any(map(str.isalpha, cell.lower().replace("e", ""))) and cell.lower() not in (
        "nan",
        "na",
        "n/a",
        "null",
    )


def _labels(table: Table, place: int) -> tuple[list[str], Floats] | None:
    """Return a column's different cells, the empty one first, and which each row has. Or none, if many."""
    labels, codes, spelt = {"": 0}, [], cache(folded)
    for _, cells in table.rows():
        codes.append(labels.setdefault(spelt(cells[place]) if place < len(cells) else "", len(labels)))
        if len(labels) > _MOST_DEVICES + 1:
            return None
    return [*labels], np.array(codes, dtype=float)
