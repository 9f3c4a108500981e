"""`hearthwise protege`."""

from __future__ import annotations

import os
from pathlib import Path

import click

from hearthwise.cli.options import home_option


@click.command()
@home_option
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    metavar="FOLDER",
    help="Where to write.",
)
def protege(home_file: Path, out: Path) -> None:
    """Make a folder in which Protégé opens this home, with the library, to define activities of your own.

    Run it again when the home file changes. It never overwrites your own file.
    """
    from hearthwise.inputs.config.home_file import read_home
    from hearthwise.knowledge.translation.starter import write_starter

    home = read_home(home_file)
    own = write_starter(home, out)
    click.echo(f"Open {own} in Protégé.")
    if own.resolve() not in [path.resolve() for path in home.ontologies]:
        click.echo(f"Add {os.path.relpath(own, home_file.parent)} to `ontologies` in {home_file}.")
