"""A committee of small neural networks: trained by scikit-learn, stored and run as plain arrays."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable.method import Arrays, stored
from hearthwise.recognisers.wearable.postures import features
from hearthwise.recognisers.wearable.signals.samples import Integers, Recording, gridded

_HIDDEN = (96, 48)
_MEMBERS = 3
_EPOCHS = 14
_BATCH = 256
_FEWEST_UPDATES = 500  # so that a short recording is learned as well as a long one
_PENALTY = 0.05
_CLIP = 8.0  # standard deviations
_NEVER = -1e4  # the bias of a class without examples
_Layer = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Committee:
    """`weights` and `biases` have an entry per layer; the first axis of each entry is the member."""

    centre: Floats
    scale: Floats
    weights: tuple[Floats, ...]
    biases: tuple[Floats, ...]

    def probabilities(self, described: Floats) -> Floats:
        """Return a probability per class for each row of features."""
        least, most, layers, (weights, biases) = self._folded
        signal = np.minimum(np.maximum(described, least), most)[:, None]
        for hidden, floor in layers:
            signal = np.maximum(signal @ hidden, floor)
        scores = signal @ weights + biases
        odds = np.exp(scores - np.maximum.reduce(scores, axis=3, keepdims=True))
        votes: Floats = np.add.reduce(odds / np.add.reduce(odds, axis=3, keepdims=True))[:, 0] / len(odds)
        return votes

    @cached_property
    def _folded(self) -> tuple[Floats, Floats, list[_Layer], _Layer]:
        """The same network in fewer steps: the features' limits, the hidden layers and the last.

        As max(x + b, 0) is max(x, -b) + b, a layer needs only a floor, and leaves its bias to the next.
        Signals are (member, row, 1, unit): for a product of matrices, BLAS would first copy the weights.
        """
        scaled = self.weights[0] / self.scale[:, None], *self.weights[1:]
        owed, layers = -self.centre[None], []
        for weights, biases in zip(scaled, self.biases, strict=True):
            owed = owed @ weights + biases[:, None]
            layers.append((weights[:, None], owed[:, None]))
        hidden, reach = [(each, -bias) for each, bias in layers[:-1]], _CLIP * self.scale
        return self.centre - reach, self.centre + reach, hidden, layers[-1]

    def knows(self, target: int) -> bool:
        """Say whether a class had examples in training."""
        return bool(self.biases[-1][0, target] > _NEVER)

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        named = {"centre": self.centre, "scale": self.scale}
        named |= {f"weights{layer}": each for layer, each in enumerate(self.weights)}
        named |= {f"biases{layer}": each for layer, each in enumerate(self.biases)}
        return {name: each.astype(np.float32) for name, each in named.items()}

    @classmethod
    def restore(cls, arrays: Arrays, describe: Callable[[Floats], Floats], classes: int) -> Committee:
        """Rebuild a stored network, checking that it leads from `describe`'s features to `classes`."""
        width = describe(features.all_windows(np.ones((1, features.PER_HOP, 3)))).shape[1]
        return cls.sized(arrays, width, classes)

    @classmethod
    def sized(cls, arrays: Arrays, width: int, classes: int) -> Committee:
        """Rebuild a stored network, checking that it leads from `width` features to `classes`."""
        centre, scale = stored(arrays, "centre", width), stored(arrays, "scale", width)
        members = len(stored(arrays, "biases0", None, None))
        if not members or scale.min() <= 0:
            raise ValueError("the network is empty")
        weights, biases = [], []
        for layer, outputs in enumerate((*(None for _ in _HIDDEN), classes)):
            weights.append(stored(arrays, f"weights{layer}", members, width, outputs))
            width = weights[-1].shape[2]
            biases.append(stored(arrays, f"biases{layer}", members, width))
        return cls(centre, scale, tuple(weights), tuple(biases))

    @classmethod
    def train(cls, described: Floats, targets: Integers, classes: int) -> Committee:
        """Fit to rows of features and their classes. A class without examples gets no probability."""
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.neural_network import MLPClassifier

        centre, scale = described.mean(axis=0), described.std(axis=0) + 1e-3
        inputs = ((described - centre) / scale).clip(-_CLIP, _CLIP).astype(np.float32)
        batch = min(_BATCH, len(inputs))
        epochs = max(_EPOCHS, _FEWEST_UPDATES * batch // len(inputs))
        members = [
            MLPClassifier(
                _HIDDEN,
                alpha=_PENALTY,
                batch_size=batch,
                max_iter=epochs,
                n_iter_no_change=epochs,
                random_state=seed,
            )
            for seed in range(_MEMBERS)
        ]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # stopping early is the regulariser
            for member in members:
                member.fit(inputs, targets)
        weights = [np.stack(layer) for layer in zip(*(each.coefs_ for each in members), strict=True)]
        biases = [np.stack(layer) for layer in zip(*(each.intercepts_ for each in members), strict=True)]
        # scikit-learn has outputs only for the classes it saw, and of two classes only for the second.
        seen = np.unique(targets)
        placing = np.eye(classes)[seen[-biases[-1].shape[1] :]]
        weights[-1] = weights[-1] @ placing
        biases[-1] = biases[-1] @ placing + _NEVER * ~np.isin(np.arange(classes), seen)
        return cls(centre, scale, tuple(weights), tuple(biases))


def examples(
    recordings: Iterable[Recording],
    describe: Callable[[Floats], Floats],
    choose: Callable[[Recording, Floats, Floats], Integers],
) -> tuple[Floats, Integers]:
    """Collect features and classes. `choose(recording, times, hops)` gives each hop's class, or -1."""
    described: list[Floats] = []
    targets: list[Integers] = []
    for recording in recordings:
        for times, hops in gridded(recording.samples, features.RATE):
            chosen = choose(recording, times, hops)
            windows = features.all_windows(hops)
            wanted = np.flatnonzero(chosen >= 0)
            for start in range(0, len(wanted), 1024):
                part = wanted[start : start + 1024]
                described.append(describe(windows[part]))
                targets.append(chosen[part])
    if not targets or np.ptp(np.concatenate(targets)) == 0:
        raise InputError("there is too little to learn from; label some seconds of two activities at least")
    return np.vstack(described), np.concatenate(targets)
