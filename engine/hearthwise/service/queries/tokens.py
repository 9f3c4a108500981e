"""Tokens that open one home. Only their digests are kept, in the home's state folder."""

from __future__ import annotations

from datetime import date
from hashlib import sha256
from hmac import compare_digest
from pathlib import Path
from secrets import token_hex
from typing import Any, Literal, NamedTuple, get_args

from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.service.journal.side_file import SideFile

FILE_NAME = "tokens.json"
PREFIX = "hw_"

Access = Literal["view", "acknowledge"]


class Grant(NamedTuple):
    """What a token allows."""

    access: Access
    made: str
    digest: str


class Tokens:
    """The file is read at each use, so a change is in force at once."""

    def __init__(self, folder: Path) -> None:
        self._file = SideFile(folder / FILE_NAME, version=1)

    def all(self) -> dict[str, Grant]:
        """Return every grant, by the name of whom it is for."""
        return self._file.recover(_parse, "the tokens in it open nothing; make new ones") or {}

    def create(self, name: str, access: Access) -> str:
        """Make a token. It cannot be shown again."""
        if name in (grants := self.all()):
            raise InputError(f"{name!r} has a token already; revoke it first, or choose another name")
        token = PREFIX + token_hex(16)
        self._write({**grants, name: Grant(access, str(date.today()), _digest(token))})
        return token

    def revoke(self, name: str) -> None:
        """Make a token open nothing."""
        if (grants := self.all()).pop(name, None) is None:
            raise InputError(f"nobody called {name!r} has a token{did_you_mean(name, grants)}")
        self._write(grants)

    def access(self, token: str) -> Access | None:
        """Return what a token allows here."""
        return next((grant.access for _, grant in self._matching(token)), None)

    def holder(self, token: str) -> str | None:
        """Return whom a token was made for."""
        return next((name for name, _ in self._matching(token)), None)

    def _matching(self, token: str) -> list[tuple[str, Grant]]:
        digest = _digest(token).encode()
        return [each for each in self.all().items() if compare_digest(each[1].digest.encode(), digest)]

    def _write(self, grants: dict[str, Grant]) -> None:
        self._file.write(tokens={name: each._asdict() for name, each in grants.items()})


def _digest(token: str) -> str:
    return sha256(token.encode(errors="replace")).hexdigest()


def _parse(fields: dict[str, Any]) -> dict[str, Grant]:
    grants = {
        name: Grant(each["access"], str(each["made"]), str(each["digest"]))
        for name, each in dict(fields["tokens"]).items()
    }
    if any(each.access not in get_args(Access) for each in grants.values()):
        raise ValueError("an access is not known")
    return grants
