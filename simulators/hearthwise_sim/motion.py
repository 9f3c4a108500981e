"""What a motion sensor fails to see: movements in its blind time, and whole walks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from random import Random

from hearthwise.domain.errors import InputError
from hearthwise.domain.time import MINUTE, NEVER
from hearthwise_sim.timeline import Stint


@dataclass(frozen=True, slots=True, kw_only=True)
class Motion:
    """How good a home's motion sensors are. By default they see every movement."""

    blind: int = 0
    """For how many milliseconds after it fires a sensor sees nothing."""
    missed: float = 0.0
    """The share of the walks into, through or out of its room that a sensor misses, blind or not."""

    def __post_init__(self) -> None:
        if not self.blind >= 0:
            raise InputError(f"a blind time is 0 or more milliseconds, not {self.blind}")
        if not 0 <= self.missed <= 1:
            raise InputError(f"the share of walks missed is a number from 0 to 1, not {self.missed}")

    def noticed(self, movements: Iterable[tuple[Stint, Iterable[int]]], random: Random) -> list[int]:
        """Return those of one person's movements, given stint by stint, that are not in a missed walk.

        Getting up before a walk and settling after it belong to the walk, and are missed with it.
        """
        seen: list[int] = []
        unseen: set[int] = set()
        for stint, moments in movements:
            if stint.posture == "Walking" and random.random() < self.missed:
                unseen.update(moments)
            else:
                seen += moments
        return [moment for moment in seen if moment not in unseen]

    def firings(self, moments: Iterable[int]) -> Iterator[int]:
        """Yield the moments at which the sensor is not blind. What it does not see does not prolong that.

        >>> list(Motion(blind=60).firings([0, 59, 70, 100, 130]))
        [0, 70, 130]
        """
        ready = -NEVER
        for moment in sorted(moments):
            if moment >= ready:
                ready = moment + self.blind
                yield moment


PERFECT = Motion()
REALISTIC = Motion(blind=MINUTE, missed=0.4)
"""Like the sensors in 28 homes of the TIHM study. docs/simulator.md says how they were measured."""
