"""The home as OWL individuals: its rooms, objects and sensors, and every state that they can be in."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from rdflib import OWL, RDF, SKOS, XSD, URIRef

from hearthwise.clock import NEVER
from hearthwise.home import Sensor, Tag
from hearthwise.knowledge.expressions import (
    Construct,
    Statement,
    Tree,
    decimal,
    has_value,
    numbers,
    some,
    thresholds,
)
from hearthwise.knowledge.hermit import Inferences
from hearthwise.knowledge.ontology import Ontology, duration, flag, fraction
from hearthwise.knowledge.routine import read_routine
from hearthwise.knowledge.vocabulary import HW, OBJECT, ROOM, SENSOR, STATE, individual, local_name
from hearthwise.model import BEYOND_LEASH, NO_ACTIVITY, ROUTINE, UNHEARD, Aspect, SensorProfile, State

T = TypeVar("T")
_ASPECTS: dict[Aspect, URIRef] = {
    "on": HW.On, "off": HW.Off, "in_use": HW.InUse, "triggered": HW.Triggered, "working": HW.Working,
    "silent": HW.Silent, "faulty": HW.Faulty,
}  # fmt: skip
_NUMERIC_KINDS = ("measurement", "power", "flow", "pressure", "vibration")


class Individuals:
    """The static part of the ABox."""

    def __init__(self, ontology: Ontology) -> None:
        self.ontology = ontology
        self.states: list[State] = []
        self.statements: list[Statement] = []
        home = ontology.home
        for room, name in home.rooms.items():
            self._add(individual(ROOM, room), ontology.home_classes[name], HW.Room)
            state = self._state(f"{room}.occupied", "occupied", room, HW.Occupied)
            self.statements.append((state, HW.showsPresenceIn, individual(ROOM, room)))
        self._state("life", "life", "", HW.SignOfLife)
        if home.residents == 1:
            self._state("alone", "alone", "", HW.LivingAlone)
        cuts = thresholds([tree for axiom in ontology.axioms for tree in axiom.trees], HW.hasValue)
        for sensor in home.sensors.values():
            self._sensor(sensor, cuts)
        self._users_states()
        for wearable in home.wearables:
            for cls in sorted(ontology.descendants(HW.PhysicalActivity) - {HW.PhysicalActivity}):
                self._label(wearable, local_name(cls), cls)
        for tag in home.tags.values():
            self._tag(tag)
        self.routine = read_routine(ontology)
        for name in sorted(self.routine.keys() - {NO_ACTIVITY}):
            self._label(ROUTINE, name, HW.Routine)

    def all_different(self) -> Statement:
        """Say that the individuals are distinct, as counting needs. It slows HermiT, so it is optional."""
        named = {s[0] for s in self.statements if isinstance(s, tuple) and s[2] == OWL.NamedIndividual}
        return Construct.of([(RDF.type, OWL.AllDifferent), (OWL.members, tuple(sorted(named, key=str)))])

    def profile(self, sensor: Sensor, inferred: Inferences) -> SensorProfile:
        """Read how a sensor behaves from the most specific of its classes that says so."""
        iri, default = individual(SENSOR, sensor.id), SensorProfile()

        def setting(key: URIRef, read: Callable[[str], T], otherwise: T) -> T:
            return self._inherited(iri, inferred, key, read, otherwise)

        usual = self.ontology.setting(iri, HW.hasMass, fraction, setting(HW.reliability, fraction, 1.0))
        return SensorProfile(
            reliability=usual if sensor.reliability is None else sensor.reliability,
            holds_for=setting(HW.holdsFor, duration, default.holds_for),
            stale_after=setting(HW.staleAfter, duration, default.stale_after),
            off_after=setting(HW.offAfter, duration, default.off_after),
            stuck_after=setting(HW.stuckAfter, duration, default.stuck_after),
            dead_after=setting(HW.deadAfter, duration, default.dead_after),
            chatter_limit=setting(HW.chatterLimit, _count, default.chatter_limit),
            both_edges=setting(HW.bothEdges, flag, False),
            locates=setting(HW.locates, fraction, 0.0),
            keeps_resident=setting(HW.keepsResident, flag, False),
            needs_resident=setting(HW.needsResident, flag, False),
            watches_room=str(HW.RoomSensor) in inferred.types(iri),
            leads_outside=setting(HW.leadsOutside, flag, False),
        )

    def unseen_stay(self, room: str, inferred: Inferences) -> int:
        """Read how long someone may stay in a room unseen."""
        return self._inherited(individual(ROOM, room), inferred, HW.unseenStay, duration, NEVER)

    def _inherited(
        self, iri: URIRef, inferred: Inferences, key: URIRef, read: Callable[[str], T], default: T
    ) -> T:
        classes = sorted(inferred.types(iri), key=lambda cls: (len(inferred.superclasses(cls)), cls))
        for subject in (*map(URIRef, classes), iri):
            default = self.ontology.setting(subject, key, read, default)
        return default

    def _sensor(self, sensor: Sensor, cuts: list[float]) -> None:
        iri, thing = individual(SENSOR, sensor.id), individual(OBJECT, sensor.id)
        self._add(iri, HW[f"{sensor.kind.capitalize()}Sensor"])
        if sensor.object:
            self._add(thing, self.ontology.home_classes[sensor.object])
            self.statements.append((iri, HW.attachedTo, thing))
        elif sensor.kind in ("motion", "presence"):
            self._add(iri, HW.RoomSensor)
        if sensor.room:
            located = (iri, thing) if sensor.object else (iri,)
            self.statements += [(each, HW.locatedIn, individual(ROOM, sensor.room)) for each in located]
        for aspect, cls in _ASPECTS.items():
            state = self._state(f"{sensor.id}.{aspect}", aspect, sensor.id, cls)
            self.statements.append((state, HW.stateOf, iri))
            if aspect == "in_use" and sensor.object:
                self.statements.append((state, HW.showsUseOf, thing))
        if sensor.kind in _NUMERIC_KINDS or sensor.above is not None:
            for number, (low, high, values) in enumerate(_bands(cuts)):
                state = self._state(f"{sensor.id}.band{number}", "band", sensor.id, HW.Measured, values)
                self.states[-1] = replace(self.states[-1], low=low, high=high)
                self.statements.append((state, HW.stateOf, iri))

    def _tag(self, tag: Tag) -> None:
        iri, thing = individual(SENSOR, tag.id), individual(OBJECT, tag.id)
        self._add(iri, HW.Tag if tag.object else HW.ResidentTag)
        if tag.object:
            self._add(thing, self.ontology.home_classes[tag.object])
            self.statements.append((iri, HW.attachedTo, thing))
        rooms = self.ontology.home.rooms
        leash = {BEYOND_LEASH: HW.BeyondLeash, UNHEARD: HW.OutOfRange} if tag.leash else {}
        for label, cls in (dict.fromkeys(rooms, HW.TagInRoom) | leash).items():
            self._label(tag.id, label, cls)
            state = URIRef(self.states[-1].iri)
            self.statements.append((state, HW.stateOf, iri))
            if label in rooms:
                self.statements.append((state, HW.showsTagIn, individual(ROOM, label)))

    def _users_states(self) -> None:
        """Adopt individuals named like `M02_ON`: a sensor's id and a word for on or off."""
        ontology = self.ontology
        aspects: tuple[Aspect, ...] = ("on", "off")
        words = {
            str(word): each
            for each in aspects
            for word in ontology.graph.objects(_ASPECTS[each], SKOS.altLabel)
        }
        for iri in sorted({s for s, key in ontology.told if key == RDF.type and isinstance(s, URIRef)}):
            sensor, _, word = local_name(iri).rpartition("_")
            is_class = (iri, RDF.type, OWL.Class) in ontology.graph
            if sensor in ontology.home.sensors and word.upper() in words and not is_class:
                mass = ontology.setting(iri, HW.hasMass, fraction, None)
                self.states.append(State(str(iri), words[word.upper()], sensor, mass))
                self._add(iri, HW.State)
            elif (iri, HW.hasMass, None) in ontology.graph and not iri.startswith(SENSOR):
                ontology.warn("it never holds: its name is not a sensor's id followed by _ON or _OFF", iri)

    def _label(self, source: str, label: str, cls: URIRef) -> None:
        self._state(f"{source}.{label}", "label", source, cls)
        self.states[-1] = replace(self.states[-1], label=label)

    def _state(self, name: str, aspect: Aspect, owner: str, *classes: Tree) -> URIRef:
        iri = individual(STATE, name)
        self.states.append(State(str(iri), aspect, owner))
        self._add(iri, *classes)
        return iri

    def _add(self, iri: URIRef, *classes: Tree) -> None:
        self.statements += [(iri, RDF.type, cls) for cls in (OWL.NamedIndividual, *classes)]


def _bands(cuts: list[float]) -> Iterator[tuple[float | None, float | None, Tree]]:
    """Cut the number line so that each threshold is true of a whole band or of none of it."""
    for cut in cuts:
        yield cut, cut, has_value(HW.hasValue, decimal(cut))
    for low, high in pairwise([None, *cuts, None] if cuts else []):
        facets = ((XSD.minExclusive, low), (XSD.maxExclusive, high))
        yield (
            low,
            high,
            some(HW.hasValue, numbers((facet, limit) for facet, limit in facets if limit is not None)),
        )


def _count(text: str) -> float:
    if not text.isdecimal() or int(text) < 1:
        raise ValueError(f"{text!r} is not a whole number above 0")
    return float(text)
