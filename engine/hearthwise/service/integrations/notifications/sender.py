"""Sending through Apprise. Nothing that leaves this module holds any part of a URL."""

from __future__ import annotations

import logging
import re
from contextlib import suppress
from threading import Lock
from typing import TYPE_CHECKING
from urllib.parse import unquote

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Secret
from hearthwise.domain.wording import printable
from hearthwise.service.integrations.notifications.messages import Notice
from hearthwise.service.secrets import reveal

if TYPE_CHECKING:
    from apprise import Apprise

_TIMEOUT_S = 30.0
_loading = Lock()


def check(secret: Secret) -> str | None:
    """Return why a contact's URLs cannot be used, if they cannot. Nothing is sent."""
    try:
        for number, url in enumerate(_urls(secret), 1):
            _service(url, number)
    except InputError as error:
        return str(error)
    return None


def send(secret: Secret, notice: Notice) -> tuple[bool, str | None]:
    """Send to each of a contact's URLs. Return whether any took it, and what went wrong with any."""
    try:
        urls = _urls(secret)
    except InputError as error:
        return False, str(error)
    problems = [problem for number, url in enumerate(urls, 1) if (problem := _send(url, number, notice))]
    return len(problems) < len(urls), "; ".join(problems) or None


def _urls(secret: Secret) -> list[str]:
    lines = (each.strip().strip("\"'") for each in reveal(secret).splitlines())
    if not (urls := [each for each in lines if each and not each.startswith("#")]):
        raise InputError(f"{secret} holds no URL")
    return urls


def _send(url: str, number: int, notice: Notice) -> str | None:
    try:
        title, body, tone = notice
        service = _service(url, number)
        with service.notify(body, printable(title), tone, body_format="text", timeout=_TIMEOUT_S) as result:
            said = [] if result else [each.message for each in result.logs()] or ["it was not taken"]
    except InputError as error:
        return str(error)
    except Exception as error:  # Apprise has over a hundred plug-ins.
        said = [repr(error)]
    return f"URL {number}: {_without(url, said[0])[:200]}" if said else None


def _service(url: str, number: int) -> Apprise:
    with _loading:
        from apprise import Apprise, AppriseAsset

        logging.getLogger("apprise").propagate = False
        # Apprise's own pictures would be fetched from its site by whoever reads the message.
        asset = AppriseAsset(
            app_id="Hearthwise", app_desc="Hearthwise", app_url="", image_url_mask="", image_url_logo=""
        )
        plugin = None
        with suppress(Exception):  # Its words may quote the URL.
            plugin = Apprise.instantiate(url, asset=asset)
        if plugin is None:
            raise InputError(f"URL {number} is not one that Apprise can use")
    service = Apprise(asset=asset)
    service.add(plugin)
    return service


def _without(url: str, text: str) -> str:
    """Blank every word of the URL.

    >>> _without("tgram://12:SE%43RET/34", "Bad token (12:SECRET), error=401")
    'Bad token (…:…), error=401'
    """
    rest = url.partition("://")[2]
    words = {word.lower() for word in re.findall(r"[^\W_]+", f"{rest} {unquote(rest)}")}
    return re.sub(r"[^\W_]+", lambda word: "…" if word[0].lower() in words else word[0], text)
