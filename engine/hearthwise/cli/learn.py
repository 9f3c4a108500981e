"""`hearthwise learn`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.log_options import LOG, log_options, open_labels
from hearthwise.cli.options import FILE, check_out, home_option, moment, start
from hearthwise.cli.wearable_options import Worn, open_fused, wearable_options
from hearthwise.domain.time import NEVER

if TYPE_CHECKING:
    from hearthwise.inputs.logs.source import ReadOptions

labels_option = click.option(
    "--labels",
    "label_files",
    type=FILE,
    required=True,
    multiple=True,
    help="What really happened. May be repeated.",
)


@click.command()
@click.argument("logs", metavar="LOG...", nargs=-1, required=True, type=LOG)
@home_option
@labels_option
@click.option("--since", metavar="TIME", help="Learn from this time on.  [default: the first label]")
@click.option("--until", metavar="TIME", help="Look at nothing after this time.  [default: the last label]")
@click.option("--out", type=FILE, required=True, help="Where to write the result, as Turtle, for --learned.")
@wearable_options
@log_options
def learn(
    logs: tuple[Path, ...],
    home_file: Path,
    label_files: tuple[Path, ...],
    since: str | None,
    until: str | None,
    out: Path,
    worn: Worn,
    read_options: ReadOptions,
) -> None:
    """Fit the activities to one home, from some labelled days."""
    from hearthwise.analysis.evaluation.truth import labelled_period, truth_of
    from hearthwise.analysis.learning import learner
    from hearthwise.domain.wording import printable

    pipeline = start(home_file)
    home, zone = pipeline.home, pipeline.home.timezone
    check_out(out, home_file, *logs, *label_files, *worn.paths(home), *map(Path, pipeline.model.files))
    begin = moment(since, zone, "--since") if since else -NEVER
    end = moment(until, zone, "--until") if until else NEVER
    labels = [label for label in open_labels(label_files, zone, read_options) if label.start < end]
    period = labelled_period(labels, begin, end)
    readings = list(open_fused(logs, pipeline, read_options, worn).inputs())
    truth = truth_of(labels, pipeline.model.activities)
    learned = learner.learn(home, readings, truth, period, show_progress)
    show_progress("")
    out.write_text(learned.turtle, encoding="utf-8")
    for note in learned.notes:
        click.echo(f"note: {printable(note)}", err=True)
    click.echo(f"{'on the training days':24}{'before':>8}{'after':>8}")
    for name, before in learned.before.items():
        click.echo(f"{printable(name):24}{before:8.2f}{learned.after[name]:8.2f}")
    click.echo(f"wrote {out}; `evaluate --train-days` says what to expect on other days")


def show_progress(step: str) -> None:
    """Say what is being done, on one line of a terminal."""
    if sys.stderr.isatty():
        click.echo(f"\r\x1b[K{step}", nl=False, err=True)
