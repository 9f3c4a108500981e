"""Hearthwise infers activities of daily living from a home's sensors.

The names in `__all__` are the public API. Every module below this one is internal, and may change.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from hearthwise.domain.errors import BrokerError, HearthwiseError, InputError, OntologyError, ReasonerError

if TYPE_CHECKING:
    from hearthwise.analysis.reports.frames import to_dataframe
    from hearthwise.domain.events import ActivityEvent, AlertEvent, Event, Evidence, Step
    from hearthwise.service.api import Engine, load
    from hearthwise.service.mqtt.subscriber import watch

__all__ = [
    "ActivityEvent",
    "AlertEvent",
    "BrokerError",
    "Engine",
    "Event",
    "Evidence",
    "HearthwiseError",
    "InputError",
    "OntologyError",
    "ReasonerError",
    "Step",
    "load",
    "to_dataframe",
    "watch",
]

# These load on first use, so that the command line starts quickly.
_MODULES = {
    "ActivityEvent": "domain.events",
    "AlertEvent": "domain.events",
    "Event": "domain.events",
    "Evidence": "domain.events",
    "Step": "domain.events",
    "Engine": "service.api",
    "load": "service.api",
    "to_dataframe": "analysis.reports.frames",
    "watch": "service.mqtt.subscriber",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
