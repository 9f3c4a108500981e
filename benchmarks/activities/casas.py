"""Noor's experiment: logic alone, logic with Dempster-Shafer, and an HMM for each activity, on CASAS."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from hearthwise.analysis.evaluation import baselines
from hearthwise.analysis.evaluation.scores import Output, Tally, by_episode, by_time
from hearthwise.analysis.evaluation.spans import Span, Timelines, by_activity, merged
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.logs.labels import read_labels
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.pipeline import Pipeline, build

HOME = Path(__file__).parents[2] / "examples" / "casas" / "home.yaml"
THINGS = HOME.with_name("things.yaml")
TASKS = 5
STUDIED = 2
"""The ontology was written from this many people, the first in the log. They are not scored."""


class Tallies(NamedTuple):
    """The figures of one task."""

    overlap: Tally
    """An episode must overlap its label, and counts once."""
    time: Tally
    """Every second of the log counts, also those between the tasks and between the people."""


def results(data: Path) -> dict[str, dict[str, Tallies]]:
    """Return each method's figures for each task."""
    log, home = data / "logs" / "casas-adlnormal" / "data", read_home(HOME)
    readings, labels = list(read_logs([log], home, report=Report())), read_labels(log, home.timezone)
    truth, stream = by_activity(labels), baselines.changes(readings)
    people = [(labels[n].start, labels[n + TASKS - 1].end) for n in range(0, len(labels), TASKS)]
    period = (people[STUDIED][0], people[-1][1])
    pipeline = build(home)

    def tallies(*parts: tuple[Output, Span]) -> dict[str, Tallies]:
        found: Timelines = {
            name: [span for output, part in parts for span in merged(output.settled.get(name, []), part)]
            for name in truth
        }
        real = {name: merged(spans, period) for name, spans in truth.items()}
        return {n: Tallies(by_episode(real[n], found[n], slack=0), by_time(real[n], found[n])) for n in truth}

    def hmm(training: Span) -> Output:
        return baselines.hmm_per_activity(
            stream, truth, [p for p in people if training[0] <= p[0] < training[1]]
        )

    middle = people[(STUDIED + len(people)) // 2][0]
    early, late = (period[0], middle - 1), (middle, period[1])
    logic = Pipeline(home, baselines.logic_alone(pipeline.model))
    things = read_home(THINGS)
    derived = build(things).replay(read_logs([log], things, report=Report()))
    return {
        "logic alone": tallies((Output.of(logic.replay(readings)), period)),
        "with Dempster-Shafer": tallies((Output.of(pipeline.replay(readings)), period)),
        "from the things that each uses": tallies((Output.of(derived), period)),
        "HMMs, from the same 2 people": tallies((hmm((0, period[0])), period)),
        "HMMs, from 11 other people": tallies((hmm(late), early), (hmm(early), late)),
    }


def total(tallies: Iterable[Tally]) -> Tally:
    """Add up the tasks."""
    return Tally(*map(sum, zip(*tallies, strict=True)))


def table(data: Path) -> Iterator[str]:
    """Yield a Markdown table."""
    found = results(data)
    tasks = list(next(iter(found.values())))
    yield f"| Method | recall | precision | recall by time | precision by time | {' | '.join(tasks)} |"
    yield "|---" * (5 + len(tasks)) + "|"
    for method, tallies in found.items():
        totals = map(total, zip(*tallies.values(), strict=True))
        cells = [f"{figure:.3f}" for each in totals for figure in (each.recall, each.precision)]
        cells += [f"{each.overlap.right} of {each.overlap.found}" for each in tallies.values()]
        yield f"| {method} | {' | '.join(cells)} |"
