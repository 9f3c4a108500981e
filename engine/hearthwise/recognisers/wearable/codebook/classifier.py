"""The `codebook` method: any sensors, of which any may drop out, and a movement beside a posture.

The three fusions differ only in their experts and plans. An *expert* is a set of machines that reads some
sensors. A *plan* weighs the experts for each label, and is followed while the sensors that it needs are on.

- early: an expert for each set of devices, and a plan that listens to that one alone;
- late: an expert for each sensor, and a plan of weights for each set of devices;
- dynamic: an expert for each sensor, and one plan, in which those that are absent count for nothing.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from hearthwise.core.hmm import Floats, normalised
from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.recognisers.wearable.codebook.weighting import best_weights
from hearthwise.recognisers.wearable.codebook.words import Codebooks
from hearthwise.recognisers.wearable.labels import ALSO, CHANGES
from hearthwise.recognisers.wearable.learners.clusters import squared_distances
from hearthwise.recognisers.wearable.learners.sliding import Lessons, SlidingStream, stored_rate, working_rate
from hearthwise.recognisers.wearable.learners.svm import Machines
from hearthwise.recognisers.wearable.method import Arrays, Stream, stored, stored_sensors
from hearthwise.recognisers.wearable.signals.samples import Recording, device_of

Flags = NDArray[np.bool_]

FUSIONS = ("early", "late", "dynamic")
_FASTEST = 50  # Hz, unless more is asked for
_MOST_EXAMPLES = 1200
_MOST_DEVICES = 4  # for the fusions that learn something for every set of them
_MOVING = 0.5  # the score from which a movement is reported
_STRANGE = 0.1  # the score that some lasting label must reach, or the window is nothing known


@dataclass(frozen=True, eq=False)
class Codebook:
    """A `Classifier`. A change of posture replaces the posture; another movement joins it: Sitting+Wave."""

    names: tuple[str, ...]
    """The labels of training, which have a machine each."""
    sensors: tuple[str, ...]
    moves: Flags
    """Which of those are brief movements. The others last."""
    codebooks: Codebooks
    examples: tuple[Floats, ...]
    """The histograms of training, for each sensor."""
    experts: tuple[Machines, ...]
    reads: Flags
    """(expert, sensor)"""
    needs: Flags
    """(plan, sensor); the first plan that can be followed is."""
    weights: Floats
    """(plan, expert, label)"""

    @property
    def labels(self) -> tuple[str, ...]:
        """The names, and then each lasting one joined to each movement that may go with it."""
        return (*self.names, *(f"{self.names[one]}{ALSO}{self.names[other]}" for one, other in self._pairs))

    @cached_property
    def _pairs(self) -> list[tuple[int, int]]:
        beside = [place for place, name in enumerate(self.names) if self.moves[place] and name not in CHANGES]
        return list(product(np.flatnonzero(~self.moves).tolist(), beside))

    @property
    def rate(self) -> int:
        """The samples per second that it wants."""
        return self.codebooks.rate

    def stream(self, up: Floats | None) -> Stream:
        """Start a stream. It has no use for `up`."""
        return SlidingStream(self.codebooks.describer, self._decide, len(self.labels))

    def scores(self, windows: Floats) -> Floats:
        """Return a score from 0 to 1 for each name. They do not sum to one, and are zero without a plan."""
        histograms = self.codebooks.histograms(windows)
        absent = np.column_stack([each.sum(axis=1) == 0 for each in histograms])
        possible = ~(absent @ self.needs.T)
        weights = self.weights[possible.argmax(axis=1)] * (~(absent @ self.reads.T))[..., None]
        weights[~possible.any(axis=1)] = 0
        squares = np.stack([squared_distances(*pair) for pair in zip(histograms, self.examples, strict=True)])
        total = np.zeros((len(windows), len(self.names)))
        for place in np.flatnonzero(weights.any(axis=(0, 2))):
            total += weights[:, place] * self.experts[place].scores(squares[self.reads[place]].sum(axis=0))
        fused: Floats = total / np.maximum(weights.sum(axis=1), 1e-12)
        return fused

    def _decide(self, windows: Floats) -> Floats:
        scores = self.scores(windows)
        lasting, moving = scores * ~self.moves, scores * self.moves
        # Squared, since many small scores of independent machines would drown one that is clear.
        lasting = normalised(lasting**2) * (lasting.max(axis=1, keepdims=True) >= _STRANGE)
        best = moving.max(axis=1, keepdims=True)
        movement = np.eye(len(self.names))[moving.argmax(axis=1)] * best * (best > _MOVING)
        rows = np.hstack(
            [
                movement + lasting * (1 - movement.sum(axis=1, keepdims=True)),
                np.zeros((len(scores), len(self._pairs))),
            ]
        )
        for place, (one, other) in enumerate(self._pairs, len(self.names)):
            rows[:, place] = lasting[:, one] * movement[:, other]
            rows[:, other] -= rows[:, place]
        return rows

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        named = {name: np.array(getattr(self, name)) for name in ("sensors", "rate", "weights")}
        named |= {name: getattr(self, name).astype(np.uint8) for name in ("moves", "reads", "needs")}
        named |= {f"examples{place}": each.astype(np.float32) for place, each in enumerate(self.examples)}
        for place, expert in enumerate(self.experts):
            named |= expert.arrays(f"expert{place}")
        return {**named, **self.codebooks.arrays()}

    @classmethod
    def restore(cls, labels: tuple[str, ...], arrays: Arrays) -> Codebook:
        """Rebuild a stored classifier."""
        sensors, moves = stored_sensors(arrays), stored(arrays, "moves", None) > 0
        codebooks = Codebooks.restore(arrays, len(sensors), stored_rate(arrays))
        count = len(stored(arrays, "examples0", None, None))
        examples = tuple(
            stored(arrays, f"examples{place}", count, len(words))
            for place, words in enumerate(codebooks.words)
        )
        reads, needs = (stored(arrays, name, None, len(sensors)) > 0 for name in ("reads", "needs"))
        weights = stored(arrays, "weights", len(needs), len(reads), len(moves))
        if not weights.size or weights.min() < 0:
            raise ValueError("its weights are missing or negative")
        experts = tuple(Machines.restore(arrays, f"expert{n}", count, len(moves)) for n in range(len(reads)))
        found = cls(labels[: len(moves)], sensors, moves, codebooks, examples, experts, reads, needs, weights)
        if len(moves) > len(labels) or found.labels != labels:
            raise ValueError("its labels do not match its machines")
        return found

    @classmethod
    def train(
        cls,
        recordings: Sequence[Recording],
        *,
        fusion: str = "dynamic",
        movement: Collection[str] = (),
        model_rate: int | None = None,
    ) -> Codebook:
        """Learn from recordings. `movement` has the brief labels, besides the changes of posture."""
        lessons = Lessons.of(recordings, working_rate(recordings, model_rate, _FASTEST)).askew()
        return cls.fit(lessons, Codebooks.train(lessons), fusion, movement)

    @classmethod
    def fit(
        cls, lessons: Lessons, codebooks: Codebooks, fusion: str, movements: Collection[str] = ()
    ) -> Codebook:
        """Learn the machines and their weights, for codebooks that are given."""
        labels, sensors = lessons.labels, lessons.sensors
        if fusion not in FUSIONS:
            raise InputError(f"the fusion {fusion!r} is not one of {', '.join(FUSIONS)}")
        if joined := [label for label in labels if ALSO in label and movements]:
            raise InputError(f"with --movement, label each stretch with one name, not {joined[0]!r}")
        if unknown := sorted({*movements} - {*labels}):
            raise InputError(f"no stretch has the movement {unknown[0]!r}{did_you_mean(unknown[0], labels)}")
        moves = np.array([label in CHANGES or label in movements for label in labels])
        rivals = moves[:, None] | ~moves  # A posture may hold during a movement, so that is no rival of it.
        needs = np.zeros((1, len(sensors)), dtype=bool) if fusion == "dynamic" else _device_sets(sensors)
        reads = needs if fusion == "early" else np.eye(len(sensors), dtype=bool)
        windows, classes = lessons.examples(codebooks.describer, _MOST_EXAMPLES)
        examples = [each.astype(np.float32).astype(np.float64) for each in codebooks.histograms(windows)]
        fitted = [
            Machines.train(squared_distances(both, both), classes, rivals)
            for both in (np.hstack([examples[sensor] for sensor in np.flatnonzero(own)]) for own in reads)
        ]
        weights = np.zeros((len(needs), len(reads), len(labels)))
        if fusion == "early":
            weights += np.eye(len(reads))[..., None]
        else:
            unseen = np.stack([scores for _, scores in fitted], axis=2)
            for (plan, needed), label in product(enumerate(needs), range(len(labels))):
                heard, used = needed | (fusion == "dynamic"), rivals[label, classes]
                weights[plan, heard, label] = best_weights(
                    unseen[used, label][:, heard], classes[used] == label
                )
        experts = tuple(machines for machines, _ in fitted)
        return cls(labels, sensors, moves, codebooks, tuple(examples), experts, reads, needs, weights)


def _device_sets(sensors: tuple[str, ...]) -> Flags:
    """Return the sensors of every set of devices, the largest sets first."""
    devices, places = np.unique([device_of(sensor) for sensor in sensors], return_inverse=True)
    if len(devices) > _MOST_DEVICES:
        raise InputError(f"with more than {_MOST_DEVICES} devices, use --fusion dynamic")
    sets = sorted(product((True, False), repeat=len(devices)), key=sum, reverse=True)[:-1]
    return np.array(sets)[:, places]
