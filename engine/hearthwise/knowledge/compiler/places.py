"""Where each annotation takes effect."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum

from rdflib import URIRef
from rdflib.term import Node

from hearthwise.knowledge.compiler.activities import ActivityNodes
from hearthwise.knowledge.compiler.profiles import HOME_KEYS, OBJECT_KEYS, ROOM_KEYS, SENSOR_KEYS
from hearthwise.knowledge.parsing.operators import CONDITION_KEYS, MODIFIERS
from hearthwise.knowledge.vocabulary import HW, OBJECT, ROOM, SENSOR, local_name

_WATCH_KEYS = "watchedFor leastChange leastDays concern wording"


class Place(Enum):
    """A kind of thing in words, and the annotations that are read on it."""

    CONDITION = (
        "a condition, beside `when` or the like",
        " ".join(map(local_name, (*CONDITION_KEYS, *MODIFIERS))),
    )
    EVIDENCE = "a piece of evidence", "supports opposes required"
    LOOSE_EVIDENCE = "evidence of an activity, other than a step", "tentative"
    CUE = "a cue", "supports"
    REPORTED = "an activity or rule", "disabled"
    ACTIVITY = "an activity", "summarisedBy dayEndsAt routineCounts suspendsRoutine"
    SUMMARISED = "an activity with summarisedBy", f"{_WATCH_KEYS} interruptedBy"
    FIGURE = (
        "a subclass of DailyFigure",
        f"{_WATCH_KEYS} seenIn countedBetween countedOnceIn measuredBy disabled",
    )
    WEIGHED = (
        "an activity or rule with evidence or a definition of its own",
        "threshold lastsAtLeast forAtLeast lastsAtMost pausesUpTo leadIn leadOut endedBy displacedBy "
        "retractedBy",
    )
    ANNOUNCED = "an activity with evidence or a definition of its own", "cue pausesAfter habitual"
    REMEMBERING = "an activity or rule with evidence, or with parts that could come in any order", "remembers"
    FINER = "a finer class", "lastsAtLeast forAtLeast lastsAtMost"
    COUNTED = "an activity that summaries count", "pausesUpTo"
    RULE = "a rule that can raise an alert", "severity message aboutSensors forEach habit"
    RECURRING = "a rule with evidence or forEach", "routineAfter routineWithin recursWithin"
    FOR_EACH = "a rule with forEach", "severityIfMinor lastsAtLeast forAtLeast pausesUpTo"
    HABIT = "a rule with a habit", "threshold pausesUpTo"
    RIVAL = "an activity with episodes, or one above such", "excludes"
    SENSOR = "a sensor or a class of sensors", SENSOR_KEYS
    ROOM = "a room or a class of rooms", ROOM_KEYS
    OBJECT = "an object or a class of objects", OBJECT_KEYS
    STATE = "a class of states", "showsLife sensedBy"
    SILENCE = "hw:UnusualSilence", HOME_KEYS
    ROOT = "hw:Activity", "routineCounts"
    EXPORTED = "what `export` writes", "episodeOf findingOf candidateFor factOf"

    def __init__(self, words: str, keys: str) -> None:
        self.words = words
        self.keys = keys.split()


def places_of(activities: ActivityNodes, subject: Node) -> Iterator[Place]:
    """Yield each kind of place that a class, an individual or an anonymous node is."""
    ontology, inferred = activities.nodes.ontology, activities.nodes.inferred
    if ontology.is_timed(subject):
        yield Place.CONDITION
    if not isinstance(subject, URIRef):
        for owner, key in ontology.graph.subject_predicates(subject):
            yield from {HW.evidence: [Place.EVIDENCE], HW.cue: [Place.CUE]}.get(URIRef(str(key)), ())
            own = activities.definitions.get(URIRef(str(owner)))
            if key == HW.evidence and (own is None or (not own.severity and subject in own.loose)):
                yield Place.LOOSE_EVIDENCE
        return
    above = inferred.superclasses(subject) | inferred.types(subject)
    for sort, space, place in (
        (HW.Sensor, SENSOR, Place.SENSOR),
        (HW.Room, ROOM, Place.ROOM),
        (HW.Object, OBJECT, Place.OBJECT),
    ):
        if str(sort) in above or subject.startswith(space) or ontology.sort_of(subject) == sort:
            yield place
    yield from [Place.STATE] * (str(HW.State) in above)
    yield from [Place.FIGURE] * (HW.DailyFigure in ontology.ancestors(subject))
    yield from {HW.UnusualSilence: [Place.SILENCE], HW.Activity: [Place.ROOT]}.get(subject, ())
    if each := activities.definitions.get(subject):
        is_rule, is_weighed = each.severity is not None, each.has_episodes
        fitting = {
            Place.REPORTED: True,
            Place.ACTIVITY: not is_rule,
            Place.WEIGHED: is_weighed,
            Place.ANNOUNCED: is_weighed and not is_rule,
            Place.REMEMBERING: each.remembers,
            Place.FINER: bool(each.refines),
            Place.SUMMARISED: each.care.measure is not None,
            Place.COUNTED: each.care.measure == "count",
            Place.RULE: is_rule and (is_weighed or each.is_watched_otherwise),
            Place.RECURRING: is_rule and (is_weighed or each.for_each is not None),
            Place.FOR_EACH: each.for_each is not None,
            Place.HABIT: each.care.habit is not None,
            Place.RIVAL: any(activities.is_a(other, subject) for other in activities.recognised),
        }
        yield from (place for place, fits in fitting.items() if fits)
