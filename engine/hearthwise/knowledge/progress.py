"""Telling of work that takes long, in the log."""

from __future__ import annotations

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from threading import Event, Thread

AT_A_TERMINAL = 4
ELSEWHERE = 20
"""The seconds from one message to the next."""
_log = logging.getLogger("hearthwise.knowledge.progress")


@contextmanager
def progress(what: str, *, at_once: bool = False) -> Iterator[None]:
    """Say what is going on for as long as it lasts. Work that is soon done goes unmentioned."""
    done = Event()
    every = AT_A_TERMINAL if sys.stderr and sys.stderr.isatty() else ELSEWHERE

    def tell() -> None:
        for seconds in count(every, every):
            if done.wait(every):
                return
            _log.warning("%s (%d s so far)", what, seconds)

    if at_once:
        _log.warning("%s", what)
    thread = Thread(target=tell, name="hearthwise-progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
