"""What a resident really did. It knows nothing of sensors, so any kind of sensor can be rendered from it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from hearthwise.inputs.logs.labels import Label

Posture = Literal["Walking", "Standing", "Sitting", "Lying"]
Span = tuple[int, int]


class Place(NamedTuple):
    """Where a thing is. `room` is `None` for a room that the home file does not list."""

    room: str | None
    thing: str
    which: int = 0
    """Tells apart several of the same thing in one room: take it modulo their number."""


class Stint(NamedTuple):
    """A while in one room and one posture."""

    start: int
    end: int
    room: str | None
    """`None` when out, or in a room that the home file does not list."""
    posture: Posture
    stir: int
    """The mean time between movements that a motion sensor can see."""
    spot: Place | None = None
    """The thing that the resident is at, or on."""
    out: bool = False
    private: bool = False


class Use(NamedTuple):
    """A thing being handled, or running."""

    start: int
    end: int
    place: Place
    how: Literal["handled", "running"]


@dataclass(slots=True)
class Timeline:
    """One resident's life, or one visit. The stints follow each other without gaps."""

    stints: list[Stint] = field(default_factory=list)
    uses: list[Use] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


def union(spans: Iterable[Span], *, bridge: int = 0) -> list[Span]:
    """Join spans that overlap, or lie at most `bridge` apart.

    >>> union([(5, 6), (0, 2), (2, 3)])
    [(0, 3), (5, 6)]
    """
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1] + bridge:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        elif start < end:
            joined.append((start, end))
    return joined


def difference(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """Return the time that is in `spans` and not in `holes`.

    >>> difference([(0, 10), (12, 14)], [(2, 3), (8, 13)])
    [(0, 2), (3, 8), (13, 14)]
    """
    left: list[Span] = []
    ahead = union(holes)[::-1]
    for start, end in union(spans):
        while ahead and ahead[-1][0] < end:
            left.append((start, ahead[-1][0]))
            start = max(start, ahead[-1][1])
            if start >= end:
                break
            ahead.pop()
        left.append((start, end))
    return [(start, end) for start, end in left if start < end]
