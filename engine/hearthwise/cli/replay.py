"""`hearthwise replay`."""

from __future__ import annotations

import gc
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.log_options import LOG, log_options, open_labels
from hearthwise.cli.options import (
    FILE,
    check_homes,
    check_out,
    homes_options,
    learned_option,
    reasoner_option,
    start,
)
from hearthwise.cli.replay_many import replay_many
from hearthwise.cli.wearable_options import Worn, open_fused, wearable_options

if TYPE_CHECKING:
    from hearthwise.domain.events import Event
    from hearthwise.inputs.logs.reader import Log
    from hearthwise.inputs.logs.source import ReadOptions

LONG_LOG = 20_000


@click.command()
@click.argument("logs", metavar="LOG...", nargs=-1, required=True, type=LOG)
@homes_options
@click.option(
    "--out",
    type=LOG,
    help="Write every event here as JSON Lines, and print only the summary. - is standard output.",
)
@click.option(
    "--report", "report_file", type=FILE, metavar="FILE.html", help="Also write a page of the days."
)
@click.option(
    "--labels",
    "label_files",
    type=FILE,
    multiple=True,
    help="What really happened, to show beside the output in the report. May be repeated.",
)
@reasoner_option
@learned_option
@wearable_options
@log_options
def replay(
    logs: tuple[Path, ...],
    home_file: Path | None,
    homes: Path | None,
    ray: str | None,
    out: Path | None,
    report_file: Path | None,
    label_files: tuple[Path, ...],
    reasoner: str,
    learned: Path | None,
    worn: Worn,
    read_options: ReadOptions,
) -> None:
    """Infer the activities in sensor logs, and print a timeline and a summary.

    With --homes, each LOG is looked for beside each home file, and {home} in it stands for the home's name.
    """
    check_homes(home_file, homes, ray, learned)
    if homes:
        if report_file or label_files or worn.arguments:
            raise click.UsageError("--report, --labels and wearables' files are for one home")
        replay_many(homes, logs, out, ray, read_options, reasoner)
        return
    assert home_file is not None
    from hearthwise.analysis.reports.timeline import Summary, timeline

    if label_files and not report_file:
        raise click.UsageError("--labels is for --report; `evaluate` scores against labels")
    if out and report_file and out.resolve() == report_file.resolve():
        raise click.UsageError("--out and --report name the same file")
    pipeline = start(home_file, reasoner=reasoner, learned=learned)
    home, report = pipeline.home, None
    for each in filter(None, (out, report_file)):
        check_out(each, home_file, learned, *logs, *label_files, *worn.paths(home), *home.ontologies)
    if report_file:
        from hearthwise.service.queries.corrections import beside
        from hearthwise.web.report import HtmlReport

        labels = open_labels(label_files, home.timezone, read_options) if label_files else None
        report = HtmlReport(pipeline, labels, beside(logs))
    log, summary = open_fused(logs, pipeline, read_options, worn), Summary()
    gc.freeze()  # Each full collection would otherwise walk all that is imported and compiled.
    gc.set_threshold(20_000)  # Each batch of readings would otherwise start several collections.
    events = (report or pipeline).replay(log.inputs())
    events = summary.counting(_with_progress(events, log))
    if out:
        with click.open_file(out, "w", encoding="utf-8") as file:
            file.writelines(f"{event.to_json()}\n" for event in events)
    else:
        for line in timeline(events):
            click.echo(line)
    for line in summary.lines(log.count, pipeline.health()):
        click.echo(line, err=str(out) == "-")
    if report and report_file:
        report_file.write_text(report.html(), encoding="utf-8")
        click.echo(f"wrote {report_file}", err=str(out) == "-")


def _with_progress(events: Iterator[Event], log: Log) -> Iterator[Event]:
    hidden = log.count < LONG_LOG or not sys.stderr.isatty()
    with click.progressbar(length=100, label="replaying", file=sys.stderr, hidden=hidden) as bar:
        for event in events:
            if (gained := int(100 * log.progress) - bar.pos) > 0:
                bar.update(gained)
            yield event
