"""`hearthwise run`."""

from __future__ import annotations

import gc
import logging
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.home_assistant import home_assistant_option
from hearthwise.cli.options import check_homes, homes_options, learned_option, reasoner_option
from hearthwise.domain.errors import HearthwiseError

if TYPE_CHECKING:
    from hearthwise.service.hosting.cluster import Cluster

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
@homes_options
@click.option(
    "--actors",
    type=click.IntRange(1, 10_000),
    metavar="N",
    help="With --ray, how many processes share the homes.  [default: as before, or one for each processor]",
)
@broker_option
@home_assistant_option
@click.option(
    "--clock",
    type=click.Choice(["wall", "readings"]),
    default="wall",
    show_default=True,
    help="What times silence: the wall clock, or only the readings' own times (for a played log).",
)
@click.option(
    "--discovery",
    metavar="PREFIX",
    help="Home Assistant's discovery prefix. '' keeps the home out of Home Assistant.  "
    "[default: homeassistant; with --homes, '']",
)
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Where the journal is kept; with --homes, a folder for each.  [default: in the platform's data "
    "folder; with --clock readings, nowhere]",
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
    "--web-url",
    envvar="HEARTHWISE_WEB_URL",
    metavar="URL",
    help="Where a phone finds the page. Messages to contacts then have a link to answer by.",
)
@click.option(
    "--webhook",
    envvar="HEARTHWISE_WEBHOOK",
    metavar="URL",
    help="Post every alert here, until it is taken. Give a URL that holds a secret in HEARTHWISE_WEBHOOK.",
)
@reasoner_option
@learned_option
def run(
    home_file: Path | None,
    homes: Path | None,
    ray: str | None,
    actors: int | None,
    broker: str,
    home_assistant: str | None,
    clock: str,
    discovery: str | None,
    state: Path | None,
    keep: int | None,
    log: str,
    web: str,
    web_url: str | None,
    webhook: str | None,
    reasoner: str,
    learned: Path | None,
) -> None:
    """Infer activities and alerts from live sensors, and publish them on an MQTT broker."""
    check_homes(home_file, homes, ray, learned)
    if actors and not ray:
        raise click.UsageError("--actors is for --ray")
    if home_assistant and (homes or clock != "wall"):
        raise click.UsageError("--home-assistant is for one --home, with --clock wall")
    on_interrupt(sys.exit)
    from hearthwise.service.hosting.fleet import Fleet
    from hearthwise.service.hosting.settings import Settings
    from hearthwise.service.hosting.single import Single
    from hearthwise.service.integrations.home_assistant.client import Server
    from hearthwise.service.integrations.target import Target
    from hearthwise.service.journal.writer import KEEP_DAYS
    from hearthwise.service.runtime.logs import log_to_standard_error
    from hearthwise.web.app import answers_at
    from hearthwise.web.server import Site, serving
    from hearthwise.web.setup.app import setup_application
    from hearthwise.web.setup.sources import sources_of

    gc.freeze()  # A full collection would otherwise walk all that is imported, while readings wait.
    log_to_standard_error(as_json=log == "json")
    try:
        if discovery is None and not homes:
            discovery = "homeassistant"
        site, target = Site.parse(web), Target.parse(webhook) if webhook else None
        if web_url and not site:
            raise click.UsageError("--web-url is the page's address, and --web is off")
        links = answers_at(web_url, many=bool(homes)) if web_url else None
        server = Server.parse(home_assistant).checked() if home_assistant else None
        settings = Settings(
            broker, clock, state, keep or KEEP_DAYS, discovery, target, reasoner, learned, links, server
        )
        with ExitStack() as stack:
            host: Single | Fleet | Cluster
            if homes and ray:
                from hearthwise.service.hosting import cluster

                stack.enter_context(cluster.connected(ray))
                host = cluster.Cluster(homes, settings, actors, as_json=log == "json")
            elif homes:
                host = Fleet(homes, settings)
            elif home_file:
                host = Single(home_file, settings)
            stack.callback(host.close)
            only = host.served.name if isinstance(host, Single) else None
            setup = None
            if site and home_file:
                sources = sources_of(broker, server)
                setup = stack.enter_context(setup_application(home_file, sources, site.token, site.proxy))
            stack.enter_context(serving(host.registry, site, only, webhook=target is not None, setup=setup))
            on_interrupt(host.stop)
            host.run()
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
