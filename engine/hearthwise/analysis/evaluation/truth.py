"""Labels as the truth about a home's activities."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from hearthwise.analysis.evaluation.spans import Span, Timelines, by_activity
from hearthwise.domain.compiled import Activity
from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.inputs.files.names import folded
from hearthwise.inputs.logs.labels import Label


def named(labels: Iterable[Label], activities: Mapping[str, Activity]) -> list[Label]:
    """Give each label the name of its activity, whatever its case or spacing."""
    rules_first = sorted(activities.items(), key=lambda item: not item[1].severity)  # So an activity wins.
    names = {folded(word): name for name, each in rules_first for word in (each.label, name)}
    return [
        label._replace(activity=names.get(folded(label.activity)) or _class_name(label.activity))
        for label in labels
    ]


def truth_of(labels: Iterable[Label], activities: Mapping[str, Activity]) -> Timelines:
    """Match labels to activities. Each also counts for its ancestors."""
    matched = named(labels, activities)
    present = {label.activity for label in matched}
    inherited = [
        label._replace(activity=ancestor)
        for label in matched
        if label.activity in activities
        for ancestor in present.intersection(activities[label.activity].ancestors)
    ]
    return by_activity(matched + inherited)


def unknown_labels(truth: Timelines, activities: Mapping[str, Activity]) -> list[str]:
    """Return a warning for each labelled activity that no ontology has."""
    return [
        f"no ontology has the labelled activity {name!r}{did_you_mean(name, activities)}"
        for name in sorted(truth.keys() - activities.keys())
    ]


def _class_name(label: str) -> str:
    """Name a label that no ontology has, as `learn` would name its class.

    >>> _class_name("Spare_Time/TV"), _class_name("walk the dog")
    ('SpareTimeTV', 'WalkTheDog')
    """
    return "".join(word[0].upper() + word[1:] for word in re.findall(r"[^\W_]+", label)) or "Unnamed"


def labelled_period(labels: Sequence[Label], since: int, until: int) -> Span:
    """Return the part of a period that the labels span."""
    inside = [label for label in labels if label.end > since and label.start < until]
    if not inside or since >= until:
        raise InputError("there are no labels in this period")
    return max(since, min(each.start for each in labels)), min(until, max(each.end for each in labels))
