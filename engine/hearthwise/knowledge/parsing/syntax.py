"""One ontology file to RDF and back: its syntax is told from its content."""

from __future__ import annotations

import logging
import re
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat
from xml.sax import SAXParseException

import networkx as nx
from rdflib import OWL, BNode, Graph, URIRef
from rdflib.plugins.parsers.notation3 import BadSyntax
from rdflib.term import Node

from hearthwise.domain.errors import OntologyError
from hearthwise.knowledge.syntaxes.functional import read_functional
from hearthwise.knowledge.syntaxes.json_ld import read_json_ld
from hearthwise.knowledge.syntaxes.manchester import read_manchester
from hearthwise.knowledge.syntaxes.owl_xml import read_owl_xml

MAX_TEXT = 16 * 2**20
MAX_ENTITY = 500
MAX_XML_DEPTH = 200
MAX_REPEATED = 5000
"""How many triples a file may gain when each blank node is written out wherever it is used."""

_XML_START = re.compile(r"\s*<(\?xml|!|[\w:.-]+\s+[\w:.-]+\s*=)")
_XML_DECLARATION = re.compile(r"^\s*<\?xml[^>]*\?>")
_JSON_START = re.compile(r"\s*(\{|\[\s*\{)")
_OWL_START = re.compile(
    r"(?:\s|#[^\n]*+)*+(?:(?P<call>(?:Prefix|Ontology)\s*\()|(?:Prefix|Ontology|Class):\s)"
)
_NOT_IN_IRI = re.compile(r'[\x00-\x20<>"{}|\\^`\ud800-\udfff]')
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_PLACE = re.compile(r":(\d+):\d+: (.*)", re.DOTALL)

# rdflib logs a traceback for each malformed literal; those that matter are reported where they are read.
logging.getLogger("rdflib.term").setLevel(logging.CRITICAL)


def parse(text: str, path: Path, *, limit: int = MAX_TEXT) -> Graph:
    """Parse a file's text. Nothing that it names is opened."""
    if len(text) > limit:
        raise OntologyError(f"it is larger than the limit of {limit // 2**20} MiB for an ontology", file=path)
    base = path.resolve().as_uri()
    try:
        if _XML_START.match(text):
            graph = _parse_xml(_XML_DECLARATION.sub("", text), path, base)
        elif _JSON_START.match(text):
            graph = read_json_ld(text, path, base)
        elif start := _OWL_START.match(text):
            graph = read_owl_xml(
                (read_functional if start["call"] else read_manchester)(text, path), path, base
            )
        else:
            graph = Graph().parse(data=text + "\n", format="turtle", publicID=base)
    except OntologyError:
        raise
    except BadSyntax as error:
        before = error._str.decode(errors="replace")[: error._i] if error._i >= 0 else text.rstrip()
        raise OntologyError(f"bad Turtle: {error._why}", file=path, line=before.count("\n") + 1) from None
    except SAXParseException as error:
        raise OntologyError(f"bad XML: {error.getMessage()}", file=path, line=error.getLineNumber()) from None
    except RecursionError:
        raise OntologyError("it is nested too deeply", file=path) from None
    except IndexError:
        raise OntologyError(
            "it ends in mid-statement", file=path, line=text.rstrip().count("\n") + 1
        ) from None
    except Exception as error:  # On bad input, rdflib's parsers raise anything from AssertionError on.
        place = _PLACE.search(str(error))
        cause, line = (place[2], int(place[1])) if place else (str(error), None)
        raise OntologyError(f"it cannot be read: {cause[:200]}", file=path, line=line) from None
    for triple in graph:
        if not isinstance(triple[1], URIRef):
            raise OntologyError(f"{triple[1].n3()} stands where a property belongs", file=path)
        for term in triple:
            if isinstance(term, URIRef) and _NOT_IN_IRI.search(term):
                line = text.count("\n", 0, max(0, text.find(term[-20:]))) + 1
                raise OntologyError(
                    f"{str(term)!r} has a character that no IRI may have", file=path, line=line
                )
    return graph


def serialised(graph: Graph, syntax: str) -> bytes:
    """Write a graph. XML has no way to write most control characters, so there each becomes U+FFFD."""
    text = graph.serialize(format=syntax)
    return (_NOT_IN_XML.sub("\ufffd", text) if syntax == "xml" else text).encode(errors="replace")


def check_written_out(graph: Graph, path: Path) -> None:
    """Refuse a file whose blank nodes are shared so often that reading them would never end."""
    uses = Counter(value for value in graph.objects() if isinstance(value, BNode))
    if max(uses.values(), default=0) < 2:
        return
    links = [(s, value) for s, _, value in graph if isinstance(s, BNode) and isinstance(value, BNode)]
    groups = nx.condensation(nx.DiGraph(links))
    copies = Counter[Node]()
    copies.update(value for s, _, value in graph if isinstance(value, BNode) and not isinstance(s, BNode))
    repeated = 0
    for group in nx.topological_sort(groups):
        for node in groups.nodes[group]["members"]:
            times = max(copies[node], 1)
            for value in graph.objects(node):
                copies[value] += times * (groups.graph["mapping"].get(value) != group)
                repeated += times - 1
        if repeated > MAX_REPEATED:
            cause = (
                f"its shared blank nodes, written out, add more than the limit of {MAX_REPEATED:,} triples"
            )
            raise OntologyError(f"{cause}; give the shared expressions names", file=path)


def _parse_xml(text: str, path: Path, base: str) -> Graph:
    if _vet_xml(text, path) == f"{OWL}Ontology":
        return read_owl_xml(ElementTree.fromstring(text), path, base)
    return Graph().parse(data=text, format="xml", publicID=base)


def _vet_xml(text: str, path: Path) -> str:
    """Return the root's name. Refuse entities, apart from the short names that editors give namespaces."""
    parser = expat.ParserCreate(namespace_separator="")
    names: list[str] = []
    depth = size = 0

    def refuse(cause: str) -> OntologyError:
        return OntologyError(cause, file=path, line=parser.CurrentLineNumber)

    def declared(name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if is_parameter or value is None or len(value) > MAX_ENTITY or "&" in value or "<" in value:
            raise refuse(f"the XML entity {name!r} is refused: one may only abbreviate a short, plain text")

    def grown(data: str) -> None:
        nonlocal size
        size += len(data)
        if size > len(text) + MAX_TEXT:
            raise refuse("its XML entities expand past the size limit")

    def started(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        names[:] = names or [name]
        depth += 1
        if depth > MAX_XML_DEPTH:
            raise refuse(f"it is nested more than {MAX_XML_DEPTH} deep")
        grown("".join(attributes.values()))

    def ended(_: str) -> None:
        nonlocal depth
        depth -= 1

    parser.EntityDeclHandler = declared
    parser.StartElementHandler, parser.EndElementHandler = started, ended
    parser.CharacterDataHandler = grown
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise OntologyError(
            f"bad XML: {expat.ErrorString(error.code)}", file=path, line=error.lineno
        ) from None
    return names[0]
