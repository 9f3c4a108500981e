"""A time limit on a request as a whole.

A socket's own time-out begins again with each byte, so a server that trickles can hold a thread for ever.
Apprise's limit only stops waiting for that thread. This one ends the connection, whichever library made it.
"""

from __future__ import annotations

import socket
import sys
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from threading import Lock, Timer
from typing import Any, Self

_current: ContextVar[Deadline | None] = ContextVar("deadline", default=None)


class Deadline:
    """After `seconds` in its `with` block, this thread's latest connection ends, and no other can be made.

    Look at `passed` afterwards: an answer that was cut off may look whole. A name lookup is not interrupted.
    """

    def __init__(self, seconds: float) -> None:
        self.passed = False
        self.connected = False
        """Whether the latest connection stood when the time was up or the block was left."""
        self._lock = Lock()
        self._connection: socket.socket | None = None
        self._timer = Timer(seconds, self._end, [True])
        self._timer.name, self._timer.daemon = "deadline", True

    def __enter__(self) -> Self:
        _listen()
        self._timer.start()
        self._token = _current.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _current.reset(self._token)
        self._timer.cancel()
        self._timer.join()
        self._end(False)

    def follow(self, connection: socket.socket) -> None:
        """Take a socket that is about to connect."""
        with self._lock:
            if self.passed:
                raise TimeoutError("timed out")
            if self._connection:
                self._connection.close()
            self._connection = connection.dup()  # TLS takes the descriptor away from the original.

    def _end(self, passed: bool) -> None:
        with self._lock:
            self.passed |= passed
            connection, self._connection = self._connection, None
        if connection:
            with connection:
                with suppress(OSError):
                    self.connected = bool(connection.getpeername())
                if passed:
                    with suppress(OSError):
                        connection.shutdown(socket.SHUT_RDWR)


@cache
def _listen() -> None:
    """Python tells audit hooks of each connection. A hook cannot be removed, so there is one for all."""

    def hear(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "socket.connect" and (deadline := _current.get()):
            deadline.follow(arguments[0])

    sys.addaudithook(hear)
