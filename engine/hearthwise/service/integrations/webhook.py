"""Posting alerts to a URL: from the journal, in order, and at least once each."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from http.client import HTTPException
from threading import Event as Flag
from threading import Thread

from hearthwise.domain.errors import HearthwiseError
from hearthwise.domain.events import AlertEvent, Event
from hearthwise.inputs.journal.history import History
from hearthwise.service.integrations.target import Target
from hearthwise.service.journal.bookmark import Bookmark, key_of
from hearthwise.service.journal.side_file import SideFile
from hearthwise.service.queries.health import Problem

FILE_NAME = "webhook.json"
FIRST_RETRY_S, LONGEST_RETRY_S = 1.0, 60.0
_HOPELESS = (400, 413, 422)
"""These refuse the one message. To try it for ever would hold up every alert behind it."""

_log = logging.getLogger("hearthwise.live.webhook")


class Webhook:
    """Delivers on a thread of its own, inside a `with` block. Make `notice` a listener of the service.

    How far it has come is kept beside the journal. Where that is missing, or is not about this journal,
    it begins with what is open.
    """

    def __init__(self, target: Target, history: History) -> None:
        self.problems: list[Problem] = []
        """Why alerts wait."""
        self._target = target
        self._history = history
        self._progress = SideFile(history.path.with_name(FILE_NAME), version=1)
        self._news, self._stopping = Flag(), Flag()
        self._thread = Thread(target=self._run, name="webhook", daemon=True)
        self._sent = self._place()
        self._progress.write(**Bookmark.at(self._sent, history)._asdict())

    def __enter__(self) -> Webhook:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._news.set()
        self._thread.join(3)

    def notice(self, events: Sequence[Event]) -> None:
        """Hear that events have been stored."""
        if any(isinstance(each, AlertEvent) for each in events):
            self._news.set()

    def waiting(self) -> int:
        """Return how many events have yet to be delivered."""
        return sum(1 for _ in self._history.alert_events(self._sent))

    def _place(self) -> int:
        """Return the number of the last event that needs no delivering."""
        otherwise = "delivery begins again with the alerts that are open"
        if stored := self._progress.recover(Bookmark.read, otherwise):
            if stored.fits(self._history):
                return stored.sent
            if self._history.last_alert_event():
                _log.warning("%s does not agree with the journal; %s", self._progress.path, otherwise)
        return self._history.before_open_alerts()

    def _run(self) -> None:
        pause, told = FIRST_RETRY_S, None
        while True:
            self._news.clear()
            last_turn, before = self._stopping.is_set(), self._sent
            try:
                problem = self._deliver()
            except (OSError, HTTPException, HearthwiseError) as error:
                problem = str(error) or type(error).__name__
            if problem and problem != told:
                _log.warning("the webhook at %s failed: %s; alerts wait for it", self._target, problem)
            elif told and not problem:
                _log.info("the webhook at %s works again", self._target)
            self.problems = [Problem("undelivered", f"the webhook fails: {problem}")] if problem else []
            if last_turn:
                return
            pause = FIRST_RETRY_S if self._sent != before or not told else min(2 * pause, LONGEST_RETRY_S)
            told = problem
            self._news.wait(pause if problem else None)

    def _deliver(self) -> str | None:
        """Post all that waits, or return why not."""
        for number, event in list(self._history.alert_events(self._sent)):
            headers = {"Content-Type": "application/json", "Idempotency-Key": key_of(event)}
            status = self._target.request("POST", event.to_json().encode(), headers)
            if status in _HOPELESS:
                _log.error(
                    "the webhook at %s refused alert %s with status %d", self._target, event.id, status
                )
            elif not 200 <= status < 300:
                return f"status {status}"
            self._sent = number
            self._progress.write(sent=number, last=key_of(event))
        return None
