"""Messages on their way from the network's thread to the one that does the work."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import NamedTuple

MOST_BYTES = 16 * 2**20
_STRETCH = 8
_OVERHEAD = 400
"""Roughly the memory that a message takes besides its payload."""


class Message(NamedTuple):
    """One message from the broker."""

    topic: str
    payload: bytes
    retained: bool
    """The broker had it in store when we subscribed, so its age is unknown."""
    received: int
    """The instant of its arrival, by the wall clock."""
    packet: int = 0
    """The broker's number for it, or 0 if it needs no acknowledgement."""
    repeated: bool = False
    """The broker may have sent it before, under the same number."""
    connection: int = 0
    """The value of `Broker.connections` when it came."""


class Inbox:
    """A queue of bounded size. When it is full, the socket is not read, so the broker holds the rest."""

    def __init__(self) -> None:
        self._queue: SimpleQueue[Message | None] = SimpleQueue()
        self._room = threading.Condition()
        self._size = 0
        self._open = True
        self._stretch = 1

    def __bool__(self) -> bool:
        return self._size > 0

    def put(self, message: Message) -> None:
        """Add a message, once there is room."""
        with self._room:
            while self._size >= MOST_BYTES * self._stretch:
                if not self._open:
                    return
                self._room.wait()
            self._size += _size(message)
            self._queue.put(message)

    @contextmanager
    def stretched(self) -> Iterator[None]:
        """Make more room for a while."""
        with self._room:
            self._stretch = _STRETCH
            self._room.notify()
        try:
            yield
        finally:
            self._stretch = 1

    def take(self, timeout: float | None, most: int | None = None) -> list[Message]:
        """Wait up to `timeout` seconds for a message or for `wake`, and return up to `most` messages."""
        try:
            first = self._queue.get(timeout=timeout)
        except Empty:
            return []
        more = self._queue.qsize() if most is None else min(self._queue.qsize(), most - 1)
        messages = [each for each in (first, *(self._queue.get() for _ in range(more))) if each]
        with self._room:
            self._size -= sum(map(_size, messages))
            self._room.notify()
        return messages

    def wake(self) -> None:
        """Make `take` return now. This is safe in a signal handler and from any thread."""
        self._queue.put(None)

    def close(self) -> None:
        """Stop holding up the network's thread. What there is no room for is dropped."""
        with self._room:
            self._open = False
            self._room.notify()


def _size(message: Message) -> int:
    return len(message.topic) + len(message.payload) + _OVERHEAD
