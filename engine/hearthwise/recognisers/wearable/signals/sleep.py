"""Sleep-when-still (Zhu 2011): what a device that saves its battery does, and how its silence is bridged.

The device sleeps after a few still seconds, wakes on motion, and shows a sign of life every few minutes.
"""

from __future__ import annotations

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.signals.samples import LONGEST_BRIDGE, Samples, is_accelerometer

STILL_BELOW = 0.02  # g, as the spread over a second
STILL_FOR = 3  # seconds
HEARTBEAT = 240  # seconds of sleep after which the device sends one second; one may be lost
LONGEST_SLEEP = 600.0  # seconds of silence after which it is not asleep but gone
AWAKE_MA, ASLEEP_MA, BATTERY_MAH = 120.0, 0.8, 600.0  # the thesis's node
_KEPT = 1.0  # seconds
_PADDING = 14  # times that the kept samples are repeated: more than any fall takes to settle
_LENIENCE = 1.5  # the device's seconds are not cut where ours are


def spread(seconds: Floats, sensors: tuple[str, ...]) -> Floats:
    """Return how much the liveliest accelerometer moves in each second of (second, sample, column)."""
    variances = np.nan_to_num(seconds.var(axis=1)).reshape(len(seconds), len(sensors), 3).sum(axis=2)
    found: Floats = np.sqrt((variances * [*map(is_accelerometer, sensors)]).max(axis=1))
    return found


def battery_hours(duty: float) -> float:
    """Return how long the thesis's node lasts if it is awake for this share of the time.

    >>> battery_hours(1), round(battery_hours(0.38), 1), battery_hours(0)
    (5.0, 13.0, 750.0)
    """
    return BATTERY_MAH / (AWAKE_MA * duty + ASLEEP_MA * (1 - duty))


class Splicer:
    """Cuts the sleeps out of a stream, so that a recogniser sees one unbroken run and keeps its posture.

    The samples that come out are on a clock of their own, which stops while the device sleeps.
    """

    def __init__(self) -> None:
        self._shift = 0.0
        self._end = -np.inf
        self._tails: dict[tuple[str, ...], Samples] = {}
        """The last samples of each sensor."""

    @property
    def still(self) -> bool:
        """Whether the last samples were still, so that a silence would be sleep."""
        return bool(self._tails) and all(
            len(tail) > 1 and spread(tail.values[None], tail.sensors)[0] < _LENIENCE * STILL_BELOW
            for tail in self._tails.values()
        )

    def take(self, samples: Samples) -> Samples:
        """Return a batch with its times moved. A gap that began in motion stays a gap."""
        spliced = []
        for run in Samples.joined(samples).runs():
            gap = run.times[0] - self._shift - self._end
            if LONGEST_BRIDGE < gap < LONGEST_SLEEP and self.still:
                self._shift += gap - self._step()
            elif gap > LONGEST_BRIDGE:
                self._tails.clear()
            spliced.append(Samples(run.times - self._shift, run.values, run.sensors))
            self._keep(spliced[-1])
        return Samples.joined(*spliced)

    def padding(self) -> list[Samples]:
        """Return more of the same stillness, for a recogniser to settle what came just before the sleep."""
        pads, before = [], self._end
        for tail in [*self._tails.values()]:
            values = np.vstack([tail.values[::-1], tail.values] * (_PADDING // 2))
            pads.append(Samples.at_rate(values, tail.rate(), tail.times[-1] + 1 / tail.rate(), tail.sensors))
            self._keep(pads[-1])
        self._shift -= self._end - before
        return pads

    def _step(self) -> float:
        return min(1 / tail.rate() for tail in self._tails.values())

    def _keep(self, samples: Samples) -> None:
        both = Samples.joined(self._tails.get(samples.sensors, samples), samples)
        self._tails[samples.sensors] = both[both.times > both.times[-1] - _KEPT]
        self._end = max(self._end, float(both.times[-1]))
