"""Changing values in a YAML text, and leaving its layout and comments as they are.

Loading and dumping it again would lay the whole file out anew, so the changes are spliced into the text.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ruamel.yaml import YAML, events

from hearthwise.inputs.config.yaml_file import Key
from hearthwise.inputs.drafting.yaml_text import yaml_scalar

Patch = Mapping[str, "Patch | str | float | None"]
"""As in JSON Merge Patch: `None` removes a key, and a mapping changes the keys within."""

_COMMENT = re.compile(r"[ \t]*#.*")
_MARK = re.compile(r"[ \t]*# (?:guess|to do): ?(.*)")
_Splice = tuple[int, int, str]


@dataclass(slots=True)
class _Node:
    start: int
    end: int
    text: str | None = None
    is_alias: bool = False
    is_flow: bool = False
    entries: list[tuple[_Node, _Node]] | None = None
    scalars: list[_Node] = field(default_factory=list)


class YamlText:
    """The text of a valid home file. Keys are matched as there: the format's own in any letter case."""

    def __init__(self, text: str) -> None:
        self._text = text if text.endswith("\n") else f"{text}\n"
        plain = re.sub(r"(?m)^```", "###", self._text).replace("\N{NO-BREAK SPACE}", " ")
        stream = YAML(typ="safe", pure=True).parse(plain)
        self._root = self._node(next(e for e in stream if isinstance(e, events.MappingStartEvent)), stream)
        blanked = list(self._text)
        for each in self._root.scalars:
            blanked[each.start : each.end] = "x" * (each.end - each.start)
        self._skeleton = "".join(blanked)
        """The text without its scalars, so that any # in it begins a comment."""

    def mark(self, *key: str) -> str | None:
        """Return what a draft's comment, `# guess:` or `# to do:`, says of an entry."""
        return next((match[1] for match in self._marks(key)), None)

    def edited(self, patch: Patch, *, confirmed: Collection[Key] = ()) -> str:
        """Apply `patch`, and drop the draft's marks from the `confirmed` entries.

        Raise `ValueError` if that would lose a comment.
        """
        splices = [*self._splices(self._root, patch)]
        splices += [(*match.span(), "") for key in confirmed for match in self._marks(key)]
        return self._spliced(0, len(self._text), splices)

    def _node(self, event: Any, stream: Iterator[Any]) -> _Node:
        node = _Node(event.start_mark.index, event.end_mark.index)
        if not isinstance(event, events.CollectionStartEvent):
            node.is_alias, node.text = isinstance(event, events.AliasEvent), getattr(event, "value", None)
            node.scalars = [node]
            return node
        children: list[_Node] = []
        is_mapping, node.is_flow = isinstance(event, events.MappingStartEvent), bool(event.flow_style)
        while not isinstance(event := next(stream), events.CollectionEndEvent):
            child = self._node(event, stream)
            if child.start == child.end and is_mapping and children:  # The parser puts nothing just anywhere.
                colon = re.compile(r"[ \t]*:?").match(self._text, children[-1].end)
                child.start = child.end = colon.end() if colon else child.start
            children.append(child)
            node.scalars += child.scalars
        node.end = event.end_mark.index if node.is_flow else children[-1].end
        node.entries = list(zip(children[::2], children[1::2], strict=True)) if is_mapping else None
        return node

    def _marks(self, key: Key) -> Iterator[re.Match[str]]:
        name = value = self._root
        for word in key:
            if (entry := _entry(value, word)) is None:
                return
            name, value = entry
        for comment in _COMMENT.finditer(self._skeleton, name.start, self._line_end(value.end)):
            if mark := _MARK.fullmatch(self._text, *comment.span()):
                yield mark

    def _splices(self, node: _Node, patch: Patch) -> Iterator[_Splice]:
        assert node.entries is not None
        inherits = _entry(node, "<<") is not None
        changed: list[_Splice] = []
        removed, added = [], []
        for key, value in patch.items():
            if (entry := _entry(node, key)) is None:
                added += [f"{yaml_scalar(key)}: {_flow(value)}"] if value is not None or inherits else []
            elif value is None and not inherits:
                removed.append(entry)
            elif isinstance(value, Mapping) and value and entry[1].entries == [] and not node.is_flow:
                changed += self._filled(*entry, value)
            elif isinstance(value, Mapping) and entry[1].entries is not None:
                changed += self._splices(entry[1], value)
            elif value != {}:
                old, new = entry[1], _flow(value)
                if old.is_alias and isinstance(value, Mapping):
                    new = f"{{<<: {self._text[old.start : old.end]} , {_flow(value, nulls=True)[1:]}"
                changed.append((old.start, old.end, new if old.end > old.start else f" {new}"))
        if node.is_flow and (removed or added):
            yield self._flow_splice(node, changed, removed, added)
            return
        yield from changed
        indent = (
            " " * (node.entries[0][0].start - self._line_start(node.entries[0][0].start)) if added else ""
        )
        # A setting goes with the other settings, and not below the last section.
        plain = [value.end for _, value in node.entries if value.text and "{" not in "".join(added)]
        end = self._line_end(plain[-1] if plain else node.end) + 1
        yield from ((end, end, f"{indent}{each}\n") for each in added)
        for name, old in removed:
            start, end = self._line_start(name.start), self._line_end(old.end) + 1
            comments = (each[0].strip() for each in _COMMENT.finditer(self._skeleton, start, end))
            kept = (f"{self._text[start : name.start]}{each}\n" for each in comments if not _MARK.match(each))
            yield start, end, "".join(kept)

    def _filled(self, name: _Node, empty: _Node, patch: Patch) -> Iterator[_Splice]:
        """Turn `{}` into a block, with a line for each entry."""
        indent, end = " " * (name.start - self._line_start(name.start) + 2), self._line_end(empty.end) + 1
        yield empty.start - 1, empty.end, ""
        yield (
            end,
            end,
            "".join(f"{indent}{yaml_scalar(key)}: {_flow(value)}\n" for key, value in patch.items()),
        )

    def _flow_splice(
        self, node: _Node, changed: list[_Splice], removed: list[tuple[_Node, _Node]], added: list[str]
    ) -> _Splice:
        """Write the inside of `{…}` again. Each entry that stays keeps what stood before it."""
        entries = node.entries or []
        start, end = (entries[0][0].start, entries[-1][1].end) if entries else (node.end - 1, node.end - 1)
        text, previous = "", start
        for entry in entries:
            name, value = entry
            stays = not any(entry[0] is each for each, _ in removed)
            begins = previous if stays and text else name.start
            if "#" in self._skeleton[previous : begins if stays else value.end]:
                raise ValueError("a comment between { and } would be lost")
            if stays:
                text += self._spliced(
                    begins, value.end, [s for s in changed if name.end <= s[0] <= value.end]
                )
            previous = value.end
        return start, end, ", ".join(filter(None, (text, *added)))

    def _spliced(self, start: int, end: int, splices: list[_Splice]) -> str:
        """Splices at one place stay in their order. One that lies within another is passed over."""
        parts = []
        for begins, ends, new in sorted(splices, key=lambda each: each[:2]):
            if begins >= start:
                parts += [self._text[start:begins], new]
                start = ends
        return "".join([*parts, self._text[start:end]])

    def _line_start(self, place: int) -> int:
        return self._text.rfind("\n", 0, place) + 1

    def _line_end(self, place: int) -> int:
        return self._text.index("\n", place - 1)


def _entry(node: _Node, key: str) -> tuple[_Node, _Node] | None:
    entries = node.entries or []
    exact = (each for each in entries if each[0].text == key)
    return next(exact, None) or next((each for each in entries if (each[0].text or "").lower() == key), None)


def _flow(value: Patch | str | float | None, *, nulls: bool = False) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{yaml_scalar(k)}: {_flow(v)}" for k, v in value.items() if nulls or v is not None)
        return f"{{{', '.join(pairs)}}}"
    return "null" if value is None else yaml_scalar(value)
