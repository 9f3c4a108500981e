"""Namespaces, and the names of a home's individuals."""

from __future__ import annotations

import re
from urllib.parse import quote, unquote

from rdflib import Namespace, URIRef

BASE = "https://w3id.org/hearthwise"
HW = Namespace(f"{BASE}#")
SENSOR = Namespace(f"{BASE}/sensor/")
ROOM = Namespace(f"{BASE}/room/")
OBJECT = Namespace(f"{BASE}/object/")
STATE = Namespace(f"{BASE}/state/")
GENERATED = Namespace(f"{BASE}/generated/")
SWRL = Namespace("http://www.w3.org/2003/11/swrl#")
LEARNED_FORMAT = 1
PREFIXES = {"hw": HW, "sensor": SENSOR, "room": ROOM, "object": OBJECT, "state": STATE}

_LOCAL = re.compile(r"[^#/:]*$")


def individual(namespace: Namespace, name: str) -> URIRef:
    """Name an individual after a user's text, whatever characters that has."""
    return namespace[quote(name, safe="")]


def local_name(iri: str) -> str:
    """Return what follows the namespace.

    >>> local_name(HW.Fridge)
    'Fridge'
    """
    return unquote(iri[len(namespace_of(iri)) :])


def namespace_of(iri: str) -> str:
    """Return what precedes the local name."""
    return _LOCAL.sub("", iri, count=1)
