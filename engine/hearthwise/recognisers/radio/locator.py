"""Follows one tag: reports in, fixes out. It does no I/O and never reads a clock."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hearthwise.core import hmm
from hearthwise.core.hmm import Floats
from hearthwise.domain.compiled import BEYOND_LEASH, UNHEARD
from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.domain.home import Home, Tag
from hearthwise.domain.time import MINUTE, NEVER, SECOND
from hearthwise.inputs.devices.nearest_room import TIMEOUT, NearestRoom
from hearthwise.inputs.files.names import folded
from hearthwise.recognisers.radio.fingerprints import Fingerprints
from hearthwise.recognisers.radio.model_files import read_calibration, read_fingerprints
from hearthwise.recognisers.radio.ranging import Calibration
from hearthwise.recognisers.radio.reports import Scan, Scanner, SignalReport

TRUST = 0.95
"""The share of a probability that becomes mass. The rest is ignorance."""
NEAREST_TRUST = 0.8
"""The mass of the nearest receiver's room: walls do not stop radio, so it is often the room next door."""
SLACK = 0.8
"""A tag that has strayed is back once it is within this share of its leash."""
VOUCHED_FOR = 15 * MINUTE
"""A receiver that has not heard the tag for this long may be unplugged, so its silence says nothing."""
_MOVES = 0.02  # the chance per second of changing rooms
_JUMP = 0.1  # how likely a room that is not next door is, beside one that is: a hall is quickly crossed
_WEIGHT = 0.5  # successive scans share their errors, so each counts for less than an independent one
_SMOOTHING = 0.2  # the weight of a new strength in a receiver's running mean
_MOST_RECEIVERS = 256


class Fix(NamedTuple):
    """Where a tag is at `time`, as masses on rooms or on the labels of a leash, and since when."""

    time: int
    masses: dict[str, float]
    since: int


class RoomFilter:
    """A hidden Markov model over the rooms, filtered forward. `step` is the time between scans."""

    def __init__(self, model: Fingerprints, step: int, adjacent: Sequence[tuple[str, str]] = ()) -> None:
        self._model = model
        pairs = set(map(frozenset, adjacent))
        ways = np.array(
            [[1.0 if {a, b} in pairs else _JUMP * (a != b) for b in model.rooms] for a in model.rooms]
        )
        stays = (1 - _MOVES) ** (step / SECOND)
        self._transitions = stays * np.eye(len(ways)) + (1 - stays) * hmm.normalised(ways)
        self._belief: Floats | None = None
        self._heard: dict[str, int] = {}
        self.at_a_loss = False
        """Whether no surveyed receiver was in the latest scan."""

    @property
    def masses(self) -> dict[str, float]:
        """The mass of each room, or none before the first scan."""
        if self._belief is None:
            return {}
        masses = zip(self._model.rooms, (TRUST * self._belief).tolist(), strict=True)
        return {room: mass for room, mass in masses if mass >= 0.01}

    def take(self, time: int, scan: Scan) -> None:
        """Advance by one scan."""
        self._heard |= {name: time for name in self._model.receivers if name in scan}
        working = {name for name, heard in self._heard.items() if time < heard + VOUCHED_FOR}
        likelihood = self._model.probabilities(scan, working)
        self.at_a_loss = likelihood is None
        if likelihood is None:
            self._belief = None
        else:
            before = hmm.normalised(np.ones(len(likelihood))) if self._belief is None else self._belief
            self._belief = hmm.filter_step(before, self._transitions, likelihood**_WEIGHT)

    def forget(self) -> None:
        """Start again from ignorance."""
        self._belief, self.at_a_loss = None, False


