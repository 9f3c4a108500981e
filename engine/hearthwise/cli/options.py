"""Options that several commands share."""

from __future__ import annotations

from pathlib import Path

import click

FILE = click.Path(dir_okay=False, path_type=Path)

home_option = click.option("--home", "home_file", type=FILE, required=True, help="The home file (YAML).")
reasoner_option = click.option(
    "--reasoner",
    type=click.Choice(["matcher", "hermit"]),
    default="matcher",
    show_default=True,
    help="Who classifies each interval: the compiled matcher, or HermiT itself (slow; the reference).",
)
learned_option = click.option("--learned", type=FILE, help="A file that `learn` wrote for this home.")
