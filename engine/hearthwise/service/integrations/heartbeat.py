"""Calling an outside monitor while all is well, so that it notices when the calls stop."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import ExitStack
from http.client import HTTPException
from time import monotonic

from hearthwise.domain.errors import HearthwiseError
from hearthwise.domain.home import Home, Secret
from hearthwise.service.integrations.target import Target
from hearthwise.service.runtime.logs import about_home
from hearthwise.service.runtime.reloading import repeating
from hearthwise.service.runtime.served_home import ServedHome
from hearthwise.service.secrets import reveal

EVERY_S = 30.0
"""From the start of one call to the next. Uptime Kuma by default allows 60 s."""
LOOK_EVERY_S = 5.0

_log = logging.getLogger("hearthwise.live.heartbeat")


class Heartbeat(ExitStack):
    """Use it in a `with` block. It has a thread once the home has had a monitor."""

    def __init__(self, served: ServedHome, is_well: Callable[[], bool]) -> None:
        super().__init__()
        self._served, self._is_well = served, is_well
        self._is_running = False
        self._due = 0.0
        self._problem: str | None = None
        self._follow(served.knowledge[0])
        served.edit_listeners.append(self._follow)

    def _follow(self, home: Home) -> None:
        if home.notifications.heartbeat and not self._is_running:
            self._is_running = True
            self.enter_context(repeating(self._look, lambda: LOOK_EVERY_S))

    def _look(self) -> None:
        home, has_heard = self._served.knowledge[0], self._served.processor.last_heard is not None
        if not (home.notifications.heartbeat and monotonic() >= self._due and has_heard and self._is_well()):
            return
        began = monotonic()
        before, self._problem = self._problem, _call(home.notifications.heartbeat)
        self._due = 0.0 if self._problem and not before else began + EVERY_S
        with about_home(home.name):
            if self._problem and self._problem != before:
                _log.warning("the heartbeat was not taken: %s", self._problem)
            elif before and not self._problem:
                _log.info("the heartbeat is taken again")


def _call(url: Secret) -> str | None:
    """Return what went wrong, if anything did."""
    try:
        status = Target.parse(reveal(url), "the heartbeat").request("GET")
    except (OSError, HTTPException, HearthwiseError) as error:
        return str(error) or type(error).__name__
    return None if 200 <= status < 300 else f"status {status}"
