"""The openly licensed recordings, selfback and umafall, by where the device is worn.

A `Trial` has its authors' label, and is what is scored. `training_set` places umafall's scripts in time by
the rules below. Those stretches are model-labelled, and are only ever trained on.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cache
from itertools import groupby, pairwise
from pathlib import Path
from string import digits
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from benchmarks.datasets import wearable_data
from benchmarks.datasets.packed import unpacked
from hearthwise.domain.home import Position
from hearthwise.inputs.files.table import read_table
from hearthwise.recognisers.wearable import labels, training
from hearthwise.recognisers.wearable.labels import FALLING, LYING, SITTING, STANDING, WALKING
from hearthwise.recognisers.wearable.method import labels_of
from hearthwise.recognisers.wearable.model import TrainedModel
from hearthwise.recognisers.wearable.placement import POSITIONS
from hearthwise.recognisers.wearable.postures.features import angle, unit
from hearthwise.recognisers.wearable.signals.samples import Recording, Samples, Stretch

TRUST = 0.9  # Lower than acted trials would suggest: a day at home is harder.
# People go down from standing, stay, and get up again.
_DOWN_AND_UP = {
    "Sitting_GettingUpOnAChair": (STANDING, labels.STAND_TO_SIT, SITTING, labels.SIT_TO_STAND, STANDING),
    "LyingDown_OnABed": (STANDING, labels.SIT_TO_LIE, LYING, labels.LIE_TO_SIT, STANDING),
}
_ON_THE_SPOT = ("Aplausing", "Bending", "HandsUp")
_WITH_STEPS = ("MakingACall", "OpeningDoor", "Walking", "GoUpstairs", "GoDownstairs", "Jogging", "Hopping")
_LIKE_HANDLING = ("MakingACall", "HandsUp", "OpeningDoor")
# A thigh and a pocket learn from each other: one set has no falls, and the other hardly any rest.
_ALIKE = {"thigh": ("thigh", "pocket"), "pocket": ("thigh", "pocket")}


class Trial(NamedTuple):
    """One recording of one device. The devices of one performance share its `take`."""

    person: str
    take: str
    position: str
    activity: str
    label: str
    samples: Samples


@cache
def trials(data: Path, name: str) -> list[Trial]:
    """Read a set in the order of its index."""
    folder, found = unpacked(data, name), []
    columns = "file", "person", "position", "rate", "label", "activity"
    for _, (file, person, position, rate, label, activity) in read_table(folder / "index.csv", columns):
        samples = Samples.at_rate(np.loadtxt(folder / file, delimiter=","), float(rate))
        found.append(Trial(f"{name}{person}", file.replace(position, ""), position, activity, label, samples))
    return found


def in_a_row(some: Iterable[Trial], gap: float = 10.0) -> Recording:
    """Join one person's trials, with a gap after each."""
    parts, stretches, at, person = [], [], 0.0, ""
    for person, *_, label, samples in some:  # noqa: B007 - all have the same person
        parts.append(Samples(samples.times + at, samples.values))
        stretches.append(Stretch(at, parts[-1].times[-1], label))
        at = stretches[-1].end + gap
    return Recording(person, Samples.joined(*parts), tuple(stretches))


def training_set(data: Path, position: str) -> list[Recording]:
    """Return what the open model for a position learns from."""
    positions, people = _ALIKE.get(position, (position,)), defaultdict(list)
    for trial in trials(data, "selfback"):
        if trial.position in positions:
            people[trial.person].append(
                trial if trial.label in labels.STEADY else trial._replace(label=WALKING)
            )
    acted = trials(data, "umafall")
    pockets = {each.take: each.samples for each in acted if each.position == "pocket"}
    scripted = (
        Recording(each.person, each.samples, tuple(_scripted(each, pockets[each.take])))
        for each in acted
        if each.position in positions and each.take in pockets
    )
    return [*map(in_a_row, people.values()), *(each for each in scripted if each.stretches)]


