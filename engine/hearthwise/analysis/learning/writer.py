"""What was learned, as Turtle that a person can read and edit. It says only what differs from the library."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from rdflib import Literal

from hearthwise.analysis.learning.traces import Candidate
from hearthwise.domain.compiled import NO_ACTIVITY, ROUTINE, Activity, EvidenceSpec, RoutineCounts, Timing
from hearthwise.domain.time import format_duration
from hearthwise.knowledge.parsing.routine import write_counts
from hearthwise.knowledge.vocabulary import BASE, HW, LEARNED_FORMAT, PREFIXES, SENSOR, STATE, individual

_TIMINGS = {"at_least": "lastsAtLeast", "pause": "pausesUpTo", "lead_in": "leadIn", "lead_out": "leadOut"}


@dataclass
class Lessons:
    """Everything that goes into a learned file."""

    about: str
    before: dict[str, Activity]
    """The activities as the home's ontologies have them."""
    after: dict[str, Activity] = field(default_factory=dict)
    """Those that changed, or are new."""
    candidates: dict[int, Candidate] = field(default_factory=dict)
    reliabilities: dict[str, float] = field(default_factory=dict)
    routine: RoutineCounts = field(default_factory=dict)


def to_turtle(lessons: Lessons) -> str:
    """Write the file."""
    lines = [
        *(f"@prefix {prefix}: <{PREFIXES[prefix]}> ." for prefix in ("hw", "sensor", "state")),
        "@prefix owl: <http://www.w3.org/2002/07/owl#> .",
        "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .",
        "",
        f"<{BASE}/learned> a owl:Ontology ;",
        f"    owl:imports <{BASE}/core> ;",
        f"    hw:learnedFormat {LEARNED_FORMAT} ;",
        f"    rdfs:comment {Literal(lessons.about).n3()} .",
    ]
    if lessons.reliabilities:
        lines += ["", "# Sensors that fire when they should not, and how far they are trusted."]
        lines += [
            f"{_short(individual(SENSOR, name))} hw:hasMass {mass} ."
            for name, mass in lessons.reliabilities.items()
        ]
    for name, activity in lessons.after.items():
        if said := list(_differences(lessons.before.get(name), activity, lessons)):
            lines += ["", _short(activity.iri)]
            lines += [
                f"    {text} {'.' if n == len(said) else ';'}{note}" for n, (text, note) in enumerate(said, 1)
            ]
    used = [lessons.candidates.get(spec.node) for each in lessons.after.values() for spec in each.evidence]
    if any(candidate and candidate.is_routine for candidate in used):
        lines += [
            "",
            "# The routine: how often each value was seen in each activity. hw:Activity is unlabelled time.",
        ]
        known = lessons.before | lessons.after
        for name, fields in sorted(lessons.routine.items()):
            if name in known or name == NO_ACTIVITY:
                texts = " ,\n".join(f'    "{write_counts(*pair)}"' for pair in sorted(fields.items()))
                lines.append(
                    f"{_short(known[name].iri if name in known else HW[name])} hw:routineCounts\n{texts} ."
                )
    return "\n".join(lines) + "\n"


def _differences(old: Activity | None, new: Activity, lessons: Lessons) -> Iterator[tuple[str, str]]:
    if old is None:
        yield f"a owl:Class ; rdfs:subClassOf hw:Activity ; rdfs:label {Literal(new.label).n3()}", ""
    earlier = {spec.name: spec for spec in old.evidence} if old else {}
    for spec in new.evidence:
        label = f"rdfs:label {Literal(spec.name).n3()} ; {_strength(spec)}"
        if spec.node in lessons.candidates and any(spec.mapping[0][:2]):
            yield (
                f"hw:evidence [ {label} ;\n                  {_condition(lessons.candidates[spec.node])} ]",
                "",
            )
        elif spec.name in earlier and spec.mapping != earlier[spec.name].mapping:
            yield f"hw:evidence [ {label} ]", f"  # was {max(earlier[spec.name].mapping[0][:2]):g}"
    timing = old.timing if old and old.supported else Timing(pause=-1)
    for setting, key in _TIMINGS.items():
        was, now = getattr(timing, setting), getattr(new.timing, setting)
        if was != now:
            yield f'hw:{key} "{format_duration(now)}"', f"  # was {format_duration(was)}" if was >= 0 else ""


def _strength(spec: EvidenceSpec) -> str:
    supports, opposes, _ = spec.mapping[0]
    return f"hw:opposes {opposes:g}" if opposes else f"hw:supports {supports:g}"


def _condition(candidate: Candidate) -> str:
    subject, at_least, lingers, is_routine, label = candidate
    state = f"{ROUTINE}.{subject}" if is_routine else label and f"{subject}.{label}"
    when = individual(STATE, state) if state else individual(SENSOR, subject)
    held = f' ; hw:forAtLeast "{format_duration(at_least)}"' if at_least else ""
    return f'hw:when {_short(when)}{held} ; hw:lingers "{format_duration(lingers)}"'


def _short(iri: str) -> str:
    for prefix in ("hw", "sensor", "state"):
        name = str(iri).removeprefix(PREFIXES[prefix])
        if name.isascii() and name.replace(".", "_").isidentifier() and not name.endswith("."):
            return f"{prefix}:{name}"
    return f"<{iri}>"
