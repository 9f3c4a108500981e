"""Turns batches that come late, twice, out of order or not at all into runs of even half seconds."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.signals.samples import (
    HOP,
    LARGEST_G,
    LONGEST_BRIDGE,
    Samples,
    greatest,
    resample,
)

PATIENCE = 3.0  # seconds of later samples after which a missing batch is given up
HOLE = 0.15  # seconds between two samples that suggest a missing batch
_NOTHING = Samples.joined()


class Piece(NamedTuple):
    """Some hops of a run."""

    start: float
    hops: Floats
    counts: list[int]
    """How many samples went into each hop."""


class Timeline:
    """Samples that follow on pass at once. Those after a hole wait a little for it to be filled.

    In the lists that come out, `None` marks the end of a run.
    """

    def __init__(self, rate: int) -> None:
        self.dropped = 0
        """How many samples were repeats, came too late, or were not numbers."""
        self.heard: float | None = None
        """The time up to which samples last came, unless the run has been closed since."""
        self._rate = rate
        self._waiting = _NOTHING
        self._run = _NOTHING  # what the coming hops need of the open run
        self._passed = -math.inf
        self._origin = 0.0
        self._hops = 0

    def push(self, samples: Samples) -> list[Piece | None]:
        """Take samples in any order, and return the hops that they complete."""
        if self._follows_on(samples):  # There is nothing to drop, sort or wait for.
            self.heard = float(samples.times[-1])
            return self._append(samples)
        fresh = samples[samples.times > self._passed].sound()
        waiting = Samples.joined(self._waiting, fresh)
        self.dropped += len(samples) + len(self._waiting) - len(waiting)
        if not len(fresh):
            return []
        self.heard = greatest(fresh.times)
        steps = waiting.times - np.concatenate([[self._passed], waiting.times[:-1]])
        # Counted in samples received, so that one wild time cannot end the wait.
        later = np.cumsum(np.minimum(steps, HOLE)[::-1])[::-1]
        open_holes = np.flatnonzero((steps > HOLE) & (later < PATIENCE))
        ready = open_holes[0] if len(open_holes) else len(waiting)
        self._waiting = waiting[ready:]
        return self._extend(waiting[:ready])

    def close(self, until: float = math.inf) -> list[Piece | None]:
        """Stop waiting and end the run. Samples dated after `until` are taken for mistakes."""
        due = self._waiting[self._waiting.times <= until]
        self.dropped += len(self._waiting) - len(due)
        self._waiting, self.heard = _NOTHING, None
        return self._extend(due) + self._end()

    def _follows_on(self, samples: Samples) -> bool:
        """Say whether the samples are sound, and go on from the last in order and without a hole."""
        times = samples.times
        if len(self._waiting) or len(times) < 2 or not 0 < float(times[0]) - self._passed <= HOLE:
            return False
        earlier, later = times[:-1], times[1:]
        return (
            np.count_nonzero(later > earlier) == len(later)
            and greatest(later - earlier) <= HOLE
            and greatest(np.abs(samples.values)) < LARGEST_G
        )

    def _extend(self, samples: Samples) -> list[Piece | None]:
        pieces: list[Piece | None] = []
        for run in samples.runs() if len(samples) else ():
            if run.times[0] - self._passed > LONGEST_BRIDGE:
                pieces += self._end()
            pieces += self._append(run)
        return pieces

    def _append(self, run: Samples) -> list[Piece | None]:
        if not len(self._run):
            self._origin, self._hops = float(run.times[0]), 0
            self._run = _NOTHING.only(run.sensors)
        times, values = (
            np.concatenate([self._run.times, run.times]),
            np.concatenate([self._run.values, run.values]),
        )
        self._run = Samples(times, values, run.sensors)
        self._passed = float(run.times[-1])
        return self._cut(math.floor((self._passed - self._origin) / HOP))

    def _end(self) -> list[Piece | None]:
        if not len(self._run):
            return []
        pieces = self._cut(round((self._passed - self._origin) / HOP))
        self._run = _NOTHING
        self._passed = max(self._passed, self._origin + self._hops * HOP)
        return [*pieces, None]

    def _cut(self, total: int) -> list[Piece | None]:
        """Resample the open run until it has `total` hops."""
        if total <= self._hops:
            return []
        edges = [self._origin + hop * HOP for hop in range(self._hops, total + 1)]
        places = self._run.times.searchsorted(edges).tolist()
        hops = resample(self._run, edges[0], total - self._hops, self._rate)
        self._run, self._hops = self._run[max(places[-1] - 1, 0) :], total
        return [Piece(edges[0], hops, [end - start for start, end in pairwise(places)])]
