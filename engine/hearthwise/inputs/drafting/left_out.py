"""The comments at the end of a draft, from which what was left out can be taken back."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from hearthwise.inputs.drafting.yaml_text import Written, commented, yaml_scalar

_HEADINGS = {
    True: "# Left out, as `init` is not sure. To use one, move it under `sensors` and complete it.",
    False: "# Left out, as they say nothing about what people do.",
}
_MOST = 200
"""Of each sort."""
_LONGEST = 500
"""A longer line is not written, so that the draft stays within the size of a home file."""
_SCALAR = r'(?:"(?:[^"\\]|\\.)*"|[\w./+-]+)'
_VALUE = rf"(?:{_SCALAR}|{{(?:{_SCALAR}: {_SCALAR}(?:, |(?=}})))*}})"
_ENTRY = re.compile(rf"#   (?P<entry>{_SCALAR}: {{(?:\w+: {_VALUE}(?:, |(?=}})))*}}) +# (?P<reason>.*)")


class LeftOut(NamedTuple):
    """Something that `init` saw and did not draft."""

    id: str
    keys: Mapping[str, Written]
    """Those of a sensor's keys that are known. Even `kind` may be missing."""
    reason: str
    in_doubt: bool
    """It may well be of use, but only its owner can say what it is."""


def left_out_lines(left_out: Sequence[LeftOut]) -> Iterator[str]:
    """Write each as a sensor that is commented out, those in doubt first."""
    for in_doubt, heading in _HEADINGS.items():
        lines = [_line(each) for each in left_out if each.in_doubt == in_doubt]
        shown = [line for line in lines if len(line) <= _LONGEST][:_MOST]
        if lines:
            yield from ("", heading, *shown)
        if len(lines) > len(shown):
            yield f"#   and {len(lines) - len(shown):,} more"


def read_left_out(text: str) -> list[LeftOut]:
    """Return what a home file's comments list as left out. A line that was edited out of shape is skipped."""
    found, in_doubt, yaml = [], False, YAML(typ="safe", pure=True)
    for line in text.splitlines():
        if line in _HEADINGS.values():
            in_doubt = line == _HEADINGS[True]
        elif len(line) <= _LONGEST and (match := _ENTRY.fullmatch(line)):
            with suppress(YAMLError, ValueError, OverflowError):
                ((key, keys),) = yaml.load(match["entry"]).items()
                plain = {
                    name: each for name, each in keys.items() if isinstance(each, str | int | float | dict)
                }
                found.append(LeftOut(str(key), plain, match["reason"], in_doubt))
    return found


def _line(each: LeftOut) -> str:
    keys = ", ".join(f"{name}: {yaml_scalar(value)}" for name, value in each.keys.items())
    return commented(f"#   {yaml_scalar(each.id)}: {{{keys}}}", each.reason)
