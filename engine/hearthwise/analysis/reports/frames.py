"""pandas DataFrames in and out. pandas is optional, and only `to_dataframe` imports it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from hearthwise.domain.errors import HearthwiseError, InputError
from hearthwise.domain.events import Event, activity_events

if TYPE_CHECKING:
    from pandas import DataFrame

_COLUMNS = (
    "id",
    "activity",
    "start",
    "end",
    "duration",
    "belief",
    "plausibility",
    "ancestors",
    "also",
    "sensors",
    "cut_short",
)


def to_dataframe(events: Iterable[Event]) -> DataFrame:
    """Return a row for each episode, as its latest event has it, in order of their starts.

    Alerts and retracted episodes are left out. One that is going on has no `end`. This needs pandas.
    """
    try:
        import pandas
    except ImportError:
        raise HearthwiseError("to_dataframe needs pandas; install it with `pip install pandas`") from None
    latest = {event.id: event for event in activity_events(events)}
    episodes = sorted(
        (e for e in latest.values() if e.type != "retracted"), key=lambda each: each.start.timestamp()
    )
    frame = pandas.DataFrame({name: [getattr(each, name, None) for each in episodes] for name in _COLUMNS})
    for name in ("start", "end"):
        times = pandas.to_datetime([getattr(each, name) for each in episodes], utc=True)
        frame[name] = times.tz_convert(episodes[0].start.tzinfo) if episodes else times
    frame["duration"] = frame["end"] - frame["start"]
    frame["sensors"] = [
        tuple(sorted({s for found in each.evidence for s in found.sensors})) for each in episodes
    ]
    return frame


def is_frame(thing: object) -> bool:
    """Say whether something is a DataFrame."""
    return hasattr(thing, "columns") and hasattr(thing, "itertuples")


def rows(frame: DataFrame, *columns: str) -> Iterator[tuple[Any, ...]]:
    """Yield each row's label and some cells, with `None` for a missing one. The first may be the index."""
    own = (
        frame.reset_index(names=columns[0])
        if columns[0] not in frame.columns and frame.index.nlevels == 1
        else frame
    )
    if lacking := [name for name in columns if name not in own.columns]:
        raise InputError(f"the DataFrame has no column {lacking[0]!r}; it needs {', '.join(columns)}")
    cells = own[list(columns)].astype(object)
    return zip(frame.index, *(cells[name].where(cells[name].notna(), None) for name in columns), strict=True)


def reading_rows(frame: DataFrame) -> Iterator[tuple[Hashable, Any, Any, Any]]:
    """Yield each reading's row, time, sensor and value.

    A frame has the columns `time`, `sensor` and `value`, or else a column for each sensor. A missing
    value means "unavailable" in the first form, and is no reading in the second.
    """
    if "sensor" in frame.columns:
        yield from rows(frame, "time", "sensor", "value")
        return
    for sensor in (name for name in frame.columns if name != "time"):
        yield from (
            (row, time, sensor, value)
            for row, time, value in rows(frame, "time", sensor)
            if value is not None
        )
