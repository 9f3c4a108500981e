"""`hearthwise check`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.log_options import LOG, log_options, open_logs
from hearthwise.cli.options import home_option, learned_option, start

if TYPE_CHECKING:
    from hearthwise.inputs.logs.source import ReadOptions


@click.command()
@click.argument("logs", metavar="[LOG]...", nargs=-1, type=LOG)
@home_option
@learned_option
@log_options
def check(logs: tuple[Path, ...], home_file: Path, learned: Path | None, read_options: ReadOptions) -> None:
    """Check a home file and its ontologies, and say what this home can recognise.

    With a log, also point out sensors that look inverted, stuck or silent.
    """
    from hearthwise.analysis.reports.check_text import knowledge_report
    from hearthwise.analysis.reports.sensor_faults import sensor_report

    pipeline = start(home_file, learned=learned)
    lines = list(knowledge_report(pipeline.home, pipeline.model))
    if logs:
        lines += sensor_report(pipeline, open_logs(logs, pipeline.home, read_options))
    click.echo("\n".join(lines))