def open_model(data: Path, position: str, without: Collection[str] = ()) -> TrainedModel:
    """Train as the shipped model is trained, perhaps `without` some people."""
    recordings = [each for each in training_set(data, position) if each.person not in without]
    if position != "waist":
        return training.fit("limb", recordings, TRUST, worn=position)
    # The one set has few changes of posture, a noisy device, and nobody who puts it on.
    recordings += 2 * [each for each in recordings if {*labels_of([each])} & {*labels.CHANGES} - {FALLING}]
    in_hand = [
        Recording(each.person, each.samples, (Stretch(0, each.samples.times[-1], labels.HANDLING),))
        for each in trials(data, "umafall")
        if each.position == "wrist" and each.activity in _LIKE_HANDLING and each.person not in without
    ]
    return training.fit("posture", [*recordings, *map(_quieter, recordings), *in_hand], TRUST)


def _quieter(recording: Recording) -> Recording:
    """Take most of the noise out of the time at rest."""
    times, values = recording.samples.times, recording.samples.values
    resting = np.isin(recording.labels_at(times), (STANDING, SITTING, LYING)).astype(float)
    noise = (values - gaussian_filter1d(values, 10, axis=0)) * gaussian_filter1d(resting, 4)[:, None]
    return replace(recording, samples=Samples(times, values - 0.8 * noise))


def _scripted(trial: Trial, pocket: Samples) -> list[Stretch]:
    """Place a trial's script in time. The phone in the pocket shows best what the legs do."""
    end = float(trial.samples.times[-1])
    if trial.label == FALLING:
        early = trial.samples[trial.samples.times < end - 4]
        strength = gaussian_filter1d(np.linalg.norm(early.values, axis=1), 0.05 * early.rate())
        impact = float(early.times[strength.argmax()])
        before = [Stretch(0, impact - 1.5, STANDING)] * (impact > 2)
        return [*before, Stretch(impact - 1, impact + 1, FALLING), Stretch(impact + 1, end, LYING)]
    if trial.activity in _ON_THE_SPOT:
        return [Stretch(0, end, STANDING)]
    if trial.activity in _WITH_STEPS:
        return wearable_data.on_foot(pocket, 0, min(end, pocket.times[-1]))
    lies = LYING in _DOWN_AND_UP[trial.activity]
    if edges := _down_and_up(trial.samples if lies and trial.position == "waist" else pocket):
        spans = zip(pairwise([0, *edges, end]), _DOWN_AND_UP[trial.activity], strict=True)
        return [Stretch(*span, label) for span, label in spans if span[0] < span[1]]
    return []


def _down_and_up(pocket: Samples) -> list[float]:
    """Return the starts and ends of the two changes, if the thigh clearly tilts and comes back."""
    directions = unit(gaussian_filter1d(pocket.values, 0.25 * pocket.rate(), axis=0))
    tilts = np.degrees(angle(directions, directions[0]))
    if tilts.max() < 40 or tilts[-1] > 25:
        return []
    first, last = pocket.times[tilts > 15][[0, -1]]
    middle = np.median(tilts[(pocket.times > first) & (pocket.times < last)])
    down, up = pocket.times[tilts > 0.9 * middle][[0, -1]]
    # The trunk goes on for a while after the thigh is level: a little to sit, and longer to lie down.
    more = min(1.5, (up - down) / 4)
    return [first - 0.5, down + more, up - more, last + 0.5]


def placement_sets(data: Path, *, open_model: bool) -> dict[Position, list[list[Recording]]]:
    """Return the sets from which the positions are told apart."""
    sets: dict[Position, list[list[Recording]]] = {}
    for position in POSITIONS:
        by_set = groupby(training_set(data, position), lambda each: each.person.rstrip(digits))
        sets[position] = [list(own) for _, own in by_set]
    if not open_model:
        sets["waist"] += [
            wearable_data.hapt(data),
            wearable_data.training_set([], wearable_data.sisfall(data)),
        ]
    return sets
