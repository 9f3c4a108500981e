"""Writing YAML by hand, so that each line can carry a comment and users' text stays text."""

from __future__ import annotations

import json
import re

_PLAIN = re.compile(r"[^\W\d][\w./-]*")
_NOT_TEXT = ("null", "true", "false", "yes", "no", "on", "off", "y", "n")
_COMMENT_AT = 34


def yaml_scalar(value: str | float) -> str:
    """Write a value so that any YAML reader gives back the same one.

    >>> yaml_scalar("hall"), yaml_scalar("no"), yaml_scalar(10.0), yaml_scalar(True)
    ('hall', '"no"', '10', 'true')
    """
    if not isinstance(value, str):
        return json.dumps(value).removesuffix(".0")
    if _PLAIN.fullmatch(value) and value.lower() not in _NOT_TEXT:
        return value
    return _printable(json.dumps(value, ensure_ascii=False))


def commented(text: str, comment: str) -> str:
    """End a line with a comment."""
    return f"{text:{_COMMENT_AT}} # {_printable(comment)}"


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in text)
