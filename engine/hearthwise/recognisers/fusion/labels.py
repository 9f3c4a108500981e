"""Labels that a device or another program has made ready."""

from __future__ import annotations

from collections.abc import Collection

from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.errors import did_you_mean
from hearthwise.domain.time import MINUTE
from hearthwise.inputs.files.names import folded

BELIEF = 0.9
"""The mass of a label that comes without one."""
LABEL_LASTS = 10 * MINUTE
"""A live label that is neither repeated nor replaced lapses after this long."""
_UNKNOWN = ("unknown", "unavailable", "none", "null")


def labels_of(model: CompiledModel, source: str) -> list[str]:
    """Return the labels that the ontologies have for a source."""
    return [state.label for state in model.states if state.aspect == "label" and state.owner == source]


def masses_of(label: object, belief: object, known: Collection[str] | None) -> dict[str, float]:
    """Check a label and its belief, either of which may be `None`, or raise `ValueError`.

    Without `known`, any label will do.

    >>> masses_of("stand_to_sit", None, ["StandToSit"]), masses_of("unknown", 1, ["StandToSit"])
    ({'StandToSit': 0.9}, {})
    """
    belief = BELIEF if belief is None else belief
    if isinstance(belief, bool) or not isinstance(belief, int | float) or not 0 <= belief <= 1:
        raise ValueError(f"a belief must be a number from 0 to 1, not {repr(belief)[:60]}")
    if not isinstance(label, str | None):
        raise ValueError(f"a label must be text, not {repr(label)[:60]}")
    if label is None:
        return {}
    if known is None:
        return {label: float(belief)}
    if name := label if label in known else next((k for k in known if folded(k) == folded(label)), None):
        return {name: float(belief)}
    if folded(label) in _UNKNOWN:
        return {}
    hint = did_you_mean(label[:60], known) or "; declare it as a subclass of hw:PhysicalActivity"
    raise ValueError(f"no ontology has the physical activity {label[:60]!r}{hint}")


def labels_missing(labels: Collection[str], known: Collection[str]) -> str | None:
    """Say so if none of a model's labels means anything to the ontologies."""
    if set(labels) & set(known):
        return None
    return f"no ontology has the model's labels ({', '.join(labels)}) as subclasses of hw:PhysicalActivity"
