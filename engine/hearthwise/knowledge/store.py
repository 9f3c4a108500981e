"""The cache folder. Anything in it can be made again, so a failure to read or write it is no error."""

from __future__ import annotations

import json
import os
import time
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any
from uuid import uuid4

from platformdirs import user_cache_path

KEPT_SECONDS = 30 * 86400
"""An entry that has not been used for this long is removed."""


def key(kind: str, content: str) -> str:
    """Name an entry after what it was made from."""
    return f"hearthwise-{kind}-{sha256(content.encode(errors='replace')).hexdigest()[:32]}.json"


def read(name: str) -> bytes:
    """Return an entry, or nothing."""
    path = _folder() / name
    with suppress(OSError):
        os.utime(path)
    with suppress(OSError):
        return path.read_bytes()
    return b""


def read_json(name: str) -> Any:
    """Return a JSON entry, or `None`."""
    with suppress(ValueError):
        return json.loads(read(name))
    return None


def write(name: str, content: bytes) -> None:
    """Store an entry, whole or not at all."""
    folder = _folder()
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        partial = folder / f"hearthwise-partial-{uuid4().hex}.json"
        partial.write_bytes(content)
        partial.replace(folder / name)
        for entry in folder.glob("hearthwise-*.json"):
            if entry.stat().st_mtime < time.time() - KEPT_SECONDS:
                entry.unlink()


def _folder() -> Path:
    return Path(os.environ.get("HEARTHWISE_CACHE") or user_cache_path("hearthwise"))
