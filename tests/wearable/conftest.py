from pathlib import Path

import numpy as np
import pytest

from hearthwise.wearable.model_file import read_model
from hearthwise.wearable.samples import Recording, Samples, Stretch

# Degrees of backward tilt and metres of height at which each label ends, and a forward bow on the way.
ENDS = {
    "Walking": (0, 1.0, 0),
    "Standing": (0, 1.0, 0),
    "SitToStand": (0, 1.0, 25),
    "Sitting": (22, 0.55, 0),
    "StandToSit": (22, 0.55, 25),
    "LieToSit": (22, 0.55, 0),
    "Lying": (88, None, 0),
    "SitToLie": (88, 0.45, 0),
    "Falling": (88, 0.1, 0),
}


def act(*script, rate=50, seed=0):
    """A mechanical wearer, +x up, who does each (label, seconds) in turn."""
    random = np.random.default_rng(seed)
    tilt, height, _ = ENDS[script[0][0]]
    height, at = height or 0.45, 0.0
    parts, stretches = [], []
    for label, seconds in script:
        time = np.arange(round(seconds * rate)) / rate
        to_tilt, to_height, bow = ENDS[label]
        rise = 0 if to_height is None else to_height - height
        lasting = 0.9 if label == "Falling" else seconds
        phase = np.minimum(time / lasting, 1)
        eased = phase - np.sin(2 * np.pi * phase) / (2 * np.pi)
        lean = tilt + (to_tilt - tilt) * eased - bow * np.sin(np.pi * phase) ** 2
        lean = np.radians(lean + 0.4 * np.sin(1.6 * (at + time)))
        upward = 1 + rise * 2 * np.pi / (0.7 * lasting) ** 2 / 9.81 * np.sin(
            2 * np.pi * np.clip((phase - 0.15) / 0.7, 0, 1)
        )
        forward = sideways = np.zeros(len(time))
        if label == "Falling":
            upward = 1 - 0.6 * np.sin(np.pi * phase) ** 2 + 3.5 * np.exp(-(((time - 0.9) / 0.045) ** 2))
        if label == "Walking":
            step = 2 * np.pi * 1.8 * time
            upward = 1 + 0.25 * np.sin(step) + 0.12 * np.sin(2 * step + 1) + 0.06 * np.sin(3 * step)
            forward, sideways = 0.18 * np.cos(step) + 0.08 * np.sin(2 * step), 0.12 * np.sin(step / 2)
        cos, sin = np.cos(lean), np.sin(lean)
        values = np.column_stack([upward * cos - forward * sin, upward * sin + forward * cos, sideways])
        # The same noise per hertz at every rate, so that it is the same wearer.
        noise = (0.025 if "To" in label else 0.004) * np.sqrt(rate / 50)
        parts.append(values + random.normal(0, noise, values.shape))
        stretches.append(Stretch(at, at + seconds, label))
        tilt, height, at = to_tilt, height + rise, at + seconds
    return Recording(f"wearer{seed}", Samples.at_rate(np.vstack(parts), rate), tuple(stretches))


def routine(**options):
    return act(
        *[("Walking", 10), ("Standing", 8), ("StandToSit", 2.5), ("Sitting", 10), ("SitToLie", 3.5)],
        *[("Lying", 10), ("LieToSit", 3.5), ("Sitting", 8), ("SitToStand", 2), ("Standing", 8)],
        **options,
    )


@pytest.fixture(name="act", scope="session")
def act_fixture():
    return act


@pytest.fixture(name="routine", scope="session")
def routine_fixture():
    return routine


@pytest.fixture(scope="session")
def model():
    return read_model()


@pytest.fixture(scope="session")
def recordings():
    """The benchmark's readers of the public recordings."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
        import wearable_data

        return wearable_data
