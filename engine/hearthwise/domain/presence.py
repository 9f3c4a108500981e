"""What the engine tells of who is in."""

from __future__ import annotations

from typing import Literal, NamedTuple

from hearthwise.domain.time import NEVER

PresenceState = Literal[
    "at_home", "up_and_about", "at_rest", "at_door", "out", "turned_up", "unobserved", "unheard", "company",
    "departed", "walks_seen", "still", "unusual_silence", "overdue_silence", "unexplained_silence",
    "unusual_absence",
]  # fmt: skip
"""The states of the belief about who is in. Each is the `label` of a `State`."""
SILENCES: tuple[PresenceState, ...] = (
    "still", "unusual_silence", "overdue_silence", "unexplained_silence", "unusual_absence",
)  # fmt: skip
"""The states that hold because nobody has been seen."""


class Whereabouts(NamedTuple):
    """The belief in a word, with where and when someone was last seen."""

    state: Literal["in", "out", "unsure", "unheard"] = "unsure"
    room: str | None = None
    """The likeliest room while someone is in, and otherwise where they were last seen."""
    seen: int = -NEVER
    seen_in: str | None = None
    is_usual: bool = False
    """Whether it is known that they are in, or out, and the silence since is within its limit."""
