"""Putting each drafted sensor in a room, so that one room is not drafted twice, nor two as one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from hearthwise.inputs.drafting.clues import AREA, Clue, Clues
from hearthwise.inputs.drafting.guessing import Guess, Guesses, slug
from hearthwise.inputs.drafting.vocabulary import Meaning


class Room(NamedTuple):
    """A room of the draft. `meaning` is `None` for an area whose name is not understood."""

    key: str
    meaning: Meaning | None
    qualifiers: frozenset[Meaning] = frozenset()
    number: str = ""


def place(sensors: Sequence[tuple[Clues, Guesses]]) -> list[Guess[Room] | None]:
    """Return each sensor's room: by its area, or else by its name, or else by what it is on."""
    areas = _areas(sensors)
    found: list[Guess[Room] | None] = []
    for clues, guesses in sensors:
        area, named = areas.get(clues.finding.area), guesses.room and _named(clues, guesses.room)
        if guesses.roams:
            found.append(None)
        elif area and (area.meaning or not named):
            found.append(Guess(area, f'its area is "{clues.finding.area}"'))
        elif named and guesses.room:
            found.append(Guess(_same(named, [*areas.values()]) or named, guesses.room.reason))
        else:
            found.append(None)
    rooms = [*dict.fromkeys(each.value for each in found if each)]
    return [each or _usual(*sensor, rooms) for each, sensor in zip(found, sensors, strict=True)]


def _areas(sensors: Sequence[tuple[Clues, Guesses]]) -> dict[str, Room]:
    """Make a room of each area. One such as "Anna's" is what all the sensors in it suggest."""
    areas: dict[str, Room] = {}
    hints: dict[str, set[Meaning]] = defaultdict(set)
    for clues, guesses in sensors:
        name = clues.finding.area
        if not slug(name) or guesses.roams or clues.of("Outdoors", sources=[AREA]):
            continue
        if room := clues.head(clues.of("Room", sources=[AREA])):
            areas[name] = _named(clues, room)._replace(key=slug(name))
            continue
        things = [*clues.of("Object", sources=[AREA]), guesses.near]
        fixed = [each for each in things if each and not each.meaning.is_a("Movable")]
        usual = [meaning for each in fixed if (meaning := _usual_room(clues, each))]
        hints[name].update([guesses.room.meaning] if guesses.room else usual[:1])
    for name, meanings in hints.items():
        areas[name] = Room(slug(name), meanings.pop() if len(meanings) == 1 else None)
    return areas


def _named(clues: Clues, room: Clue) -> Room:
    """Name a room, such as the guest bathroom or bedroom 2, by the words beside the clue to it."""
    meaning, qualifiers, number = room.meaning, set(), ""
    if meaning.is_a("Repeated"):
        qualifiers = {each.meaning for each in clues.beside(room) if each.meaning.is_a("Qualifier")}
        number = clues.number_after(room)
    words = [*sorted(each.label for each in qualifiers), meaning.label, number]
    return Room(slug(" ".join(words)), meaning, frozenset(qualifiers), number)


def _usual(clues: Clues, guesses: Guesses, rooms: Sequence[Room]) -> Guess[Room] | None:
    if guesses.roams or not guesses.near or not (meaning := _usual_room(clues, guesses.near)):
        return None
    # A guest bed is in the guest bedroom, but a large or an upper one may be in any.
    owners = {each.meaning for each in clues.beside(guesses.near) if each.meaning.is_a("SomeoneElses")}
    key = slug(" ".join([*sorted(each.label for each in owners), meaning.label]))
    room = Room(key, meaning, frozenset(owners))
    if not owners and len(_alike(room, rooms)) > 1 and not _same(room, rooms):
        return None
    return Guess(_same(room, rooms) or room, "usual for this object")


def _usual_room(clues: Clues, thing: Clue) -> Meaning | None:
    meaning = clues.vocabulary.meanings.get(thing.meaning.usual_room or "")
    return meaning if meaning and meaning.is_a("Room") else None


def _same(room: Room, rooms: Sequence[Room]) -> Room | None:
    """Find the one room that is meant: its exact like, or else the only or the foremost of its sort."""
    alike = [] if room.qualifiers or room.number else _alike(room, rooms)
    foremost = [each for each in alike if _has(each, "Foremost")]
    exact = [each for each in rooms if each[1:] == room[1:]]
    return next((each[0] for each in (exact, foremost, alike) if len(each) == 1), None)


def _alike(room: Room, rooms: Sequence[Room]) -> list[Room]:
    return [
        each
        for each in rooms
        if each.meaning
        and room.meaning
        and (
            each.meaning == room.meaning or (each.meaning.is_a(room.meaning.name) and _has(each, "Foremost"))
        )
        and not _has(each, "SomeoneElses")
    ]


def _has(room: Room, group: str) -> bool:
    return any(each and each.is_a(group) for each in (room.meaning, *room.qualifiers))
