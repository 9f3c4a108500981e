"""What `check` prints: a screenful in plain words, or everything."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from textwrap import fill
from typing import TYPE_CHECKING

from hearthwise.analysis.reports.checkup import Checkup, unused_sensors
from hearthwise.domain.compiled import Activity
from hearthwise.domain.wording import printable
from hearthwise.inputs.devices.sharing import alike, alike_warning
from hearthwise.inputs.files.report import counted
from hearthwise.knowledge.findings import Review
from hearthwise.knowledge.pipeline import Pipeline

if TYPE_CHECKING:
    from hearthwise.knowledge.compiler.model import Compilation

WIDTH = 100
MOST_SHOWN = 3
"""Of the remarks and of the further sensors, without `--verbose`."""
MOST_NAMED = 8
_PATHS = {
    "matcher": "Defined in OWL, and decided by the matcher that is compiled from HermiT's classification",
    "hermit": "Decided by HermiT, once for each distinct situation",
    "population": "Decided by the matcher from their conditions or evidence",
}
_LIBRARY = "https://w3id.org/hearthwise#"


def plain_report(
    pipeline: Pipeline, found: Checkup, faults: list[str], review: Review | None, *, whole: bool
) -> Iterator[str]:
    """Yield what is wrong, what the home can show, and what would add most. `whole` shortens nothing."""
    home, warnings = pipeline.home, len(pipeline.model.warnings)
    problems = [f"{counted(warnings, 'warning')} about the ontologies, above"] * bool(warnings)
    problems += [*faults, *(review.problems if review else ())]
    own = [each for each in found.unsupported if not each.iri.startswith(_LIBRARY)]
    undefined = review.undefined if review else {}
    many = {name for names in undefined.values() if len(names) > MOST_SHOWN for name in names}
    plain = {each.name for each in own} - many
    problems += [f"{each.name} can never be supported: {_cause(each)}" for each in own if each.name in plain]
    for file, names in undefined.items():
        if rest := [name for name in names if name not in plain]:
            problems.append(_undefined(file, rest, whole=whole))
    problems += map(alike_warning, alike(home.sensors.values()))
    if nowhere := [
        name
        for name, each in home.sensors.items()
        if each.room is None and each.kind not in ("tracker", "button")
    ]:
        problems.append(
            f"These sensors have no room, so they cannot show where anyone is: {', '.join(nowhere)}"
        )
    size = f"{counted(len(home.rooms), 'room')} and {counted(len(home.sensors), 'sensor')}"
    verdict = "To look at:" if problems else "Nothing is wrong."
    yield printable(f"{home.name}: {size}. {verdict}")
    yield from _bullets(problems)
    remarks = [*review.unsensed, *review.overlaps] if review else []
    if unused := unused_sensors(home, pipeline.model):
        remarks.insert(
            0, f"No activity or rule uses these sensors, unless as signs of life: {', '.join(unused)}"
        )
    if remarks:
        yield "\nWorth knowing:"
        yield from _bullets(remarks if whole else remarks[:MOST_SHOWN])
        yield from [f"  and {len(remarks) - MOST_SHOWN} more"] * (not whole and len(remarks) > MOST_SHOWN)
    for title, group in (("It can recognise", found.activities), ("It can warn of", found.alerts)):
        yield "\n" + _filled(f"{title}: {_labels(group) or 'nothing'}.", "", "  ")
    yield from _bullets(found.caveats)
    if unlocks := list(found.unlocks.items())[: None if whole else MOST_SHOWN]:
        yield "\nWhat a further sensor would add:"
        yield from _bullets(f"{need}: {_labels(added)}" for need, added in unlocks)
    if not whole:
        yield "\n--verbose shows the rest, with each class, its definition in OWL and who decides it."


def detailed_report(compilation: Compilation, found: Checkup) -> Iterator[str]:
    """Yield the classes by name, who decides each, and every definition."""
    from hearthwise.knowledge.compiler.derived import described
    from hearthwise.knowledge.translation.manchester import definitions
    from hearthwise.knowledge.translation.review import unsensed
    from hearthwise.knowledge.vocabulary import local_name

    yield "\nHermiT finds the ontologies consistent."
    yield from _listing("Activities that this home can show", [each.name for each in found.activities])
    yield from _listing("Care rules that apply", [each.name for each in found.alerts])
    if found.unsupported:
        yield f"\nActivities and rules that its sensors can never support ({len(found.unsupported)}):"
        yield from (printable(f"  {each.name}: {_cause(each)}") for each in found.unsupported)
    if lines := [printable(f"  {local_name(cls)}: {cause}") for cls, _, cause in unsensed(compilation)]:
        yield from (f"\nEvidence that its sensors cannot give ({len(lines)}):", *lines)
    if derived := [each for each in compilation.knowledge.definitions.values() if each.derived]:
        yield f"\nEvidence derived from what activities involve ({len(derived)}):"
        yield from (_filled(f"{each.name}: {', '.join(described(each))}", "  ", "    ") for each in derived)
    for path, title in _PATHS.items():
        yield from _listing(title, [each.name for each in compilation.model.classes if each.path == path])
    yield "\nDefinitions in OWL. A class in single quotes is a fact that the engine asserts of an interval:"
    yield from (printable(f"  {line}") for line in definitions(compilation.knowledge.translation))


def _undefined(file: str, names: list[str], *, whole: bool) -> str:
    shown = names if whole else names[:MOST_NAMED]
    listed = ", ".join(shown) + f" and {len(names) - len(shown)} more" * (shown != names)
    cause = "can never be recognised, since nothing says what shows them"
    return f"{file}: {len(names)} of its classes {cause}: {listed}"


def _cause(activity: Activity) -> str:
    if activity.remedies:
        return f"it needs {', or '.join(activity.remedies)}"
    return activity.obstacle or "nothing supports it"


def _labels(activities: Iterable[Activity]) -> str:
    return ", ".join(each.label for each in activities)


def _filled(text: str, first: str, later: str) -> str:
    return fill(
        printable(text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _bullets(texts: Iterable[str]) -> Iterator[str]:
    return (_filled(text, "  - ", "    ") for text in texts)


def _listing(title: str, names: list[str]) -> Iterator[str]:
    if names:
        yield f"\n{title} ({len(names)}):"
        yield _filled(", ".join(sorted(names)), "  ", "  ")
