"""How well the library and `learn` do in real homes. Prints the tables of docs/results.md.

    python -m benchmarks.activities.homes --data DATA [--only PART ...]

Every score is that of the independent scorer, which is run on the events as `replay --out` writes them.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from random import Random
from statistics import fmean, quantiles
from typing import Any

from benchmarks.activities import casas, degraded
from hearthwise.analysis.evaluation import baselines
from hearthwise.analysis.evaluation.scores import Output, calibration, means, scores, verdicts
from hearthwise.analysis.evaluation.truth import labelled_period, truth_of
from hearthwise.analysis.learning.learner import learn, with_learned
from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.events import Event
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, NEVER, iso, local
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.labels import read_labels
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.pipeline import Pipeline, build
from hearthwise_sim.faults import drop
from hearthwise_sim.simulation import simulate

EXAMPLES = Path(__file__).parents[2] / "examples"
DROPS = (0.0, 0.1, 0.2, 0.4)
SEEDS = (1, 2)


@dataclass
class Recording:
    """A home with its log and labels."""

    folder: Path
    scorer: Path

    def __post_init__(self) -> None:
        self.home = read_home(self.folder / "home.yaml")
        self.readings = list(read_logs([self.folder / "events.csv"], self.home))
        self.labels = read_labels(self.folder / "labels.csv", self.home.timezone)
        self.truth = truth_of(self.labels, build(self.home).activities)

    def judge(self, events: Iterable[Event], since: int = 0) -> dict[str, Any]:
        """Run the independent scorer."""
        with tempfile.NamedTemporaryFile("w", encoding="utf-8") as file:
            file.writelines(f"{event.to_json()}\n" for event in events)
            file.flush()
            options = ["--json", "--since", iso(local(since, self.home.timezone))]
            command = [sys.executable, self.scorer, self.folder / "labels.csv", file.name, *options]
            return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    def score(self, home: Home, readings: Sequence[Reading]) -> float:
        """Return the untrained library's headline score on a changed home."""
        return self.judge(build(home).replay(readings))["score"]


def table(header: Sequence[str], rows: dict[str, list[float | None]], *, mean: bool = False) -> Iterator[str]:
    """Yield a Markdown table."""
    if mean:
        columns = zip(*rows.values(), strict=True)
        rows = rows | {"mean": [fmean(each for each in column if each is not None) for column in columns]}
    yield f"| {' | '.join(header)} |"
    yield "|---" * len(header) + "|"
    for name, cells in rows.items():
        yield f"| {name} | {' | '.join('' if cell is None else f'{cell:.3f}' for cell in cells)} |"
    yield ""


def untrained(recordings: list[Recording]) -> Iterator[str]:
    """The shipped library over each whole log, and how often each band of belief is right."""
    results, judged, taken_back = {}, [], {}
    for each in recordings:
        events = list(build(each.home).replay(each.readings))
        results[each.home.name] = each.judge(events)
        output = Output.of(events)
        judged += verdicts(each.truth, output, labelled_period(each.labels, -NEVER, NEVER))
        taken_back[each.home.name] = {n: output.retracted[n] / len(output.announced[n]) for n in each.truth}
    kinds = ("score", "time", "episode", "live", "trigger")
    yield from table(
        ("Home", *kinds), {n: [r[kind] for kind in kinds] for n, r in results.items()}, mean=True
    )
    names = sorted({name for result in results.values() for name in result["activities"]})
    rows = {
        home: [
            (row := result["activities"].get(name)) and (row["time"] + row["episode"]) / 2 for name in names
        ]
        for home, result in results.items()
    }
    yield from table(("Home", *names), rows)
    yield from table(("Retracted", *names), {h: [own.get(n) for n in names] for h, own in taken_back.items()})
    bands = {f"{b.low} to {b.high} ({b.episodes} episodes)": [b.belief, b.right] for b in calibration(judged)}
    yield from table(("Belief", "mean belief", "share right"), bands)


def learned(recordings: list[Recording]) -> Iterator[str]:
    """Learning from the first seven days, scored on the rest."""
    rows = {}
    for each in recordings:
        split = each.readings[0].time + 7 * DAY
        training, later = (
            labelled_period(each.labels, -NEVER, split),
            labelled_period(each.labels, split, NEVER),
        )
        turtle = learn(each.home, each.readings, each.truth, training).turtle
        engines = (build(each.home), with_learned(each.home, turtle))
        stream = baselines.changes(each.readings)
        others = (
            baselines.gani_hmm(each.home, stream, each.truth, [training]),
            baselines.hmm_per_activity(stream, each.truth, [training]),
        )
        rows[each.home.name] = [
            each.judge(engine.replay(each.readings), split)["score"] for engine in engines
        ]
        rows[each.home.name] += [means(scores(each.truth, output, later))["score"] for output in others]
    header = ("Home", "untrained", "after `learn`", "Gani's routine HMM", "an HMM per activity")
    yield from table(header, rows, mean=True)


