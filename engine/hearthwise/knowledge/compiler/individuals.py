"""The home as OWL individuals: its rooms, objects and sensors, and every state that they can be in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from rdflib import OWL, RDF, SKOS, XSD, URIRef

from hearthwise.domain.compiled import BEYOND_LEASH, NO_ACTIVITY, ROUTINE, UNHEARD, Aspect, State
from hearthwise.domain.home import Sensor, Tag
from hearthwise.domain.presence import PresenceState
from hearthwise.knowledge.literals import flag, fraction
from hearthwise.knowledge.parsing.expressions import (
    Construct,
    Statement,
    Tree,
    decimal,
    has_value,
    numbers,
    some,
    thresholds,
)
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.parsing.routine import read_routine
from hearthwise.knowledge.vocabulary import HW, OBJECT, ROOM, SENSOR, STATE, individual, local_name

_ASPECTS: dict[Aspect, URIRef] = {
    "on": HW.On, "off": HW.Off, "in_use": HW.InUse, "triggered": HW.Triggered, "working": HW.Working,
    "silent": HW.Silent, "faulty": HW.Faulty,
}  # fmt: skip
_PRESENCE: dict[PresenceState, URIRef] = {
    "at_home": HW.AtHome, "up_and_about": HW.UpAndAbout, "at_rest": HW.AtRest, "at_door": HW.LastSeenAtDoor,
    "out": HW.NobodyIn, "turned_up": HW.TurnedUpIndoors, "unobserved": HW.Unobserved, "unheard": HW.Unheard,
    "still": HW.Still, "unusual_silence": HW.UnusualSilence, "overdue_silence": HW.OverdueSilence,
    "unexplained_silence": HW.UnexplainedSilence, "unusual_absence": HW.UnusualAbsence,
    "company": HW.InCompany, "departed": HW.SomeoneLeft, "walks_seen": HW.FewWalksMissed,
}  # fmt: skip
_OCCUPANCY_KINDS = ("pressure", "presence")
_NUMERIC_KINDS = ("measurement", "power", "flow", "pressure", "vibration")


class Individuals:
    """The static part of the ABox."""

    def __init__(self, ontology: Ontology) -> None:
        self.ontology = ontology
        self.states: list[State] = []
        self.statements: list[Statement] = []
        home = ontology.home
        for room, name in home.rooms.items():
            self._add(
                individual(ROOM, room),
                ontology.home_classes[name],
                HW.OnlyRoom if len(home.rooms) == 1 else HW.Room,
            )
            state = self._state(f"{room}.occupied", "occupied", room, HW.Occupied)
            self.statements.append((state, HW.showsPresenceIn, individual(ROOM, room)))
        self._state("life", "life", "", HW.SignOfLife)
        for label, cls in _PRESENCE.items():
            self._state(f"presence.{label}", "presence", "", cls)
            self.states[-1] = replace(self.states[-1], label=label)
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
        vacant: dict[Aspect, URIRef] = {"vacant": HW.Vacant} if sensor.kind in _OCCUPANCY_KINDS else {}
        for aspect, cls in (_ASPECTS | vacant).items():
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
        lively = any(
            self.ontology.setting(c, HW.showsLife, flag, False) for c in self.ontology.ancestors(cls)
        )
        self.states[-1] = replace(self.states[-1], label=label, shows_life=lively)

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
