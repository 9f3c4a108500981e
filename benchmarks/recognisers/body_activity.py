"""Body activity by two sensors, by one, and with location. `recognisers.py` runs this."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.datasets import sphere_data as sphere
from benchmarks.datasets import wearable_data
from benchmarks.datasets.packed import unpacked
from benchmarks.datasets.recogniser_data import cost
from hearthwise.recognisers.fusion.adapter import batches
from hearthwise.recognisers.wearable import labels, training
from hearthwise.recognisers.wearable.body import windows
from hearthwise.recognisers.wearable.body.gaits import Gaits
from hearthwise.recognisers.wearable.model import TrainedModel
from hearthwise.recognisers.wearable.recogniser import Recogniser, recognise, recognise_in
from hearthwise.recognisers.wearable.scoring import Score, verdicts
from hearthwise.recognisers.wearable.segments import Segment
from hearthwise.recognisers.wearable.signals.samples import Recording, Samples, Stretch
from hearthwise_sim import limbs

_SPHERE = {
    **dict.fromkeys(("a_walk", "a_loadwalk", "a_ascend", "a_descend"), labels.WALKING),
    "p_stand": labels.STANDING,
    "p_sit": labels.SITTING,
    "p_lie": labels.LYING,
    "t_stand_sit": labels.STAND_TO_SIT,
    "t_sit_stand": labels.SIT_TO_STAND,
    "t_sit_lie": labels.SIT_TO_LIE,
    "t_lie_sit": labels.LIE_TO_SIT,
}
"""Turning, bending, kneeling, squatting and jumping are streamed, but neither learned nor scored."""
_TUNED_ON = 10  # the first people of hapt, on whom the gaits' symbols were chosen
_WEARERS = range(100, 106)  # seeds of the simulator; others were used for tuning
Way = Callable[[TrainedModel, Recording], list[Segment]]


def measure(data: Path) -> None:
    ways = {"after revision": settled, "as first given": first_given}
    compare("dsads", "two-sensor", dsads(data), 4, {"people left out": settled})
    waists = wearable_data.hapt(data)
    gaits(data, waists)
    compare("hapt, 6 people, waist", "short-viterbi", waists[:12], 3, ways)
    runs, beliefs = sphere_runs(data)
    truths = Counter(verdict.truth for run in runs for verdict in verdicts(run, []))
    print(f"sphere, always the commonest label: accuracy {max(truths.values()) / truths.total():.3f}")
    located = {
        "no location": settled,
        "engine's location": lambda m, run: placed(m, run, beliefs[run.person]),
    }
    for method in ("short-viterbi", "body-network", "activity"):
        compare("sphere, wrist", method, runs, 3, {**located, "true room": in_true_rooms})
    legs = simulated(("waist_acc", "foot_acc"), hands=False, gaits=("Walking", "Climbing", "Running"))
    compare("simulated", "two-sensor", legs, 2, {"people left out": settled})
    thighs = [
        replace(e, samples=Samples(e.samples.times, e.samples.values))
        for e in simulated(("thigh_acc",), hands=False)
    ]
    compare("simulated, thigh", "short-viterbi", thighs, 2, {**ways, "true room": in_true_rooms})
    three = simulated(("waist_acc", "thigh_acc", "hand_acc"))
    compare(
        "simulated, hands", "body-network", three, 2, {"no location": settled, "true room": in_true_rooms}
    )


def compare(
    name: str, method: str, recordings: Sequence[Recording], folds: int, ways: dict[str, Way]
) -> None:
    """Leave people out, and score each model in several ways."""
    found = {way: [] for way in ways}
    for others, group in training.folds(recordings, folds):
        model = training.fit(method, others, 1.0)
        for way, run in ways.items():
            found[way] += [verdict for each in group for verdict in verdicts(each, run(model, each))]
    for way, score in zip(ways, map(Score, found.values()), strict=True):
        recall = np.mean([each.recall for each in score.by_label().values()])
        figures = f"accuracy {score.accuracy:.3f}, mean recall {recall:.3f}, macro F1 {score.macro_f1:.3f}"
        print(f"{method}, {name}, {way}: {figures}")
    print(f"{method}, {name}: {cost(model, group[0].samples)}", flush=True)


def settled(model: TrainedModel, recording: Recording) -> list[Segment]:
    return recognise(recording.samples, model)


def first_given(model: TrainedModel, recording: Recording) -> list[Segment]:
    """Keep the first answer about each half second, of a recogniser that is fed every second."""
    recogniser, segments = Recogniser(model), []
    for batch in batches(recording.samples, 1.0):
        update = recogniser.push(batch)
        told = segments[-1].end if segments else -np.inf
        segments += [each for each in (*update.settled, *update.provisional) if each.start >= told - 1e-6]
    return segments


def in_true_rooms(model: TrainedModel, recording: Recording) -> list[Segment]:
    return recognise_in(recording.samples, model, recording.rooms)


def placed(model: TrainedModel, recording: Recording, beliefs: Sequence[dict[str, float]]) -> list[Segment]:
    """Give the recogniser the engine's belief at the end of each second, for the next, as live."""
    recogniser, segments, samples = Recogniser(model), [], recording.samples
    changes = [second for second in range(1, len(beliefs)) if beliefs[second] != beliefs[second - 1]]
    cuts = samples.times.searchsorted(np.add(changes, 1)).tolist()
    for second, first, last in zip([0, *changes], [0, *cuts], [*cuts, len(samples)], strict=True):
        recogniser.locate(beliefs[second] if second else {})
        segments += recogniser.push(samples[first:last]).settled
    return segments + recogniser.finish().settled


