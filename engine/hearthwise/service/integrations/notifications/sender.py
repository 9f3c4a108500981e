"""Sending through Apprise. Nothing that leaves this module holds any part of a URL."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator, Sequence
from http.client import HTTPException
from logging import WARNING
from smtplib import SMTPServerDisconnected
from threading import Thread
from typing import Literal, NamedTuple
from urllib.parse import unquote

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Secret
from hearthwise.domain.wording import printable
from hearthwise.service.integrations.deadline import Deadline
from hearthwise.service.integrations.notifications.messages import Notice
from hearthwise.service.integrations.notifications.services import plugin_for, urls_of

DEADLINE_S = 30.0
_BROKEN_OFF = (ConnectionResetError, HTTPException, SMTPServerDisconnected)
_GATEWAY_TIMEOUTS = ("504", "524")
"""The statuses with which a proxy says that it passed the request on, and got no answer."""
_REFUSAL = re.compile(r".*?: (?P<reason>.*?)[., ]*error=(?P<status>\d+)")


class Outcome(NamedTuple):
    """What became of a message. It is `unsure` if it went out, and no answer came back."""

    state: Literal["taken", "unsure", "failed"]
    problem: str | None = None
    """One that was taken has a problem if it did not go in every way."""


def check(secret: Secret) -> str | None:
    """Return why a contact's URLs cannot be used, if they cannot. Nothing is sent."""
    try:
        urls = urls_of(secret)
    except InputError as error:
        return str(error)
    return _joined([*map(_fault, urls)])


def is_usable(secret: Secret) -> bool:
    """Say whether any of a contact's URLs can be used. Nothing is sent."""
    try:
        return not all(map(_fault, urls_of(secret)))
    except InputError:
        return False


def send(secret: Secret, notice: Notice) -> Outcome:
    """Send to all of a contact's URLs at once, so that none waits for another. The best result counts."""
    try:
        urls = urls_of(secret)
    except InputError as error:
        return Outcome("failed", str(error))
    outcomes = [Outcome("failed", "it was not taken")] * len(urls)

    def send_one(place: int) -> None:
        outcomes[place] = _send(urls[place], notice)

    others = [Thread(target=send_one, args=[place], daemon=True) for place in range(1, len(urls))]
    for thread in others:
        thread.start()
    send_one(0)
    for thread in others:
        thread.join()
    best = min(outcomes, key=lambda each: ("taken", "unsure", "failed").index(each.state))
    return Outcome(best.state, _joined([each.problem for each in outcomes]))


def _fault(url: str) -> str | None:
    try:
        plugin_for(url, "urgent", DEADLINE_S)
    except InputError as error:
        return str(error)
    return None


def _joined(problems: Sequence[str | None]) -> str | None:
    if len(problems) == 1:
        return problems[0]
    return "; ".join(f"URL {number}: {each}" for number, each in enumerate(problems, 1) if each) or None


class _Account:
    """What a plug-in lets out while it sends. Apprise itself says only whether all went well."""

    def __init__(self, deadline: Deadline) -> None:
        self.deadline = deadline
        self.said: list[str] = []
        self.errors: list[BaseException] = []
        self.is_partly_taken = False

    def hear(self, entry: object, _service: object) -> None:
        """Plug-ins catch their exceptions, and log a warning while they handle them."""
        self.said.append(str(getattr(entry, "message", "")))
        self.errors += _causes(sys.exception())

    def mark_delivered(self, _target: object, per_message: bool = False) -> None:
        """Plug-ins call this for each recipient that took the message, and `per_message` for an icon."""
        self.is_partly_taken |= not (per_message or self.deadline.passed)

    def met(self, *kinds: type[BaseException]) -> bool:
        return any(isinstance(each, kinds) for each in self.errors)


def _send(url: str, notice: Notice) -> Outcome:
    from apprise import Apprise

    try:
        plugin = plugin_for(url, notice.severity, DEADLINE_S)
    except InputError as error:
        return Outcome("failed", str(error))
    account, service = _Account(Deadline(DEADLINE_S)), Apprise(asset=plugin.asset)
    vars(plugin)["mark_delivered"] = account.mark_delivered
    service.add(plugin)
    with account.deadline as deadline:
        try:
            with service.notify(
                notice.body,
                printable(notice.title),
                notice.tone,
                body_format="text",
                log_callback=account.hear,
                log_level=WARNING,
            ) as result:
                is_taken = bool(result)
        except Exception as error:  # Apprise has over a hundred plug-ins.
            is_taken, account.said = False, [repr(error)]
    if is_taken and not deadline.passed:
        return Outcome("taken")
    outcome = _failure(account, url)
    return outcome._replace(state="taken") if account.is_partly_taken else outcome


def _failure(account: _Account, url: str) -> Outcome:
    if account.deadline.passed or account.met(TimeoutError):
        if account.deadline.connected:
            return Outcome("unsure", "the service did not answer in time")
        return Outcome("failed", "no connection to the service was made in time")
    if account.met(*_BROKEN_OFF):
        return Outcome("unsure", "the service hung up without an answer")
    said = account.said[0] if account.said else "it was not taken"
    if not (refusal := _REFUSAL.match(said)):
        return Outcome("failed", _without(url, said)[:200].rstrip("."))
    reason, status = _without(url, refusal["reason"])[:200], refusal["status"]
    problem = f"the service answered with error {status}" + (f" ({reason})" if reason else "")
    return Outcome("unsure" if status in _GATEWAY_TIMEOUTS else "failed", problem)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__context__


def _without(url: str, text: str) -> str:
    """Blank every word of the URL.

    >>> _without("tgram://12:SE%43RET/34", "Bad token (12:SECRET), error=401")
    'Bad token (…:…), error=401'
    """
    rest = url.partition("://")[2]
    words = {word.lower() for word in re.findall(r"[^\W_]+", f"{rest} {unquote(rest)}")}
    return re.sub(r"[^\W_]+", lambda word: "…" if word[0].lower() in words else word[0], text)
