"""`hearthwise habits`."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import closing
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
from hearthwise.domain.errors import InputError

if TYPE_CHECKING:
    from hearthwise.inputs.journal.history import History
    from hearthwise.inputs.logs.source import ReadOptions
    from hearthwise.knowledge.pipeline import Pipeline


@click.command()
@click.argument("logs", metavar="[LOG]...", nargs=-1, type=LOG)
@home_option
@state_option
@click.option(
    "--normal", metavar="ID", multiple=True, help="What this alert reported was normal. Repeatable."
)
@click.option("--reset", is_flag=True, help="Forget every habit, and start learning again.")
@format_option
@learned_option
@log_options
def habits(
    logs: tuple[Path, ...],
    home_file: Path,
    state: Path | None,
    normal: tuple[str, ...],
    reset: bool,
    form: str,
    learned: Path | None,
    read_options: ReadOptions,
) -> None:
    """Show the habits learned from logs, or else by `run`. To change the latter, stop `run` first."""
    from hearthwise.analysis.reports.baselines import baseline_lines
    from hearthwise.analysis.reports.care import habit_lines
    from hearthwise.core.habits.profile import blank
    from hearthwise.domain.events import AlertEvent

    if logs and (state or normal or reset):
        raise click.UsageError("--state, --normal and --reset are for what `run` has learned, not for logs")
    record = None if logs else open_history(home_file, state)
    pipeline = start(home_file, learned=learned)
    watcher = pipeline.network.habits
    if record:
        if normal or reset:
            _amend(pipeline, record, normal, reset=reset)
        profile, baselines = record.habits() or blank(), record.baselines()
        alerts = [each.latest for each in record.alerts()]
    else:
        events = pipeline.follow(open_logs(logs, pipeline.home, read_options))
        alerts = [event for event in events if isinstance(event, AlertEvent) and event.type == "alert"]
        profile, baselines = watcher.profile if watcher else blank(), pipeline.network.senses.learned
    if form == "json":
        click.echo(json.dumps({**profile, "baselines": baselines.stored()}, ensure_ascii=False))
        return
    lines = (
        habit_lines(profile, pipeline.rules, alerts)
        if watcher and watcher.rules
        else ["Habits of activities are switched off."]
    )
    click.echo("\n".join([*lines, *baseline_lines(pipeline, baselines, alerts)]))


def _amend(pipeline: Pipeline, record: History, normal: Sequence[str], *, reset: bool) -> None:
    """Feed the feedback to the engine as `run` would, so that the journal stays the whole story."""
    from hearthwise.core.habits.profile import blank
    from hearthwise.domain.readings import HabitsReset, Input, MarkedNormal
    from hearthwise.domain.time import NEVER
    from hearthwise.service.journal.recovery import JournalledEngine
    from hearthwise.service.journal.writer import Journal

    known = {*(record.habits() or blank())["unusual"], *record.baselines().withheld}
    if unknown := [each for each in normal if each not in known]:
        raise InputError(
            f"{unknown[0]!r} is not a recent anomaly or silence, or has been marked as normal already"
        )
    if record.period() is None:
        return
    words: list[Input] = [MarkedNormal(-NEVER, each) for each in normal]
    # Only `run` knows how many days it keeps, so nothing is pruned here.
    with closing(Journal(record.path.parent, pipeline.home, keep_days=NEVER)) as journal:
        engine = JournalledEngine(pipeline, journal)
        engine.take([*words, HabitsReset(-NEVER)] if reset else words)
        with journal.transaction():
            engine.store()
