"""Mechanical wearers for the body methods, and models of them that a test run trains once."""

from dataclasses import replace
from functools import cache

from hearthwise.recognisers.wearable import training
from hearthwise.recognisers.wearable.signals.samples import Samples
from hearthwise.service.capture.recording import write_samples
from hearthwise_sim import limbs

_SETUPS = {
    "two-sensor": (("waist_acc", "foot_acc"), {"hands": False, "gaits": ("Walking", "Running")}),
    "short-viterbi": (("thigh_acc",), {"hands": False}),
    "body-network": (("waist_acc", "thigh_acc", "hand_acc"), {}),
}


@cache
def wearer(method, seed):
    sensors, script = _SETUPS[method]
    recording = limbs.perform(limbs.errands(1, seed=seed, **script), seed=seed, sensors=sensors)
    lone = Samples(recording.samples.times, recording.samples.values)
    return replace(recording, samples=lone) if len(sensors) == 1 else recording


@cache
def model_of(method):
    return training.fit(method, [wearer(method, seed) for seed in range(3)], 0.95)


def write_index(folder, recordings):
    rows = ["file,start,end,label,person,room"]
    for each in recordings:
        write_samples(each.samples, folder / f"{each.person}.csv")
        for (start, end, label), room in zip(each.stretches, each.rooms, strict=True):
            rows.append(f"{each.person}.csv,{start},{end},{label},{each.person},{room.label}")
    (folder / "index.csv").write_text("\n".join(rows))
    return folder / "index.csv"
