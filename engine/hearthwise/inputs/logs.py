"""Sensor logs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from hearthwise.errors import InputError
from hearthwise.home import Home
from hearthwise.inputs.table import read_table
from hearthwise.inputs.values import parse_time, parse_value
from hearthwise.readings import Reading


def read_logs(paths: Sequence[Path], home: Home) -> Iterator[Reading]:
    """Yield the readings of the home's sensors in time order."""
    readings = []
    for path in paths:
        for line, (time, sensor, value) in read_table(path, ("time", "sensor", "value")):
            try:
                if sensor in home.sensors:
                    readings.append(Reading(parse_time(time, home.timezone), sensor, parse_value(value)))
            except ValueError as error:
                raise InputError(str(error), file=path, line=line) from None
    yield from sorted(readings, key=lambda reading: reading.time)
