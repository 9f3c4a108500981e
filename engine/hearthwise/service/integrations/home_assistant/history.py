"""What Home Assistant's recorder holds of the last days."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import UTC
from typing import NamedTuple

from hearthwise.domain.time import DAY, iso, local
from hearthwise.service.integrations.home_assistant.client import Client


class Row(NamedTuple):
    """A state that was written. That is a change, except when Home Assistant has just started."""

    time: int
    entity: str
    state: str


class Day(NamedTuple):
    """The record of 24 hours."""

    start: int
    before: dict[str, str]
    """The states at the start, of the entities that had one."""
    rows: list[Row]
    """In order of time."""


def recorded_days(client: Client, entities: Collection[str], days: int, end: int) -> Iterator[Day]:
    """Yield the days up to `end`, oldest first. Without a recorder, this raises `CommandError`."""
    for start in range(end - days * DAY, end, DAY) if entities else ():
        answer = client.ask(
            "history/history_during_period",
            entity_ids=sorted(entities),
            start_time=iso(local(start, UTC)),
            end_time=iso(local(start + DAY, UTC)),
            no_attributes=True,
        )
        rows = [
            Row(round(each["lu"] * 1000), entity, str(each["s"] or "unavailable"))
            for entity in entities
            for each in answer.get(entity, ())
        ]
        rows.sort(key=lambda row: row.time)
        before = {row.entity: row.state for row in rows if row.time <= start}
        yield Day(start, before, [row for row in rows if row.time > start])
