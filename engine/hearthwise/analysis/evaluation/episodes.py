"""Another recogniser's episodes, to be scored like the engine's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from hearthwise.analysis.evaluation.scores import Output
from hearthwise.analysis.evaluation.truth import named
from hearthwise.domain.compiled import Activity
from hearthwise.inputs.logs.labels import Label


def output_of(
    episodes: Sequence[Label], people: Mapping[str, Sequence[Label]], activities: Mapping[str, Activity]
) -> Output:
    """Count each episode for its class and all above it. A table does not say when any was announced."""
    output = Output()
    doers: dict[Label, list[str]] = {episode: [] for episode in episodes}
    for person, own in people.items():
        for episode in own:
            doers.setdefault(episode, []).append(person)
    for (start, end, name), who in zip(named(doers, activities), doers.values(), strict=True):
        names = (name, *(activities[name].ancestors if name in activities else ()))
        output.people.append(((start, end), names, tuple(who)))
        for each in names:
            output.settled.setdefault(each, []).append((start, end))
    return output
