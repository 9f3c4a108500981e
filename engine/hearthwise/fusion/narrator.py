"""The one adapter from a recogniser's updates to opinions."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from hearthwise.clock import NEVER, SECOND
from hearthwise.fusion.voice import Voice
from hearthwise.readings import Opinion
from hearthwise.sensing.opinions import HOLDS_ABOVE
from hearthwise.wearable.labels import FALLING
from hearthwise.wearable.model_file import read_model
from hearthwise.wearable.recogniser import SILENCE, Recogniser, Update
from hearthwise.wearable.samples import Samples
from hearthwise.wearable.segments import Segment, merged

if TYPE_CHECKING:
    from hearthwise.home import Wearable

BATCH = 2.0
"""The seconds of a file that are heard at a time, as if a device had sent them."""
_DOUBT = 2.0  # seconds for which a label outlasts a recogniser that wavers between several
_LEAST_FALL = HOLDS_ABOVE + 0.05


class Narrator:
    """Runs a wearable's recogniser, and tells of each change as soon as it is provisionally known.

    A fall is the exception. It raises an alarm and cannot be taken back, so it is told once it has settled,
    some seconds late, and then always: even if it never was the best guess for the present.

    The samples keep their own clock. Each batch ties it to the home's anew, so it may be wrong or drift.
    """

    def __init__(self, wearable: Wearable, voice: Voice) -> None:
        self.model = model = read_model(wearable.model)
        self.labels = model.classifier.labels
        self.deadline = NEVER
        """When silence becomes ignorance, in the home's time."""
        self._new = partial(Recogniser, model, up=wearable.up)
        self._recogniser = self._new()
        self._voice = voice
        self._offset = 0
        self._latest = self._told_to = -np.inf
        self._label: Segment | None = None
        """The present label, from when it began to when it was last more likely than not."""
        self._fall: Segment | None = None

    @property
    def problem(self) -> str | None:
        """Why the latest samples are ignored, if they are."""
        return self._recogniser.problem

    def push(self, samples: Samples, now: int) -> list[Opinion]:
        """Take a batch that is heard at the home's time `now`."""
        if not len(samples):
            return []
        opinions, last = self.advance(now), float(samples.times.max())
        if last < self._latest - SILENCE:
            if self.deadline != NEVER:
                return opinions
            # Nothing but old times for as long as a silence: the device's clock has been set back.
            self._recogniser, self._latest, self._told_to = self._new(), -np.inf, -np.inf
        if last > self._latest:
            self._latest, self._offset = last, now - round(last * SECOND)
            self.deadline = now + round(SILENCE * SECOND)
        return opinions + self._tell(self._recogniser.push(samples), now)

    def advance(self, now: int) -> list[Opinion]:
        """Let the home's time pass. From the `deadline` on, nothing is known."""
        if now < self.deadline:
            return []
        due, self.deadline = self.deadline, NEVER
        opinions = self._tell(self._recogniser.advance(self._latest + SILENCE), due)
        opinions += self._tell_fall(due)
        self._label = None
        return opinions + self._voice.say(due, {}, self._instant(self._latest))

    def _tell(self, update: Update, now: int) -> list[Opinion]:
        opinions = []
        for segment in update.settled:
            if segment.label == FALLING:
                fall = self._fall or segment
                mass = max(fall.belief, segment.belief, _LEAST_FALL)
                self._fall = Segment(fall.start, segment.end, {FALLING: mass})
            else:
                opinions += self._tell_fall(now)
        for segment in merged(each for each in update.settled + update.provisional if each.end > self._told_to):
            if segment.label != FALLING:
                self._told_to = segment.end
                opinions += self._follow(segment, now)
        return opinions

    def _follow(self, segment: Segment, now: int) -> list[Opinion]:
        held, label = self._label, segment.label
        if label and segment.belief > HOLDS_ABOVE:
            start = held.start if held and held.label == label else segment.start
            self._label = Segment(start, segment.end, {label: segment.belief})
            return self._say(self._label, now)
        if label and held and segment.end - held.end <= _DOUBT:
            return []
        self._label = None
        return self._voice.say(now, {}, self._instant(held.end if held else segment.start))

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
        return self._voice.say(now, segment.masses, self._instant(segment.start))

    def _instant(self, seconds: float) -> int:
        return round(seconds * SECOND) + self._offset


def batches(samples: Samples, seconds: float = BATCH) -> Iterator[Samples]:
    """Cut sorted samples as a device would that reports every so many `seconds`."""
    numbers = np.floor((samples.times - samples.times[0]) / seconds + 1e-6)
    cuts = (np.flatnonzero(np.diff(numbers)) + 1).tolist()
    return (samples[start:end] for start, end in zip([0, *cuts], [*cuts, len(samples)], strict=True))


def narrate(narrator: Narrator, samples: Samples) -> list[Opinion]:
    """Return the opinions of a whole recording, timed in seconds since 1970, as if it had come live."""
    opinions = []
    for batch in batches(samples):
        opinions += narrator.push(batch, round(batch.times[-1] * SECOND))
    return opinions + narrator.advance(narrator.deadline)
