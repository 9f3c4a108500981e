"""The one adapter from a recogniser's updates to opinions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from hearthwise.core.sensing.opinions import HOLDS_ABOVE
from hearthwise.domain.readings import Opinion
from hearthwise.domain.time import NEVER, SECOND
from hearthwise.recognisers.fusion.throttle import OpinionThrottle
from hearthwise.recognisers.wearable.labels import ALSO, FALLING, SETS
from hearthwise.recognisers.wearable.model_file import read_model
from hearthwise.recognisers.wearable.recogniser import SILENCE, Recogniser, Update
from hearthwise.recognisers.wearable.segments import Segment, belief_in, merged
from hearthwise.recognisers.wearable.shipped.choice import Choice
from hearthwise.recognisers.wearable.signals.samples import Samples, greatest
from hearthwise.recognisers.wearable.signals.sleep import LONGEST_SLEEP, Splicer

if TYPE_CHECKING:
    from hearthwise.domain.home import Wearable

BATCH = 2.0
"""The seconds of a file that are heard at a time, as if a device had sent them."""
_DOUBT = 2.0  # seconds for which a label outlasts a recogniser that wavers between several
_LEAST_FALL = HOLDS_ABOVE + 0.05


class OpinionAdapter:
    """Runs a wearable's recogniser, and tells of each change as soon as it is provisionally known.

    A fall is the exception. It raises an alarm and cannot be taken back, so it is told once it has settled,
    some seconds late, and then always: even if it never was the best guess for the present.

    The samples keep their own clock. Each batch ties it to the home's anew, so it may be wrong or drift.
    """

    def __init__(self, wearable: Wearable, throttle: OpinionThrottle) -> None:
        self._choice = (
            None if wearable.model else Choice(wearable.id, wearable.worn, open_model=wearable.open_model)
        )
        self.model = self._choice.model if self._choice else read_model(wearable.model)
        self.labels = tuple(
            dict.fromkeys(part for each in self.model.classifier.labels for part in each.split(ALSO))
        )
        self.deadline = NEVER
        """When silence becomes ignorance, in the home's time."""
        self._up: Sequence[float] | None = wearable.up
        self._recogniser = self._new()
        self._throttle = throttle
        self._offset = 0
        self._latest = self._told_to = -np.inf
        self._label: Segment | None = None
        """The present label, from when it began to when it was last more likely than not."""
        self._fall: Segment | None = None
        self._located = wearable.located
        self._splicer = Splicer() if wearable.sleeps else None
        self._asleep = False

    @property
    def problem(self) -> str | None:
        """Why the latest samples are ignored, if they are."""
        return self._recogniser.problem

    def locate(self, rooms: Mapping[str, float]) -> None:
        """Take the belief in each room, if the wearable is to use that."""
        if self._located:
            self._recogniser.locate(rooms)

    def push(self, samples: Samples, now: int) -> list[Opinion]:
        """Take a batch that is heard at the home's time `now`."""
        if not len(samples):
            return []
        opinions = self.advance(now)
        samples = self._splicer.take(samples) if self._splicer else samples
        last = greatest(samples.times)
        if last < self._latest - SILENCE:
            if self.deadline != NEVER:
                return opinions
            # Nothing but old times for as long as a silence: the device's clock has been set back.
            self._recogniser, self._latest, self._told_to = self._new(), -np.inf, -np.inf
            self._splicer = self._splicer and Splicer()
        if last > self._latest:
            self._latest, self._offset = last, now - round(last * SECOND)
            self.deadline, self._asleep = now + round(SILENCE * SECOND), False
        return opinions + self._tell(self._recogniser.push(samples), now) + self._review(now)

    def advance(self, now: int) -> list[Opinion]:
        """Let the home's time pass. From the `deadline` on, nothing is known."""
        if now < self.deadline:
            return []
        if self._splicer and self._splicer.still and not self._asleep:
            return self._hold(self._splicer.padding()) + self.advance(now)
        due, self.deadline = self.deadline, NEVER
        opinions = self._tell(self._recogniser.advance(self._latest + SILENCE), due)
        opinions += self._tell_fall(due)
        self._label = None
        return opinions + self._throttle.say(due, {}, self._instant(self._latest))

    def _new(self, up: Sequence[float] | None = None) -> Recogniser:
        placement = self._choice.placement if self._choice else None
        return Recogniser(self.model, up=up or self._up, placement=placement)

    def _review(self, now: int) -> list[Opinion]:
        """Go over to another shipped model, if the walks show that the device is worn elsewhere."""
        if self._choice is None:
            return []
        self._choice.review()
        if self._choice.model is self.model:
            return []
        opinions = self._tell(self._recogniser.finish(), now) + self._tell_fall(now)
        self.model = self._choice.model
        self._recogniser = self._new(self._choice.placement.up.tolist())
        return opinions

    def _hold(self, padding: list[Samples]) -> list[Opinion]:
        """Take the silence for sleep: settle what came before it, a fall above all, and keep the posture."""
        opinions = [each for pad in padding for each in self._tell(self._recogniser.push(pad), self.deadline)]
        opinions += self._tell_fall(self.deadline)
        self._latest = max(float(pad.times[-1]) for pad in padding)
        self.deadline, self._asleep = self.deadline + round((LONGEST_SLEEP - SILENCE) * SECOND), True
        return opinions

    def _tell(self, update: Update, now: int) -> list[Opinion]:
        opinions = []
        for falling, group in groupby(update.settled, lambda segment: segment.label == FALLING):
            if not falling:
                opinions += self._tell_fall(now) + self._tell_news(group, now)
                continue
            parts = [*([self._fall] if self._fall else []), *group]
            mass = max(_LEAST_FALL, *(part.belief for part in parts))
            self._fall = Segment(parts[0].start, parts[-1].end, {FALLING: mass})
        return opinions + self._tell_news(update.provisional, now)

    def _tell_news(self, segments: Iterable[Segment], now: int) -> list[Opinion]:
        opinions = []
        for segment in merged(each for each in segments if each.end > self._told_to):
            if segment.label != FALLING:
                self._told_to = segment.end
                opinions += self._follow(segment, now)
        return opinions

    def _follow(self, segment: Segment, now: int) -> list[Opinion]:
        held, label = self._label, segment.label
        if masses := _likely(segment.masses):
            start = held.start if held and held.masses.keys() == masses.keys() else segment.start
            self._label = Segment(start, segment.end, masses)
            return self._say(self._label, now)
        if label and held and segment.end - held.end <= _DOUBT:
            return []
        self._label = None
        return self._throttle.say(now, {}, self._instant(held.end if held else segment.start))

    def _tell_fall(self, now: int) -> list[Opinion]:
        """Tell of the fall that has just settled, if any, and then go back to the present."""
        fall, self._fall = self._fall, None
        if fall is None:
            return []
        # What held before the fall is over. Told again, it would pass for getting up.
        if self._label and self._label.end <= fall.end:
            self._label = None
        after = self._label or Segment(fall.end, fall.end)
        return self._say(fall, now) + self._say(
            Segment(max(after.start, fall.end), after.end, after.masses), now
        )

    def _say(self, segment: Segment, now: int) -> list[Opinion]:
        return self._throttle.say(now, segment.masses, self._instant(segment.start))

    def _instant(self, seconds: float) -> int:
        return round(seconds * SECOND) + self._offset


