"""A home as its file describes it. `hearthwise.inputs.config.home_file` reads and checks the file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal
from zoneinfo import ZoneInfo

from hearthwise.domain.errors import InputError
from hearthwise.domain.events import Severity
from hearthwise.domain.time import HOUR, MINUTE

Kind = Literal[
    "motion", "presence", "contact", "pressure", "flow", "power", "vibration", "item", "switch",
    "measurement", "tracker", "alarm", "button",
]  # fmt: skip
Rule = Literal["murphy", "dempster", "yager"]
Position = Literal["waist", "pocket", "thigh", "wrist"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Sensor:
    """One sensor. `object` names an OWL class, and `room` a key of `Home.rooms`."""

    id: str
    kind: Kind
    room: str | None = None
    object: str | None = None
    invert: bool = False
    above: float | None = None
    """A number above this means on. Without it, any number above zero does."""
    below: float | None = None
    """Once on, a number at or below this means off again. It defaults to `above`."""
    reliability: float | None = None
    """How far the sensor is trusted, from 0 to 1. It defaults to what the ontology says of its kind."""
    off_after: int | None = None
    """For a sensor that never says off: how long after each report it is off."""
    entity: str | None = None
    """What logs call the sensor, where that is not its id."""
    topic: str | None = None
    """The MQTT topic on which the device reports, where that is not Hearthwise's own."""
    path: str | None = None
    """Where the value is in a JSON payload, such as `ENERGY.Power`."""
    dialect: str | None = None
    """Whose conventions `topic` follows. Without it, the shape of the topic decides."""
    where: Mapping[str, str] | None = field(default=None, hash=False)
    """What its messages or rows have in these fields or columns, where others share its topic or name."""
    words: Mapping[str, str] | None = field(default=None, hash=False)
    """The device's own words or codes, each with the usual value that it stands for, such as `on`."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Wearable:
    """A worn device. Its recogniser, or the device itself, says what the body is doing."""

    id: str
    model: Path | None = None
    """A file that `wearable train` wrote. Without one, the shipped model is used."""
    up: tuple[float, float, float] | None = None
    """What the device reads while its wearer stands. Without it, the recogniser finds that out."""
    topic: str | None = None
    located: bool = False
    """Whether its model is told where the resident is believed to be."""
    sleeps: bool = False
    """Whether it falls silent while it is still."""
    worn: Position | None = None
    """Where on the body it is."""
    open_model: bool = False
    """Whether only shipped models that anyone may use are taken, also commercially."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Tag:
    """A radio tag, which receivers in the home hear. A resident carries it, unless it is on an `object`."""

    id: str
    object: str | None = None
    topic: str | None = None
    """Each receiver reports one level below this."""
    fingerprints: Path | None = None
    """A file that `radio train` wrote. Without one, the tag is in the room of the nearest receiver."""
    calibration: Path | None = None
    """A file that `radio calibrate` wrote. Without one, distances are those that the receivers give."""
    leash: float | None = None
    """How many metres it may be from the nearest receiver."""


Secret = str | Path
"""Where a secret is kept: the name of an environment variable, or a file."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Contact:
    """Someone who is told of alerts. Times of day are minutes since midnight."""

    name: str
    url: Secret
    severities: tuple[Severity, ...] = ("urgent", "warning")
    quiet: tuple[int, int] | None = None
    morning: int | None = None
    """When they are told how the night was."""
    weekly: int | None = None
    """When, on Mondays, they are told how the week was."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Notifications:
    """Who is told of alerts, in order, and who is told that the home is being watched."""

    contacts: tuple[Contact, ...] = ()
    escalate_after: int = 5 * MINUTE
    repeat_after: int = 15 * MINUTE
    heartbeat: Secret | None = None
    heard_within: int = 12 * HOUR
    """A home in which no sensor has reported for longer is not being watched."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Home:
    """Rooms and sensors, and which knowledge applies to them."""

    name: str
    timezone: ZoneInfo
    residents: int = 1
    pets: int = 0
    """Animals that can set off motion sensors and mats."""
    rooms: Mapping[str, str]
    """The OWL class of each room."""
    adjacent: tuple[tuple[str, str], ...] = ()
    """Pairs of rooms with a door or opening between them. Empty if the layout is not given."""
    sensors: Mapping[str, Sensor]
    wearables: Mapping[str, Wearable] = field(default_factory=dict)
    tags: Mapping[str, Tag] = field(default_factory=dict)
    ontologies: tuple[Path, ...] = ()
    library: bool = True
    """Whether the shipped activities and rules are loaded."""
    disable: tuple[str, ...] = ()
    """Activities that are switched off, with their subclasses."""
    combination: Rule = "murphy"
    notifications: Notifications = field(default_factory=Notifications)
    file: Path | None = None
    lines: Mapping[tuple[str, ...], int] = field(default_factory=dict, compare=False, repr=False)
    """The line of each key in `file`, by its path, such as `("sensors", "fridge", "object")`."""

    def error(self, cause: str, *key: str) -> InputError:
        """Make an error that points at the line of `key` in the home file."""
        return InputError(cause, file=self.file, line=nearest_line(self.lines, key))


def nearest_line(lines: Mapping[tuple[str, ...], int], key: tuple[str, ...]) -> int | None:
    """Return the line of `key` or, if it has none, of the nearest key that holds it."""
    while key and key not in lines:
        key = key[:-1]
    return lines.get(key)
