"""Passwords and tokens. They come from the environment or from files, so that no command line shows them."""

from __future__ import annotations

import os
from pathlib import Path

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Secret
from hearthwise.inputs.files.text import MEBIBYTE, read_text


def secret(variable: str, what: str = "secret") -> str | None:
    """Return what is in the file that `variable` with `_FILE` added names, or else in `variable` itself."""
    if not (file := os.environ.get(f"{variable}_FILE")):
        return os.environ.get(variable)
    try:
        return Path(file).read_text(encoding="utf-8-sig").rstrip("\r\n")
    except (OSError, UnicodeDecodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
        raise InputError(f"cannot read the {what} for {variable}_FILE: {cause}", file=file) from None


def reveal(place: Secret) -> str:
    """Return a secret that a home file names."""
    if (text := read_text(place, limit=MEBIBYTE) if isinstance(place, Path) else secret(place)) is None:
        raise InputError(f"the environment variable {place} is not set")
    return text.strip()
