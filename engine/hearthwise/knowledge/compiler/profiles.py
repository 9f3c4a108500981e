"""How each sensor and room behaves, from the annotations of the classes that HermiT found it to be in."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from rdflib import URIRef

from hearthwise.domain.home import Sensor
from hearthwise.domain.profiles import HomeProfile, RoomProfile, SensorProfile
from hearthwise.domain.survival import read_curves
from hearthwise.domain.time import NEVER, minutes_of_day
from hearthwise.knowledge.hermit.reasoner import Inferences
from hearthwise.knowledge.literals import count, duration, flag, fraction
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.vocabulary import HW, OBJECT, ROOM, SENSOR, individual

T = TypeVar("T")
SENSOR_KEYS = (
    "reliability holdsFor staleAfter offAfter stuckAfter deadAfter chatterLimit bothEdges locates "
    "keepsResident needsResident bridgedFor showsPerson showsPersonAtMost withPetsShowsPerson "
    "withPetsShowsPersonAtMost sensesMotion roams minor steadiness losesFor ghostsFor leadsOutside"
)
ROOM_KEYS = "unseenStay usualSilence shortestLimit silenceCurves quietHours inEveryHome leadsOutside"
OBJECT_KEYS = "usualSilence usualRoom"
HOME_KEYS = "patience falseAlertCost silenceCurves"
"""The annotations that are read here, by what they stand on."""


def sensor_profile(ontology: Ontology, sensor: Sensor, inferred: Inferences) -> SensorProfile:
    """Read how a sensor behaves."""
    iri = individual(SENSOR, sensor.id)

    def setting(key: URIRef, read: Callable[[str], T], otherwise: T) -> T:
        return _inherited(ontology, inferred, iri, key, read, otherwise)

    usual = ontology.setting(iri, HW.hasMass, fraction, setting(HW.reliability, fraction, 1.0))
    locates = setting(HW.locates, fraction, 0.0)
    strength, ceiling = setting(HW.showsPerson, fraction, None), setting(HW.showsPersonAtMost, fraction, 1.0)
    if ontology.home.pets:
        strength = setting(HW.withPetsShowsPerson, fraction, strength)
        ceiling = setting(HW.withPetsShowsPersonAtMost, fraction, ceiling)
    if not locates and setting(HW.locates, fraction, None) is not None:
        strength = 0.0
    thing = individual(OBJECT, sensor.id)
    return SensorProfile(
        reliability=usual if sensor.reliability is None else sensor.reliability,
        holds_for=setting(HW.holdsFor, duration, 0),
        stale_after=setting(HW.staleAfter, duration, NEVER),
        off_after=setting(HW.offAfter, duration, NEVER),
        stuck_after=setting(HW.stuckAfter, duration, NEVER),
        dead_after=setting(HW.deadAfter, duration, NEVER),
        chatter_limit=float(setting(HW.chatterLimit, count, NEVER)),
        both_edges=setting(HW.bothEdges, flag, False),
        locates=locates,
        keeps_resident=setting(HW.keepsResident, flag, False),
        needs_resident=setting(HW.needsResident, flag, False),
        watches_room=str(HW.RoomSensor) in inferred.types(iri),
        leads_outside=setting(HW.leadsOutside, flag, False),
        bridged_for=setting(HW.bridgedFor, duration, 0),
        shows_person=(locates or None) if strength is None else strength,
        shows_person_at_most=ceiling,
        senses_motion=setting(HW.sensesMotion, flag, False),
        minor=setting(HW.minor, flag, False),
        roams=setting(HW.roams, flag, False),
        steadiness=setting(HW.steadiness, fraction, 0.0),
        ghosts_for=setting(HW.ghostsFor, duration, 0),
        loses_for=setting(HW.losesFor, duration, 0),
        usual_silence=_inherited(ontology, inferred, thing, HW.usualSilence, duration, 0)
        if sensor.object
        else 0,
    )


def room_profile(ontology: Ontology, room: str, inferred: Inferences) -> RoomProfile:
    """Read what is expected of a room."""
    setting = partial(_inherited, ontology, inferred, individual(ROOM, room))
    stay, quiet = setting(HW.unseenStay, duration, NEVER), setting(HW.quietHours, minutes_of_day, (0, 0))
    return RoomProfile(
        unseen_stay=stay,
        usual_silence=setting(HW.usualSilence, duration, 0),
        shortest_limit=setting(HW.shortestLimit, duration, 0),
        silences=setting(HW.silenceCurves, _curves, ""),
        quiet_hours=quiet,
        leads_outside=setting(HW.leadsOutside, flag, False),
        rest="" if stay != NEVER else "sit" if quiet == (0, 0) else "sleep",
    )


def home_profile(ontology: Ontology, inferred: Inferences) -> HomeProfile:
    """Read what is expected of the home as a whole."""
    listed = {cls for room in ontology.home.rooms for cls in inferred.types(individual(ROOM, room))}
    unlisted = {
        "sleep" if ontology.values(cls, HW.quietHours) else "sit"
        for cls in ontology.graph.subjects(HW.inEveryHome)
        if ontology.setting(cls, HW.inEveryHome, flag, False) and str(cls) not in listed
    }
    return HomeProfile(
        unlisted=tuple(sorted(unlisted)),
        silences=ontology.setting(HW.UnusualSilence, HW.silenceCurves, _curves, ""),
        cost=ontology.setting(HW.UnusualSilence, HW.falseAlertCost, duration, 0),
        patience=_patience(ontology),
    )


def _curves(text: str) -> str:
    read_curves(text)
    return text


def _patience(ontology: Ontology) -> float:
    """Read the factor on the limits of silence."""

    def factor(text: str) -> float:
        with suppress(ValueError):
            if 0.1 <= float(text) <= 10:
                return float(text)
        raise ValueError(f"{text!r} is not a number from 0.1 to 10")

    return ontology.setting(HW.UnusualSilence, HW.patience, factor, 1.0)


def _inherited(
    ontology: Ontology, inferred: Inferences, iri: URIRef, key: URIRef, read: Callable[[str], T], default: T
) -> T:
    """Return the setting of the individual itself, or else of the most specific of its classes."""
    classes = sorted(inferred.types(iri), key=lambda cls: (len(inferred.superclasses(cls)), cls))
    for subject in (*map(URIRef, classes), iri):
        default = ontology.setting(subject, key, read, default)
    return default
