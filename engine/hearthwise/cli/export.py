"""`hearthwise export`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.log_options import LOG, log_options
from hearthwise.cli.options import FILE, check_out, home_option, learned_option, moment, start
from hearthwise.cli.wearable_options import Worn, open_fused, wearable_options
from hearthwise.domain.time import NEVER

if TYPE_CHECKING:
    from hearthwise.inputs.logs.source import ReadOptions

_FORMATS = {".ttl": "turtle", ".nt": "nt", ".rdf": "xml", ".owl": "xml"}


@click.command()
@click.argument("logs", metavar="LOG...", nargs=-1, required=True, type=LOG)
@home_option
@click.option("--since", metavar="TIME", help="The start of the period.  [default: that of the log]")
@click.option("--until", metavar="TIME", help="The end of the period.  [default: that of the log]")
@click.option("--out", type=FILE, required=True, help="Where to write: .ttl, .nt, .rdf or .owl.")
@learned_option
@wearable_options
@log_options
def export(
    logs: tuple[Path, ...],
    home_file: Path,
    since: str | None,
    until: str | None,
    out: Path,
    learned: Path | None,
    worn: Worn,
    read_options: ReadOptions,
) -> None:
    """Write the ontology, populated with a period's readings, intervals and episodes, as RDF."""
    from hearthwise.analysis.reports.export import populated
    from hearthwise.knowledge.parsing.syntax import serialised

    if out.suffix.lower() not in _FORMATS:
        raise click.BadParameter(f"its name must end in {', '.join(_FORMATS)}", param_hint="--out")
    pipeline = start(home_file, learned=learned)
    home = pipeline.home
    check_out(out, home_file, learned, *logs, *worn.paths(home), *map(Path, pipeline.model.files))
    begin = moment(since, home.timezone, "--since") if since else -NEVER
    end = moment(until, home.timezone, "--until") if until else NEVER
    graph = populated(home, open_fused(logs, pipeline, read_options, worn).inputs(), begin, end, learned)
    out.write_bytes(serialised(graph, _FORMATS[out.suffix.lower()]))
    click.echo(f"wrote {len(graph):,} triples to {out}", err=True)
