"""Fusion on the UCAmI Cup's seven labelled days: 24 activities in slots of 30 s, through the real engine."""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from benchmarks.datasets.fusion_data import SLOT, Run, Slot, read_runs
from benchmarks.datasets.packed import unpacked
from benchmarks.recognisers.fusion_wrist import opinions
from hearthwise.analysis.evaluation.baselines import logic_alone
from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.events import ActivityEvent, activity_events
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Input, Opinion
from hearthwise.domain.time import instant
from hearthwise.inputs.config.home_file import read_home
from hearthwise.knowledge.pipeline import Pipeline, build
from hearthwise_sim.faults import drop

HOME = Path(__file__).parents[2] / "examples" / "ucami" / "home.yaml"
STUDIED = ("2017-10-31", "2017-11-02", "2017-11-03", "2017-11-08")
"""The ontology, the floor's zones and the beacons' thresholds were written with these days in view."""
DROPPED, SEEDS = 0.2, 5

Answers = list[tuple[Run, Slot, str | None]]


def answers(
    home: Home,
    model: CompiledModel,
    runs: Sequence[Run],
    *,
    beacons: bool = False,
    wrist: Mapping[str, list[Opinion]] | None = None,
    seed: int | None = None,
) -> Answers:
    """Replay each run through a fresh engine. With a `seed`, some ambient activations are dropped."""
    found: Answers = []
    for run in runs:
        inputs: list[Input] = [*run.ambient]
        if seed is not None:
            inputs = [*drop(run.ambient, home, chance=DROPPED, random=Random(f"{seed}/{run.name}"))]
        inputs += [*(run.beacons if beacons else ()), *(wrist or {}).get(run.name, ())]
        inputs.sort(key=lambda each: each.time)
        pipeline = Pipeline(home, model)
        events = pipeline.process([], min(inputs[0].time, run.slots[0].start))
        events += pipeline.process(inputs, run.slots[-1].start + SLOT) + pipeline.finish()
        episodes = [event for event in activity_events(events) if event.type == "ended"]
        found += [(run, slot, _answer(episodes, slot, home)) for slot in run.slots]
    return found


def _answer(episodes: Sequence[ActivityEvent], slot: Slot, home: Home) -> str | None:
    """Name the episode that covers most of a slot, or of equals the most believed."""

    def claim(episode: ActivityEvent) -> tuple[int, float]:
        start, end = (instant(each, home.timezone) for each in (episode.start, episode.end or episode.at))
        return min(end, slot.start + SLOT) - max(start, slot.start), episode.belief

    best = max(episodes, key=claim, default=None)
    return best.activity if best and claim(best)[0] > 0 else None


def is_right(slot: Slot, answer: str | None) -> bool:
    """One answer is given. It must be among the slot's activities, or be none where the slot has none."""
    return answer in slot.activities if slot.activities else answer is None


def accuracy(found: Answers) -> float:
    """Return the share of slots that are right."""
    return sum(is_right(slot, answer) for _, slot, answer in found) / len(found)


def confusions(found: Answers) -> Counter[str]:
    """Count the wrong slots, by what was true and what was said."""
    return Counter(
        f"{'/'.join(sorted(slot.activities)) or 'nothing'} as {answer or 'nothing'}"
        for _, slot, answer in found
        if not is_right(slot, answer)
    )


def table(home: Home, runs: Sequence[Run], wrist: Mapping[str, list[Opinion]]) -> Iterator[str]:
    """Yield a Markdown table, and the commonest mistakes of the whole system on the unseen days."""
    model = build(home).model
    logic = logic_alone(model)
    parts = ([run for run in runs if run.day not in STUDIED], [run for run in runs if run.day in STUDIED])
    yield f"Slots: {' unseen, '.join(str(sum(len(run.slots) for run in part)) for part in parts)} studied\n"
    yield "| Method | Unseen days | 20 % dropped | Studied days | 20 % dropped |"
    yield "|---" * 5 + "|"
    for name, compiled, beacons, worn in (
        ("Ambient, logic alone", logic, False, None),
        ("Ambient and wearable, logic alone", logic, True, wrist),
        ("Ambient, Dempster-Shafer", model, False, None),
        ("Ambient and beacons, Dempster-Shafer", model, True, None),
        ("Ambient and wrist, Dempster-Shafer", model, False, wrist),
        ("Ambient and wearable, Dempster-Shafer", model, True, wrist),
    ):
        cells = []
        for part in parts:
            whole, *spoiled = (
                accuracy(answers(home, compiled, part, beacons=beacons, wrist=worn, seed=seed))
                for seed in (None, *range(SEEDS))
            )
            cells += [whole, sum(spoiled) / SEEDS]
        yield f"| {name} | {' | '.join(f'{cell:.3f}' for cell in cells)} |"
    found = answers(home, model, runs, beacons=True, wrist=wrist)
    days = {day: [each for each in found if each[0].day == day] for day in sorted({run.day for run in runs})}
    yield f"\nAll days: {accuracy(found):.3f}; " + ", ".join(
        f"{d} {accuracy(a):.3f}" for d, a in days.items()
    )
    wrong = confusions([each for each in found if each[0].day not in STUDIED])
    yield "Unseen days' mistakes: " + ", ".join(f"{what} {count}" for what, count in wrong.most_common(8))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of public recordings")
    parser.add_argument("--models", type=Path, help="a folder that keeps the wrist models between runs")
    options = parser.parse_args()
    home = read_home(HOME)
    runs = read_runs(unpacked(options.data, "ucami"), home)
    wrist: dict[str, list[Opinion]] = {}
    with TemporaryDirectory() as scratch:
        models = options.models or Path(scratch)
        models.mkdir(exist_ok=True)
        for day in sorted({run.day for run in runs}):
            wrist |= opinions(runs, day, home.wearables["watch"], models)
    for line in table(home, runs, wrist):
        print(line, flush=True)


if __name__ == "__main__":
    main()
