"""Namespaces, and the names of a home's individuals."""

from __future__ import annotations

import re
from urllib.parse import quote, unquote

from rdflib import OWL, RDF, RDFS, XSD, Namespace, URIRef

BASE = "https://w3id.org/hearthwise"
HW = Namespace(f"{BASE}#")
SENSOR = Namespace(f"{BASE}/sensor/")
ROOM = Namespace(f"{BASE}/room/")
OBJECT = Namespace(f"{BASE}/object/")
STATE = Namespace(f"{BASE}/state/")
GENERATED = Namespace(f"{BASE}/generated/")
CANDIDATE = Namespace(f"{BASE}/candidate/")
EVIDENCE = Namespace(f"{BASE}/evidence/")
FACT = Namespace(f"{BASE}/fact/")
HOME = URIRef(f"{BASE}/home")
"""The ontology of a home's individuals. The engine makes it from the home file."""
SWRL = Namespace("http://www.w3.org/2003/11/swrl#")
LEARNED_FORMAT = 1
PREFIXES = {
    "hw": HW, "sensor": SENSOR, "room": ROOM, "object": OBJECT, "state": STATE,
    "candidate": CANDIDATE, "evidence": EVIDENCE, "fact": FACT,
}  # fmt: skip
CHAINS = {HW.uses: HW.showsUseOf, HW.inRoom: HW.showsPresenceIn}
"""The properties that are short for `hasFluent` and then another."""

_BUILT_IN = tuple(map(str, (OWL, RDF, RDFS, XSD, SWRL)))
_LOCAL = re.compile(r"[^#/:]*$")


def individual(namespace: Namespace, name: str) -> URIRef:
    """Name an individual after a user's text, whatever characters that has."""
    return namespace[quote(name, safe="")]


def is_built_in(term: object) -> bool:
    """Say whether a term is one of RDF, OWL, XSD or SWRL."""
    return isinstance(term, URIRef) and str(term).startswith(_BUILT_IN)


def local_name(iri: str) -> str:
    """Return what follows the namespace.

    >>> local_name(HW.Fridge)
    'Fridge'
    """
    return unquote(iri[len(namespace_of(iri)) :])


def namespace_of(iri: str) -> str:
    """Return what precedes the local name."""
    return _LOCAL.sub("", iri, count=1)
