"""YAML as plain data with line numbers. Scalars stay text, so `on` and `007` keep their spelling."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.reader import ReaderError

from hearthwise.domain.errors import InputError
from hearthwise.inputs.files.text import MEBIBYTE, read_text

MAX_SIZE = MEBIBYTE
MAX_DEPTH = 20
MAX_VALUES = 100_000
"""Counted with every alias written out."""

Key = tuple[str, ...]

_NULLS = ("", "~", "null", "Null", "NULL")
_FENCE = re.compile(r"^```.*$", re.MULTILINE)
_ADVICE = {
    "found character '\\t'": "a tab is used for indenting; use spaces",
    "mapping values are not allowed": "a colon is out of place; check the indentation, or quote the text",
}


class Document(NamedTuple):
    """Dictionaries, lists, text and `None`, and the line of each key by its path."""

    data: object
    lines: dict[Key, int]


def read_yaml(path: Path, text: str | None = None) -> Document:
    """Read a file that holds one YAML document, or `text` in its place."""
    text = read_text(path, limit=MAX_SIZE) if text is None else text
    # A code fence and no-break spaces come with text that was copied from a web page.
    text = _FENCE.sub("", text).replace("\N{NO-BREAK SPACE}", " ")
    builder = _Builder(path, YAML(typ="safe", pure=True).parse(text))
    try:
        return Document(builder.document(), builder.lines)
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(
            f"it has the control character U+{error.character:04X}", file=path, line=line
        ) from None
    except MarkedYAMLError as error:
        problem = str(error.problem)
        cause = next((advice for start, advice in _ADVICE.items() if problem.startswith(start)), problem)
        line = error.problem_mark.line + 1
        if error.context_mark and error.context_mark.line + 1 != line:
            cause += f" ({error.context} that begins on line {error.context_mark.line + 1})"
        raise InputError(f"it is not valid YAML: {cause}", file=path, line=line) from None
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:  # Odd directives and escapes.
        raise InputError(f"it is not valid YAML: {error}", file=path, line=builder.line) from None


class _Builder:
    """Builds data from the parser's events, so that limits hold before anything is expanded."""

    def __init__(self, path: Path, stream: Iterator[Any]) -> None:
        self.lines: dict[Key, int] = {}
        self.line = 1
        self._path = path
        self._stream = stream
        self._anchors: dict[str, tuple[object, int]] = {}
        self._count = 0

    def document(self) -> object:
        data = None
        for event in self._stream:
            if isinstance(event, events.DocumentStartEvent):
                later = self._value(self._next(), ())
                if data is not None and later is not None:
                    raise self._error("a second document follows `---`", event.start_mark.line + 1)
                data = data if later is None else later
        return data

    def _next(self) -> Any:
        event = next(self._stream)
        self.line = event.start_mark.line + 1
        return event

    def _value(self, event: Any, key: Key) -> object:
        before = self._count
        if len(key) > MAX_DEPTH:
            raise self._error(f"it is nested deeper than the limit of {MAX_DEPTH} levels")
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(f"the alias *{event.anchor} has no complete anchor above it")
            value, size = self._anchors[event.anchor]
            self._spend(size)
            return value
        self._spend(1)
        if event.tag and not re.fullmatch(
            r"tag:yaml\.org,2002:(?:str|int|float|bool|map|seq)", str(event.tag)
        ):
            raise self._error(f"tags such as {event.tag} are not supported; write the value itself")
        if isinstance(event, events.ScalarEvent):
            value = None if event.style is None and event.value in _NULLS else event.value
        elif isinstance(event, events.SequenceStartEvent):
            value = self._sequence(key)
        else:
            value = self._mapping(key)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _sequence(self, key: Key) -> list[object]:
        items: list[object] = []
        while not isinstance(event := self._next(), events.SequenceEndEvent):
            self.lines[item := (*key, str(len(items)))] = self.line
            items.append(self._value(event, item))
        return items

    def _mapping(self, key: Key) -> dict[str, object]:
        own: dict[str, object] = {}
        while not isinstance(event := self._next(), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                raise self._error("a key must be plain text")
            name = event.value
            if name in own:
                raise self._error(f"{name!r} is given twice; the first is on line {self.lines[*key, name]}")
            self.lines[*key, name] = self.line
            own[name] = self._value(self._next(), (*key, name))
        merged = own.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise self._error("`<<` takes the alias of a mapping", self.lines[*key, "<<"])
            own = defaults | own
        return own

    def _spend(self, values: int) -> None:
        self._count += values
        if self._count > MAX_VALUES:
            raise self._error(
                f"with its aliases written out, it has more than the limit of {MAX_VALUES:,} values"
            )

    def _error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, file=self._path, line=line or self.line)
