"""Terms that a user's file uses and no file defines: nearly always a slip of the pen."""

from __future__ import annotations

from collections.abc import Iterator

from rdflib import OWL, RDF, RDFS, XSD, URIRef

from hearthwise.domain.errors import OntologyError, did_you_mean, located
from hearthwise.domain.home import Home
from hearthwise.knowledge.parsing.sources import Source
from hearthwise.knowledge.vocabulary import (
    GENERATED,
    HW,
    OBJECT,
    ROOM,
    SENSOR,
    STATE,
    SWRL,
    local_name,
    namespace_of,
)

MOST_REPORTED = 20
_STANDARD = {str(each): {local_name(term) for term in dir(each)} for each in (OWL, RDFS)}
_STANDARD[str(OWL)] |= {"Thing", "Nothing", "real", "rational"}
_DECLARABLE = (str(RDF), str(XSD), str(SWRL))
"""A file that declares one term of these does not define the rest."""


def check_terms(sources: list[Source], home: Home, warnings: list[str]) -> None:
    """Raise an error that lists the unknown terms. A sensor or room that the home lacks is a warning."""
    subjects = {s for source in sources for s in source.graph.subjects() if isinstance(s, URIRef)}
    # A user's file may say more about a shipped term, but a misspelt one must not become a new term.
    defined = {s for s in subjects if not s.startswith(HW)} | {
        subject
        for source in sources
        for subject in source.graph.subjects()
        if isinstance(subject, URIRef) and (source.shipped or _is_introduced(source, subject))
    }
    foreign = (term for source in sources if source.is_foreign for triple in source.graph for term in triple)
    defined |= {t for t in foreign if isinstance(t, URIRef) and namespace_of(t) not in _STANDARD}
    sensors = [*home.sensors, *home.tags]
    problems: list[tuple[Source, int | None, str]] = []
    for source in sources:
        for term in _suspects(source):
            space, name = namespace_of(term), local_name(term)
            if space in (str(SENSOR), str(ROOM)):
                kind, names = ("sensor", sensors) if space == str(SENSOR) else ("room", [*home.rooms])
                if name not in names:
                    cause = f"the home has no {kind} {name!r}{did_you_mean(name, names)}"
                    warnings.append(located(cause, str(source.path), source.line_of(name)))
            elif name not in _STANDARD.get(space, ()) and term not in defined:
                hint = did_you_mean(name, _STANDARD.get(space) or {local_name(each) for each in defined})
                if HW[name] in defined:
                    hint = f"; did you mean {name} of <{HW}>?"
                problems.append((source, source.line_of(name), f"unknown term {name}{hint}"))
    if problems:
        (source, line, cause), *others = problems[:MOST_REPORTED]
        rest = [located(cause, str(source.path), line) for source, line, cause in others]
        raise OntologyError("\n".join([cause, *rest]), file=source.path, line=line)


def _is_introduced(source: Source, term: URIRef) -> bool:
    """A copy of one of the library's files brings its own terms."""
    return source.is_copy and (term, RDF.type, None) in source.graph


def _suspects(source: Source) -> Iterator[URIRef]:
    """Yield the terms that ought to be defined. A file of some other field is held only to OWL's own."""
    terms = sorted({term for triple in source.graph for term in triple if isinstance(term, URIRef)})
    spaces = set(_STANDARD)
    if not source.is_foreign:
        spaces |= {str(HW), str(SENSOR), str(ROOM)}
        spaces |= {namespace_of(s) for s in source.graph.subjects(None, None) if isinstance(s, URIRef)}
        spaces |= {
            namespace_of(value)
            for _, predicate, value in source.graph
            if str(predicate).startswith(HW) and isinstance(value, URIRef)
        }
    spaces = {each for each in spaces if not each.startswith((STATE, OBJECT, GENERATED, *_DECLARABLE))}
    names = {*source.graph.objects(None, OWL.imports), *source.graph.objects(None, OWL.versionIRI), RDF.nil}
    return (term for term in terms if namespace_of(term) in spaces and term not in names and local_name(term))
