"""All that a home's files say, read but not yet reasoned over."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path

from rdflib import URIRef

from hearthwise.domain.home import Home
from hearthwise.knowledge.parsing.conditions import read_condition
from hearthwise.knowledge.parsing.definitions import read_definitions
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.parsing.operators import CONDITION_KEYS
from hearthwise.knowledge.parsing.sources import Source, load_sources
from hearthwise.knowledge.translation.meanings import Translation


class Knowledge:
    """The axioms, the activities and rules, and the other classes that have a condition."""

    def __init__(self, sources: list[Source], home: Home) -> None:
        self.ontology = ontology = Ontology(sources, home)
        self.definitions = read_definitions(ontology)
        timed = {s for key in CONDITION_KEYS for s in ontology.graph.subjects(key) if isinstance(s, URIRef)}
        self.conditions = {cls: read_condition(ontology, cls) for cls in sorted(timed - ontology.reported())}
        for cls in self.conditions:
            if ontology.definitions(cls):
                raise ontology.error("it has both an OWL definition and a condition; keep one", cls)

    @cached_property
    def translation(self) -> Translation:
        """What the conditions and the evidence mean in OWL."""
        return Translation(self.ontology, self.definitions, self.conditions)


def read_knowledge(home: Home, learned: Path | None = None) -> Knowledge:
    """Read a home's files afresh, for work that needs more than the compiled model."""
    return Knowledge(load_sources([*home.ontologies, *filter(None, [learned])], library=home.library), home)
