"""From what is known of a sensor to its kind, object and room, with the reason for each guess."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from hearthwise.domain.home import Kind
from hearthwise.inputs.devices.entities import DOMAINS
from hearthwise.inputs.drafting.finding import Finding
from hearthwise.inputs.drafting.hints import HINTS
from hearthwise.inputs.drafting.vocabulary import Mention, Place, Vocabulary, phrases, words_of
from hearthwise.inputs.files.names import folded

T = TypeVar("T", covariant=True)


@dataclass(frozen=True, slots=True)
class Guess(Generic[T]):
    """A value, and why it was chosen."""

    value: T
    reason: str


@dataclass(frozen=True, slots=True)
class Guesses:
    """What a sensor seems to be."""

    kind: Guess[Kind]
    object: Guess[str] | None
    room: Guess[tuple[str, str]] | None
    """The room's key and class."""
    above: Guess[float] | None


def guess(finding: Finding, vocabulary: Vocabulary) -> Guesses | None:
    """Guess what a finding is, or return `None` if it does not look like a sign of what people do."""
    name = words_of(finding.name)
    words = [*name, "|", *words_of(f"{finding.friendly_name} {finding.device} {finding.words}")]
    if _is_irrelevant(finding, words):
        return None
    kind = _stated_kind(finding, words)
    rooms, objects = vocabulary.mentions(words)
    # Some words name both a room and what is in it. It is the room if the sensor has something else to watch.
    doubles = {each[:2] for each in rooms} & {each[:2] for each in objects}
    others = [each for each in objects if each[:2] not in doubles]
    watches_room = kind and kind.value in ("motion", "presence") and len(rooms) == len(doubles)
    if watches_room or any(not each.place.usual_room for each in others):
        objects = others
    else:
        rooms = [each for each in rooms if each[:2] not in doubles]
    # In "fridge door" the thing with a place of its own is meant; and the name counts before other words.
    thing = min(objects, key=lambda each: (each.start > len(name), not each.place.usual_room), default=None)
    kind = kind or _likely_kind(finding, thing and thing.place, has_room=bool(rooms))
    if kind is None:
        return None
    return Guesses(
        kind=kind,
        object=Guess(thing.place.name, _quoted(words, thing)) if thing else None,
        room=_room(finding, words, rooms, thing and thing.place, vocabulary),
        above=_threshold(finding) if kind.value == "power" else None,
    )


def slug(text: str) -> str:
    """Make an id that is safe anywhere.

    >>> slug("Kitchen/Fridge door #2")
    'kitchen_fridge_door_2'
    """
    return re.sub(r"[\W_]+", "_", text.lower())[:80].strip("_")


def _is_irrelevant(finding: Finding, words: Sequence[str]) -> bool:
    if finding.unreadable and not finding.states and finding.highest is None:
        return True
    if finding.category or "hearthwise" in words or finding.domain not in (None, *DOMAINS):
        return True
    if finding.device_class:
        return finding.device_class not in HINTS.device_classes
    return not {each for _, _, each in phrases(words)}.isdisjoint(map(folded, HINTS.ignored_words))


def _stated_kind(finding: Finding, words: Sequence[str]) -> Guess[Kind] | None:
    """Take the kind from the device class, the name or the values."""
    if finding.device_class:
        return Guess(HINTS.device_classes[finding.device_class], f"it reports {finding.device_class}")
    present = {*words, re.sub(r"\d+", "#", finding.name.lower())}
    for kind, hints in HINTS.words.items():
        word = next((each for each in hints if each in present), None)
        if word and (not finding.measures or kind in ("power", "flow", "measurement")):
            return Guess(kind, f'from "{finding.name if "#" in word else word}"')
    for kind, hints in HINTS.values.items():
        if value := next((each for each in hints if each in finding.states), None):
            return Guess(kind, f'it reports "{value}"')
    return None


def _likely_kind(finding: Finding, thing: Place | None, *, has_room: bool) -> Guess[Kind] | None:
    for name in thing.lineage if thing else ():
        for kind, classes in HINTS.objects.items():
            if name in classes and (not finding.measures or kind in ("power", "flow", "pressure")):
                return Guess(kind, "usual for this object")
    if finding.measures:
        return None
    return (
        Guess("motion", "it names only a room") if has_room else Guess("switch", "nothing hints at the kind")
    )


def _room(
    finding: Finding,
    words: Sequence[str],
    rooms: Sequence[Mention],
    thing: Place | None,
    vocabulary: Vocabulary,
) -> Guess[tuple[str, str]] | None:
    if in_area := vocabulary.mentions(words_of(finding.area))[0]:
        return Guess((slug(finding.area), in_area[-1].place.name), f'its area is "{finding.area}"')
    if rooms:
        # A door between two rooms is named after where it leads. A number in the middle tells rooms apart.
        end = words.index("|")
        room = ([each for each in rooms if each.stop <= end] or rooms)[-1]
        number = words[room.stop] if room.stop + 1 < end and words[room.stop].isdigit() else ""
        return Guess((slug(f"{room.place.label} {number}"), room.place.name), _quoted(words, room))
    if thing and thing.usual_room:
        usual = vocabulary.room(thing.usual_room)
        return Guess((slug(usual.label), usual.name), "usual for this object")
    return None


def _threshold(finding: Finding) -> Guess[float] | None:
    low, high = finding.lowest, finding.highest
    if low is not None and high is not None and finding.measures and high > max(2 * low, HINTS.standby_power):
        above = max(float(f"{low + (high - low) / 10:.2g}"), low)
        return Guess(above, f"it ranges from {low:g} to {high:g}")
    if finding.measures or (finding.device_class == "power" and not finding.states):
        return Guess(HINTS.standby_power, "just over what most things draw on standby")
    return None


def _quoted(words: Sequence[str], mention: Mention) -> str:
    return f'from "{" ".join(words[mention.start : mention.stop])}"'
