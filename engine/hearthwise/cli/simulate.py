"""`hearthwise simulate`."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, time, timedelta
from heapq import merge
from operator import itemgetter
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any

import click

from hearthwise.cli.options import FILE, home_option
from hearthwise.cli.wearable_options import wearable_paths
from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.domain.home import Home, Sensor
from hearthwise.domain.readings import Opinion, Reading
from hearthwise.domain.time import DAY, MINUTE, instant, iso, local, minutes_of_day, parse_duration

if TYPE_CHECKING:
    from hearthwise_sim.motion import Motion
    from hearthwise_sim.visitors import Visitor

_FAULTS = (
    "drop=CHANCE, chatter=CHANCE, delay=DURATION, stuck=SENSOR, stuck=SENSOR@TIME, dead=SENSOR, "
    "dead=SENSOR@TIME, timer=SENSOR, vacuum=SENSOR, "
    "or how many a day of dropouts=N, restarts=N, strays=N or pet=N"
)
_VISITOR = "HH:MM-HH:MM, then any of days=DAY,DAY rooms=ROOM,ROOM late=DURATION"
_MOST_A_DAY = 200
_YEARS = range(2000, 2090)


def _hours(_context: click.Context, _option: click.Parameter, text: str) -> tuple[time, time]:
    try:
        start, end = (
            datetime.strptime(each, "%H:%M").time() for each in text.replace("24:00", "00:00").split("-")
        )
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a range of the day, such as 07:00-09:30") from None
    return start, end


@click.command()
@home_option
@click.option("--days", type=click.IntRange(1, 3660), default=7, show_default=True, help="How many days.")
@click.option(
    "--start",
    type=click.DateTime(["%Y-%m-%d"]),
    default="2025-03-03",
    show_default=True,
    help="The first day. It begins at midnight in the home's time zone.",
)
@click.option("--seed", type=int, default=0, show_default=True, help="The same seed gives the same days.")
@click.option("--out", type=FILE, default="-", help="Where to write the log.  [default: standard output]")
@click.option("--labels", type=FILE, help="Where to write what really happened.")
@click.option("--coarse", is_flag=True, help="Label only the seven broad activities, and visits.")
@click.option("--fault", "faults", multiple=True, metavar="FAULT", help=f"{_FAULTS}. May be repeated.")
@click.option(
    "--realistic", is_flag=True, help="Make motion sensors as poor as those measured in real homes."
)
@click.option(
    "--blind",
    metavar="DURATION",
    help="How long a motion sensor sees nothing after it fires. It overrides --realistic.",
)
@click.option(
    "--missed",
    metavar="SHARE",
    help="The share of walks that a motion sensor misses, from 0 to 1. It overrides --realistic.",
)
@click.option("--visitor", "visitors", multiple=True, metavar="VISITOR", help=f"{_VISITOR}. May be repeated.")
@click.option(
    "--wearable",
    "wearables",
    multiple=True,
    metavar="[ID=]FILE",
    help="Where to write a wearable's samples: about 3 MB an hour.",
)
@click.option(
    "--worn",
    default="00:00-00:00",
    callback=_hours,
    metavar="HH:MM-HH:MM",
    help="When wearables are worn each day.  [default: always]",
)
def simulate(
    home_file: Path,
    days: int,
    start: datetime,
    seed: int,
    out: Path,
    labels: Path | None,
    coarse: bool,
    faults: tuple[str, ...],
    realistic: bool,
    blind: str | None,
    missed: str | None,
    visitors: tuple[str, ...],
    wearables: tuple[str, ...],
    worn: tuple[time, time],
) -> None:
    """Write the log of simulated residents who live in a home, and its true labels."""
    from hearthwise.inputs.config.home_file import read_home
    from hearthwise_sim import simulation

    home = read_home(home_file)
    if start.year not in _YEARS:
        raise InputError(f"--start must be in the years {_YEARS[0]} to {_YEARS[-1]}")
    sample_files = wearable_paths(wearables, home)
    files = [each.resolve() for each in (home_file, out, labels, *sample_files.values()) if each]
    if len(set(files)) < len(files):
        raise InputError("--home, --out, --labels and --wearable must be different files")
    first, last = (instant(each, home.timezone) for each in (start, start + timedelta(days=days)))
    motion = _motion(blind, missed, realistic=realistic)
    expected = [_visitor(each, home) for each in visitors]
    lived = simulation.simulate(home, first, last, seed=seed, coarse=coarse, motion=motion, visitors=expected)
    readings: Iterable[Reading] = lived.readings
    for number, fault in enumerate(faults):
        with _reading("--fault", fault):
            readings = _spoil(readings, fault, home, (first, last), Random(f"{seed}/fault/{number}"))
    with click.open_file(out, "w", encoding="utf-8") as file:
        rows: Iterable[Reading | Opinion] = merge(readings, lived.locations, key=itemgetter(0))
        simulation.write_log(rows, home.timezone, file)
    if labels:
        with click.open_file(labels, "w", encoding="utf-8") as file:
            if lived.people:
                simulation.write_people(lived.people, home.timezone, file)
            else:
                simulation.write_labels(lived.labels, home.timezone, file)
    for name, path in sample_files.items():
        from hearthwise_sim.dozing import Dozer
        from hearthwise_sim.wearable import RATE, daily, wear, write_samples

        number = [*home.wearables].index(name)
        spans = daily(worn, (first, last), home.timezone)
        parts = wear(lived.timelines[number % home.residents], spans, seed=seed + number)
        dozer = Dozer(RATE) if home.wearables[name].sleeps else None
        with click.open_file(path, "w", encoding="utf-8") as file:
            write_samples(dozer.filter(parts) if dozer else parts, file)
        if dozer:
            click.echo(f"note: {name} was {dozer.report()}", err=True)
    if idle := lived.idle_sensors():
        click.echo(f"note: nothing that the residents did set off {', '.join(idle)}", err=True)


@contextmanager
def _reading(option: str, text: str) -> Iterator[None]:
    """Put the option and its value on an error about that value."""
    try:
        yield
    except (ValueError, OverflowError, InputError) as error:
        raise InputError(f"{option} {text}: {error}") from None


def _motion(blind: str | None, missed: str | None, *, realistic: bool) -> Motion:
    from hearthwise_sim.motion import PERFECT, REALISTIC

    motion = REALISTIC if realistic else PERFECT
    if blind is not None:
        with _reading("--blind", blind):
            motion = replace(motion, blind=parse_duration(blind))
    if missed is not None:
        with _reading("--missed", missed):
            motion = replace(motion, missed=_number(missed, what="a share"))
    return motion


def _visitor(text: str, home: Home) -> Visitor:
    from hearthwise_sim.visitors import Visitor

    with _reading("--visitor", text):
        hours, *details = shlex.split(text) or [""]
        comes, goes = minutes_of_day(hours)
        given: dict[str, Any] = {}
        for detail in details:
            match detail.partition("="):
                case key, _, _ if key in given:
                    raise ValueError(f"{key} is given twice")
                case "days", "=", days:
                    given["days"] = tuple(day.capitalize() for day in days.split(","))
                case "rooms", "=", rooms:
                    given["rooms"] = tuple(rooms.split(","))
                case "late", "=", late:
                    given["late"] = parse_duration(late)
                case _:
                    raise ValueError(f"cannot read {detail!r}; a visitor is {_VISITOR}")
        arrives = time(comes // 60 % 24, comes % 60)
        visitor = Visitor(arrives=arrives, stays=(goes - comes) * MINUTE % DAY or DAY, **given)
        visitor.check(home)
    return visitor


def _spoil(
    readings: Iterable[Reading], fault: str, home: Home, period: tuple[int, int], random: Random
) -> Iterable[Reading]:
    from hearthwise_sim import disturbances, faults

    match fault.partition("="):
        case "drop", _, chance:
            return faults.drop(readings, home, chance=_number(chance), random=random)
        case "chatter", _, chance:
            return faults.chatter(readings, chance=_number(chance), random=random)
        case "delay", _, longest:
            return faults.delay(readings, longest=parse_duration(longest), random=random)
        case "stuck" | "dead" as kind, _, text:
            sensor, since = _failure(text, home, period)
            return (faults.stuck if kind == "stuck" else faults.dead)(readings, sensor, since=since)
        case "timer", _, name:
            return disturbances.timer(readings, home, _sensor(name, home))
        case "vacuum", _, name:
            return disturbances.vacuum(readings, home, _sensor(name, home), random=random)
        case "dropouts" | "restarts" | "strays" | "pet" as kind, _, daily:
            disturb = {
                "dropouts": disturbances.dropouts,
                "restarts": disturbances.restarts,
                "strays": disturbances.strays,
                "pet": disturbances.pet,
            }[kind]
            return disturb(readings, home, daily=_number(daily, _MOST_A_DAY, "a rate"), random=random)
    raise ValueError(f"a fault is {_FAULTS}")


def _sensor(name: str, home: Home) -> Sensor:
    if name not in home.sensors:
        raise ValueError(f"the home has no sensor {name!r}{did_you_mean(name, home.sensors)}")
    return home.sensors[name]


def _failure(text: str, home: Home, period: tuple[int, int]) -> tuple[Sensor, int]:
    """Read `SENSOR[@TIME]`. Without a time, the sensor fails halfway through the period."""
    if text in home.sensors or "@" not in text:
        return _sensor(text, home), sum(period) // 2
    name, _, when = text.rpartition("@")
    sensor = _sensor(name, home)
    try:
        since = instant(datetime.fromisoformat(when), home.timezone)
    except ValueError:
        raise ValueError(f"{when!r} is not a time; write it like 2025-03-05T14:30") from None
    if not period[0] <= since < period[1]:
        first, last = (iso(local(each, home.timezone)) for each in period)
        raise ValueError(f"{when} is outside the simulated days, which run from {first} to {last}")
    return sensor, since


def _number(text: str, most: int = 1, what: str = "a chance") -> float:
    try:
        if 0 <= float(text) <= most:
            return float(text)
    except ValueError:
        pass
    raise ValueError(f"{what} is a number from 0 to {most}")
