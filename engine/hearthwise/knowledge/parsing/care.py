"""The annotations that say how an activity is summarised, and which habits are watched."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, Literal, get_args

from rdflib import URIRef

from hearthwise.domain.compiled import Care, Habit, Measure
from hearthwise.domain.events import Severity
from hearthwise.knowledge.literals import count, duration, flag
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.vocabulary import HW

_TIME = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)|(24):(00)")


def read_care(ontology: Ontology, cls: URIRef) -> Care:
    """Read them for one activity or rule."""
    measure: Measure | Literal["nothing"] = ontology.setting(
        cls, HW.summarisedBy, one_of(*get_args(Measure), "nothing"), "nothing"
    )
    habit = ontology.setting(cls, HW.habit, one_of(*get_args(Habit)), None)
    is_rule = HW.Alert in ontology.ancestors(cls)
    if is_rule and measure != "nothing":
        raise ontology.error("summarisedBy belongs on an activity", cls, HW.summarisedBy)
    if habit and not is_rule:
        raise ontology.error("habit belongs on a subclass of Alert", cls, HW.habit)
    return Care(
        measure=None if measure == "nothing" else measure,
        day_ends=ontology.setting(cls, HW.dayEndsAt, _minute_of_day, Care().day_ends),
        habitual=ontology.setting(cls, HW.habitual, flag, True),
        habit=habit,
        routine_after=ontology.setting(cls, HW.routineAfter, _days, 0),
        routine_within=ontology.setting(cls, HW.routineWithin, duration, Care().routine_within),
        recurs_within=ontology.setting(cls, HW.recursWithin, duration, 0),
        minor_severity=ontology.setting(cls, HW.severityIfMinor, one_of(*get_args(Severity)), None),
        about_sensors=ontology.setting(cls, HW.aboutSensors, flag, False),
    )


def one_of(*words: str) -> Callable[[str], Any]:
    """Make a reader of an annotation that takes one of a few words."""

    def read(text: str) -> str:
        if text not in words:
            raise ValueError(f"{text!r} is not one of {', '.join(words)}")
        return text

    return read


def _days(text: str) -> int:
    return 0 if text == "never" else count(text)


def _minute_of_day(text: str) -> int:
    if not (match := _TIME.fullmatch(text.strip())):
        raise ValueError(f"{text!r} is not a time of day; write it like '18:00'")
    hours, minutes = (int(part) for part in match.groups() if part)
    return hours * 60 + minutes or Care().day_ends
