"""The `body-network` method: a dynamic Bayesian network over room, body and hand.

The room bears on what the body does next, and both bear on the hand. The three are flattened into the
states of one hidden Markov model. What the hand does is spotted adaptively: its movements are clustered
anew for each room and posture, since a wrist that types and one that stirs need not be told apart.

A label is that of the body, or `Body+Hand`. The device `hand` is on the hand, and any others are on the
body. A lone device serves for both.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hearthwise.core.hmm import Floats, normalised
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.archive import Arrays, stored_names, stored_odds
from hearthwise.recognisers.wearable.body import windows as win
from hearthwise.recognisers.wearable.labels import ALSO
from hearthwise.recognisers.wearable.learners.clusters import Clusters
from hearthwise.recognisers.wearable.learners.committee import Committee
from hearthwise.recognisers.wearable.method import Stream, stored_sensors
from hearthwise.recognisers.wearable.postures import features
from hearthwise.recognisers.wearable.signals.samples import Integers, Recording

HAND = "hand"
_POSES = len(win.STILL) + 1  # what is observed of the body: one of the postures, or movement
_CLUSTERS = 5
_FEWEST = 40  # windows in a room and pose, below which they get no clusters of their own
_MOST_STATES = 2000
_LAG = 2  # hops; the thesis keeps three slices
_WEIGHT = 0.5  # each sample is in two windows
_PRIOR = 5.0  # how many windows a coarser table counts for, beside those of a finer one
_ASTRAY = 0.01  # the likelihood of a room that the locator rules out


@dataclass(frozen=True, eq=False)
class BodyNetwork:
    """A `Classifier`. A state is a room and a label, with the label varying fastest."""

    labels: tuple[str, ...]
    sensors: tuple[str, ...]
    rooms: tuple[str, ...]
    """Empty if training had none. All then happens in one place."""
    start: Floats
    transitions: Floats
    poser: Committee
    poses: Floats
    """For each label, the probability of each pose that `poser` sees."""
    codebooks: tuple[Clusters, ...]
    """For each room and pose, and last for any."""
    hands: Floats
    """For each codebook and label, the probability of each cluster."""
    rate = features.RATE

    def stream(self, up: Floats | None) -> Stream:
        """Start a stream. It has no use for `up`."""
        return _JointStream(self)

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        arrays = {"sensors": np.array(self.sensors), "rooms": np.array(self.rooms, dtype=str)}
        arrays |= {name: getattr(self, name) for name in ("start", "transitions", "poses", "hands")}
        for number, codebook in enumerate(self.codebooks):
            arrays |= win.named(f"codebook{number}", codebook.arrays())
        return {**arrays, **win.named("poser", self.poser.arrays())}

    @classmethod
    def restore(cls, labels: tuple[str, ...], arrays: Arrays) -> BodyNetwork:
        """Rebuild a stored classifier."""
        sensors, rooms = stored_sensors(arrays), stored_names(arrays, "rooms")
        states, contexts = max(len(rooms), 1) * len(labels), len(rooms) * _POSES + 1
        body, hand = (2 * int(each.sum()) for each in _columns(sensors))
        return cls(
            labels,
            sensors,
            rooms,
            stored_odds(arrays, "start", states),
            stored_odds(arrays, "transitions", states, states),
            Committee.sized(win.part("poser", arrays), body, _POSES),
            stored_odds(arrays, "poses", len(labels), _POSES),
            tuple(
                Clusters.restore(win.part(f"codebook{n}", arrays), hand, _CLUSTERS) for n in range(contexts)
            ),
            stored_odds(arrays, "hands", contexts, len(labels), _CLUSTERS),
        )

    @classmethod
    def train(cls, recordings: Sequence[Recording]) -> BodyNetwork:
        """Count from recordings, in which the order of activities should be a natural one."""
        sensors, runs = recordings[0].samples.sensors, win.lessons(recordings)
        windows, names, places = win.labelled(runs)
        labels, rooms = (tuple(sorted(set(each.tolist()) - {""})) for each in (names, places))
        if len(rooms) * len(labels) > _MOST_STATES:
            raise InputError(
                f"{len(rooms)} rooms times {len(labels)} labels is over the limit, {_MOST_STATES}"
            )
        truth, room = win.places_in(names, labels), win.places_in(places, rooms)
        body, hand = (_describe(windows[..., each]) for each in _columns(sensors))
        posture = np.array([label.partition(ALSO)[0] for label in labels])
        poser = win.fit(body, win.places_in(posture, win.STILL)[truth] % _POSES, _POSES)
        pose = poser.probabilities(body).argmax(axis=1)
        poses = normalised(win.counted((len(labels), _POSES), truth, pose) + 1)
        context = np.where(room < 0, -1, room * _POSES + pose)
        spotting = _spotting(
            hand, truth, len(labels), [context == each for each in range(len(rooms) * _POSES)]
        )
        return cls(labels, sensors, rooms, *_dynamics(runs, rooms, labels), poser, poses, *spotting)


def _columns(sensors: Sequence[str]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Mark the columns of the body, and those of the hand."""
    hand = win.columns_of(sensors, HAND)
    return (~hand, hand) if 0 < hand.sum() < len(hand) else (hand | ~hand, hand | ~hand)


