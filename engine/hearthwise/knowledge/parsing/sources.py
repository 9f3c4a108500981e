"""The files of a home's knowledge, with their imports. Imports come from local files only."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

from rdflib import OWL, RDF, Graph, URIRef

from hearthwise.domain.errors import InputError, OntologyError
from hearthwise.inputs.files.text import read_text
from hearthwise.knowledge.parsing.syntax import parse
from hearthwise.knowledge.shipped import library_files, vocabulary_files
from hearthwise.knowledge.spellings import thesis
from hearthwise.knowledge.vocabulary import BASE, HW, local_name

_SUFFIXES = (".ttl", ".owl", ".rdf", ".owx", ".nt", ".xml")
_CATALOG = "catalog-v001.xml"
_CATALOG_ENTRY = re.compile(r"<uri\s[^>]*>")
_ATTRIBUTE = re.compile(r'(\w+)="([^"]*)"')


@dataclass(frozen=True, eq=False)
class Source:
    """One ontology file."""

    path: Path
    text: str
    graph: Graph
    shipped: bool

    @property
    def is_learned(self) -> bool:
        """Whether `learn` wrote it."""
        return (None, HW.learnedFormat, None) in self.graph

    def line_of(self, *words: str) -> int | None:
        """Find a line for a message: that of each word in turn, from where the one before stands."""
        place, found = 0, False
        for word in words:
            escaped = re.escape(word)
            # A term is best found where it is the subject.
            subject = rf'^\S*[:#/]{escaped}\b|about="[^"]*\b{escaped}"'
            patterns = [subject] if not found and len(words) > 1 else []
            for pattern in (*patterns, rf"^(?!\s*#).*?(?<![\w-]){escaped}(?![\w-])"):
                start = self.text.rfind("\n", 0, place) + 1
                if match := re.compile(pattern, re.MULTILINE).search(self.text, start):
                    place, found = match.end(), True
                    break
        return self.text.count("\n", 0, place) + 1 if found else None

    def declares(self, iri: URIRef) -> bool:
        """Say whether this is the ontology that `iri` names."""
        names = {*self.graph.subjects(RDF.type, OWL.Ontology), *self.graph.objects(None, OWL.versionIRI)}
        return iri.rstrip("/#") in {str(name).rstrip("/#") for name in names}


def load_sources(paths: Sequence[Path], *, library: bool) -> list[Source]:
    """Read the shipped files, then `paths`, each after its imports. A later file retunes an earlier one."""
    loader = _Loader()
    for path in vocabulary_files() + (library_files() if library else []):
        loader.add(loader.read(path, shipped=True))
    for source in [loader.read(path) for path in paths]:
        loader.add(source)
    return loader.ordered


class _Loader:
    def __init__(self) -> None:
        self.read_so_far: dict[Path, Source] = {}
        self.visited: set[Source] = set()
        self.ordered: list[Source] = []

    def read(self, path: Path, *, shipped: bool = False) -> Source:
        key = path.resolve()
        if key not in self.read_so_far:
            text = read_text(path)
            self.read_so_far[key] = Source(path, text, thesis.translated(parse(text, path)), shipped)
        return self.read_so_far[key]

    def add(self, source: Source) -> None:
        if source not in self.visited:
            self.visited.add(source)
            for iri in sorted(map(str, source.graph.objects(None, OWL.imports))):
                self.add(self._imported(URIRef(iri), source))
            self.ordered.append(source)

    def _imported(self, iri: URIRef, importer: Source) -> Source:
        for source in self.read_so_far.values():
            if source.declares(iri):
                return source
        for path in library_files():
            if str(iri) == f"{BASE}/{path.stem}":
                return self.read(path, shipped=True)
        folder = importer.path.parent
        target = _catalogued(iri, folder) or str(iri)
        if target.startswith("file:") and not urlsplit(target).netloc:
            target = url2pathname(urlsplit(target).path)
        if "://" not in target and (folder / target).is_file():
            return self.read(folder / target)
        for path in sorted(each for each in folder.iterdir() if each.suffix in _SUFFIXES and each.is_file()):
            try:
                source = self.read(path)
            except InputError:
                if path.stem == Path(local_name(iri.rstrip("/#"))).stem:
                    raise
                continue  # It is not part of this home's knowledge, and need not be an ontology at all.
            if source.declares(iri):
                return source
        raise OntologyError(
            f"it imports <{iri}>, and imports are never downloaded; put a copy beside this file, "
            "or list one under `ontologies` in the home file",
            file=importer.path,
            line=importer.line_of(str(iri)) or importer.line_of("imports"),
        )


def _catalogued(iri: str, folder: Path) -> str | None:
    """Look an import up in the catalogue that Protégé keeps beside an ontology."""
    if (folder / _CATALOG).is_file():
        for entry in _CATALOG_ENTRY.findall(read_text(folder / _CATALOG)):
            attributes = {key: unescape(value) for key, value in _ATTRIBUTE.findall(entry)}
            if attributes.get("name") == str(iri):
                target = attributes.get("uri", "")
                return target if target.startswith("file:") else unquote(target)
    return None
