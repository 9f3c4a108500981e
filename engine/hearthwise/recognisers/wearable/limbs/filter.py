"""Follows the posture from hop to hop, for a device on a limb.

A hidden Markov model over the transition diagram tells upright from not. Whether someone who is not
upright sits or lies, a limb shows only faintly, and the same faint sign at every hop. So each adaptive
window counts as one observation, against a prior from what came before it.
"""

from __future__ import annotations

import numpy as np

from hearthwise.core import hmm
from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable import labels
from hearthwise.recognisers.wearable.labels import (
    FALLING,
    LYING,
    SITTING,
    SITTING_OR_LYING,
    SITTING_OR_STANDING,
    STANDING,
    WALKING,
)

# The classes of the two networks. A limb is busy if it is held up or moved while its wearer stands.
MOTIONS = STEPS, NO_STEPS, CHANGE, FALL = range(4)
ATTITUDES = HANGING, BUSY, SEATED, RECLINED = range(4)

# Each state's label, and the set that the limb cannot tell it apart within.
STATES = (
    (WALKING, None),
    (STANDING, None),
    (STANDING, SITTING_OR_STANDING),
    (SITTING, SITTING_OR_STANDING),
    (SITTING, SITTING_OR_LYING),
    (LYING, SITTING_OR_LYING),
    *((change, None) for change in labels.CHANGES),
)
_SIT_BUSY, _SIT, _LIE, _FALL = 3, 4, 5, -1
# The share of a state's probability that goes to its own label and not its set. It is under a half, so
# that only the home's other sensors can make such a posture hold.
_OWN_SHARE = 0.45

# Chances per hop.
_SAME_POSTURE, _LEAVE, _LEAVE_TO_FALL, _END_OF_CHANGE, _UNSEEN_CHANGE = 0.05, 0.01, 0.002, 0.25, 1e-4
_WEIGHT, _ATTITUDE_WEIGHT = 0.7, 0.4  # successive windows overlap, so each counts for less
_FLOOR = 3e-4
_FAVOUR_FALLS = 1.5  # An impact is over in a hop or two, and what follows can still speak against it.
_BUSY_STANDING, _BUSY_SITTING = 2.0, 1.7  # factors: a busy limb is commoner in life than in training
# The chance of lying: on leaving one's feet, after a fall, and after a turn of the limb, which may be either.
_LIES_AT_ONCE, _LIES_FALLEN, _LIES = 0.1, 0.95, 0.5
_SETTLING = 20  # hops after going down, in which a turn is still part of that
_SURE = 0.9  # the most that one window can say for sitting or for lying


def outputs(names: tuple[str, ...]) -> Floats:
    """Return the mass that each state (rows) gives to each of these labels and sets (columns)."""
    shares = [
        {label: _OWN_SHARE, among: 1 - _OWN_SHARE} if among else {label: 1.0} for label, among in STATES
    ]
    return np.array([[share.get(name, 0.0) for name in names] for share in shares])


def _chance(label: str, other: str) -> float:
    if label == other:
        return _SAME_POSTURE
    if not labels.may_follow(label, other):
        return _UNSEEN_CHANGE if other in labels.STEADY else _UNSEEN_CHANGE / 10
    if label in labels.CHANGES:
        return _END_OF_CHANGE / sum(labels.may_follow(label, name) for name, _ in STATES[:6])
    return _LEAVE_TO_FALL if other == FALLING else _LEAVE


def _transitions() -> Floats:
    table = np.array([[_chance(label, other) for other, _ in STATES] for label, _ in STATES])
    np.fill_diagonal(table, 0)
    np.fill_diagonal(table, 1 - table.sum(axis=1))
    return table


class LimbFilter:
    """The belief over `STATES` for one device."""

    transitions = _transitions()
    _start = hmm.normalised(np.array([1.0 if label in labels.STEADY else 0.01 for label, _ in STATES]))

    def __init__(self) -> None:
        self._belief = self._start
        self._prior = self._lies = _LIES_AT_ONCE
        self._fallen = 0.0
        self._down = 0  # hops since the wearer was last upright

    def interrupt(self) -> None:
        """Allow for a gap. The wearer is probably where they were."""
        self._belief = 0.8 * self._belief + 0.2 * self._start

    def follow(self, motion: list[float], attitude: list[float], turned: bool) -> Floats:
        """Take the networks' views of the next hop and whether it starts a window; return the belief."""
        steps, no_steps, change, fall = [(each + _FLOOR) ** _WEIGHT for each in motion]
        hanging, busy, seated, reclined = [each + _FLOOR for each in attitude]
        self._weigh_lying(min(max(reclined / (seated + reclined), 1 - _SURE), _SURE), turned=turned)
        held = hanging, _BUSY_STANDING * busy, _BUSY_SITTING * busy, seated + reclined
        most = max(held)
        stands, stands_busy, sits_busy, level = [
            no_steps * (each / most) ** _ATTITUDE_WEIGHT for each in held
        ]
        level = max(level, self._fallen * stands_busy)  # After a fall, a limb lies or moves any way at all.
        likelihood = [steps, stands, stands_busy, sits_busy, level, level]
        likelihood += [change] * (len(labels.CHANGES) - 1) + [fall * (1 + _FAVOUR_FALLS * motion[FALL])]
        belief = self._belief = hmm.filter_step(self._belief, self.transitions, np.array(likelihood))
        down = belief[_SIT] + belief[_LIE]
        belief[_SIT], belief[_LIE] = down * (1 - self._lies), down * self._lies
        return belief

    def _weigh_lying(self, sign: float, *, turned: bool) -> None:
        belief = self._belief.tolist()
        upright, fallen = sum(belief[:_SIT_BUSY]), belief[_FALL]
        self._fallen = min(self._fallen * (1 - upright) + fallen, 1)
        self._down = 0 if upright + fallen > 0.5 else self._down + 1
        if turned and self._down > _SETTLING:
            self._prior = _LIES
        self._prior += upright * (_LIES_AT_ONCE - self._prior) + fallen * (_LIES_FALLEN - self._prior)
        self._lies = self._prior * sign / (self._prior * sign + (1 - self._prior) * (1 - sign))
