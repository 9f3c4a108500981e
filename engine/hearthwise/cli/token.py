"""`hearthwise token`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.options import FILE, open_history, state_option
from hearthwise.domain.wording import printable

if TYPE_CHECKING:
    from hearthwise.service.queries.tokens import Tokens


def _of_a_home(command: Callable[..., None]) -> Callable[..., None]:
    text = "The home file, to find its state folder in the usual place."
    return click.option("--home", "home_file", type=FILE, help=text)(state_option(command))


def _tokens(home_file: Path | None, state: Path | None) -> Tokens:
    from hearthwise.service.queries.tokens import Tokens

    return Tokens(open_history(home_file, state).path.parent)


@click.group()
def token() -> None:
    """Let somebody open one home's page. A change is in force at once, while `run` is running."""


@token.command()
@click.argument("name")
@click.option("--acknowledge", is_flag=True, help="Also let them acknowledge alerts.")
@_of_a_home
def create(name: str, acknowledge: bool, home_file: Path | None, state: Path | None) -> None:
    """Print a new token for NAME. It is shown only this once."""
    click.echo(_tokens(home_file, state).create(name, "acknowledge" if acknowledge else "view"))


@token.command("list")
@_of_a_home
def list_(home_file: Path | None, state: Path | None) -> None:
    """Show who has a token, what it allows, and since when."""
    for name, grant in (grants := _tokens(home_file, state).all()).items():
        click.echo(f"{grant.made}  {grant.access:11}  {printable(name)}")
    if not grants:
        click.echo("nobody has a token for this home", err=True)


@token.command()
@click.argument("name")
@_of_a_home
def revoke(name: str, home_file: Path | None, state: Path | None) -> None:
    """Make NAME's token open nothing."""
    _tokens(home_file, state).revoke(name)