class Forgetful(dict):
    """A table of baselines that keeps nothing."""

    def __setitem__(self, key: str, value: object) -> None:
        pass


def refitted(model: CompiledModel, events: Iterable[Event]) -> CompiledModel:
    """Fit each activity's least length and longest pause to its own confident episodes."""
    episodes, activities = Output.of(events).episodes, dict(model.activities)
    for name, activity in model.activities.items():
        spans = sorted(span for span, belief, names in episodes if name in names and belief >= 0.8)
        if len(spans) >= 10:
            lengths, gaps = [b - a for a, b in spans], [b[0] - a[1] for a, b in pairwise(spans)]
            at_least, pause = (max(0, round(quantiles(each, n=10)[0] / 2)) for each in (lengths, gaps))
            activities[name] = replace(
                activity, timing=replace(activity.timing, at_least=at_least, pause=pause)
            )
    return replace(model, activities=activities)


def unlabelled(recordings: list[Recording]) -> Iterator[str]:
    """What the engine learns with no labels, scored on the days after the seventh."""
    found: dict[str, list[dict[str, Any]]] = {}
    for each in recordings:
        model, split = build(each.home).model, each.readings[0].time + 7 * DAY
        week = Pipeline(each.home, model).replay(r for r in each.readings if r.time < split)
        for name, own, forgotten in (
            ("nothing", model, ("cues", "breaks")),
            ("cues", model, ("breaks",)),
            ("cues and breaks, as shipped", model, ()),
            ("also least lengths and longest pauses", refitted(model, week), ()),
        ):
            pipeline = Pipeline(each.home, own)
            for table_name in forgotten:
                setattr(pipeline.network.senses.learned, table_name, Forgetful())
            output = Output.of(events := list(pipeline.replay(each.readings)))
            worst = max(output.retracted[n] / max(1, len(output.announced.get(n, ()))) for n in each.truth)
            found.setdefault(name, []).append(each.judge(events, split) | {"retracted": worst})
    kinds = ("score", "live", "trigger", "retracted")
    yield from table(
        ("Learned", *kinds), {n: [fmean(r[k] for r in own) for k in kinds] for n, own in found.items()}
    )


def dropped(recordings: list[Recording]) -> Iterator[str]:
    """Whole activations lost at random: the mean over the homes and the seeds."""
    rows: dict[str, list[float | None]] = {}
    for chance in DROPS:
        found = []
        for each, seed in ((each, seed) for each in recordings for seed in SEEDS[: None if chance else 1]):
            readings = list(drop(each.readings, each.home, chance=chance, random=Random(seed)))
            model = build(each.home).model
            models = (baselines.logic_alone(model), model)
            found.append([each.judge(Pipeline(each.home, m).replay(readings))["score"] for m in models])
        logic, belief = map(fmean, zip(*found, strict=True))
        rows[f"{chance:.0%}"] = [logic, belief, belief / (rows["0%"][1] if rows else belief)]
    yield from table(("Dropped", "logic alone", "with Dempster-Shafer", "share of its score kept"), rows)


def poorer(recordings: list[Recording]) -> Iterator[str]:
    """The real homes with fewer sensors, and simulated ones."""
    rows = {
        each.home.name: [
            each.score(*degraded.without(each.home, each.readings, {"Bed"})),
            each.score(*degraded.without(each.home, each.readings, {"Shower", "Bathtub"})),
            each.score(*degraded.motion_only(each.home, each.readings)),
        ]
        for each in recordings
    }
    yield from table(
        ("Home", "no bed sensor", "no shower sensor", "motion and front door only"), rows, mean=True
    )
    simulated = {}
    for name in ("flat", "motion-only"):
        pipeline, period = build(read_home(EXAMPLES / name / "home.yaml")), (20_000 * DAY, 20_028 * DAY)
        life = simulate(pipeline.home, *period, seed=100, coarse=True)
        output = Output.of(pipeline.replay(life.readings))
        simulated[name] = [
            *means(scores(truth_of(life.labels, pipeline.activities), output, period)).values()
        ]
    yield from table(("Simulated home", "score", "time", "episode", "live", "trigger"), simulated)


def main() -> None:
    """Run the chosen parts."""
    parts = {"untrained": untrained, "learned": learned, "unlabelled": unlabelled}
    parts |= {"dropped": dropped, "poorer": poorer}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, help="the folder of public recordings")
    parser.add_argument("--scorer", type=Path, help="score.py; by default in bench/ beside that folder")
    parser.add_argument("--only", nargs="+", choices=[*parts, "casas"], default=[*parts, "casas"])
    arguments = parser.parse_args()
    scorer = arguments.scorer or arguments.data.parent / "bench" / "score.py"
    recordings = [Recording(folder, scorer) for folder in sorted((arguments.data / "homes").iterdir())]
    for name in arguments.only:
        lines = casas.table(arguments.data) if name == "casas" else parts[name](recordings)
        print(f"## {name}\n", *lines, sep="\n", flush=True)


if __name__ == "__main__":
    main()
