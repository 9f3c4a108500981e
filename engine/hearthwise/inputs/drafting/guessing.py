"""From the clues to a sensor to its kind and object, with the reason for each guess."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from hearthwise.domain.home import Kind
from hearthwise.inputs.drafting.clues import ANYWHERE, AREA, OWN_NAMES, STATED, Clue, Clues
from hearthwise.inputs.drafting.omissions import (
    STANDBY,
    WATCHING,
    Omission,
    misread,
    mistakable,
    no_sensor,
    not_of_the_home,
    unbearable,
    unsound,
    vague,
)

T = TypeVar("T", covariant=True)
_FOR_SAFETY = ("Alarm", "HelpButton", "Temperature")
"""These raise alerts by themselves, so they are never taken for the object of some other sensor."""


@dataclass(frozen=True, slots=True)
class Guess(Generic[T]):
    """A value, and why it was chosen. With `to_do`, the reason is instead what the user should settle."""

    value: T
    reason: str
    to_do: bool = False


@dataclass(frozen=True, slots=True)
class Guesses:
    """What a sensor seems to be. `rooms.py` settles its room, from `room` and `near`."""

    kind: Guess[Kind]
    object: Guess[str | None] | None = None
    above: Guess[float] | None = None
    room: Clue | None = None
    """The room that its names mention."""
    near: Clue | None = None
    """What it is on or beside, if that has a usual room."""
    roams: bool = False
    """It is in no room."""
    doubt: str = ""
    """Why it is better asked about than drafted."""


def guess(clues: Clues) -> Guesses | Omission:
    """Guess what a finding is, or say why it is no sign of what people do."""
    finding = clues.finding
    if roaming := _roaming(clues):
        return roaming
    quantity = _quantity(clues)
    if button := _button(clues):
        return button
    if quantity and quantity.meaning.is_a(*_FOR_SAFETY) and not quantity.meaning.is_a("Water"):
        return no_sensor(clues, None) or _for_safety(clues, quantity)
    if omission := no_sensor(clues, quantity):
        return omission
    kind = Guess(quantity.meaning.kind, quantity.reason) if quantity and quantity.meaning.kind else None
    room, things = _room_and_things(clues, kind.value if kind else None)
    place = clues.head(clues.of("Room", sources=[AREA])) or room
    things = [each for each in things if _belongs(each, things, place)]
    things = [each for each in things if not any(_is_finer(other, each) for other in things)]
    kind = _refined(clues, quantity, kind, things)
    thing = clues.head(each for each in things if not kind or each.meaning.suits(kind.value))
    kind = kind or _likely_kind(thing, place)
    if omission := misread(finding, kind.value, thing) or not_of_the_home(clues, kind.value, thing, place):
        return omission
    beside = [each for each in (*things, *clues.of("Landmark")) if not each.meaning.is_a("Movable", "WayOut")]
    near = next((each for each in (thing, *beside) if each and each.meaning.usual_room), None)
    if door := _door_of(clues, kind.value, thing, place):
        thing, room = door, None if door.meaning.usual_room and room is place else room
    return Guesses(
        kind=kind,
        object=_object(clues, kind.value, thing, place),
        above=_threshold(clues, kind.value),
        room=room,
        near=thing if thing and thing.meaning.usual_room else near,
        doubt=mistakable(clues, quantity, kind.value, thing, room)
        or vague(clues, kind.value, thing, things, placed=bool(place or near or finding.area)),
    )


def slug(text: str) -> str:
    """Make an id that is safe anywhere.

    >>> slug("Kitchen/Fridge door #2")
    'kitchen_fridge_door_2'
    """
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFC", text).lower())[:80].strip("_")


def residents(sensors: Iterable[Clues]) -> Guess[float]:
    """Guess how many people live in a home with these sensors."""
    if (people := sum(bool(each.of("Person")) for each in sensors)) > 1:
        return Guess(people, "as many people have been seen at home")
    return Guess(1, "one person lives here")


def _roaming(clues: Clues) -> Guesses | Omission | None:
    """Settle what goes about: a person, a phone or a vacuum. Its name is often anything at all."""
    if machine := clues.of("Roaming", sources=[STATED]):
        meaning, reason = machine[0][:2]
        return Guesses(Guess(meaning.kind or "switch", reason), Guess(meaning.drafted_as, reason), roams=True)
    if not (trackers := clues.of("Tracker")):
        return None
    # A carer's own phone, which is always away, would show the home empty.
    doubt = "" if clues.of("SeenAtHome") else "it has not been seen at home"
    if not clues.of("Person"):
        things = clues.of("Object", "Appliance", "Unrelated", "NoSensor")
        if not all(each.meaning.is_a("Carried") for each in things):
            return Omission("it tracks something other than a person")
        if not things and len(clues.finding.states) < 2:
            doubt = "it has not been seen to come and go, so nobody may carry it"
    return Guesses(Guess("tracker", trackers[0].reason), roams=True, doubt=doubt)


def _things(clues: Clues) -> list[Clue]:
    return [each for each in clues.of("Object") if not each.meaning.is_a(*_FOR_SAFETY)]


def _button(clues: Clues) -> Guesses | Omission | None:
    """Settle what reports presses, and whatever is named as a call for help."""
    finding, presses, calls = clues.finding, clues.of("Press", sources=[STATED]), clues.of("HelpButton")
    is_plain = finding.domain in (None, "binary_sensor") and not (finding.device_class or finding.measures)
    others = clues.of("Ours", "Unrelated") or clues.of("Diagnostic", "NoSensor", sources=OWN_NAMES)
    if others or finding.category or finding.domain == "button" or not (presses or (calls and is_plain)):
        return None
    kind: Guess[Kind] = Guess("button", (presses or calls)[0].reason)
    if calls:
        doubt = f'"{clues.unknown}" may make it something else' if clues.unknown and not presses else ""
        return Guesses(kind, Guess(calls[0].meaning.drafted_as, calls[0].reason), roams=True, doubt=doubt)
    if thing := clues.head(each for each in _things(clues) if "button" in each.meaning.other_kinds):
        on = Guess(thing.meaning.drafted_as, thing.reason)
        return Guesses(kind, on, room=clues.head(clues.of("Room")), near=thing)
    return Omission("it is a button; if it calls for help, give it object: HelpButton", True, "button")


def _for_safety(clues: Clues, quantity: Clue) -> Guesses | Omission:
    """Settle an alarm or a room's thermometer."""
    meaning, things, room = quantity.meaning, _things(clues), clues.head(clues.of("Room"))
    place = clues.head(clues.of("Room", sources=[AREA])) or room
    is_alarm = meaning.is_a("Alarm")
    kind: Guess[Kind] = Guess("alarm" if is_alarm else "measurement", quantity.reason)
    if omission := unsound(clues, quantity, things, place) if is_alarm else unbearable(clues, things, place):
        return omission
    near = next((each for each in things if each.meaning.usual_room), None)
    is_vague = clues.unknown and (quantity.source != STATED or not is_alarm)
    doubt = f'"{clues.unknown}" may make it something else' if is_vague else ""
    return Guesses(kind, Guess(meaning.drafted_as, quantity.reason), room=room, near=near, doubt=doubt)


