"""Noor's experiment: logic alone, logic with Dempster-Shafer, and an HMM for each activity, on CASAS."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from hearthwise.analysis.evaluation import baselines
from hearthwise.analysis.evaluation.scores import Output, Tally, by_episode
from hearthwise.analysis.evaluation.spans import Span, Timelines, by_activity, merged
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.logs.labels import read_labels
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.pipeline import Pipeline, build

HOME = Path(__file__).parents[2] / "examples" / "casas" / "home.yaml"
TASKS = 5
STUDIED = 2
"""The ontology was written from this many people, the first in the log. They are not scored."""


def results(data: Path) -> dict[str, dict[str, Tally]]:
    """Return each method's tally for each task. An episode must overlap its label, and counts once."""
    log, home = data / "logs" / "casas-adlnormal" / "data", read_home(HOME)
    readings, labels = list(read_logs([log], home, report=Report())), read_labels(log, home.timezone)
    truth, stream = by_activity(labels), baselines.changes(readings)
    people = [(labels[n].start, labels[n + TASKS - 1].end) for n in range(0, len(labels), TASKS)]
    period = (people[STUDIED][0], people[-1][1])
    pipeline = build(home)

    def tallies(*parts: tuple[Output, Span]) -> dict[str, Tally]:
        found: Timelines = {
            name: [span for output, part in parts for span in merged(output.settled.get(name, []), part)]
            for name in truth
        }
        return {name: by_episode(merged(truth[name], period), found[name], slack=0) for name in truth}

    def hmm(training: Span) -> Output:
        return baselines.hmm_per_activity(
            stream, truth, [p for p in people if training[0] <= p[0] < training[1]]
        )

    middle = people[(STUDIED + len(people)) // 2][0]
    early, late = (period[0], middle - 1), (middle, period[1])
    logic = Pipeline(home, baselines.logic_alone(pipeline.model))
    return {
        "logic alone": tallies((Output.of(logic.replay(readings)), period)),
        "with Dempster-Shafer": tallies((Output.of(pipeline.replay(readings)), period)),
        "HMMs, from the same 2 people": tallies((hmm((0, period[0])), period)),
        "HMMs, from 11 other people": tallies((hmm(late), early), (hmm(early), late)),
    }


def total(tallies: dict[str, Tally]) -> Tally:
    """Add up the tasks."""
    return Tally(*map(sum, zip(*tallies.values(), strict=True)))


def table(data: Path) -> Iterator[str]:
    """Yield a Markdown table."""
    found = results(data)
    tasks = list(next(iter(found.values())))
    yield f"| Method | recall | precision | {' | '.join(tasks)} |"
    yield "|---" * (3 + len(tasks)) + "|"
    for method, tallies in found.items():
        cells = " | ".join(f"{each.right} of {each.found}" for each in tallies.values())
        yield f"| {method} | {total(tallies).recall:.3f} | {total(tallies).precision:.3f} | {cells} |"
