"""`hearthwise play`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.log_options import LOG, log_options, open_logs
from hearthwise.cli.options import home_option
from hearthwise.cli.run import broker_option

if TYPE_CHECKING:
    from hearthwise.inputs.source import ReadOptions


def _speed(_context: click.Context, _option: click.Parameter, text: str) -> float:
    try:
        if (speed := float("inf" if text == "max" else text)) > 0:
            return speed
    except ValueError:
        pass
    raise click.BadParameter(f"{text!r} is neither a number above 0 nor 'max'")


@click.command()
@click.argument("logs", metavar="LOG...", nargs=-1, required=True, type=LOG)
@home_option
@broker_option
@click.option(
    "--speed",
    default="max",
    show_default=True,
    callback=_speed,
    metavar="FACTOR",
    help="How many times as fast as it was recorded.",
)
@log_options
def play(
    logs: tuple[Path, ...], home_file: Path, broker: str, speed: float, read_options: ReadOptions
) -> None:
    """Publish a log to an MQTT broker, each reading with its own time."""
    from hearthwise.inputs.home_file import read_home
    from hearthwise_sim import player

    home = read_home(home_file)
    sent = player.play(open_logs(logs, home, read_options), home, broker, speed=speed)
    click.echo(f"played {sent:,} readings", err=True)