def _quantity(clues: Clues) -> Clue | None:
    """Find what it senses: what its hub states, or else the last that its name mentions."""
    stated = clues.of("Quantity", sources=[STATED])
    if not stated or stated[0].meaning.is_a("Switch", "Relay", "Plug"):
        stated = clues.of("Diagnostic", sources=OWN_NAMES) or stated
    return min(
        stated or clues.of("Quantity"),
        key=lambda each: (each.meaning.is_a("Weak"), each.source, -each.position),
        default=None,
    )


def _room_and_things(clues: Clues, kind: Kind | None) -> tuple[Clue | None, list[Clue]]:
    """Settle words such as "toilet", which name both a room and what is in it."""
    rooms, things = clues.of("Room"), _things(clues)
    # Many hubs give any contact the device class "door".
    things = [each for each in things if each.source != STATED or each.meaning.precedence >= 0] or things
    spots = {each.phrase for each in things if not each.only_in_usual_room}
    doubles = [each for each in rooms if each.phrase in spots]
    twins = [each for each in things if any(each.phrase == double.phrase for double in doubles)]
    named = {each.meaning for each in doubles + twins}
    has_other_thing = any(each.meaning not in named for each in things)
    has_other_room = any(each.meaning not in named for each in rooms + clues.of("Room", sources=[AREA]))
    has_thing_twice = any(each.meaning in named and each not in twins for each in things)
    if has_other_thing or (kind in (*WATCHING, "contact") and not has_other_room and not has_thing_twice):
        return clues.head(rooms), [each for each in things if each not in twins]
    return clues.head(each for each in rooms if each not in doubles), things


