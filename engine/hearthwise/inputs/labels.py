"""Labels: what really happened, for `evaluate` and `learn`."""

from __future__ import annotations

from datetime import tzinfo
from pathlib import Path
from typing import NamedTuple

from hearthwise.errors import InputError
from hearthwise.inputs.table import read_table
from hearthwise.inputs.values import parse_time


class Label(NamedTuple):
    """One true episode, between two instants."""

    start: int
    end: int
    activity: str


def read_labels(path: Path, zone: tzinfo) -> list[Label]:
    """Read `start,end,activity` rows, in order of their starts."""
    labels = []
    for line, (start, end, activity) in read_table(path, ("start", "end", "activity")):
        try:
            labels.append(Label(parse_time(start, zone), parse_time(end, zone), activity))
        except ValueError as error:
            raise InputError(str(error), file=path, line=line) from None
    return sorted(labels)
