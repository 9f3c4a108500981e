"""Tells from the way of walking where a device is worn. A thigh and a pocket look the same."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.domain.home import Position
from hearthwise.recognisers.archive import Format
from hearthwise.recognisers.wearable.labels import WALKING
from hearthwise.recognisers.wearable.learners.committee import Committee, examples
from hearthwise.recognisers.wearable.postures import augment, features
from hearthwise.recognisers.wearable.signals.samples import Integers, Recording, Samples, gridded, slid

FORMAT = Format("hearthwise-wearable-placement", 1, "scripts/rebuild_wearable_model.py")
POSITIONS: tuple[Position, ...] = ("waist", "pocket", "wrist")
_NOT_WALKING = len(POSITIONS)
_EVERY = 4  # hops from one window to the next
_STEPS = 0.08  # g; a window with less spread is not worth a look
_SAMPLES = features.SPAN * features.PER_HOP  # in a window
_AVERAGE = np.full((_SAMPLES, 1), 1 / _SAMPLES)
_MEMORY, _ENOUGH = 60.0, 5.0  # windows of walking
_WALKING_EACH = 4000  # examples of a position from each of its lists of recordings


class Placement:
    """Follows one device. A position needs the share `sure` of the votes. Still time is skipped."""

    def __init__(self, network: Committee, sure: float) -> None:
        self.up = np.zeros(3)
        """What the device read in the latest steps."""
        self.walked = False
        """Whether there has been walking enough to judge by."""
        self.position: Position | None = None
        """Where the device is, if the walks leave little doubt."""
        self._network = network
        self._sure = sure
        self._memory = _MEMORY
        self._votes = [0.0] * len(POSITIONS)
        self._hops = np.empty((0, features.PER_HOP, 3))

    def survey(self, samples: Samples) -> None:
        """Take a whole recording, and weigh all its walks alike."""
        self._memory = np.inf
        for _, hops in gridded(samples, features.RATE):
            self.push(hops)

    def push(self, hops: Floats) -> None:
        """Take hops at the rate of `features`."""
        hops = np.concatenate([self._hops, hops])
        windows = features.windows(hops)[::_EVERY]
        self._hops = hops[_EVERY * len(windows) :]
        if not len(windows):
            return
        lengths = slid(features.length(hops.reshape(-1, 3)), _SAMPLES)[:: _EVERY * features.PER_HOP]
        swings = lengths - lengths.dot(_AVERAGE)
        lively = ((swings * swings).dot(_AVERAGE) > _STEPS**2).nonzero()[0]
        for first in range(0, len(lively), 256):
            some = windows[lively[first : first + 256]]
            for place, row in enumerate(self._network.probabilities(features.movement(some)).tolist()):
                if row[_NOT_WALKING] < 0.2:
                    self._vote(row[:_NOT_WALKING])
                    self.up = _AVERAGE[:, 0].dot(some[place])

    def _vote(self, shares: list[float]) -> None:
        self._votes = [old + new - old / self._memory for old, new in zip(self._votes, shares, strict=True)]
        most, total = max(self._votes), sum(self._votes)
        self.walked = total >= _ENOUGH
        self.position = (
            POSITIONS[self._votes.index(most)] if self.walked and most > self._sure * total else None
        )


def write_network(network: Committee, path: Path) -> None:
    """Store what `train_network` has learned."""
    FORMAT.write(path, {}, network.arrays())


def read_network(path: Path) -> Committee:
    """Load what `write_network` stored."""
    return Committee.restore(FORMAT.read(path)[1], features.movement, _NOT_WALKING + 1)


def train_network(sets: Mapping[Position, Sequence[Sequence[Recording]]]) -> Committee:
    """Learn from some sets of recordings for each position. A small set counts as much as a large one."""
    random, found = np.random.default_rng(0), []
    for position, own in sets.items():
        for recordings in own:
            walks = [each for one in recordings for each in one.stretches if each.label == WALKING]
            share = _WALKING_EACH / sum(2 * (each.end - each.start) for each in walks)
            copies = int(share) + 1
            choose = partial(_classes, POSITIONS.index(position), share / copies, 0.1 / copies, random)
            found.append(examples(_varied(recordings, copies, random), features.movement, choose))
    described, targets = zip(*found, strict=True)
    return Committee.train(np.vstack(described), np.concatenate(targets), _NOT_WALKING + 1)


def _varied(recordings: Sequence[Recording], copies: int, random: np.random.Generator) -> Iterator[Recording]:
    return (augment.varied(each, random) for each in recordings for _ in range(copies))


def _classes(
    place: int,
    of_walks: float,
    of_rest: float,
    random: np.random.Generator,
    recording: Recording,
    times: Floats,
    _hops: Floats,
) -> Integers:
    names = recording.labels_at(times)
    kept = (names != "") & (random.random(len(times)) < np.where(names == WALKING, of_walks, of_rest))
    return np.where(kept, np.where(names == WALKING, place, _NOT_WALKING), -1)
