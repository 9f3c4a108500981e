"""When to look at each home though no message has come for it: silence may have changed something."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from time import monotonic

from hearthwise.domain.time import SECOND
from hearthwise.service.mqtt.broker import wall_clock
from hearthwise.service.runtime.worker import HomeWorker

LOOK_EVERY_S = 1.0
"""Carried devices time out, and the wall clock may be set, so look at each home this often."""
OUTBOX_WAIT_S = 0.01
_LOOKS_A_SECOND = 60
_RAREST_LOOK_S = 15.0
"""Among many homes, one with no carried device is looked at less often."""


class Looks:
    """The next look at each home. Times are by the monotonic clock."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, HomeWorker]] = []
        self._next: dict[HomeWorker, float] = {}
        self._order = count()
        self._every = LOOK_EVERY_S

    def share_among(self, homes: int) -> None:
        """Take the number of homes."""
        self._every = min(max(homes / _LOOKS_A_SECOND, LOOK_EVERY_S), _RAREST_LOOK_S)

    def plan(self, worker: HomeWorker) -> None:
        """Have a home looked at as soon as it needs."""
        every, publisher, processor = self._every, worker.publisher, worker.processor
        publisher.counts_every = round(every * SECOND)
        if publisher.behind:
            every = OUTBOX_WAIT_S * every / LOOK_EVERY_S
        elif processor.ingest.follows_devices:
            every = LOOK_EVERY_S
        time = monotonic() + min(every, processor.delay(wall_clock()) / SECOND)
        if time < self._next.get(worker, time + 1):
            self._next[worker] = time
            heappush(self._heap, (time, next(self._order), worker))

    def cancel(self, worker: HomeWorker) -> None:
        """Look at a home no more."""
        self._next.pop(worker, None)

    def wait(self) -> float:
        """Return how long it is until the next look."""
        return self._heap[0][0] - monotonic() if self._heap else LOOK_EVERY_S

    def due(self) -> Iterator[HomeWorker]:
        """Yield the homes whose time has come."""
        now = monotonic()
        while self._heap and self._heap[0][0] <= now:
            time, _, worker = heappop(self._heap)
            if self._next.get(worker) == time:
                del self._next[worker]
                yield worker
