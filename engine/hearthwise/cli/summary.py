"""`hearthwise summary`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.log_options import LOG, log_options, open_logs
from hearthwise.cli.options import (
    format_option,
    home_option,
    learned_option,
    open_history,
    start,
    state_option,
)

if TYPE_CHECKING:
    from hearthwise.inputs.logs.source import ReadOptions


@click.command()
@click.argument("logs", metavar="[LOG]...", nargs=-1, type=LOG)
@home_option
@state_option
@click.option("--weekly", is_flag=True, help="A paragraph for each week, and not for each day.")
@format_option
@learned_option
@log_options
def summary(
    logs: tuple[Path, ...],
    home_file: Path,
    state: Path | None,
    weekly: bool,
    form: str,
    learned: Path | None,
    read_options: ReadOptions,
) -> None:
    """Sum up each day against the person's usual, from logs or else from what `run` has recorded."""
    from hearthwise.analysis.reports.care import summary_lines
    from hearthwise.analysis.reports.summaries import summarise

    if logs and state:
        raise click.UsageError("give logs or --state, not both")
    record = None if logs else open_history(home_file, state)
    pipeline = start(home_file, learned=learned)
    activities, zone = pipeline.activities, pipeline.home.timezone
    if record:
        summaries = summarise(record.episodes(), activities, zone, record.period())
    else:
        log = open_logs(logs, pipeline.home, read_options)
        period = None if log.first is None or log.last is None else (log.first, log.last)
        summaries = summarise(pipeline.replay(log), activities, zone, period)
    if form == "json":
        click.echo(json.dumps(summaries, ensure_ascii=False))
    else:
        click.echo("\n".join(summary_lines(summaries, weekly=weekly)).rstrip())
