"""`hearthwise run`."""

from __future__ import annotations

import logging
import signal
import sys
from collections.abc import Callable
from pathlib import Path

import click

from hearthwise.cli.options import home_option, learned_option, reasoner_option, start

broker_option = click.option(
    "--broker",
    default="mqtt://localhost:1883",
    show_default=True,
    metavar="mqtt://[USER@]HOST:PORT",
    help="The MQTT broker. A password is read from HEARTHWISE_MQTT_PASSWORD.",
)


@click.command()
@home_option
@broker_option
@click.option(
    "--clock",
    type=click.Choice(["wall", "readings"]),
    default="wall",
    show_default=True,
    help="What times silence: the wall clock, or only the readings' own times (for a played log).",
)
@click.option(
    "--discovery",
    default="homeassistant",
    show_default=True,
    metavar="PREFIX",
    help="Home Assistant's discovery prefix. '' keeps the home out of Home Assistant.",
)
@reasoner_option
@learned_option
def run(
    home_file: Path, broker: str, clock: str, discovery: str, reasoner: str, learned: Path | None
) -> None:
    """Infer activities from the sensors on an MQTT broker, and publish them there."""
    on_interrupt(sys.exit)
    from hearthwise.live.broker import Address
    from hearthwise.live.clocks import ReadingsClock, WallClock
    from hearthwise.live.service import Service

    Address.parse(broker)  # A slip of the pen should not wait for the ontology to compile.
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S", force=True)
    logging.getLogger("hearthwise.live").setLevel(logging.INFO)
    pipeline = start(home_file, reasoner=reasoner, learned=learned)
    service = Service(
        pipeline, broker, clock=WallClock() if clock == "wall" else ReadingsClock(), discovery=discovery
    )
    on_interrupt(service.stop)
    service.run()


def on_interrupt(action: Callable[[], object]) -> None:
    """Call `action` at the first SIGINT or SIGTERM. A second one ends the process at once."""
    signals = (signal.SIGINT, signal.SIGTERM)

    def handle(*_: object) -> None:
        for each in signals:
            signal.signal(each, signal.SIG_DFL)
        action()

    for each in signals:
        signal.signal(each, handle)
