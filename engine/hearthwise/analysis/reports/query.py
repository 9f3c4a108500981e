"""SPARQL over an export. A query reads that one file, and nothing that it names."""

from __future__ import annotations

from pathlib import Path

from rdflib import SOSA, Graph, URIRef
from rdflib.plugins.sparql.algebra import translateQuery, traverse
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.query import ResultRow
from rdflib.term import Node

from hearthwise.domain.errors import InputError
from hearthwise.domain.wording import printable
from hearthwise.inputs.files.text import MAX_WHOLE_FILE, read_text
from hearthwise.knowledge.parsing.syntax import parse
from hearthwise.knowledge.vocabulary import PREFIXES


def answer(path: Path, sparql: str, *, as_json: bool = False) -> str:
    """Return the result as text: a table, true or false, or Turtle."""
    try:
        tree = parseQuery(sparql)
        traverse(tree, visitPre=_refuse_fetching)
        graph = parse(read_text(path), path, limit=MAX_WHOLE_FILE)
        for prefix, namespace in {**PREFIXES, "sosa": SOSA}.items():
            graph.bind(prefix, namespace)
        result = graph.query(translateQuery(tree, initNs=dict(graph.namespaces())))
        if result.type in ("CONSTRUCT", "DESCRIBE"):
            return (result.serialize(format="turtle") or b"").decode()
        if as_json:
            return (result.serialize(format="json") or b"").decode()
        if result.type == "ASK":
            return str(bool(result)).lower()
        rows = [[_cell(graph, term) for term in row] for row in result if isinstance(row, ResultRow)]
    except (InputError, OSError):
        raise
    except Exception as error:  # rdflib raises plain exceptions for unknown prefixes and the like.
        raise InputError(f"bad SPARQL: {error}") from None
    rows.insert(0, [str(name) for name in result.vars or ()])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _refuse_fetching(part: object) -> None:
    if getattr(part, "name", None) in ("ServiceGraphPattern", "DatasetClause"):
        raise InputError("SERVICE and FROM are refused: a query reads only the file that it is given")


def _cell(graph: Graph, term: Node | None) -> str:
    return printable(
        term.n3(graph.namespace_manager)
        if isinstance(term, URIRef)
        else str(term if term is not None else "")
    )
