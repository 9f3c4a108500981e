"""Comparing names that people spell in many ways."""

from __future__ import annotations

import re
import unicodedata

_SEPARATORS = re.compile(r"(?<!\d)_|_(?!\d)")


def folded(name: str) -> str:
    """Drop what does not tell names apart: letter case, spaces and punctuation, except between digits.

    >>> folded("Front Door") == folded("front_door") == folded("Frontdoor"), folded("M1-1") == folded("M11")
    (True, False)
    """
    plain = re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).casefold())
    return _SEPARATORS.sub("", plain)


def same_label(one: str, other: str) -> bool:
    """Compare two cells or fields, of which a sign or a unit's symbol may be all the difference.

    >>> same_label(" Run", "run"), same_label("keep_warm", "Keep warm"), same_label("-1", "1")
    (True, True, False)
    """
    return one.strip().casefold().replace("_", " ") == other.strip().casefold().replace("_", " ")
