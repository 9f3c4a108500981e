"""`hearthwise evaluate`."""

from __future__ import annotations

import json
from collections.abc import Sequence
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.learn import labels_option, show_progress
from hearthwise.cli.log_options import LOG, log_options, open_labels
from hearthwise.cli.options import FILE, check_out, home_option, learned_option, moment, start
from hearthwise.cli.wearable_options import Worn, open_fused, wearable_options
from hearthwise.domain.errors import InputError
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, NEVER

if TYPE_CHECKING:
    from hearthwise.inputs.logs.labels import Label
    from hearthwise.inputs.logs.source import ReadOptions


@click.command()
@click.argument("logs", metavar="[LOG]...", nargs=-1, type=LOG)
@home_option
@labels_option
@click.option(
    "--episodes",
    type=FILE,
    help="Score these in place of a log: another recogniser's episodes, in any format of labels.",
)
@click.option("--since", metavar="TIME", help="Score from this time on.  [default: the first label]")
@click.option("--until", metavar="TIME", help="Score up to this time.  [default: the last label]")
@click.option(
    "--train-days",
    type=click.IntRange(1, 3660),
    metavar="N",
    help="Learn from the first N days and score the rest, beside the untrained library and the baselines.",
)
@click.option("--by-day", is_flag=True, help="Also print each day's figures.")
@click.option("--plot", type=FILE, help="Draw the labels against the output: .png, .svg or .pdf.")
@click.option("--json", "as_json", is_flag=True, help="Print all figures as JSON.")
@learned_option
@wearable_options
@log_options
def evaluate(
    logs: tuple[Path, ...],
    home_file: Path,
    label_files: tuple[Path, ...],
    episodes: Path | None,
    since: str | None,
    until: str | None,
    train_days: int | None,
    by_day: bool,
    plot: Path | None,
    as_json: bool,
    learned: Path | None,
    worn: Worn,
    read_options: ReadOptions,
) -> None:
    """Score the inferred activities against labels.

    If the labels have a column `person`, with the ids of tags, also score `who`.
    """
    from hearthwise.analysis.evaluation import tables
    from hearthwise.analysis.evaluation.episodes import output_of
    from hearthwise.analysis.evaluation.people import who_figures
    from hearthwise.analysis.evaluation.scores import Output
    from hearthwise.analysis.evaluation.truth import labelled_period, truth_of, unknown_labels
    from hearthwise.inputs.logs.tags import tag_named

    if bool(logs) == bool(episodes):
        raise click.UsageError("give either a LOG or --episodes")
    if episodes and (train_days or worn.arguments):
        raise click.UsageError("--train-days and wearables' files need a LOG, in place of --episodes")
    if train_days and learned:
        raise click.UsageError("--train-days learns by itself, so it does not go with --learned")
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise click.BadParameter("its name must end in .png, .svg or .pdf", param_hint="--plot")
    if plot:
        check_out(plot, home_file, learned, episodes, *logs, *label_files)
    pipeline = start(home_file, learned=learned)
    zone = pipeline.home.timezone
    labels = open_labels(label_files, zone, read_options)
    begin = moment(since, zone, "--since") if since else -NEVER
    period = labelled_period(labels, begin, moment(until, zone, "--until") if until else NEVER)
    truth = truth_of(labels, pipeline.model.activities)
    inputs = list(open_fused(logs, pipeline, read_options, worn).inputs()) if logs else []
    readings = [each for each in inputs if isinstance(each, Reading)]
    if logs and (not readings or readings[0].time > period[1] or readings[-1].time < period[0]):
        raise InputError("the log has no readings in the labelled period")
    for warning in unknown_labels(truth, pipeline.model.activities):
        click.echo(f"warning: {warning}", err=True)
    methods: dict[str, Output] = {}
    if train_days:
        from hearthwise.analysis.learning.comparison import compare

        training = (period[0], max(begin, readings[0].time) + train_days * DAY)
        if not training[0] < training[1] < period[1]:
            raise InputError(f"the labels do not cover both the first {train_days} days and later ones")
        period = (training[1], period[1])
        methods = compare(pipeline, inputs, truth, training, show_progress)
        show_progress("")
    activities = pipeline.model.activities
    if episodes:
        found = open_labels(episodes, zone, read_options)
        output = output_of(found, _people([episodes], zone, read_options), activities)
        if not output.settled.keys() & truth.keys():
            click.echo(f"warning: {episodes} names none of the labelled activities", err=True)
    else:
        output = next(iter(methods.values())) if methods else Output.of(pipeline.replay(inputs))
    result = tables.figures(truth, output, period, zone, methods)
    if episodes:
        tables.drop_announcements(result)
    if people := _people(label_files, zone, read_options):
        result["who"] = who_figures(people, activities, output, period)
        if logs and (strangers := [each for each in people if not tag_named(pipeline.home, each)]):
            click.echo(
                f"warning: the home has no tag for the labels' {', '.join(map(repr, strangers))}", err=True
            )
    click.echo(json.dumps(result) if as_json else "\n".join(tables.text(result, by_day=by_day)))
    if plot:
        from hearthwise.analysis.evaluation.plot import timeline

        timeline(truth, output.settled, period, zone).savefig(plot)


def _people(files: Sequence[Path], zone: tzinfo, options: ReadOptions) -> dict[str, list[Label]]:
    from hearthwise.inputs.logs.labels import read_people

    people: dict[str, list[Label]] = {}
    for path in filter(Path.is_file, files):  # A pipe cannot be read twice.
        for person, labels in read_people(path, zone, options=options).items():
            people.setdefault(person, []).extend(labels)
    return people
