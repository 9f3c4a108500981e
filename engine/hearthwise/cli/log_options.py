"""The options of every command that reads logs or labels, and opening those files with them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import datetime, tzinfo
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from hearthwise.domain.home import Home
    from hearthwise.inputs.files.date_order import DateOrder
    from hearthwise.inputs.files.report import Report
    from hearthwise.inputs.logs.labels import Label
    from hearthwise.inputs.logs.reader import Log
    from hearthwise.inputs.logs.source import ReadOptions

LOG = click.Path(dir_okay=False, allow_dash=True, path_type=Path)
"""The type of an argument that names a log. `-` is standard input."""


def log_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options to a command, which receives them as one argument, `read_options`."""

    @wraps(command)
    def gathered(
        *,
        strict: bool,
        encoding: str | None,
        date_order: DateOrder | None,
        start_date: datetime | None,
        where: Sequence[str],
        **others: Any,
    ) -> None:
        from hearthwise.inputs.logs.source import ReadOptions

        if start_date and not 1974 <= start_date.year < 2150:
            raise click.BadParameter("the year must be from 1974 to 2149", param_hint="--start-date")
        day = start_date.date() if start_date else None
        options = ReadOptions(
            strict=strict,
            encoding=encoding,
            date_order=date_order,
            start_date=day,
            where=tuple(map(_condition, where)),
        )
        command(read_options=options, **others)

    decorated: Callable[..., None] = gathered
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated


def _condition(text: str) -> tuple[str, str]:
    column, equals, cell = text.partition("=")
    if not (equals and column.strip()):
        raise click.BadParameter(f"write {text!r} as COLUMN=VALUE", param_hint="--where")
    return column.strip(), cell


def open_logs(paths: Sequence[Path], home: Home, options: ReadOptions) -> Log:
    """Read logs, and say on standard error what was left out."""
    from hearthwise.inputs.files.report import Report
    from hearthwise.inputs.logs.reader import read_logs

    log = read_logs(paths, home, options=options, report=Report())
    print_report(log.report)
    return log


def open_labels(paths: Path | Sequence[Path], zone: tzinfo, options: ReadOptions) -> list[Label]:
    """Read one or more files of labels, and say on standard error what was left out."""
    from hearthwise.inputs.files.report import Report
    from hearthwise.inputs.logs.labels import read_labels

    report = Report()
    files = [paths] if isinstance(paths, Path) else paths
    labels = sorted(
        each for path in files for each in read_labels(path, zone, options=options, report=report)
    )
    print_report(report)
    return labels


def print_report(report: Report) -> None:
    """Print what a reader left out or assumed to standard error."""
    for message in report.messages():
        click.echo(f"warning: {message}", err=True)


_OPTIONS = (
    click.option("--strict", is_flag=True, help="Stop at the first bad row or unknown sensor."),
    click.option(
        "--encoding", metavar="NAME", help="The code page of files that are not Unicode, such as cp1251."
    ),
    click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy", "ymd"], case_sensitive=False),
        help="Whether 03/04/26 has the day, the month or the year first, where a file does not show it.",
    ),
    click.option(
        "--start-date",
        type=click.DateTime(["%Y-%m-%d"]),
        metavar="YYYY-MM-DD",
        help="The date of day 1, for files without dates (ARAS).",
    ),
    click.option(
        "--where",
        multiple=True,
        metavar="COLUMN=VALUE",
        help="Read only the rows with this cell, such as those of one home. Repeatable.",
    ),
)
