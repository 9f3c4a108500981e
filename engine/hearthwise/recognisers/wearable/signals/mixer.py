"""Puts sensors that report apart, each at its own times, side by side."""

from __future__ import annotations

import math

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.signals.samples import LONGEST_BRIDGE, Samples
from hearthwise.recognisers.wearable.signals.timeline import HOLE

PATIENCE = 5.0  # seconds by which a sensor may trail the others before they go on without it


def mixed(*parts: Samples) -> Samples:
    """Join the sorted samples of one sensor each. Where a sensor is absent, its values are NaN.

    >>> belt = Samples.at_rate(np.ones((3, 3)), 2)
    >>> watch = Samples(np.array([0.25, 0.75]), np.array([[0.0, 0, 0], [2, 0, 0]]), ("watch_acc",))
    >>> mixed(belt, watch).values[:, 3].tolist()
    [nan, 0.0, 1.0, 2.0, nan]
    """
    if len(parts) == 1:
        return parts[0]
    times = np.unique(np.concatenate([part.times for part in parts]))
    values = np.hstack([_bridged(part, times) for part in parts])
    return Samples(times, values, tuple(part.sensors[0] for part in parts))


def _bridged(part: Samples, times: Floats) -> Floats:
    if not len(part):
        return np.full((len(times), 3), np.nan)
    edges = np.concatenate([[-np.inf], part.times, [np.inf]])
    gaps = edges[np.searchsorted(edges, times)] - edges[np.searchsorted(edges, times, side="right") - 1]
    return np.where((gaps <= LONGEST_BRIDGE)[:, None], part.at(times), np.nan)


class Mixer:
    """`mixed` for a stream. It holds samples back until every sensor has got as far, or is given up."""

    def __init__(self, sensors: tuple[str, ...]) -> None:
        self.sensors = sensors
        self.heard: float | None = None
        """The time up to which samples last came, if there are several sensors and the run is open."""
        self._held = [Samples.joined().only((sensor,)) for sensor in sensors]
        self._passed = -math.inf

    def push(self, samples: Samples) -> Samples:
        """Take a batch of any sensors, and return the rows that are now complete. One sensor never waits."""
        if len(self.sensors) == 1:
            return samples.only(self.sensors)
        parts = [samples.only((sensor,)).sound() for sensor in self.sensors]
        self._held = [
            Samples.joined(held, part[part.times > self._passed])
            for held, part in zip(self._held, parts, strict=True)
        ]
        # Counted from this batch alone, so that one wild time does not end the waiting for good.
        if (latest := max(float(part.times.max(initial=-math.inf)) for part in parts)) > self._passed:
            self.heard = latest
        return self._release(
            min(_unbroken(held, max(latest - PATIENCE, self._passed)) for held in self._held)
        )

    def close(self, until: float) -> Samples:
        """Stop waiting, and return what is held. Samples dated after `until` are taken for mistakes."""
        self._held, self.heard = [held[held.times <= until] for held in self._held], None
        return self._release(until)

    def _release(self, until: float) -> Samples:
        rows = mixed(*self._held)
        rows = rows[(rows.times > self._passed) & (rows.times <= until)]
        if len(rows):
            self._passed = float(rows.times[-1])
            self._held = [
                held[max(int(np.searchsorted(held.times, self._passed, side="right")) - 1, 0) :]
                for held in self._held
            ]
        return rows


def _unbroken(held: Samples, since: float) -> float:
    """Return how far the samples go on from `since` without what may be a missing batch."""
    if since == -math.inf:
        return since
    times = np.append(since, held.times[held.times > since])
    return float(times[np.argmax(np.append(np.diff(times) > HOLE, True))])
