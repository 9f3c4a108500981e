"""How soon a collapse is reported, against how many urgent alerts are raised with none.

    python -m benchmarks.activities.collapses --data DATA

Each collapse is a real log, cut at a seeded moment after its seventh day at which the labels show the
resident in, awake and not resting. The sensors that need a person then fall quiet.
The curve comes from `hw:patience`.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from random import Random
from statistics import median

from benchmarks.activities import degraded
from hearthwise.domain.events import AlertEvent, Event
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, HOUR, MINUTE, SECOND, instant
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.labels import Label, read_labels
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.pipeline import Pipeline, build

PATIENCES = (0.6, 0.8, 1.0, 1.5, 2.0)
CASES = 60
FALLS_QUIET = ("motion", "pressure", "flow", "vibration", "presence")
MARGINS = {"Away": 10 * MINUTE, "Sleeping": 0, "Relaxing": 0}
"""No collapse is this near to one of these."""


def engine(home: Home, patience: float) -> Pipeline:
    model = build(home).model
    return Pipeline(home, replace(model, home=replace(model.home, patience=patience)))


def raised(events: Iterable[Event], severity: str) -> list[AlertEvent]:
    return [e for e in events if isinstance(e, AlertEvent) and e.type == "alert" and e.severity == severity]


def moments(readings: list[Reading], labels: list[Label]) -> list[int]:
    unfit = [(a - MARGINS[name], b + MARGINS[name]) for a, b, name in labels if name in MARGINS]
    minutes = {each.time // MINUTE: each.time for each in readings if each.time > readings[0].time + 7 * DAY}
    fit = [time for time in minutes.values() if not any(a <= time <= b for a, b in unfit)]
    return sorted(Random(0).sample(fit, CASES))


def delays(pipeline: Pipeline, readings: list[Reading], cuts: list[int]) -> list[float]:
    """Return the hours to an urgent alert after each cut, or 24 if there is none in a day."""
    sensors = [each for each in pipeline.home.sensors.values() if each.kind in FALLS_QUIET]
    found, done = [], 0
    for cut in cuts:
        pipeline.process(before := list(takewhile(lambda each, cut=cut: each.time <= cut, readings[done:])))
        done, snapshot = done + len(before), pipeline.snapshot()
        quiet = [Reading(cut + 20 * SECOND, each.id, each.invert) for each in sensors]
        alerts = raised(pipeline.process(quiet, cut + DAY), "urgent")
        found.append((instant(alerts[0].at, pipeline.home.timezone) - cut) / HOUR if alerts else 24.0)
        pipeline.restore(snapshot)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, help="the folder of public recordings")
    homes = {
        each: read_home(each / "home.yaml") for each in sorted((parser.parse_args().data / "homes").iterdir())
    }
    logs = {folder: list(read_logs([folder / "events.csv"], home)) for folder, home in homes.items()}
    cuts = {
        folder: moments(logs[folder], read_labels(folder / "labels.csv", home.timezone))
        for folder, home in homes.items()
        if home.residents == 1
    }
    weeks = sum(log[-1].time - log[0].time for log in logs.values()) / (7 * DAY)
    columns = [
        "`patience`",
        *(f.name for f in cuts),
        "never",
        "urgent",
        "urgent, motion only",
        "warnings of silence",
    ]
    print(f"Median hours to an urgent alert, and alerts in {weeks:.1f} weeks with no collapse\n")
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for patience in PATIENCES:
        hours = [delays(engine(homes[folder], patience), logs[folder], own) for folder, own in cuts.items()]
        whole = [e for folder, home in homes.items() for e in engine(home, patience).replay(logs[folder])]
        poor = [degraded.motion_only(home, logs[folder]) for folder, home in homes.items()]
        cut_down = [e for home, log in poor for e in engine(home, patience).replay(log)]
        quiet = [e for e in raised(whole, "warning") if e.rule in ("UnusuallyQuiet", "WhereaboutsUnknown")]
        cells = [
            patience,
            *(f"{median(each):.1f}" for each in hours),
            sum(each.count(24.0) for each in hours),
        ]
        cells += map(len, (raised(whole, "urgent"), raised(cut_down, "urgent"), quiet))
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
