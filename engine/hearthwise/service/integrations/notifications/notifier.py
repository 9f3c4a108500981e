"""Delivering a home's notifications: at least once each, and with no contact waiting for another."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from hmac import compare_digest
from threading import Event as Flag
from threading import Lock, Thread
from time import monotonic

from hearthwise.domain.errors import HearthwiseError
from hearthwise.domain.events import AlertEvent, Event
from hearthwise.domain.home import Contact, Home
from hearthwise.domain.time import MINUTE, local, minute_of_day
from hearthwise.service.integrations.notifications import messages, sender
from hearthwise.service.integrations.notifications.escalation import GIVEN_UP_AFTER, Case
from hearthwise.service.integrations.notifications.messages import Notice
from hearthwise.service.integrations.notifications.outbox import FILE_NAME, Outbox, link_key
from hearthwise.service.mqtt.broker import wall_clock
from hearthwise.service.runtime.logs import about_home
from hearthwise.service.runtime.served_home import ServedHome

FIRST_RETRY_S, LONGEST_RETRY_S = 1.0, 30.0
LOOK_EVERY_S = 1.0
_IDLE_S = 20.0
_CHECK_URLS_EVERY_S = 60.0
_STARTS_WITHIN = 5 * MINUTE
_MORNING_LASTS = 4 * 60
"""In minutes. A morning message that could not be sent by then is left out."""

_log = logging.getLogger("hearthwise.live.notifications")


@dataclass(slots=True)
class _Line:
    """How sending to one contact is going."""

    sending: Thread | None = None
    failures: int = 0
    retry: float = 0.0
    problem: str | None = None
    """What went wrong with the latest message."""
    unusable: str | None = None
    """What is wrong with their URLs."""
    refused: list[str] = field(default_factory=list)
    """The alerts whose messages failed, latest last, so that one cannot hold up the rest."""


class Notifier:
    """Use it in a `with` block. It has a thread once the home has had contacts. Any thread may use it.

    `links` is what a link's key is appended to. `morning` writes the morning message.
    """

    def __init__(self, served: ServedHome, links: str | None, morning: Callable[[], Notice]) -> None:
        self.problems: list[str] = []
        """Why a contact might not hear of an alert now. They hold no secret."""
        self._served, self._links, self._morning = served, links, morning
        self._home = served.knowledge[0]
        self._outbox: Outbox | None = None
        self._lines: dict[str, _Line] = {}
        self._lock, self._woken = Lock(), Flag()
        self._thread = Thread(target=self._run, name="notifier", daemon=True)
        self._has_news, self._check_due = True, 0.0
        self._stopping = self._closed = False

    def __enter__(self) -> Notifier:
        self.follow(self._home)
        self._served.listeners.append(self._notice)
        self._served.edit_listeners.append(self.follow)
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping = True
        self._woken.set()
        give_up = monotonic() + 3
        if self._thread.ident:
            self._thread.join(3)
        for line in [*self._lines.values()]:
            if sending := line.sending:
                sending.join(max(give_up - monotonic(), 0))
        with self._lock, suppress(HearthwiseError):
            self._closed = True
            if self._outbox:
                self._outbox.save()

    def follow(self, home: Home) -> None:
        """Take the home's contacts, as they are now."""
        with self._lock:
            self._home, self._check_due = home, 0.0
            if self._closed:
                return
            if not home.notifications.contacts:
                self._outbox, self.problems = None, []
                with suppress(OSError):  # Whoever is added later does not want the past.
                    self._served.history.path.with_name(FILE_NAME).unlink()
                return
            self._record()
            if not self._thread.ident:
                if not self._links:
                    _log.warning("messages to contacts will have no link to answer by; give --web-url")
                self._thread.start()
        self._woken.set()

    def linked(self, key: str, *, answering: bool = False) -> AlertEvent | None:
        """Return the open alert that a link's key is for. If `answering`, note whose link it is."""
        with self._lock:
            for case in self._outbox.cases.values() if self._outbox else ():
                for name in () if case.is_over else case.calls:
                    if compare_digest(link_key(case, name).encode(), key.encode(errors="replace")):
                        if answering and case.stage == "alert":
                            case.answered_by = name
                        return case.event
        return None

    def _opened(self) -> Outbox:
        if self._outbox is None:
            self._outbox, self._has_news = Outbox(self._served.history, wall_clock()), True
        return self._outbox

    def _notice(self, events: Sequence[Event]) -> None:
        if any(isinstance(each, AlertEvent) for each in events):
            with self._lock:
                self._record()
            self._woken.set()

    def _record(self) -> None:
        """Copy new alerts to the outbox now. If that fails, the thread tries again, and says why not."""
        self._has_news = True
        if self._home.notifications.contacts and not self._closed:
            with suppress(HearthwiseError):
                self._advance(self._opened())
                self._opened().save()

    def _run(self) -> None:
        while True:
            self._woken.clear()
            is_last = self._stopping
            with about_home(self._home.name):
                self._check_urls()
                with self._lock:
                    busy = self._turn()
            if is_last:
                return
            self._woken.wait(LOOK_EVERY_S if busy else _IDLE_S)

    def _check_urls(self) -> None:
        """It also has Apprise load its plug-ins, so that an alert does not wait for that."""
        if monotonic() >= self._check_due:
            self._check_due = monotonic() + _CHECK_URLS_EVERY_S
            for contact in self._home.notifications.contacts:
                self._lines.setdefault(contact.name, _Line()).unusable = sender.check(contact.url)

    def _turn(self) -> bool:
        """Send what is due, and tell the log what has changed. Return whether anything is under way."""
        if self._closed or not self._home.notifications.contacts:
            return False
        problems = []
        for step in (self._advance, Outbox.save, self._dispatch):  # Rather twice than never.
            try:
                step(self._opened())
            except Exception as error:
                problems.append(str(error) if isinstance(error, HearthwiseError) else repr(error))
        for contact in self._home.notifications.contacts:
            if (line := self._lines.get(contact.name)) and (problem := line.unusable or line.problem):
                problems.append(f"{contact.name} cannot be reached: {problem}")
        problems = [*dict.fromkeys(problems)]
        for problem in problems:
            if problem not in self.problems:
                _log.error("%s", problem)
        if self.problems and not problems:
            _log.info("contacts can be reached again")
        self.problems = problems
        return bool(problems or self._opened().cases or not self._served.online)

    def _advance(self, outbox: Outbox) -> None:
        settings, now = self._home.notifications, wall_clock()
        minute = minute_of_day(now, self._home.timezone)
        failing = [name for name, line in self._lines.items() if line.failures]
        if self._has_news:
            self._has_news = False
            try:
                for case in outbox.news(now):
                    case.call(settings, now, minute, failing)
            except HearthwiseError:
                self._has_news = True
                raise
            for line in self._lines.values():
                line.retry = 0.0
        for name, case in [*outbox.cases.items()]:
            case.call(settings, now, minute, failing)
            untold = case.untold(settings)
            if case.is_over and (not untold or now > case.changed + GIVEN_UP_AFTER):
                del outbox.cases[name]
                if untold:
                    _log.error("gave up telling %s of %s", ", ".join(untold), case.event.rule)

    def _dispatch(self, outbox: Outbox) -> None:
        home, now = self._home, wall_clock()
        minute, today = minute_of_day(now, home.timezone), local(now, home.timezone).date()
        for contact in home.notifications.contacts:
            line = self._lines.setdefault(contact.name, _Line())
            if line.sending or monotonic() < line.retry:
                continue
            owed = [c for c in outbox.cases.values() if c.is_owed(contact, home.notifications, now, minute)]
            if owed:
                case = min(owed, key=partial(_precedence, line))
                rule = self._served.knowledge[1].activities.get(case.event.rule)
                link = self._links and self._links + link_key(case, contact.name)
                notice = messages.about(
                    case, contact.name, rule.label if rule else case.event.rule, link, today
                )
                line.refused = [
                    *(each for each in line.refused[-99:] if each != case.event.id),
                    case.event.id,
                ]
                note = partial(case.calls[contact.name].deliver, case.stage)
                self._start(contact, line, partial(Notice, *notice), note)
            elif (
                contact.morning is not None
                and 0 <= minute - contact.morning < _MORNING_LASTS
                and outbox.mornings.get(contact.name) != str(today)
                and (self._served.online or now > self._served.opened + _STARTS_WITHIN)
            ):
                self._start(contact, line, self._morning, partial(_greeted, outbox, contact.name, str(today)))
            elif line.failures:
                self._lines[contact.name] = _Line(unusable=line.unusable)

    def _start(
        self, contact: Contact, line: _Line, write: Callable[[], Notice], note: Callable[[int], None]
    ) -> None:
        def send() -> None:
            try:
                taken, problem = sender.send(contact.url, notice := write())
            except Exception as error:
                taken, problem = False, f"the message could not be written: {error}"
            with about_home(self._home.name), self._lock:
                line.sending, line.problem = None, None if taken else problem
                line.failures = 0 if taken else line.failures + 1
                if taken:
                    note(wall_clock())
                    line.refused.clear()
                    _log.info("told %s: %s", contact.name, notice.title)
                    if problem:
                        _log.warning("%s was reached, but not in every way: %s", contact.name, problem)
                else:
                    line.retry = monotonic() + min(
                        FIRST_RETRY_S * 2 ** min(line.failures - 1, 10), LONGEST_RETRY_S
                    )
            self._woken.set()

        line.sending = Thread(target=send, name="notification", daemon=True)
        line.sending.start()


def _precedence(line: _Line, case: Case) -> tuple[bool, int]:
    name = case.event.id
    return not (case.is_urgent and case.stage == "alert"), line.refused.index(
        name
    ) if name in line.refused else -1


def _greeted(outbox: Outbox, contact: str, date: str, _now: int) -> None:
    outbox.mornings[contact] = date
