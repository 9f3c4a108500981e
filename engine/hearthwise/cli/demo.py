"""`hearthwise demo`."""

from __future__ import annotations

import json
import sys
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from math import ceil, isnan
from threading import Timer
from typing import TYPE_CHECKING

import click

from hearthwise.cli.run import on_interrupt, web_option
from hearthwise.cli.watch import event_line
from hearthwise.domain.events import ActivityEvent
from hearthwise.domain.time import format_duration, instant
from hearthwise.domain.wording import lasted, printable

if TYPE_CHECKING:
    from rich.console import Console

    from hearthwise.service.mqtt.broker import Message
    from hearthwise_sim.demonstration import Demonstration


@click.command()
@click.option(
    "--duration",
    type=click.FloatRange(0, 6 * 3600, min_open=True),
    metavar="SECONDS",
    help="How long to play.  [default: one simulated day, a minute or two]",
)
@web_option("0")  # Never the port of a real home.
def demo(duration: float | None, web: str) -> None:
    """Watch activities being inferred in a simulated home, over a built-in MQTT broker."""
    if duration is not None and isnan(duration):
        raise click.BadParameter("it is not a number", param_hint="--duration")
    on_interrupt(sys.exit)
    from rich.console import Console

    from hearthwise.service.queries.registry import HomeRegistry
    from hearthwise.web.server import Site, serving

    site = Site.parse(web)
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    with console.status("Reading the ontology. The first time, HermiT classifies it."):
        from hearthwise_sim.demonstration import SHORTEST_DAY_S, SPEED, WORN, Demonstration

        show = Demonstration(days=ceil((duration or 1) / SHORTEST_DAY_S))
    on_interrupt(show.stop)
    with show.running() as (url, messages):
        console.print(f"A simulated resident lives in a cottage with {len(show.home.sensors)} sensors.")
        console.print(f"From {WORN[0]:%H:%M} to {WORN[1]:%H:%M} they also wear an accelerometer on a belt.")
        console.print(f"Time runs at least {SPEED} times as fast. Ctrl-C stops it.")
        show.served.keep((registry := HomeRegistry()).open(show.served))
        if page := show.served.keep(serving(registry, site, show.home.name)):
            console.print(f"Open {page} to see the day, and the reasons.", style="bold")
        console.print(f"To listen in: hearthwise watch --json --broker '{url}'\n", style="dim")
        if duration is not None:
            timer = Timer(duration, show.stop)
            timer.daemon = True
            timer.start()
        episodes = _follow(show, messages, console)
    _summarise(episodes, console)


def _follow(show: Demonstration, messages: Iterable[Message], console: Console) -> list[ActivityEvent]:
    """Print the events, over a panel of the present on a terminal. Return those that ended an episode."""
    from rich.live import Live
    from rich.panel import Panel
    from rich.text import Text

    from hearthwise.service.mqtt.subscriber import read_events

    ended: list[ActivityEvent] = []
    rows = dict.fromkeys(("time", "sensor", "engine believes", "resident is"), "")

    def panel() -> Panel:
        lines = (Text.assemble((f"{key:17}", "dim"), printable(value)) for key, value in rows.items())
        # Short of the edge, or the echo of Ctrl-C would wrap and leave a line of the panel behind.
        return Panel(
            Text("\n", no_wrap=True).join(lines), border_style="dim", width=min(console.width - 3, 90)
        )

    with Live(console=console, transient=True, get_renderable=panel, refresh_per_second=10):
        for message in messages:
            if message.topic not in show.topics.events:
                with suppress(ValueError, KeyError, TypeError):  # Anyone may publish to this broker.
                    rows |= _rows(show, message)
                continue
            for event in read_events([message]):
                line = Text.from_ansi(event_line(event))
                if console.is_terminal:
                    line.truncate(console.width, overflow="ellipsis")
                console.print(line)
                if isinstance(event, ActivityEvent) and event.type == "ended":
                    ended.append(event)
    return ended


def _rows(show: Demonstration, message: Message) -> dict[str, str]:
    content = json.loads(message.payload)
    if message.topic == show.topics.state:
        beliefs = ", ".join(f"{each['activity']} {each['belief']:.0%}" for each in content["activities"])
        return {"engine believes": f"{beliefs or '-'}  ({content['room'] or 'in no room'})"}
    moment = datetime.fromisoformat(content["time"])
    truth = show.truth(instant(moment, show.home.timezone))
    return {
        "time": f"{moment:%A %H:%M}",
        "sensor": f"{message.topic.rpartition('/')[2]} {content['value']}",
        "resident is": ", ".join(each.activity for each in truth) or "-",
    }


def _summarise(episodes: Iterable[ActivityEvent], console: Console) -> None:
    from rich.table import Table

    times: Counter[str] = Counter()
    totals: Counter[str] = Counter()
    for each in episodes:
        times[each.activity] += 1
        totals[each.activity] += lasted(each)
    table = Table("Activity", "Times", "In all", box=None, pad_edge=False)
    for activity, total in totals.most_common():
        table.add_row(printable(activity), str(times[activity]), format_duration(total))
    console.print()
    console.print(table)
