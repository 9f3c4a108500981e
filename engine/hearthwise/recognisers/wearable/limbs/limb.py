"""The `limb` method: a device on a wrist, on a thigh or in a pocket.

One network says what kind of movement each half second is part of, and another how the limb is held,
compared with how it hangs in a walk. `filter` makes postures of both.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.archive import stored_names
from hearthwise.recognisers.wearable import labels
from hearthwise.recognisers.wearable.labels import CHANGES, FALLING, LABELS, SETS, STANDING, STEADY, WALKING
from hearthwise.recognisers.wearable.learners.committee import Committee, examples
from hearthwise.recognisers.wearable.learners.smoothing import SmoothedStream
from hearthwise.recognisers.wearable.limbs import filter as states
from hearthwise.recognisers.wearable.limbs import rest
from hearthwise.recognisers.wearable.limbs.falls import ConfirmedFalls
from hearthwise.recognisers.wearable.method import Arrays, Stream, labels_of
from hearthwise.recognisers.wearable.postures import augment, features
from hearthwise.recognisers.wearable.postures.features import Vector, plain_dot, plain_unit, unit
from hearthwise.recognisers.wearable.signals.samples import ACCELEROMETER, Integers, Recording, gridded

_KNOWN = 3.0  # hops of walking from which up is taken as known
_RUNNING = 0.6  # g of tremor, from which an arm is bent and does not show up
_HANGS, _LEVEL = 0.7, 0.5  # cosines of the tilt up to which a limb hangs, and from which it cannot
_OTHER_DEVICES = 0.25  # the spread of the logarithm of their noise
_COPIES, _COPIES_WITH_CHANGES = 2, 8
_MOTIONS = {WALKING: states.STEPS, FALLING: states.FALL}
_ATTITUDES = {STANDING: states.HANGING, labels.SITTING: states.SEATED, labels.LYING: states.RECLINED}
_PREFIX = "attitude_"
objection = partial(labels.misfit, known=(*LABELS, *SETS), needed=STEADY)


@dataclass(frozen=True, eq=False)
class Limb:
    """A `Classifier` of postures and, if it has been shown some, the changes between them and falls."""

    labels: tuple[str, ...]
    motion: Committee
    attitude: Committee
    worn: str
    rate = features.RATE
    sensors = ACCELEROMETER

    def stream(self, up: Floats | None) -> Stream:
        """Start a stream. Without `up`, the first walk shows it."""
        stream = _LimbStream(self, up)
        return ConfirmedFalls(stream, self.labels) if FALLING in self.labels else stream

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        attitude = {_PREFIX + name: each for name, each in self.attitude.arrays().items()}
        return {**self.motion.arrays(), **attitude, "worn": np.array([self.worn])}

    @classmethod
    def restore(cls, labels: tuple[str, ...], arrays: Arrays) -> Limb:
        """Rebuild a stored classifier."""
        if cause := objection(labels):
            raise ValueError(cause)
        if (worn := "".join(stored_names(arrays, "worn"))) not in rest.MOUNTS:
            raise ValueError("it is not for a pocket, thigh or wrist")
        own = {name.removeprefix(_PREFIX): each for name, each in arrays.items() if name.startswith(_PREFIX)}
        motion = Committee.restore(arrays, features.movement, len(states.MOTIONS))
        attitude = Committee.sized(own, rest.WIDTH, len(states.ATTITUDES))
        return cls(labels, motion, attitude, worn)

    @classmethod
    def train(cls, recordings: Sequence[Recording], *, worn: str | None = None) -> Limb:
        """Learn from recordings. Each should have a walk, or begin with standing, to show which way is up."""
        seen = labels_of(recordings)
        if cause := objection(seen):
            raise InputError(f"the method limb cannot learn from these recordings: {cause}")
        if worn is None or worn not in rest.MOUNTS:
            raise InputError("the method limb needs --worn pocket, thigh or wrist")
        random = np.random.default_rng(0)
        moving = examples(_lessons(recordings, random), features.movement, partial(_motions, random))
        # How a limb ends up in a fall says nothing of how it lies in bed. It does show how a phone slides.
        calm = (each for each in recordings if rest.MOUNTS[worn].loose or FALLING not in labels_of([each]))
        lessons = (each for one in calm for each in (one, augment.varied(one, random)))
        resting = [_attitudes(each, rest.MOUNTS[worn], random) for each in lessons if len(each.samples) > 20]
        described, targets = (np.concatenate(each) for each in zip(*resting, strict=True))
        return cls(
            (*(name for name in LABELS if name in seen), *SETS),
            Committee.train(*moving, len(states.MOTIONS)),
            Committee.train(described, targets, len(states.ATTITUDES)),
            worn,
        )


class _LimbStream(SmoothedStream):
    def __init__(self, classifier: Limb, up: Floats | None) -> None:
        super().__init__(states.LimbFilter.transitions, states.outputs(classifier.labels))
        self._classifier = classifier
        self._filter = states.LimbFilter()
        self._mount = rest.MOUNTS[classifier.worn]
        self._window = rest.GrowingWindow(self._mount.turn)
        self._up = [0.0, 0.0, 0.0] if up is None else (up * self._mount.memory).tolist()
        """A fading sum of directions, so its length is its weight."""

    def follow(self, windows: Floats) -> Floats:
        motions = self._classifier.motion.probabilities(features.movement(windows)).tolist()
        described, turns, levels = [], [], []
        for motion, pull, stirred in zip(
            motions, features.pull(windows).tolist(), rest.stirring(windows).tolist(), strict=True
        ):
            direction = plain_unit(*pull)
            running = self._mount.arm and math.exp(stirred[0]) > _RUNNING
            up = self._learn_up(direction, 0.0 if running else motion[states.STEPS] ** 4)
            lasting, turned = self._window.follow(direction, stirred)
            described.append(rest.describe(direction, up, lasting, self._mount))
            turns.append(turned)
            levels.append(any(up) and abs(plain_dot(direction, up)) < _LEVEL)
        attitudes = self._classifier.attitude.probabilities(np.array(described)).tolist()
        # However much it sways, a level limb does not hang. Standing would call off the alarm after a fall.
        for attitude in compress(attitudes, levels):
            attitude[states.BUSY if self._mount.arm else states.SEATED] += attitude[states.HANGING]
            attitude[states.HANGING] = 0.0
        return np.array([*map(self._filter.follow, motions, attitudes, turns)])

    def _learn_up(self, direction: Vector, gain: float) -> Vector:
        """Draw the estimate of up towards a direction. Return it, or zero if it is not known yet."""
        kept = 1 - gain / self._mount.memory
        self._up = [kept * old + gain * new for old, new in zip(self._up, direction, strict=True)]
        return plain_unit(*self._up) if math.hypot(*self._up) > _KNOWN else (0.0, 0.0, 0.0)

    def interrupt(self) -> None:
        self._filter.interrupt()


def _lessons(recordings: Sequence[Recording], random: np.random.Generator) -> Iterator[Recording]:
    for recording in recordings:
        yield recording
        brief = any(each.label in CHANGES for each in recording.stretches)
        for _ in range(_COPIES_WITH_CHANGES if brief else _COPIES):
            yield augment.varied(recording, random)


def _motions(random: np.random.Generator, recording: Recording, times: Floats, hops: Floats) -> Integers:
    """Give each hop its class, leaving out most of the easy ones: stillness and long walks."""
    names = [each.label for each in recording.stretches]
    kinds = (_MOTIONS.get(name, states.CHANGE if name in CHANGES else states.NO_STEPS) for name in names)
    found = np.array([*kinds, -1])[recording.stretch_at(times)]
    restless = hops.std(axis=1).sum(axis=1) > 0.06
    shares = np.array([min(1, 15 / len(times)), 0.8, 0.5, 1, 0])[found]
    shares[(found == states.NO_STEPS) & ~restless] = 0.06
    return np.where(random.random(len(times)) < shares, found, -1)


def _attitudes(
    recording: Recording, mount: rest.Mount, random: np.random.Generator
) -> tuple[Floats, Integers]:
    """Return the features and classes of some hops at rest, with up known roughly, wrongly or not at all."""
    runs = gridded(recording.samples, features.RATE)
    names = recording.labels_at(np.concatenate([times for times, _ in runs]))
    windows = [features.all_windows(hops) for _, hops in runs]
    directions = np.vstack([features.direction(some) for some in windows])
    recent = np.vstack([*map(rest.stirring, windows)])
    followed = map(rest.GrowingWindow(mount.turn).follow, directions.tolist(), recent.tolist())
    stirred = np.array([mean for mean, _ in followed])
    stirred += random.normal(0, _OTHER_DEVICES, (len(stirred), 1))
    walking = names == WALKING
    upright = directions[walking] if walking.sum() > 2 * _KNOWN else directions[names == STANDING][:2]
    up = unit(np.median(upright, axis=0)) if len(upright) else np.zeros(3)
    targets = np.array([_ATTITUDES.get(name, -1) for name in names.tolist()])
    targets[(targets == states.HANGING) & (directions @ up < _HANGS)] = states.BUSY if mount.arm else -1
    chance = random.random((len(targets), 1))
    ups = (up + random.normal(0, 0.1, directions.shape)) * up.any() * (chance > 0.2)
    ups[(chance[:, 0] > 0.9) & (targets == states.HANGING) & mount.loose] *= -1
    kept = (targets >= 0) & (random.random(len(targets)) < 0.3)
    described = map(partial(rest.describe, mount=mount), directions.tolist(), ups.tolist(), stirred.tolist())
    return np.array([*described])[kept], targets[kept]
