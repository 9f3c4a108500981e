"""Learning what is normal for a home from Home Assistant's history, so that day one is no cold start."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from hearthwise.domain.home import Home
from hearthwise.domain.readings import Outage, Reading, Value
from hearthwise.domain.time import MINUTE, NEVER
from hearthwise.inputs.devices.presses import Presses
from hearthwise.inputs.files.values import parse_value
from hearthwise.service.integrations.home_assistant.history import Day, Row
from hearthwise.service.integrations.home_assistant.source import NO_VALUE, STARTS_WITHIN, sensors_by_entity

DAYS = 28
"""The recorder keeps ten, unless it is told otherwise."""
_SHORTEST_OUTAGE = 2 * MINUTE


def recorded_inputs(home: Home, days: Iterable[Day]) -> Iterator[Reading | Outage]:
    """Turn history into what `run` would have heard.

    A sensor that the history lacks is unavailable. So is the time before a start of Home Assistant,
    which would otherwise teach that hours of silence are normal.
    """
    sensors = sensors_by_entity(home)
    states: dict[str, str] = {}
    presses = Presses()
    heard = starting = -NEVER

    def readings(time: int, entity: str, state: str, *, retained: bool) -> Iterator[Reading]:
        states[entity] = state
        for sensor in sensors[entity]:
            values: Sequence[Value] = (None,)
            with suppress(ValueError):
                values = presses.of_event(sensor, state, time) or [
                    parse_value(state, kind=sensor.kind, words=sensor.words)
                ]
            yield from (
                Reading(time, sensor.id, value, retained) for value in (values[-1:] if retained else values)
            )

    def absentees(time: int) -> Iterator[Reading]:
        present = {sensor.id for entity in states for sensor in sensors[entity]}
        return (Reading(time, name, None, True) for name in home.sensors if name not in present)

    for day in days:
        for place, (time, entity, state) in enumerate(day.rows):
            if heard == -NEVER:
                for each in day.before.items():
                    yield from readings(time, *each, retained=True)
                yield from absentees(time)
            elif time > heard + _SHORTEST_OUTAGE and _is_start(day.rows, place, states):
                yield Outage(heard, time)
                yield from absentees(time)
                starting = time + STARTS_WITHIN
            is_change = states.get(entity, state) != state and time > starting
            yield from readings(time, entity, state, retained=not is_change)
            heard = time


def _is_start(rows: Sequence[Row], place: int, states: dict[str, str]) -> bool:
    """The history does not mark a stop. But at a start, most entities repeat their state or have none."""
    end = bisect(rows, rows[place].time + STARTS_WITHIN, lo=place, key=lambda row: row.time)
    first = {row.entity: row.state for row in reversed(rows[place:end])}
    restated = [entity for entity, state in first.items() if state in (*NO_VALUE, states.get(entity))]
    return len(restated) > len(states) / 2
