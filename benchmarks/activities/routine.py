"""Changes of routine that are found, and alerts in untouched logs, in 28 real homes of people with dementia.

    python -m benchmarks.activities.routine --data DATA [--list]

The changes and the scores are those of the independent `bench/change.py` beside DATA. Here the first four
weeks of a home are replayed only once, and the homes are split in two by turns, in the order of their names.
"""

from __future__ import annotations

import argparse
import importlib
import sys
from collections.abc import Sequence
from datetime import datetime, time
from pathlib import Path
from random import Random
from types import ModuleType
from typing import Any

from benchmarks.datasets.packed import unpacked
from hearthwise.domain.events import AlertEvent
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import instant
from hearthwise.inputs.config.home_file import read_home
from hearthwise.knowledge.pipeline import build

LIVELY = 50
"""A change is written only into sensors that have more rows than this in its nine days."""


def independent(data: Path) -> ModuleType:
    """Import the measure that lies beside the recordings."""
    if (folder := str(data.parent / "bench")) not in sys.path:
        sys.path.append(folder)
    return importlib.import_module("change")


def cases(bench: ModuleType, rows: list[Any]) -> tuple[datetime, dict[str, list[Any]]]:
    """Return the onset, and the nine days from it with each change that the home's log can carry."""
    onset = datetime.combine((rows[0].time + bench.ONSET).date(), time())
    after = [row for row in rows if onset <= row.time < onset + bench.WEEK + 2 * bench.DAY]
    sensors = [row.sensor for row in after]
    return onset, {
        name: [row for row in change(after, Random(1)) if row.time >= onset]
        for name, (change, needs) in bench.CHANGES.items()
        if all(sensors.count(each) > LIVELY for each in needs) and len({r.time.date() for r in after}) == 9
    }


def measure(bench: ModuleType, folder: Path) -> dict[str, Any]:
    """Replay a home untouched, and with each change."""
    rows, home = bench.read(folder), read_home(folder / "home.yaml")
    pipeline, (onset, changed) = build(home), cases(bench, rows)

    def alerts(part: list[Any]) -> list[AlertEvent]:
        values = {"on": True, "off": False, "unavailable": None}
        events = pipeline.process([Reading(instant(t, home.timezone), s, values[v]) for t, s, v in part])
        return [each for each in events if isinstance(each, AlertEvent) and each.type == "alert"]

    untouched = alerts([row for row in rows if row.time < onset])
    fork = pipeline.snapshot()
    untouched += alerts([row for row in rows if row.time >= onset])
    told, delays = [each for each in untouched if each.rule == "ChangeOfRoutine"], {}
    for name, part in changed.items():
        pipeline.restore(fork)
        days = {each.at.date() for each in alerts(part) if each.rule == "ChangeOfRoutine"}
        days -= {each.at.date() for each in told}
        delays[name] = min(((day - onset.date()).days for day in days), default=99)
    return {
        "months": (rows[-1].time - rows[0].time) / bench.DAY / 30,
        "untouched": len(told),
        "delays": delays,
        "info": sum(each.severity == "info" for each in untouched),
        "told": told,
    }


def figures(bench: ModuleType, results: Sequence[dict[str, Any]]) -> dict[str, float]:
    """Sum the homes up."""
    months = sum(each["months"] for each in results)
    return {**bench.figures(results), "info a month": sum(each["info"] for each in results) / months}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True, help="the folder of public recordings")
    parser.add_argument("--list", action="store_true", help="print each change told in an untouched log")
    options = parser.parse_args()
    bench, homes = independent(options.data), sorted(unpacked(options.data, "tihm").iterdir())
    results = [measure(bench, home) for home in homes]
    for result in results if options.list else []:
        for alert in result["told"]:
            print(f"{alert.home} {alert.at:%Y-%m-%d} {alert.message}")
    for name, part in (("tuned on", results[::2]), ("other half", results[1::2]), ("all", results)):
        print(f"{name}: {', '.join(f'{key} {value:.2f}' for key, value in figures(bench, part).items())}")


if __name__ == "__main__":
    main()
