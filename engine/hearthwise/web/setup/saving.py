"""Replacing a file whole or not at all, with a backup, and never over an edit that was not seen."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from hearthwise.domain.errors import InputError


class ChangedError(InputError):
    """The file is no longer the one that an edit was made for."""

    def __init__(self, file: Path) -> None:
        super().__init__("it was changed elsewhere meanwhile, so nothing was saved", file=file)


def revision_of(path: Path) -> str:
    """Return a name for a file's present content."""
    try:
        with path.open("rb") as file:
            return sha256(file.read()).hexdigest()
    except OSError as error:
        raise InputError(error.strerror or str(error), file=path) from None


def save(path: Path, text: str, revision: str) -> Path:
    """Write `text` in place of that revision of a file, and return the backup. A link stays a link."""
    target = path.resolve()
    try:
        before = target.read_bytes()
        if not os.access(target, os.W_OK):
            raise InputError("it is read-only, so nothing was saved", file=path)
        content = (text.replace("\n", "\r\n") if b"\r\n" in before else text).encode()
        with tempfile.TemporaryDirectory(prefix=".hearthwise-", dir=target.parent) as folder:
            new, old = (
                _written(Path(folder, "new"), content, target),
                _written(Path(folder, "old"), before, target),
            )
            if not revision == sha256(before).hexdigest() == revision_of(target):
                raise ChangedError(path)
            backup = old.replace(_next_backup(target))
            new.replace(target)
    except OSError as error:
        raise InputError(f"nothing was saved: {error.strerror or error}", file=path) from None
    return backup


def _written(path: Path, content: bytes, like: Path) -> Path:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    shutil.copymode(like, path)
    with suppress(OSError, AttributeError):  # Only some users can give a file away, and none on Windows.
        os.chown(path, like.stat().st_uid, like.stat().st_gid)
    return path


def _next_backup(path: Path) -> Path:
    pattern = re.compile(rf"{re.escape(path.name)}\.(\d+)\.bak")
    numbers = [int(match[1]) for each in path.parent.iterdir() if (match := pattern.fullmatch(each.name))]
    return path.with_name(f"{path.name}.{max(numbers, default=0) + 1}.bak")
