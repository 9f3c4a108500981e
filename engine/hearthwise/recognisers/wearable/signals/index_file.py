"""The tables of labelled time: the index of training recordings, and the segments that `classify` writes."""

from __future__ import annotations

import csv
import os
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from hearthwise.domain.errors import InputError
from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.table import find_table, missing_header
from hearthwise.inputs.files.text import TextFile
from hearthwise.inputs.files.values import parse_number
from hearthwise.recognisers.wearable.labels import HANDLING, LABELS, LIE_TO_SIT, SIT_TO_LIE, check_name
from hearthwise.recognisers.wearable.segments import Segment, belief_in, merged
from hearthwise.recognisers.wearable.signals.sample_file import read_samples
from hearthwise.recognisers.wearable.signals.samples import (
    ACCELEROMETER,
    HOP,
    SLOWEST,
    Recording,
    Samples,
    Stretch,
)

_COLUMNS = ("file", "start", "end", "label")
_HEADER = ",".join((*_COLUMNS, "person"))
_SPELLINGS = {folded(label): label for label in (*LABELS, HANDLING)}
_SPELLINGS |= {"standtolie": SIT_TO_LIE, "lietostand": LIE_TO_SIT}


class _Row(NamedTuple):
    stretch: Stretch
    person: str
    line: int
    room: str


def read_index(
    path: Path,
    *,
    rate: float | None = None,
    units: str | None = None,
    sensors: tuple[str, ...] = ACCELEROMETER,
    slowest: float = SLOWEST,
) -> list[Recording]:
    """Read `file,start,end,label[,person][,room]` rows and the files that they name, relative to the index.

    Times are seconds from a file's first sample. Without a person, each file is taken for one.
    """
    index = TextFile(path)
    if (table := find_table(index, _COLUMNS)) is None:
        raise missing_header(index, _COLUMNS)
    columns = {name: at for name in (*_COLUMNS, "person", "room") if (at := table.place(name)) is not None}
    spellings = dict(_SPELLINGS)
    files: dict[str, list[_Row]] = defaultdict(list)
    for line, (name, start, end, label, *more) in table.select([*columns.values()]):
        given = dict(zip([*columns][len(_COLUMNS) :], more, strict=True))
        try:
            since, until = (parse_number(each, decimal_comma=table.decimal_comma) for each in (start, end))
            if not 0 <= since < until:
                raise ValueError(f"a stretch cannot run from {start} s to {end} s")
            if not os.path.isfile(path.parent / name):  # noqa: PTH113 - Path raises on an overlong name
                raise ValueError(f"there is no file {name[:200]!r}; names are relative to the index")
            if given.get("person") == "":
                raise ValueError("the person is missing")
            label = spellings.setdefault(folded(label), check_name(label))
        except ValueError as error:
            raise index.error(str(error), line) from None
        name = os.path.normpath(name)
        person, room = given.get("person", name), given.get("room", "")
        files[name].append(_Row(Stretch(since, until, label), person, line, room))
    if not files:
        raise index.error("it lists no stretches")
    read = partial(read_samples, rate=rate, units=units, sensors=sensors, slowest=slowest)
    return [_recording(index, path.parent / name, sorted(rows), read) for name, rows in files.items()]


def _recording(index: TextFile, path: Path, rows: list[_Row], read: Callable[[Path], Samples]) -> Recording:
    for before, row in pairwise(rows):
        if row.person != before.person:
            raise index.error(f"line {before.line} gives this file to {before.person!r}", row.line)
        if row.stretch.start < before.stretch.end - HOP / 2:
            raise index.error(f"the stretch overlaps that of line {before.line}", row.line)
    samples = read(path)
    first, last = samples.times[[0, -1]].tolist()
    for row in rows:
        if row.stretch.start > last - first or row.stretch.end > last - first + 2:
            cause = f"the stretch ends at {row.stretch.end:g} s, but {path.name} lasts {last - first:.1f} s"
            raise index.error(f"{cause}; times are seconds, so check them and --rate", row.line)
    stretches = tuple(Stretch(first + start, first + end, label) for (start, end, label), *_ in rows)
    rooms = (each._replace(label=row.room) for each, row in zip(stretches, rows, strict=True) if row.room)
    return Recording(rows[0].person, samples, stretches, tuple(rooms))


def check_appendable(index: Path) -> None:
    """Raise `InputError` unless `append_to_index` can add a row without spoiling the file."""
    if not index.parent.is_dir():
        raise InputError("its folder does not exist", file=index)
    if index.exists() and index.read_bytes().splitlines()[:1] not in ([], [_HEADER.encode()]):
        raise InputError(
            f"rows can only be added to a UTF-8 index with the header {_HEADER}", file=index, line=1
        )


def append_to_index(index: Path, samples: Path, stretch: Stretch, person: str) -> None:
    """Add one row, making the index if need be."""
    check_appendable(index)
    name = Path(os.path.relpath(samples, index.parent)).as_posix()
    before = index.read_bytes() if index.exists() else b""
    with index.open("a", encoding="utf-8", newline="") as file:
        file.write(f"{_HEADER}\n" if not before else "" if before.endswith(b"\n") else "\n")
        row = name if name[0].isalnum() else f"./{name}", f"{stretch.start:.2f}", f"{stretch.end:.2f}"
        csv.writer(file, lineterminator="\n").writerow([*row, stretch.label, person])


def write_segments(
    segments: Iterable[Segment], origin: float, path: Path, *, sets: bool = False
) -> list[Segment]:
    """Write `start,end,label,belief` in seconds from `origin`, and return the rows. Ignorance has none.

    With `sets`, `among` is the set that the label cannot be told apart within, and `among_belief` its belief.
    """
    known = [
        each for _, some in groupby(segments, lambda one: one.among) for each in merged(some) if each.label
    ]
    with path.open("w", encoding="utf-8", newline="") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerow(["start", "end", "label", "belief", *["among", "among_belief"] * sets])
        for each in known:
            row = [f"{each.start - origin:.2f}", f"{each.end - origin:.2f}", each.label, f"{each.belief:.3f}"]
            among = [each.among, f"{belief_in(each.among, each.masses):.3f}"] if each.among else ["", ""]
            rows.writerow(row + among * sets)
    return known
