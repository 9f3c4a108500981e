"""The words for rooms and objects, from the labels in the shipped ontology."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from rdflib import RDFS, SKOS, Graph, Namespace
from rdflib.term import Node

from hearthwise.inputs.files.names import folded

_HW = Namespace("https://w3id.org/hearthwise#")
_BOUNDARY = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])")
_LONGEST_PHRASE = 3


class Place(NamedTuple):
    """A class of rooms or of objects."""

    name: str
    label: str
    lineage: tuple[str, ...]
    """The class and its superclasses, nearest first."""
    usual_room: str | None


class Mention(NamedTuple):
    """A phrase that names a place, and where it is among the words."""

    start: int
    stop: int
    place: Place

    def within(self, other: Mention) -> bool:
        """Say whether this phrase is part of a longer one."""
        return other.start <= self.start and self.stop <= other.stop and self[:2] != other[:2]


@dataclass(frozen=True, slots=True)
class Vocabulary:
    """Rooms and objects by each of their labels, folded."""

    rooms: Mapping[str, Place]
    objects: Mapping[str, Place]

    def mentions(self, words: Sequence[str]) -> tuple[list[Mention], list[Mention]]:
        """Find the rooms and the objects among words. The longest phrase wins."""
        rooms, objects = (
            [Mention(start, stop, places[each]) for start, stop, each in phrases(words) if each in places]
            for places in (self.rooms, self.objects)
        )
        every = rooms + objects
        return (
            [each for each in rooms if not any(each.within(other) for other in every)],
            [each for each in objects if not any(each.within(other) for other in every)],
        )

    def room(self, name: str) -> Place:
        """Return the class of rooms with that name."""
        return next(place for place in self.rooms.values() if place.name == name)


def words_of(text: str) -> list[str]:
    """Split a name however its words are joined.

    >>> words_of("Hall-ToiletDoor_2b")
    ['hall', 'toilet', 'door', '2', 'b']
    """
    return [word.lower() for word in _BOUNDARY.split(unicodedata.normalize("NFKC", text[:300])) if word]


def phrases(words: Sequence[str]) -> Iterator[tuple[int, int, str]]:
    """Yield each short run of words, folded, after where it starts and stops."""
    for start in range(len(words)):
        for stop in range(start + 1, min(start + _LONGEST_PHRASE, len(words)) + 1):
            yield start, stop, folded("".join(words[start:stop]))


@cache
def shipped_vocabulary() -> Vocabulary:
    """Read the labels of every subclass of `Room` and of `Object`."""
    graph = Graph()
    for file in sorted(files("hearthwise_ontology").iterdir(), key=lambda each: each.name):
        if file.name.endswith(".ttl"):
            graph.parse(data=file.read_bytes(), format="turtle")
    return Vocabulary(_places(graph, _HW.Room), _places(graph, _HW.Object))


def _places(graph: Graph, root: Node) -> dict[str, Place]:
    places: dict[str, Place] = {}
    for node in sorted({*graph.transitive_subjects(RDFS.subClassOf, root)} - {root}, key=str):
        name, usual = _name(node), graph.value(node, _HW.usualRoom)
        lineage = tuple(map(_name, graph.transitive_objects(node, RDFS.subClassOf)))
        place = Place(
            name, str(graph.value(node, RDFS.label) or name), lineage, _name(usual) if usual else None
        )
        for label in (name, *graph.objects(node, RDFS.label), *graph.objects(node, SKOS.altLabel)):
            places.setdefault(folded(str(label)), place)
    return places


def _name(node: Node | None) -> str:
    return str(node).removeprefix(_HW)
