"""`hearthwise explain`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.log_options import LOG, log_options
from hearthwise.cli.options import home_option, learned_option, moment, reasoner_option, start
from hearthwise.cli.wearable_options import Worn, open_fused, wearable_options

if TYPE_CHECKING:
    from hearthwise.inputs.logs.source import ReadOptions


@click.command()
@click.argument("logs", metavar="LOG...", nargs=-1, required=True, type=LOG)
@home_option
@click.option(
    "--at", metavar="TIME", required=True, help="The moment to explain, such as '2026-03-02 07:20'."
)
@click.option("--activity", metavar="NAME", help="The activity.  [default: all that have any evidence then]")
@reasoner_option
@learned_option
@wearable_options
@log_options
def explain(
    logs: tuple[Path, ...],
    home_file: Path,
    at: str,
    activity: str | None,
    reasoner: str,
    learned: Path | None,
    worn: Worn,
    read_options: ReadOptions,
) -> None:
    """Say why an activity was, or was not, recognised at a moment of a log.

    Without --activity, it also says who was thought to be where, and when a silence would raise an alert.
    """
    from hearthwise.analysis.reports.explanation import explanation

    pipeline = start(home_file, reasoner=reasoner, learned=learned)
    time = moment(at, pipeline.home.timezone, "--at")
    inputs = open_fused(logs, pipeline, read_options, worn).inputs()
    click.echo("\n".join(explanation(pipeline, inputs, time, activity)))
