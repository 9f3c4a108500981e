"""The public recordings for phase spaces, codebooks and gestures, with their authors' labels, and splits."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from benchmarks.datasets import wearable_data
from benchmarks.datasets.packed import unpacked
from hearthwise.recognisers.wearable.model import TrainedModel
from hearthwise.recognisers.wearable.recogniser import Recogniser
from hearthwise.recognisers.wearable.signals.mixer import mixed
from hearthwise.recognisers.wearable.signals.samples import HOP, STANDARD_GRAVITY, Recording, Samples, Stretch

STEADY = dict(enumerate(("Walking", "Upstairs", "Downstairs", "Sitting", "Standing", "Lying"), 1))
GESTURES = (
    *("OpenWindow", "CloseWindow", "WaterPlant", "TurnPage", "Drink", "Cut", "Chop", "Stir"),
    *("Forehand", "Backhand", "Smash"),
)
_BLOCK = 200.0  # seconds from one activity of wisdm2019 to the next; each lasts 180
_COUNTS_PER_G = 1000


def hapt_steady(data: Path) -> tuple[list[Recording], list[Recording]]:
    """Each person's first run and second run, labelled with the six steady activities alone."""
    runs = [list(own) for _, own in groupby(wearable_data.hapt(data, STEADY), lambda run: run.person)]
    return [own[0] for own in runs], [own[1] for own in runs]


def wisdm(data: Path) -> list[Recording]:
    """Phone and watch. Their clocks are unrelated, so both start each activity at the same time."""
    folder = unpacked(data, "wisdm2019")
    names = dict(
        line.split(" = ")[::-1] for line in (folder / "activity_key.txt").read_text().split("\n") if line
    )
    recordings = []
    for person in sorted(path.name.split("_")[1] for path in folder.glob("raw/phone/accel/data_*")):
        parts = []
        for device in "phone", "watch":
            origins: dict[str, float] = {}
            for kind, scale in ("accel", STANDARD_GRAVITY), ("gyro", 1):
                path = folder / "raw" / device / kind / f"data_{person}_{kind}_{device}.txt"
                lines = path.read_text().replace(";", "").splitlines()
                codes, rows = (
                    np.array([line[5] for line in lines]),
                    np.loadtxt(lines, delimiter=",", usecols=(2, 3, 4, 5)),
                )
                times = rows[:, 0] / 1e9
                for place, code in enumerate(names):
                    own = codes == code
                    times[own] += place * _BLOCK - origins.setdefault(code, times[own][0])
                sensor = f"{device}_{kind.removesuffix('el')}"
                parts.append(Samples.joined(Samples(times, rows[:, 1:] / scale, (sensor,))))
        stretches = (Stretch(n * _BLOCK, n * _BLOCK + 179, name) for n, name in enumerate(names.values()))
        recordings.append(Recording(person, mixed(*parts), tuple(stretches)))
    return recordings


def gestures(data: Path) -> list[Recording]:
    """Hand, lower arm and upper arm. The gyroscopes have two axes, and stay in their raw counts."""
    recordings = []
    sensors = tuple(f"{place}_{kind}" for place in ("hand", "forearm", "arm") for kind in ("acc", "gyro"))
    for path in sorted(unpacked(data, "gestures").glob("subject*/data.mat")):
        content = loadmat(path)
        units = content["data"].reshape(-1, 3, 5) / [*[_COUNTS_PER_G] * 3, 1, 1]
        values = np.pad(units, ((0, 0), (0, 0), (0, 1))).reshape(-1, 18)
        stretches, at = [], 0
        for code, run in groupby(content["labels"].ravel().tolist()):
            start, at = at, at + len(list(run))
            if code > 1:
                stretches.append(Stretch(start / 32, at / 32, GESTURES[int(code) - 2]))
        recordings.append(
            Recording(path.parent.name[:8], Samples.at_rate(values, 32, 0, sensors), tuple(stretches))
        )
    return recordings


def within(recording: Recording, spans: Sequence[tuple[float, float]]) -> Recording:
    """Keep only the samples and the labels of some spans of time."""
    times = recording.samples.times
    kept = np.any([(start <= times) & (times < end) for start, end in spans], axis=0)
    stretches = (
        Stretch(max(start, each.start), min(end, each.end), each.label)
        for start, end in spans
        for each in recording.stretches
        if each.start < end and start < each.end
    )
    return Recording(recording.person, recording.samples[kept], tuple(stretches))


def with_sensors(recording: Recording, *sensors: str) -> Recording:
    return replace(recording, samples=recording.samples.only(sensors))


def cost(model: TrainedModel, samples: Samples) -> str:
    """Time a minute in live batches of a second, from samples to segments."""
    recogniser, seconds = Recogniser(model), samples.times - samples.times[0]
    batches = [samples[(second <= seconds) & (seconds < second + 1)] for second in range(60)]
    start = time.process_time()
    for batch in batches:
        recogniser.push(batch)
    return f"{(time.process_time() - start) / (60 / HOP) * 1000:.2f} ms a decision"
