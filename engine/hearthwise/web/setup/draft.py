"""One revision of a home file: what the page shows of it, and the text that the page's edits make of it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, FiniteFloat

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Home, Kind, Sensor
from hearthwise.domain.time import SECOND, parse_duration
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.config.home_schema import Name, SensorSection, check_name
from hearthwise.inputs.config.yaml_file import MAX_SIZE, Key
from hearthwise.inputs.drafting.left_out import LeftOut, left_out_lines, read_left_out
from hearthwise.inputs.files.text import read_text
from hearthwise.service.queries.view import Json
from hearthwise.web.setup.saving import revision_of
from hearthwise.web.setup.yaml_edit import YamlText

_SETTINGS = ("residents", "pets", "timezone")
_KEYS = ("room", "kind", *(each for each in SensorSection.model_fields if each not in ("room", "kind")))


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class SensorEdit(_Strict):
    """All that the page may say of a sensor. Where its readings come from is not among it."""

    kind: Kind
    room: str | None = None
    object: str | None = None
    invert: bool = False
    above: FiniteFloat | None = None


class Edits(_Strict):
    """What the user has changed or confirmed. A sensor that is `None` is to be left out."""

    revision: str
    residents: int | None = None
    pets: int | None = None
    timezone: str | None = None
    rooms: dict[Name, str] = {}
    sensors: dict[str, SensorEdit | None] = {}


class Draft:
    """A home file as it is now, complete or not."""

    def __init__(self, path: Path) -> None:
        self.revision = revision_of(path)
        self._path = path
        self._text = read_text(path, limit=MAX_SIZE)
        self.home = read_home(path, self._text)
        self._yaml = YamlText(self._text)
        self._left_out = _left_out(self._text, self.home)
        self.watched = replace(
            self.home, sensors={**self.home.sensors, **{s.id: s for s, _ in self._left_out}}
        )
        """The home with the sensors that were left out, which light up too."""

    def view(self) -> Json:
        """Describe the home. `doubts` are the draft's remarks on what nobody has confirmed yet."""
        home, mark = self.home, self._yaml.mark
        used = (
            _view(each) | {"doubts": {key: text for key in _KEYS if (text := mark("sensors", name, key))}}
            for name, each in home.sensors.items()
        )
        unused = (
            _view(sensor)
            | {"kind": entry.keys.get("kind") and sensor.kind, "doubts": {}}
            | {"left_out": entry.reason, "likely": entry.in_doubt}
            for sensor, entry in self._left_out
        )
        return {
            "revision": self.revision,
            "name": home.name,
            "file": self._path.name,
            "residents": home.residents,
            "pets": home.pets,
            "timezone": home.timezone.key,
            "doubted": [each for each in _SETTINGS if mark(each)],
            "rooms": [
                {"id": room, "class": name, "doubted": bool(mark("rooms", room))}
                for room, name in home.rooms.items()
            ],
            "sensors": [*used, *unused],
        }

    def edited(self, edits: Edits) -> tuple[str, Home]:
        """Return the file's text with the edits, and the home that it describes. Nothing is written."""
        home = self.home
        present = {"residents": home.residents, "pets": home.pets, "timezone": home.timezone.key}
        settings = {key: value for key in _SETTINGS if (value := getattr(edits, key)) is not None}
        sensors = self._sensors(edits)
        if home.sensors and not sensors:
            raise InputError("a home needs at least one sensor")
        dropped = [each for each in home.sensors.values() if each.id not in sensors]
        patch = {
            **_changes(present, settings),
            "rooms": _changes(dict(home.rooms), edits.rooms),
            "sensors": {
                **{each.id: None for each in dropped},
                **{
                    name: changes
                    for name, each in sensors.items()
                    if (changes := _changes(_keys(home.sensors.get(name)), _keys(each), removing=True))
                },
            },
        }
        confirmed: list[Key] = [(key,) for key in settings]
        confirmed += [("rooms", each) for each in edits.rooms] + [("sensors", each) for each in edits.sensors]
        confirmed += [(key,) for key in ("rooms", "sensors") if patch[key] and not getattr(home, key)]
        try:
            text = self._yaml.edited(patch, confirmed=confirmed) + _left_out_text(dropped, self._text)
            result = read_home(self._path, text)
            if result.sensors != sensors or result.rooms != {**home.rooms, **edits.rooms}:
                raise ValueError("other entries share these keys through an anchor")
        except ValueError as error:
            raise InputError(f"make this change in an editor, as {error}", file=self._path) from None
        return text, result

    def _sensors(self, edits: Edits) -> dict[str, Sensor]:
        sensors = dict(self.home.sensors)
        for name, edit in edits.sensors.items():
            if name not in self.watched.sensors:
                raise InputError(f"there is no sensor {name[:100]!r}", file=self._path)
            if edit is None:
                sensors.pop(name, None)
                continue
            old = self.watched.sensors[name]
            fits = old.below is not None and edit.above is not None and old.below <= edit.above
            sensors[name] = replace(old, **dict(edit), below=old.below if fits else None)
        return sensors


