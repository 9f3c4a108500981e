"""Fusion with location: what someone does depends on where they are. It applies to any method's answers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from hearthwise.core.hmm import Floats, normalised
from hearthwise.recognisers.archive import Arrays, stored_names, stored_odds
from hearthwise.recognisers.wearable.body.windows import counted, places_in
from hearthwise.recognisers.wearable.labels import FALLING
from hearthwise.recognisers.wearable.method import Stream
from hearthwise.recognisers.wearable.signals.samples import HOP, Recording

_PRIOR = 20.0  # hops in each room that are taken to be like the whole home, so that nothing is ruled out


@runtime_checkable
class Located(Protocol):
    """A stream that can use the wearer's location."""

    def locate(self, rooms: Mapping[str, float]) -> None:
        """Take the mass of each room, for the hops to come. No masses mean that nothing is known."""


@dataclass(frozen=True, eq=False)
class Places:
    """`odds` has the probability of each label in each room and, in its last row, in the whole home."""

    rooms: tuple[str, ...]
    odds: Floats

    @classmethod
    def train(cls, recordings: Sequence[Recording], labels: Sequence[str]) -> Places:
        """Count the labels in each room."""
        rooms = tuple(sorted({each.label for recording in recordings for each in recording.rooms}))
        counts = np.zeros((len(rooms), len(labels)))
        for recording in recordings:
            times = np.concatenate([[], *(np.arange(s + HOP / 2, e, HOP) for s, e, _ in recording.stretches)])
            where, what = (
                places_in(recording.rooms_at(times), rooms),
                places_in(recording.labels_at(times), labels),
            )
            counts += counted(counts.shape, where, what)
        overall = normalised(counts.sum(axis=0) + 1)
        return cls(rooms, np.vstack([normalised(counts + _PRIOR * overall), overall]))

    def factors(self, rooms: Mapping[str, float]) -> Floats:
        """Return how much likelier each label is for the wearer being there. Ignorance changes nothing."""
        masses = np.array([rooms.get(room, 0.0) for room in self.rooms])
        found: Floats = np.append(masses, max(1 - masses.sum(), 0)) @ self.odds / self.odds[-1]
        return found

    def arrays(self) -> Arrays:
        """Return the numbers that `restore` needs."""
        return {"places.rooms": np.array(self.rooms), "places.odds": self.odds}

    @classmethod
    def restore(cls, arrays: Arrays, labels: int) -> Places | None:
        """Rebuild the places of a model file, if it has any."""
        if "places.rooms" not in arrays:
            return None
        rooms = stored_names(arrays, "places.rooms")
        return cls(rooms, stored_odds(arrays, "places.odds", len(rooms) + 1, labels))


class PlacedStream:
    """A `Stream` whose rows are another's, each weighed by where the wearer was at its own hop.

    A method's probabilities already hold how common each label is in the home, and this puts how common
    it is in the room in its place. A fall is never explained away by being unusual where it happens.
    """

    def __init__(self, stream: Stream, places: Places, labels: Sequence[str]) -> None:
        self._stream = stream
        self._places = places
        self._weighed = np.array(labels) != FALLING
        self._factors = places.factors({})
        self._waiting = np.empty((0, len(labels)))

    def locate(self, rooms: Mapping[str, float]) -> None:
        """Take the mass of each room, for the hops to come."""
        self._factors = self._places.factors(rooms)

    def push(self, hops: Floats) -> Floats:
        """Take hops, and return the rows that are now settled."""
        self._waiting = np.vstack([self._waiting, np.tile(self._factors, (len(hops), 1))])
        return self._settle(self._stream.push(hops))

    def provisional(self) -> Floats:
        """Return the best guess for the hops after those."""
        return self._weigh(self._stream.provisional())

    def pause(self) -> Floats:
        """Settle every remaining hop."""
        return self._settle(self._stream.pause())

    def _settle(self, rows: Floats) -> Floats:
        weighed, self._waiting = self._weigh(rows), self._waiting[len(rows) :]
        return weighed

    def _weigh(self, rows: Floats) -> Floats:
        rows, own = rows.copy(), rows[:, self._weighed]
        factors = self._waiting[: len(rows), self._weighed]
        rows[:, self._weighed] = normalised(own * factors) * own.sum(axis=1, keepdims=True)
        return rows
