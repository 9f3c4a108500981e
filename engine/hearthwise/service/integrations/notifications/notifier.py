"""Delivering a home's notifications: at least once each, and with no contact waiting for another."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from hmac import compare_digest
from math import inf
from threading import Event as Flag
from threading import Lock, Thread
from time import monotonic

from hearthwise.domain.errors import HearthwiseError
from hearthwise.domain.events import AlertEvent, Event
from hearthwise.domain.home import Contact, Home
from hearthwise.domain.time import MINUTE, SECOND, local, minute_of_day
from hearthwise.service.integrations.notifications import messages, sender
from hearthwise.service.integrations.notifications.channel import Channel, Owed
from hearthwise.service.integrations.notifications.escalation import GIVEN_UP_AFTER, Case
from hearthwise.service.integrations.notifications.messages import Notice
from hearthwise.service.integrations.notifications.outbox import FILE_NAME, Outbox, link_key
from hearthwise.service.mqtt.broker import wall_clock
from hearthwise.service.queries.health import Problem
from hearthwise.service.runtime.logs import about_home
from hearthwise.service.runtime.served_home import ServedHome

LOOK_EVERY_S = 1.0
_IDLE_S = 20.0
_CHECK_URLS_EVERY_S = 60.0
_STARTS_WITHIN = 5 * MINUTE
_MORNING_LASTS = 4 * 60
"""In minutes. A morning message that could not be sent by then is left out."""

_log = logging.getLogger("hearthwise.live.notifications")


class Notifier:
    """Use it in a `with` block. It has a thread once the home has had contacts. Any thread may use it.

    `links` is what a link's key is appended to. `morning` and `weekly` write those messages.
    """

    def __init__(
        self,
        served: ServedHome,
        links: str | None,
        morning: Callable[[], Notice],
        weekly: Callable[[], Notice],
    ) -> None:
        self.problems: list[Problem] = []
        """Why a contact might not hear of an alert now. They hold no secret."""
        self._served, self._links, self._morning, self._weekly = served, links, morning, weekly
        self._home = served.knowledge[0]
        self._outbox: Outbox | None = None
        self._lock, self._woken = Lock(), Flag()
        self._channels: dict[str, Channel] = defaultdict(lambda: Channel(self._lock, self._woken.set))
        self._unusable: dict[str, str | None] = {}
        """What is wrong with each contact's URLs."""
        self._usable: set[str] = set()
        """The contacts who have a URL with nothing wrong."""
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
        for channel in [*self._channels.values()]:
            if sending := channel.sending:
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

    def linked(self, key: str) -> tuple[str, str] | None:
        """Return the incident that a link's key is for, and whose link it is."""
        with self._lock:
            contacts = {each.name for each in self._home.notifications.contacts}
            for case in self._outbox.cases.values() if self._outbox else ():
                for name in contacts & case.calls.keys():
                    if compare_digest(link_key(case, name).encode(), key.encode(errors="replace")):
                        return case.event.incident, name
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
            contacts = self._home.notifications.contacts
            self._unusable = {each.name: sender.check(each.url) for each in contacts}
            self._usable = {
                each.name for each in contacts if not self._unusable[each.name] or sender.is_usable(each.url)
            }

    def _turn(self) -> bool:
        """Send what is due, and tell the log what has changed. Return whether anything is under way."""
        if self._closed or not self._home.notifications.contacts:
            return False
        faults = []
        for step in (self._advance, Outbox.save, self._dispatch):  # Rather twice than never.
            try:
                step(self._opened())
            except Exception as error:
                faults.append(str(error) if isinstance(error, HearthwiseError) else repr(error))
        problems = [*(Problem("undelivered", each) for each in dict.fromkeys(faults)), *self._unreached()]
        for problem in problems:
            if problem.text not in (each.text for each in self.problems):
                _log.error("%s", problem.text)
        if self.problems and not problems:
            _log.info("contacts can be reached again")
        self.problems = problems
        return bool(problems or self._opened().cases or not self._served.online)

    def _unreached(self) -> Iterator[Problem]:
        """A contact who fails is critical only if no other would hear of an emergency."""
        contacts = self._home.notifications.contacts
        line = [each for each in contacts if "urgent" in each.severities] or contacts
        is_covered = any(each.name in self._usable and not self._channels[each.name].failure for each in line)
        for name in (each.name for each in contacts):
            if cause := self._unusable.get(name) or self._channels[name].failure:
                is_partly = name in self._usable and not self._channels[name].failure
                text = f"{name} cannot be reached{' in every way' * is_partly}: {cause}"
                yield Problem("undelivered", text, critical=not is_covered)

    def _advance(self, outbox: Outbox) -> None:
        settings, now = self._home.notifications, wall_clock()
        minute = minute_of_day(now, self._home.timezone)
        failing = [name for name, channel in self._channels.items() if channel.failure]
        if self._has_news:
            self._has_news = False
            try:
                for case in outbox.news(now):
                    case.call(settings, now, minute, failing)
            except HearthwiseError:
                self._has_news = True
                raise
            for channel in self._channels.values():
                channel.retry = 0.0
        cases = [*outbox.cases.values()]
        for case in cases:
            case.call(settings, now, minute, failing)
            if case.awaits(outbox.cases.values()):
                continue
            for contact in case.untold(settings) if case.is_over else ():
                if (speaker := case.speaker(contact, cases)) and speaker.calls[contact].told == case.stage:
                    case.calls[contact].deliver(case.stage, now)
            untold = case.untold(settings)
            if case.is_over and (not untold or now > case.changed + GIVEN_UP_AFTER):
                del outbox.cases[case.event.id]
                if untold:
                    _log.error("gave up telling %s of %s", ", ".join(untold), case.event.rule)

    def _dispatch(self, outbox: Outbox) -> None:
        for contact in self._home.notifications.contacts:
            if (channel := self._channels[contact.name]).is_free:
                channel.offer(contact, [*self._owed(contact, outbox)])

    def _owed(self, contact: Contact, outbox: Outbox) -> Iterator[Owed]:
        """Yield a contact's messages, the most pressing first."""
        settings, now, zone = self._home.notifications, wall_clock(), self._home.timezone
        minute, today = minute_of_day(now, zone), local(now, zone).date()
        every = outbox.cases.values()
        cases = [
            each
            for each in every
            if each.is_owed(contact, settings, now, minute)
            and not (each.awaits(every) or each.speaker(contact.name, every))
        ]
        for case in sorted(cases, key=partial(Case.precedence, contact=contact.name)):
            yield self._news_of(case, contact.name, today)
        if (
            contact.morning is not None
            and 0 <= minute - contact.morning < _MORNING_LASTS
            and outbox.mornings.get(contact.name) != str(today)
            and (self._served.online or now > self._served.opened + _STARTS_WITHIN)
        ):
            yield Owed(today, self._morning, partial(outbox.mornings.update, {contact.name: str(today)}))
        monday, key = today - timedelta(days=today.weekday()), f"weekly\n{contact.name}"
        if (
            contact.weekly is not None
            and 0 <= minute - contact.weekly < _MORNING_LASTS  # On a later day, if Monday was missed.
            and outbox.mornings.get(key) != str(monday)
        ):
            yield Owed((key, monday), self._weekly, partial(outbox.mornings.update, {key: str(monday)}))

    def _news_of(self, case: Case, contact: str, today: date) -> Owed:
        rule = self._served.knowledge[1].activities.get(case.event.rule)
        call, stage = case.calls[contact], case.stage
        link = self._links and self._links + link_key(case, contact)
        notice = messages.about(
            case, contact, rule.label if rule else case.event.rule, link, today, self._served.now
        )
        is_emergency = notice.severity == "urgent" and stage == "alert"
        return Owed(
            key=(case.event.id, stage, notice.severity),
            write=lambda: notice,
            on_taken=lambda: call.deliver(stage, wall_clock()),
            longest_wait=self._home.notifications.repeat_after / SECOND if is_emergency else inf,
            on_tried=lambda: setattr(call, "tried", monotonic()),
        )
