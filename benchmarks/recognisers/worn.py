"""Measures the shipped models by where the device is worn, for docs/results/wearables.md.

python -m benchmarks.recognisers.worn --data FOLDER
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import click
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.datasets import fusion_data, recogniser_data, sphere_data, wearable_data, worn_data
from benchmarks.datasets.packed import unpacked
from benchmarks.datasets.worn_data import Trial
from benchmarks.recognisers.wearable import FOLDS, report
from hearthwise.domain.home import Home, Wearable
from hearthwise.domain.readings import Input
from hearthwise.inputs.config.home_file import read_home
from hearthwise.knowledge.pipeline import build
from hearthwise.recognisers.fusion.adapter import OpinionAdapter, narrate
from hearthwise.recognisers.fusion.throttle import OpinionThrottle
from hearthwise.recognisers.wearable.labels import FALLING, LYING, SETS, SITTING, STANDING, STEADY, WALKING
from hearthwise.recognisers.wearable.model import TrainedModel
from hearthwise.recognisers.wearable.recogniser import recognise
from hearthwise.recognisers.wearable.scoring import Score, verdicts
from hearthwise.recognisers.wearable.shipped.choice import Choice
from hearthwise.recognisers.wearable.signals.samples import HOP, Recording, Samples, Stretch, resample

HOLD = 3  # seconds for which the first and last sample of a trial are held, and not judged
_WISDM = {"walking": WALKING, "stairs": WALKING, "sitting": SITTING, "standing": STANDING}
_SPHERE = {"p_lie": LYING, "p_sit": SITTING, "p_stand": STANDING}
_SPHERE |= dict.fromkeys(("a_walk", "a_loadwalk", "a_ascend", "a_descend"), WALKING)
_UCAMI = Path(__file__).resolve().parents[2] / "examples" / "ucami" / "home.yaml"


def joined(trials: Iterable[Trial], position: str) -> Iterator[Recording]:
    """Put each person's trials in a row without a gap, as one file would have them."""
    for person, own in groupby(
        (each for each in trials if each.position == position), lambda each: each.person
    ):
        parts, stretches, at, rate = [], [], 0.0, 0
        for trial in own:
            rate, values = round(trial.samples.rate()), trial.samples.values
            parts.append(np.pad(values, ((HOLD * rate, HOLD * rate), (0, 0)), "edge"))
            stretches.append(Stretch(at, at + len(values) / rate, trial.label))
            at += len(parts[-1]) / rate
        yield Recording(person, Samples.at_rate(np.vstack(parts)[HOLD * rate :], rate), tuple(stretches))


def judge(name: str, recordings: Iterable[Recording], model_for: Callable[[str], TrainedModel]) -> None:
    """Print recall by the best guess, how often the set or label that is told holds the truth, and falls."""
    judged, told, flagged = [], [], defaultdict(list)
    for recording in recordings:
        segments = recognise(recording.samples, model_for(recording.person))
        postures = replace(
            recording, stretches=tuple(each for each in recording.stretches if each.label in STEADY)
        )
        judged += verdicts(postures, segments)
        truths = postures.labels_at(np.array([each.start + HOP / 2 for each in segments]))
        told += [
            truth in SETS.get(each.among or "", (each.label,))
            for truth, each in zip(truths, segments, strict=True)
            if truth and each.label
        ]
        falls = [each for each in segments if each.label == FALLING]
        for start, end, label in recording.stretches:
            flagged[label == FALLING].append(any(each.start < end and each.end > start for each in falls))
    score = Score(judged)
    recalls = {label: each.recall for label, each in score.by_label().items()}
    print(
        f"  {name:30} accuracy {score.accuracy:.3f}, mean recall {np.mean([*recalls.values()]):.3f}",
        f"({', '.join(f'{label} {each:.2f}' for label, each in recalls.items())}),",
        f"in the set {np.mean(told):.3f};",
        f"falls {sum(flagged[True])} of {len(flagged[True])},",
        f"false {sum(flagged[False])} of {len(flagged[False])}",
        flush=True,
    )


def shipped(position: str, *, open_model: bool = False) -> Callable[[str], TrainedModel]:
    return lambda _person: Choice("", position, open_model=open_model).model


def left_out(data: Path, position: str) -> Callable[[str], TrainedModel]:
    """Train without a third of the people of each set at a time; return the model for each person."""
    people = [
        sorted({each.person for each in worn_data.trials(data, name)}) for name in ("selfback", "umafall")
    ]
    models: dict[str, TrainedModel] = {}
    for fold in range(FOLDS):
        group = [person for some in people for person in some[fold::FOLDS]]
        models |= dict.fromkeys(group, worn_data.open_model(data, position, group))
    return models.__getitem__


