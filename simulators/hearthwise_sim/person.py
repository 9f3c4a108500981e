"""What residents and visitors share: walking and staying, written to a timeline."""

from __future__ import annotations

from random import Random

from hearthwise.domain.time import SECOND
from hearthwise_sim.layout import Layout
from hearthwise_sim.routine import Range, Step
from hearthwise_sim.timeline import Place, Stint, Timeline

CROSSING_A_ROOM = Range(2 * SECOND, 7 * SECOND)


class Person:
    """Someone in a home. Their timeline is written up to `now`."""

    def __init__(self, layout: Layout, random: Random, now: int) -> None:
        self.timeline = Timeline()
        self.now = now
        self._layout = layout
        self._random = random
        self._room: str | None = None
        self._spot: Place | None = None

    def _walk(self, room: str | None, spot: Place | None) -> None:
        if (room, spot) != (self._room, self._spot):
            for each in self._layout.way(self._room, room):
                start, self.now = self.now, self.now + CROSSING_A_ROOM.draw(self._random)
                self.timeline.stints.append(Stint(start, self.now, each, "Walking", stir=SECOND))
            self._room, self._spot = room, spot

    def _stay(self, step: Step, lasts: int, *, private: bool = False) -> None:
        start, self.now = self.now, self.now + lasts
        room, spot = (None, None) if step.out else (self._room, self._spot)
        self.timeline.stints.append(
            Stint(start, self.now, room, step.posture, step.stir, spot, out=step.out, private=private)
        )
