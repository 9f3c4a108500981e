"""Small JSON files beside the journal, for what threads other than its writer must keep."""

from __future__ import annotations

import json
import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from hearthwise.domain.errors import JournalError
from hearthwise.inputs.journal.schema import explained

_T = TypeVar("_T")
_log = logging.getLogger("hearthwise.journal.side_file")


class _DamagedError(JournalError):
    pass


class SideFile(NamedTuple):
    """A JSON object with a version. It is replaced wholly or not at all. Failures raise `JournalError`."""

    path: Path
    version: int

    def read(self, parse: Callable[[dict[str, Any]], _T]) -> _T | None:
        """Return what `parse` makes of the object, or `None` if there is no file yet."""
        with explained(self.path):
            if not self.path.exists():
                return None
            content = self.path.read_bytes()
        try:
            fields = json.loads(content)
            if fields["version"] != self.version:
                raise JournalError(f"{self.path}: its version is {fields['version']!r}; upgrade Hearthwise")
            return parse(fields)
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
            raise _DamagedError(
                f"{self.path}: it is damaged ({error!r}); mend it, or move it aside"
            ) from None

    def recover(self, parse: Callable[[dict[str, Any]], _T], otherwise: str) -> _T | None:
        """Like `read`, for what a home can do without. A damaged file is put aside, and counts as none.

        `otherwise` tells the user what follows from that.
        """
        try:
            return self.read(parse)
        except _DamagedError:
            with explained(self.path):
                aside = self.path.replace(self.path.with_suffix(".damaged"))
            _log.warning("%s was damaged, and is now %s; %s", self.path, aside.name, otherwise)
            return None

    def write(self, **fields: object) -> None:
        """Store the object, for its owner's eyes only."""
        draft = self.path.with_suffix(".new")
        with explained(self.path):
            draft.touch(0o600)
            with draft.open("w", encoding="utf-8") as file:
                json.dump({"version": self.version, **fields}, file, indent=1)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self.path)
