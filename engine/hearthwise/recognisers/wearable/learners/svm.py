"""A support vector machine for each label against the rest: trained by scikit-learn, run as arrays."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.method import Arrays, stored
from hearthwise.recognisers.wearable.signals.samples import Integers

_PENALTY = 2.0


@dataclass(frozen=True, eq=False)
class Machines:
    """Gaussian kernels, `exp(-squared distance / width)`. Platt's scaling is part of the coefficients."""

    width: float
    coefficients: Floats
    """A row for each training example, and a column for each label."""
    offsets: Floats

    def scores(self, squares: Floats) -> Floats:
        """Return a probability for each label, given the squared distances to the training examples."""
        return logistic(np.exp(-squares / self.width) @ self.coefficients + self.offsets)

    def arrays(self, name: str) -> Arrays:
        """Return the numbers that `restore` needs."""
        parts = {"width": np.array(self.width), "coefficients": self.coefficients, "offsets": self.offsets}
        return {f"{name}_{part}": array for part, array in parts.items()}

    @classmethod
    def restore(cls, arrays: Arrays, name: str, examples: int, labels: int) -> Machines:
        """Rebuild stored machines."""
        if (width := float(stored(arrays, f"{name}_width"))) <= 0:
            raise ValueError(f"{name} has no width")
        coefficients = stored(arrays, f"{name}_coefficients", examples, labels)
        return cls(width, coefficients, stored(arrays, f"{name}_offsets", labels))

    @classmethod
    def train(cls, squares: Floats, classes: Integers, rivals: NDArray[np.bool_]) -> tuple[Machines, Floats]:
        """Fit to examples in order of time. `rivals[label, other]` says whether `other` counts against it.

        Also return each example's scores from machines that saw only the other half of each class. The
        halves are early and late, never random, because successive windows overlap.
        """
        width = max(float(squares.mean()), 1e-9)
        kernel = np.exp(-squares / width)
        late = np.zeros(len(classes), dtype=bool)
        for label in range(len(rivals)):
            own = np.flatnonzero(classes == label)
            late[own[len(own) // 2 :]] = True
        coefficients, unseen = np.zeros((2, len(classes), len(rivals)))
        offsets = np.zeros(len(rivals))
        for label, against in enumerate(rivals):
            positive = classes == label
            used = positive | against[classes]
            if positive[used].all():  # It is alone in its group, so it always holds.
                offsets[label] = unseen[:, label] = 10
                continue
            for half in late, ~late:
                weights, offset = _fit(kernel, positive, used & half)
                unseen[~half, label] = (kernel @ weights + offset)[~half]
            slope, shift = _platt(unseen[used, label], positive[used])
            weights, offset = _fit(kernel, positive, used)
            coefficients[:, label], offsets[label] = slope * weights, slope * offset + shift
            unseen[:, label] = slope * unseen[:, label] + shift
        return cls(width, coefficients, offsets), logistic(unseen)


def logistic(odds: Floats) -> Floats:
    """Turn logarithms of odds into probabilities."""
    return np.asarray((1 + np.tanh(odds / 2)) / 2)


def _fit(kernel: Floats, positive: NDArray[np.bool_], used: NDArray[np.bool_]) -> tuple[Floats, float]:
    from sklearn.svm import SVC

    machine = SVC(C=_PENALTY, kernel="precomputed").fit(
        kernel if used.all() else kernel[np.ix_(used, used)], positive[used]
    )
    weights = np.zeros(len(kernel))
    weights[np.flatnonzero(used)[machine.support_]] = machine.dual_coef_[0]
    return weights, float(machine.intercept_[0])


def _platt(margins: Floats, positive: NDArray[np.bool_]) -> tuple[float, float]:
    """Fit a sigmoid to Platt's softened targets. It is kept rising, whatever a poor half suggests."""
    from scipy.optimize import minimize

    targets = np.where(positive, 1 - 1 / (positive.sum() + 2), 1 / ((~positive).sum() + 2))

    def loss(line: Floats) -> tuple[float, Floats]:
        odds = line[0] * margins + line[1]
        errors = logistic(odds) - targets
        return float((np.logaddexp(0, odds) - targets * odds).sum()), np.array(
            [errors @ margins, errors.sum()]
        )

    slope, shift = minimize(loss, [2.0, 0.0], jac=True, bounds=[(1, 20), (None, None)]).x
    return float(slope), float(shift)
