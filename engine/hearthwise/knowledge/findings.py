"""What `check` finds in a home's ontologies. It is plain data, so that it can be cached."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Review:
    """Each finding is a sentence that begins with its file and line."""

    problems: list[str] = field(default_factory=list)
    """What contradicts itself, and so can never hold, and files that have no effect."""
    unsensed: list[str] = field(default_factory=list)
    """Evidence that this home has no sensors for, and absences that a lost sensor could feign."""
    overlaps: list[str] = field(default_factory=list)
    """Definitions of which one implies another, with nothing to show that it is meant."""
    impossible: set[str] = field(default_factory=set)
    """The names of the activities and rules that can never be candidates."""
    undefined: dict[str, list[str]] = field(default_factory=dict)
    """For each file, the names of its activity classes of which nothing says how to recognise them."""
