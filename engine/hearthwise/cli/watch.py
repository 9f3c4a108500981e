"""`hearthwise watch`."""

from __future__ import annotations

import sys

import click

from hearthwise.cli.run import broker_option, on_interrupt
from hearthwise.domain.events import AlertEvent, Event
from hearthwise.domain.wording import detail, printable

_COLOURS = {"started": "green", "updated": "cyan", "ended": "blue", "retracted": "yellow"}
_COLOURS |= {"paused": "bright_black", "resumed": "green"}
_COLOURS |= {"alert": "red", "acknowledged": "magenta", "cleared": "blue"}


@click.command()
@broker_option
@click.option("--name", metavar="HOME", help="Only the home of this name.  [default: every home]")
@click.option("--activity", metavar="CLASS", help="Only the episodes of this class, from when they enter it.")
@click.option("--json", "as_json", is_flag=True, help="Print each event as a line of JSON.")
def watch(broker: str, name: str | None, activity: str | None, as_json: bool) -> None:
    """Print the activities and alerts on an MQTT broker as they happen."""
    on_interrupt(sys.exit)
    from hearthwise.service.mqtt.broker import Broker
    from hearthwise.service.mqtt.subscriber import read_events
    from hearthwise.service.mqtt.topics import Topics

    topics = Topics.of(name).wanted(activity)
    with Broker(broker) as connection:
        connection.subscribe(*topics)
        click.echo(f"listening to {' and '.join(topics)} at {connection.address}", err=True)
        for event in read_events(connection.messages()):
            if as_json:
                click.echo(event.to_json().encode(errors="backslashreplace"))
            else:
                click.echo(event_line(event, with_home=name is None))


def event_line(event: Event, *, with_home: bool = False) -> str:
    """Write an event as one line, with terminal colours."""
    cells = [
        click.style(f"{event.at:%a %H:%M:%S}", dim=True),
        *([printable(event.home)] if with_home else []),
        click.style(f"{event.type:9}", fg=_COLOURS[event.type]),
    ]
    if isinstance(event, AlertEvent):
        cells.append(click.style(f"{printable(event.rule):18}", bold=event.type == "alert"))
        cells.append(f"{event.severity}: {printable(event.message)}")
    else:
        cells.append(click.style(f"{printable(event.activity):18}", bold=event.type == "started"))
        cells += [f"{event.belief:4.0%}", click.style(printable(detail(event)), dim=True)]
    return "  ".join(cells)
