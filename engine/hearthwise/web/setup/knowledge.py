"""What the ontologies have to offer: the classes to choose from, and what a choice of sensors would show."""

from __future__ import annotations

from dataclasses import replace

from rdflib import RDFS, Literal, URIRef

from hearthwise.analysis.reports.checkup import checkup
from hearthwise.domain.compiled import Activity
from hearthwise.domain.home import Home
from hearthwise.knowledge.cache import load_model
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.parsing.sources import load_sources
from hearthwise.knowledge.vocabulary import HW, local_name
from hearthwise.service.queries.view import Json


def choices(home: Home) -> Json:
    """List the classes of rooms and of objects, the user's own among them."""
    bare = replace(home, rooms={}, sensors={}, tags={})  # A class that the file misspells can then be mended.
    ontology = Ontology(load_sources(home.ontologies, library=home.library), bare)
    return {"rooms": _classes(ontology, HW.Room), "objects": _classes(ontology, HW.Object)}


def gains(home: Home) -> Json:
    """Say what a home can show, and which further sensor would add most. This checks it as `run` would."""
    found = checkup(load_model(home))
    best = next(iter(found.unlocks), None)
    return {
        "activities": _labels(found.activities),
        "alerts": _labels(found.alerts),
        "caveats": found.caveats,
        "lacking": _labels(found.unsupported),
        "best": best and {"sensor": best, "adds": _labels(found.unlocks[best])},
    }


def _classes(ontology: Ontology, root: URIRef) -> list[Json]:
    graph, found = ontology.graph, []
    for each in ontology.descendants(root) - {root, HW.OnlyRoom}:
        # A class such as FoodStorage only groups others. Chair, with its one special kind, is a thing itself.
        if sum(map(ontology.is_shipped, ontology.descendants(each) - {each})) < 2:
            labels = (label for label in graph.objects(each, RDFS.label) if isinstance(label, Literal))
            english = sorted(str(label) for label in labels if (label.language or "en").startswith("en"))
            usual = graph.value(each, HW.usualRoom)
            name = local_name(each)
            found.append(
                {"name": name, "label": next(iter(english), name), "room": usual and local_name(str(usual))}
            )
    return sorted(found, key=lambda each: str(each["label"]).casefold())


def _labels(activities: list[Activity]) -> list[str]:
    return list(dict.fromkeys(each.label for each in activities))
