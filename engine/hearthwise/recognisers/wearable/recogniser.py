"""The streaming recogniser: samples in, segments out. It does no I/O and never reads a clock."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable.body.places import Located, PlacedStream
from hearthwise.recognisers.wearable.model import TrainedModel
from hearthwise.recognisers.wearable.placement import Placement
from hearthwise.recognisers.wearable.segments import Segment
from hearthwise.recognisers.wearable.signals.mixer import Mixer
from hearthwise.recognisers.wearable.signals.samples import HOP, Samples, Stretch
from hearthwise.recognisers.wearable.signals.timeline import Piece, Timeline
from hearthwise.recognisers.wearable.signals.wear import DROPPED, Devices

SILENCE = 10.0  # seconds without samples after which nothing is known; longer than any batch should be
_AT_ONCE = 256  # hops; bounds the memory that a long file takes
_NEGLIGIBLE = 1e-4


class Update(NamedTuple):
    """What a call to a recogniser has brought."""

    settled: list[Segment]
    """New and final. Over all updates they follow on each other without a gap, whatever the batching."""
    provisional: list[Segment]
    """The best guess for the time after the settled segments. It replaces every earlier guess."""
    current: Segment | None
    """The latest segment of either kind, even if it is not new."""


class Recogniser:
    """Follows one wearable. Segments last half a second, except those of ignorance.

    `up` is what the device reads while its wearer stands, in any unit. Only the methods `posture` and
    `limb` take it, and find it by themselves if it is not given. A `placement` is shown the same hops.
    """

    def __init__(
        self, model: TrainedModel, *, up: Sequence[float] | None = None, placement: Placement | None = None
    ) -> None:
        self.problem: str | None = None
        """Why the latest samples are ignored, if they are: wrong units, no gravity, too slow, taken off."""
        self._model = model
        self._placement = placement
        self._stream = model.classifier.stream(None if up is None else _upward(up, model))
        if model.places:
            self._stream = PlacedStream(self._stream, model.places, model.classifier.labels)
        self._timeline = Timeline(model.classifier.rate)
        self._mixer = Mixer(model.classifier.sensors)
        self._devices = Devices(model.classifier.sensors, model.slowest, on_limb=model.method == "limb")
        self._last: Segment | None = None
        self._silent: Segment | None = None
        self._running = False

    @property
    def dropped(self) -> int:
        """How many samples were repeats, came too late, or were not numbers."""
        return self._timeline.dropped

    @property
    def deadline(self) -> float | None:
        """When to call `advance` if no more samples come, on the clock of the samples."""
        heard = self._mixer.heard if self._mixer.heard is not None else self._timeline.heard
        return None if heard is None else heard + SILENCE

    def locate(self, rooms: Mapping[str, float]) -> None:
        """Take the mass of each room, for the samples to come. A model without rooms has no use for it."""
        if isinstance(self._stream, Located):
            self._stream.locate(rooms)

    def push(self, samples: Samples) -> Update:
        """Take a batch of any size, in any order. It may hold any of the model's sensors."""
        return self._update(self._take(self._timeline.push(self._mixer.push(samples))))

    def advance(self, now: float) -> Update:
        """Let time pass. From the `deadline` on, everything is settled and the present is ignorance."""
        if self.deadline is None or now < self.deadline:
            return self._update([])
        settled = self._close(now)
        if self._last and self._last.end < now:
            self._silent = Segment(self._last.end, now)
        return self._update(settled)

    def finish(self) -> Update:
        """Settle everything, as at the end of a file."""
        return self._update(self._close(math.inf))

    def _close(self, until: float) -> list[Segment]:
        return self._take(self._timeline.push(self._mixer.close(until)) + self._timeline.close(until))

    def _take(self, pieces: list[Piece | None]) -> list[Segment]:
        settled = []
        for piece in pieces:
            if piece is None:
                settled += self._pause()
                continue
            self._silent = None
            for first in range(0, len(piece.hops), _AT_ONCE):
                part = slice(first, first + _AT_ONCE)
                settled += self._judge(piece.start + first * HOP, piece.hops[part], piece.counts[part])
        return settled

    def _judge(self, start: float, hops: Floats, counts: list[int]) -> list[Segment]:
        settled = []
        if self._last is None:
            self._last = Segment(start, start)
        elif not self._running and start > self._last.end + 1e-4:
            settled += self._settle([Segment(self._last.end, start)])
        hops, problems = self._devices.screened(hops, counts)
        done, self.problem = 0, problems[-1]
        for usable, group in groupby(_usable(hops)):
            count = len(list(group))
            if usable:
                self._running = True
                rows = self._stream.push(hops[done : done + count])
                if self._placement:
                    self._placement.push(hops[done : done + count])
            else:
                settled += self._pause(believed=problems[done] != DROPPED)
                rows = np.zeros((count, len(self._model.classifier.labels)))
            settled += self._settle(self._segments(rows))
            done += count
        return settled

    def _pause(self, *, believed: bool = True) -> list[Segment]:
        """Settle what is open. If the device has just been dropped, that was not its wearer's doing."""
        running, self._running = self._running, False
        return self._settle(self._segments(self._stream.pause() * believed)) if running else []

    def _settle(self, segments: list[Segment]) -> list[Segment]:
        self._last = segments[-1] if segments else self._last
        return segments

    def _segments(self, rows: Floats) -> list[Segment]:
        """Make segments of the rows that follow the last settled one."""
        start = self._last.end if self._last else 0.0
        labels, trust = self._model.classifier.labels, self._model.trust
        segments = []
        for row in rows.tolist():
            masses = {labels[place]: trust * each for place, each in enumerate(row) if each > _NEGLIGIBLE}
            segments.append(Segment(start, start + HOP, masses if sum(row) > 0.5 else {}))
            start += HOP
        return segments

    def _update(self, settled: list[Segment]) -> Update:
        provisional = [self._silent] if self._silent else self._segments(self._stream.provisional())
        last = self._last if self._last and self._last.end > self._last.start else None
        return Update(settled, provisional, provisional[-1] if provisional else last)


def recognise(samples: Samples, model: TrainedModel, *, up: Sequence[float] | None = None) -> list[Segment]:
    """Return the settled segments of a whole recording: the same as if it had come live."""
    recogniser = Recogniser(model, up=up)
    return recogniser.push(samples).settled + recogniser.finish().settled


def recognise_in(samples: Samples, model: TrainedModel, rooms: Sequence[Stretch]) -> list[Segment]:
    """Do as `recognise` does, knowing the wearer's room during some stretches, in order of time."""
    recogniser, segments, done = Recogniser(model), [], 0
    for start, end, room in rooms if model.rooms else ():
        for time, masses in ((start, {room: 1.0}), (end, {})):
            until = max(int(samples.times.searchsorted(time)), done)
            segments += recogniser.push(samples[done:until]).settled
            recogniser.locate(masses)
            done = until
    return segments + recogniser.push(samples[done:]).settled + recogniser.finish().settled


def _usable(hops: Floats) -> list[bool]:
    """Say of each hop whether it has anything left to go by. Its first number mostly settles that."""
    return [math.isfinite(hops[hop, 0, 0]) or bool(np.isfinite(hops[hop]).any()) for hop in range(len(hops))]


def _upward(up: Sequence[float], model: TrainedModel) -> Floats:
    if model.method not in ("posture", "limb"):
        raise InputError(f"the method {model.method} cannot use 'up'; wear the device as in training")
    if len(up) != 3 or not 0 < (length := math.hypot(*up)) < math.inf:
        raise InputError("'up' must be three numbers that are not all zero")
    return np.array([each / length for each in up])
