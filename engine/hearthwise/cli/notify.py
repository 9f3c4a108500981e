"""`hearthwise notify`."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from hearthwise.cli.options import home_option
from hearthwise.domain.errors import did_you_mean
from hearthwise.domain.wording import printable


@click.command()
@home_option
@click.argument("names", metavar="[CONTACT]...", nargs=-1)
def notify(home_file: Path, names: tuple[str, ...]) -> None:
    """Send a test message to these contacts, or to all, also in their quiet hours."""
    from hearthwise.inputs.config.home_file import read_home
    from hearthwise.service.integrations.notifications import messages, sender

    home = read_home(home_file)
    if not (contacts := {each.name: each for each in home.notifications.contacts}):
        raise home.error("it has no `contacts`")
    for name in names:
        if name not in contacts:
            raise home.error(f"there is no contact {name!r}{did_you_mean(name, contacts)}", "contacts")
    failed = False
    for name in names or contacts:
        taken, problem = sender.send(contacts[name].url, messages.trial(home.name))
        outcome = (
            "sent" if not problem else f"{'sent, but not in every way' if taken else 'NOT sent'}: {problem}"
        )
        click.echo(printable(f"{name}: {outcome}"))
        failed |= bool(problem)
    sys.exit(int(failed))
