"""`hearthwise run`."""

from __future__ import annotations

import gc
import logging
import signal
import sys
from collections.abc import Callable
from pathlib import Path

import click

from hearthwise.cli.options import home_option, learned_option, reasoner_option
from hearthwise.errors import HearthwiseError

_log = logging.getLogger(__name__)

broker_option = click.option(
    "--broker",
    default="mqtt://localhost:1883",
    show_default=True,
    metavar="mqtt[s]://[USER@]HOST:PORT",
    help="The MQTT broker. For TLS, add ?ca=FILE&cert=FILE&key=FILE as needed. A password is read from "
    "HEARTHWISE_MQTT_PASSWORD, or from the file that HEARTHWISE_MQTT_PASSWORD_FILE names.",
)


def web_option(default: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Make the option that says where the page is served."""
    return click.option(
        "--web",
        default=default,
        show_default=True,
        metavar="[HOST:]PORT|off",
        help="Where to serve the page and its API. A busy port gives way to the next, and 0 is any. "
        "A host other than loopback needs a token in HEARTHWISE_WEB_TOKEN.",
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
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Where the journal is kept.  [default: the home's folder in the platform's data folder; "
    "with --clock readings, nowhere]",
)
@click.option(
    "--keep",
    type=click.IntRange(1, 100_000),
    metavar="DAYS",
    help="How many days the journal holds.  [default: 400]",
)
@click.option(
    "--log",
    type=click.Choice(["text", "json"]),
    default="text",
    show_default=True,
    help="The form of the lines on standard error.",
)
@web_option("8470")
@click.option(
    "--webhook",
    envvar="HEARTHWISE_WEBHOOK",
    metavar="URL",
    help="Post every alert here, until it is taken. Give a URL that holds a secret in HEARTHWISE_WEBHOOK.",
)
@reasoner_option
@learned_option
def run(
    home_file: Path,
    broker: str,
    clock: str,
    discovery: str,
    state: Path | None,
    keep: int | None,
    log: str,
    web: str,
    webhook: str | None,
    reasoner: str,
    learned: Path | None,
) -> None:
    """Infer activities and alerts from the sensors on an MQTT broker, and publish them there."""
    on_interrupt(sys.exit)
    from hearthwise.inputs.home_file import read_home
    from hearthwise.journal.writer import KEEP_DAYS, default_folder
    from hearthwise.live.address import Address
    from hearthwise.live.clocks import ReadingsClock, WallClock
    from hearthwise.live.logs import log_to_standard_error
    from hearthwise.live.service import Service
    from hearthwise.live.webhook import Target, Webhook
    from hearthwise.pipeline import Pipeline, build
    from hearthwise.web.server import Site, serving

    def load() -> Pipeline:
        pipeline = build(read_home(home_file), reasoner=reasoner, learned=learned)
        for warning in pipeline.model.warnings:
            _log.warning("%s", warning)
        return pipeline

    gc.freeze()  # A full collection would otherwise walk all that is imported, while readings wait.
    log_to_standard_error(as_json=log == "json")
    try:
        Address.parse(broker)  # A slip of the pen should not wait for the ontology to compile.
        site, target = Site.parse(web), Target.parse(webhook) if webhook else None
        pipeline = load()
        service = Service(
            pipeline,
            broker,
            clock=WallClock() if clock == "wall" else ReadingsClock(),
            # A played log has no place in the record of the real home.
            state=state or (default_folder(pipeline.home.name) if clock == "wall" else None),
            keep_days=keep or KEEP_DAYS,
            discovery=discovery,
            reload=load,
        )
        hook = service.keep(Webhook(target, service.history)) if target else None
        if hook:
            service.listeners.append(hook.notice)
        service.keep(serving(service, site, hook))
        on_interrupt(service.stop)
        service.run()
    except HearthwiseError as error:
        if log == "text":
            raise
        _log.error("%s", error)
        sys.exit(1)


def on_interrupt(action: Callable[[], object]) -> None:
    """Call `action` at the first SIGINT or SIGTERM. A second one ends the process at once."""
    signals = (signal.SIGINT, signal.SIGTERM)

    def handle(*_: object) -> None:
        for each in signals:
            signal.signal(each, signal.SIG_DFL)
        action()

    for each in signals:
        signal.signal(each, handle)
