"""What a home file may say. `docs/home.schema.json` is the output of `python -m` on this module."""

from __future__ import annotations

import json
import unicodedata
from collections.abc import Collection
from typing import Annotated, Literal, Self, get_args
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from hearthwise.domain.errors import did_you_mean
from hearthwise.domain.home import Kind, Position, Rule
from hearthwise.inputs.devices.dialects import DIALECTS
from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.values import parse_number

VERSION = 1
MAX_NAME = 100
MAX_TEXT = 4096


def check_name(name: str) -> str:
    """Accept what is safe as one level of an MQTT topic, and as the name of a folder."""
    if bad := next((each for each in name if each in "/\\+#" or _is_control(each)), None):
        raise ValueError(f"{name[:MAX_NAME]!r} cannot hold {bad!r}, since it becomes part of MQTT topics")
    if name != name.strip() or not name.strip(".") or len(name) > MAX_NAME:
        raise ValueError(
            f"{name[:MAX_NAME]!r} is not a name: use 1 to {MAX_NAME} characters, without padding"
        )
    return name


def check_topic(topic: str) -> str:
    """Accept the topic of one device."""
    if "+" in topic or "#" in topic:
        raise ValueError(f"{topic!r} has a wildcard; give the one topic on which this sensor reports")
    if not topic or len(topic) > MAX_TEXT or any(map(_is_control, topic)):
        raise ValueError(f"{topic[:MAX_NAME]!r} is not an MQTT topic")
    return topic


def check_zone(name: str) -> str:
    """Return the proper spelling of a time zone's name."""
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        zones = available_timezones()
    if same := [zone for zone in zones if zone.lower() == name.lower().replace(" ", "_")]:
        return same[0]
    city = sorted(zone for zone in zones if folded(zone.rpartition("/")[2]) == folded(name))
    hint = f"; did you mean {city[0]}?" if city else did_you_mean(name[:MAX_NAME], zones)
    raise ValueError(f"{name[:MAX_NAME]!r} is not a time zone{hint or '; write it like Europe/Amsterdam'}")


def _is_control(character: str) -> bool:
    return unicodedata.category(character) in ("Cc", "Cs") or (ord(character) & 0xFFFE) == 0xFFFE


def _one_of(words: Collection[str]) -> BeforeValidator:
    def choose(value: object) -> object:
        if isinstance(value, str) and folded(value) not in words:
            hint = did_you_mean(value[:MAX_NAME], words) or f"; it is one of {', '.join(words)}"
            raise ValueError(f"{value[:MAX_NAME]!r} is not known{hint}")
        return folded(value) if isinstance(value, str) else value

    return BeforeValidator(choose)


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


Name = Annotated[str, AfterValidator(check_name), Field(json_schema_extra={"pattern": r"^[^/\\+#]+$"})]
Text = Annotated[str, Field(min_length=1, max_length=MAX_TEXT), AfterValidator(str.strip)]
Texts = Annotated[list[Text], BeforeValidator(_listed, json_schema_input_type=list[str] | str)]
DialectName = Annotated[str, _one_of(DIALECTS), Field(json_schema_extra={"enum": [*DIALECTS]})]
_NUMERIC = BeforeValidator(lambda value: parse_number(value) if isinstance(value, str) else value)
Number = Annotated[float, _NUMERIC]
Fraction = Annotated[float, Field(ge=0, le=1), _NUMERIC]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _tidy_keys(cls, data: object) -> object:
        """Take keys in any letter case, and a key without a value as not given."""
        if not isinstance(data, dict):
            return data
        tidy = {}
        for key, value in data.items():
            known = key.lower() in cls.model_fields
            if known and key.lower() in tidy:
                raise ValueError(f"{key.lower()!r} is given twice")
            if value is not None or not known:
                tidy[key.lower() if known else key] = value
        return tidy


