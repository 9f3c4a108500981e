"""General frames of discernment, with pyds. It is slow to import, so the hot path does not use it."""

from __future__ import annotations

from collections.abc import Mapping

from pyds import MassFunction

from hearthwise.domain.masses import Mass

NONE_OF_THEM = ""
"""The outcome in which none of the competing activities is going on."""


def joint_frame(masses: Mapping[str, Mass]) -> MassFunction:
    """Put activities that exclude each other in one frame, and combine them by Dempster's rule.

    Total conflict gives ignorance: all mass on the whole frame.
    """
    frame = frozenset([*masses, NONE_OF_THEM])
    joint = ignorance = MassFunction({frame: 1.0})
    for name, mass in masses.items():
        lifted = MassFunction({frozenset([name]): mass.true, frame - {name}: mass.false, frame: mass.unknown})
        joint = joint.combine_conjunctive(lifted, normalization=False)
    joint.pop(frozenset(), None)
    return joint.normalize() if sum(joint.values()) > 0 else ignorance
