"""A folder of homes: `NAME.yaml`, or `NAME/home.yaml`, for each."""

from __future__ import annotations

import os
from functools import lru_cache
from pathlib import Path

from hearthwise.domain.errors import InputError

LAYOUT = "NAME.yaml or NAME/home.yaml"
_SUFFIXES = (".yaml", ".yml")
_path = lru_cache(2**16)(Path)
"""A service lists its folder every few seconds, and readings would wait while the paths are parsed."""


def home_files(folder: Path) -> list[Path]:
    """Return the home files, by name. A name that begins with a dot is passed over."""
    try:
        entries = [each for each in os.scandir(folder) if not each.name.startswith(".")]
    except OSError as error:
        raise InputError(f"it is not a folder of homes: {error.strerror}", file=folder) from None
    files = []
    for entry in sorted(entries, key=lambda each: each.name):
        if entry.is_dir():
            inside = (f"{entry.path}{os.sep}home{suffix}" for suffix in _SUFFIXES)
            files += [*filter(os.path.isfile, inside)][:1]
        elif entry.name.lower().endswith(_SUFFIXES):
            files.append(entry.path)
    return [*map(_path, files)]
