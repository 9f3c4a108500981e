"""Reading a journal, from any thread or process, while `run` writes it or not."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from hearthwise.core.habits.profile import Profile, read_profile
from hearthwise.domain.baselines import Baselines, read_baselines
from hearthwise.domain.errors import InputError, JournalError
from hearthwise.domain.events import ActivityEvent, AlertEvent, event_from_json
from hearthwise.domain.readings import Input, Outage
from hearthwise.domain.time import NEVER, local
from hearthwise.inputs.journal import schema
from hearthwise.inputs.journal.rows import from_row

_T = TypeVar("_T")
_OVERLAPPING = "WHERE ended >= ? AND began < ? ORDER BY +began, id"


class Alert(NamedTuple):
    """One alert, from first to last."""

    raised: datetime
    cleared: datetime | None
    latest: AlertEvent


class History:
    """The read-only view of a journal. `place` is its file, or the state folder that holds it.

    It keeps nothing open: each query has a connection of its own, sees one moment, and never holds up the
    writer. A period runs from the instant `since` up to `until`. Failures raise `JournalError`.
    """

    def __init__(self, place: Path) -> None:
        self.path = place / schema.FILE_NAME if place.is_dir() else place
        if not self.path.is_file():
            raise JournalError(f"{place}: there is no journal here")
        query = "SELECT json FROM facts WHERE name = 'home'"
        homes = list(self._select(query, (), lambda row: _home(**json.loads(row[0]))))
        if not homes:
            raise JournalError(f"{self.path}: the journal is still empty")
        self.home, self.timezone = homes[0]

    def episodes(self, since: int = -NEVER, until: int = NEVER) -> Iterator[ActivityEvent]:
        """Yield the latest event of each episode that touches the period, by start. None is retracted."""
        query = f"SELECT event FROM episodes {_OVERLAPPING}"
        return self._select(query, (since, until), lambda row: _event(row[0], ActivityEvent))

    def episode(self, episode_id: str) -> ActivityEvent | None:
        """Return the latest event of one episode."""
        query = "SELECT event FROM episodes WHERE id = ?"
        return self._first(query, (episode_id,), lambda row: _event(row[0], ActivityEvent))

    def alerts(self, since: int = -NEVER, until: int = NEVER) -> Iterator[Alert]:
        """Yield each alert that was open in the period, in the order of their raising."""

        def alert(row: tuple[int, int, str]) -> Alert:
            raised, cleared, event = row
            end = None if cleared == NEVER else local(cleared, self.timezone)
            return Alert(local(raised, self.timezone), end, _event(event, AlertEvent))

        return self._select(f"SELECT began, ended, event FROM alerts {_OVERLAPPING}", (since, until), alert)

    def as_stored(self, since: int, until: int, activity: str | None = None) -> Iterator[str]:
        """Yield the JSON of `episodes` and `alerts`, by start, with the fields that its release wrote."""
        period = "WHERE ended >= ?1 AND began < ?2"
        query = (
            f"SELECT event, began, 0 AS kind, id FROM episodes {period} "
            f"UNION ALL SELECT event, began, 1, id FROM alerts {period} ORDER BY began, kind, id"
        )
        for text, event in self._select(query, (since, until), lambda row: (row[0], event_from_json(row[0]))):
            if not activity or (isinstance(event, ActivityEvent) and event.is_a(activity)):
                yield text

    def alert(self, alert_id: str) -> AlertEvent | None:
        """Return the latest event of one alert."""
        query = "SELECT event FROM alerts WHERE id = ?"
        return self._first(query, (alert_id,), lambda row: _event(row[0], AlertEvent))

    def alert_events(self, after: int) -> Iterator[tuple[int, AlertEvent]]:
        """Yield, with its number, each event of an alert that followed the one numbered `after`."""
        query = "SELECT number, event FROM alert_events WHERE number > ? ORDER BY number"
        return self._select(query, (after,), lambda row: (row[0], _event(row[1], AlertEvent)))

    def first_alert_event(self, number: int) -> tuple[int, AlertEvent] | None:
        """Return the first of `alert_events` that has this number or a higher one."""
        query = "SELECT number, event FROM alert_events WHERE number >= ? ORDER BY number LIMIT 1"
        return self._first(query, (number,), lambda row: (row[0], _event(row[1], AlertEvent)))

    def last_alert_event(self) -> int:
        """Return the number of the last of `alert_events`, or 0."""
        return self._first("SELECT max(number) FROM alert_events", (), lambda row: int(row[0] or 0)) or 0

    def before_open_alerts(self) -> int:
        """Return the highest number after which `alert_events` has all about the alerts that are open."""
        query = (
            "SELECT coalesce(min(CASE WHEN ended = ? THEN number - 1 END), max(number), 0) "
            "FROM alert_events JOIN alerts USING (id)"
        )
        return max(self._select(query, (NEVER,), lambda row: int(row[0])), default=0)

    def last_heard(self, since: int) -> dict[str, int]:
        """Return when each sensor last reported a value, if it has since then."""
        query = (
            "SELECT name, max(time) FROM inputs WHERE time >= ? AND kind = 'reading' AND json != 'null' "
            "GROUP BY name"
        )
        return dict(self._select(query, (since,), lambda row: (row[0], row[1])))

    def last_reading(self) -> int | None:
        """Return when any sensor last reported a value."""
        query = (
            "SELECT time FROM inputs WHERE kind = 'reading' AND json != 'null' ORDER BY number DESC LIMIT 1"
        )
        return max(self._select(query, (), lambda row: int(row[0])), default=None)

    def outages(self, since: int, until: int) -> list[Outage]:
        """Return the outages in the period. Only the last input before it can reach into it."""
        query = (
            "SELECT time, kind, name, json FROM inputs WHERE kind = 'outage' AND time < ? "
            "AND time >= coalesce((SELECT max(time) FROM inputs WHERE time < ?), ?) ORDER BY time"
        )
        found = self._select(query, (until, since, since), from_row)
        return [each for each in found if isinstance(each, Outage) and each.until > max(since, each.time)]

    def inputs(self, since: int = -NEVER, until: int = NEVER) -> Iterator[Input]:
        """Yield what the engine was fed in the period, each at the time at which it was applied."""
        query = "SELECT time, kind, name, json FROM inputs WHERE time >= ? AND time < ? ORDER BY time, number"
        return self._select(query, (since, until), from_row)

    def period(self) -> tuple[int, int] | None:
        """Return the instants from the first input on record to the engine's present, if it has had any."""
        query = "SELECT (SELECT min(time) FROM inputs), json FROM facts WHERE name = 'now'"
        rows = [*self._select(query, (), lambda row: (row[0], int(json.loads(row[1]))))]
        return rows[0] if rows and rows[0][0] is not None else None

    def habits(self) -> Profile | None:
        """Return what has been learned of the home's habits, if any rule asks for them."""
        query = "SELECT json FROM facts WHERE name = 'habits'"
        return self._first(query, (), lambda row: read_profile(json.loads(row[0])))

    def baselines(self) -> Baselines:
        """Return what has been learned of the home's sensors and silences."""
        query = "SELECT json FROM facts WHERE name = 'baselines'"
        return self._first(query, (), lambda row: read_baselines(json.loads(row[0]))) or Baselines()

    def inputs_after(self, number: int) -> Iterator[Input]:
        """Yield the inputs that followed the one of this number, in the order of their arrival."""
        query = "SELECT time, kind, name, json FROM inputs WHERE number > ? ORDER BY number"
        return self._select(query, (number,), from_row)

    def _first(self, query: str, values: tuple[object, ...], read: Callable[[Any], _T]) -> _T | None:
        return next(iter([*self._select(query, values, read)]), None)

    def _select(self, query: str, values: tuple[object, ...], read: Callable[[Any], _T]) -> Iterator[_T]:
        with schema.explained(self.path), closing(self._connect()) as database:
            if not schema.version(database, self.path):
                return
            try:
                yield from map(read, database.execute(query, values))
            except (InputError, ValueError, KeyError, TypeError, OverflowError) as error:
                raise schema.damaged(self.path, error) from None

    def _connect(self) -> sqlite3.Connection:
        path = self.path.resolve()
        # SQLite wants to make files beside a journal even to read it. On read-only media it must not.
        frozen = not os.access(path.parent, os.W_OK) and not path.with_name(f"{path.name}-wal").exists()
        address = f"{path.as_uri()}?mode=ro&immutable={int(frozen)}"
        return sqlite3.connect(address, uri=True, check_same_thread=False)


def _home(name: str, timezone: str) -> tuple[str, ZoneInfo]:
    return name, ZoneInfo(timezone)


def _event(text: str, kind: type[_T]) -> _T:
    event = event_from_json(text)
    if not isinstance(event, kind):
        raise ValueError(f"the event {event.id} is in the wrong table")
    return event
