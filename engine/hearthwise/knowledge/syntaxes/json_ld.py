"""JSON-LD to RDF. A context is never fetched, so it must stand in the file."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterator
from pathlib import Path

from rdflib import Graph
from rdflib.plugins.parsers.jsonld import to_rdf

from hearthwise.domain.errors import OntologyError


def read_json_ld(text: str, path: Path, base: str) -> Graph:
    """Return the triples of all the document's graphs."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise OntologyError(f"bad JSON: {error.msg}", file=path, line=error.lineno) from None
    for address in _addresses(document):
        line = text.count("\n", 0, max(0, text.find(address))) + 1
        cause = f"its context is at {address[:200]!r}, and nothing is ever downloaded"
        raise OntologyError(f"{cause}; put the context itself in the file", file=path, line=line)
    graph = Graph()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        to_rdf(document, graph, base, version=1.1)
    return graph


def _addresses(value: object, *, is_context: bool = False) -> Iterator[str]:
    """Yield each context that is given by its address, at any depth."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _addresses(inner, is_context=key in ("@context", "@import"))
    elif isinstance(value, list):
        for inner in value:
            yield from _addresses(inner, is_context=is_context)
    elif is_context and isinstance(value, str):
        yield value
