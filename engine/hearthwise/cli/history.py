"""`hearthwise history`."""

from __future__ import annotations

import csv
import sys
from collections.abc import Container, Iterator
from heapq import merge
from operator import itemgetter
from pathlib import Path
from typing import IO, TYPE_CHECKING

import click

from hearthwise.cli.options import FILE, check_out, moment, open_history, state_option
from hearthwise.domain.time import NEVER, iso, local

if TYPE_CHECKING:
    from datetime import datetime

    from hearthwise.domain.events import AlertEvent, Event
    from hearthwise.inputs.journal.history import Alert, History


@click.command()
@click.option("--home", "home_file", type=FILE, help="The home file, to find its journal in the usual place.")
@state_option
@click.option("--since", metavar="TIME", help="Leave out what was over before this date or time.")
@click.option("--until", metavar="TIME", help="Leave out what began at this date or time, or later.")
@click.option("--activity", metavar="CLASS", help="Only episodes of this class and its subclasses.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "log"]),
    default="text",
    show_default=True,
    help="A timeline; the latest event of each episode and alert, as JSON Lines; or the readings, as CSV.",
)
@click.option("--out", type=FILE, help="Write here, and not to standard output.")
def history(
    home_file: Path | None,
    state: Path | None,
    since: str | None,
    until: str | None,
    activity: str | None,
    form: str,
    out: Path | None,
) -> None:
    """Show or export what `run` has recorded. It may be running."""
    from hearthwise.inputs.config.home_file import read_home

    if activity and form == "log":
        raise click.UsageError("--activity chooses episodes, and --format log writes readings")
    record = open_history(home_file, state)
    first = moment(since, record.timezone, "--since") if since else -NEVER
    last = moment(until, record.timezone, "--until") if until else NEVER
    if first >= last:
        raise click.BadParameter("it is not after --since", param_hint="--until")
    if out:
        check_out(out, home_file, *(Path(f"{record.path}{side}") for side in ("", "-wal", "-shm")))
        out.touch(0o600)
    with click.open_file(out or "-", "w", encoding="utf-8") as file:
        if form == "log":
            _write_log(record, read_home(home_file).tags if home_file else (), first, last, file)
        elif form == "json":
            file.writelines(f"{text}\n" for text in record.as_stored(first, last, activity))
        else:
            _write_timeline(_events(record, first, last, activity), file)


def _events(record: History, since: int, until: int, activity: str | None) -> Iterator[Event]:
    episodes: Iterator[tuple[datetime, Event]]
    episodes = ((e.start, e) for e in record.episodes(since, until) if not activity or e.is_a(activity))
    alerts: Iterator[tuple[datetime, Event]] = (
        (each.raised, _as_raised(each)) for each in (() if activity else record.alerts(since, until))
    )
    return (event for _, event in merge(episodes, alerts, key=itemgetter(0)))


def _as_raised(alert: Alert) -> AlertEvent:
    """Return an alert at the time of its raising, with all that became of it in its message."""
    from dataclasses import replace

    from hearthwise.domain.wording import answered, message_at
    from hearthwise.service.integrations.notifications.messages import when

    raised, day = replace(alert.latest, type="alert", at=alert.raised), alert.raised.date()
    story = [answered(each, when(each.at, day)) for each in raised.answers]
    if alert.cleared and raised.reason == "gone":
        story.append(f"Its cause was seen to be gone at {when(alert.cleared, day)}.")
    return replace(raised, message=" ".join([message_at(raised, alert.raised), *story]))


def _write_timeline(events: Iterator[Event], file: IO[str]) -> None:
    from hearthwise.analysis.reports.timeline import timeline
    from hearthwise.domain.events import activity_events
    from hearthwise.domain.wording import printable

    found = list(events)
    for line in timeline(found):
        click.echo(line, file)
    for each in activity_events(found):
        if each.end is None:
            click.echo(f"going on since {each.start:%Y-%m-%d %H:%M}: {printable(each.activity)}", file)
    if not found:
        click.echo("nothing is recorded for that", sys.stderr)


def _write_log(record: History, tags: Container[str], since: int, until: int, file: IO[str]) -> None:
    from hearthwise.domain.readings import Opinion, Reading
    from hearthwise.domain.wording import inert
    from hearthwise.inputs.logs.tags import tag_value
    from hearthwise_sim.simulation import spell

    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(("time", "sensor", "value"))
    for each in record.inputs(since, until):
        if isinstance(each, Reading):
            writer.writerow((iso(local(each.time, record.timezone)), inert(each.sensor), spell(each.value)))
        elif isinstance(each, Opinion) and each.source in tags:
            writer.writerow(
                (iso(local(each.time, record.timezone)), inert(each.source), tag_value(each.masses))
            )
