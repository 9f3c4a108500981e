"""The classes and files of other people's ontologies that have no effect on a home."""

from __future__ import annotations

from collections.abc import Iterator

from rdflib import OWL, RDF, RDFS, URIRef

from hearthwise.knowledge.compiler.model import Compilation
from hearthwise.knowledge.parsing.sources import Source
from hearthwise.knowledge.vocabulary import BASE, HW, is_built_in, local_name


def undefined(compilation: Compilation) -> dict[str, list[str]]:
    """Return each file's classes that are or stand beside activities, and that no episode could be in."""
    ontology, definitions = compilation.knowledge.ontology, compilation.knowledge.definitions
    shown = [c for c, d in definitions.items() if d.has_episodes or d.refines or d.is_watched_otherwise]
    covered = {above for cls in shown for above in compilation.nodes.inferred.superclasses(cls)}
    tops = {*definitions, *(ontology.ancestors(HW.Activity) - ontology.ancestors(HW.Interval))}
    kin = {each for top in tops for each in ontology.descendants(top)} - (
        ontology.reported() - {*definitions}
    )
    idle = {
        each for each in kin if str(each) not in covered and ontology.sort_of(each) in (HW.Interval, None)
    }
    found = {}
    for source in ontology.sources:
        own = set() if source.shipped else idle & _classes(source)
        idle -= own
        if own:
            found[str(source.path)] = sorted(
                definitions[c].name if c in definitions else local_name(c) for c in own
            )
    return found


def unrelated(compilation: Compilation) -> Iterator[str]:
    """Yield a sentence for each listed file of which no term has to do with the home or the vocabulary."""
    ontology = compilation.knowledge.ontology
    listed = {path.resolve() for path in ontology.home.ontologies}
    related = {*ontology.home_classes.values()}
    for source in ontology.sources:
        if not (source.is_foreign or source.shipped):
            related |= {
                t for triple in source.graph for t in triple if isinstance(t, URIRef) and not is_built_in(t)
            }
    related = {each for term in related for each in (*ontology.ancestors(term), *ontology.descendants(term))}
    for source in ontology.sources:
        classes = _classes(source) if source.is_foreign and source.path.resolve() in listed else set()
        if classes and not classes & related:
            yield (
                f"{source.path}: none of its {len(classes)} classes can be recognised or sensed, since "
                "no axiom relates any to Hearthwise's; add some with owl:equivalentClass or rdfs:subClassOf"
            )


def _classes(source: Source) -> set[URIRef]:
    declared = {*source.graph.subjects(RDF.type, OWL.Class), *source.graph.subjects(RDFS.subClassOf)}
    return {c for c in declared if isinstance(c, URIRef) and not c.startswith(BASE) and not is_built_in(c)}
