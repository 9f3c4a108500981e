"""`hearthwise explain`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.log_options import LOG, log_options, open_logs
from hearthwise.cli.options import home_option, learned_option, moment, reasoner_option, start

if TYPE_CHECKING:
    from hearthwise.inputs.source import ReadOptions


@click.command()
@click.argument("logs", metavar="LOG...", nargs=-1, required=True, type=LOG)
@home_option
@click.option(
    "--at", metavar="TIME", required=True, help="The moment to explain, such as '2026-03-02 07:20'."
)
@click.option("--activity", metavar="NAME", help="The activity.  [default: all that have any evidence then]")
@reasoner_option
@learned_option
@log_options
def explain(
    logs: tuple[Path, ...],
    home_file: Path,
    at: str,
    activity: str | None,
    reasoner: str,
    learned: Path | None,
    read_options: ReadOptions,
) -> None:
    """Say why an activity was, or was not, recognised at a moment of a log."""
    from hearthwise.reports.explanation import explanation

    pipeline = start(home_file, reasoner=reasoner, learned=learned)
    time = moment(at, pipeline.home.timezone, "--at")
    click.echo("\n".join(explanation(pipeline, open_logs(logs, pipeline.home, read_options), time, activity)))
