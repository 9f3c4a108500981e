"""How each service is told that a message should wake someone, or should not."""

from __future__ import annotations

from typing import NamedTuple

from hearthwise.domain.events import Severity


class _Scale(NamedTuple):
    parameter: str
    urgent: str | bool
    info: str | bool


_SCALES = {
    "Bark": _Scale("level", "critical", "passive"),
    "Gotify": _Scale("priority", "emergency", "moderate"),
    "Join": _Scale("priority", "emergency", "moderate"),
    "ntfy": _Scale("priority", "max", "low"),
    "Prowl": _Scale("priority", "emergency", "moderate"),
    # Pushover's "emergency" would go on ringing after someone else has answered.
    "Pushover": _Scale("priority", "high", "moderate"),
    "Telegram": _Scale("silent", False, True),
}
"""By Apprise's name for the service. A warning goes at the service's default."""


def priority(service: str, severity: Severity) -> dict[str, str | bool]:
    """Return the parameter of an Apprise URL that sets the priority, if one is needed.

    >>> priority("ntfy", "urgent"), priority("ntfy", "warning"), priority("E-Mail", "urgent")
    ({'priority': 'max'}, {}, {})
    """
    if severity == "warning" or not (scale := _SCALES.get(service)):
        return {}
    return {scale.parameter: scale.urgent if severity == "urgent" else scale.info}
