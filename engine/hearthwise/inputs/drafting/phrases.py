"""Cutting a name into the vocabulary's labels, which may span several words or be part of a compound."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from hearthwise.inputs.drafting.vocabulary import Sense, Vocabulary, flattened, words_of

_ADDRESS = re.compile(r"(?<![a-z\d])(?:0x)?(?=[a-f]*\d)[a-f\d]{6,}(?![a-z\d])", re.IGNORECASE)
"""A device's address in hexadecimal, which may happen to spell "bed"."""
_ENDINGS = ("s", "n", "e", "x", "es", "en")
"""Of plurals, and between the parts of a compound."""
_ENGLISH_ENDINGS = ("s", "es")
_SAFE_ENDINGS = ("s", "en")
"""For a label of three letters, with which others would spell "tape" or "turn"."""
_LONGEST_NAME = 300
_LONGEST_WORD = 48
_MOST_WORDS = 5
_SHORTEST_PART = 3


class Phrase(NamedTuple):
    """A piece of a name. One that is not understood has no senses."""

    text: str
    senses: Sequence[Sense] = ()


def phrases_of(name: str, vocabulary: Vocabulary) -> Iterator[Phrase]:
    """Yield the pieces of a name from the left, each as long as it can be."""
    words = words_of(_ADDRESS.sub(" ", name[:_LONGEST_NAME]))
    flat, start = [flattened(word) for word in words], 0
    while start < len(words):
        for stop in range(min(start + _MOST_WORDS, len(words)), start, -1):
            joined = "".join(flat[start:stop])
            label = _label(joined, vocabulary)
            if label and len(joined) - len(label) < len(flat[stop - 1]):
                yield Phrase(" ".join(words[start:stop]), vocabulary.senses[label])
                break
        else:
            yield from _compound(flat[start], vocabulary) or [Phrase(words[start])]
        start = stop


def _label(text: str, vocabulary: Vocabulary) -> str | None:
    """Return the label that `text` is, but for an ending."""
    if text in vocabulary.senses:
        return text
    for ending in _ENDINGS:
        senses = vocabulary.senses.get(stem := text.removesuffix(ending), ())
        fits = any(ending in _ENGLISH_ENDINGS or each.language not in ("en", "") for each in senses)
        if fits and len(stem) >= _SHORTEST_PART + (ending not in _SAFE_ENDINGS):
            return stem
    return None


@lru_cache(maxsize=4096)
def _compound(word: str, vocabulary: Vocabulary) -> list[Phrase]:
    """Split a word into labels. Its start or its end may be unknown, if what is known is telling."""
    if not 2 * _SHORTEST_PART <= len(word) <= _LONGEST_WORD:
        return []
    cuts = range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1)
    runs: dict[tuple[int, int], list[tuple[str, str]]] = {}  # The fewest parts and labels that fill a span.
    for stop in (*cuts, len(word)):
        for start in (0, *(cut for cut in cuts if cut <= stop - _SHORTEST_PART)):
            label = _label(word[start:stop], vocabulary)
            if label and not _is_slight(label, vocabulary):
                part = word[start:stop], label
                longer = {(first, stop): [*run, part] for (first, last), run in runs.items() if last == start}
                for span, run in (longer | {(start, stop): [part]}).items():
                    runs[span] = min(runs.get(span, run), run, key=len)
    spans = [
        (start, stop)
        for (start, stop), run in runs.items()
        if (start, stop) == (0, len(word))
        or (stop == len(word) and run[0][1] in vocabulary.heads)
        or (start == 0 and run[-1][1] in vocabulary.heads and len(run[-1][1]) > 2 * _SHORTEST_PART)
    ]
    if not spans:
        return []
    start, stop = max(spans, key=lambda span: (span[1] - span[0], span[0]))
    known = [Phrase(text, vocabulary.senses[label]) for text, label in runs[start, stop]]
    return [each for each in (Phrase(word[:start]), *known, Phrase(word[stop:])) if each.text]


def _is_slight(label: str, vocabulary: Vocabulary) -> bool:
    """Say whether a label is a short word such as "der", which would make a bin of "binder".

    So is any short word of a language that hardly joins its nouns.
    """
    senses = vocabulary.senses[label]
    is_slight = all(each.meaning.is_a("Filler") or each.language in vocabulary.head_first for each in senses)
    return is_slight and len(label) <= _SHORTEST_PART
