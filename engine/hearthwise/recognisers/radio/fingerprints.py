"""Which room a scan was made in, by comparison with a survey (Gani 2017).

The thesis keeps one mean scan per place. A room sounds different from its sofa and from its door, so by
default many scans are kept, and their likeness to a new one is a kernel estimate of its density.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from hearthwise.core.hmm import Floats, normalised
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.radio.reports import Scan, SignalReport, scans_of, usual_interval

Method = Literal["density", "signature"]
FEWEST_SCANS = 5
_MOST_SCANS = 400  # per room; bounds the cost of a decision
_WIDTH = 2.0  # dB
_FREEDOM = 5  # of the kernel, a Student's t: a body in the way costs one receiver many dB
_BELOW_WEAKEST = 3.0  # dB; silence counts as a little weaker than anything that the survey heard


class Visit(NamedTuple):
    """What was heard, in order of time, during one stay in a known room."""

    room: str
    reports: Sequence[SignalReport]


@dataclass(frozen=True, eq=False)
class Fingerprints:
    """`scans` has an array for each room, with a row per scan and a column per receiver."""

    rooms: tuple[str, ...]
    receivers: tuple[str, ...]
    scans: tuple[Floats, ...]
    silence: float
    """The strength that stands for a receiver that hears nothing."""
    interval: int
    """How often each receiver reported in the survey."""

    @classmethod
    def train(cls, visits: Sequence[Visit], method: Method = "density") -> Fingerprints:
        """Learn from a survey, or raise `InputError` if it is too small."""
        interval = usual_interval(report for visit in visits for report in visit.reports)
        heard: dict[str, list[Scan]] = defaultdict(list)
        for room, reports in visits:
            heard[room] += scans_of(reports, interval)
        if len(heard) < 2:
            raise InputError("a survey needs two rooms or more")
        for room, scans in heard.items():
            if len(scans) < FEWEST_SCANS:
                raise InputError(
                    f"{room} has {len(scans)} scan(s) and needs {FEWEST_SCANS}; stay there longer"
                )
        every = [scan for scans in heard.values() for scan in scans]
        rooms, receivers = tuple(sorted(heard)), tuple(sorted({name for scan in every for name in scan}))
        silence = min(min(scan.values()) for scan in every) - _BELOW_WEAKEST
        kept = []
        for room in rooms:
            rows = np.array([[scan.get(name, silence) for name in receivers] for scan in heard[room]])
            evenly = np.linspace(0, len(rows) - 1, min(len(rows), _MOST_SCANS)).astype(int)
            kept.append(rows[evenly] if method == "density" else rows.mean(axis=0, keepdims=True))
        return cls(rooms, receivers, tuple(kept), silence, interval)

    def probabilities(self, scan: Scan, working: Container[str] | None = None) -> Floats | None:
        """Return a probability per room from one scan, or `None` if no surveyed receiver is in it.

        The silence of a receiver counts only if it is among those `working`, which by default all are.
        """
        if scan.keys().isdisjoint(self.receivers):
            return None
        used = np.array([working is None or name in working or name in scan for name in self.receivers])
        point = np.maximum([scan.get(name, self.silence) for name in self.receivers], self.silence)
        power = -(_FREEDOM + used.sum()) / 2
        squares = ((rows - point) ** 2 @ used / (_WIDTH**2 * _FREEDOM) for rows in self.scans)
        logs = np.array([np.logaddexp.reduce(power * np.log1p(each)) - np.log(len(each)) for each in squares])
        return normalised(np.exp(logs - logs.max()))
