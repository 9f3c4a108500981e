"""Telling what has been taken before, also by an earlier run."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from hashlib import blake2b

from hearthwise.domain.readings import Reading
from hearthwise.service.journal.writer import MARKS_KEPT
from hearthwise.service.mqtt.inbox import Message
from hearthwise.service.runtime.clocks import UNSET_BEFORE

_SIZE = 8


class Deduplicator:
    """Remembers a digest, or mark, of each of the latest messages and readings."""

    def __init__(self, marks: Iterable[int], latest: dict[str, Sequence[object]]) -> None:
        self.latest = latest
        """The time and value that each sensor gave last. Store it with the marks."""
        self._marks = bytearray().join(mark.to_bytes(_SIZE, signed=True) for mark in marks)
        """End to end, which takes a twentieth of the memory of a set."""
        self._new: list[int] = []

    def is_redelivered(self, message: Message) -> bool:
        """Say whether the broker is sending again what was stored, since it missed our acknowledgement."""
        if not message.packet:
            return False
        mark = _mark(repr((message.packet, message.topic)).encode() + message.payload)
        seen = message.repeated and mark in self._marks
        self._keep(mark)
        return seen

    def is_repeated(self, reading: Reading) -> bool:
        """Say whether a sensor has sent this value with this time before.

        A device whose clock counts seconds may say on, off and on within one, and those all count.
        """
        time, sensor, value, retained = reading
        if retained or time < UNSET_BEFORE:  # A clock that is not set starts again at each boot.
            return False
        mark = _mark(repr((time, sensor, value)).encode())
        seen, latest = mark in self._marks, self.latest.get(sensor)
        self._keep(mark)
        if seen and latest and (time != latest[0] or value == latest[1]):
            return True
        self.latest[sensor] = (time, value)
        return False

    def new_marks(self) -> list[int]:
        """Return the marks made since the last call, for storing."""
        new, self._new = self._new, []
        return new

    def _keep(self, mark: bytes) -> None:
        self._marks += mark
        del self._marks[: -_SIZE * MARKS_KEPT]
        self._new.append(int.from_bytes(mark, signed=True))


def _mark(content: bytes) -> bytes:
    return blake2b(content, digest_size=_SIZE).digest()
