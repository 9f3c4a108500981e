"""How far away a tag is, and in which direction (Gani 2017)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import InputError

FEWEST_DISTANCES = 3
_SECTOR = 10  # degrees
_WIDEST_HOLE = 60  # degrees of a turn that may be without a sample
_SHARPNESS = 8.0  # of the window over headings; its weight halves 24 degrees to either side


@dataclass(frozen=True)
class Calibration:
    """The curve `metres = scale * exp(-slope * rssi)`, which is log-distance path loss turned round."""

    scale: float
    slope: float
    nearest: float
    farthest: float
    """Beyond these two distances, in metres, the curve is a guess."""

    @classmethod
    def fit(cls, distances: Floats, strengths: Floats) -> Calibration:
        """Fit the mean strength at each distance, by least squares in metres."""
        from scipy.optimize import minimize

        metres, means = mean_strengths(distances, strengths)
        if len(metres) < FEWEST_DISTANCES:
            raise InputError(f"a calibration needs {FEWEST_DISTANCES} different distances or more")
        loss = means.mean() - means
        start = np.polyfit(loss, np.log(metres), 1) if np.ptp(loss) else np.zeros(2)
        best = minimize(
            lambda line: ((np.exp(np.polyval(line, loss)) - metres) ** 2).sum(), start, method="Nelder-Mead"
        )
        slope, level = best.x.tolist()
        if not (start[0] > 0 and 0 < slope < 1):
            raise InputError("the strength does not fall steadily with the distance; measure farther apart")
        return cls(math.exp(level + slope * means.mean()), slope, float(metres[0]), float(metres[-1]))

    def distance(self, rssi: float) -> float:
        """Return the distance in metres at which the mean strength is `rssi`.

        >>> round(Calibration(0.001, math.log(10) / 20, 1, 10).distance(-80), 2)
        10.0
        """
        return self.scale * math.exp(-self.slope * rssi)

    def covers(self, metres: float) -> bool:
        """Say whether a distance lies among those that were measured."""
        return self.nearest <= metres <= self.farthest


def mean_strengths(distances: Floats, strengths: Floats) -> tuple[Floats, Floats]:
    """Return the different distances, nearest first, and the mean strength at each."""
    metres, places = np.unique(distances, return_inverse=True)
    return metres, np.bincount(places, strengths) / np.bincount(places)


def errors_left_out(distances: Floats, strengths: Floats) -> Floats:
    """Return the error in metres at each distance, of a curve that was fitted to the others."""
    metres, means = mean_strengths(distances, strengths)
    curves = (Calibration.fit(metres[metres != each], means[metres != each]) for each in metres)
    return np.abs([curve.distance(mean) for curve, mean in zip(curves, means, strict=True)] - metres)


class Sweep(NamedTuple):
    """What one turn on the spot has shown."""

    bearing: float
    """Degrees clockwise from north."""
    rssi: float
    """The mean over all headings, in which the shadow of the body cancels out."""
    contrast: float
    """How many dB stronger the best heading is than the worst. A few dB are only noise."""


def sweep(headings: Floats, strengths: Floats) -> Sweep:
    """Find the heading, in degrees, at which a tag is heard best.

    The thesis smooths along time, which drags the peak in the direction of the turn. This smooths round
    the circle instead, so the speed and direction of the turn do not matter.

    >>> turn = np.arange(0.0, 360)
    >>> sweep(turn, -60 + 5 * np.cos(np.radians(turn - 350))).bearing
    350.0
    """
    ordered = np.sort(headings % 360)
    if not len(ordered) or np.diff(ordered, append=ordered[0] + 360).max() > _WIDEST_HOLE:
        raise InputError("the headings do not go all the way round; turn a full circle, and give degrees")
    sectors = headings % 360 // _SECTOR
    centres, means = mean_strengths(sectors, headings % 360)[1], mean_strengths(sectors, strengths)[1]
    weights = np.exp(_SHARPNESS * np.cos(np.radians(np.arange(360)[:, None] - centres)))
    smooth = weights @ means / weights.sum(axis=1)
    return Sweep(float(smooth.argmax()), float(smooth.mean()), float(np.ptp(smooth)))


def compass(acceleration: Floats, field: Floats) -> Floats:
    """Return where a phone's y axis points at any tilt, from rows of Android's x, y, z of two sensors.

    >>> compass(np.array([[0.0, 0.0, 9.8]]), np.array([[-20.0, 0.0, -40.0]])).tolist()
    [90.0]
    """
    up = acceleration / np.maximum(np.linalg.norm(acceleration, axis=1, keepdims=True), 1e-9)
    east = np.cross(field, up)
    headings: Floats = np.degrees(np.arctan2(east[:, 1], np.cross(up, east)[:, 1])) % 360
    return headings
