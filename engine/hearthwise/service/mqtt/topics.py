"""The MQTT topics of a home."""

from __future__ import annotations

from typing import NamedTuple
from urllib.parse import quote

from hearthwise.domain.errors import InputError

ONLINE, OFFLINE = "online", "offline"


def service_status(client: str) -> str:
    """Return the status topic of a connection that homes share."""
    return f"hearthwise/service/{client}/status"


def service_probe(client: str) -> str:
    """Return the topic on which an engine that is starting asks whether another has its client id."""
    return f"hearthwise/service/{client}/probe"


class Topics(NamedTuple):
    """The topics under `hearthwise/<home>/`.

    >>> Topics.of("flat").status, Topics.of(None).activity
    ('hearthwise/flat/status', 'hearthwise/+/activity')
    """

    sensor: str
    """The parent of each sensor's own topic."""
    activity: str
    alert: str
    acknowledge: str
    state: str
    status: str
    homeassistant: str

    @property
    def events(self) -> tuple[str, str]:
        """The topics that carry events."""
        return self.activity, self.alert

    def of_class(self, name: str) -> str:
        """Return the topic of the events of one activity class.

        >>> Topics.of("flat").of_class("Cooking"), Topics.of(None).of_class("Tea+Café")
        ('hearthwise/flat/class/Cooking', 'hearthwise/+/class/Tea%2BCafé')
        """
        if not name:
            raise InputError("the name of an activity cannot be empty")
        level = "".join(
            quote(each, safe="", errors="replace") if each in "/+#%" or not each.isprintable() else each
            for each in name
        )
        return f"{self.activity.rpartition('/')[0]}/class/{level}"

    def wanted(self, activity: str | None) -> tuple[str, ...]:
        """Return the topics of the events of one class or, for `None`, of all events."""
        return self.events if activity is None else (self.of_class(activity),)

    @classmethod
    def of(cls, home: str | None) -> Topics:
        """Return the topics of a home or, for `None`, filters that match those of every home."""
        if home is not None and (not home or set(home) & set("/+#\0")):
            raise InputError(f"{home!r} cannot name a home in an MQTT topic: it is empty, or has / + or #")
        return cls(*(f"hearthwise/{home or '+'}/{leaf}" for leaf in cls._fields))
