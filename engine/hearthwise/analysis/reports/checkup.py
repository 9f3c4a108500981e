"""What `check` says of a home whose knowledge compiles."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from textwrap import fill

from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.home import Home, Sensor
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, NEVER, format_duration, local
from hearthwise.domain.wording import printable
from hearthwise.inputs.files.report import counted
from hearthwise.knowledge.pipeline import Pipeline

INVERTED_ABOVE = 0.85
"""No sensor of a person's doings is on for more of the time than this."""
SILENT_AFTER = 7 * DAY
_PATHS = {
    "matcher": "Decided by the compiled matcher",
    "hermit": "Decided by HermiT, once for each distinct situation",
    "population": "Asserted when their conditions or evidence hold",
}


def knowledge_report(home: Home, model: CompiledModel) -> Iterator[str]:
    """Yield what the home can and cannot recognise, and which path each class takes."""
    size = f"{counted(len(home.rooms), 'room')} and {counted(len(home.sensors), 'sensor')}"
    yield f"{home.name}: {size}. HermiT finds the ontologies consistent."
    if nowhere := [name for name, sensor in home.sensors.items() if sensor.room is None]:
        yield printable(
            f"These sensors have no room, so they cannot show where anyone is: {', '.join(nowhere)}"
        )
    yield from _listing(
        "Activities that this home can show",
        [a.name for a in model.activities.values() if a.supported and not a.severity],
    )
    yield from _listing(
        "Care rules that apply", [a.name for a in model.activities.values() if a.supported and a.severity]
    )
    unlocks: dict[str, list[str]] = defaultdict(list)
    if never := [activity for activity in model.activities.values() if not activity.supported]:
        yield f"\nActivities and rules that its sensors can never support ({len(never)}):"
        for activity in never:
            cause = (
                f"it needs a sensor for {' or '.join(activity.needs)}"
                if activity.needs
                else "nothing supports it"
            )
            yield f"  {printable(activity.name)}: {printable(cause)}"
            for need in activity.needs:
                unlocks[need].append(activity.name)
    if unlocks:
        yield "\nWhat a further sensor would unlock:"
        for need, names in sorted(unlocks.items(), key=lambda item: (-len(item[1]), item[0])):
            yield printable(f"  {need}: {', '.join(names)}")
    for path, title in _PATHS.items():
        yield from _listing(title, [each.name for each in model.classes if each.path == path])


def _listing(title: str, names: list[str]) -> Iterator[str]:
    if names:
        yield f"\n{title} ({len(names)}):"
        yield fill(printable(", ".join(sorted(names))), 100, initial_indent="  ", subsequent_indent="  ")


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


def sensor_report(pipeline: Pipeline, readings: Iterable[Reading]) -> Iterator[str]:
    """Run a log through the engine's senses, and yield the sensors that look wrong."""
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
        lines += [f"  {printable(name)}: {remark}" for remark in remarks]
    yield (
        "\nSensors that look wrong in the log:"
        if lines
        else "\nNo sensor looks inverted, stuck or silent in the log."
    )
    yield from lines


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
