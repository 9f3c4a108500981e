"""A radio tag in a log, where its value is a room."""

from __future__ import annotations

from collections.abc import Mapping

from hearthwise.domain.errors import did_you_mean
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Opinion
from hearthwise.inputs.files.names import folded

MASS = 0.9
"""How far a row is trusted. It says nothing of how sure the receivers were."""
NOWHERE = "unknown"
_NO_ROOM = {folded(each) for each in (NOWHERE, "", "unavailable", "none", "not_home", "away", "out")}


def tag_named(home: Home, name: str) -> str | None:
    """Return the tag that a log calls `name`, in any spelling, and with or without a domain before it."""
    names = (folded(name), folded(name.partition(".")[2]))
    return name if name in home.tags else next((tag for tag in home.tags if folded(tag) in names), None)


def is_tag_topic(home: Home, topic: str) -> bool:
    """Say whether a topic is that of a tag's scans, or of one of its receivers."""
    own = {tag.topic or f"hearthwise/{home.name}/tag/{tag.id}" for tag in home.tags.values()}
    return topic in own or topic.rpartition("/")[0] in own


def tag_opinion(home: Home, tag: str, room: object, time: int) -> Opinion:
    """Take a tag's room, which holds until its next. Raise `ValueError` if the home has no such room."""
    text = "" if room is None else str(room).strip()
    found = text if text in home.rooms else next((r for r in home.rooms if folded(r) == folded(text)), None)
    if found is None and folded(text) not in _NO_ROOM:
        hint = did_you_mean(text[:60], home.rooms)
        raise ValueError(
            f"a tag's value is a room or {NOWHERE!r}, and the home has no room {text[:60]!r}{hint}"
        )
    return Opinion(time, tag, {found: MASS} if found else {}, time)


def tag_value(masses: Mapping[str, float]) -> str:
    """Write a tag's masses as a log has them. The labels of a leash are no rooms.

    >>> tag_value({"hall": 0.8, "#beyond": 0.9}), tag_value({"hall": 0.4})
    ('hall', 'unknown')
    """
    return next((room for room, mass in masses.items() if mass > 0.5 and not room.startswith("#")), NOWHERE)
