"""More training recordings from few: other paces, other devices, other orders of doing things."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable import labels
from hearthwise.recognisers.wearable.postures.features import RATE, unit
from hearthwise.recognisers.wearable.signals.samples import Recording, Samples, Stretch, device_of, resample

_CONTEXT = 5.0  # seconds of recording kept on either side of a join
_ASKEW = 0.07  # radians about each axis
_SLIPS, _SLIPPED = 0.25, 5  # how often a device is put on much more askew, and by what factor
_OPPOSITES = {
    labels.STAND_TO_SIT: labels.SIT_TO_STAND,
    labels.SIT_TO_STAND: labels.STAND_TO_SIT,
    labels.SIT_TO_LIE: labels.LIE_TO_SIT,
    labels.LIE_TO_SIT: labels.SIT_TO_LIE,
}


def copies(recordings: Sequence[Recording]) -> int:
    """Return how many variations of each recording are worth their time: fewer, the more is labelled."""
    seconds = sum(each.end - each.start for recording in recordings for each in recording.stretches)
    return min(10, round(170_000 / max(seconds, 1)))


def backwards(recording: Recording) -> Recording:
    """Play a recording of postures backwards: sitting down becomes getting up. Falls have no opposite."""
    if any(each.label == labels.FALLING for each in recording.stretches):
        return recording
    samples = Samples(-recording.samples.times[::-1], recording.samples.values[::-1])
    stretches = (
        Stretch(-end, -start, _OPPOSITES.get(name, name)) for start, end, name in recording.stretches
    )
    return Recording(recording.person, samples, tuple(sorted(stretches)))


def varied(recording: Recording, random: np.random.Generator) -> Recording:
    """Return the recording at another pace and vigour, as another device would have measured it."""
    from scipy.ndimage import gaussian_filter1d

    times, values = recording.samples.times, recording.samples.values
    rate = recording.samples.rate()
    gravity = unit(gaussian_filter1d(values, 0.4 * rate, axis=0, mode="nearest"))
    slower = np.exp(random.uniform(-0.2, 0.3))
    values = gravity + (values - gravity) * np.exp(random.uniform(-0.25, 0.25)) / slower
    values = values * random.normal(1, 0.015, 3) + random.normal(0, 0.025, 3)
    values += random.normal(0, random.uniform(0, 0.006), values.shape)
    limit = random.choice([2, 4, 8, 16])
    every = max(1, int(rate / random.choice([20, 25, 50, 200])))
    samples = Samples(times * slower, values.clip(-limit, limit))[
        random.integers(int(rate) // 2 + 1) :: every
    ]
    stretches = (Stretch(start * slower, end * slower, label) for start, end, label in recording.stretches)
    return Recording(recording.person, samples, tuple(stretches))


def with_walks(recording: Recording, random: np.random.Generator) -> list[Recording]:
    """Return clips in which a walk leads straight into, or out of, what was recorded from a standstill.

    In a study people stand still between exercises. At home they walk up to a chair and sit down.
    """
    walks = [each for each in recording.stretches if each.label == labels.WALKING and _lasts(each)]
    clips = []
    for first, second in pairwise(recording.stretches if walks else ()):
        if second.start - first.end > 0.5:
            continue
        walk = walks[random.integers(len(walks))]
        at = random.uniform(walk.start, walk.end - _CONTEXT)
        steps, pause = (at, at + _CONTEXT), random.uniform(0, 1.5) ** 2
        if first.label == labels.STANDING and _lasts(first):
            clips.append(_joined(recording, steps, (second.start - pause, second.end + _CONTEXT), random))
            clips.append(_joined(recording, steps, (first.end - _CONTEXT, first.end - 1), random))
        if second.label == labels.STANDING and _lasts(second):
            clips.append(_joined(recording, (first.start - _CONTEXT, first.end + pause), steps, random))
            clips.append(_joined(recording, (second.start + 1, second.start + _CONTEXT), steps, random))
    return clips


def _lasts(stretch: Stretch) -> bool:
    return stretch.end - stretch.start > _CONTEXT


def _joined(
    recording: Recording,
    first: tuple[float, float],
    second: tuple[float, float],
    random: np.random.Generator,
) -> Recording:
    """Join two spans of a recording, fading from one into the other."""
    parts: list[Floats] = []
    stretches: list[Stretch] = []
    fade = int(random.integers(4, 16))
    at = 0.0
    for start, end in first, second:
        hops = int(2 * (end - start)) + 1
        parts.append(
            resample(recording.samples, start, hops, RATE).reshape(-1, 3)[: int((end - start) * RATE)]
        )
        stretches += [
            Stretch(max(each.start, start) - start + at, min(each.end, end) - start + at, each.label)
            for each in recording.stretches
            if each.start < end and each.end > start
        ]
        at = (len(parts[0]) - fade) / RATE
    share = np.linspace(0, 1, fade)[:, None]
    overlap = parts[0][-fade:] * (1 - share) + parts[1][:fade] * share
    values = np.vstack([parts[0][:-fade], overlap, parts[1][fade:]])
    return Recording(recording.person, Samples.at_rate(values, RATE), tuple(stretches))


def askew(points: Floats, sensors: tuple[str, ...], random: np.random.Generator, every: int = 1) -> Floats:
    """Turn points, shaped (point, column, delay), as if each device had been put on differently.

    A turn is drawn for `every` so many points, and glides into the next.
    """
    from scipy.spatial.transform import Rotation

    places, turns = np.arange(len(points)) / every, {}
    for device in (devices := dict.fromkeys(map(device_of, sensors))):
        angles = random.normal(0, _ASKEW, (len(points) // every + 2, 3))
        if len(devices) == 1:  # Of several, one would have slipped in too many of the examples.
            angles *= np.where(random.random((len(angles), 1)) < _SLIPS, _SLIPPED, 1)
        drawn = Samples.at_rate(angles, 1)
        turns[device] = Rotation.from_rotvec(drawn.at(places)).as_matrix()
    parts = np.split(points, len(sensors), axis=1)
    return np.hstack([turns[device_of(sensor)] @ part for sensor, part in zip(sensors, parts, strict=True)])
