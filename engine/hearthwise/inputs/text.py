"""The one place where a user's file becomes text."""

from __future__ import annotations

from pathlib import Path

from hearthwise.errors import InputError


def read_text(path: Path) -> str:
    """Read a whole file, such as a home file or an ontology."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(error.strerror or str(error), file=path) from None
    except UnicodeDecodeError:
        raise InputError("it is not UTF-8 text", file=path) from None
