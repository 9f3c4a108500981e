"""What the ontology says to expect of a home's sensors, of its rooms, and of the home as a whole."""

from __future__ import annotations

from dataclasses import dataclass

from hearthwise.domain.time import NEVER


@dataclass(frozen=True, slots=True)
class SensorProfile:
    """How a sensor behaves, from the annotations of the classes that HermiT found it to be in."""

    reliability: float = 1.0
    holds_for: int = 0
    stale_after: int = NEVER
    off_after: int = NEVER
    stuck_after: int = NEVER
    dead_after: int = NEVER
    chatter_limit: float = float(NEVER)
    both_edges: bool = False
    locates: float = 0.0
    keeps_resident: bool = False
    needs_resident: bool = False
    watches_room: bool = False
    leads_outside: bool = False
    bridged_for: int = 0
    shows_person: float | None = None
    """How strongly one firing shows a person. `None` if only the start of an activity on it does."""
    shows_person_at_most: float = 1.0
    senses_motion: bool = False
    roams: bool = False
    minor: bool = False
    steadiness: float = 0.0
    loses_for: int = 0
    ghosts_for: int = 0
    usual_silence: int = 0
    """Of the bed or seat that it watches, if it does."""


@dataclass(frozen=True, slots=True)
class RoomProfile:
    """What is expected of a room, from the annotations of its classes."""

    unseen_stay: int = NEVER
    """How long someone may stay there with no sensor noticing. `NEVER` for a room to rest in."""
    usual_silence: int = 0
    """The limit of silence on the first day, if it is not to come from `silences`."""
    shortest_limit: int = 0
    silences: str = ""
    """How long silences last there in other homes, as `survival.read_curves` takes them."""
    quiet_hours: tuple[int, int] = (0, 0)
    """From and to which minute of the day no silence there is unusual."""
    leads_outside: bool = False
    rest: str = ""
    """Whether people `sleep` there, or `sit`, or only pass through."""


@dataclass(frozen=True, slots=True)
class HomeProfile:
    """What is expected of the home as a whole."""

    unlisted: tuple[str, ...]
    """The `rest` of each kind of room that every home has, and this home's file does not list."""
    silences: str
    """The same as a room's, for absences and for homes with unwatched rooms."""
    cost: int
    """The delay that is worth bearing in each silence to spare one false urgent alert."""
    patience: float = 1.0
    """The factor on every limit of silence."""