def _left_out(text: str, home: Home) -> list[tuple[Sensor, LeftOut]]:
    """Make sensors of the comments that list what was left out, but for those that the home has by now."""
    had = {_origin(each) for each in home.sensors.values()}
    taken = {each.lower() for each in (*home.sensors, *home.wearables, *home.tags)}
    entries: dict[object, tuple[Sensor, LeftOut]] = {}
    for entry in read_left_out(text):
        with suppress(ValueError):  # Somebody has edited the comment.
            section = SensorSection.model_validate({"kind": "switch", **entry.keys})
            room = section.room if section.room in home.rooms else None
            off_after = parse_duration(section.off_after) if section.off_after else None
            sensor = Sensor(
                id=check_name(entry.id), **{**dict(section), "room": room, "off_after": off_after}
            )
            entries[_origin(sensor)] = sensor, entry
    found = []
    for origin, (sensor, entry) in entries.items():
        if origin not in had:
            names = (f"{sensor.id[:90]}_{number}" if number > 1 else sensor.id for number in count(1))
            taken.add((name := next(each for each in names if each.lower() not in taken)).lower())
            entity = sensor.entity or (None if sensor.topic or name == sensor.id else sensor.id)
            found.append((replace(sensor, id=name, entity=entity), entry))
    return found


def _left_out_text(sensors: list[Sensor], text: str) -> str:
    entries = [LeftOut(each.id, _keys(each), "left out on the set-up page", False) for each in sensors]
    _, heading, *lines = [*left_out_lines(entries)] or ("", "")
    return "".join(f"{line}\n" for line in (lines if heading in text else ["", heading, *lines]))


def _origin(sensor: Sensor) -> object:
    source = (sensor.topic, sensor.path) if sensor.topic else sensor.entity or sensor.id
    return source, frozenset((sensor.where or {}).items())


def _keys(sensor: Sensor | None) -> dict[str, Any]:
    values = {key: getattr(sensor, key, None) for key in _KEYS}
    if sensor and sensor.off_after:
        values["off_after"] = f"{sensor.off_after / SECOND:.3f}".rstrip("0").rstrip(".") + " s"
    return {key: value for key, value in values.items() if value is not None and value is not False}


def _changes(old: dict[str, Any], new: dict[str, Any], *, removing: bool = False) -> dict[str, Any]:
    keys = {**new, **old} if removing else new
    return {key: new.get(key) for key in keys if new.get(key) != old.get(key)}


def _view(sensor: Sensor) -> Json:
    origin = " ".join(filter(None, (sensor.topic, sensor.path))) or sensor.entity
    return {
        "id": sensor.id,
        "origin": origin,
        **{key: getattr(sensor, key) for key in SensorEdit.model_fields},
    }
