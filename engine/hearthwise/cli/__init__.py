"""The `hearthwise` command. Each command imports what it needs when it runs, so `--help` is quick.

It may import every other package, and none imports it.
"""

from __future__ import annotations

import sys
from importlib import import_module

import click

from hearthwise.domain.errors import HearthwiseError

# Each name is a module of this package that defines a click command of the same name.
_COMMANDS: tuple[str, ...] = (
    "init",
    "setup",
    "check",
    "replay",
    "explain",
    "export",
    "query",
    "protege",
    "evaluate",
    "learn",
    "simulate",
    "run",
    "notify",
    "token",
    "watch",
    "history",
    "summary",
    "habits",
    "play",
    "demo",
    "wearable",
    "radio",
)  # fmt: skip


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="hearthwise")
def hearthwise() -> None:
    """Infer what is happening at home from its sensors: how sure that is, and why."""


for _name in _COMMANDS:
    hearthwise.add_command(getattr(import_module(f"{__name__}.{_name}"), _name))


def main() -> None:
    """Run the command line. Bad input ends with a message and status 1."""
    try:
        hearthwise(prog_name="hearthwise")
    except HearthwiseError as error:
        sys.exit(f"error: {error}")
    except OSError as error:
        sys.exit(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
