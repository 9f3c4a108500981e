"""Writing YAML by hand, so that each line can carry a comment and users' text stays text."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping

Written = str | float | Mapping[str, str]
"""What a sensor's key may hold."""

_PLAIN = re.compile(r"[^\W\d][\w./-]*")
_NOT_TEXT = ("null", "true", "false", "yes", "no", "on", "off", "y", "n")
_COMMENT_AT = 34


def yaml_scalar(value: Written) -> str:
    """Write a value so that any YAML reader gives back the same one.

    >>> yaml_scalar("hall"), yaml_scalar("no"), yaml_scalar(10.0), yaml_scalar(True)
    ('hall', '"no"', '10', 'true')
    """
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{yaml_scalar(key)}: {yaml_scalar(each)}' for key, each in value.items())}}}"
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
