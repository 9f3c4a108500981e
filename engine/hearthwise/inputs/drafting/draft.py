"""Writing the draft: a home file in which every guess is marked."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from hearthwise.domain.errors import InputError
from hearthwise.inputs.config.home_schema import VERSION
from hearthwise.inputs.drafting.finding import Finding
from hearthwise.inputs.drafting.guessing import Guess, Guesses, guess, slug
from hearthwise.inputs.drafting.vocabulary import shipped_vocabulary

_PLAIN = re.compile(r"[^\W\d][\w./-]*")
_NOT_TEXT = ("null", "true", "false", "yes", "no", "on", "off", "y", "n")
_COMMENT_AT = 34
_MAX_LEFT_OUT = 200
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
            left_out.append(finding.entity or " ".join(filter(None, (finding.topic, finding.path))))
    if not sensors:
        seen = f"; it saw only {', '.join(map(repr, left_out[:5]))}" if left_out else ""
        raise InputError(f"`init` found nothing that looks like a sensor of what people do{seen}")
    rooms = dict(sorted(guesses.room.value for _, guesses in sensors.values() if guesses.room))
    lines = [
        f"version: {VERSION}",
        _line("name", name),
        _line("timezone", timezone),
        _line("residents", Guess(1, "one person lives here")),
        "",
        "rooms:" if rooms else _commented("rooms: {}", "to do: give each room its class"),
        *(f"  {_scalar(key)}: {room}" for key, room in rooms.items()),
        "",
        "sensors:",
        *(line for key, sensor in sensors.items() for line in _sensor(key, *sensor)),
        *_left_out(left_out),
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
    yield f"  {_scalar(key)}:"
    if guesses.room:
        yield _line("    room", Guess(guesses.room.value[0], guesses.room.reason))
    else:
        yield _commented("    room:", "to do: nothing hints at the room")
    yield _line("    kind", guesses.kind)
    if guesses.object:
        yield _line("    object", guesses.object)
    if guesses.above:
        yield _line("    above", guesses.above)
    if finding.invert:
        yield "    invert: true"
    facts = finding.entity if finding.entity != key else None, finding.topic, finding.path, finding.dialect
    for name, fact in zip(("entity", "topic", "path", "dialect"), facts, strict=True):
        if fact:
            yield f"    {name}: {_scalar(fact)}"


def _left_out(names: Sequence[str]) -> Iterator[str]:
    if names:
        yield "\n# Left out, as they do not look like signs of what people do:"
        yield from (f"#   {_printable(name[:200])}" for name in names[:_MAX_LEFT_OUT])
    if len(names) > _MAX_LEFT_OUT:
        yield f"#   and {len(names) - _MAX_LEFT_OUT:,} more"


def _line(key: str, value: Guess[str] | Guess[float]) -> str:
    text = f"{key}: {_scalar(value.value) if isinstance(value.value, str) else format(value.value, 'g')}"
    return _commented(text, f"guess: {value.reason}") if value.reason else text


def _commented(text: str, comment: str) -> str:
    return f"{text:{_COMMENT_AT}} # {_printable(comment)}"


def _scalar(text: str) -> str:
    """Write text so that any YAML reader gives back the same text."""
    if _PLAIN.fullmatch(text) and text.lower() not in _NOT_TEXT:
        return text
    return _printable(json.dumps(text, ensure_ascii=False))


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in text)
