"""What receivers say about a tag, and the scans that are made of it."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

from hearthwise.domain.time import NEVER, SECOND

Scan = Mapping[str, float]
"""The strength in dBm at each receiver that hears the tag."""
WEAKEST, STRONGEST = -130, 10
"""In dBm. No radio in a home reports anything beyond."""
SLOWEST = 15 * SECOND
"""Receivers that report less often than this cannot follow a person."""


class SignalReport(NamedTuple):
    """One receiver has heard the tag. It gives a strength in dBm, its own idea of the distance, or both."""

    time: int
    receiver: str
    rssi: float | None = None
    distance: float | None = None


def check_rssi(rssi: float) -> float:
    """Return a strength, or raise `ValueError` if it cannot be one."""
    if not WEAKEST <= rssi <= STRONGEST:
        hint = "; is its minus sign missing?" if 0 < rssi <= -WEAKEST else ""
        raise ValueError(f"{rssi:g} is not a strength in dBm, from {WEAKEST} to {STRONGEST}{hint}")
    return rssi


def usual_interval(reports: Iterable[SignalReport]) -> int:
    """Return the median time between two reports of the same receiver."""
    times = defaultdict(set)
    for report in reports:
        times[report.receiver].add(report.time)
    gaps = [after - before for each in times.values() for before, after in pairwise(sorted(each))]
    return min(max(round(median(gaps)), 1), SLOWEST) if gaps else SECOND


class Scanner:
    """Receivers report one by one, each about every `interval`. This makes regular scans of that."""

    def __init__(self, interval: int) -> None:
        self.step = max(interval, SECOND)
        """The time from one scan to the next."""
        self.due = NEVER
        """When the next scan is complete, if any report is waiting for one."""
        self._span = max(math.ceil(1.5 * interval), SECOND)  # A report that is a little late is not silence.
        self._recent: deque[tuple[int, str, float]] = deque()

    def hear(self, report: SignalReport) -> None:
        """Take a report. Ask for the scans up to its time first."""
        if report.rssi is not None:
            self._recent.append((report.time, report.receiver, report.rssi))
            self.due = min(self.due, (report.time // self.step + 1) * self.step)

    def scans(self, now: int) -> Iterator[tuple[int, Scan]]:
        """Yield the time and the mean strengths of each scan that is complete by `now`."""
        while (time := self.due) <= now and self._recent:
            heard = defaultdict(list)
            for at, receiver, rssi in self._recent:
                if at >= time - self._span:
                    heard[receiver].append(rssi)
            while self._recent and self._recent[0][0] < time + self.step - self._span:
                self._recent.popleft()
            self.due = time + self.step if self._recent else NEVER
            if heard:
                yield time, {receiver: fmean(each) for receiver, each in heard.items()}


def scans_of(reports: Iterable[SignalReport], interval: int) -> Iterator[Scan]:
    """Yield the scans of reports that are in order of time."""
    scanner = Scanner(interval)
    for report in reports:
        yield from (scan for _, scan in scanner.scans(report.time))
        scanner.hear(report)
    yield from (scan for _, scan in scanner.scans(scanner.due))