class TagLocator:
    """Says which room a tag is in or, if it has a leash, that it has strayed or cannot be heard."""

    def __init__(
        self,
        home: Home,
        tag: Tag,
        fingerprints: Fingerprints | None = None,
        calibration: Calibration | None = None,
    ) -> None:
        self.tag = tag
        self._calibration = calibration
        self._rooms = {folded(room): room for room in home.rooms}
        self._fingerprints = fingerprints
        self._adjacent = home.adjacent
        self.restart()

    def restart(self) -> None:
        """Forget all that was heard."""
        model = self._fingerprints
        self._scanner = Scanner(model.interval if model else SECOND)
        self._filter = model and RoomFilter(model, self._scanner.step, self._adjacent)
        self._nearest = NearestRoom()
        self._strengths: dict[str, tuple[int, float]] = {}
        self._strayed = False
        self._now = -NEVER
        self._heard = NEVER
        """When the tag was last heard or, until it is, when listening began."""

    @property
    def problem(self) -> str | None:
        """Why the tag is in no room although it is heard, if so."""
        if self._filter:
            return "none of the receivers that hear it was in the survey" if self._filter.at_a_loss else None
        if (nearest := self._nearest.nearest) is None or folded(nearest) in self._rooms:
            return None
        return f"its nearest receiver, {nearest[:100]!r}, is not named after a room of the home"

    @classmethod
    def load(cls, home: Home, tag: Tag) -> TagLocator:
        """Start a tracker with the files that the home names."""
        model = read_fingerprints(tag.fingerprints) if tag.fingerprints else None
        for room in model.rooms if model else ():
            if room not in home.rooms:
                cause = f"the fingerprints of {tag.id} have a room {room!r} that the home has not"
                raise home.error(cause + did_you_mean(room, home.rooms), "tags", tag.id, "fingerprints")
        return cls(home, tag, model, read_calibration(tag.calibration) if tag.calibration else None)

    def hear(self, report: SignalReport) -> list[Fix]:
        """Take a report, or raise `InputError` if it lacks what this tag needs. A late one counts as new."""
        if report.rssi is None and (self._filter or self._calibration):
            raise InputError('the report has no "rssi"')
        if report.distance is None and not self._calibration and (self.tag.leash or not self._filter):
            raise InputError(f'the report has no "distance", so {self.tag.id} needs a `calibration`')
        fixes = self.advance(report.time)
        self._heard = now = self._now
        if self._filter:
            self._scanner.hear(report._replace(time=now))
        if (distance := self._distance(report)) is not None:
            self._nearest.hear(report.receiver, distance, now)
        return fixes + self._fix(now)

    def advance(self, now: int) -> list[Fix]:
        """Let time pass. Call it every few seconds while no reports come."""
        self._now = now = max(now, self._now)
        self._heard = min(self._heard, now)
        fixes = []
        if self._filter:
            for time, scan in self._scanner.scans(now):
                self._filter.take(time, scan)
                fixes += self._fix(time)
            if now >= self._heard + TIMEOUT:
                self._filter.forget()
        self._nearest.expire(now)
        return fixes + self._fix(now)

    def _distance(self, report: SignalReport) -> float | None:
        if self._calibration is None or report.rssi is None:
            return report.distance
        if len(self._strengths) >= _MOST_RECEIVERS:
            self._strengths.clear()
        last, mean = self._strengths.get(report.receiver, (-NEVER, 0.0))
        mean = mean + _SMOOTHING * (report.rssi - mean) if self._now < last + TIMEOUT else report.rssi
        self._strengths[report.receiver] = self._now, mean
        return self._calibration.distance(mean)

    def _masses(self) -> dict[str, float]:
        leash, nearest = self.tag.leash, self._nearest.nearest
        if leash and nearest:
            self._strayed = self._nearest.least > leash * (SLACK if self._strayed else 1)
            if self._strayed:
                return {BEYOND_LEASH: NEAREST_TRUST}
        if self._filter:
            return self._filter.masses
        room = nearest and self._rooms.get(folded(nearest))
        return {room: NEAREST_TRUST} if room else {}

    def _fix(self, now: int) -> list[Fix]:
        if now >= (lost := self._heard + TIMEOUT):
            return [Fix(lost, {UNHEARD: TRUST} if self.tag.leash else {}, self._heard)]
        # Until something is known, an engine that has been restarted keeps what it was last told.
        return [Fix(now, masses, now)] if (masses := self._masses()) or self.problem else []
