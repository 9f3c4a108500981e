"""What comes out of the engine. The JSON form is the same in a file and on MQTT."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, get_args

from hearthwise.domain.errors import InputError
from hearthwise.domain.time import iso

EventType = Literal["started", "updated", "paused", "resumed", "ended", "retracted"]
AlertType = Literal["alert", "acknowledged", "cleared"]
Severity = Literal["info", "warning", "urgent"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
"""From the least to the most pressing."""
Act = Literal["acknowledged", "closed", "reopened"]
Found = Literal["false_alarm", "all_right", "needed_help"]
"""What a person found: nothing to warn of; something real that did no harm; or that help was needed."""
Ending = Literal["gone", "closed"]
StepState = Literal["seen", "skipped", "next", "unknown"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Evidence:
    """One action or condition that bears on an activity."""

    action: str
    state: Literal["seen", "missing", "against"]
    sensors: tuple[str, ...]
    mass: tuple[float, float, float]
    """What it lends to the activity: the masses for, against and unknown, which sum to 1."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """One of an activity's ordered steps."""

    step: str
    state: StepState
    """`next` is any step that may yet come. `unknown` is one that was not seen, and had no working sensor."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ActivityEvent:
    """News of one episode of an activity. All events of an episode share its `id`."""

    type: EventType
    id: str
    home: str
    activity: str
    ancestors: tuple[str, ...]
    """The activity's superclasses, nearest first."""
    also: tuple[str, ...] = ()
    """Further classes that the episode belongs to, such as `Cooking` beside `PreparingDinner`."""
    at: datetime
    """When the engine knew. Nothing later was used."""
    start: datetime
    end: datetime | None
    """`None` while the episode goes on."""
    belief: float
    plausibility: float
    evidence: tuple[Evidence, ...]
    cut_short: bool = False
    """The input ended while the episode was still going on."""
    steps: tuple[Step, ...] = ()
    """In order, if the activity has ordered steps."""
    who: tuple[str, ...] = ()
    """The tags of the residents who are known to be doing it."""
    reason: str = ""
    """Why the episode was retracted, in words."""
    ongoing: bool | None = field(default=None, compare=False)
    """For whoever follows one class: whether any episode of it is now going on, and not paused."""

    @property
    def classes(self) -> tuple[str, ...]:
        """Every class that the episode belongs to."""
        return (self.activity, *self.ancestors, *self.also)

    def is_a(self, activity: str) -> bool:
        """Say whether the episode belongs to the class named `activity`."""
        return activity == self.activity or activity in self.ancestors or activity in self.also

    def to_json(self) -> str:
        """Write the event as one line of JSON."""
        return json.dumps(
            {
                "type": self.type,
                "id": self.id,
                "home": self.home,
                "activity": self.activity,
                "ancestors": self.ancestors,
                "also": self.also,
                "who": self.who,
                "at": iso(self.at),
                "start": iso(self.start),
                "end": self.end and iso(self.end),
                "belief": self.belief,
                "plausibility": self.plausibility,
                "cut_short": self.cut_short,
                "evidence": [_written(each) for each in self.evidence],
                **_written_steps(self.steps),
                **({"reason": self.reason} if self.reason else {}),
                **({} if self.ongoing is None else {"ongoing": self.ongoing}),
            },
            ensure_ascii=False,
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Answer:
    """What a person did about an alert."""

    act: Act
    at: datetime
    by: str = ""
    note: str = ""
    found: Found | None = None

    def to_dict(self) -> dict[str, object]:
        """Return it as it is in JSON."""
        return {"act": self.act, "at": iso(self.at), "by": self.by, "note": self.note, "found": self.found}


@dataclass(frozen=True, slots=True, kw_only=True)
class AlertEvent:
    """News of one alert: it is raised, someone has seen it, or it is over. All share its `id`."""

    type: AlertType
    id: str
    home: str
    at: datetime
    since: datetime
    """When its cause began."""
    rule: str
    severity: Severity
    message: str
    evidence: tuple[Evidence, ...]
    acknowledged: bool = False
    steps: tuple[Step, ...] = ()
    """If the rule is about an unfinished or misordered activity: its steps, when the alert was raised."""
    reason: Ending | None = None
    """Why it cleared: its cause was seen to be `gone`, or a person `closed` it."""
    incident: str = ""
    """The same for alerts about one cause, such as a warning and the urgent alert that follows it."""
    answers: tuple[Answer, ...] = ()
    """What people have done about it, oldest first."""
    template: str = ""
    """The message with its placeholders, so that it can be worded again at a later time."""
    values: tuple[tuple[str, str], ...] = ()
    """What fills the placeholders, but for lengths of time. `lastSeen` is a time in ISO 8601."""

    def to_json(self) -> str:
        """Write the event as one line of JSON."""
        return json.dumps(
            {
                "type": self.type,
                "id": self.id,
                "home": self.home,
                "at": iso(self.at),
                "since": iso(self.since),
                "rule": self.rule,
                "severity": self.severity,
                "message": self.message,
                "acknowledged": self.acknowledged,
                **({"reason": self.reason} if self.reason else {}),
                "incident": self.incident or self.id,
                "answers": [each.to_dict() for each in self.answers],
                **({"template": self.template, "values": dict(self.values)} if self.template else {}),
                "evidence": [_written(each) for each in self.evidence],
                **_written_steps(self.steps),
            },
            ensure_ascii=False,
        )


Event = ActivityEvent | AlertEvent


def event_from_json(text: str | bytes) -> Event:
    """Read what `to_json` wrote, ignoring unknown fields. Anything else raises `InputError`."""
    try:
        fields = json.loads(text)
        if fields["type"] not in (*get_args(EventType), *get_args(AlertType)):
            raise ValueError(f"its type is {fields['type']!r}")
        shared: dict[str, Any] = {
            "type": fields["type"],
            "id": str(fields["id"]),
            "home": str(fields["home"]),
            "at": datetime.fromisoformat(fields["at"]),
            "evidence": tuple(map(_read_evidence, fields["evidence"])),
            "steps": tuple(Step(step=str(s["step"]), state=s["state"]) for s in fields.get("steps", ())),
        }
        if fields["type"] in get_args(AlertType):
            if fields["severity"] not in get_args(Severity):
                raise ValueError(f"its severity is {fields['severity']!r}")
            return AlertEvent(
                **shared,
                since=datetime.fromisoformat(fields.get("since", fields["at"])),
                rule=str(fields["rule"]),
                severity=fields["severity"],
                message=str(fields["message"]),
                acknowledged=bool(fields.get("acknowledged")),
                reason=fields["reason"] if fields.get("reason") in get_args(Ending) else None,
                incident=str(fields.get("incident") or fields["id"]),
                answers=tuple(map(_read_answer, fields.get("answers", ()))),
                template=str(fields.get("template", "")),
                values=tuple((str(name), str(text)) for name, text in dict(fields.get("values", {})).items()),
            )
        return ActivityEvent(
            **shared,
            activity=str(fields["activity"]),
            ancestors=tuple(map(str, fields["ancestors"])),
            also=tuple(map(str, fields.get("also", ()))),
            who=tuple(map(str, fields.get("who", ()))),
            start=datetime.fromisoformat(fields["start"]),
            end=datetime.fromisoformat(fields["end"]) if fields.get("end") else None,
            belief=float(fields["belief"]),
            plausibility=float(fields["plausibility"]),
            cut_short=bool(fields.get("cut_short")),
            reason=str(fields.get("reason", "")),
            ongoing=bool(fields["ongoing"]) if "ongoing" in fields else None,
        )
    except KeyError as error:
        raise InputError(f"not an event: it has no {error}") from None
    except (ValueError, TypeError, RecursionError, OverflowError) as error:
        raise InputError(f"not an event: {error}") from None


def activity_events(events: Iterable[Event]) -> Iterator[ActivityEvent]:
    """Leave out the alerts."""
    return (event for event in events if isinstance(event, ActivityEvent))


_MASS_KEYS = ("for", "against", "unknown")


def _read_evidence(fields: dict[str, Any]) -> Evidence:
    true, false, unknown = (float(fields["mass"][key]) for key in _MASS_KEYS)
    return Evidence(
        action=str(fields["action"]),
        state=fields["state"],
        sensors=tuple(map(str, fields["sensors"])),
        mass=(true, false, unknown),
    )


def _read_answer(fields: dict[str, Any]) -> Answer:
    at, by, note = datetime.fromisoformat(fields["at"]), str(fields["by"]), str(fields["note"])
    return Answer(act=fields["act"], at=at, by=by, note=note, found=fields["found"])


def _written_steps(steps: tuple[Step, ...]) -> dict[str, object]:
    return {"steps": [{"step": each.step, "state": each.state} for each in steps]} if steps else {}


def _written(evidence: Evidence) -> dict[str, object]:
    mass = dict(zip(_MASS_KEYS, evidence.mass, strict=True))
    return {"action": evidence.action, "state": evidence.state, "sensors": evidence.sensors, "mass": mass}
