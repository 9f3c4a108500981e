"""`hearthwise notify`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.options import home_option
from hearthwise.domain.errors import did_you_mean
from hearthwise.domain.time import minute_of_day, parse_minute
from hearthwise.domain.wording import printable, roughly

if TYPE_CHECKING:
    from hearthwise.domain.events import Severity
    from hearthwise.domain.home import Contact, Home

_ALERTS: dict[Severity, str] = {"urgent": "An urgent alert", "warning": "A warning", "info": "An info alert"}


@click.command()
@home_option
@click.argument("names", metavar="[CONTACT]...", nargs=-1)
@click.option(
    "--severity",
    type=click.Choice([*_ALERTS]),
    help="Send at the priority of such an alert. Try `urgent` on a silenced phone.  [default: warning; "
    "with --dry-run, each]",
)
@click.option("--dry-run", is_flag=True, help="Send nothing. Say who would be told of an alert, and when.")
@click.option("--at", metavar="HH:MM", help="With --dry-run, the alert's time of day.  [default: now]")
def notify(
    home_file: Path, names: tuple[str, ...], severity: Severity | None, dry_run: bool, at: str | None
) -> None:
    """Send a test message to these contacts, or to all, also in their quiet hours."""
    from hearthwise.inputs.config.home_file import read_home

    if at is not None and not dry_run:
        raise click.UsageError("--at is for --dry-run")
    home = read_home(home_file)
    if not (contacts := {each.name: each for each in home.notifications.contacts}):
        raise home.error("it has no `contacts`")
    for name in names:
        if name not in contacts:
            raise home.error(f"there is no contact {name!r}{did_you_mean(name, contacts)}", "contacts")
    if dry_run:
        is_well = _rehearse(home, names or (*contacts,), severity, _minute(at, home))
    else:
        results = [_test(home, contacts[name], severity or "warning") for name in names or contacts]
        is_well = all(results)
    sys.exit(int(not is_well))


def _minute(at: str | None, home: Home) -> int:
    from hearthwise.service.mqtt.broker import wall_clock

    try:
        return minute_of_day(wall_clock(), home.timezone) if at is None else parse_minute(at) % 1440
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--at") from None


def _test(home: Home, contact: Contact, severity: Severity) -> bool:
    from hearthwise.service.integrations.notifications import messages, sender

    state, problem = sender.send(contact.url, messages.trial(home.name, severity))
    lead = {"taken": "sent, but not in every way", "unsure": "sent, but NOT confirmed", "failed": "NOT sent"}
    click.echo(printable(f"{contact.name}: {f'{lead[state]}: {problem}' if problem else 'sent'}"))
    return not problem


def _rehearse(home: Home, names: tuple[str, ...], only: Severity | None, minute: int) -> bool:
    """Say when each of `names` would be told. Return whether all their URLs can be used."""
    from hearthwise.service.integrations.notifications import sender
    from hearthwise.service.integrations.notifications.rehearsal import turns

    contacts = home.notifications.contacts
    failing = {each.name for each in contacts if not sender.is_usable(each.url)}
    for severity in [only] if only else _ALERTS:
        click.echo(f"{_ALERTS[severity]} at {minute // 60:02}:{minute % 60:02}, while nobody answers:")
        told = [
            f"{name}: {f'after {roughly(wait)}' if wait else 'at once'}"
            for name, wait in turns(home.notifications, severity, minute, failing).items()
            if name in names and name not in failing
        ]
        for line in told or ["nobody" if len({*names}) == len(contacts) else "none of these"]:
            click.echo(f"  {printable(line)}")
    faults = {
        each.name: fault for each in contacts if each.name in names and (fault := sender.check(each.url))
    }
    for name, fault in faults.items():
        click.echo(printable(f"{name} cannot be reached{' in every way' * (name not in failing)}: {fault}"))
    return not faults
