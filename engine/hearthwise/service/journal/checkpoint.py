"""The engine's state as bytes: compressed JSON, in which each container names its type.

Reading one builds plain data and Hearthwise's own records, and runs nothing else. It fits only an engine
with the same `fingerprint`.
"""

from __future__ import annotations

import json
import sys
import zlib
from dataclasses import fields, is_dataclass, replace
from datetime import UTC, datetime, tzinfo
from hashlib import sha256
from importlib.metadata import version
from typing import Any

from hearthwise.domain.home import Notifications
from hearthwise.domain.time import instant, local
from hearthwise.knowledge.pipeline import Pipeline

FORMAT = 1
_RELEASE = version("hearthwise")
_PLAIN = frozenset({type(None), bool, int, float, str})
_CONTAINERS: dict[str, Any] = {each.__name__: each for each in (list, tuple, set, frozenset)}


def fingerprint(pipeline: Pipeline) -> str:
    """Sum up all that gives a state its meaning: the release, the home, its knowledge and the nodes."""
    home = replace(pipeline.home, file=None, lines={}, ontologies=(), notifications=Notifications())
    layout = [(type(node).__name__, node.memory) for node in pipeline.network.graph.nodes]
    text = json.dumps([FORMAT, _RELEASE, home, pipeline.model.digest, layout], default=_describe)
    return sha256(text.encode()).hexdigest()


def dump(state: object) -> bytes:
    """Write a state. A value of a type that cannot be stored raises `TypeError`."""
    return zlib.compress(json.dumps(_encode(state), separators=(",", ":")).encode(), 1)


def load(content: bytes, zone: tzinfo) -> Any:
    """Read what `dump` wrote, with its datetimes in `zone`. Anything else raises `ValueError`."""
    try:
        return _decode(json.loads(zlib.decompress(content)), zone)
    except (zlib.error, TypeError, KeyError, AttributeError, OverflowError, RecursionError) as error:
        raise ValueError(f"not a state of the engine: {error}") from None


def _describe(value: Any) -> object:
    return [getattr(value, each.name) for each in fields(value)] if is_dataclass(value) else str(value)


def _encode(value: Any) -> object:
    kind = type(value)
    if kind in _PLAIN:
        return value
    if _CONTAINERS.get(kind.__name__) is kind:
        return [kind.__name__, *[each if type(each) in _PLAIN else _encode(each) for each in value]]
    if kind is dict:
        return ["dict", *[[_encode(key), _encode(each)] for key, each in value.items()]]
    if kind is datetime:
        return ["datetime", instant(value, UTC)]
    parts = {name: _encode(getattr(value, name)) for name in _field_names(kind)}
    return [f"{kind.__module__}:{kind.__name__}", parts]


def _decode(value: Any, zone: tzinfo) -> object:
    if not isinstance(value, list):
        return value
    tag, *parts = value
    if tag in _CONTAINERS:
        return _CONTAINERS[tag](_decode(each, zone) for each in parts)
    if tag == "dict":
        return {_decode(key, zone): _decode(each, zone) for key, each in parts}
    [content] = parts
    if tag == "datetime":
        return local(content, zone)
    module, name = tag.split(":")
    kind = vars(sys.modules[module])[name]
    if list(content) != list(_field_names(kind)):
        raise ValueError(f"the fields of {name} have changed")
    return kind(**{field: _decode(each, zone) for field, each in content.items()})


def _field_names(kind: Any) -> tuple[str, ...]:
    if isinstance(kind, type) and kind.__module__.startswith("hearthwise."):
        record: Any = kind
        if hasattr(kind, "_fields"):
            return tuple(record._fields)
        if is_dataclass(kind) and record.__dataclass_params__.frozen:
            return tuple(each.name for each in fields(kind))
    raise TypeError(f"{kind} is neither plain data nor one of Hearthwise's immutable records")
