"""Reading and checking the home file."""

from __future__ import annotations

import logging
from pathlib import Path
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ValidationError

from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.domain.home import Contact, Home, Notifications, Secret, Sensor, Tag, Wearable, nearest_line
from hearthwise.domain.time import minutes_of_day, parse_duration, parse_minute
from hearthwise.inputs.config.home_schema import (
    VERSION,
    ContactSection,
    HomeSection,
    NotifySection,
    SensorSection,
    TagSection,
    WearableSection,
)
from hearthwise.inputs.config.yaml_file import Key, read_yaml
from hearthwise.inputs.devices.sharing import alike, alike_warning
from hearthwise.inputs.files.names import folded

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

_EXPECTED = {
    "string": "text",
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
    "list": "a list such as [a, b]",
    "dict": "`key: value` pairs",
    "model": "`key: value` pairs",
    "literal": "one word",
}
_SECTIONS: dict[str, type[BaseModel]] = {
    "wearables": WearableSection,
    "tags": TagSection,
    "contacts": ContactSection,
    "notify": NotifySection,
}
_log = logging.getLogger("hearthwise.inputs.home_file")


def read_home(path: Path, text: str | None = None) -> Home:
    """Read and check a home file, or `text` in its place. The ontology says whether its classes exist."""
    data, found = read_yaml(path, text)
    lines = {_usual(key): line for key, line in found.items()}
    if not isinstance(data, dict):
        what = "it is empty" if data is None else "it is not a home file"
        raise InputError(f"{what}; expected the keys name, rooms and sensors", file=path, line=1)
    version = data.get("version")
    if isinstance(version, str) and version not in (str(VERSION), f"{VERSION}.0"):
        cause = f"it is of version {version[:20]}, and this Hearthwise reads version {VERSION} only"
        raise InputError(cause, file=path, line=lines.get(("version",)))
    try:
        section = HomeSection.model_validate(data)
    except ValidationError as error:
        raise _first_problem(error, path, lines) from None
    home = _Checker(section, path, lines).home()
    for group in alike(home.sensors.values()):
        _log.warning("%s", home.error(alike_warning(group), "sensors", group[1].id))
    return home


