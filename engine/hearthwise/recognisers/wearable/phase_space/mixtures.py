"""A Gaussian mixture for each class: fitted by scikit-learn, stored and run as plain arrays."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.method import Arrays, stored

_POINTS_EACH = 40  # per component, at least
_UNUSED = -1e6  # the logarithm of the weight of a component that a class has too few points for


@dataclass(frozen=True, eq=False)
class Mixtures:
    """Each array is shaped (class, component, ...). A deviation times `whitening` is unit noise."""

    log_weights: Floats
    means: Floats
    whitening: Floats

    def log_densities(self, points: Floats) -> Floats:
        """Return the logarithm of each class's density at each point, up to a common constant."""
        projection, shifts, heights = self._flattened
        noise = (points @ projection - shifts).reshape(len(points), *self.means.shape)
        parts = heights - np.einsum("pcmi,pcmi->pcm", noise, noise) / 2
        top = parts.max(axis=2)
        densities: Floats = top + np.log(np.exp(parts - top[..., None]).sum(axis=2))
        return densities

    @cached_property
    def _flattened(self) -> tuple[Floats, Floats, Floats]:
        projection = np.moveaxis(self.whitening, 2, 0).reshape(self.means.shape[2], -1)
        shifts = np.einsum("cmi,cmij->cmj", self.means, self.whitening).ravel()
        return projection, shifts, self.log_weights + np.linalg.slogdet(self.whitening)[1]

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        return {"log_weights": self.log_weights, "means": self.means, "whitening": self.whitening}

    @classmethod
    def restore(cls, arrays: Arrays, classes: int, size: int) -> Mixtures:
        """Rebuild stored mixtures over points of `size` numbers."""
        log_weights = stored(arrays, "log_weights", classes, None)
        whitening = stored(arrays, "whitening", *log_weights.shape, size, size)
        if not log_weights.size or not np.linalg.slogdet(whitening)[0].all():
            raise ValueError("a mixture is empty or flat")
        return cls(log_weights, stored(arrays, "means", *log_weights.shape, size), whitening)

    @classmethod
    def train(cls, groups: Sequence[Floats], components: int, ridge: float) -> Mixtures:
        """Fit to each class's points by expectation maximisation. `ridge` is added to every variance."""
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.mixture import GaussianMixture

        shape, size = (len(groups), components), groups[0].shape[1]
        found = cls(np.full(shape, _UNUSED), np.zeros((*shape, size)), np.tile(np.eye(size), (*shape, 1, 1)))
        for place, points in enumerate(groups):
            count = min(components, max(len(points) // _POINTS_EACH, 1))
            mixture = GaussianMixture(count, reg_covar=ridge, max_iter=15, tol=0.01, random_state=0)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ConvergenceWarning)  # the last steps change no decision
                mixture.fit(points)
            found.log_weights[place, :count] = np.log(mixture.weights_)
            found.means[place, :count] = mixture.means_
            found.whitening[place, :count] = mixture.precisions_cholesky_
        return found
