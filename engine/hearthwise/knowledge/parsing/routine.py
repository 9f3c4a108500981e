"""The counts of a learned routine, as annotations such as `"sensor fridge:12 kettle:3"`."""

from __future__ import annotations

from collections.abc import Mapping
from urllib.parse import quote, unquote

from hearthwise.domain.compiled import RoutineCounts
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.vocabulary import HW, local_name


def read_routine(ontology: Ontology) -> RoutineCounts:
    """Read the counts of every activity that has any."""
    routine: RoutineCounts = {}
    for cls in set(ontology.graph.subjects(HW.routineCounts)):
        for text in ontology.values(cls, HW.routineCounts):
            field, *pairs = str(text).split() or [""]
            counts = [pair.rpartition(":") for pair in pairs]
            if not counts or not all(
                colon and count.isdecimal() and len(count) < 12 for _, colon, count in counts
            ):
                cause = "routineCounts must read like 'sensor fridge:12 kettle:3'"
                raise ontology.error(cause, cls, HW.routineCounts, text)
            routine.setdefault(local_name(str(cls)), {})[field] = {unquote(v): int(n) for v, _, n in counts}
    return routine


def write_counts(field: str, counts: Mapping[str, int]) -> str:
    """Write one field's counts, the commonest value first."""
    pairs = sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))
    return " ".join([field, *(f"{quote(value, safe='')}:{count}" for value, count in pairs)])
