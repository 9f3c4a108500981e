"""Made-up recordings of a phone and a watch, and of a hand that gestures; and what their tests share."""

import json
from functools import cache
from importlib import import_module

import numpy as np

from hearthwise.recognisers.wearable import training
from hearthwise.recognisers.wearable.model_file import read_model, write_model
from hearthwise.recognisers.wearable.recogniser import Recogniser
from hearthwise.recognisers.wearable.segments import merged
from hearthwise.recognisers.wearable.signals.mixer import mixed
from hearthwise.recognisers.wearable.signals.samples import Recording, Samples, Stretch
from hearthwise.service.capture.recording import write_samples
from hearthwise_sim.body import act

POSTURES = ("Walking", 20), ("Standing", 20), ("StandToSit", 2.5), ("Sitting", 20)
# The posture of each label, and the hertz at which the wrist swings. Only the watch can see brushing.
CHORES = {"Walking": ("Walking", 0.9), "Standing": ("Standing", 0), "Brushing": ("Standing", 4)}
CHORES |= {"Lying": ("Lying", 0), "Wave": ("Standing", 2)}
DAY = ("Walking", 30), ("Standing", 30), ("Brushing", 30), ("Lying", 30)
RATE = 32
ROUND = ("Rest", 3), ("Circle", 2), ("Rest", 3), ("Wave", 2), ("Rest", 3), ("Point", 1.5)


def chores(*script, seed=0):
    """A phone at 20 Hz, and a watch at 25 Hz with a gyroscope."""
    random = np.random.default_rng(seed)
    phone = act(*((CHORES[label][0], seconds) for label, seconds in script), rate=20, seed=seed)
    stretches = tuple(
        each._replace(label=step[0]) for each, step in zip(phone.stretches, script, strict=True)
    )
    times = np.arange(0.013, stretches[-1].end, 1 / 25)
    pace = np.array([CHORES[each.label][1] for each in stretches])[phone.stretch_at(times)]
    swing = np.sin(2 * np.pi * pace * times)[:, None]
    sway = 0.01 * np.sin(1.6 * times)[:, None] + random.normal(0, 0.004, (len(times), 3))
    watch = Samples(times, [0, 0, 1] + swing * [0.4, 0.1, 0] + sway, ("watch_acc",))
    gyro = Samples(times, swing * pace[:, None] * [0, 1, 2] + sway, ("watch_gyro",))
    return Recording(f"wearer{seed}", mixed(phone.samples, watch, gyro), stretches)


def gesturing(*script, seed=0):
    """A hand that does each (gesture, seconds), never twice alike. `Rest` and `Stroll` get no label."""
    random = np.random.default_rng(seed)
    parts, stretches, at = [], [], 0
    for name, seconds in script:
        count = round(seconds * RATE * random.uniform(0.9, 1.1))
        time, turn = np.arange(count) / RATE, np.linspace(0, 2 * np.pi, count)
        path = {
            "Circle": (np.sin(turn), np.cos(turn), 0 * turn),
            "Wave": (0 * turn, np.sin(2 * np.pi * 1.5 * time), 0 * turn),
            "Point": (np.sin(turn / 2), 0 * turn, np.sin(turn)),
            "Stroll": (0.1 * np.sin(6 * time), 0 * turn, 0.15 * np.sin(12 * time)),
            "Rest": (0.02 * np.sin(1.6 * time), 0 * turn, 0 * turn),
        }[name]
        parts.append([0, 0, 1] + np.transpose(path) * random.uniform(0.5, 0.7))
        if name not in ("Rest", "Stroll"):
            stretches.append(Stretch(at / RATE, (at + count) / RATE, name))
        at += count
    values = np.vstack(parts) + random.normal(0, 0.01, (at, 3))
    return Recording(f"wearer{seed}", Samples.at_rate(values, RATE), tuple(stretches))


@cache
def trained(method, **options):
    recordings = {
        "codebook": lambda: [chores(*DAY, seed=1)],
        "gestures": lambda: [gesturing(*ROUND * 8, ("Stroll", 15), seed=1)],
    }.get(method, lambda: [act(*POSTURES, ("Lying", 20), seed=seed) for seed in (1, 2)])
    return training.fit(method, recordings(), 0.9, **options)


def stored(model, folder):
    write_model(model, folder / "model.npz")
    return read_model(folder / "model.npz")


def damage(model, folder, arrays):
    """Write a model file in which some arrays are replaced, and return its path."""
    write_model(model, path := folder / "model.npz")
    with np.load(path) as archive:
        good = dict(archive)
    np.savez(path, **good | arrays)
    return path


def streamed(model, samples, seed=0):
    """Return the segments of samples that come in batches of random sizes."""
    cuts = np.cumsum(np.random.default_rng(seed).integers(1, 90, len(samples)))
    recogniser, segments = Recogniser(model), []
    for first, last in zip([0, *cuts], cuts, strict=False):
        segments += recogniser.push(samples[first:last]).settled if first < len(samples) else []
    return segments + recogniser.finish().settled


def labels(segments):
    return [each.label for each in merged(segments)]


def write_index(folder, *recordings):
    lines = ["file,start,end,label,person"]
    for number, recording in enumerate(recordings):
        write_samples(recording.samples, folder / f"{number}.csv")
        lines += [f"{number}.csv,{a},{b},{label},{recording.person}" for a, b, label in recording.stretches]
    (folder / "index.csv").write_text("\n".join(lines))
    return folder / "index.csv"


def payloads(samples, start):
    """Yield a batch for each second and each sensor, as separate devices would send them."""
    for second in range(int(samples.times[0]), int(samples.times[-1]) + 1):
        for sensor in samples.sensors:
            own = samples[(second <= samples.times) & (samples.times < second + 1)].only((sensor,))
            rows = np.column_stack([start + own.times, own.values]).tolist()
            yield json.dumps({"sensor": sensor, "units": "g", "samples": rows})


def without(samples, device, start, end=np.inf):
    """Silence a device for a time."""
    parts = [samples.only((sensor,)) for sensor in samples.sensors]
    return mixed(
        *(
            part[(part.times < start) | (part.times >= end)] if part.sensors[0].startswith(device) else part
            for part in parts
        )
    )


def benchmark(name):
    return import_module(f"benchmarks.{name}")
