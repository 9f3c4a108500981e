"""A folder that Protégé opens: the vocabulary, the library in plain OWL, the home, and a file to write in."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from rdflib import OWL, RDF, RDFS, Graph, Literal, URIRef

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Home
from hearthwise.knowledge.compiler.individuals import Individuals
from hearthwise.knowledge.compiler.knowledge import Knowledge, read_knowledge
from hearthwise.knowledge.parsing.expressions import Statement
from hearthwise.knowledge.parsing.sources import CATALOG, Source, iri_of, load_sources
from hearthwise.knowledge.parsing.syntax import parse, serialised
from hearthwise.knowledge.shipped import library_files, vocabulary_files
from hearthwise.knowledge.translation.publishing import as_graph, labels_and_links, without_conditions
from hearthwise.knowledge.vocabulary import BASE, HOME

OWN_FILE = "activities.owl"
_GENERATED = "hearthwise"


def write_starter(home: Home, folder: Path) -> Path:
    """Write the folder, or bring it up to date. Return the user's own file, which is never overwritten."""
    own, catalog = folder / OWN_FILE, folder / CATALOG
    if catalog.exists() and not (folder / _GENERATED).is_dir():
        raise InputError(
            "it is another project's, and would be overwritten; choose a new folder", file=catalog
        )
    ontology = read_knowledge(home).ontology
    users = [
        each
        for each in ontology.sources
        if not each.shipped and not each.is_learned and each.path.resolve() != own.resolve()
    ]
    places = {_name(each): each.path for each in users}
    bare = replace(home, sensors={}, rooms={}, tags={}, disable=())
    library = Knowledge(load_sources([], library=home.library), bare).translation

    graphs = {
        iri_of(path): without_conditions(parse(path.read_text(encoding="utf-8"), path))
        for path in (*vocabulary_files(), *library_files())
    }
    loaded = [iri_of(each.path) for each in library.ontology.sources]
    graphs[URIRef(BASE)] = _ontology(
        URIRef(BASE), "Hearthwise", loaded, [*library.statements(), *labels_and_links(library)]
    )
    graphs[HOME] = _ontology(HOME, home.name, [URIRef(BASE), *places], Individuals(ontology).statements)

    (folder / _GENERATED).mkdir(parents=True, exist_ok=True)
    for iri, graph in graphs.items():
        path = (
            folder
            / _GENERATED
            / f"{iri.removeprefix(BASE).strip('/').replace('/', '-') or 'definitions'}.owl"
        )
        path.write_bytes(serialised(graph, "xml"))
        places.setdefault(iri, path)
    catalog.write_text(_catalog(places, folder), encoding="utf-8")
    if not own.exists():
        name = URIRef(f"https://example.org/{quote(home.name, safe='')}/activities")
        own.write_bytes(
            serialised(_ontology(name, f"Activities of {home.name}", [URIRef(BASE), HOME], []), "xml")
        )
    return own


def _name(source: Source) -> URIRef:
    declared = [each for each in source.graph.subjects(RDF.type, OWL.Ontology) if isinstance(each, URIRef)]
    return min(declared, default=URIRef(source.path.resolve().as_uri()))


def _ontology(iri: URIRef, label: str, imports: Iterable[URIRef], statements: list[Statement]) -> Graph:
    header: list[Statement] = [(iri, RDF.type, OWL.Ontology), (iri, RDFS.label, Literal(label))]
    return as_graph([*header, *((iri, OWL.imports, each) for each in imports), *statements])


def _catalog(places: dict[URIRef, Path], folder: Path) -> str:
    root = Element("catalog", prefer="public", xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog")
    for iri, path in sorted(places.items()):
        SubElement(root, "uri", name=iri, uri=quote(Path(os.path.relpath(path, folder)).as_posix()))
    indent(root)
    return tostring(root, encoding="unicode") + "\n"
