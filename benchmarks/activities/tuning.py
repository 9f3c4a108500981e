"""Tunes the library's numbers on three real homes, and scores the fourth.

    python -m benchmarks.activities.tuning --data DATA [--suggest] [ACTIVITY ...]

Each setting of an activity is tried alone, over a grid, in each home as recorded and cut down to motion
sensors. With a home left out, each setting takes the value that does best in the others, and all are then
applied together to the one left out. `--suggest` lists instead the changes that do best in all four.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.activities import degraded
from hearthwise.analysis.evaluation.scores import scores
from hearthwise.analysis.evaluation.truth import labelled_period, truth_of
from hearthwise.analysis.learning.estimates import with_strength
from hearthwise.analysis.learning.rehearsal import rehearse
from hearthwise.analysis.learning.search import has_episodes
from hearthwise.analysis.learning.traces import Probe, record
from hearthwise.domain.compiled import Activity, NodeSpec
from hearthwise.domain.time import NEVER, SECOND, format_duration
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.labels import read_labels
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.pipeline import Pipeline, build

ACTIVITIES = ("Meal", "Relaxing", "Toileting", "Grooming", "Showering", "Sleeping", "Away")
GRIDS = {
    "at_least": (0, 15, 30, 60, 120, 240, 600, 1200),
    "pause": (30, 60, 120, 240, 420, 600, 900, 1500, 2400),
    "pauses_after": (15, 45, 120, 300, 600),
    "lead_in": (0, 20, 45, 90),
    "lead_out": (0, 20, 45, 90, 180),
}
"""In seconds."""
FACTORS = (0.25, 0.5, 2, 4)
LEAST_GAIN = 0.005
MOST_RETRACTED = 0.18
TIMERS = ("held", "lingering")

Change = tuple[str, str, float]
"""A timing, or a piece of evidence; which of its numbers; and the new value."""


class Figures(NamedTuple):
    score: float
    live: float
    trigger: float
    retracted: float

    def worth(self, *, sparse: bool) -> float:
        """What the tuning raises."""
        if sparse:
            return self.score + 0.15 * (self.live + self.trigger)
        return self.score + 0.5 * (self.live + self.trigger) - 2 * max(0.0, self.retracted - MOST_RETRACTED)


class Bench:
    """One home's evidence, recorded once, with each of its timers at other lengths too."""

    def __init__(self, folder: Path, *, sparse: bool) -> None:
        home = read_home(folder / "home.yaml")
        readings = list(read_logs([folder / "events.csv"], home))
        self.home, readings = degraded.motion_only(home, readings) if sparse else (home, readings)
        model, labels = build(self.home).model, read_labels(folder / "labels.csv", home.timezone)
        self.activities, self.period = model.activities, labelled_period(labels, -NEVER, NEVER)
        self.truth = truth_of(labels, model.activities)
        self.nodes, self.variants = list(model.nodes), dict[tuple[str, Change], int]()
        for name in ACTIVITIES:
            for part, spec in _parts(model.activities[name]):
                for timer, length, node in self._varied(spec.node, 3):
                    self.variants[name, (part, timer, length)] = node
        pipeline = Pipeline(self.home, replace(model, nodes=tuple(self.nodes)))
        probes = {n: Probe(pipeline.network.graph, pipeline.network.nodes[n]) for n in self.variants.values()}
        self.traces = record(pipeline, readings, (readings[0].time, readings[-1].time), candidates=False)
        self.traces.entries |= {node: probe.trace for node, probe in probes.items()}

    def _varied(self, node: int, depth: int) -> Iterator[tuple[str, float, int]]:
        """Add copies of a condition, each with one timer at another length."""
        spec, copies = self.nodes[node], list[tuple[str, float, NodeSpec]]()
        if spec.kind in TIMERS:
            lengths = [round(spec.low * each) for each in FACTORS]
            copies += [(f"{spec.kind} {format_duration(spec.low)}", n, replace(spec, low=n)) for n in lengths]
        if depth and spec.kind in ("all", "any", "latch", *TIMERS):
            for place, each in enumerate(spec.inputs[: 1 if spec.kind == "latch" else None]):
                for timer, length, copy in self._varied(each, depth - 1):
                    inputs = (*spec.inputs[:place], copy, *spec.inputs[place + 1 :])
                    copies.append((timer, length, replace(spec, inputs=inputs)))
        for timer, length, copied in copies:
            self.nodes.append(copied)
            yield timer, length, len(self.nodes) - 1

    def changes(self, name: str) -> list[Change]:
        activity = self.activities[name]
        timings = [(setting, "", value * SECOND) for setting, grid in GRIDS.items() for value in grid]
        fired = {part for part, spec in _parts(activity) if self.traces.entries[spec.node]}
        timers = [change for own, change in self.variants if own == name]
        return [*timings, *((part, "strength", 0.0) for part in fired), *timers]

    def figures(self, name: str, changes: list[Change]) -> Figures:
        activity = self.activities[name]
        for change in changes:
            activity = self._changed(activity, change)
        kin = [a for a in self.activities.values() if name in a.ancestors or a.name in activity.rivals]
        output = rehearse(self.home, [activity, *filter(has_episodes, kin)], self.traces)
        score = scores({name: self.truth[name]}, output, self.period)[name]
        retracted = output.retracted[name] / max(1, len(output.announced.get(name, ())))
        return Figures((score.time.f1 + score.episode.f1) / 2, score.live.f1, score.trigger.f1, retracted)

    def _changed(self, activity: Activity, change: Change) -> Activity:
        part, number, value = change
        if not number:
            return replace(activity, timing=replace(activity.timing, **{part: int(value)}))
        specs = {
            own: spec
            if own != part
            else with_strength(spec, value)
            if number == "strength"
            else replace(spec, node=self.variants.get((activity.name, change), spec.node))
            for own, spec in _parts(activity)
        }
        evidence, cues = (
            [s for p, s in specs.items() if p.startswith("cue") == cue] for cue in (False, True)
        )
        return replace(activity, evidence=tuple(evidence), cues=tuple(cues))


