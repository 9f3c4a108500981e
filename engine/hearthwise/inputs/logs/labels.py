"""Labels: what really happened, for `evaluate` and `learn`."""

from __future__ import annotations

import unicodedata
from contextlib import suppress
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path
from typing import NamedTuple

from hearthwise.domain.errors import InputError
from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.files.table import find_table
from hearthwise.inputs.logs.formats.intervals import LABEL_COLUMNS
from hearthwise.inputs.logs.formats.recognition import label_content
from hearthwise.inputs.logs.gaps import Gaps
from hearthwise.inputs.logs.source import DEFAULTS, ReadOptions, Source

_PERSON = ("person", "who", "resident", "person_id", "resident_id", "inhabitant", "occupant", "tag")
MOST_PEOPLE = 50


class Label(NamedTuple):
    """One true episode, between two instants."""

    start: int
    end: int
    activity: str


def read_labels(
    path: Path, zone: tzinfo, *, options: ReadOptions = DEFAULTS, report: Report | None = None
) -> list[Label]:
    """Read labels in any known format, in order of their starts. Activities keep the file's own names.

    Skipped rows are counted in `report` or, without one, logged as a warning.
    """
    source = Source(path, zone, options, report or Report())
    spans = label_content(source)
    labels = sorted(Label(start, end, unicodedata.normalize("NFC", name)) for start, end, name in spans)
    source.finish("label", found=bool(labels))
    gaps = Gaps()
    for label in labels:
        gaps.see(label.start, source.file.name, None)
    gaps.settle("label", zone, source.report, strict=options.strict)
    if report is None:
        source.report.log()
    return [label for label in labels if gaps.since <= label.start <= gaps.until]


def read_people(path: Path, zone: tzinfo, *, options: ReadOptions = DEFAULTS) -> dict[str, list[Label]]:
    """Return each person's labels, if the file has a column for that. `read_labels` reports the bad rows."""
    source = Source(path, zone, options, Report())
    table = find_table(source.file, (*LABEL_COLUMNS, _PERSON))
    if table is None or table.header is None or (place := table.place(_PERSON)) is None:
        return {}
    heading = table.header[place]
    people = {cells[place].strip() for _, cells in table.rows() if len(cells) > place} - {""}
    chosen = {folded(cell) for column, cell in options.where if folded(column) == folded(heading)}
    others = tuple(pair for pair in options.where if folded(pair[0]) != folded(heading))
    if len(people) > MOST_PEOPLE:
        raise source.file.error(
            f"the column {heading!r} names more than {MOST_PEOPLE} people", table.first_line
        )
    found = {}
    for person in sorted(each for each in people if not chosen or folded(each) in chosen):
        with suppress(InputError):  # None of this person's rows is usable.
            own = replace(options, where=(*others, (heading, person)))
            found[person] = read_labels(path, zone, options=own, report=Report())
    return found
