"""What events call each activity, where several classes have one local name."""

from __future__ import annotations

from collections import defaultdict

from rdflib import RDFS, URIRef

from hearthwise.knowledge.parsing.expressions import Construct
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.vocabulary import HW, local_name, namespace_of


def activity_names(ontology: Ontology) -> dict[URIRef, str]:
    """Name the activities and rules. Those that a namesake replaces, or that it makes needless, have none."""
    namesakes: dict[str, list[URIRef]] = defaultdict(list)
    for cls in sorted(ontology.reported()):
        namesakes[local_name(cls)].append(cls)
    names: dict[URIRef, str] = {}
    replaced: set[URIRef] = set()
    for name, classes in namesakes.items():
        if len(classes) > 1:
            classes.sort(key=lambda c: (not ontology.is_shipped(c), not _is_defined(ontology, c)))
        first, *others = classes
        names[first] = name
        for cls in others:
            if cls in ontology.ancestors(first) and not _is_defined(ontology, cls, but=first):
                continue  # Its events would be those of `first`.
            if cls in ontology.ancestors(first) or first in ontology.ancestors(cls):
                names[cls] = _qualified(cls)
            elif not _is_defined(ontology, cls):
                names[cls] = _qualified(cls)
                cause = f"nothing defines it, so it does not replace <{first}>"
                ontology.warn(f"{cause}; if they are the same, say so with owl:equivalentClass", cls)
            elif ontology.is_shipped(first):
                ontology.warn("it replaces the library's activity of the same name", cls)
                replaced |= set(
                    filter(ontology.is_shipped, ontology.descendants(first))
                ) - ontology.descendants(cls)
                names[first := cls] = name
            else:
                raise ontology.error(
                    f"<{first}> has the same name, and events could not tell them apart", cls
                )
    return {cls: name for cls, name in names.items() if cls not in replaced}


def _is_defined(ontology: Ontology, cls: URIRef, *, but: URIRef | None = None) -> bool:
    """Say whether anything tells how to recognise a class, or a subclass that is not under `but`."""
    return any(
        ontology.is_timed(each)
        or ontology.definitions(each)
        or any(ontology.values(each, key) for key in (HW.evidence, HW.forEach, HW.habit, HW.disabled))
        or any(isinstance(tree, Construct) for tree in ontology.told.get((each, RDFS.subClassOf), ()))
        or any(isinstance(left, Construct) and each in above for (left, _), above in ontology.told.items())
        for each in ontology.descendants(cls) - (ontology.descendants(but) if but else set())
    )


def _qualified(cls: URIRef) -> str:
    """Put the end of the namespace before the name.

    >>> _qualified(URIRef("https://example.org/mine#Showering"))
    'mine.Showering'
    """
    return f"{local_name(namespace_of(cls).rstrip('#/:'))}.{local_name(cls)}"
