"""Options that several commands share, and acting on them."""

from __future__ import annotations

from collections.abc import Callable
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.domain.errors import InputError, JournalError

if TYPE_CHECKING:
    from hearthwise.inputs.journal.history import History
    from hearthwise.knowledge.pipeline import Pipeline

FILE = click.Path(dir_okay=False, path_type=Path)

home_option = click.option("--home", "home_file", type=FILE, required=True, help="The home file (YAML).")
reasoner_option = click.option(
    "--reasoner",
    type=click.Choice(["matcher", "hermit"]),
    default="matcher",
    show_default=True,
    help="Who classifies each interval: the compiled matcher, or HermiT itself (slow; the reference).",
)
learned_option = click.option("--learned", type=FILE, help="A file that `learn` wrote for this home.")
format_option = click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json"]),
    default="text",
    show_default=True,
    help="In words, or all of it as data.",
)
state_option = click.option(
    "--state", type=click.Path(path_type=Path), metavar="FOLDER", help="The folder that `run` used."
)


def homes_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options that say which homes, and where. Check them with `check_homes`."""
    options = (
        click.option(
            "--home",
            "home_file",
            type=click.Path(path_type=Path),
            metavar="FILE",
            help="The home file (YAML).",
        ),
        click.option(
            "--homes",
            type=click.Path(file_okay=False, exists=True, path_type=Path),
            metavar="FOLDER",
            help="Many homes in place of one: NAME.yaml or NAME/home.yaml for each.",
        ),
        click.option("--ray", metavar="ADDRESS", help="Spread --homes over this Ray cluster."),
    )
    for option in reversed(options):
        command = option(command)
    return command


def check_homes(home_file: Path | None, homes: Path | None, ray: str | None, learned: Path | None) -> None:
    """Refuse options that do not go together."""
    if (home_file is None) == (homes is None):
        raise click.UsageError("give either --home FILE or --homes FOLDER")
    if home_file and home_file.is_dir():
        raise click.UsageError(f"{home_file} is a folder; for a folder of homes, give --homes")
    if ray and not homes:
        raise click.UsageError("--ray is for --homes")
    if homes and learned:
        raise click.UsageError("--learned is for one home; list each home's file under its `ontologies`")


def start(home_file: Path, *, reasoner: str = "matcher", learned: Path | None = None) -> Pipeline:
    """Start a home's engine, and print the warnings about its knowledge to standard error."""
    from hearthwise.inputs.config.home_file import read_home
    from hearthwise.knowledge.pipeline import build

    pipeline = build(read_home(home_file), reasoner=reasoner, learned=learned)
    for warning in pipeline.model.warnings:
        click.echo(f"warning: {warning}", err=True)
    return pipeline


def open_history(home_file: Path | None, state: Path | None) -> History:
    """Open the journal in `state`, or else in the home's usual folder."""
    from hearthwise.inputs.config.home_file import read_home
    from hearthwise.inputs.journal.history import History
    from hearthwise.service.journal.writer import default_folder

    name = read_home(home_file).name if home_file else None
    if not (place := state or (name and default_folder(name))):
        raise click.UsageError("say whose history: give --home or --state")
    record = History(place)
    if name not in (None, record.home):
        raise JournalError(f"{record.path}: this is the journal of {record.home!r}, and not of {name!r}")
    return record


def moment(text: str, zone: tzinfo, option: str) -> int:
    """Read the time that an option gives."""
    from hearthwise.inputs.files.values import parse_time

    try:
        return parse_time(text, zone)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint=option) from None


def check_out(out: Path, *inputs: Path | None) -> None:
    """Refuse an output file that cannot be written, or that is one of the inputs, before any work is done."""
    if not out.parent.is_dir():
        raise InputError("its folder does not exist", file=out)
    if out.is_file() and any(each and each.is_file() and out.samefile(each) for each in inputs):
        raise InputError("writing it would overwrite a file that is needed", file=out)
