"""Intervals as OWL individuals, for HermiT to classify.

A *situation* is the set of facts about one interval. Each fact is a few words:

    fluent STATE                  it has this fluent
    type CLASS                    a condition or a fact of the translation holds, or an episode is going on
    minute N                      the time of day, rounded down to a minute at which something changes
    before PROPERTY CLASS N       its Nth predecessor by this property is in this class
"""

from __future__ import annotations

import logging
from collections.abc import Iterable, Iterator
from hashlib import sha256

from rdflib import OWL, RDF, URIRef

from hearthwise.knowledge.hermit.abstraction import minute_class
from hearthwise.knowledge.hermit.reasoner import reason
from hearthwise.knowledge.parsing.expressions import Statement, to_ntriples
from hearthwise.knowledge.vocabulary import GENERATED, HW, local_name

Situation = frozenset[str]
MOST_AT_ONCE = 1500
_log = logging.getLogger("hearthwise.knowledge.population")


def classify_situations(ontology: str, situations: list[Situation]) -> dict[Situation, frozenset[str]]:
    """Return the classes of an interval in each situation. One that contradicts the ontology is in none."""
    if len(situations) <= MOST_AT_ONCE:
        if (classes := entailed(ontology, situations)) is not None:
            return classes
        if len(situations) == 1:
            facts = ", ".join(sorted(local_name(fact.split()[1]) for fact in situations[0]))
            _log.warning("these facts contradict the ontology, so HermiT infers nothing from them: %s", facts)
            return {situations[0]: frozenset()}
    half = len(situations) // 2
    return classify_situations(ontology, situations[:half]) | classify_situations(ontology, situations[half:])


def entailed(
    ontology: str, situations: list[Situation], *, remember: bool = False
) -> dict[Situation, frozenset[str]] | None:
    """Ask about situations in one run. Return `None` if any of them contradicts the ontology."""
    intervals = {situation: GENERATED[f"interval{n}"] for n, situation in enumerate(situations)}
    abox = dict.fromkeys(each for s, iri in intervals.items() for each in interval_statements(iri, s))
    inferred = reason(ontology + to_ntriples(abox, "a"), remember=remember)
    return {situation: inferred.types(iri) for situation, iri in intervals.items()} if inferred else None


def interval_statements(interval: URIRef, facts: Iterable[str]) -> Iterator[Statement]:
    """Yield the assertions about one interval."""
    yield interval, RDF.type, OWL.NamedIndividual
    yield interval, RDF.type, HW.Interval
    for fact in sorted(facts):
        match fact.split():
            case ["fluent", state]:
                yield interval, HW.hasFluent, URIRef(state)
            case ["type", cls]:
                yield interval, RDF.type, URIRef(cls)
            case ["minute", minute]:
                yield interval, RDF.type, minute_class(int(minute))
            case ["before", prop, cls, number]:
                stem = GENERATED + "earlier" + sha256(f"{prop} {cls}".encode()).hexdigest()[:16]
                earlier = URIRef(f"{stem}-{number}")
                yield interval, URIRef(prop), earlier
                yield earlier, RDF.type, OWL.NamedIndividual
                yield earlier, RDF.type, URIRef(cls)
                for other in range(1, int(number)):
                    yield earlier, OWL.differentFrom, URIRef(f"{stem}-{other}")