def _parts(activity: Activity) -> list:
    return [*((s.name, s) for s in activity.evidence), *((f"cue {s.name}", s) for s in activity.cues)]


def gains(folder: Path, sparse: bool, names: list[str]) -> dict[str, dict[Change, float]]:
    """Return what each change gains alone."""
    bench, found = Bench(folder, sparse=sparse), {}
    for name in set(names) & bench.truth.keys():
        before = bench.figures(name, []).worth(sparse=sparse)
        found[name] = {c: bench.figures(name, [c]).worth(sparse=sparse) - before for c in bench.changes(name)}
    return found


def applied(folder: Path, sparse: bool, chosen: dict[str, list[Change]]) -> list[Figures]:
    bench = Bench(folder, sparse=sparse)
    return [bench.figures(name, changes) for name, changes in chosen.items() if name in bench.truth]


def best(tables: list[dict[Change, float]]) -> list[Change]:
    """Return the best change of each timing and each piece of evidence, if it gains enough on the whole."""
    totals = {change: sum(each.get(change, 0.0) for each in tables) for table in tables for change in table}
    winners = {change[0]: change for change in sorted(totals, key=lambda each: (totals[each], each))}
    return [each for each in winners.values() if totals[each] > LEAST_GAIN * len(tables)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, help="the folder of public recordings")
    parser.add_argument("--suggest", action="store_true")
    parser.add_argument("activities", nargs="*", default=list(ACTIVITIES))
    arguments = parser.parse_args()
    names, runs = (
        arguments.activities,
        list(product(sorted((arguments.data / "homes").iterdir()), (False, True))),
    )
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(gains, *zip(*runs, strict=True), [names] * len(runs)))
        if arguments.suggest:
            print("gains in", ", ".join(f"{folder.name}{' (motion)' * sparse}" for folder, sparse in runs))
            for name, table in ((name, [each.get(name, {}) for each in found]) for name in names):
                total = {c: sum(t.get(c, 0.0) for t in table) for each in table for c in each}
                for change in sorted(total, key=lambda c: -total[c])[:14]:
                    value = change[2] if change[1] == "strength" else format_duration(int(change[2]))
                    cells = " ".join(f"{100 * each.get(change, 0.0):3.0f}" for each in table)
                    print(
                        f"{100 * total[change]:3.0f} | {cells} | {name}: {change[0]} {change[1]} -> {value}"
                    )
            return
        others = [[t for (other, _), t in zip(runs, found, strict=True) if other != f] for f, _ in runs]
        chosen = [{name: best([t[name] for t in tables if name in t]) for name in names} for tables in others]
        results = list(pool.map(applied, *zip(*runs, strict=True), chosen))
    print("| Left out | score | live | trigger | score, motion only |\n|---|---|---|---|---|")
    rows = {
        runs[n][0].name: [
            *map(fmean, list(zip(*results[n], strict=True))[:3]),
            fmean(f.score for f in results[n + 1]),
        ]
        for n in range(0, len(runs), 2)
    }
    for name, cells in (rows | {"mean": [*map(fmean, zip(*rows.values(), strict=True))]}).items():
        print(f"| {name} | {' | '.join(f'{each:.3f}' for each in cells)} |")


if __name__ == "__main__":
    main()
