"""What a method of recognition provides. Timing, gaps, files and masses are dealt with elsewhere."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol, Self

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.archive import Arrays as Arrays
from hearthwise.recognisers.archive import stored as stored
from hearthwise.recognisers.archive import stored_names
from hearthwise.recognisers.wearable.signals.samples import Recording, check_sensors


class Stream(Protocol):
    """One device's passage through a classifier.

    Each half second (hop) that goes in comes out exactly once, in order, as a row with a probability
    for each label. What a row lacks to sum to one is ignorance. Rows must not depend on the batching.
    """

    def push(self, hops: Floats) -> Floats:
        """Take hops, shaped (hop, sample, column), and return the rows that are now settled."""

    def provisional(self) -> Floats:
        """Return the present best guess for the hops after those, as far as there is one."""

    def pause(self) -> Floats:
        """Settle every remaining hop. If more hops come, they come after a gap."""


class Classifier(Protocol):
    """What a method has learned. It does not change, so any number of streams can share it."""

    @property
    def labels(self) -> tuple[str, ...]:
        """What it tells apart."""

    @property
    def rate(self) -> int:
        """The samples per second that it wants; an even number."""

    @property
    def sensors(self) -> tuple[str, ...]:
        """The sensors that it reads. Hops have three columns for each, with NaN where one is absent."""

    def stream(self, up: Floats | None) -> Stream:
        """Start a stream. `up` is the unit vector that the device reads while its wearer stands, if known."""

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""

    @classmethod
    def train(cls, recordings: Sequence[Recording]) -> Self:
        """Learn from recordings, or raise `InputError` if they do not suit the method.

        A method's options are further keyword arguments, with defaults.
        """

    @classmethod
    def restore(cls, labels: tuple[str, ...], arrays: Arrays) -> Self:
        """Rebuild a stored classifier, or raise `ValueError` if the arrays do not make one."""


def labels_of(recordings: Sequence[Recording]) -> tuple[str, ...]:
    """Return the labels that occur in the recordings, in alphabetical order."""
    return tuple(sorted({each.label for recording in recordings for each in recording.stretches}))


def stored_sensors(arrays: Arrays) -> tuple[str, ...]:
    """Return the sensors that were stored as `{"sensors": np.array(sensors)}`."""
    return check_sensors(stored_names(arrays, "sensors"))
