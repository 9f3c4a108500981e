"""`hearthwise replay --homes`."""

from __future__ import annotations

from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.options import check_out
from hearthwise.domain.errors import HearthwiseError, InputError
from hearthwise.domain.wording import printable

if TYPE_CHECKING:
    from hearthwise.inputs.logs.source import ReadOptions


def replay_many(
    folder: Path,
    logs: tuple[Path, ...],
    out: Path | None,
    ray: str | None,
    options: ReadOptions,
    reasoner: str,
) -> None:
    """Replay each home, print a line for it, and write all events to `out`, home after home."""
    from hearthwise.inputs.config.home_file import read_home
    from hearthwise.inputs.config.home_folder import LAYOUT, home_files
    from hearthwise.service.hosting.bulk import Job, logs_of, replay_home

    if any(str(each) == "-" for each in logs):
        raise click.UsageError("standard input is for one home")
    if not (jobs := [Job(file, logs, options, reasoner) for file in home_files(folder)]):
        raise InputError(f"it has no homes; each is {LAYOUT}", file=folder)
    if out:
        needed = [job.file for job in jobs]
        for job in jobs if out.exists() else ():
            with suppress(InputError):
                home = read_home(job.file)
                needed += [*logs_of(job, home.name), *home.ontologies]
        check_out(out, *needed)
    failed, names, aside = 0, set(), str(out) == "-"
    with ExitStack() as stack:
        if ray:
            from hearthwise.service.hosting.cluster import connected, replay_homes

            stack.enter_context(connected(ray))
        file = stack.enter_context(click.open_file(out, "w", encoding="utf-8")) if out else None
        click.secho(f"{'home':24}{'readings':>10}{'episodes':>10}{'alerts':>8}", bold=True, err=aside)
        for job, each in zip(jobs, replay_homes(jobs) if ray else map(replay_home, jobs), strict=True):
            twin = each.home in names and f"{job.file}: another home is called {each.home!r} too; rename one"
            if problem := each.problem or twin:
                failed += 1
                click.echo(f"error: {problem}", err=True)
                continue
            names.add(each.home)
            for warning in each.warnings:
                click.echo(f"warning: {printable(each.home)}: {warning}", err=True)
            if file:
                file.write(each.events)
            counts = f"{each.readings:10,}{each.episodes:10,}{each.alerts:8,}"
            click.echo(f"{printable(each.home):24}{counts}", err=aside)
    if failed:
        raise HearthwiseError(f"{failed} of {len(jobs)} homes could not be replayed")
