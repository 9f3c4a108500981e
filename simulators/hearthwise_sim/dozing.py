"""A wearable that sleeps while it is still, and sends nothing meanwhile."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from hearthwise.recognisers.wearable.signals.samples import Samples
from hearthwise.recognisers.wearable.signals.sleep import (
    HEARTBEAT,
    STILL_BELOW,
    STILL_FOR,
    battery_hours,
    spread,
)

_MEMORY = 2  # seconds before a movement that the waking accelerometer keeps, and sends with it


class Dozer:
    """Passes on what such a device would send, and counts the seconds in which it does."""

    def __init__(self, rate: int) -> None:
        self.awake = 0
        self.seconds = 0
        self._rate = rate

    @property
    def duty(self) -> float:
        """The share of the time in which it was awake."""
        return self.awake / max(self.seconds, 1)

    def report(self) -> str:
        """Say what the sleeping gains."""
        hours, always = battery_hours(self.duty), battery_hours(1)
        return f"awake {self.duty:.1%} of the time, so a battery of {always:.0f} h would last {hours:.0f} h"

    def filter(self, parts: Iterable[Samples]) -> Iterator[Samples]:
        """Take successive parts of a recording at an even rate, and yield what is sent of them."""
        left, quiet, unsent = Samples.joined(), 0, 0
        for part in parts:
            # What is carried over: the unsent seconds still in memory, and then less than a second.
            known, left = min(unsent, _MEMORY), Samples.joined(left, part)
            count = len(left) // self._rate
            seconds = left.values[: count * self._rate].reshape(count, self._rate, left.values.shape[1])
            sent = np.zeros(count, dtype=bool)
            for second, moves in enumerate(
                (spread(seconds, left.sensors) > STILL_BELOW).tolist()[known:], known
            ):
                quiet = 0 if moves else quiet + 1
                if quiet <= STILL_FOR or unsent >= HEARTBEAT:
                    sent[second - min(unsent, _MEMORY) * moves : second + 1], unsent = True, 0
                else:
                    unsent += 1
            self.seconds, self.awake = self.seconds + count - known, self.awake + int(sent.sum())
            if sent.any():
                yield left[: count * self._rate][np.repeat(sent, self._rate)]
            left = left[(count - min(unsent, _MEMORY)) * self._rate :]
