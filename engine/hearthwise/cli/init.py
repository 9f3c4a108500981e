"""`hearthwise init`: draft a home file."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from shlex import join
from time import monotonic
from typing import TYPE_CHECKING

import click

from hearthwise.cli.home_assistant import home_assistant_option
from hearthwise.cli.log_options import LOG, log_options, print_report
from hearthwise.cli.options import FILE, check_out
from hearthwise.domain.errors import InputError

if TYPE_CHECKING:
    from hearthwise.inputs.drafting.survey import Survey
    from hearthwise.inputs.logs.source import ReadOptions
    from hearthwise.service.integrations.home_assistant.inventory import Inventory


@click.command()
@click.argument("logs", metavar="[LOG]...", nargs=-1, type=LOG)
@home_assistant_option
@click.option("--broker", metavar="URL", help="Look for devices on this MQTT broker: mqtt://HOST:PORT.")
@click.option(
    "--listen",
    type=click.FloatRange(0, 86_400),
    default=5,
    show_default=True,
    metavar="SECONDS",
    help="How long to wait for devices that do not announce themselves.",
)
@click.option("--name", help="The home's name.")
@click.option(
    "--timezone",
    metavar="ZONE",
    help="Such as Europe/Amsterdam.  [default: Home Assistant's, or this computer's]",
)
@click.option(
    "--ontology",
    "ontologies",
    multiple=True,
    type=FILE,
    help="Your own rooms and objects, whose labels help to guess. Repeatable.",
)
@click.option("--out", type=FILE, help="Write to this new file.  [default: standard output]")
@log_options
def init(
    logs: tuple[Path, ...],
    home_assistant: str | None,
    broker: str | None,
    listen: float,
    name: str | None,
    timezone: str | None,
    ontologies: tuple[Path, ...],
    out: Path | None,
    read_options: ReadOptions,
) -> None:
    """Draft a home file from Home Assistant, a broker or logs, marking each guess."""
    from hearthwise.inputs.config.home_schema import check_name, check_zone
    from hearthwise.inputs.drafting.draft import draft_home
    from hearthwise.inputs.drafting.guessing import Guess, slug
    from hearthwise.inputs.drafting.survey import Survey
    from hearthwise.inputs.files.report import Report, counted
    from hearthwise.inputs.files.text import read_text
    from hearthwise.knowledge.parsing.syntax import parse

    if not (logs or broker or home_assistant):
        raise click.UsageError("give a log, --broker or --home-assistant")
    if home_assistant and (logs or broker):
        raise click.UsageError(
            "give --home-assistant alone, or the sensors that it shares would be drafted twice"
        )
    if out:
        check_out(out)
    if out and out.exists():
        raise InputError("it exists, and `init` does not overwrite; name another file", file=out)
    name, timezone = _checked(name, check_name, "--name"), _checked(timezone, check_zone, "--timezone")
    folder = out.resolve().parent if out else Path.cwd()
    graphs = {os.path.relpath(each.resolve(), folder): parse(read_text(each), each) for each in ontologies}
    survey, report = Survey(), Report()
    for path in logs:
        survey.read(path, read_options, report)
    print_report(report)
    if broker:
        _listen(broker, listen, survey)
    findings, name = survey.findings(), name or survey.home_name
    if home_assistant:
        known_as, zone, findings = _ask(home_assistant)
        name, timezone = name or slug(known_as), timezone or _known_zone(zone)
    draft = draft_home(
        findings,
        name=Guess(name, "") if name else Guess("home", "it becomes part of MQTT topics"),
        timezone=Guess(timezone, "") if timezone else Guess(_local_zone(), "this computer's"),
        ontologies=graphs,
    )
    if out:
        with out.open("x", encoding="utf-8") as file:
            file.write(draft.text)
    else:
        click.echo(draft.text.encode(), nl=False)
    found = f"drafted {counted(draft.sensors, 'sensor')} ({draft.without_room} without a room)"
    click.echo(f"{found} and left out {draft.left_out}; go through the lines marked as guesses", err=True)
    if out:
        sources = {"--home-assistant": home_assistant, "--broker": broker and "URL"}
        words = [word for option, value in sources.items() if value for word in (option, value)]
        click.echo(
            f"or finish it in the browser: {join(['hearthwise', 'setup', '--home', str(out), *words])}",
            err=True,
        )


def _checked(value: str | None, check: Callable[[str], str], option: str) -> str | None:
    try:
        return None if value is None else check(value)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint=option) from None


def _listen(url: str, seconds: float, survey: Survey) -> None:
    from hearthwise.service.mqtt.broker import Broker

    with Broker(url) as broker:
        click.echo(f"listening to {broker.address} for {seconds:g} s", err=True)
        broker.subscribe("#")
        broker.round_trip()  # By now the retained messages have come, and they hold the announcements.
        end, left = monotonic() + seconds, 0.0
        while left >= 0:
            for message in broker.receive(left):
                survey.hear(message.topic, message.payload)
            left = end - monotonic()


def _ask(url: str) -> Inventory:
    from hearthwise.service.integrations.home_assistant.client import Server, connected
    from hearthwise.service.integrations.home_assistant.inventory import take_inventory

    with connected(Server.parse(url)) as client:
        return take_inventory(client)


def _local_zone() -> str:
    names = (os.environ.get("TZ", "").lstrip(":"), Path("/etc/localtime").resolve().as_posix())
    return _known_zone(*(name.rpartition("zoneinfo/")[2] for name in names)) or "UTC"


def _known_zone(*names: str) -> str | None:
    from hearthwise.inputs.config.home_schema import check_zone

    for name in filter(None, names):
        with suppress(ValueError):
            return check_zone(name)
    return None
