"""Writing the draft: a home file in which every guess is marked."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from hearthwise.domain.errors import InputError
from hearthwise.inputs.config.home_schema import VERSION
from hearthwise.inputs.drafting.finding import Finding
from hearthwise.inputs.drafting.guessing import Guess, Guesses, guess, slug
from hearthwise.inputs.drafting.left_out import LeftOut, left_out_lines
from hearthwise.inputs.drafting.vocabulary import shipped_vocabulary
from hearthwise.inputs.drafting.yaml_text import commented, yaml_scalar

_PREAMBLE = """\
# A draft by `hearthwise init`. Go through the lines marked "guess" and "to do", delete the
# sensors that say nothing about what people do, and then run `hearthwise check` on this file.
"""


class Draft(NamedTuple):
    """The text of a home file, and what it amounts to."""

    text: str
    sensors: int
    without_room: int
    left_out: int


def draft_home(findings: Sequence[Finding], *, name: Guess[str], timezone: Guess[str]) -> Draft:
    """Write a home file. A `Guess` without a reason is a fact."""
    vocabulary = shipped_vocabulary()
    sensors: dict[str, tuple[Finding, Guesses]] = {}
    left_out = []
    for finding in findings:
        if guesses := _gauge(finding, sensors.values()) if finding.gauges else guess(finding, vocabulary):
            sensors[_new_id(finding, sensors)] = finding, guesses
        else:
            key = _new_id(finding, {})
            left_out.append(
                LeftOut(key, _facts(key, finding), "it does not look like a sign of people", False)
            )
    if not sensors:
        seen = f"; it saw only {', '.join(repr(each.id) for each in left_out[:5])}" if left_out else ""
        raise InputError(f"`init` found nothing that looks like a sensor of what people do{seen}")
    rooms = dict(sorted(guesses.room.value for _, guesses in sensors.values() if guesses.room))
    lines = [
        f"version: {VERSION}",
        _line("name", name),
        _line("timezone", timezone),
        _line("residents", Guess(1, "one person lives here")),
        "",
        "rooms:" if rooms else commented("rooms: {}", "to do: give each room its class"),
        *(f"  {yaml_scalar(key)}: {room}" for key, room in rooms.items()),
        "",
        "sensors:",
        *(line for key, sensor in sensors.items() for line in _sensor(key, *sensor)),
        *left_out_lines(left_out),
    ]
    without_room = sum(guesses.room is None for _, guesses in sensors.values())
    return Draft(_PREAMBLE + "\n".join(lines) + "\n", len(sensors), without_room, len(left_out))


def _gauge(finding: Finding, sensors: Iterable[tuple[Finding, Guesses]]) -> Guesses | None:
    """A device's own gauge is wanted if one of its sensors is, and is in that one's room."""
    for sensor, guesses in sensors:
        if finding.gauges and sensor.topic == finding.topic:
            return Guesses(Guess("measurement", ""), Guess(finding.gauges, ""), guesses.room, None)
    return None


def _new_id(finding: Finding, taken: dict[str, tuple[Finding, Guesses]]) -> str:
    base = slug(finding.name) or "sensor"
    if finding.name == finding.entity and re.fullmatch(r"[\w-]{1,80}", finding.name):
        base = finding.name
    names = (base if number == 1 else f"{base}_{number}" for number in count(1))
    return next(each for each in names if each not in taken)


def _sensor(key: str, finding: Finding, guesses: Guesses) -> Iterator[str]:
    yield f"  {yaml_scalar(key)}:"
    if guesses.room:
        yield _line("    room", Guess(guesses.room.value[0], guesses.room.reason))
    else:
        yield commented("    room:", "to do: nothing hints at the room")
    yield _line("    kind", guesses.kind)
    if guesses.object:
        yield _line("    object", guesses.object)
    if guesses.above:
        yield _line("    above", guesses.above)
    for name, fact in _facts(key, finding).items():
        yield f"    {name}: {yaml_scalar(fact)}"


def _facts(key: str, finding: Finding) -> dict[str, str | float]:
    facts: dict[str, str | float | None] = {
        "invert": finding.invert,
        "entity": finding.entity if finding.entity != key else None,
        "topic": finding.topic,
        "path": finding.path,
        "dialect": finding.dialect,
    }
    return {name: fact for name, fact in facts.items() if fact}


def _line(key: str, value: Guess[str] | Guess[float]) -> str:
    text = f"{key}: {yaml_scalar(value.value)}"
    return commented(text, f"guess: {value.reason}") if value.reason else text
