"""What a program hands to the Python API, as readings, labels and instants."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from heapq import merge
from math import isfinite
from operator import itemgetter
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from hearthwise.analysis.reports.frames import is_frame, reading_rows, rows
from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Input, Reading, Value
from hearthwise.domain.time import instant
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.files.values import meaning_in, parse_time, parse_value
from hearthwise.inputs.logs.labels import Label, read_labels
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.inputs.logs.tags import tag_opinion

if TYPE_CHECKING:
    from pandas import DataFrame

Table: TypeAlias = "str | PathLike[str] | DataFrame"
_log = logging.getLogger("hearthwise.api")


def instant_of(home: Home, moment: Any) -> int:
    """Take a `datetime`, or one of NumPy's or pandas'."""
    if getattr(getattr(moment, "dtype", None), "kind", "") == "M":
        moment = moment.astype("datetime64[us]").item()
    if not isinstance(moment, datetime) or not 1970 < moment.year < 9000:
        raise InputError(f"{moment!r} is not a datetime after 1970")
    return instant(
        moment.to_pydatetime(warn=False) if hasattr(moment, "to_pydatetime") else moment, home.timezone
    )


def value_of(home: Home, sensor: str, value: Any) -> Value:
    """Take a sensor's value: a word, a truth value or a number, be it Python's or NumPy's."""
    if sensor not in home.sensors:
        raise InputError(f"{home.name} has no sensor {sensor!r}{did_you_mean(str(sensor), home.sensors)}")
    try:
        plain = value.item() if hasattr(value, "item") else value
        kind, words = home.sensors[sensor].kind, home.sensors[sensor].words
        is_worded = isinstance(plain, str) or meaning_in(words or {}, str(plain))
        read: Value = parse_value(str(plain), kind=kind, words=words) if is_worded else plain
        if read is not None and not isfinite(read):
            raise ValueError(f"{read} is not a finite number")
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{sensor}: {error}") from None
    return read if read is None or isinstance(read, bool) else float(read)


def location_of(home: Home, tag: str, room: Any, time: int) -> Input:
    """Take the room of a radio tag."""
    try:
        return tag_opinion(home, tag, room, time)
    except ValueError as error:
        raise InputError(f"{tag}: {error}") from None


def inputs_of(home: Home, logs: Sequence[Table]) -> Iterable[Input]:
    """Read files and DataFrames, merged by time."""
    paths = [Path(each) for each in logs if not is_frame(each)]
    streams: list[Iterable[Input]] = [_readings(home, each) for each in logs if is_frame(each)]
    if paths:
        log = read_logs(paths, home)
        if log.tag_messages:
            from hearthwise.recognisers.fusion.tagged import captured_locations

            log.add(captured_locations(home, log.tag_messages, log.last or 0, report := Report()))
            report.log()
        streams.append(log.inputs())
    return streams[0] if len(streams) == 1 else merge(*streams, key=itemgetter(0))


def labels_of(home: Home, labels: Table, rename: Mapping[str, str]) -> list[Label]:
    """Read labels from a file, or from a DataFrame with the columns `start`, `end` and `activity`."""
    found = [] if is_frame(labels) else read_labels(Path(labels), home.timezone)
    for row, start, end, activity in rows(labels, "start", "end", "activity") if is_frame(labels) else ():
        with _in_row(row):
            found.append(Label(_time(home, start), _time(home, end), str(activity)))
            if activity is None or found[-1].end < found[-1].start:
                raise ValueError("it has no activity" if activity is None else "it ends before it starts")
    return sorted(each._replace(activity=rename.get(each.activity, each.activity)) for each in found)


def _readings(home: Home, frame: DataFrame) -> list[Input]:
    readings, unknown = list[Input](), set()
    for row, time, sensor, value in reading_rows(frame):
        if str(sensor) in home.sensors:
            with _in_row(row):
                readings.append(Reading(_time(home, time), str(sensor), value_of(home, str(sensor), value)))
        elif str(sensor) in home.tags:
            with _in_row(row):
                readings.append(location_of(home, str(sensor), value, _time(home, time)))
        else:
            unknown.add(str(sensor))
    if unknown and not readings:
        hint = did_you_mean(min(unknown), home.sensors)
        raise InputError(f"no name in the DataFrame, such as {min(unknown)!r}, is a sensor's id{hint}")
    if unknown:
        _log.warning(
            "left out of the DataFrame, as the home has no such sensors: %s", ", ".join(sorted(unknown))
        )
    return sorted(readings, key=itemgetter(0))


def _time(home: Home, cell: Any) -> int:
    return parse_time(cell, home.timezone) if isinstance(cell, str) else instant_of(home, cell)


@contextmanager
def _in_row(row: object) -> Iterator[None]:
    try:
        yield
    except (InputError, ValueError) as error:
        raise InputError(f"row {row} of the DataFrame: {error}") from None