def gaits(data: Path, runs: Sequence[Recording]) -> None:
    """No public set here has a foot and several gaits, so their models are tried on hapt's waist alone."""
    rows = np.loadtxt(unpacked(data, "hapt") / "RawData" / "labels.txt", dtype=int)
    recordings = []
    for experiment, run in zip(np.unique(rows[:, 0]), runs, strict=True):
        own = rows[(rows[:, 0] == experiment) & (rows[:, 2] <= 3)].tolist()
        recordings.append(
            replace(run, stretches=tuple(Stretch(a / 50, b / 50, str(c)) for *_, c, a, b in own))
        )
    right, unseen = {code: [] for code in "123"}, sorted({run.person for run in runs})[_TUNED_ON:]
    for others, group in training.folds(recordings, 3):
        scored = [each for each in group if each.person in unseen]
        taught, tried = (windows.labelled(windows.lessons(each)) for each in (others, scored))
        model = Gaits.train([taught.windows[taught.labels == code] for code in right])
        for place, code in enumerate(right):
            right[code] += list(
                model.probabilities(tried.windows[tried.labels == code][::2]).argmax(1) == place
            )
    recalls = [np.mean(each) for each in right.values()]
    figures = f"mean recall {np.mean(recalls):.3f} (level, up, down: {np.round(recalls, 2)})"
    print(f"gaits, hapt, waist, {len(unseen)} people not used for tuning: {figures}")


def dsads(data: Path) -> list[Recording]:
    """The torso and the right leg, each with its gyroscope."""
    return wearable_data.dsads(data, {"waist_acc": 0, "waist_gyro": 3, "foot_acc": 27, "foot_gyro": 30})


def sphere_runs(data: Path) -> tuple[list[Recording], dict[str, list[dict[str, float]]]]:
    """Return the runs, and for each the engine's belief about the room by radio and PIR, second by second."""
    recordings, beliefs = [], {}
    for held, run in enumerate(sphere.runs(data)):
        values = run.acceleration[:, 1:]
        # Some wore the band the other way round. That shows without labels, and is undone.
        turned = values * ([-1, -1, 1] if np.median(values[:, 1]) > 0 else 1)
        samples = Samples.joined(Samples(run.acceleration[:, 0], turned))
        stretches = [
            Stretch(start, end, _SPHERE[name]) for start, end, name in run.activities if name in _SPHERE
        ]
        recordings.append(
            Recording(run.name, samples, tuple(stretches), tuple(map(Stretch._make, run.rooms)))
        )
        beliefs[run.name] = [
            *sphere.room_beliefs([*sphere.radio_opinions(data, held), *run.motion], run.seconds)
        ]
    return recordings, beliefs


def simulated(sensors: tuple[str, ...], **script) -> list[Recording]:
    return [limbs.perform(limbs.errands(2, seed=n, **script), seed=n, sensors=sensors) for n in _WEARERS]
