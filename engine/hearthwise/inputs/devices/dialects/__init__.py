"""What each family of devices means by its topics and payloads. Nothing here keeps state.

A dialect is a module in this folder with a subclass of `Dialect`. It is found by being here.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from importlib import import_module
from pkgutil import iter_modules

from hearthwise.inputs.devices.dialects.plain import Dialect
from hearthwise.inputs.files.values import scalar_text

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

PLAIN = Dialect()
DIALECTS: Mapping[str, Dialect] = {
    name: dialect
    for dialect in sorted([PLAIN, *(kind() for kind in Dialect.__subclasses__())], key=lambda d: d.precedence)
    for name in dialect.names
}
_HOUSEKEEPING = re.compile(
    r"^\$|^cmnd/|/bridge/|/_CLIENTS/|/(?:set|get)(?:/|$)|^hearthwise/[^/]+/(?!sensor/)|^espresense/(?:rooms|settings)/"
    r"|(?<!/sensor)/(?:availability|LWT|online|status|config|command|debug|last_changed|last_updated)$"
)


@lru_cache(maxsize=4096)
def recognise(topic: str) -> Dialect:
    """Return the dialect whose topics look like this one."""
    return next((each for each in DIALECTS.values() if each.device(topic)), PLAIN)


def is_housekeeping(topic: str) -> bool:
    """Say whether a topic carries only commands, settings, health or Hearthwise's own output."""
    return bool(_HOUSEKEEPING.search(topic))


def is_online(payload: object) -> bool:
    """Read an availability message of any dialect, or raise `ValueError`."""
    if isinstance(payload, dict):
        payload = payload.get("state", payload.get("value"))
    word = scalar_text(payload).lower()
    if word not in ("online", "true", "offline", "false"):
        raise ValueError(f"{word[:60]!r} is neither online nor offline")
    return word in ("online", "true")
