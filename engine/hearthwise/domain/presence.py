"""What the engine tells of who is in."""

from __future__ import annotations

from typing import Literal, NamedTuple

from hearthwise.domain.time import NEVER

PresenceState = Literal[
    "at_home", "up_and_about", "at_rest", "at_door", "out", "turned_up", "unobserved", "unheard", "still",
    "unusual_silence", "overdue_silence", "unexplained_silence",
]  # fmt: skip
"""The states of the belief about who is in. Each is the `label` of a `State`."""
SILENCES: tuple[PresenceState, ...] = ("still", "unusual_silence", "overdue_silence", "unexplained_silence")
"""The states that hold because nobody has been seen."""


class Whereabouts(NamedTuple):
    """The belief in a word, with where and when someone was last seen."""

    state: Literal["in", "out", "unsure", "unheard"] = "unsure"
    room: str | None = None
    seen: int = -NEVER
