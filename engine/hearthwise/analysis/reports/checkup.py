"""What a home's sensors can show, and what a further one would add, as plain data."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, replace

from hearthwise.domain.compiled import Activity, CompiledModel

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
