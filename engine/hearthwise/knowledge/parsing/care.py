"""The annotations that say what is summarised, and which habits and daily figures are watched."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, Literal, get_args

from rdflib import URIRef

from hearthwise.domain.compiled import Care, DailyFigure, Habit, Measure, Watch
from hearthwise.domain.events import Severity
from hearthwise.domain.time import MINUTE, SECOND, minutes_of_day
from hearthwise.knowledge.literals import count, duration, flag, fraction
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.vocabulary import HW, local_name

_TIME = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)|(24):(00)")
_DIRECTIONS = {"more": (1,), "less": (-1,), "either": (1, -1), "nothing": ()}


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
    interrupters = _classes(ontology, cls, HW.interruptedBy, HW.Activity)
    return Care(
        measure=None if measure == "nothing" else measure,
        day_ends=ontology.setting(cls, HW.dayEndsAt, _minute_of_day, Care().day_ends),
        # With several residents, one may do these while another goes on.
        interrupted_by=tuple(map(local_name, interrupters)) if ontology.home.residents == 1 else (),
        watch=_watch(ontology, cls, measure),
        suspends_routine=ontology.setting(cls, HW.suspendsRoutine, fraction, None),
        figures=_figures(ontology) if habit == "routine" else (),
        habitual=ontology.setting(cls, HW.habitual, flag, True),
        habit=habit,
        routine_after=ontology.setting(cls, HW.routineAfter, _days, 0),
        routine_within=ontology.setting(cls, HW.routineWithin, duration, Care().routine_within),
        recurs_within=ontology.setting(cls, HW.recursWithin, duration, 0),
        minor_severity=ontology.setting(cls, HW.severityIfMinor, one_of(*get_args(Severity)), None),
        about_sensors=ontology.setting(cls, HW.aboutSensors, flag, False),
    )


def _figures(ontology: Ontology) -> tuple[DailyFigure, ...]:
    """Read the figures that are made of signs of life, but for those whose rooms the home lacks."""
    classes = sorted(ontology.descendants(HW.DailyFigure) - {HW.DailyFigure})
    figures = (_figure(ontology, cls) for cls in classes)
    return tuple(each for each in figures if each and each.rooms)


def _figure(ontology: Ontology, cls: URIRef) -> DailyFigure | None:
    if ontology.setting(cls, HW.disabled, flag, False):
        return None
    if local_name(cls) in map(local_name, ontology.reported()):
        raise ontology.error("a daily figure cannot have the name of an activity or rule", cls)
    if not (kinds := _classes(ontology, cls, HW.seenIn, HW.Room)):
        raise ontology.error("a daily figure needs seenIn, with a class of rooms", cls)
    start, end = ontology.setting(cls, HW.countedBetween, minutes_of_day, (0, 24 * 60))
    measure: Measure | Literal["first"] = ontology.setting(
        cls, HW.measuredBy, one_of(*get_args(Measure), "first"), "count"
    )
    return DailyFigure(
        name=local_name(cls),
        label=ontology.label(cls),
        measure=measure,
        hours=(start - 24 * 60 if start > end else start, end),
        rooms=tuple(
            room
            for room, name in ontology.home.rooms.items()
            if ontology.ancestors(ontology.home_classes[name]).intersection(kinds)
        ),
        once_in=max(MINUTE, ontology.setting(cls, HW.countedOnceIn, duration, 15 * MINUTE)),
        watch=_watch(ontology, cls, measure),
    )


def _classes(ontology: Ontology, cls: URIRef, key: URIRef, kind: URIRef) -> list[URIRef]:
    for value in (values := ontology.values(cls, key)):
        if not (isinstance(value, URIRef) and kind in ontology.ancestors(value)):
            raise ontology.error(f"{local_name(key)} takes a subclass of {local_name(kind)}", cls, key, value)
    return sorted(URIRef(str(value)) for value in values)


def _watch(ontology: Ontology, cls: URIRef, measure: str) -> Watch:
    def amount(text: str) -> float:
        if measure == "nothing":  # Someone has taken it out of the summaries.
            return 0.0
        return _times(text) if measure == "count" else duration(text) / SECOND

    return Watch(
        directions=_DIRECTIONS[ontology.setting(cls, HW.watchedFor, one_of(*_DIRECTIONS), "nothing")],
        least_change=ontology.setting(cls, HW.leastChange, amount, 0.0),
        least_days=ontology.setting(cls, HW.leastDays, _least_days, Watch().least_days),
        concern=ontology.setting(cls, HW.concern, str, local_name(cls)),
        wording=ontology.setting(cls, HW.wording, _wording, ""),
    )


def _times(text: str) -> float:
    if not re.fullmatch(r"\d{1,6}(\.\d+)?", text.strip()):
        raise ValueError(f"{text!r} is not a number of times")
    return float(text)


def _least_days(text: str) -> int:
    if not 3 <= (days := count(text)) <= 14:
        raise ValueError(f"{text!r} is not a number of days from 3 to 14")
    return days


def _wording(text: str) -> str:
    if "{amount}" not in text:
        raise ValueError(f"{text!r} has no {{amount}}")
    return text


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
