"""Sending to one contact: a message at a time, on a thread of its own, with pauses after failures."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextvars import copy_context
from threading import Lock, Thread
from time import monotonic

from hearthwise.domain.home import Contact
from hearthwise.service.integrations.notifications import sender
from hearthwise.service.integrations.notifications.messages import Notice

FIRST_RETRY_S, LONGEST_RETRY_S = 1.0, 30.0

_log = logging.getLogger("hearthwise.live.notifications")


class Channel:
    """Hold `lock` to use it. It calls `wake` when a message has been taken, or has not."""

    def __init__(self, lock: Lock, wake: Callable[[], None]) -> None:
        self.sending: Thread | None = None
        self.failure: str | None = None
        """Why the latest message was not taken."""
        self.retry = 0.0
        self._lock, self._wake = lock, wake
        self._pause = 0.0

    @property
    def is_free(self) -> bool:
        """Whether a message may be sent now."""
        return self.sending is None and monotonic() >= self.retry

    def forget_failure(self) -> None:
        """Start afresh."""
        self.failure, self._pause = None, 0.0

    def send(self, contact: Contact, write: Callable[[], Notice], on_taken: Callable[[], None]) -> None:
        """Begin to write and send a message. `on_taken` is called with the lock held."""
        arguments = (self._send, contact, write, on_taken)
        self.sending = Thread(target=copy_context().run, args=arguments, name="notification", daemon=True)
        self.sending.start()

    def _send(self, contact: Contact, write: Callable[[], Notice], on_taken: Callable[[], None]) -> None:
        try:
            taken, problem = sender.send(contact.url, notice := write())
        except Exception as error:
            taken, problem = False, f"the message could not be written: {error}"
        with self._lock:
            self.sending = None
            if taken:
                on_taken()
                self.forget_failure()
                _log.info("told %s: %s", contact.name, notice.title)
                if problem:
                    _log.warning("%s was reached, but not in every way: %s", contact.name, problem)
            else:
                self.failure, self._pause = problem, min(2 * self._pause or FIRST_RETRY_S, LONGEST_RETRY_S)
                self.retry = monotonic() + self._pause
        self._wake()