def people_left_out(data: Path) -> None:
    print("people left out")
    resting, acted = (worn_data.trials(data, name) for name in ("selfback", "umafall"))
    swapped = {SITTING: LYING, LYING: SITTING}
    by_label = {(each.person, each.position, each.label): each for each in resting}
    lying_first = [
        by_label[each.person, each.position, swapped[each.label]] if each.label in swapped else each
        for each in resting
    ]
    judge("umafall, waist, default", joined(acted, "waist"), shipped("waist"))
    for position in "wrist", "thigh", "pocket", "waist":
        model_for = left_out(data, position)
        if position != "thigh":
            judge(f"umafall, {position}", joined(acted, position), model_for)
        if position in ("thigh", "wrist"):
            judge(f"selfback, {position}", joined(resting, position), model_for)
            judge("  lying before sitting", joined(lying_first, position), model_for)


def wisdm(data: Path) -> list[Trial]:
    return [
        Trial(each.person, "", position, name, _WISDM.get(name, "Other"), Samples.at_rate(values, 20))
        for each in recogniser_data.wisdm(data)
        for position, sensor in (("pocket", "phone_acc"), ("wrist", "watch_acc"))
        for own in [each.samples.only((sensor,))]
        for start, end, name in each.stretches
        for values in [resample(own, start, int((end - start) / HOP), 20).reshape(-1, 3)]
    ]


def sphere(run: sphere_data.Run) -> Recording:
    samples = Samples.joined(Samples(run.acceleration[:, 0], run.acceleration[:, 1:]))
    stretches = (Stretch(start, end, _SPHERE[name]) for start, end, name in run.activities if name in _SPHERE)
    return Recording(run.name, samples, tuple(stretches))


def other_sets(data: Path) -> None:
    print("sets that no model was trained on")
    for position in "pocket", "wrist":
        judge(f"wisdm2019, {position}", joined(wisdm(data), position), shipped(position))
    judge("sphere, wrist", map(sphere, sphere_data.runs(data)), shipped("wrist"))
    runs, model = wearable_data.hapt(data), shipped("waist", open_model=True)("")
    report("hapt, open waist model", Score.of(model, runs))
    told = (verdicts(run, recognise(run.samples, model, up=(1, 0, 0))) for run in runs)
    report("  with up given", Score([each for some in told for each in some]))


def alerts(name: str, home: Home, runs: Sequence[tuple[Samples, Sequence[Input]]]) -> None:
    """Count what the shipped rules make of a watch beside the home's own sensors. Nobody fell."""
    watch = Wearable(id="watch", worn="wrist")
    home, raised, falls = replace(home, wearables={"watch": watch}, library=True), Counter[str](), 0
    for samples, readings in runs:
        opinions = narrate(OpinionAdapter(watch, OpinionThrottle("watch")), samples)
        falls += sum(FALLING in each.masses for each in opinions)
        events = build(home).replay(sorted([*readings, *opinions], key=lambda each: each.time))
        raised.update(each.rule for each in events if each.type == "alert" and each.severity == "urgent")
    hours = sum(len(samples) / samples.rate() for samples, _ in runs) / 3600
    print(
        f"  {name}: {hours:.1f} h, {falls} false fall(s), urgent alerts {dict(raised) or 'none'}", flush=True
    )


def false_alerts(data: Path) -> None:
    print("false alerts from a wrist")
    alerts("sphere", sphere_data.HOME, [(sphere(run).samples, run.motion) for run in sphere_data.runs(data)])
    home = read_home(_UCAMI)
    runs = fusion_data.read_runs(unpacked(data, "ucami"), home)
    alerts("ucami", home, [(run.wrist, run.ambient) for run in runs if len(run.wrist)])


def positions(data: Path) -> None:
    print("the position that a whole recording shows, in sets that the network was not trained on")
    ucami = fusion_data.read_runs(unpacked(data, "ucami"), read_home(_UCAMI))
    sets = {
        f"dsads, {name}": [each.samples for each in wearable_data.dsads(data, {"acc": column})]
        for name, column in (("torso", 0), ("arm", 9), ("leg", 27))
    }
    sets |= {
        f"wisdm2019, {at}": [each.samples for each in joined(wisdm(data), at)] for at in ("pocket", "wrist")
    }
    sets["sphere, wrist"] = [sphere(run).samples for run in sphere_data.runs(data)]
    sets["ucami, wrist"] = [run.wrist for run in ucami if len(run.wrist)]
    for name, recordings in sets.items():
        shown = Counter[str]()
        for samples in recordings:
            (placement := Choice("").placement).survey(samples)
            shown[placement.position or "undecided"] += 1
        print(f"  {name:30} {dict(shown)}", flush=True)


@click.command(help=__doc__)
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path), required=True)
def main(data: Path) -> None:
    with threadpool_limits(1):
        for part in false_alerts, other_sets, positions, people_left_out:
            part(data)


if __name__ == "__main__":
    main()
