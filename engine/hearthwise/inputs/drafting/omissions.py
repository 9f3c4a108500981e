"""Why something is not drafted. A wrong guess is worse than a question, so doubt is reason enough."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from hearthwise.domain.home import Kind
from hearthwise.inputs.drafting.clues import (
    ANYWHERE,
    AREA,
    OTHER_WORDS,
    OWN_NAMES,
    STATED,
    VALUES,
    Clue,
    Clues,
)
from hearthwise.inputs.drafting.finding import Finding

STANDBY = 10
"""In watts: just over what most things draw when they are not in use."""
WATCHING = ("motion", "presence", "measurement")
"""The kinds that may sense a whole room."""
_HOTTEST_ROOM = 45
_NUMERIC = ("power", "flow", "pressure", "measurement")


@dataclass(frozen=True, slots=True)
class Omission:
    """Why a finding is left out."""

    reason: str
    in_doubt: bool = False
    kind: Kind | None = None
    """What it would be, were it drafted."""


def no_sensor(clues: Clues, quantity: Clue | None) -> Omission | None:
    """Leave out what is virtual, or senses nothing of people."""
    finding = clues.finding
    if found := clues.of("Ours") or clues.of("NoSensor", sources=[STATED, *OWN_NAMES]):
        return _omission(min(found, key=lambda each: each.meaning.is_a("InDoubt")))
    if finding.category:
        return Omission(f"its category is {finding.category}")
    for fact, value, reason in clues.facts():
        is_decisive = fact in ("domain", "deviceClass") or (fact == "unit" and not finding.device_class)
        if is_decisive and not clues.vocabulary.stated(fact, value):
            return Omission(reason)
    if finding.unreadable and not finding.states and finding.highest is None:
        return Omission("its values cannot be read")
    if quantity and not quantity.meaning.kind:
        return _omission(quantity)
    if quantity and quantity.meaning.is_a("Relay") and clues.of("Motion", "Presence", sources=OWN_NAMES):
        return Omission("it seems to switch a sensor's detection on and off")
    return None


def misread(finding: Finding, kind: Kind, thing: Clue | None) -> Omission | None:
    """Hold the kind against the values."""
    if finding.measures and (kind not in _NUMERIC or (kind == "pressure" and not thing)):
        return Omission("it measures something else")
    if kind == "measurement" and finding.states:
        return Omission("it reports no measurement")
    return None


def not_of_the_home(clues: Clues, kind: Kind, thing: Clue | None, room: Clue | None) -> Omission | None:
    """Leave out what is outdoors, or on something that no activity depends on."""
    indoors = room and room.source == AREA
    if unrelated := clues.of("Unrelated", sources=range(AREA) if indoors else ANYWHERE):
        return _omission(unrelated[0])
    leads_out = kind == "contact" and thing and thing.meaning.is_a("Opening")
    for each in clues.of("Outdoors", sources=[STATED] if indoors else ANYWHERE):
        if not (leads_out and each.meaning.its_door):
            return _omission(each)
    if kind in WATCHING or (thing and thing.meaning.is_a("Lamp")):
        return None
    appliances = clues.of("Appliance", sources=[STATED, *OWN_NAMES, OTHER_WORDS, VALUES])
    appliances = [each for each in appliances if not _senses_its_door(clues, each)]
    return _omission(max(appliances, key=lambda each: each.meaning.is_a("Blind"))) if appliances else None


def mistakable(clues: Clues, quantity: Clue | None, kind: Kind, thing: Clue | None, room: Clue | None) -> str:
    """Say why it may well be something other than it seems."""
    finding = clues.finding
    # A log may have a bad row, but a hub's odd values are further states.
    if finding.unreadable > (0 if finding.domain else finding.readable):
        return "not all of its values can be read"
    if thing and room and thing.meaning.is_a("WayOut") and room.meaning.is_a("Private"):
        return "it may be only the door of its room"
    is_stated = quantity and not quantity.meaning.is_a("Consumption")
    is_suspect = finding.domain == "sensor" or finding.rises or finding.falls
    if kind == "power" and finding.measures and not is_stated and is_suspect and not finding.swings(STANDBY):
        return "its values do not show whether it measures power"
    if kind == "pressure" and finding.measures and not finding.swings(0):
        return "give it the value `above` which someone is on it"
    is_relay = quantity and quantity.meaning.is_a("Relay")
    may_stay_on = len(finding.states) < 2 or clues.of("Plug", "Dangerous")
    if is_relay and may_stay_on and thing and not thing.meaning.is_a("Lamp"):
        return "a plug that is switched on does not show that its appliance is in use"
    if quantity and not quantity.meaning.is_a("Relay", "Plug"):
        return ""
    word = None
    if thing and (is_relay or thing.meaning.is_a("EasilyMistaken")):
        word = clues.unknown_head(thing) or ("status" if kind != "contact" and clues.of("Status") else None)
    elif not thing and finding.domain:
        word = clues.unknown or ("status" if clues.of("Status") else None)
    return f'"{word}" may make it something else' if word else ""


def vague(clues: Clues, kind: Kind, thing: Clue | None, things: Sequence[Clue], *, placed: bool) -> str:
    """Say what it lacks. A log holds what someone chose to record, but a hub lists all that it has."""
    from_hub = clues.finding.domain is not None
    by_way_out = any(each.meaning.is_a("WayOut") for each in things)
    if (
        not placed
        and not (thing and kind == "contact")
        and (by_way_out or (from_hub and clues.of("Appliance")))
    ):
        return "it may not watch a room of the home"
    if things and not thing and kind not in WATCHING:
        return f"{kind} is not what one would sense of a {things[0].meaning.label}"
    if not from_hub:
        return ""
    if not thing and kind in ("switch", "power", "flow", "item"):
        return "nothing says what it is on"
    if not placed and kind == "motion" and clues.unknown:
        return f'"{clues.unknown}" may be a place outdoors'
    if not placed and (kind == "measurement" or (kind == "presence" and not clues.of("Radar"))):
        return "nothing says which room it is in"
    return ""


def unsound(clues: Clues, alarm: Clue, things: Sequence[Clue], room: Clue | None) -> Omission | None:
    """Leave out what is named after an alarm, but does not say whether that sounds."""
    finding = clues.finding
    if finding.measures or finding.unit:
        return Omission("it measures something else")
    is_other = finding.domain not in (None, "binary_sensor", "sensor") or (
        finding.device_class and alarm.source != STATED
    )
    if is_other or (finding.domain == "sensor" and not finding.states):
        return Omission("it does not say whether the alarm sounds")
    if not alarm.meaning.is_a("Leak"):
        return None
    suspects = [*things, *([room] if room else [])] if alarm.source != STATED else things
    if any(each.meaning.is_a("Wet") for each in suspects):
        return _omission(alarm)
    outdoors = [
        each
        for each in clues.of("Outdoors", "Unrelated", sources=ANYWHERE)
        if not each.meaning.is_a("Garage")
    ]
    return _omission(outdoors[0]) if outdoors else None


def unbearable(clues: Clues, things: Sequence[Clue], room: Clue | None) -> Omission | None:
    """Leave out a temperature that is not that of a room where people stay, in degrees Celsius."""
    finding = clues.finding
    if (
        things
        or clues.of("Appliance", "Unrelated", "Power", "Relay", "Water", "Diagnostic")
        or finding.states
    ):
        return Omission("it measures something other than the air of a room")
    if outdoors := clues.of("Outdoors", sources=ANYWHERE):
        return Omission(f"it seems to be outdoors ({outdoors[0].reason})")
    if finding.unit not in (None, "°C") or (finding.highest or 0) > _HOTTEST_ROOM:
        return Omission("it is not a room's temperature in degrees Celsius")
    if not (room and room.meaning.is_a("LivedIn")):
        return Omission("it may not be in a room where people stay", in_doubt=True, kind="measurement")
    return None


def _senses_its_door(clues: Clues, lock: Clue) -> bool:
    """Say whether a lock or cover is also called a contact, by a source that counts as much."""
    contacts = clues.of("Contact", sources=range(min(lock.source + 1, VALUES)))
    return lock.meaning.is_a("Closure") and bool(contacts)


def _omission(clue: Clue) -> Omission:
    meaning = clue.meaning
    return Omission(f"{meaning.left_out_as} ({clue.reason})", meaning.is_a("InDoubt"), meaning.offered_as)
