"""A trained model, and the table of methods."""

from __future__ import annotations

from dataclasses import dataclass

from hearthwise.recognisers.wearable.body.joint import BodyNetwork
from hearthwise.recognisers.wearable.body.one_sensor import OneSensor
from hearthwise.recognisers.wearable.body.places import Places
from hearthwise.recognisers.wearable.body.two_sensor import TwoSensor
from hearthwise.recognisers.wearable.codebook.classifier import Codebook
from hearthwise.recognisers.wearable.gestures.classifier import Gestures
from hearthwise.recognisers.wearable.limbs.limb import Limb
from hearthwise.recognisers.wearable.method import Classifier
from hearthwise.recognisers.wearable.phase_space.baselines import FiveFeatures, TimeAndFrequency
from hearthwise.recognisers.wearable.phase_space.classifier import PhaseSpace
from hearthwise.recognisers.wearable.postures.activity import Activity
from hearthwise.recognisers.wearable.postures.adaptive_window import AdaptiveWindow, FixedWindow
from hearthwise.recognisers.wearable.postures.posture import Posture
from hearthwise.recognisers.wearable.signals.samples import slowest_for

METHODS: dict[str, type[Classifier]] = {
    "posture": Posture,
    "limb": Limb,
    "activity": Activity,
    "adaptive-window": AdaptiveWindow,
    "fixed-window": FixedWindow,
    "phase-space": PhaseSpace,
    "five-features": FiveFeatures,
    "time-frequency": TimeAndFrequency,
    "codebook": Codebook,
    "gestures": Gestures,
    "two-sensor": TwoSensor,
    "short-viterbi": OneSensor,
    "body-network": BodyNetwork,
}


@dataclass(frozen=True, eq=False)
class TrainedModel:
    """A classifier, and `trust`: the share of its probabilities that becomes mass. The rest is ignorance."""

    method: str
    classifier: Classifier
    trust: float
    places: Places | None = None
    """What is usual in each room, if training had rooms and the classifier does not use them itself."""

    @property
    def rooms(self) -> tuple[str, ...]:
        """The rooms that make a difference to it."""
        return self.places.rooms if self.places else getattr(self.classifier, "rooms", ())

    @property
    def slowest(self) -> float:
        """The fewest samples per second that it can work with."""
        return slowest_for(self.classifier.rate)
