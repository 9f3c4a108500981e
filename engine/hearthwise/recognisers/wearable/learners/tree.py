"""Relief-F, decision trees and Gaussian densities as plain arrays, for the published window methods."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.method import Arrays, stored
from hearthwise.recognisers.wearable.signals.samples import Integers


def relief(described: Floats, targets: Integers, *, neighbours: int = 10, probes: int = 400) -> Integers:
    """Rank features, best first, by Relief-F (Kononenko 1994).

    A feature is good if it differs more to an example's nearest neighbours of other classes than to
    those of its own.

    >>> relief(np.array([[0.0, 0.0], [1.0, 0.1], [0.1, 1.0], [0.9, 0.9]]), np.array([0, 0, 1, 1])).tolist()
    [1, 0]
    """
    scaled = (described - described.min(axis=0)) / (np.ptp(described, axis=0) + 1e-12)
    classes = [np.flatnonzero(targets == each) for each in np.unique(targets)]
    merits = np.zeros(scaled.shape[1])
    for probe in np.random.default_rng(0).permutation(len(scaled))[:probes]:
        differences = np.abs(scaled - scaled[probe])
        distances = differences.sum(axis=1)
        others = np.count_nonzero(targets != targets[probe])
        for members in classes:
            rest = members[members != probe]
            if len(nearest := rest[np.argsort(distances[rest])[:neighbours]]):
                weight = -1 if targets[members[0]] == targets[probe] else len(members) / others
                merits += weight * differences[nearest].mean(axis=0)
    return np.argsort(-merits, kind="stable")


@dataclass(frozen=True, eq=False)
class Tree:
    """A row per node: feature, threshold, left child, right child, class. A leaf has no children (-1)."""

    nodes: Floats

    def decide(self, described: Floats) -> int:
        """Return the class of one row of features."""
        feature, threshold, left, right, answer = self.nodes[0]
        while left >= 0:
            child = left if described[int(feature)] <= threshold else right
            feature, threshold, left, right, answer = self.nodes[int(child)]
        return int(answer)

    @classmethod
    def train(cls, described: Floats, targets: Integers, chosen: Integers) -> Tree:
        """Grow a tree by information gain on the `chosen` features."""
        from sklearn.tree import DecisionTreeClassifier

        leaf = max(1, min(10, len(targets) // 100))
        grown = DecisionTreeClassifier(criterion="entropy", min_samples_leaf=leaf, random_state=0)
        tree = grown.fit(described[:, chosen], targets).tree_
        answers = grown.classes_[tree.value[:, 0].argmax(axis=1)]
        columns = (
            chosen[tree.feature.clip(0)],
            tree.threshold,
            tree.children_left,
            tree.children_right,
            answers,
        )
        return cls(np.column_stack(columns))

    @classmethod
    def restore(cls, arrays: Arrays, name: str, features: int, classes: int) -> Tree:
        """Rebuild a stored tree, checking that every path ends in a class."""
        nodes = stored(arrays, name, None, 5)
        feature, _, left, right, answer = nodes.T
        onward = (np.minimum(left, right) >= np.arange(len(nodes)) + 1) & (
            np.maximum(left, right) < len(nodes)
        )
        sound = (
            ((left < 0) | onward) & (feature >= 0) & (feature < features) & (answer >= 0) & (answer < classes)
        )
        if not len(nodes) or not sound.all():
            raise ValueError(f"{name} is not a tree")
        return cls(nodes)


@dataclass(frozen=True, eq=False)
class Densities:
    """A Gaussian per class over the `chosen` features. `whitening` turns a deviation into unit noise."""

    chosen: Integers
    means: Floats
    whitening: Floats

    def logarithms(self, described: Floats) -> Floats:
        """Return each class's log density at one row of features, up to a common constant."""
        noise = np.einsum("cij,cj->ci", self.whitening, described[self.chosen] - self.means)
        densities: Floats = np.linalg.slogdet(self.whitening)[1] - (noise**2).sum(axis=1) / 2
        return densities

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        return {"chosen": self.chosen, "means": self.means, "whitening": self.whitening}

    @classmethod
    def train(cls, described: Floats, targets: Integers, chosen: Integers) -> Densities:
        """Fit to examples of the classes 0, 1, …, each of which must occur."""
        ridge = np.diag(described[:, chosen].var(axis=0) * 1e-3 + 1e-12)
        groups = [described[targets == each][:, chosen] for each in range(targets.max() + 1)]
        spreads = np.array([np.cov(group.T, bias=True) + ridge for group in groups])
        means = np.array([group.mean(axis=0) for group in groups])
        return cls(chosen, means, np.linalg.inv(np.linalg.cholesky(spreads)))

    @classmethod
    def restore(cls, arrays: Arrays, features: int, classes: int) -> Densities:
        """Rebuild stored densities."""
        chosen = stored(arrays, "chosen", None)
        if ((chosen < 0) | (chosen >= features)).any():
            raise ValueError("chosen names no feature")
        size = len(chosen)
        means, whitening = (
            stored(arrays, "means", classes, size),
            stored(arrays, "whitening", classes, size, size),
        )
        return cls(chosen.astype(np.intp), means, whitening)