class _Checker:
    """Checks what the sections say about each other."""

    def __init__(self, section: HomeSection, path: Path, lines: dict[Key, int]) -> None:
        self._section = section
        self._path = path
        self._lines = lines

    def home(self) -> Home:
        section = self._section
        return Home(
            name=section.name,
            timezone=ZoneInfo(section.timezone),
            residents=section.residents,
            pets=section.pets,
            rooms=section.rooms,
            adjacent=self._adjacent(),
            sensors={name: self._sensor(name, each) for name, each in section.sensors.items()},
            wearables={name: self._wearable(name, each) for name, each in section.wearables.items()},
            tags=self._tags(),
            ontologies=tuple(self._path.parent / each for each in section.ontologies),
            library=section.library,
            disable=tuple(section.disable),
            combination=section.combination,
            notifications=self._notifications(section.notify or NotifySection.model_validate({})),
            file=self._path,
            lines=self._lines,
        )

    def _notifications(self, section: NotifySection) -> Notifications:
        return Notifications(
            contacts=tuple(self._contact(name, each) for name, each in self._section.contacts.items()),
            escalate_after=parse_duration(section.escalate_after),
            repeat_after=parse_duration(section.repeat_after),
            heartbeat=self._secret(section.heartbeat_env, section.heartbeat_file) or None,
            heard_within=parse_duration(section.heard_within),
        )

    def _contact(self, name: str, section: ContactSection) -> Contact:
        return Contact(
            name=name,
            url=self._secret(section.url_env, section.url_file),
            severities=tuple(section.severities),
            quiet=minutes_of_day(section.quiet) if section.quiet else None,
            morning=parse_minute(section.morning) % 1440 if section.morning else None,
            weekly=parse_minute(section.weekly) % 1440 if section.weekly else None,
        )

    def _secret(self, variable: str | None, file: str | None) -> Secret:
        return self._path.parent / file if file else variable or ""

    def _sensor(self, name: str, section: SensorSection) -> Sensor:
        room = section.room and self._room(section.room, "sensors", name, "room")
        off_after = parse_duration(section.off_after) if section.off_after else None
        return Sensor(id=name, **{**dict(section), "room": room, "off_after": off_after})

    def _wearable(self, name: str, section: WearableSection | None) -> Wearable:
        if name in self._section.sensors:
            raise _error(
                f"wearables: {name} is a sensor's id too", self._path, self._lines, ("wearables", name)
            )
        if section is None:
            return Wearable(id=name)
        if section.located and (self._section.residents > 1 or not section.model):
            cause = f"wearables.{name}: `located` needs a `model`, and a home with one resident"
            raise _error(cause, self._path, self._lines, ("wearables", name, "located"))
        model = self._path.parent / section.model if section.model else None
        return Wearable(id=name, **{**dict(section), "model": model})

    def _tags(self) -> dict[str, Tag]:
        home, tags = self._section, dict[str, Tag]()
        followed = {each.topic.rpartition("/")[0]: name for name, each in home.sensors.items() if each.topic}
        for name, section in home.tags.items():
            keys = dict(section or ())
            files = {
                key: self._path.parent / keys[key] for key in ("fingerprints", "calibration") if keys.get(key)
            }
            tags[name] = tag = Tag(id=name, **(keys | files))
            if name in home.sensors or name in home.wearables:
                cause = f"{name} is the id of a sensor or a wearable too"
            elif tag.topic in followed:
                cause = f"{followed[tag.topic]} reads the same device as {name}, so it would count twice"
            elif sum(each.object is None for each in tags.values()) > home.residents:
                cause = f"every resident has a tag already; give {name} an `object`, or raise `residents`"
            else:
                followed |= {tag.topic: name} if tag.topic else {}
                continue
            raise _error(f"tags: {cause}", self._path, self._lines, ("tags", name))
        return tags

    def _adjacent(self) -> tuple[tuple[str, str], ...]:
        pairs: dict[frozenset[str], tuple[str, str]] = {}
        for name, others in self._section.adjacent.items():
            room = self._room(name, "adjacent", name)
            for number, other in enumerate(others):
                pair = room, self._room(other, "adjacent", name, str(number))
                if pair[1] == room:
                    cause = f"adjacent: the room {room} cannot be next to itself"
                    raise _error(cause, self._path, self._lines, ("adjacent", name))
                pairs.setdefault(frozenset(pair), pair)
        return tuple(pairs.values())

    def _room(self, name: str, *key: str) -> str:
        rooms = self._section.rooms
        same = [name] if name in rooms else [each for each in rooms if folded(each) == folded(name)]
        if len(same) != 1:
            hint = did_you_mean(name, rooms) or "; add it under `rooms`"
            raise _error(
                f"{'.'.join(key[:2])}: there is no room {name!r}{hint}", self._path, self._lines, key
            )
        return same[0]


def _usual(key: Key) -> Key:
    """Put the format's own words in lower case, and leave the user's names alone."""
    return tuple(word if depth == 1 else word.lower() for depth, word in enumerate(key))


def _error(cause: str, path: Path, lines: dict[Key, int], key: Key) -> InputError:
    return InputError(cause, file=path, line=nearest_line(lines, key) or 1)


def _first_problem(error: ValidationError, path: Path, lines: dict[Key, int]) -> InputError:
    # A misspelt key is also a missing one, and the misspelling is the cause.
    problems = sorted(error.errors(), key=lambda each: each["type"] == "missing")
    key = tuple(str(word) for word in problems[0]["loc"] if word != "[key]")
    return _error(_cause(problems[0], key), path, lines, _usual(key))


def _cause(problem: ErrorDetails, key: Key) -> str:
    kind, given = problem["type"], problem["input"]
    within = f"{'.'.join(key[:-1])}: " if len(key) > 1 else ""
    if kind == "missing":
        return f"{within}`{key[-1]}` is missing"
    if kind == "extra_forbidden":
        inner = _SECTIONS.get(key[0], SensorSection)
        known = (inner if within else HomeSection).model_fields
        hint = did_you_mean(key[-1][:100], known) or f"; the keys are {', '.join(known)}"
        if ":" in key[-1]:
            hint = "; put a space after the colon"
        return f"{within}unknown key {key[-1][:100]!r}{hint}"
    shown = "nothing" if given is None else repr(given[:60]) if isinstance(given, str) else None
    shown = shown or ("a list" if isinstance(given, list) else "`key: value` pairs")
    if kind == "value_error":
        cause = problem["msg"].removeprefix("Value error, ")
    elif kind.endswith(("_type", "_parsing", "_error")) and kind.partition("_")[0] in _EXPECTED:
        cause = f"expected {_EXPECTED[kind.partition('_')[0]]}, not {shown}"
    else:
        cause = f"{problem['msg'].replace('Input', 'it').replace('String', 'it')}, not {str(given)[:60]!r}"
    return f"{'.'.join(key)[:200]}: {cause}" if key else cause
