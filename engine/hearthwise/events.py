"""What comes out of the engine. The JSON form is the same in a file and on MQTT."""

from __future__ import annotations

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from hearthwise.clock import iso
from hearthwise.errors import InputError

EventType = Literal["started", "updated", "ended", "retracted"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Evidence:
    """One action or condition that bears on an activity."""

    action: str
    state: Literal["seen", "missing", "against"]
    sensors: tuple[str, ...]
    mass: tuple[float, float, float]
    """What it lends to the activity: the masses for, against and unknown, which sum to 1."""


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
                "at": iso(self.at),
                "start": iso(self.start),
                "end": self.end and iso(self.end),
                "belief": self.belief,
                "plausibility": self.plausibility,
                "cut_short": self.cut_short,
                "evidence": [
                    {
                        "action": each.action,
                        "state": each.state,
                        "sensors": each.sensors,
                        "mass": dict(zip(_MASS_KEYS, each.mass, strict=True)),
                    }
                    for each in self.evidence
                ],
            },
            ensure_ascii=False,
        )

    @classmethod
    def from_json(cls, text: str | bytes) -> ActivityEvent:
        """Read what `to_json` wrote, ignoring unknown fields. Anything else raises `InputError`."""
        try:
            fields = json.loads(text)
            if fields["type"] not in EventType.__args__:  # type: ignore[attr-defined]
                raise ValueError(f"its type is {fields['type']!r}")
            return cls(
                type=fields["type"],
                id=str(fields["id"]),
                home=str(fields["home"]),
                activity=str(fields["activity"]),
                ancestors=tuple(map(str, fields["ancestors"])),
                also=tuple(map(str, fields.get("also", ()))),
                at=datetime.fromisoformat(fields["at"]),
                start=datetime.fromisoformat(fields["start"]),
                end=datetime.fromisoformat(fields["end"]) if fields.get("end") else None,
                belief=float(fields["belief"]),
                plausibility=float(fields["plausibility"]),
                evidence=tuple(map(_read_evidence, fields["evidence"])),
                cut_short=bool(fields.get("cut_short")),
            )
        except KeyError as error:
            raise InputError(f"not an activity event: it has no {error}") from None
        except (ValueError, TypeError, RecursionError, OverflowError) as error:
            raise InputError(f"not an activity event: {error}") from None


_MASS_KEYS = ("for", "against", "unknown")


def _read_evidence(fields: dict[str, Any]) -> Evidence:
    true, false, unknown = (float(fields["mass"][key]) for key in _MASS_KEYS)
    return Evidence(
        action=str(fields["action"]),
        state=fields["state"],
        sensors=tuple(map(str, fields["sensors"])),
        mass=(true, false, unknown),
    )
