"""The options that put wearables' files beside a log."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hearthwise.cli.log_options import open_logs, print_report
from hearthwise.cli.options import moment
from hearthwise.domain.errors import did_you_mean

if TYPE_CHECKING:
    from hearthwise.domain.home import Home
    from hearthwise.inputs.logs.reader import Log
    from hearthwise.inputs.logs.source import ReadOptions
    from hearthwise.knowledge.pipeline import Pipeline
    from hearthwise.recognisers.fusion.files import WornFile


def positive(_context: click.Context, _option: click.Parameter, number: float | None) -> float | None:
    """Check an option that must be a number above zero."""
    if number is not None and not 0 < number < math.inf:
        raise click.BadParameter("it must be a number above zero")
    return number


rate_option = click.option(
    "--rate", type=float, callback=positive, metavar="HZ", help="Samples per second, if they carry no times."
)
units_option = click.option("--units", type=click.Choice(["g", "m/s2"]), help="Unless the samples say.")


@dataclass(frozen=True, slots=True)
class Worn:
    """The options as they were given."""

    arguments: Sequence[str]
    start: str | None
    rate: float | None
    units: str | None

    def files(self, home: Home) -> list[WornFile]:
        """Return the files, each with its wearable."""
        from hearthwise.recognisers.fusion.files import WornFile

        start = moment(self.start, home.timezone, "--wearable-start") if self.start else None
        return [
            WornFile(wearable=name, path=path, start=start, rate=self.rate, units=self.units)
            for name, path in wearable_paths(self.arguments, home).items()
        ]

    def paths(self, home: Home) -> list[Path]:
        """Return the paths of the files."""
        return [*wearable_paths(self.arguments, home).values()]


def wearable_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options to a command, which receives them as one argument, `worn`."""

    @wraps(command)
    def gathered(
        *,
        wearable: Sequence[str],
        wearable_start: str | None,
        rate: float | None,
        units: str | None,
        **others: Any,
    ) -> None:
        if not wearable and (wearable_start or rate or units):
            raise click.UsageError("--wearable-start, --rate and --units need --wearable")
        command(worn=Worn(wearable, wearable_start, rate, units), **others)

    decorated: Callable[..., None] = gathered
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated


def wearable_paths(arguments: Sequence[str], home: Home) -> dict[str, Path]:
    """Read arguments of the form `[ID=]FILE`. The id may be left out in a home with one wearable."""
    paths: dict[str, Path] = {}
    for argument in arguments:
        if not home.wearables:
            raise home.error("--wearable needs a wearable in the home file, such as `wearables: {belt: {}}`")
        name, named, path = argument.partition("=")
        if not named or (name not in home.wearables and (Path(argument).exists() or Path(name).name != name)):
            if len(home.wearables) > 1:
                raise _refusal(f"write ID=FILE, where ID is one of {', '.join(home.wearables)}")
            name, path = next(iter(home.wearables)), argument
        if name not in home.wearables:
            raise _refusal(f"the home has no wearable {name!r}{did_you_mean(name, home.wearables)}")
        if name in paths or not path:
            raise _refusal(f"give {name} one file")
        paths[name] = Path(path)
    return paths


def open_fused(logs: Sequence[Path], pipeline: Pipeline, options: ReadOptions, worn: Worn) -> Log:
    """Read logs, with the opinions of the wearables' files among their `inputs`."""
    from hearthwise.inputs.files.report import Report
    from hearthwise.recognisers.fusion.files import read_opinions
    from hearthwise.recognisers.fusion.whereabouts import Whereabouts

    files, report = worn.files(pipeline.home), Report()
    log = open_logs(logs, pipeline.home, options)
    if log.tag_messages:
        from hearthwise.recognisers.fusion.tagged import captured_locations

        log.add(captured_locations(pipeline.home, log.tag_messages, log.last or 0, report))
    for file in files:
        home, model = pipeline.home, pipeline.model
        rooms = Whereabouts(home, model, log.preview()) if home.wearables[file.wearable].located else None
        opinions = read_opinions(file, home, model, options=options, report=report, rooms=rooms)
        log.add(opinions)
        if not opinions or log.first is None or log.last is None:
            continue
        if opinions[0].time > log.last or opinions[-1].time < log.first:
            report.note(f"{file.path} and the log have no time in common")
    print_report(report)
    return log


def _refusal(cause: str) -> click.BadParameter:
    return click.BadParameter(cause, param_hint="--wearable")


_OPTIONS = (
    click.option(
        "--wearable",
        multiple=True,
        metavar="[ID=]FILE",
        help="A wearable's samples, or its labels as start,end,label. Once for each wearable.",
    ),
    click.option("--wearable-start", metavar="TIME", help="When time 0 was, in such files without dates."),
    rate_option,
    units_option,
)
