"""The files of a home's knowledge, with their imports. Imports come from local files only."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

from rdflib import OWL, RDF, Graph, URIRef

from hearthwise.domain.errors import InputError, OntologyError, did_you_mean, located
from hearthwise.inputs.files.text import read_text
from hearthwise.knowledge.parsing.syntax import check_written_out, parse
from hearthwise.knowledge.progress import progress
from hearthwise.knowledge.shipped import library_files, vocabulary_files
from hearthwise.knowledge.spellings import alignment, evidence, rdf, thesis
from hearthwise.knowledge.vocabulary import BASE, HOME, HW, local_name, namespace_of

_SUFFIXES = (".ttl", ".owl", ".rdf", ".owx", ".nt", ".xml", ".omn", ".ofn", ".jsonld")
SLOW_TO_READ = 500_000
"""Reading a file of so many characters is announced."""
CATALOG = "catalog-v001.xml"
_CATALOG_ENTRY = re.compile(r"<uri\s[^>]*>")
_ATTRIBUTE = re.compile(r'(\w+)="([^"]*)"')


@dataclass(frozen=True, eq=False)
class Source:
    """One ontology file."""

    path: Path
    text: str
    graph: Graph
    shipped: bool
    is_foreign: bool = False
    """Whether, as it was written, it names no term of ours."""
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def is_copy(self) -> bool:
        """Whether it has the IRI of a shipped file, whose place it then takes."""
        return not self.shipped and any(self.declares(iri_of(path)) for path in _shipped_files())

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
    listed = loader.listed = [loader.read(path) for path in paths]
    for path in vocabulary_files() + (library_files() if library else []):
        loader.add(loader.shipped(path))
    for source in listed:
        loader.add(source)
    whole = Graph()
    for source in loader.ordered:
        whole += source.graph
    for iri, importer in loader.missing:
        _do_without(iri, importer, whole)
    if own := [source.graph for source in loader.ordered if not (source.shipped or source.is_copy)]:
        with suppress(ValueError):  # A malformed list is reported below, with its file.
            alignment.rewrite(own, whole)
    for source in loader.ordered:
        try:
            if not source.shipped:
                rdf.rewrite(source.graph, whole)
            if source.shipped or source.is_copy:
                evidence.open_definitions(source.graph, whole)
            evidence.rewrite(source.graph, whole)
        except ValueError as error:
            raise OntologyError(str(error), file=source.path) from None
    return loader.ordered


def iri_of(shipped: Path) -> URIRef:
    """Return the IRI of one of the shipped files."""
    return URIRef(f"{BASE}/{'rules/' * shipped.parent.name.endswith('rules')}{shipped.stem}")


@cache
def _shipped_files() -> list[Path]:
    return vocabulary_files() + library_files()


def _do_without(iri: URIRef, importer: Source, whole: Graph) -> None:
    """Leave out an import that is not at hand, unless it is a path, or a file of ours needs its terms."""
    cause = f"it imports <{iri}>, and imports are never downloaded"
    advice = "put a copy beside this file, or list one under `ontologies` in the home file"
    line = importer.line_of(str(iri)) or importer.line_of("imports")
    needed = [
        term
        for term in {term for triple in importer.graph for term in triple if isinstance(term, URIRef)}
        if namespace_of(term)[:-1] == iri.rstrip("/#")
        and local_name(term)
        and (term, None, None) not in whole
    ]
    if (needed and not importer.is_foreign) or str(iri).startswith(("file:", BASE)):
        hint = did_you_mean(iri, map(iri_of, _shipped_files())) if iri.startswith(BASE) else ""
        raise OntologyError(cause + (hint or f"; {advice}"), file=importer.path, line=line)
    importer.warnings.append(
        located(f"{cause}, so that is left out; to use it, {advice}", str(importer.path), line)
    )


class _Loader:
    def __init__(self) -> None:
        self.read_so_far: dict[Path, Source] = {}
        self.visited: set[Source] = set()
        self.ordered: list[Source] = []
        self.listed: list[Source] = []
        self.missing: list[tuple[URIRef, Source]] = []

    def shipped(self, path: Path) -> Source:
        copy = next((each for each in self.listed if each.declares(iri_of(path))), None)
        return copy or self.read(path, shipped=True)

    def read(self, path: Path, *, shipped: bool = False) -> Source:
        key = path.resolve()
        if key not in self.read_so_far:
            text = read_text(path)
            with progress(f"reading {path}", at_once=len(text) > SLOW_TO_READ):
                check_written_out(graph := parse(text, path), path)
            graph = thesis.translated(graph)
            is_foreign = not any(isinstance(t, URIRef) and t.startswith(BASE) for each in graph for t in each)
            self.read_so_far[key] = Source(path, text, graph, shipped, is_foreign)
        return self.read_so_far[key]

    def add(self, source: Source) -> None:
        if source not in self.visited:
            self.visited.add(source)
            for iri in sorted(map(str, source.graph.objects(None, OWL.imports))):
                if iri.rstrip("/#") in (BASE, str(HOME)):
                    continue  # The vocabulary and the home are always there.
                if imported := self._imported(URIRef(iri), source):
                    self.add(imported)
                else:
                    self.missing.append((URIRef(iri), source))
            self.ordered.append(source)

    def _imported(self, iri: URIRef, importer: Source) -> Source | None:
        for path in _shipped_files():
            if iri.rstrip("/#") in (str(iri_of(path)), f"{BASE}/{path.stem}"):
                return self.shipped(path)
        for source in self.read_so_far.values():
            if source.declares(iri):
                return source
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
        return None


def _catalogued(iri: str, folder: Path) -> str | None:
    """Look an import up in the catalogue that Protégé keeps beside an ontology."""
    if (folder / CATALOG).is_file():
        for entry in _CATALOG_ENTRY.findall(read_text(folder / CATALOG)):
            attributes = {key: unescape(value) for key, value in _ATTRIBUTE.findall(entry)}
            if attributes.get("name") == str(iri):
                target = attributes.get("uri", "")
                return target if target.startswith("file:") else unquote(target)
    return None
