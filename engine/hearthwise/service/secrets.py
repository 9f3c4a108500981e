"""Passwords and tokens. They come from the environment, so that no command line or home file shows them."""

from __future__ import annotations

import os
from pathlib import Path

from hearthwise.domain.errors import InputError


def secret(variable: str, what: str = "secret") -> str | None:
    """Return what is in the file that `variable` with `_FILE` added names, or else in `variable` itself."""
    if not (file := os.environ.get(f"{variable}_FILE")):
        return os.environ.get(variable)
    try:
        return Path(file).read_text(encoding="utf-8-sig").rstrip("\r\n")
    except (OSError, UnicodeDecodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
        raise InputError(f"cannot read the {what} for {variable}_FILE: {cause}", file=file) from None
