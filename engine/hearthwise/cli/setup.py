"""`hearthwise setup`."""

from __future__ import annotations

from pathlib import Path
from threading import Event

import click

from hearthwise.cli.home_assistant import home_assistant_option
from hearthwise.cli.options import home_option
from hearthwise.cli.run import on_interrupt, web_option
from hearthwise.domain.errors import InputError


@click.command()
@home_option
@click.option("--broker", metavar="URL", help="Listen to the sensors on this MQTT broker, as `run` does.")
@home_assistant_option
@web_option("8470")
def setup(home_file: Path, broker: str | None, home_assistant: str | None, web: str) -> None:
    """Finish a home file in the browser, where each sensor lights up as it fires."""
    from hearthwise.inputs.config.home_file import read_home
    from hearthwise.service.integrations.home_assistant.client import Server
    from hearthwise.service.runtime.logs import log_to_standard_error
    from hearthwise.web.server import Site, listening
    from hearthwise.web.setup.app import setup_application
    from hearthwise.web.setup.sources import sources_of

    if not broker and not home_assistant:
        raise click.UsageError("say where the sensors are: give --broker, --home-assistant or both")
    if (site := Site.parse(web)) is None:
        raise click.BadParameter("`setup` is a page, so it cannot be off", param_hint="--web")
    sources = sources_of(broker, Server.parse(home_assistant) if home_assistant else None)
    read_home(home_file)
    log_to_standard_error(as_json=False)
    stopped = Event()
    on_interrupt(stopped.set)
    with setup_application(home_file, sources, site.token, site.proxy) as app, listening(app, site) as url:
        if url is None:
            raise InputError("the page cannot be served; give another address with --web")
        click.echo(f"Open {url} and walk through the home. When you have saved, press Ctrl+C here.")
        stopped.wait()
