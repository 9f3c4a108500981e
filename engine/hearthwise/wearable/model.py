"""A trained model, and the table of methods."""

from __future__ import annotations

from dataclasses import dataclass

from hearthwise.wearable.activity import Activity
from hearthwise.wearable.adaptive_window import AdaptiveWindow, FixedWindow
from hearthwise.wearable.method import Classifier
from hearthwise.wearable.posture import Posture

METHODS: dict[str, type[Classifier]] = {
    "posture": Posture,
    "activity": Activity,
    "adaptive-window": AdaptiveWindow,
    "fixed-window": FixedWindow,
}


@dataclass(frozen=True, eq=False)
class Model:
    """A classifier, and `trust`: the share of its probabilities that becomes mass. The rest is ignorance."""

    method: str
    classifier: Classifier
    trust: float
