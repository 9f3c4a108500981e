"""ARAS: a file per day and a row per second, with 20 sensors and the activities of 2 residents."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from importlib.resources import files

from hearthwise.domain.time import SECOND, instant
from hearthwise.inputs.logs.formats.intervals import Span
from hearthwise.inputs.logs.source import Description, Record, Source

SENSORS = 20
DEFAULT_START = date(2000, 1, 3)
"""A Monday."""

_ROW = re.compile(rf"\s*(?:[01][\s,;]+){{{SENSORS}}}\d\d?[\s,;]+\d\d?[\s,;]*")
_DAY = re.compile(r"day[_ -]?(\d{1,4})(?!\d)", re.IGNORECASE)


def aras_records(source: Source) -> Iterator[Record] | None:
    """Read the changes of the sensors, which are named `column1` to `column20`."""
    if not _is_aras(source):
        return None
    source.columns = tuple(f"column{number}" for number in range(1, SENSORS + 1))
    source.descriptions = {name: Description((str(number),)) for number, name in enumerate(source.columns, 1)}
    return _records(source)


def _records(source: Source) -> Iterator[Record]:
    # The recording starts with everything off. A later day states everything, as the day before may not have.
    before = ["0" if _day(source) == 1 else ""] * SENSORS
    for line, moment, cells in _changes(source):
        for name, old, new in zip(source.columns, before, cells, strict=False):
            if new != old:
                yield line, moment, name, "on" if new == "1" else "off"
        before = cells or before


def aras_labels(source: Source) -> Iterator[Span] | None:
    """Read the activities of both residents, under the names that ARAS gives its codes."""
    return _labels(source) if _is_aras(source) else None


def _labels(source: Source) -> Iterator[Span]:
    names = json.loads(files(__package__).joinpath("aras_activities.json").read_text(encoding="utf-8"))
    going: dict[int, tuple[int, str]] = {}
    for _, moment, cells in _changes(source):
        for resident, code in enumerate(cells[SENSORS:] or ["", ""]):
            start, current = going.setdefault(resident, (moment, code))
            if code != current:
                yield start, moment, names.get(current, current)
                going[resident] = moment, code


def _is_aras(source: Source) -> bool:
    return sum(bool(_ROW.fullmatch(line)) for line in source.file.head) > len(source.file.head) / 2


def _day(source: Source) -> int:
    match = _DAY.search(source.file.path.name)
    return int(match[1]) if match else 1


def _changes(source: Source) -> Iterator[tuple[int, int, list[str]]]:
    """Yield the line, time and cells of each row that differs from the last; and no cells at the end."""
    if source.options.start_date is None:
        source.report.note(
            f"ARAS files have no dates, so day 1 is {DEFAULT_START}; --start-date changes that"
        )
    day = (source.options.start_date or DEFAULT_START) + timedelta(days=_day(source) - 1)
    moment = instant(datetime.combine(day, time()), source.zone)
    line, before = 0, None
    for line, text in source.file.lines():
        if text != before:
            if not text.strip():
                continue
            if _ROW.fullmatch(text):
                before = text
                yield line, moment, re.findall(r"\d+", text)
            else:
                source.skip(line, f"expected {SENSORS} values of 0 or 1, and 2 activities")
        moment += SECOND
    yield line, moment, []
