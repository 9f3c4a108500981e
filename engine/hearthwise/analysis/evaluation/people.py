"""How often episodes name the right residents."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from hearthwise.analysis.evaluation.scores import Output
from hearthwise.analysis.evaluation.spans import Span, Timelines, by_activity
from hearthwise.analysis.evaluation.truth import named
from hearthwise.domain.compiled import Activity
from hearthwise.inputs.files.names import folded
from hearthwise.inputs.logs.labels import Label


def who_figures(
    people: Mapping[str, Sequence[Label]], activities: Mapping[str, Activity], output: Output, period: Span
) -> dict[str, Any]:
    """Judge each episode that overlaps somebody's label, by the finest of its classes that does.

    It is right if all whom it names have such a label, and complete if it also leaves none of those out.
    """
    truths = {folded(person): _timelines(labels, activities) for person, labels in people.items()}
    counts = Counter[str]()
    for (start, end), names, who in output.people:
        doers = (
            {p for p, truth in truths.items() if any(a <= end and start <= b for a, b in truth.get(name, ()))}
            for name in names
        )
        if start < period[1] and end >= period[0] and (real := next(filter(None, doers), None)):
            said = {*map(folded, who)}
            counts["unknown" if not said else "right" if said <= real else "wrong"] += 1
            counts.update(episodes=1, complete=said == real)
    shares = {
        key: counts[key] / max(1, counts["episodes"]) for key in ("right", "complete", "wrong", "unknown")
    }
    return {"episodes": counts["episodes"], **shares}


def _timelines(labels: Sequence[Label], activities: Mapping[str, Activity]) -> Timelines:
    matched = named(labels, activities)
    known = [label for label in matched if label.activity in activities]
    above = [
        label._replace(activity=each) for label in known for each in activities[label.activity].ancestors
    ]
    return by_activity(matched + above)
