"""What `check` prints."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from textwrap import fill

from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.home import Home
from hearthwise.domain.wording import printable
from hearthwise.inputs.files.report import counted

_PATHS = {
    "matcher": "Decided by the compiled matcher",
    "hermit": "Decided by HermiT, once for each distinct situation",
    "population": "Asserted when their conditions or evidence hold",
}


def knowledge_report(home: Home, model: CompiledModel) -> Iterator[str]:
    """Yield what the home can and cannot recognise, and which path each class takes."""
    size = f"{counted(len(home.rooms), 'room')} and {counted(len(home.sensors), 'sensor')}"
    yield f"{home.name}: {size}. HermiT finds the ontologies consistent."
    if nowhere := [name for name, sensor in home.sensors.items() if sensor.room is None]:
        yield printable(
            f"These sensors have no room, so they cannot show where anyone is: {', '.join(nowhere)}"
        )
    yield from _listing(
        "Activities that this home can show",
        [a.name for a in model.activities.values() if a.supported and not a.severity],
    )
    yield from _listing(
        "Care rules that apply", [a.name for a in model.activities.values() if a.supported and a.severity]
    )
    unlocks: dict[str, list[str]] = defaultdict(list)
    if never := [activity for activity in model.activities.values() if not activity.supported]:
        yield f"\nActivities and rules that its sensors can never support ({len(never)}):"
        for activity in never:
            cause = (
                f"it needs a sensor for {' or '.join(activity.needs)}"
                if activity.needs
                else "nothing supports it"
            )
            yield f"  {printable(activity.name)}: {printable(cause)}"
            for need in activity.needs:
                unlocks[need].append(activity.name)
    if unlocks:
        yield "\nWhat a further sensor would unlock:"
        for need, names in sorted(unlocks.items(), key=lambda item: (-len(item[1]), item[0])):
            yield printable(f"  {need}: {', '.join(names)}")
    for path, title in _PATHS.items():
        yield from _listing(title, [each.name for each in model.classes if each.path == path])


def _listing(title: str, names: list[str]) -> Iterator[str]:
    if names:
        yield f"\n{title} ({len(names)}):"
        yield fill(printable(", ".join(sorted(names))), 100, initial_indent="  ", subsequent_indent="  ")
