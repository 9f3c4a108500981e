"""Passwords and tokens. They come from the environment or from files, so that no command line shows them."""

from __future__ import annotations

import os
from pathlib import Path

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Secret

_LONGEST = 65_536


def secret(variable: str, what: str = "secret") -> str | None:
    """Return what is in the file that `variable` with `_FILE` added names, or else in `variable` itself."""
    file = os.environ.get(f"{variable}_FILE")
    return _read(Path(file), f"the {what} for {variable}_FILE") if file else os.environ.get(variable)


def reveal(place: Secret) -> str:
    """Return a secret that a home file names."""
    if (text := _read(place, "the secret") if isinstance(place, Path) else secret(place)) is None:
        raise InputError(f"the environment variable {place} is not set")
    return text.strip()


def _read(file: Path, what: str) -> str:
    try:
        with file.open(encoding="utf-8-sig") as opened:
            return opened.read(_LONGEST).rstrip("\r\n")
    except (OSError, UnicodeDecodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
        raise InputError(f"cannot read {what}: {cause}", file=file) from None