def _likely(masses: Mapping[str, float]) -> dict[str, float]:
    """Return what is more likely than not. Each part of a label like Sitting+Typing counts on its own.

    A set stands in for its postures while neither is likely by itself, and has their masses too.

    >>> _likely({"Sitting": 0.25, "Sitting+Typing": 0.5, "Standing+Typing": 0.125})
    {'Sitting': 0.75, 'Typing': 0.625}
    >>> _likely({"Sitting": 0.25, "Lying": 0.125, "SittingOrLying": 0.5})
    {'SittingOrLying': 0.875}
    """
    parts: dict[str, float] = {}
    for label, mass in masses.items():
        for part in dict.fromkeys(label.split(ALSO)):
            parts[part] = parts.get(part, 0.0) + mass
    if likely := {part: mass for part, mass in parts.items() if mass > HOLDS_ABOVE and part not in SETS}:
        return likely
    beliefs = {name: belief_in(name, parts) for name in SETS if name in parts}
    best = max(beliefs, key=beliefs.__getitem__, default="")
    return {best: beliefs[best]} if beliefs.get(best, 0) > HOLDS_ABOVE else {}


def batches(samples: Samples, seconds: float = BATCH) -> Iterator[Samples]:
    """Cut sorted samples as a device would that reports every so many `seconds`."""
    numbers = np.floor((samples.times - samples.times[0]) / seconds + 1e-6)
    cuts = (np.flatnonzero(np.diff(numbers)) + 1).tolist()
    return (samples[start:end] for start, end in zip([0, *cuts], [*cuts, len(samples)], strict=True))


def narrate(
    adapter: OpinionAdapter, samples: Samples, rooms: Callable[[int], Mapping[str, float]] | None = None
) -> list[Opinion]:
    """Return the opinions of a whole recording, timed in seconds since 1970, as if it had come live."""
    opinions = []
    for batch in batches(samples):
        now = round(batch.times[-1] * SECOND)
        adapter.locate(rooms(now) if rooms else {})
        opinions += adapter.push(batch, now)
    return opinions + adapter.advance(NEVER - 1)
