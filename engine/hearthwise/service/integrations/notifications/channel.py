"""Sending to one contact: a message at a time, on a thread of its own, with pauses after failures."""

from __future__ import annotations

import logging
from collections.abc import Callable, Hashable, Sequence
from contextvars import copy_context
from math import inf
from threading import Lock, Thread
from time import monotonic
from typing import NamedTuple

from hearthwise.domain.home import Contact
from hearthwise.service.integrations.notifications import sender
from hearthwise.service.integrations.notifications.messages import Notice

FIRST_RETRY_S, LONGEST_RETRY_S = 1.0, 30.0
FIRST_RESEND_S = 60.0
"""A message that may have arrived is sent again after this long, and then after three times the last wait."""

_log = logging.getLogger("hearthwise.live.notifications")


class Owed(NamedTuple):
    """A message that a contact has yet to get."""

    key: Hashable
    """The same at each try."""
    write: Callable[[], Notice]
    on_taken: Callable[[], None]
    """It is called with the lock held."""
    longest_wait: float = inf
    """In seconds, after a try that may have arrived."""
    on_tried: Callable[[], None] = lambda: None


class _Wait(NamedTuple):
    seconds: float
    until: float


class Channel:
    """Hold `lock` to use it. It calls `wake` when a message has been taken, or has not."""

    def __init__(self, lock: Lock, wake: Callable[[], None]) -> None:
        self.sending: Thread | None = None
        self.failure: str | None = None
        """Why the latest message was not taken."""
        self.retry = 0.0
        self._lock, self._wake = lock, wake
        self._pause = 0.0
        self._unsure: dict[Hashable, _Wait] = {}
        """The messages that may have arrived. They hold up no other."""

    @property
    def is_free(self) -> bool:
        """Whether a message may be sent now."""
        return self.sending is None and monotonic() >= self.retry

    def offer(self, contact: Contact, owed: Sequence[Owed]) -> None:
        """While it is free, take all that is owed, and begin to send the first that need not wait."""
        self._unsure = {each.key: self._unsure[each.key] for each in owed if each.key in self._unsure}
        if not owed:
            self.failure, self._pause = None, 0.0
        for each in owed:
            if each.key not in self._unsure or monotonic() >= self._unsure[each.key].until:
                each.on_tried()
                arguments = (self._send, contact, each)
                self.sending = Thread(
                    target=copy_context().run, args=arguments, name="notification", daemon=True
                )
                self.sending.start()
                return

    def _send(self, contact: Contact, owed: Owed) -> None:
        try:
            state, problem = sender.send(contact.url, notice := owed.write())
        except Exception as error:
            state, problem = "failed", f"the message could not be written: {error}"
        with self._lock:
            self.sending = None
            if state == "taken":
                owed.on_taken()
                self._unsure.pop(owed.key, None)
                self.failure, self._pause = None, 0.0
                _log.info("told %s: %s", contact.name, notice.title)
                if problem:
                    _log.warning("%s was reached, but not in every way: %s", contact.name, problem)
            elif state == "unsure":
                before = self._unsure.get(owed.key)
                wait = min(3 * before.seconds if before else FIRST_RESEND_S, owed.longest_wait)
                self._unsure[owed.key] = _Wait(wait, monotonic() + wait)
                self.failure = f"{problem}, though the message may have arrived"
            else:
                self.failure, self._pause = problem, min(2 * self._pause or FIRST_RETRY_S, LONGEST_RETRY_S)
                self.retry = monotonic() + self._pause
        self._wake()
