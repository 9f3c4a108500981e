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
@click.option(
    "--verbose", "-v", is_flag=True, help="Also show each class, its definition in OWL, and who decides it."
)
@log_options
def check(
    logs: tuple[Path, ...], home_file: Path, learned: Path | None, verbose: bool, read_options: ReadOptions
) -> None:
    """Check a home file and its ontologies, and say what this home can recognise.

    With a log, also point out sensors that look inverted, stuck or silent.
    """
    from hearthwise.analysis.reports.check_text import detailed_report, plain_report
    from hearthwise.analysis.reports.checkup import checkup
    from hearthwise.analysis.reports.sensor_faults import sensor_report

    pipeline = start(home_file, learned=learned)
    home = pipeline.home
    faults = sensor_report(pipeline, open_logs(logs, home, read_options)) if logs else []
    compilation = findings = None
    if verbose or home.ontologies:
        from hearthwise.knowledge.compiler.knowledge import read_knowledge
        from hearthwise.knowledge.compiler.model import Compilation
        from hearthwise.knowledge.translation.review import review

        compilation = Compilation(read_knowledge(home, learned))
        findings = review(compilation)
    found = checkup(pipeline.model, findings.impossible if findings else ())
    lines = [*plain_report(pipeline, found, faults, findings, whole=verbose)]
    if verbose and compilation:
        lines += detailed_report(compilation, found)
    click.echo("\n".join(lines))
