"""Follows the posture from hop to hop, and finds out which way is up while doing so.

A still device can hardly tell sitting from standing, but the way there can. So the posture is the state
of a hidden Markov model over the transition diagram, in which each change passes through three phases.

Tilt helps too, but needs to know "up", which in turn depends on the posture: a device that has been
still from the start may be upright or in bed. So each state carries its own estimate of up, inherited
from its likeliest predecessor (per-survivor processing), and the readings decide between them.
"""

from __future__ import annotations

import math

import numpy as np

from hearthwise.core import hmm
from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable import labels
from hearthwise.recognisers.wearable.labels import FALLING, HANDLING, LYING, SITTING, STANDING, WALKING

PHASES = 3
# The label of each state. The network has one class for each, in this order.
STATES = (*labels.STEADY, *(change for change in labels.CHANGES for _ in range(PHASES)), HANDLING)
_WALK, _STAND, _SIT, _LIE, _HANDLE = map(STATES.index, (*labels.STEADY, HANDLING))
_RESTING, _CHANGING = slice(_STAND, _LIE + 1), slice(_LIE + 1, _HANDLE)

# Chances per hop.
_LEAVE = 0.01
_LEAVE_FOR = {FALLING: 0.002, HANDLING: 1e-4}
_NEXT_PHASE = 0.45
_AGAINST_DIAGRAM = 1e-3  # a factor: the diagram is a strong habit, and a change can be missed
_UNSEEN_CHANGE = 1e-6
_AFTER = {
    labels.LIE_TO_SIT: {SITTING: 0.36, STANDING: 0.045, WALKING: 0.045},
    HANDLING: {STANDING: 0.09, WALKING: 0.045, SITTING: 0.014, LYING: 0.003},
}
# Odds. A stream mostly starts with putting the device on, which leads to standing.
_AT_FIRST = {WALKING: 1, STANDING: 0.3, SITTING: 1, LYING: 0.5, HANDLING: 12}
_AFTER_GAP = {WALKING: 1, STANDING: 1, SITTING: 1, LYING: 1, HANDLING: 0.5}

# Successive windows overlap, so each counts for less than an independent observation.
_WEIGHT = 0.7
_FLOOR = 3e-4
_FAVOUR_CHANGES = 2.0
# Putting a device on can look like any change, above all to a network that was never shown it.
_HANDLING_ALIKE, _UNTAUGHT_HANDLING_ALIKE = 0.1, 0.7
# What a still device says about the posture is the same over and over, so it counts only just after a
# movement. It would otherwise outweigh the memory of how the wearer got there.
_FADE = 0.8
_SWAY_WEIGHT, _TILT_WEIGHT = 0.25, 0.4
# Losses per motionless hop: nobody stands like a statue for half an hour, or aslant for a minute.
_STANDING_STILL, _STANDING_ASLANT = 0.003, 0.2

# Degrees from up that each state allows. Outside them, it loses at every hop.
_TILTS = {
    WALKING: [(0, 180)],
    STANDING: [(0, 45)],
    SITTING: [(0, 60)],
    LYING: [(50, 180)],
    labels.STAND_TO_SIT: [(0, 45), (0, 65), (0, 60)],
    labels.SIT_TO_STAND: [(0, 60), (0, 65), (0, 45)],
    labels.SIT_TO_LIE: [(0, 60), (0, 180), (45, 180)],
    labels.LIE_TO_SIT: [(45, 180), (0, 180), (0, 55)],
    FALLING: [(0, 180), (0, 180), (35, 180)],
    HANDLING: [(0, 180)],
}
_LEAST_TILT, _MOST_TILT = np.array([span for label in dict.fromkeys(STATES) for span in _TILTS[label]]).T
# An estimate of up is a fading sum of directions, so its length is its weight, in hops of walking.
_FULL_WEIGHT, _CONFIRMED = 6.0, 3.0


def _chance(label: str, other: str) -> float:
    """Return the chance of entering `other` from the last phase of `label`."""
    if other in _AFTER.get(label, ()):
        return _AFTER[label][other]
    if label not in labels.STEADY:
        chance = _NEXT_PHASE if other in labels.STEADY else 0.0
    elif {label, other} <= {STANDING, SITTING, LYING}:
        return _UNSEEN_CHANGE
    else:
        chance = _LEAVE_FOR.get(other, _LEAVE)
    return chance if labels.may_follow(label, other) else chance * _AGAINST_DIAGRAM


def _transitions() -> Floats:
    table = np.zeros((len(STATES), len(STATES)))
    for state, label in enumerate(STATES):
        if STATES[state + 1 : state + 2] == (label,):
            table[state, state + 1] = _NEXT_PHASE
        else:
            for other in set(STATES) - {label}:
                table[state, STATES.index(other)] = _chance(label, other)
    np.fill_diagonal(table, 1 - table.sum(axis=1))
    return table


