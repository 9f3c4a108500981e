"""What a limb that is not walking says of the posture: how it is held, and how still it is.

Stillness is measured over an adaptive window, which grows for as long as the limb keeps its direction.
A change to any feature needs a new `model_file.VERSION`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.postures.features import (
    AFTER,
    BEFORE,
    PER_HOP,
    length,
    plain_dot,
    plain_unit,
)

WIDTH = 7
_LONGEST = 60  # hops; an older one fades from the window
_NOISE = 0.002  # g
# From the samples of some hops to their means, their swings about those, and the steps from mean to mean.
_MEANS = np.kron(np.eye(1 + AFTER), np.full(PER_HOP, 1 / PER_HOP))
_SWINGS, _SWAYS = np.eye(_MEANS.shape[1]) - _MEANS.repeat(PER_HOP, axis=0), np.diff(_MEANS, axis=0)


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
    recent = windows[:, BEFORE * PER_HOP :]
    squares = np.square(_SWINGS @ recent).reshape(len(windows), 1 + AFTER, -1)
    tremor = np.sqrt(squares.sum(axis=2) / PER_HOP).sum(axis=1) / (1 + AFTER)
    sway = length(_SWAYS @ recent).sum(axis=1) / AFTER
    found: Floats = np.log(np.array([tremor, sway]).T + _NOISE)
    return found


class GrowingWindow:
    """Averages over the time since the limb last turned by some `degrees`."""

    def __init__(self, degrees: float) -> None:
        self._turn = math.radians(degrees)
        self._direction = [0.0, 0.0, 0.0]
        self._mean = [0.0, 0.0]
        self._hops = 0

    def follow(self, direction: Sequence[float], stirred: Sequence[float]) -> tuple[list[float], bool]:
        """Take the next hop. Return the mean of `stirring` up to it, and whether it starts a window."""
        starts = math.dist(direction, self._direction) > self._turn
        self._hops = 1 if starts else min(self._hops + 1, _LONGEST)
        self._direction, self._mean = (
            self._averaged(self._direction, direction),
            self._averaged(self._mean, stirred),
        )
        return self._mean, starts

    def _averaged(self, means: list[float], latest: Sequence[float]) -> list[float]:
        return [mean + (each - mean) / self._hops for mean, each in zip(means, latest, strict=True)]


def describe(
    direction: Sequence[float], up: Sequence[float], stirred: Sequence[float], mount: Mount
) -> list[float]:
    """Describe a hop. `up` is the direction while walking, or zero if that is not known.

    Of the device's own axes only this is used: z stands on its face, and the limb is mostly along x or y.
    """
    known, up = any(up), plain_unit(*up)
    along = 1 if abs(up[1]) > abs(up[0]) else 0
    sign = (up[along] > 0) - (up[along] < 0)
    face = 0.0 if known and mount.loose else abs(direction[2])
    return [float(known), plain_dot(direction, up), sign * direction[along], abs(up[along]), face, *stirred]
