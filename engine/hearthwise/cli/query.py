"""`hearthwise query`."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from hearthwise.cli.options import FILE


@click.command()
@click.argument("file", type=FILE)
@click.argument("sparql")
@click.option("--json", "as_json", is_flag=True, help="Print the standard JSON form of SPARQL results.")
def query(file: Path, sparql: str, as_json: bool) -> None:
    """Run a SPARQL query over a file that `export` wrote. Give - as the query to read standard input."""
    from hearthwise.analysis.reports.query import answer

    click.echo(answer(file, sys.stdin.read() if sparql == "-" else sparql, as_json=as_json))
