"""Writing the draft: a home file in which every guess is marked."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from rdflib import Graph

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Kind
from hearthwise.inputs.config.home_schema import VERSION
from hearthwise.inputs.drafting.clues import STATED, Clues, usual_language
from hearthwise.inputs.drafting.finding import Finding
from hearthwise.inputs.drafting.guessing import Guess, Guesses, guess, residents, slug
from hearthwise.inputs.drafting.left_out import LeftOut, left_out_lines
from hearthwise.inputs.drafting.omissions import Omission
from hearthwise.inputs.drafting.rooms import Room, place
from hearthwise.inputs.drafting.vocabulary import Vocabulary, shipped_vocabulary
from hearthwise.inputs.drafting.yaml_text import Written, commented, yaml_scalar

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


def draft_home(
    findings: Sequence[Finding],
    *,
    name: Guess[str],
    timezone: Guess[str],
    ontologies: Mapping[str, Graph] | None = None,
) -> Draft:
    """Write a home file. A `Guess` without a reason is a fact.

    `ontologies` are the user's own, by the paths that the home file is to give them.
    """
    vocabulary = Vocabulary([*ontologies.values()]) if ontologies else shipped_vocabulary()
    language = usual_language(findings, vocabulary)
    sensors, others = _sorted_out([Clues(each, vocabulary, language) for each in findings])
    rooms = place(sensors)
    taken: set[str] = set()
    lines = [
        line
        for (clues, guesses), room in zip(sensors, rooms, strict=True)
        for line in _sensor(_claim_id(clues.finding, taken), clues.finding, guesses, room)
    ]
    left_out = [_left_out(_claim_id(finding, taken), finding, verdict) for finding, verdict in others]
    if not sensors and not any(each.in_doubt for each in left_out):
        names = [repr(finding.entity or finding.topic or finding.name) for finding, _ in others[:5]]
        seen = f"; it saw only {', '.join(names)}" if names else ""
        raise InputError(f"`init` found nothing that looks like a sensor of what people do{seen}")
    head = [
        f"version: {VERSION}",
        _line("name", name),
        _line("timezone", timezone),
        _line("residents", residents(clues for clues, _ in sensors)),
        *([f"ontologies: [{', '.join(map(yaml_scalar, ontologies))}]"] if ontologies else []),
        "",
        *_rooms([each.value for each in rooms if each]),
        "",
        "sensors:" if sensors else commented("sensors: {}", "to do: take some of those below"),
    ]
    text = _PREAMBLE + "\n".join([*head, *lines, *left_out_lines(left_out)]) + "\n"
    without_room = sum(not room and not each.roams for (_, each), room in zip(sensors, rooms, strict=True))
    return Draft(text, len(sensors), without_room, len(left_out))


def _sorted_out(
    every: Sequence[Clues],
) -> tuple[list[tuple[Clues, Guesses]], list[tuple[Finding, Guesses | Omission]]]:
    """Part the sensors from the rest. What a device's other entities are bears on its relay and its gauge."""
    verdicts = [(clues, guess(clues)) for clues in every]
    sure = [(clues, each) for clues, each in verdicts if isinstance(each, Guesses) and not each.doubt]
    metered = {_device(clues) for clues, each in sure if each.kind.value == "power"}
    ungauged = {
        _device(clues): each
        for clues, each in reversed(sure)
        if not each.roams or each.kind.value == "button"
    }
    charged = {_device(each) for each in every if each.of("Gauge", sources=[STATED]) and not _is_binary(each)}
    sensors, others = [], []
    for clues, verdict in verdicts:
        device, gauges = _device(clues), clues.of("Gauge", sources=[STATED])
        if (
            gauges
            and not (_is_binary(clues) and device in charged)
            and (sensor := ungauged.pop(device, None))
        ):
            gauge = Guess(gauges[0].meaning.drafted_as, "")
            kind: Guess[Kind] = Guess("alarm" if _is_binary(clues) else "measurement", "")
            verdict = Guesses(kind, gauge, room=sensor.room, near=sensor.near, roams=sensor.roams)
        elif device in metered and clues.of("Relay") and not clues.of("Lamp"):
            verdict = Omission("its meter says more than its switch")
        if isinstance(verdict, Guesses) and not verdict.doubt:
            sensors.append((clues, verdict))
        else:
            others.append((clues.finding, verdict))
    return sensors, others


def _is_binary(clues: Clues) -> bool:
    return clues.finding.domain == "binary_sensor"


def _device(clues: Clues) -> object:
    """Return what is the same for the entities of one device. Devices in two areas may share a name."""
    finding = clues.finding
    return (finding.device, finding.area) if finding.device else clues


def _claim_id(finding: Finding, taken: set[str]) -> str:
    base = slug(finding.name) or "sensor"
    if finding.name == finding.entity and re.fullmatch(r"[\w-]{1,80}", finding.name):
        base = finding.name
    names = (base if number == 1 else f"{base}_{number}" for number in count(1))
    taken.add(key := next(each for each in names if each not in taken))
    return key


def _rooms(rooms: Sequence[Room]) -> Iterator[str]:
    yield "rooms:" if rooms else commented("rooms: {}", "to do: give each room its class")
    for key, meaning in sorted({each.key: each.meaning for each in reversed(rooms)}.items()):
        known = meaning and meaning.drafted_as
        line = f"  {yaml_scalar(key)}: {yaml_scalar(known or 'Room')}"
        yield line if known else commented(line, "to do: give its class, such as Bedroom")


def _sensor(key: str, finding: Finding, guesses: Guesses, room: Guess[Room] | None) -> Iterator[str]:
    yield f"  {yaml_scalar(key)}:"
    if room:
        yield _line("    room", Guess(room.value.key, room.reason))
    elif not guesses.roams:
        yield _line("    room", Guess(None, "nothing says which room it is in", to_do=True))
    yield from (_line(f"    {name}", each) for name, each in _keys(key, finding, guesses).items())


def _left_out(key: str, finding: Finding, verdict: Guesses | Omission) -> LeftOut:
    guesses = verdict if isinstance(verdict, Guesses) else None
    keys = {name: each.value for name, each in _keys(key, finding, guesses).items() if each.value is not None}
    if isinstance(verdict, Omission):
        keys = {"kind": verdict.kind, **keys} if verdict.kind else keys
        return LeftOut(key, keys, verdict.reason, verdict.in_doubt)
    return LeftOut(key, keys, verdict.doubt, in_doubt=True)


def _keys(key: str, finding: Finding, guesses: Guesses | None) -> dict[str, Guess[Written | None]]:
    """Return a sensor's keys, but for its room."""
    guessed = {"kind": guesses.kind, "object": guesses.object, "above": guesses.above} if guesses else {}
    facts: dict[str, Written | None] = {
        "invert": finding.invert,
        "entity": finding.entity if finding.entity != key else None,
        "topic": finding.topic,
        "path": finding.path,
        "dialect": finding.dialect,
        "where": finding.where,
    }
    known = {name: Guess(fact, "") for name, fact in facts.items() if fact}
    return {**{name: each for name, each in guessed.items() if each}, **known}


def _line(key: str, guessed: Guess[Written | None]) -> str:
    text = f"{key}:" if guessed.value is None else f"{key}: {yaml_scalar(guessed.value)}"
    mark = "to do" if guessed.to_do else "guess"
    return commented(text, f"{mark}: {guessed.reason}") if guessed.reason else text
