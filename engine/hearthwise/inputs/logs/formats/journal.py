"""Hearthwise's own journal as a log. It is opened read-only, and may be in use."""

from __future__ import annotations

from collections.abc import Iterator

from hearthwise.domain.readings import Input, Reading
from hearthwise.inputs.logs.source import Record, Source

_MARK = slice(68, 72)
"""Where SQLite keeps the application's id."""


def journal_inputs(source: Source) -> Iterator[Input] | None:
    """Read all that the engine was fed, in time order."""
    if not source.file.start.startswith(b"SQLite format 3\0"):
        return None
    from hearthwise.inputs.journal.history import History
    from hearthwise.inputs.journal.schema import APPLICATION_ID

    if int.from_bytes(source.file.start[_MARK]) != APPLICATION_ID:
        return None
    return History(source.file.unpacked()).inputs()


def as_records(inputs: Iterator[Input]) -> Iterator[Record]:
    """Keep the readings, as the rows of any other log."""
    words = {"True": "on", "False": "off", "None": "unavailable"}
    for each in inputs:
        if isinstance(each, Reading):
            yield None, each.time, each.sensor, words.get(str(each.value), str(each.value))
