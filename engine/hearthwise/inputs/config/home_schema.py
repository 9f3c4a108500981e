"""What a home file may say. `docs/home.schema.json` is the output of `python -m` on this module."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Callable, Collection
from typing import Annotated, Literal, Self, get_args
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from hearthwise.domain.errors import did_you_mean
from hearthwise.domain.events import Severity
from hearthwise.domain.home import Kind, Position, Rule
from hearthwise.domain.time import SECOND, minutes_of_day, parse_duration, parse_minute
from hearthwise.inputs.devices.dialects import DIALECTS
from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.values import parse_number, parse_value
from hearthwise.inputs.files.zones import zone_hint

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
    hint = zone_hint(name) or (f"; did you mean {city[0]}?" if city else did_you_mean(name[:MAX_NAME], zones))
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


def _readable(parse: Callable[[str], object]) -> AfterValidator:
    def check(text: str) -> str:
        parse(text)
        return text

    return AfterValidator(check)


def _check_wait(text: str) -> None:
    if parse_duration(text) < SECOND:
        raise ValueError("it must be a second or more")


_WORD_FIRST = "the device's word comes first, as in {heating: on}"


def _check_usual(text: str) -> None:
    try:
        parse_value(text)
    except ValueError:
        raise ValueError(
            f"{text[:MAX_NAME]!r} is not on, off, unavailable or a number; {_WORD_FIRST}"
        ) from None


# These never repeat what they refuse, which is likely to be the secret itself.
_KEEP_SECRET = "a URL is a secret: put it in a file or a variable, and name that here"


def _check_variable(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII):
        raise ValueError(_KEEP_SECRET if "://" in name else "it is not the name of an environment variable")


def _check_file(name: str) -> None:
    if "://" in name or "\0" in name:
        raise ValueError(_KEEP_SECRET if "://" in name else "it is not the name of a file")


Name = Annotated[str, AfterValidator(check_name), Field(json_schema_extra={"pattern": r"^[^/\\+#]+$"})]
Text = Annotated[str, Field(min_length=1, max_length=MAX_TEXT), AfterValidator(str.strip)]
Texts = Annotated[list[Text], BeforeValidator(_listed, json_schema_input_type=list[str] | str)]
DialectName = Annotated[str, _one_of(DIALECTS), Field(json_schema_extra={"enum": [*DIALECTS]})]
_NUMERIC = BeforeValidator(lambda value: parse_number(value) if isinstance(value, str) else value)
Number = Annotated[float, _NUMERIC]
Fraction = Annotated[float, Field(ge=0, le=1), _NUMERIC]
Wait = Annotated[Text, _readable(_check_wait)]
Variable = Annotated[Text, _readable(_check_variable)]
UsualValue = Annotated[Text, _readable(_check_usual)]
SecretFile = Annotated[Text, _readable(_check_file)]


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
    off_after: Wait | None = Field(
        None,
        description="If it never says off: how long after each report it is off, such as 60 s.",
    )
    entity: Text | None = Field(None, description="What logs call the sensor, where that is not its id.")
    topic: Annotated[str, AfterValidator(check_topic)] | None = Field(
        None, description="The MQTT topic on which the device reports."
    )
    path: Text | None = Field(None, description="Where the value is in a JSON payload, such as ENERGY.Power.")
    dialect: DialectName | None = Field(
        None, description="Whose conventions the topic follows, where its shape does not show that."
    )
    where: dict[Text, Text] | None = Field(
        None,
        description="Read only the messages or rows with these fields or columns, such as {idx: 12}.",
    )
    words: dict[Text, UsualValue] | None = Field(
        None, description="What the device's own words or codes mean, such as {heating: on, keep warm: off}."
    )

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.below is not None and self.above is None:
            raise ValueError("`below` needs `above`; for on at low numbers, use `above` with `invert: true`")
        if self.below is not None and self.above is not None and self.below > self.above:
            raise ValueError(f"`below` ({self.below:g}) must not be more than `above` ({self.above:g})")
        if self.kind == "tracker" and (self.room or self.object):
            raise ValueError("a tracker goes about with a person, so it has no `room` or `object`")
        if self.kind == "alarm" and not self.object:
            raise ValueError(
                "an alarm needs an `object` that says what it warns of, such as SmokeAlarm, or else Alarm"
            )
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
    open_model: bool = Field(False, description="Whether only shipped models that anyone may use are taken.")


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


class ContactSection(_Section):
    """Someone who is told of alerts."""

    model_config = ConfigDict(title="Contact")

    url_file: SecretFile | None = Field(None, description="A file with their Apprise URLs, relative to this.")
    url_env: Variable | None = Field(None, description="An environment variable with their Apprise URLs.")
    severities: Annotated[
        list[Annotated[Severity, _one_of(get_args(Severity))]],
        BeforeValidator(_listed, json_schema_input_type=list[Severity] | Severity),
    ] = Field(["urgent", "warning"], description="The alerts that they want.")
    quiet: Annotated[Text, _readable(minutes_of_day)] | None = Field(
        None, description="When only an urgent alert that nobody else answers may reach them: 22:00-07:00."
    )
    morning: Annotated[Text, _readable(parse_minute)] | None = Field(
        None, description="When they are told how the night was: 08:00."
    )
    weekly: Annotated[Text, _readable(parse_minute)] | None = Field(
        None, description="When, on Mondays, they are told how the week was: 09:00."
    )

    @model_validator(mode="before")
    @classmethod
    def _has_no_url(cls, data: object) -> object:
        if isinstance(data, str) or (isinstance(data, dict) and "url" in map(str.lower, data)):
            raise ValueError(f"{_KEEP_SECRET}, as `url_file` or `url_env`")
        return data

    @model_validator(mode="after")
    def _has_one_secret(self) -> Self:
        if (self.url_file is None) == (self.url_env is None):
            raise ValueError("give either `url_file` or `url_env`")
        return self


class NotifySection(_Section):
    """How contacts are told, and how an outside monitor is."""

    model_config = ConfigDict(title="Notify")

    escalate_after: Wait = Field("5 min", description="How long an urgent alert waits for the next contact.")
    repeat_after: Wait = Field("15 min", description="How long until an urgent alert is first repeated.")
    heartbeat_file: SecretFile | None = Field(None, description="A file with the URL of an outside monitor.")
    heartbeat_env: Variable | None = Field(None, description="An environment variable with that URL.")
    heard_within: Wait = Field("12 h", description="After so long with no reading, the home is unwatched.")

    @model_validator(mode="after")
    def _has_one_secret(self) -> Self:
        if self.heartbeat_file and self.heartbeat_env:
            raise ValueError("give either `heartbeat_file` or `heartbeat_env`")
        return self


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
    contacts: dict[Name, ContactSection] = Field({}, description="Who is told of alerts, in order.")
    notify: NotifySection | None = Field(None, description="How they are told.")


def json_schema() -> str:
    """Return the JSON Schema of the home file, for editors."""
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **HomeSection.model_json_schema()}
    return json.dumps(schema, indent=2)


if __name__ == "__main__":
    print(json_schema())
