"""`hearthwise check`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.log_options import LOG, log_options, open_logs
from hearthwise.cli.options import home_option, learned_option, start

if TYPE_CHECKING:
    from hearthwise.domain.home import Home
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
    from hearthwise.inputs.config.home_file import read_home
    from hearthwise.knowledge.cache import load_review

    home = read_home(home_file)
    findings = load_review(home, learned=learned) if verbose or home.ontologies else None
    pipeline = start(home_file, learned=learned)
    faults = sensor_report(pipeline, open_logs(logs, home, read_options)) if logs else []
    faults += _contact_faults(home)
    found = checkup(pipeline.model, findings.impossible if findings else ())
    lines = [*plain_report(pipeline, found, faults, findings, whole=verbose)]
    if verbose:
        from hearthwise.knowledge.compiler.knowledge import read_knowledge
        from hearthwise.knowledge.compiler.model import Compilation

        lines += detailed_report(Compilation(read_knowledge(home, learned)), found)
    click.echo("\n".join(lines))


def _contact_faults(home: Home) -> list[str]:
    if not home.notifications.contacts:
        return []
    from hearthwise.service.integrations.notifications import sender

    problems = ((contact.name, sender.check(contact.url)) for contact in home.notifications.contacts)
    return [
        f"The contact {name} may not be told of alerts: {problem}" for name, problem in problems if problem
    ]
