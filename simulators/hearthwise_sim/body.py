"""A mechanical wearer: what an accelerometer at the waist reads, +x up, while the body does something."""

from __future__ import annotations

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.signals.samples import STANDARD_GRAVITY, Recording, Samples, Stretch

UP = (1.0, 0.0, 0.0)
# Degrees of backward tilt and metres of height at which each label ends, and a forward bow on the way.
_ENDS = {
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
_FALL_TAKES = 0.9
_SHIFTS_EVERY, _SHIFT_TAKES, _SHIFT_DEGREES = 15.0, 3.0, 3.0


class Body:
    """Starts as `label` leaves it, and remembers its tilt and height from one movement to the next."""

    def __init__(self, label: str, *, rate: int, random: np.random.Generator) -> None:
        tilt, height, _ = _ENDS[label]
        self._tilt, self._height = tilt, height or 0.45
        self._rate = rate
        self._random = random
        self._elapsed = 0.0

    def do(self, label: str, count: int, *, restless: bool = False) -> Floats:
        """Return `count` samples, in g, of a posture or of one whole change of posture.

        A `restless` body shifts its weight now and then, as anyone does who stands for long.
        """
        time = np.arange(count) / self._rate
        tilt, height, bow = _ENDS[label]
        rise = 0 if height is None else height - self._height
        takes = _FALL_TAKES if label == "Falling" else count / self._rate
        phase = np.minimum(time / takes, 1)
        eased = phase - np.sin(2 * np.pi * phase) / (2 * np.pi)
        lean = self._tilt + (tilt - self._tilt) * eased - bow * np.sin(np.pi * phase) ** 2
        if restless:
            shift = np.maximum(time % _SHIFTS_EVERY - _SHIFTS_EVERY + _SHIFT_TAKES, 0) / _SHIFT_TAKES
            lean = lean - _SHIFT_DEGREES * np.sin(np.pi * shift) ** 2
        lean = np.radians(lean + 0.4 * np.sin(1.6 * (self._elapsed + time)))  # breathing
        push = np.sin(2 * np.pi * np.clip((phase - 0.15) / 0.7, 0, 1))
        upward = 1 + rise * 2 * np.pi / (0.7 * takes) ** 2 / STANDARD_GRAVITY * push
        forward = sideways = np.zeros(count)
        if label == "Falling":
            upward = 1 - 0.6 * np.sin(np.pi * phase) ** 2 + 3.5 * np.exp(-(((time - takes) / 0.045) ** 2))
        if label == "Walking":
            step = 2 * np.pi * 1.8 * time
            upward = 1 + 0.25 * np.sin(step) + 0.12 * np.sin(2 * step + 1) + 0.06 * np.sin(3 * step)
            forward, sideways = 0.18 * np.cos(step) + 0.08 * np.sin(2 * step), 0.12 * np.sin(step / 2)
        cos, sin = np.cos(lean), np.sin(lean)
        values = np.column_stack([upward * cos - forward * sin, upward * sin + forward * cos, sideways])
        self._tilt, self._height = tilt, self._height + rise
        self._elapsed += count / self._rate
        # The same noise per hertz at every rate, so that it is the same wearer.
        noise = (0.025 if "To" in label else 0.004) * np.sqrt(self._rate / 50)
        noisy: Floats = values + self._random.normal(0, noise, values.shape)
        return noisy


def act(*script: tuple[str, float], rate: int = 50, seed: int = 0) -> Recording:
    """Record a wearer who does each (label, seconds) in turn, from time 0."""
    body, at = Body(script[0][0], rate=rate, random=np.random.default_rng(seed)), 0.0
    parts, stretches = [], []
    for label, seconds in script:
        parts.append(body.do(label, round(seconds * rate)))
        stretches.append(Stretch(at, at + seconds, label))
        at += seconds
    return Recording(f"wearer{seed}", Samples.at_rate(np.vstack(parts), rate), tuple(stretches))