def _belongs(thing: Clue, things: Sequence[Clue], room: Clue | None) -> bool:
    """Of the objects that one word may mean, keep that which is at home in the room, if it is known."""

    def at_home(clue: Clue) -> bool:
        return bool(room and room.meaning.is_a(clue.meaning.usual_room or ""))

    others = [each for each in things if each.phrase == thing.phrase and each.meaning != thing.meaning]
    if at_home(thing) or thing.only_in_usual_room:
        return at_home(thing)
    if not room or not any(each.only_in_usual_room for each in others):
        return True
    return not thing.meaning.usual_room and not any(map(at_home, others))


def _is_finer(one: Clue, other: Clue) -> bool:
    """Say whether one object is a sort of the other: the seat of a sofa is the sofa."""
    return one.meaning != other.meaning and one.meaning.is_a(other.meaning.name)


def _refined(
    clues: Clues, quantity: Clue | None, kind: Guess[Kind] | None, things: Sequence[Clue]
) -> Guess[Kind] | None:
    """Tell what "occupancy" is by the rest of the name, and take an oven's door for a contact."""
    thing = clues.head(things)
    if quantity and quantity.meaning.is_a("Occupancy"):
        finer = clues.of("Radar") or clues.of("Motion", "Presence", "Pressure")
        if finer and finer[-1].meaning.kind:
            return Guess(finer[-1].meaning.kind, finer[-1].reason)
        if thing and thing.meaning.kind in ("pressure", "presence"):
            return Guess(thing.meaning.kind, "usual for this object")
    if quantity and quantity.meaning.is_a("Switch") and quantity.source != STATED and clues.of("Opening"):
        kind = None  # A door's switch is a contact.
    if not kind and thing and not thing.meaning.is_a("Lamp") and (openings := clues.of("Opening")):
        return Guess("contact", openings[0].reason)
    return kind


def _likely_kind(thing: Clue | None, room: Clue | None) -> Guess[Kind]:
    if thing and thing.meaning.kind:
        return Guess(thing.meaning.kind, "usual for this object")
    if room and not thing:
        return Guess("motion", "it names only a room")
    return Guess("switch", "nothing hints at the kind", to_do=True)


def _door_of(clues: Clues, kind: Kind, thing: Clue | None, room: Clue | None) -> Clue | None:
    """Say which door a mere door or contact is, by the place that it is named after."""
    if kind == "contact" and (not thing or thing.meaning.is_a("Door")) and not clues.unknown:
        for place in (*clues.of("Outdoors"), room):
            if place and place.meaning.its_door:
                return place._replace(meaning=clues.vocabulary.meanings[place.meaning.its_door])
    return None


def _object(clues: Clues, kind: Kind, thing: Clue | None, room: Clue | None) -> Guess[str | None] | None:
    may_lead_out = not room or room.meaning.is_a("WayOut") or clues.of("Outdoors", sources=ANYWHERE)
    if thing and thing.meaning.is_a("Door") and may_lead_out:
        return Guess(thing.meaning.drafted_as, "if people leave the home by it, write FrontDoor", to_do=True)
    if thing and thing.meaning.drafted_as:
        return Guess(thing.meaning.drafted_as, thing.reason)
    return None if kind in WATCHING else Guess(None, "nothing says what it is on", to_do=True)


def _threshold(clues: Clues, kind: Kind) -> Guess[float] | None:
    finding = clues.finding
    low, high = finding.lowest or 0, finding.highest or 0
    if kind == "pressure" and finding.swings(0):
        return Guess(_between(low, high, 0.5), f"it ranges from {low:g} to {high:g}")
    unit = next((each for each in clues.of("Power") if each.meaning.watts), None)
    standby = STANDBY / ((unit and unit.meaning.watts) or 1)
    is_meter = finding.measures or unit or (finding.device_class == "power" and not finding.states)
    if kind != "power" or not is_meter:
        return None
    if finding.swings(standby):
        return Guess(_between(low, high, 0.1), f"it ranges from {low:g} to {high:g}")
    if not unit and finding.swings(0.5):
        return Guess(standby, f"it never passed {high:g}; if that is in kW, write {standby / 1000:g}", True)
    return Guess(standby, "just over what most things draw on standby")


def _between(low: float, high: float, share: float) -> float:
    return max(float(f"{low + (high * share - low * share):.2g}"), low)
