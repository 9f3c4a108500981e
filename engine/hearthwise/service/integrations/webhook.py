"""Posting alerts to a URL: from the journal, in order, and at least once each."""

from __future__ import annotations

import logging
import re
from base64 import b64encode
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from threading import Event as Flag
from threading import Thread
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit

from hearthwise.domain.errors import HearthwiseError, InputError
from hearthwise.domain.events import AlertEvent, Event
from hearthwise.inputs.journal.history import History
from hearthwise.service.journal.side_file import SideFile

FILE_NAME = "webhook.json"
FIRST_RETRY_S, LONGEST_RETRY_S = 1.0, 60.0
_TIMEOUT_S = 15.0
_HOPELESS = (400, 413, 422)
"""These refuse the one message. To try it for ever would hold up every alert behind it."""

_log = logging.getLogger("hearthwise.live.webhook")


@dataclass(frozen=True, slots=True)
class Target:
    """Where to post. Its text leaves out the password, path and query, any of which may be secret.

    >>> print(Target.parse("https://me:secret@example.org/hook/secret"))
    https://example.org
    """

    url: SplitResult = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> Target:
        """Read an `http` or `https` URL, or raise `InputError`."""
        try:
            parts = urlsplit(url)
            (parts.hostname or "").encode("idna")
            if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
                if re.fullmatch(r"[!-~]+", url):
                    return cls(parts)
                raise InputError("the webhook's URL must be ASCII with no spaces; percent-encode the rest")
        except ValueError:
            pass
        raise InputError("the webhook must be a URL like https://HOST[:PORT]/PATH")

    def __str__(self) -> str:
        return f"{self.url.scheme}://{self.url.netloc.rpartition('@')[2]}"

    def post(self, event: AlertEvent) -> int:
        """Send an event, and return the status. A redirect is not followed."""
        url, headers = self.url, {"Content-Type": "application/json", "User-Agent": "hearthwise"}
        headers["Idempotency-Key"] = _key(event)
        if url.username is not None:
            login = unquote(f"{url.username}:{url.password or ''}")
            headers["Authorization"] = f"Basic {b64encode(login.encode()).decode()}"
        kind = HTTPSConnection if url.scheme == "https" else HTTPConnection
        with closing(
            kind(url.hostname or "", url.port or kind.default_port, timeout=_TIMEOUT_S)
        ) as connection:
            path = (url.path or "/") + (f"?{url.query}" if url.query else "")
            connection.request("POST", path, event.to_json().encode(), headers)
            return connection.getresponse().status


class Webhook:
    """Delivers on a thread of its own, inside a `with` block. Make `notice` a listener of the service.

    How far it has come is kept beside the journal. Where that is missing, or is not about this journal,
    it begins with what is open.
    """

    def __init__(self, target: Target, history: History) -> None:
        self._target = target
        self._history = history
        self._progress = SideFile(history.path.with_name(FILE_NAME), version=1)
        self._news, self._stopping = Flag(), Flag()
        self._thread = Thread(target=self._run, name="webhook", daemon=True)
        self._sent = self._place()
        latest = self._from(self._sent)
        self._progress.write(sent=self._sent, last=latest[1] if latest and latest[0] == self._sent else None)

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
        if stored := self._progress.recover(_progress_in, otherwise):
            sent, last = stored
            found = self._from(sent)
            # A restored journal gives the same numbers to other events. An old event may have been erased.
            if not sent or (found and (found[0] > sent or last in (None, found[1]))):
                return sent
            if found or self._from(0):
                _log.warning("%s does not agree with the journal; %s", self._progress.path, otherwise)
        return self._history.before_open_alerts()

    def _from(self, number: int) -> tuple[int, str] | None:
        """Return the number and the key of the first event that has this number or a higher one."""
        return min(((n, _key(event)) for n, event in self._history.alert_events(number - 1)), default=None)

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
            if last_turn:
                return
            pause = FIRST_RETRY_S if self._sent != before or not told else min(2 * pause, LONGEST_RETRY_S)
            told = problem
            self._news.wait(pause if problem else None)

    def _deliver(self) -> str | None:
        """Post all that waits, or return why not."""
        for number, event in list(self._history.alert_events(self._sent)):
            status = self._target.post(event)
            if status in _HOPELESS:
                _log.error(
                    "the webhook at %s refused alert %s with status %d", self._target, event.id, status
                )
            elif not 200 <= status < 300:
                return f"status {status}"
            self._sent = number
            self._progress.write(sent=number, last=_key(event))
        return None


def _key(event: AlertEvent) -> str:
    return f"{event.id}-{event.type}"


def _progress_in(fields: dict[str, Any]) -> tuple[int, str | None]:
    if not 0 <= (sent := int(fields["sent"])) < 2**63:
        raise ValueError(sent)
    return sent, fields.get("last")
