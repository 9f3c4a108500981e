"""What a limb that is not walking says of the posture: how it is held, and how still it is.

Stillness is measured over an adaptive window, which grows for as long as the limb keeps its direction.
A change to any feature needs a new `model_file.VERSION`.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.postures import features
from hearthwise.recognisers.wearable.postures.features import length, unit

WIDTH = 7
_LONGEST = 60  # hops; an older one fades from the window
_NOISE = 0.002  # g


class Mount(NamedTuple):
    """How a device sits on its limb."""

    turn: float
    """The degrees by which it must turn for a new window to start."""
    memory: float
    """The hops of walking over which up is averaged."""
    arm: bool
    """Whether the limb may be raised while its wearer stands or runs."""
    loose: bool
    """Whether it may be anywhere round the limb, and either way up."""


MOUNTS = {
    "wrist": Mount(turn=10, memory=120, arm=True, loose=False),
    "thigh": Mount(turn=3, memory=8, arm=False, loose=False),
    "pocket": Mount(turn=10, memory=8, arm=False, loose=True),
}


def stirring(windows: Floats) -> Floats:
    """Return the logarithms of the limb's tremor and of its sway, from each window's own hop on."""
    hops = windows.reshape(len(windows), features.SPAN, -1, 3)[:, features.BEFORE :]
    tremor, sway = length(hops.std(axis=2)), length(np.diff(hops.mean(axis=2), axis=1))
    found: Floats = np.log(np.column_stack([tremor.mean(axis=1), sway.mean(axis=1)]) + _NOISE)
    return found


class GrowingWindow:
    """Averages over the time since the limb last turned by some `degrees`."""

    def __init__(self, degrees: float) -> None:
        self._turn = math.radians(degrees)
        self._direction = np.zeros(3)
        self._mean: Floats = np.zeros(1)
        self._hops = 0

    def follow(self, directions: Floats, measures: Floats) -> tuple[Floats, list[bool]]:
        """Return the mean of `measures` up to each hop, and whether the hop starts a window."""
        means, starts = np.empty(measures.shape), []
        for hop, direction in enumerate(directions):
            starts.append(math.dist(direction, self._direction) > self._turn)
            self._hops = 1 if starts[-1] else min(self._hops + 1, _LONGEST)
            self._direction = self._direction + (direction - self._direction) / self._hops
            means[hop] = self._mean = self._mean + (measures[hop] - self._mean) / self._hops
        return means, starts


def describe(directions: Floats, ups: Floats, stirred: Floats, mount: Mount) -> Floats:
    """Describe each hop. `ups` is the direction while walking, or zero if that is not known.

    Of the device's own axes only this is used: z stands on its face, and the limb is mostly along x or y.
    """
    known, ups = ups.any(axis=1), unit(ups)
    along = np.eye(3)[np.abs(ups[:, :2]).argmax(axis=1)] * np.sign(ups)
    return np.column_stack(
        [
            known,
            (directions * ups).sum(axis=1),
            (directions * along).sum(axis=1),
            (ups * along).sum(axis=1),
            np.abs(directions[:, 2]) * ~(known & mount.loose),
            stirred,
        ]
    )
