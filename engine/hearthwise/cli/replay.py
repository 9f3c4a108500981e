"""`hearthwise replay`."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.log_options import LOG, log_options
from hearthwise.cli.options import check_out, home_option, learned_option, reasoner_option, start
from hearthwise.cli.wearable_options import Worn, open_fused, wearable_options

if TYPE_CHECKING:
    from hearthwise.events import Event
    from hearthwise.inputs.logs import Log
    from hearthwise.inputs.source import ReadOptions

LONG_LOG = 20_000


@click.command()
@click.argument("logs", metavar="LOG...", nargs=-1, required=True, type=LOG)
@home_option
@click.option(
    "--out",
    type=LOG,
    help="Write every event here as JSON Lines, and print only the summary. - is standard output.",
)
@reasoner_option
@learned_option
@wearable_options
@log_options
def replay(
    logs: tuple[Path, ...],
    home_file: Path,
    out: Path | None,
    reasoner: str,
    learned: Path | None,
    worn: Worn,
    read_options: ReadOptions,
) -> None:
    """Infer the activities in sensor logs, and print a timeline and a summary."""
    from hearthwise.reports.timeline import Summary, timeline

    pipeline = start(home_file, reasoner=reasoner, learned=learned)
    if out:
        check_out(out, home_file, learned, *logs, *worn.paths(pipeline.home), *pipeline.home.ontologies)
    log, summary = open_fused(logs, pipeline, read_options, worn), Summary()
    events = summary.counting(_with_progress(pipeline.replay(log.inputs()), log))
    if out:
        with click.open_file(out, "w", encoding="utf-8") as file:
            file.writelines(f"{event.to_json()}\n" for event in events)
    else:
        for line in timeline(events):
            click.echo(line)
    for line in summary.lines(log.count, pipeline.health()):
        click.echo(line, err=str(out) == "-")


def _with_progress(events: Iterator[Event], log: Log) -> Iterator[Event]:
    hidden = log.count < LONG_LOG or not sys.stderr.isatty()
    with click.progressbar(length=100, label="replaying", file=sys.stderr, hidden=hidden) as bar:
        for event in events:
            if (gained := int(100 * log.progress) - bar.pos) > 0:
                bar.update(gained)
            yield event
