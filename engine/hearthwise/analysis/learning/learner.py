"""Learning from labelled days, from the first replay to the final check."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rdflib import Namespace

from hearthwise.analysis.evaluation.scores import Output, scores
from hearthwise.analysis.evaluation.spans import Span, Timelines, days, merged, touches
from hearthwise.analysis.learning import estimates
from hearthwise.analysis.learning.search import DailyScorer, Search, has_episodes
from hearthwise.analysis.learning.traces import Candidate, record
from hearthwise.analysis.learning.writer import Lessons, to_turtle
from hearthwise.domain.compiled import NO_ACTIVITY, Activity, Timing
from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Input
from hearthwise.domain.time import MINUTE, local
from hearthwise.knowledge.pipeline import Pipeline, build
from hearthwise.knowledge.vocabulary import BASE, individual

_OWN = Namespace(f"{BASE}/learned/")


@dataclass(frozen=True)
class Learned:
    """The file, and how each labelled activity scores on the training days without it and with it."""

    turtle: str
    before: dict[str, float]
    after: dict[str, float]
    notes: list[str]


def learn(
    home: Home,
    readings: Sequence[Input],
    truth: Timelines,
    period: Span,
    progress: Callable[[str], None] = lambda _: None,
) -> Learned:
    """Learn from the days of `period` that have a label. Nothing after it is looked at."""
    readings = [reading for reading in readings if period[0] - 60 * MINUTE <= reading.time <= period[1]]
    if not readings:
        raise InputError("the log has no readings in the labelled period; are the time zones the same?")
    pipeline, notes = build(home), list[str]()
    model = pipeline.model
    activities = dict(pipeline.activities)
    truth = {name: found for name, spans in truth.items() if (found := merged(spans, period))}
    for name in sorted(truth.keys() & pipeline.rules.keys()):
        notes.append(f"{name} is an alert, and only activities are fitted, so its labels are left out")
        del truth[name]
    truth = _targets(truth, activities, home, notes)
    if not truth:
        raise InputError("; ".join(["no label can be learned from", *notes]))
    anything = merged(span for spans in truth.values() for span in spans)
    scorer = DailyScorer(
        truth, [day for day in days(period, home.timezone) if touches(day, anything, -1)] or [period]
    )

    progress("replaying the labelled days")
    traces = record(pipeline, readings, period)
    records = estimates.labelled_records(traces, truth)
    for name, trace in estimates.routine_traces(records, scorer.days).items():
        traces.add(Candidate(name, is_routine=True), trace)
    search = Search(home, activities, traces, scorer)
    targets = {name: target for name, each in activities.items() if (target := _target_of(each, truth))}
    for name, target in targets.items():
        progress(f"fitting {name}")
        search.improve(name, target)

    first, last = (f"{local(time, home.timezone):%Y-%m-%d %H:%M}" for time in period)
    lessons = Lessons(
        about=f"Learned for {home.name} from its labels between {first} and {last}. Edit it freely.",
        before=dict(model.activities),
        after={name: activities[name] for name in targets if has_episodes(activities[name])},
        candidates=traces.candidates,
        reliabilities=estimates.reliabilities(model, traces, truth) if home.residents == 1 else {},
        routine=estimates.routine_counts(records, scorer.days),
    )
    progress("checking the result")
    before = _score(Pipeline(home, model), readings, truth, period)
    after = _score(with_learned(home, to_turtle(lessons)), readings, truth, period)
    if lessons.reliabilities:
        plain = replace(lessons, reliabilities={})
        without = _score(with_learned(home, to_turtle(plain)), readings, truth, period)
        if sum(without.values()) > sum(after.values()) + 0.01:
            lessons, after = plain, without
    # Activities affect each other in ways that a rehearsal does not see. Undo whatever did harm.
    if harmed := [name for name in lessons.after if after[targets[name]] < before[targets[name]] - 0.02]:
        lessons.after = {name: each for name, each in lessons.after.items() if name not in harmed}
        after = _score(with_learned(home, to_turtle(lessons)), readings, truth, period)
    return Learned(to_turtle(lessons), before, after, notes)


def with_learned(home: Home, turtle: str) -> Pipeline:
    """Start an engine with a learned file that has not been saved."""
    with tempfile.TemporaryDirectory(prefix="hearthwise-") as folder:
        path = Path(folder) / "learned.ttl"
        path.write_text(turtle, encoding="utf-8")
        return build(home, learned=path)


def _targets(truth: Timelines, activities: dict[str, Activity], home: Home, notes: list[str]) -> Timelines:
    """Move each label to an activity that can be tuned, adding one to `activities` if there is none."""
    bases = {each.activity: name for name, activity in activities.items() for each in activity.refinements}
    result: Timelines = {}
    for label, spans in truth.items():
        name = label
        if name in home.disable or name == NO_ACTIVITY:
            notes.append(f"{label} is switched off, or is no activity, so its labels are left out")
            continue
        if name in bases:
            notes.append(f"{label} only names episodes of {bases[name]}, so its labels count for that")
            name = bases[name]
        elif name not in activities:
            notes.append(f"no ontology has {label}, so it is learned from the labels alone")
            activities[name] = Activity(name, individual(_OWN, name), label, (), timing=Timing(pause=MINUTE))
        result[name] = merged(result.get(name, []) + spans)
    return result


def _target_of(activity: Activity, truth: Timelines) -> str | None:
    if activity.name in truth and (has_episodes(activity) or not activity.supported):
        return activity.name
    return (
        next((name for name in activity.ancestors if name in truth), None) if has_episodes(activity) else None
    )


def _score(pipeline: Pipeline, readings: Sequence[Input], truth: Timelines, period: Span) -> dict[str, float]:
    each = scores(truth, Output.of(pipeline.replay(readings)), period)
    return {name: (score.time.f1 + score.episode.f1) / 2 for name, score in each.items()}
