"""From a contact's secret to Apprise's plug-ins. No error holds any part of a URL."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from contextlib import suppress
from threading import Lock
from typing import TYPE_CHECKING, Any

from hearthwise.domain.errors import InputError
from hearthwise.domain.events import Severity
from hearthwise.domain.home import Secret
from hearthwise.service.integrations.notifications.priorities import priority
from hearthwise.service.secrets import reveal

if TYPE_CHECKING:
    from apprise import NotifyBase

_loading = Lock()


def urls_of(secret: Secret) -> list[str]:
    """Return a contact's URLs, or raise `InputError`."""
    lines = (each.strip().strip("\"'") for each in reveal(secret).splitlines())
    if not (urls := [each for each in lines if each and not each.startswith("#")]):
        raise InputError(f"{secret} holds no URL")
    return urls


def plugin_for(url: str, severity: Severity, patience: float) -> NotifyBase:
    """Make the plug-in for a message, or raise `InputError`. It waits `patience` seconds for an answer.

    What the URL itself says of priority and time-outs is kept.
    """
    with _loading:
        plugin = None
        with suppress(Exception):  # Its words may quote the URL.
            plugin = _instantiate(url, severity, patience)
    if plugin is None:
        raise InputError("the URL is not one that Apprise can use")
    if plugin.service_name == "Telegram" and not getattr(plugin, "targets", None):
        raise InputError(
            "the Telegram URL has no chat id, so alerts would go to whoever last wrote to the bot, "
            "or to nobody; write tgram://TOKEN/CHAT_ID"
        )
    return plugin


def _instantiate(url: str, severity: Severity, patience: float) -> NotifyBase | None:
    from apprise import Apprise, AppriseAsset
    from apprise.plugins import url_to_dict

    logging.getLogger("apprise").propagate = False
    asset = AppriseAsset(
        app_id="Hearthwise",
        app_desc="Hearthwise",
        app_url="",
        # Apprise's own pictures would be fetched from its site by whoever reads the message.
        image_url_mask="",
        image_url_logo="",
        # These two keep the sending on the caller's thread, where a `Deadline` can end it.
        async_mode=False,
        service_timeout=0,
    )
    if (plain := Apprise.instantiate(url, asset=asset)) is None:
        return None
    fields: dict[str, Any] = url_to_dict(url)  # type: ignore[no-untyped-call]
    given: Mapping[str, str] = fields.get("qsd", {})
    ours = {"cto": patience / 3, "rto": patience, **priority(str(plain.service_name), severity)}
    return Apprise.instantiate(fields | {k: v for k, v in ours.items() if not given.get(k)}, asset=asset)
