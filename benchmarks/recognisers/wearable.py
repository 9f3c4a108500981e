"""Measures the wearable recogniser at the waist on public recordings, for docs/results/wearables.md.

python -m benchmarks.recognisers.wearable --data FOLDER
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import click
import numpy as np
from scipy.spatial.transform import Rotation
from threadpoolctl import threadpool_limits

from benchmarks.datasets import wearable_data
from hearthwise.recognisers.wearable import labels, training
from hearthwise.recognisers.wearable.model import TrainedModel
from hearthwise.recognisers.wearable.model_file import read_model
from hearthwise.recognisers.wearable.postures.adaptive_window import AdaptiveWindow
from hearthwise.recognisers.wearable.recogniser import Recogniser, recognise
from hearthwise.recognisers.wearable.scoring import Score, verdicts
from hearthwise.recognisers.wearable.segments import merged
from hearthwise.recognisers.wearable.signals.samples import HOP, Recording, Samples, Stretch

FOLDS = 3
# People of hapt whose scores had no part in choosing the method or its constants.
RESERVED = ("user03", "user07", "user15", "user19", "user25", "user28")

Tested = Sequence[tuple[TrainedModel, Recording]]
"""Each recording, with a model that has not seen its person."""


class WithoutDiagram(AdaptiveWindow):
    """The published method of chapter 3 alone."""

    uses_diagram = False


def rotated(samples: Samples, random: np.random.Generator) -> Samples:
    return Samples(samples.times, Rotation.random(None, random).apply(samples.values))


def unreliable(samples: Samples, random: np.random.Generator) -> Samples:
    """Lose a tenth of the samples, and misdate the rest by up to 8 ms."""
    jittered = Samples(samples.times + random.uniform(-0.008, 0.008, len(samples)), samples.values)
    return jittered[random.random(len(samples)) > 0.1]


DEVICES: dict[str, Callable[[Samples, np.random.Generator], Samples]] = {
    "rotated at random": rotated,
    "25 Hz (every other sample)": lambda samples, _: samples[::2],
    "rotated and 25 Hz": lambda samples, random: rotated(samples[::2], random),
    "20 Hz (interpolated)": lambda samples, _: Samples.at_rate(
        samples.at(np.arange(0, samples.times[-1], 0.05)), 20
    ),
    "jitter, a tenth lost": unreliable,
}


def score(tested: Tested, device: Callable[[Samples], Samples] = lambda samples: samples) -> Score:
    return Score(
        [each for model, run in tested for each in verdicts(run, recognise(device(run.samples), model))]
    )


def report(name: str, result: Score) -> None:
    print(
        f"  {name:42} accuracy {result.accuracy:.3f}  macro F1 {result.macro_f1:.3f}"
        f"  calibration error {result.calibration_error:.3f}",
        flush=True,
    )


def leave_people_out(runs: list[Recording], trials: list[Recording]) -> tuple[Tested, Tested]:
    """Train as the shipped model is trained, without a third of the people of each set at a time."""
    tested_runs, tested_trials = [], []
    for (other_runs, own_runs), (other_trials, own_trials) in zip(
        training.folds(runs, FOLDS), training.folds(trials, FOLDS), strict=True
    ):
        model = training.train("posture", wearable_data.training_set(other_runs, other_trials))
        tested_runs += [(model, each) for each in own_runs]
        tested_trials += [(model, each) for each in own_trials]
    return tested_runs, tested_trials


def postures(tested: Tested) -> None:
    print("hapt, people left out")
    result = score(tested)
    report("posture", result)
    report("  the six reserved people", Score([each for each in result.verdicts if each.person in RESERVED]))
    report("  the worst person", min(result.by_person().values(), key=lambda each: each.accuracy))
    print("    F1:", ", ".join(f"{label} {each.f1:.3f}" for label, each in result.by_label().items()))
    random = np.random.default_rng(0)
    for name, device in DEVICES.items():
        report(f"  {name}", score(tested, lambda samples, device=device: device(samples, random)))


def other_methods(runs: list[Recording]) -> None:
    print("hapt, people left out, trained on its authors' labels alone")
    for method in "posture", "activity", "adaptive-window", "fixed-window":
        tested = []
        for others, own in training.folds(runs, FOLDS):
            model = training.train(method, others)
            tested += [(model, each) for each in own]
        report(method, score(tested))
        if method == "adaptive-window":
            bare = [
                (replace(model, classifier=WithoutDiagram(**vars(model.classifier))), run)
                for model, run in tested
            ]
            report("  without the diagram", score(bare))


def falls(trials: Tested, runs: Tested) -> None:
    def count(model: TrainedModel, samples: Samples) -> int:
        return sum(each.label == labels.FALLING for each in merged(recognise(samples, model)))

    print("sisfall, people left out")
    devices: dict[str, Callable[[Samples], Samples]] = {
        "200 Hz, 16 g": lambda samples: samples,
        "25 Hz, clipped at 2 g": lambda samples: Samples(samples.times, samples.values.clip(-2, 2))[::8],
    }
    kinds = [trial.stretches[0].label[0] for _, trial in trials]
    for name, device in devices.items():
        flagged = Counter(
            kind
            for kind, (model, trial) in zip(kinds, trials, strict=True)
            if count(model, device(trial.samples))
        )
        found, false = (
            f"{flagged[kind]} of {kinds.count(kind)} ({flagged[kind] / kinds.count(kind):.1%})"
            for kind in "FD"
        )
        print(f"  {name:42} falls found {found}, daily movements flagged {false}")
    hours = sum(run.samples.times[-1] for _, run in runs) / 3600
    alarms = sum(count(model, run.samples) for model, run in runs)
    print(f"  false falls on hapt: {alarms} in {hours:.1f} h, {alarms / hours:.2f} per hour")


def torso(recordings: list[Recording]) -> None:
    print("dsads torso, shipped model, untrained")
    model = read_model()
    result = Score.of(model, recordings)
    report("walk, stand, sit, lie, with gaps", result)
    print("    recall:", ", ".join(f"{label} {each.recall:.3f}" for label, each in result.by_label().items()))
    report("the same, joined without gaps", Score.of(model, map(_without_gaps, recordings)))
    alone = [
        Recording(each.person, run, (stretch,))
        for each in recordings
        for run, stretch in zip(each.samples.runs(), each.stretches, strict=True)
    ]
    report("each minute alone", Score.of(model, alone))
    told = [each for one in alone for each in verdicts(one, recognise(one.samples, model, up=(1, 0, 0)))]
    report("each minute alone, up given as +x", Score(told))


def _without_gaps(recording: Recording) -> Recording:
    edges = np.cumsum([0, *(each.end - each.start for each in recording.stretches)]).tolist()
    stretches = (
        Stretch(*span, each.label) for span, each in zip(pairwise(edges), recording.stretches, strict=True)
    )
    return Recording(recording.person, Samples.at_rate(recording.samples.values, 25), tuple(stretches))


def delays(tested: Tested) -> None:
    """Feed half-second batches, and see when the new posture first becomes the current label."""
    waits = []
    for model, run in tested:
        recogniser, heard = Recogniser(model), []
        for first in range(0, len(run.samples), 25):
            current = recogniser.push(run.samples[first : first + 25]).current
            heard.append((first / 50 + HOP, current and current.label))
        for change, after in pairwise(run.stretches):
            if change.label in labels.CHANGES and after.start - change.end < HOP:
                times = (
                    time for time, label in heard if label == after.label and change.start < time < after.end
                )
                waits.append(next(times, np.inf) - change.end)
    wait = np.array(waits)
    print(
        f"delay from the end of a change to the new posture, over {len(wait)} changes of hapt:"
        f" median {np.median(wait):.1f} s, within 4 s {np.mean(wait <= 4):.1%}, never {np.isinf(wait).sum()}"
    )


@click.command(help=__doc__)
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path), required=True)
def main(data: Path) -> None:
    runs, trials = wearable_data.hapt(data), wearable_data.sisfall(data)
    with threadpool_limits(1):
        torso(wearable_data.dsads(data))
        tested_runs, tested_trials = leave_people_out(runs, trials)
        postures(tested_runs)
        falls(tested_trials, tested_runs)
        delays(tested_runs)
        other_methods(runs)


if __name__ == "__main__":
    main()