def _describe(windows: Floats) -> Floats:
    return np.hstack([win.means(windows), win.spreads(windows)])


def _spotting(
    hand: Floats, truth: Integers, labels: int, contexts: Sequence[NDArray[np.bool_]]
) -> tuple[tuple[Clusters, ...], Floats]:
    """Cluster the hand in each context, and count which label gives which cluster there."""

    def learn(chosen: NDArray[np.bool_]) -> tuple[Clusters, Floats]:
        codebook = Clusters.fit(hand[chosen], _CLUSTERS)
        counts = win.counted((labels, _CLUSTERS), truth, np.where(chosen, codebook.nearest(hand), -1))
        anywhere = normalised(win.counted((labels, _CLUSTERS), truth, codebook.nearest(hand)) + 1)
        return codebook, normalised(counts + _PRIOR * anywhere)

    overall = learn(truth >= 0)
    codebooks, tables = zip(
        *(learn(e) if e.sum() >= _FEWEST else overall for e in contexts), overall, strict=True
    )
    return codebooks, np.array(tables)


def _dynamics(
    runs: Sequence[win.Lesson], rooms: Sequence[str], labels: Sequence[str]
) -> tuple[Floats, Floats]:
    """Return the start, and P(room | last room) P(body | last body, room) P(hand | last hand, body, room)."""
    parts = np.array([label.partition(ALSO) for label in labels])
    body_of, hand_of = (np.unique(parts[:, each], return_inverse=True)[1] for each in (0, 2))
    areas, bodies, hands = max(len(rooms), 1), body_of.max() + 1, hand_of.max() + 1
    # A -1 stands between runs, so that no step is counted across a gap.
    label = np.concatenate([[*win.places_in(run.labels, labels), -1] for run in runs])
    area = np.concatenate([[*win.places_in(run.rooms, rooms or [""]), -1] for run in runs])
    body, hand = np.append(body_of, -1)[label], np.append(hand_of, -1)[label]
    area_moves = normalised(win.counted((areas, areas), area[:-1], area[1:]) + 0.1)
    body_moves = _backed_off(win.counted((areas, bodies, bodies), area[1:], body[:-1], body[1:]))
    hand_moves = _backed_off(
        win.counted((areas, bodies, hands, hands), area[1:], body[1:], hand[:-1], hand[1:])
    )
    i, j, k = np.repeat(np.arange(areas), len(labels)), np.tile(body_of, areas), np.tile(hand_of, areas)
    moves = area_moves[i[:, None], i] * body_moves[i, j[:, None], j] * hand_moves[i, j, k[:, None], k]
    return normalised(win.counted((areas, len(labels)), area, label).ravel() + 1), normalised(moves)


def _backed_off(counts: Floats) -> Floats:
    """Make tables of moves, by room on the first axis. Where counts are few, the room's habits fill in."""
    anywhere = normalised(counts.sum(axis=0) + 0.1)
    usual = normalised(counts.sum(axis=-2, keepdims=True) + 0.1)
    return normalised(counts + _PRIOR * normalised(anywhere * usual))


class _JointStream(win.LaggedStream):
    def __init__(self, classifier: BodyNetwork) -> None:
        areas = max(len(classifier.rooms), 1)
        outputs = np.tile(np.eye(len(classifier.labels)), (areas, 1))
        super().__init__(classifier.start, classifier.transitions, outputs, _LAG)
        self._classifier = classifier
        self._areas = np.ones(areas)
        self._room: int | None = None

    def locate(self, rooms: Mapping[str, float]) -> None:
        """Take the mass of each room, for the hops to come."""
        masses = np.array([rooms.get(room, 0.0) for room in self._classifier.rooms] or [0.0])
        self._areas = masses + max(1 - masses.sum(), _ASTRAY)
        self._room = int(masses.argmax()) if masses.max() > 0.5 else None

    def likelihoods(self, windows: Floats) -> Floats:
        model = self._classifier
        body, hand = (_describe(windows[..., each]) for each in _columns(model.sensors))
        seen = model.poser.probabilities(body)
        rows, pose = seen @ model.poses.T, seen.argmax(axis=1)
        context = np.full(len(pose), -1) if self._room is None else self._room * _POSES + pose
        felt = np.isfinite(hand).all(axis=1)  # Without the hand, the body is still followed.
        for each in np.unique(context[felt]):
            chosen = felt & (context == each)
            rows[chosen] *= model.hands[each].T[model.codebooks[each].nearest(hand[chosen])]
        return np.asarray(np.kron(self._areas, rows**_WEIGHT), dtype=np.float64)
