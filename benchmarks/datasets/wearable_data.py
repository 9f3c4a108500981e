"""The public accelerometer recordings as `Recording`s.

`hapt`, `sisfall` and `dsads` carry their authors' labels, and are what is scored. `training_set` adds
model-labelled stretches, found by the rules below, which are only ever trained on.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d, label

from benchmarks.datasets.packed import unpacked
from hearthwise.recognisers.wearable import labels
from hearthwise.recognisers.wearable.labels import FALLING, LYING, SITTING, STANDING, WALKING
from hearthwise.recognisers.wearable.postures.features import angle, unit
from hearthwise.recognisers.wearable.signals.samples import (
    HOP,
    STANDARD_GRAVITY,
    Recording,
    Samples,
    Stretch,
    gridded,
)

_HAPT = {
    **dict.fromkeys((1, 2, 3), WALKING),  # on the level, upstairs, downstairs
    4: SITTING,
    5: STANDING,
    6: LYING,
    7: labels.STAND_TO_SIT,
    8: labels.SIT_TO_STAND,
    **dict.fromkeys((9, 11), labels.SIT_TO_LIE),
    **dict.fromkeys((10, 12), labels.LIE_TO_SIT),
}
_DSADS = {"a09": WALKING, "a02": STANDING, "a01": SITTING, "a03": LYING, "a04": LYING}

# What sisfall's instructions have people do, for the trials that consist of two movements.
_SCRIPTS = {
    **dict.fromkeys(
        ("D07", "D08", "D09", "D10"), (STANDING, labels.STAND_TO_SIT, SITTING, labels.SIT_TO_STAND, STANDING)
    ),
    **dict.fromkeys(("D12", "D13"), (SITTING, labels.SIT_TO_LIE, LYING, labels.LIE_TO_SIT, SITTING)),
}
_THROUGHOUT = {"D11": SITTING, "D14": LYING, "D16": STANDING, "D19": STANDING}
_ON_FOOT = ("D01", "D05", "D06", "D18")


def hapt(data: Path, names: Mapping[int, str] = _HAPT) -> list[Recording]:
    """Two runs through all the postures by each person, with a phone at the waist."""
    folder = unpacked(data, "hapt") / "RawData"
    rows = np.loadtxt(folder / "labels.txt", dtype=int)
    recordings = []
    for path in sorted(folder.glob("acc_exp*.txt")):
        _, experiment, person = path.stem.split("_")
        own = rows[rows[:, 0] == int(experiment.removeprefix("exp"))].tolist()
        stretches = tuple(
            Stretch((first - 1) / 50, last / 50, names[code])
            for *_, code, first, last in own
            if code in names
        )
        recordings.append(Recording(person, Samples.at_rate(np.loadtxt(path), 50), stretches))
    return recordings


def sisfall(data: Path) -> list[Recording]:
    """Short trials, each with one stretch: its code, F01 to F15 for falls and D01 to D19 for the rest."""
    recordings = []
    for path in sorted(unpacked(data, "sisfall").glob("S*/[DF]*.txt")):
        lines = path.read_text().strip().splitlines()
        samples = Samples.at_rate(np.loadtxt(lines, delimiter=",", usecols=(0, 1, 2)) / 256, 200)
        recordings.append(
            Recording(path.parent.name, samples, (Stretch(0, len(samples) / 200, path.name[:3]),))
        )
    return recordings


def dsads(data: Path, sensors: dict[str, int] | None = None) -> list[Recording]:
    """Each person's separate minutes are put in a row, with a 10 s gap after each.

    `sensors` gives the first column of each. The default is the torso's accelerometer.
    """
    sensors = sensors or {"acc": 0}
    columns = [first + axis for first in sensors.values() for axis in range(3)]
    units = np.repeat([STANDARD_GRAVITY if name.endswith("acc") else 1 for name in sensors], 3)
    folder = unpacked(data, "dsads") / "data"
    recordings = []
    for person in sorted(path.name for path in (folder / "a01").iterdir()):
        parts, stretches, at = [], [], 0.0
        for code, name in _DSADS.items():
            files = sorted((folder / code / person).glob("s*.txt"))
            values = np.vstack([np.loadtxt(path, delimiter=",", usecols=columns) for path in files])
            parts.append(Samples.at_rate(values / units, 25, at, tuple(sensors)))
            stretches.append(Stretch(at, at + len(values) / 25, name))
            at = stretches[-1].end + 10
        recordings.append(Recording(person, Samples.joined(*parts), tuple(stretches)))
    return recordings


def training_set(runs: list[Recording], trials: list[Recording]) -> list[Recording]:
    """Return what the shipped model learns from, given hapt's runs and sisfall's trials."""
    return [
        *(_with_handling(_with_pauses(run)) for run in runs),
        *(each for each in map(_scripted, trials) if each.stretches),
    ]


def _with_pauses(run: Recording) -> Recording:
    """Label the time between two walks, where people stop and turn round."""
    added = [
        stretch
        for first, second in pairwise(run.stretches)
        if first.label == second.label == WALKING and second.start - first.end < 20
        for stretch in on_foot(run.samples, first.end, second.start)
    ]
    return replace(run, stretches=tuple(sorted([*run.stretches, *added])))


def _with_handling(run: Recording) -> Recording:
    """Label the start and the end of a run while the phone is not in its place at the waist."""
    ((times, hops),) = gridded(run.samples, 20)
    directions = unit(hops.mean(axis=1))
    up = unit(directions[run.labels_at(times) == WALKING].mean(axis=0))
    astray = times[angle(directions, up) > np.radians(30)]
    first, last = run.stretches[0].start, run.stretches[-1].end
    added = []
    if len(early := astray[astray < first]):
        added.append(Stretch(0, min(early[-1] + 1, first), labels.HANDLING))
    if len(late := astray[astray > last]):
        added.append(Stretch(max(late[0] - 1, last), times[-1], labels.HANDLING))
    return replace(run, stretches=tuple(sorted([*run.stretches, *added])))


def on_foot(samples: Samples, start: float, end: float) -> list[Stretch]:
    """Tell clear walking from clear standing by the shaking; leave what is between them unlabelled."""
    ((times, hops),) = gridded(samples[(samples.times >= start - 1) & (samples.times < end + 1)], 20)
    shaking = gaussian_filter1d(np.linalg.norm(hops, axis=2).std(axis=1), 0.7)
    return [
        Stretch(time - HOP / 2, time + HOP / 2, WALKING if level > 0.08 else STANDING)
        for time, level in zip(times.tolist(), shaking, strict=True)
        if start < time - HOP / 2 < end - HOP and not 0.045 < level <= 0.08
    ]


def _scripted(trial: Recording) -> Recording:
    """Place a trial's instructions in time."""
    ((_, end, code),), samples = trial.stretches, trial.samples
    stretches = []
    if code.startswith("F"):
        strength = gaussian_filter1d(np.linalg.norm(samples.values, axis=1), 5)
        impact = float(samples.times[strength.argmax()])
        stretches = [Stretch(impact - 1, impact + 1, FALLING), Stretch(impact + 1, end, LYING)]
        if code <= "F07" and impact > 3:
            stretches[:0] = on_foot(samples, 0, impact - 2)
    elif code in _ON_FOOT:
        stretches = on_foot(samples, 0, min(end, 30))
    elif code in _THROUGHOUT:
        stretches = [Stretch(0, end, _THROUGHOUT[code])]
    elif code in _SCRIPTS and len(edges := _movements(samples)) == 4:
        spans = pairwise([0, *edges, end])
        stretches = [Stretch(*span, name) for span, name in zip(spans, _SCRIPTS[code], strict=True)]
    return replace(trial, stretches=tuple(stretches))


def _movements(samples: Samples) -> list[float]:
    """Return the starts and ends of the two bursts of movement in a trial, if there clearly are two."""
    smooth = gaussian_filter1d(samples.values, 30, axis=0)
    strength = np.linalg.norm(smooth, axis=1)
    turning = np.append(angle(unit(smooth[1:]), unit(smooth[:-1])) * 200, 0)
    activity = gaussian_filter1d(turning + 3 * np.abs(strength - gaussian_filter1d(strength, 120)), 50)
    for share in (0.15, 0.22, 0.3):
        bursts, count = label(activity > activity.min() + share * np.ptp(activity))
        spans = [samples.times[bursts == number + 1][[0, -1]].tolist() for number in range(count)]
        if len(long := [span for span in spans if span[1] - span[0] > 1]) == 2:
            return [*long[0], *long[1]]
    return []
