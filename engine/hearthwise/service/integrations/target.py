"""An HTTP address that may hold a secret."""

from __future__ import annotations

import re
from base64 import b64encode
from contextlib import closing
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from urllib.parse import SplitResult, unquote, urlsplit

from hearthwise.domain.errors import InputError
from hearthwise.service.integrations.deadline import Deadline

DEADLINE_S = 15.0


@dataclass(frozen=True, slots=True)
class Target:
    """Its text leaves out the password, path and query, any of which may be secret.

    >>> print(Target.parse("https://me:secret@example.org/hook/secret"))
    https://example.org
    """

    url: SplitResult = field(repr=False)

    @classmethod
    def parse(cls, url: str, what: str = "the webhook") -> Target:
        """Read an `http` or `https` URL, or raise `InputError`."""
        try:
            parts = urlsplit(url)
            (parts.hostname or "").encode("idna")
            if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
                if re.fullmatch(r"[!-~]+", url):
                    return cls(parts)
                raise InputError(f"{what}'s URL must be ASCII with no spaces; percent-encode the rest")
        except ValueError:
            pass
        raise InputError(f"{what} must be a URL like https://HOST[:PORT]/PATH")

    def __str__(self) -> str:
        return f"{self.url.scheme}://{self.url.netloc.rpartition('@')[2]}"

    def request(self, method: str, body: bytes | None = None, headers: dict[str, str] | None = None) -> int:
        """Return the answer's status, or raise `TimeoutError` at the deadline. No redirect is followed."""
        url, headers = self.url, {"User-Agent": "hearthwise", **(headers or {})}
        if url.username is not None:
            login = unquote(f"{url.username}:{url.password or ''}")
            headers["Authorization"] = f"Basic {b64encode(login.encode()).decode()}"
        kind = HTTPSConnection if url.scheme == "https" else HTTPConnection
        connection = kind(url.hostname or "", url.port or kind.default_port, timeout=DEADLINE_S)
        path = (url.path or "/") + (f"?{url.query}" if url.query else "")
        with Deadline(DEADLINE_S) as deadline, closing(connection):
            try:
                connection.request(method, path, body, headers)
                status = connection.getresponse().status
            except (OSError, HTTPException):
                if not deadline.passed:
                    raise
        if deadline.passed:
            raise TimeoutError(f"it did not answer within {DEADLINE_S:g} s")
        return status
