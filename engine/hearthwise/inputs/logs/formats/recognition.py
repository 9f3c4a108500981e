"""Telling from its content which format a file is in."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, NoReturn

from hearthwise.domain.readings import Input
from hearthwise.inputs.files.table import Column, missing_header
from hearthwise.inputs.logs.formats import (
    aras,
    captures,
    casas,
    columns,
    intervals,
    journal,
    openhab,
    recorder,
    valueless,
)
from hearthwise.inputs.logs.source import Message, Record, Source


class Content(NamedTuple):
    """What a log holds: either rows or MQTT messages."""

    records: Iterator[Record] | None = None
    messages: Iterator[Message] | None = None
    inputs: Iterator[Input] | None = None
    """What a journal holds, of which `records` are only the readings. Read one or the other."""


def log_content(source: Source) -> Content:
    """Start reading a log. Formats with firm marks are tried before those that only have a shape."""
    if inputs := journal.journal_inputs(source):
        return Content(records=journal.as_records(inputs), inputs=inputs)
    if records := recorder.recorder_records(source) or columns.table_records(source):
        return Content(records=records)
    if records := openhab.openhab_records(source):
        return Content(records=records)
    if messages := captures.bridge_messages(source) or captures.captured_messages(source):
        return Content(messages=messages)
    for reader in (
        columns.json_records,
        intervals.interval_records,
        valueless.valueless_records,
        aras.aras_records,
    ):
        if records := reader(source):
            return Content(records=records)
    return Content(records=casas.casas_records(source) or _refuse(source, columns.LOG_COLUMNS))


def label_content(source: Source) -> Iterator[intervals.Span]:
    """Start reading labels."""
    spans = intervals.table_labels(source) or aras.aras_labels(source) or casas.casas_labels(source)
    return spans or _refuse(source, intervals.LABEL_COLUMNS)


def _refuse(source: Source, expected: Sequence[Column]) -> NoReturn:
    raise missing_header(source.file, expected)
