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
    from hearthwise.domain.events import activity_events
    from hearthwise.service.queries import corrections
    from hearthwise.service.queries.trends import recorded_summaries

    if logs and state:
        raise click.UsageError("give logs or --state, not both")
    record = None if logs else open_history(home_file, state)
    pipeline = start(home_file, learned=learned)
    activities, zone = pipeline.model.activities, pipeline.home.timezone
    if record:
        summaries = recorded_summaries(record, pipeline.model, record.period())
    else:
        log = open_logs(logs, pipeline.home, read_options)
        period = None if log.first is None or log.last is None else (log.first, log.last)
        ended = [e for e in activity_events(pipeline.replay(log.inputs())) if e.type == "ended"]
        episodes = corrections.corrected(ended, corrections.beside(logs), activities, zone)
        habits = pipeline.network.habits
        ledger = habits.profile["ledger"] if habits else None
        summaries = summarise(episodes, activities, zone, period, ledger=ledger)
    if form == "json":
        click.echo(json.dumps(summaries, ensure_ascii=False))
    else:
        click.echo("\n".join(summary_lines(summaries, weekly=weekly)).rstrip())
