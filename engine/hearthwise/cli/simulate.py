"""`hearthwise simulate`."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime, time, timedelta
from pathlib import Path
from random import Random

import click

from hearthwise.cli.options import FILE, home_option
from hearthwise.cli.wearable_options import wearable_paths
from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import instant, parse_duration

_FAULTS = (
    "drop=CHANCE, chatter=CHANCE, delay=DURATION, stuck=SENSOR, dead=SENSOR, timer=SENSOR, vacuum=SENSOR, "
    "or how many a day of dropouts=N, restarts=N, strays=N or pet=N"
)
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
@click.option("--coarse", is_flag=True, help="Label only the seven broad activities.")
@click.option("--fault", "faults", multiple=True, metavar="FAULT", help=f"{_FAULTS}. May be repeated.")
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
    lived = simulation.simulate(home, first, last, seed=seed, coarse=coarse)
    readings: Iterable[Reading] = lived.readings
    for number, fault in enumerate(faults):
        try:
            readings = _spoil(readings, fault, home, (first + last) // 2, Random(f"{seed}/fault/{number}"))
        except ValueError as error:
            raise InputError(f"--fault {fault}: {error}") from None
    with click.open_file(out, "w", encoding="utf-8") as file:
        simulation.write_log(readings, home.timezone, file)
    if labels:
        with click.open_file(labels, "w", encoding="utf-8") as file:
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


def _spoil(
    readings: Iterable[Reading], fault: str, home: Home, since: int, random: Random
) -> Iterable[Reading]:
    from hearthwise_sim import disturbances, faults

    match fault.partition("="):
        case "drop", _, chance:
            return faults.drop(readings, home, chance=_number(chance), random=random)
        case "chatter", _, chance:
            return faults.chatter(readings, chance=_number(chance), random=random)
        case "delay", _, longest:
            return faults.delay(readings, longest=parse_duration(longest), random=random)
        case "stuck" | "dead" | "timer" | "vacuum", _, name if name not in home.sensors:
            raise ValueError(f"the home has no sensor {name!r}{did_you_mean(name, home.sensors)}")
        case "stuck", _, name:
            return faults.stuck(readings, home.sensors[name], since=since)
        case "dead", _, name:
            return faults.dead(readings, home.sensors[name], since=since)
        case "timer", _, name:
            return disturbances.timer(readings, home, home.sensors[name])
        case "vacuum", _, name:
            return disturbances.vacuum(readings, home, home.sensors[name], random=random)
        case "dropouts" | "restarts" | "strays" | "pet" as kind, _, daily:
            disturb = {
                "dropouts": disturbances.dropouts,
                "restarts": disturbances.restarts,
                "strays": disturbances.strays,
                "pet": disturbances.pet,
            }[kind]
            return disturb(readings, home, daily=_number(daily, _MOST_A_DAY, "a rate"), random=random)
    raise ValueError(f"a fault is {_FAULTS}")


def _number(text: str, most: int = 1, what: str = "a chance") -> float:
    try:
        if 0 <= float(text) <= most:
            return float(text)
    except ValueError:
        pass
    raise ValueError(f"{what} is a number from 0 to {most}")
