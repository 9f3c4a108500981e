"""The `two-sensor` method: a device at the waist and one on the foot or lower leg.

A network for each says whether it is still, in transition or in a cycle, and rules join the two answers.
Hidden Markov models tell the gaits apart. The thesis resolves postures and changes by rules from the
previous posture. Here the transition diagram is that rule, and how the devices are turned has a say too,
so that a missed change is not wrong for good.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hearthwise.core.hmm import Floats, normalised
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.archive import Arrays
from hearthwise.recognisers.wearable.body import windows as win
from hearthwise.recognisers.wearable.body.gaits import Gaits
from hearthwise.recognisers.wearable.labels import CHANGES, LABELS, WALKING, may_follow
from hearthwise.recognisers.wearable.learners.committee import Committee
from hearthwise.recognisers.wearable.method import Stream, stored_sensors
from hearthwise.recognisers.wearable.postures import features
from hearthwise.recognisers.wearable.signals.samples import Integers, Recording, device_of

DEVICES = ("waist", "foot")
STATIONARY, TRANSITIONAL, CYCLIC = KINDS = range(3)
_LAG = 4  # hops; about as long as a change takes
_LEAVES_STEADY, _LEAVES_CHANGE = 0.03, 0.25  # the chance per hop
_UNLIKELY = 1e-3
_WEIGHT = 0.5  # each sample is in two windows


def fuse(waist: Floats, foot: Floats) -> Floats:
    """Join the devices' probabilities of each kind. The pairs that the rules ignore are left over.

    A still waist is rest, whatever the foot does. Only two cycles together are a gait.

    >>> fuse(np.array([[1.0, 0, 0], [0, 0, 1]]), np.array([[0, 0, 1.0], [1, 0, 0]])).tolist()
    [[1.0, 0.0, 0.0], [0.0, 0.0, 0.0]]
    """
    stepping = foot[:, CYCLIC]
    return waist * np.column_stack([np.ones_like(stepping), 1 - stepping, stepping])


@dataclass(frozen=True, eq=False)
class TwoSensor:
    """A `Classifier`. Any label other than a posture or a change of posture is a gait."""

    labels: tuple[str, ...]
    sensors: tuple[str, ...]
    kinds: tuple[Committee, ...]
    """For each of `DEVICES`."""
    postures: Committee
    gaits: Gaits
    rate = features.RATE

    def stream(self, up: Floats | None) -> Stream:
        """Start a stream. It has no use for `up`."""
        return _TwoSensorStream(self)

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        arrays = {"sensors": np.array(self.sensors), **win.named("gaits", self.gaits.arrays())}
        for name, network in zip((*DEVICES, "postures"), (*self.kinds, self.postures), strict=True):
            arrays |= win.named(name, network.arrays())
        return arrays

    @classmethod
    def restore(cls, labels: tuple[str, ...], arrays: Arrays) -> TwoSensor:
        """Rebuild a stored classifier."""
        sensors = stored_sensors(arrays)
        if problem := _objection(labels, sensors):
            raise ValueError(problem)
        widths = (win.moments_width(win.columns_of(sensors, device).sum()) for device in DEVICES)
        kinds = [
            Committee.sized(win.part(d, arrays), n, len(KINDS)) for d, n in zip(DEVICES, widths, strict=True)
        ]
        postures = Committee.sized(win.part("postures", arrays), 3 * len(sensors), len(labels))
        gaits = Gaits.restore(win.part("gaits", arrays), (_kinds(labels) == CYCLIC).sum(), 3 * len(sensors))
        return cls(labels, sensors, tuple(kinds), postures, gaits)

    @classmethod
    def train(cls, recordings: Sequence[Recording]) -> TwoSensor:
        """Learn from recordings."""
        sensors = recordings[0].samples.sensors
        windows, names, _ = win.labelled(win.lessons(recordings))
        labels = tuple(sorted(set(names.tolist())))
        if problem := _objection(labels, sensors):
            raise InputError(problem)
        truth = win.places_in(names, labels)
        kind = _kinds(labels)[truth]
        described = (win.moments(windows[..., win.columns_of(sensors, device)]) for device in DEVICES)
        kinds = tuple(win.fit(each, kind, len(KINDS)) for each in described)
        postures = win.fit(win.means(windows[kind == STATIONARY]), truth[kind == STATIONARY], len(labels))
        gaits = Gaits.train([windows[truth == each] for each in np.flatnonzero(_kinds(labels) == CYCLIC)])
        return cls(labels, sensors, kinds, postures, gaits)


def _objection(labels: Sequence[str], sensors: Sequence[str]) -> str | None:
    if set(map(device_of, sensors)) != set(DEVICES):
        return "the method two-sensor needs the devices waist and foot, as in --sensors waist_acc,foot_acc"
    if not {STATIONARY, CYCLIC} <= set(_kinds(labels)):
        return f"the method two-sensor needs one of {', '.join(win.STILL)}, and a gait such as {WALKING}"
    return None


def _kinds(labels: Sequence[str]) -> Integers:
    return np.array(
        [STATIONARY if e in win.STILL else TRANSITIONAL if e in CHANGES else CYCLIC for e in labels]
    )


def _transitions(labels: Sequence[str]) -> Floats:
    like = [label if label in LABELS else WALKING for label in labels]
    others = 1 - np.eye(len(labels))
    ways = others * [[1.0 if may_follow(one, other) else _UNLIKELY for other in like] for one in like]
    leaves = np.where(_kinds(labels) == TRANSITIONAL, _LEAVES_CHANGE, _LEAVES_STEADY)
    moves: Floats = np.diag(1 - leaves) + leaves[:, None] * normalised(ways)
    return moves


class _TwoSensorStream(win.LaggedStream):
    def __init__(self, classifier: TwoSensor) -> None:
        count = len(classifier.labels)
        super().__init__(normalised(np.ones(count)), _transitions(classifier.labels), np.eye(count), _LAG)
        self._classifier = classifier
        self._kinds = _kinds(classifier.labels)

    def likelihoods(self, windows: Floats) -> Floats:
        model, kinds, whole = self._classifier, self._kinds, win.is_whole(windows)
        rows, windows = np.full((len(windows), len(kinds)), np.nan), windows[whole]
        described = (win.moments(windows[..., win.columns_of(model.sensors, device)]) for device in DEVICES)
        fused = fuse(*map(Committee.probabilities, model.kinds, described))
        within = np.where(kinds == STATIONARY, model.postures.probabilities(win.means(windows)), 1.0)
        stepping = fused[:, CYCLIC] > _UNLIKELY  # The gaits' models cost most, and are mostly not needed.
        within[np.ix_(stepping, kinds == CYCLIC)] = model.gaits.probabilities(windows[stepping])
        ignored = np.maximum(1 - fused.sum(axis=1, keepdims=True), 0)
        rows[whole] = (fused[:, kinds] * within + ignored + _UNLIKELY) ** _WEIGHT
        return rows
