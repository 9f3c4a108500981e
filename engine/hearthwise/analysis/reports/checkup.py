"""What a home's sensors can show, and what a further one would add, as plain data."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, replace

from hearthwise.domain.compiled import Activity, CompiledModel
from hearthwise.domain.home import Home

_UPKEEP = ("working", "silent", "faulty")
_NO_WAY_OUT = "With no sensor at the way out, a collapse can look like an outing and get only a late warning."


@dataclass(frozen=True)
class Checkup:
    """Each list is in the order of the labels. It takes no reasoning beyond the compiled model."""

    activities: list[Activity]
    """Those that the home can show."""
    alerts: list[Activity]
    """The care rules that apply."""
    unsupported: list[Activity]
    """The activities and rules that can never be supported."""
    unlocks: dict[str, list[Activity]]
    """What each further sensor would add, the best first. A key is in plain words."""
    caveats: list[str]
    """Where a rule that applies does less than its name promises."""


def checkup(model: CompiledModel, impossible: Container[str] = ()) -> Checkup:
    """Sort the activities and rules by whether they can be supported. Those named `impossible` cannot."""
    ordered = [
        replace(each, supported=False, needs=(), remedies=()) if each.name in impossible else each
        for each in sorted(model.activities.values(), key=lambda each: each.label.casefold())
    ]
    unlocks: dict[str, list[Activity]] = defaultdict(list)
    for each in ordered:
        for need in each.remedies:
            unlocks[need].append(each)
    alerts = [each for each in ordered if each.supported and each.severity]
    sees_leaving = any(each.leads_outside for each in model.profiles.values())
    return Checkup(
        activities=[each for each in ordered if each.supported and not each.severity],
        alerts=alerts,
        unsupported=[each for each in ordered if not each.supported],
        unlocks=dict(sorted(unlocks.items(), key=lambda item: (-len(item[1]), item[0]))),
        caveats=[_NO_WAY_OUT] if alerts and not sees_leaving else [],
    )


def unused_sensors(home: Home, model: CompiledModel) -> list[str]:
    """Return the sensors on which no activity or rule rests, but for the rules about their upkeep."""
    pending = [place for place, spec in enumerate(model.nodes) if spec.kind in ("reporter", "alerter")]
    reached = set(pending)
    while pending:
        fresh = {*model.nodes[pending.pop()].inputs} - reached
        reached |= fresh
        pending += fresh
    specs = [model.nodes[place] for place in reached]
    named = {spec.name for spec in specs}
    states = [state for state in model.states if state.iri in named and state.aspect not in _UPKEEP]
    used = {state.owner for state in states} | {spec.name for spec in specs if spec.kind == "change"}
    if any(state.aspect in ("occupied", "life", "presence") for state in states):
        used |= {
            name for name, each in home.sensors.items() if each.kind in ("motion", "presence", "tracker")
        }
        used |= {name for name, profile in model.profiles.items() if profile.leads_outside}
    return [name for name in home.sensors if name not in used]
