"""Codebook features: how often each typical snippet of a sensor's signal occurs in a window."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable.learners.clusters import centres_of, squared_distances
from hearthwise.recognisers.wearable.learners.sliding import Describer, Lessons, embed, spread
from hearthwise.recognisers.wearable.method import Arrays, stored

_SECONDS = 0.64  # of a snippet
_FEWEST_WORDS, _MOST_WORDS = 8, 256
_SECONDS_PER_WORD = 4  # of training. With more words, windows of one posture would have none in common.
_MOST_SNIPPETS = 8000  # that are clustered
_PER_SECOND = 25  # snippets that are looked up, about
_LEVEL = 0.3  # how much a snippet's mean counts; in full, how a device is turned would drown how it moves


@dataclass(frozen=True, eq=False)
class Codebooks:
    """For each sensor, words shaped (word, axis, sample), of signals at `rate`."""

    rate: int
    words: tuple[Floats, ...]

    @property
    def describer(self) -> Describer:
        """What gives the windows that `histograms` takes."""
        return Describer(self._spell, 1, self.words[0].shape[2])

    def histograms(self, windows: Floats) -> list[Floats]:
        """Return for each sensor the share of each word in each window: zeros if the sensor is absent.

        The middle of a window counts most, which places a brief movement in time.
        A sensor counts as absent from a window if it has under half of what the fullest one has.
        """
        heard = np.isfinite(windows).sum(axis=(1, 3))
        present = 2 * heard > heard.max(axis=1, keepdims=True)
        taper = np.repeat(np.hanning(windows.shape[1] + 2)[1:-1], windows.shape[3])
        found = []
        for sensor, words in enumerate(self.words):
            own = windows[:, :, sensor].reshape(len(windows), -1)
            rows, places = np.nonzero(np.isfinite(own) & present[:, [sensor]])
            cells = rows * len(words) + own[rows, places].astype(np.intp)
            counts = np.bincount(cells, taper[places], len(own) * len(words)).reshape(len(own), -1)
            found.append(counts / np.maximum(counts.sum(axis=1, keepdims=True), 1e-9))
        return found

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        return {f"words{sensor}": words for sensor, words in enumerate(self.words)}

    @classmethod
    def restore(cls, arrays: Arrays, sensors: int, rate: int) -> Codebooks:
        """Rebuild stored codebooks."""
        length = stored(arrays, "words0", None, 3, None).shape[2]
        words = tuple(stored(arrays, f"words{sensor}", None, 3, length) for sensor in range(sensors))
        if not all(each.size for each in words):
            raise ValueError("a codebook is empty")
        return cls(rate, words)

    @classmethod
    def train(cls, lessons: Lessons) -> Codebooks:
        """Cluster an even sample of the snippets of the labelled time. No snippet spans two stretches."""
        length = round(_SECONDS * lessons.rate)
        stretches = [each for place in range(len(lessons.labels)) for each in lessons.stretches(place)]
        if max(map(len, stretches)) < length:
            raise InputError("there is too little to learn from; label a second or more in one piece")
        step = max(sum(map(len, stretches)) // _MOST_SNIPPETS, 1)
        snippets = np.concatenate([embed(each, 1, length)[::step] for each in stretches])
        count = len(snippets) * step // (_SECONDS_PER_WORD * lessons.rate)
        count = min(max(count, _FEWEST_WORDS), _MOST_WORDS)
        words = (
            centres_of(_flat(own).astype(np.float32), count).astype(np.float64).reshape(-1, 3, length)
            for own in np.split(spread(snippets, _MOST_SNIPPETS), len(lessons.sensors), axis=1)
        )
        return cls(lessons.rate, tuple(words))

    def _spell(self, points: Floats) -> Floats:
        """Return the number of the nearest word to each snippet, shaped (hop, sensor, snippet)."""
        points = points[:, :: max(self.rate // _PER_SECOND, 1)]
        found = []
        for own, words in zip(np.split(points, len(self.words), axis=2), self.words, strict=True):
            snippets = _flat(own.reshape(-1, *own.shape[2:]))
            squares = squared_distances(snippets, words.reshape(len(words), -1))
            nearest = np.where(np.isnan(squares[:, 0]), np.nan, squares.argmin(axis=1))
            found.append(nearest.reshape(len(points), -1))
        return np.stack(found, axis=1)


def _flat(snippets: Floats) -> Floats:
    levelled: Floats = snippets - (1 - _LEVEL) * snippets.mean(axis=2, keepdims=True)
    return levelled.reshape(len(snippets), -1)
