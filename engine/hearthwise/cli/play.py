"""`hearthwise play`."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import merge
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.log_options import LOG, log_options, open_logs, print_report
from hearthwise.cli.options import home_option
from hearthwise.cli.run import broker_option
from hearthwise.cli.wearable_options import Worn, wearable_options

if TYPE_CHECKING:
    from hearthwise.domain.home import Home
    from hearthwise.inputs.logs.source import ReadOptions
    from hearthwise.recognisers.fusion.files import WornFile
    from hearthwise_sim.broadcasts import Broadcast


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
@wearable_options
@log_options
def play(
    logs: tuple[Path, ...], home_file: Path, broker: str, speed: float, worn: Worn, read_options: ReadOptions
) -> None:
    """Publish a log to an MQTT broker, each reading with its own time."""
    from hearthwise.inputs.config.home_file import read_home
    from hearthwise_sim import player

    home = read_home(home_file)
    log = open_logs(logs, home, read_options)
    broadcasts = [_broadcasts(file, home, read_options) for file in worn.files(home)]
    sent = player.play(merge(log, *broadcasts, key=itemgetter(0)), home, broker, speed=speed)
    click.echo(f"played {sent:,} {'messages' if broadcasts else 'readings'}", err=True)


def _broadcasts(file: WornFile, home: Home, options: ReadOptions) -> Iterator[Broadcast]:
    from hearthwise.inputs.files.report import Report
    from hearthwise.recognisers.fusion.adapter import batches
    from hearthwise.recognisers.fusion.files import read_content
    from hearthwise_sim.broadcasts import of_labels, of_samples

    report = Report()
    content = read_content(file, home, None, options=options, report=report)
    print_report(report)
    if isinstance(content, list):
        return of_labels(file.wearable, content)
    return of_samples(file.wearable, batches(content))