def _prior(odds: dict[str, float]) -> Floats:
    return hmm.normalised(np.array([odds.get(label, 0.01) for label in STATES]))


class PostureFilter:
    """The belief over `STATES` for one device. `up`, if given, is where the estimates start."""

    transitions = _transitions()
    _like_standing = transitions[_STAND, _STAND] / transitions.diagonal()[_RESTING]

    def __init__(self, up: Floats | None, *, knows_handling: bool) -> None:
        self._handling_alike = _HANDLING_ALIKE if knows_handling else _UNTAUGHT_HANDLING_ALIKE
        given = np.zeros(3) if up is None else up * _FULL_WEIGHT
        self._ups = np.tile(given, (len(STATES), 1))
        self._belief = _prior(_AT_FIRST)
        self._direction = np.zeros(3)
        self._news = 1.0

    def interrupt(self) -> None:
        """Allow for a gap. The wearer is probably where they were, and wears the device as before."""
        self._ups[:] = self._ups[self._belief.argmax()]
        self._belief = 0.8 * self._belief + 0.2 * _prior(_AFTER_GAP)
        self._news = 1.0

    def follow(self, probabilities: Floats, directions: Floats) -> Floats:
        """Take the network's view of each hop and the direction of gravity; return the filtered beliefs."""
        resting = probabilities[:, _RESTING].sum(axis=1, keepdims=True)
        sways = np.log(probabilities[:, _RESTING] / (resting + 1e-9) + 0.02)
        sways = _SWAY_WEIGHT * (sways - sways.max(axis=1, keepdims=True))
        likelihoods = probabilities.copy()
        likelihoods[:, _RESTING] = resting
        likelihoods[:, _HANDLE] += self._handling_alike * probabilities[:, _CHANGING].sum(axis=1)
        likelihoods[:, _CHANGING] *= _FAVOUR_CHANGES
        likelihoods = (likelihoods + _FLOOR) ** _WEIGHT
        # Lying has fewer ways out than standing. That must not make mere stillness look like lying.
        likelihoods[:, _RESTING] *= self._like_standing
        beliefs = np.empty(likelihoods.shape)
        for hop, direction in enumerate(directions):
            beliefs[hop] = self._step(likelihoods[hop], sways[hop], direction, probabilities[hop, _WALK])
        return beliefs

    def _step(self, likelihood: Floats, sway: Floats, direction: Floats, walking: float) -> Floats:
        turned = math.degrees(math.acos(min(max(float(direction @ self._direction), -1), 1)))
        self._direction = direction
        self._news = max(self._news * _FADE, min(turned / 5, 1) if turned > 1 else 0)

        ups = self._ups[(self._belief[:, None] * self.transitions).argmax(axis=0)]
        weights = np.sqrt((ups * ups).sum(axis=1))
        tilts = np.degrees(np.arccos(ups @ direction / (weights + 1e-9)))
        excess = np.maximum(np.maximum(_LEAST_TILT - tilts, tilts - _MOST_TILT), 0)
        penalty = np.minimum(excess / 10, 1.5) * (weights > 0)
        unusual = _unusual(*tilts[_RESTING].tolist()) * np.minimum(weights[_RESTING], 1)
        penalty[_RESTING] += self._news * (_TILT_WEIGHT * unusual - sway)
        if self._news < 0.01:
            aslant = max(unusual[0] - 1, 0) * (weights[_STAND] > _CONFIRMED)
            penalty[_STAND] += _STANDING_STILL + _STANDING_ASLANT * aslant
            penalty[_HANDLE] = np.inf
        self._belief = hmm.filter_step(self._belief, self.transitions, likelihood * np.exp(-penalty))

        # Walking shows up best, standing fairly well, and sitting only for want of anything better.
        gains = np.zeros((len(STATES), 1))
        gains[_WALK] = walking
        gains[_STAND] = 0.1 * (weights[_STAND] < 2)
        gains[_SIT] = 0.02 * (weights[_SIT] < 0.05)
        self._ups = ups + gains * (direction - ups / _FULL_WEIGHT)
        # Handling voids a guess, but not what a walk has shown. If the device was turned, the next walk
        # says so within seconds; if it was really a lying down, nothing would say so all night.
        if weights[_HANDLE] < _CONFIRMED:
            self._ups[_HANDLE] = 0
        return self._belief


def _unusual(standing: float, sitting: float, lying: float) -> Floats:
    """Rate from 0 to 2 how unusual each resting posture would be at its tilt, in degrees."""
    ratings = (standing - 10) / 10, max((6 - sitting) / 6, (sitting - 45) / 15), (65 - lying) / 15
    return np.array([min(max(rating, 0), 2) for rating in ratings])
