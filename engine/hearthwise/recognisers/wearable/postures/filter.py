"""Follows the posture from hop to hop, and finds out which way is up while doing so.

A still device can hardly tell sitting from standing, but the way there can. So the posture is the state
of a hidden Markov model over the transition diagram, in which each change passes through three phases.

Tilt helps too, but needs to know "up", which in turn depends on the posture: a device that has been
still from the start may be upright or in bed. So each state carries its own estimate of up, inherited
from its likeliest predecessor (per-survivor processing), and the readings decide between them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from hearthwise.core import hmm
from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable import labels
from hearthwise.recognisers.wearable.labels import FALLING, HANDLING, LYING, SITTING, STANDING, WALKING
from hearthwise.recognisers.wearable.postures.features import Vector, plain_dot, plain_unit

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
_ALLOWED = [(float(least), float(most)) for label in dict.fromkeys(STATES) for least, most in _TILTS[label]]
# An estimate of up is a fading sum of directions, so its length is its weight, in hops of walking.
_FULL_WEIGHT, _CONFIRMED = 6.0, 3.0
_Up = tuple[float, float, float, float]  # x, y, z and length, as plain numbers: NumPy is slow on so few
_LENGTH = 3
_UNKNOWN: _Up = (0.0, 0.0, 0.0, 0.0)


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


def _support(handling_alike: float) -> Floats:
    """Return how much each of the network's classes (rows) speaks for each state (columns)."""
    table = np.eye(len(STATES))
    table[_CHANGING] *= _FAVOUR_CHANGES
    table[_CHANGING, _HANDLE] = handling_alike
    table[_RESTING, _RESTING] = 1
    return table


class PostureFilter:
    """The belief over `STATES` for one device. `up`, if given, is where the estimates start."""

    transitions = _transitions()
    _arrivals = transitions.T.copy()
    # Lying has fewer ways out than standing. That must not make mere stillness look like lying.
    _like_standing = (transitions[_STAND, _STAND] / transitions.diagonal()[_RESTING]).tolist()

    def __init__(self, up: Floats | None, *, knows_handling: bool) -> None:
        self._support = _support(_HANDLING_ALIKE if knows_handling else _UNTAUGHT_HANDLING_ALIKE)
        self._ups = [_UNKNOWN if up is None else _drawn(_UNKNOWN, up.tolist(), _FULL_WEIGHT)] * len(STATES)
        self._belief = _prior(_AT_FIRST)
        self._direction = (0.0, 0.0, 0.0)
        self._news = 1.0

    def interrupt(self) -> None:
        """Allow for a gap. The wearer is probably where they were, and wears the device as before."""
        self._ups = [self._ups[self._belief.argmax()]] * len(STATES)
        self._belief = 0.8 * self._belief + 0.2 * _prior(_AFTER_GAP)
        self._news = 1.0

    def follow(self, probabilities: Floats, gravity: Floats) -> Floats:
        """Take the network's view of each hop and the pull of gravity; return the filtered beliefs."""
        likelihoods = (probabilities.dot(self._support) + _FLOOR) ** _WEIGHT
        return np.array([*map(self._step, likelihoods.tolist(), probabilities.tolist(), gravity.tolist())])

    def _step(self, likelihood: list[float], probabilities: list[float], gravity: list[float]) -> Floats:
        direction = plain_unit(*gravity)
        turned = math.degrees(math.acos(_within(plain_dot(direction, self._direction), -1.0, 1.0)))
        self._direction = direction
        self._news = max(self._news * _FADE, _within(turned / 5, 0.0, 1.0) if turned > 1 else 0.0)

        likeliest = (self._arrivals * self._belief).argmax(axis=1).tolist()
        self._ups = [self._ups[before] for before in likeliest]
        tilts = self._weigh_tilts(likelihood, direction)
        self._weigh_rest(likelihood, probabilities[_RESTING], tilts[_RESTING])
        self._belief = hmm.filter_step(self._belief, self.transitions, np.array(likelihood))
        self._learn_up(direction, probabilities[_WALK])
        return self._belief

    def _weigh_tilts(self, likelihood: list[float], direction: Vector) -> list[float]:
        """Lower the likelihood of each state that does not allow its tilt. Return the tilts, in degrees."""
        tilts, last, tilt = [], None, 0.0
        for state, up in enumerate(self._ups):
            if up is not last:  # Neighbours mostly inherit the same one.
                last, tilt = up, math.degrees(math.acos(plain_dot(direction, up) / (up[_LENGTH] + 1e-9)))
            tilts.append(tilt)
            least, most = _ALLOWED[state]
            if (tilt < least or tilt > most) and up[_LENGTH]:
                excess = least - tilt if tilt < least else tilt - most
                likelihood[state] *= math.exp(-excess / 10 if excess < 15 else -1.5)
        return tilts

    def _weigh_rest(self, likelihood: list[float], probabilities: list[float], tilts: list[float]) -> None:
        """Change the likelihood of each resting posture by the device's tilt and the wearer's sway."""
        floor = 0.02 * (sum(probabilities) + 1e-9)
        likeliest = max(probabilities) + floor
        for place, rating in enumerate(_unusual(*tilts)):
            state = _STAND + place
            weight = self._ups[state][_LENGTH]
            unusual = _within(rating, 0.0, 2.0) * _within(weight, 0.0, 1.0)
            sway = math.log((probabilities[place] + floor) / likeliest)
            penalty = self._news * (_TILT_WEIGHT * unusual - _SWAY_WEIGHT * sway)
            if state == _STAND and self._news < 0.01:
                penalty += _STANDING_STILL + _STANDING_ASLANT * max(unusual - 1, 0) * (weight > _CONFIRMED)
                likelihood[_HANDLE] = 0.0
            likelihood[state] *= self._like_standing[place] * math.exp(-penalty)

    def _learn_up(self, direction: Vector, walking: float) -> None:
        """Walking shows up best, standing fairly well, and sitting only for want of anything better."""
        ups = self._ups
        ups[_WALK] = _drawn(ups[_WALK], direction, walking)
        if ups[_STAND][_LENGTH] < 2:
            ups[_STAND] = _drawn(ups[_STAND], direction, 0.1)
        if ups[_SIT][_LENGTH] < 0.05:
            ups[_SIT] = _drawn(ups[_SIT], direction, 0.02)
        # Handling voids a guess, but not what a walk has shown. If the device was turned, the next walk
        # says so within seconds; if it was really a lying down, nothing would say so all night.
        if ups[_HANDLE][_LENGTH] < _CONFIRMED:
            ups[_HANDLE] = _UNKNOWN


def _drawn(up: _Up, direction: Sequence[float], gain: float) -> _Up:
    """Draw an estimate of up towards a direction."""
    kept = 1 - gain / _FULL_WEIGHT
    x = kept * up[0] + gain * direction[0]
    y = kept * up[1] + gain * direction[1]
    z = kept * up[2] + gain * direction[2]
    return x, y, z, math.sqrt(x * x + y * y + z * z)


def _unusual(standing: float, sitting: float, lying: float) -> tuple[float, float, float]:
    """Rate how unusual each resting posture would be at its tilt, in degrees. From 0 to 2 counts."""
    return (standing - 10) / 10, max((6 - sitting) / 6, (sitting - 45) / 15), (65 - lying) / 15


def _within(value: float, least: float, most: float) -> float:
    return least if value < least else most if value > most else value
