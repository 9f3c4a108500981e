"""The sensors that look inverted, stuck or silent in a log."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, NEVER, format_duration, local
from hearthwise.inputs.files.report import counted
from hearthwise.knowledge.pipeline import Pipeline

INVERTED_ABOVE = 0.85
"""No sensor of a person's doings is on for more of the time than this."""
SILENT_AFTER = 7 * DAY


@dataclass
class _History:
    first: int = NEVER
    changed: int = NEVER
    on: bool | None = None
    time_on: int = 0
    longest_on: int = 0
    changes: int = 0

    def note(self, on: bool | None, now: int) -> None:
        if self.on:
            self.time_on += now - self.changed
            self.longest_on = max(self.longest_on, now - self.changed)
        self.first, self.changed, self.on = min(self.first, now), now, on


def sensor_report(pipeline: Pipeline, readings: Iterable[Reading]) -> list[str]:
    """Run a log through the engine's senses, and say which sensors look wrong."""
    sensors = pipeline.network.senses.sensors
    histories = {name: _History() for name in sensors}
    heard: dict[str, int] = {}
    faults: dict[str, Counter[str]] = defaultdict(Counter)
    for reading in readings:
        sensor, history = sensors[reading.sensor], histories[reading.sensor]
        pipeline.network.graph.advance(reading.time)
        before = sensor.health
        pipeline.network.run([reading])
        heard[reading.sensor] = reading.time
        if sensor.on != history.on:
            history.note(sensor.on, reading.time)
            history.changes += 1
        if before != sensor.health:
            faults[reading.sensor][sensor.health] += 1
    lines = []
    for name, sensor in sensors.items():
        history = histories[name]
        history.note(history.on, pipeline.now)
        remarks = list(_remarks(sensor.sensor, history, sensor.profile.stuck_after, pipeline.now))
        if name not in heard:
            remarks.append("silent: it never reports; check its id, `entity` or battery")
        elif sensor.health == "dead" or pipeline.now - heard[name] > SILENT_AFTER:
            remarks.append(f"silent since {local(heard[name], pipeline.home.timezone):%Y-%m-%d %H:%M}")
        if times := faults[name]["chattering"]:
            remarks.append(f"chatters: it was set aside {counted(times, 'time')}")
        lines += [f"{name}: {remark}" for remark in remarks]
    return lines


def _remarks(sensor: Sensor, history: _History, stuck_after: int, end: int) -> Iterator[str]:
    share = history.time_on / (end - history.first) if end > history.first else 0.0
    # Power may be a base load, and a switch may be left on.
    may_stay_on = sensor.kind in ("power", "switch", "measurement")
    if (
        share > INVERTED_ABOVE
        and history.changes >= 6
        and history.longest_on < history.time_on / 2
        and not may_stay_on
    ):
        advice = "drop `invert`" if sensor.invert else "add `invert: true`"
        yield f"looks inverted: it is on {share:.0%} of the time; unless it really is, {advice}"
    elif history.longest_on > (stuck_after if stuck_after != NEVER or may_stay_on else 3 * DAY):
        yield f"looks stuck: it once stayed on for {format_duration(history.longest_on // 60_000 * 60_000)}"
