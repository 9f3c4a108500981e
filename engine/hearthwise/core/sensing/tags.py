"""Where radio places each tag, and what that adds to the fixed sensors' idea of where the residents are."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Final

from hearthwise.core.matching.graph import Graph, Node
from hearthwise.core.sensing.opinions import HOLDS_ABOVE
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Opinion
from hearthwise.domain.time import MINUTE, NEVER

IN_USE: Final = 0.9
LAST_SEEN: Final = 0.5
"""Beside a tag, what is left of a belief in a room where a sensor is in use, and in one where none is."""
LEFT_BEHIND_AFTER: Final = 3
"""A tag is not being carried once a lone resident has been seen elsewhere in this many different minutes."""
MOVES_KEPT: Final = 256
_NEGLIGIBLE: Final = 0.02


class Tags(Node):
    """Keeps each tag's latest opinion."""

    __slots__ = ("contradicted", "contradictions", "home", "masses", "moves")
    memory = ("contradicted", "contradictions", "masses", "moves")

    def __init__(self, graph: Graph, home: Home) -> None:
        super().__init__(graph)
        self.home = home
        self.masses: dict[str, dict[str, float]] = {}
        """For each tag that is heard, the mass of each room."""
        self.moves: dict[str, tuple[tuple[int, str | None], ...]] = {}
        """For each resident's tag, when it came to each of its latest rooms."""
        self.contradictions = 0
        """In how many minutes a lone resident was seen elsewhere since their tag last changed rooms."""
        self.contradicted = -NEVER

    def locate(self, opinion: Opinion) -> None:
        """Take a tag's opinion, in place of its last one."""
        tag, before = opinion.source, self._room(opinion.source)
        self.masses[tag] = {room: mass for room, mass in opinion.masses.items() if room in self.home.rooms}
        if not self.masses[tag]:
            del self.masses[tag]
        if self._is_personal(tag) and self._room(tag) not in (before, None):
            self.contradictions = 0
        if self._is_personal(tag) and self._room(tag) != before:
            moves = self.moves.get(tag, ())
            since = max(min(opinion.since, opinion.time), moves[-1][0] if moves else -NEVER)
            self.moves[tag] = (*moves[-MOVES_KEPT:], (since, self._room(tag)))

    def followed(self) -> list[str]:
        """Return the residents' tags that have been heard, unless they are taken to be left behind."""
        return [*self.moves] if self.contradictions < LEFT_BEHIND_AFTER else []

    def time_in(self, tag: str, rooms: frozenset[str], start: int, end: int) -> int:
        """Return how long a tag was in any of some rooms between two instants."""
        total = 0
        for since, room in reversed(self.moves[tag]):
            if since < end and room in rooms:
                total += end - max(since, start)
            if since <= start:
                break
            end = min(end, since)
        return total

    def sighted(self, room: str, now: int) -> None:
        """Take a fixed sensor's sign of life."""
        if self.home.residents > 1:
            return
        for tag in filter(self._is_personal, self.masses):
            if self._room(tag) == room:
                self.contradictions = 0
            elif self._room(tag) and now // MINUTE != self.contradicted:
                self.contradictions, self.contradicted = self.contradictions + 1, now // MINUTE

    def rooms(self) -> dict[str, str | None]:
        """Return the room of each tag, where one is more likely than not."""
        return {tag: self._room(tag) for tag in self.home.tags}

    def carried(self) -> list[str]:
        """Return the tags that are heard, and are taken to be on a resident."""
        return [*filter(self._is_personal, self.masses)] if self.contradictions < LEFT_BEHIND_AFTER else []

    def witnesses(self, room: str) -> list[str]:
        """Return the tags that speak for a resident being in `room`."""
        return [tag for tag in self.carried() if self.masses[tag].get(room, 0.0) > _NEGLIGIBLE]

    def combined(self, sensed: dict[str, float], in_use: Callable[[str], bool]) -> dict[str, float]:
        """Add the tags to the fixed sensors' belief that somebody is in each room."""
        if not (opinions := [self.masses[tag] for tag in self.carried()]):
            return sensed
        if self.home.residents == 1:
            weakened = {room: each * (IN_USE if in_use(room) else LAST_SEEN) for room, each in sensed.items()}
            beliefs = dempster(opinions[0], weakened)
        else:
            # Each tag is another person. If all are accounted for, nobody is left where they were last seen.
            untagged = len(opinions) < self.home.residents
            beliefs = {room: each for room, each in sensed.items() if untagged or in_use(room)}
            for masses in opinions:
                for room, mass in masses.items():
                    beliefs[room] = mass + (1.0 - mass) * beliefs.get(room, 0.0)
        return {room: belief for room, belief in beliefs.items() if belief > _NEGLIGIBLE}

    def _room(self, tag: str) -> str | None:
        return next((room for room, mass in self.masses.get(tag, {}).items() if mass > HOLDS_ABOVE), None)

    def _is_personal(self, tag: str) -> bool:
        return self.home.tags[tag].object is None


def dempster(one: Mapping[str, float], other: Mapping[str, float]) -> dict[str, float]:
    """Combine two mass functions whose focal sets are single rooms and, for the rest, the whole frame.

    >>> dempster({"hall": 0.5}, {"hall": 0.5})
    {'hall': 0.75}
    """
    unknown, other_unknown = (max(1.0 - sum(each.values(), 0.0), 0.0) for each in (one, other))
    joint = {
        room: (one.get(room, 0.0) + unknown) * (other.get(room, 0.0) + other_unknown)
        - unknown * other_unknown
        for room in {**one, **other}
    }
    agreement = sum(joint.values(), 0.0) + unknown * other_unknown
    return {room: mass / agreement for room, mass in joint.items()} if agreement > 0 else {}