class SensorSection(_Section):
    """One sensor."""

    model_config = ConfigDict(title="Sensor")

    kind: Annotated[Kind, _one_of(get_args(Kind))] = Field(description="What the sensor senses.")
    room: Text | None = Field(None, description="A key of `rooms`.")
    object: Text | None = Field(None, description="The OWL class of what it is attached to, such as Fridge.")
    invert: bool = Field(False, description="Swap on and off.")
    above: Number | None = Field(None, description="A number above this means on.")
    below: Number | None = Field(None, description="Once on, a number at or below this means off again.")
    reliability: Fraction | None = Field(None, description="How far it is trusted.")
    entity: Text | None = Field(None, description="What logs call the sensor, where that is not its id.")
    topic: Annotated[str, AfterValidator(check_topic)] | None = Field(
        None, description="The MQTT topic on which the device reports."
    )
    path: Text | None = Field(None, description="Where the value is in a JSON payload, such as ENERGY.Power.")
    dialect: DialectName | None = Field(
        None, description="Whose conventions the topic follows, where its shape does not show that."
    )

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.below is not None and self.above is None:
            raise ValueError("`below` needs `above`; for on at low numbers, use `above` with `invert: true`")
        if self.below is not None and self.above is not None and self.below > self.above:
            raise ValueError(f"`below` ({self.below:g}) must not be more than `above` ({self.above:g})")
        if self.kind == "tracker" and (self.room or self.object):
            raise ValueError("a tracker goes about with a person, so it has no `room` or `object`")
        if self.dialect and not self.topic:
            raise ValueError("`dialect` needs a `topic`")
        return self


class WearableSection(_Section):
    """One worn device."""

    model_config = ConfigDict(title="Wearable")

    model: Text | None = Field(None, description="A file that `wearable train` wrote, relative to this one.")
    up: tuple[Number, Number, Number] | None = Field(
        None, description="What it reads while its wearer stands."
    )
    topic: Annotated[str, AfterValidator(check_topic)] | None = Field(
        None, description="The MQTT topic on which the device reports."
    )
    located: bool = Field(False, description="Whether its model is told where the resident is.")
    sleeps: bool = Field(False, description="Whether it falls silent while it is still.")
    worn: Annotated[Position, _one_of(get_args(Position))] | None = Field(
        None, description="Where on the body it is."
    )


class TagSection(_Section):
    """One radio tag."""

    model_config = ConfigDict(title="Tag")

    object: Text | None = Field(None, description="The OWL class of what it is on, if not on a resident.")
    topic: Annotated[str, AfterValidator(check_topic)] | None = Field(
        None, description="The MQTT topic one level below which each receiver reports."
    )
    fingerprints: Text | None = Field(None, description="A file that `radio train` wrote.")
    calibration: Text | None = Field(None, description="A file that `radio calibrate` wrote.")
    leash: Annotated[float, Field(gt=0), _NUMERIC] | None = Field(
        None, description="How many metres it may be from the nearest receiver."
    )


class HomeSection(_Section):
    """The rooms and sensors of one home, and which knowledge applies to them."""

    model_config = ConfigDict(title="Hearthwise home file")

    version: Annotated[Literal[1], BeforeValidator(lambda value: 1 if value in ("1", "1.0") else value)] = (
        Field(1, description="The version of this format.")
    )
    name: Name = Field(description="The home's name in events and MQTT topics.")
    timezone: Annotated[str, AfterValidator(check_zone)] = Field(
        "UTC", description="For times without an offset, and for the time of day."
    )
    residents: int = Field(1, ge=1, le=1000, description="How many people live here.")
    pets: int = Field(0, ge=0, le=1000, description="How many animals can set off motion sensors and mats.")
    rooms: dict[Name, Text] = Field(description="The OWL class of each room, such as Kitchen.")
    adjacent: dict[Text, Texts] = Field({}, description="For a room, the rooms that it opens onto.")
    sensors: dict[Name, SensorSection] = Field(description="The sensors, by id.")
    wearables: dict[Name, WearableSection | None] = Field({}, description="The worn devices, by id.")
    tags: dict[Name, TagSection | None] = Field({}, description="The radio tags, by id.")
    ontologies: Texts = Field([], description="Further OWL files, relative to this one.")
    library: bool = Field(True, description="Whether the shipped activities and rules are loaded.")
    disable: Texts = Field([], description="Activities to switch off, with their subclasses.")
    combination: Annotated[Rule, _one_of(get_args(Rule))] = Field(
        "murphy", description="How evidence is combined."
    )


def json_schema() -> str:
    """Return the JSON Schema of the home file, for editors."""
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **HomeSection.model_json_schema()}
    return json.dumps(schema, indent=2)


if __name__ == "__main__":
    print(json_schema())
