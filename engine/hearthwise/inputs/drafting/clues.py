"""What a finding's facts and names mean, with each word read in its likeliest language."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hearthwise.inputs.drafting.finding import Finding
from hearthwise.inputs.drafting.phrases import Phrase, phrases_of
from hearthwise.inputs.drafting.vocabulary import Meaning, Sense, Vocabulary

STATED, FRIENDLY_NAME, NAME, DEVICE, OTHER_WORDS, VALUES, AREA = range(7)
"""Where a clue comes from. But for the area, an earlier source counts for more."""
OWN_NAMES = (FRIENDLY_NAME, NAME)
ANYWHERE = range(AREA + 1)
_CODE = re.compile(r"([a-z])\d+")


class Clue(NamedTuple):
    """One meaning of one fact or phrase."""

    meaning: Meaning
    reason: str
    source: int
    position: int = 0
    only_in_usual_room: bool = False

    @property
    def phrase(self) -> tuple[int, int]:
        """What the meanings of one phrase have in common."""
        return self.source, self.position


class Clues:
    """All the clues to one finding. `language` is the home's, for words that the name does not settle."""

    def __init__(self, finding: Finding, vocabulary: Vocabulary, language: str = "en") -> None:
        self.finding = finding
        self.vocabulary = vocabulary
        self._phrases = _phrases(finding, vocabulary)
        self._votes = Counter(
            each
            for phrases in self._phrases.values()
            for languages in map(_languages, phrases)
            if "en" not in languages  # Hubs add English words to names in any language.
            for each in languages
        )
        self._language = language
        self._head_first = max((language, *sorted(self._votes)), key=self._support) in vocabulary.head_first
        every = [*self._stated(), *self._named(), *self._reported()]
        self.area = [each for each in every if each.source == AREA]
        self.own = [each for each in every if each.source != AREA]
        # An entity's id outlives its use: a sensor that is moved gets only a new friendly name.
        if self.of("Room", sources=[FRIENDLY_NAME]) and self.of("Object", sources=[FRIENDLY_NAME]):
            self.own = [each for each in self.own if each.source != NAME or each.meaning.is_a("NoSensor")]

    def of(self, *groups: str, sources: Sequence[int] = range(AREA)) -> list[Clue]:
        """Return the clues whose meanings are in any of these classes."""
        return [
            each for each in (*self.own, *self.area) if each.source in sources and each.meaning.is_a(*groups)
        ]

    def head(self, clues: Iterable[Clue]) -> Clue | None:
        """Choose what is meant among rooms or among objects: a desk lamp is a lamp."""
        return max(
            clues,
            key=lambda each: (
                each.meaning.precedence >= 0,
                -each.source,
                not each.only_in_usual_room,
                each.meaning.precedence,
                -each.position if self._head_first else each.position,
            ),
            default=None,
        )

    def beside(self, clue: Clue) -> list[Clue]:
        """Return the clues in the phrases just before and after this one."""
        return [
            each
            for each in (*self.own, *self.area)
            if each.source == clue.source and abs(each.position - clue.position) == 1
        ]

    def number_after(self, clue: Clue) -> str:
        """Return the number that follows, unless it ends the name, where hubs number their duplicates."""
        rest = [each.text for each in self._phrases.get(clue.source, [])[clue.position + 1 :]]
        return rest[0] if len(rest) > (clue.source != AREA) and rest[0].isdigit() else ""

    def unknown_head(self, clue: Clue) -> str | None:
        """Return an unknown word that may be what is really meant, as in "bed wetting" or "drap lit"."""
        rest = self._phrases.get(clue.source, [])[0 if self._head_first else clue.position :]
        return next((each.text for each in rest if _is_unknown(each)), None)

    @property
    def unknown(self) -> str | None:
        """The first word in its own names that is not understood."""
        phrases = (each for source in OWN_NAMES for each in self._phrases[source])
        return next((each.text for each in phrases if _is_unknown(each)), None)

    def facts(self) -> list[tuple[str, str, str]]:
        """Return what is stated: each fact by its name in the vocabulary, its value, and both in words."""
        finding = self.finding
        facts = (
            ("domain", finding.domain, "its type is"),
            ("unit", finding.unit, "its unit is"),
            ("deviceClass", finding.device_class, "it reports"),
            ("platform", finding.platform, "it comes from"),
        )
        return [(fact, value, f"{words} {value}") for fact, value, words in facts if value]

    def _stated(self) -> Iterable[Clue]:
        for fact, value, reason in self.facts():
            for meaning in self.vocabulary.stated(fact, value):
                yield Clue(meaning, reason, STATED)

    def _named(self) -> Iterable[Clue]:
        for source, phrases in self._phrases.items():
            for position, phrase in enumerate(phrases):
                reason = f'its area is "{self.finding.area}"' if source == AREA else f'from "{phrase.text}"'
                for meaning, _, only_in_usual_room in self._senses(phrase, is_area=source == AREA):
                    yield Clue(meaning, reason, source, position, only_in_usual_room)
        if code := _CODE.fullmatch(self.finding.name.lower()):
            for meaning in self.vocabulary.stated("code", code[1]):
                yield Clue(meaning, f'from "{self.finding.name}"', NAME)

    def _reported(self) -> Iterable[Clue]:
        for state in sorted(self.finding.states):
            for meaning in self.vocabulary.stated("state", state):
                yield Clue(meaning, f'it reports "{state}"', VALUES)

    def _senses(self, phrase: Phrase, *, is_area: bool) -> list[Sense]:
        """Keep the senses of one language: a "camera" is a bedroom in Italian."""
        senses = [each for each in phrase.senses if is_area and each.meaning.is_a("Room")] or phrase.senses
        languages = sorted({each.language for each in senses} - {""})
        language = max(languages, key=self._support, default="")
        return [each for each in senses if each.language in (language, "")]

    def _support(self, language: str) -> tuple[int, bool, bool]:
        return self._votes[language], language == self._language, language == "en"


def usual_language(findings: Iterable[Finding], vocabulary: Vocabulary) -> str:
    """Return the language in which most of a home's rooms and objects are named."""
    votes = Counter(
        language
        for finding in findings
        for phrases in _phrases(finding, vocabulary).values()
        for phrase in phrases
        if len(_languages(phrase)) == 1 and any(each.meaning.is_a("Room", "Object") for each in phrase.senses)
        for language in _languages(phrase)
    )
    return max(("en", *sorted(votes)), key=votes.__getitem__)


def _phrases(finding: Finding, vocabulary: Vocabulary) -> dict[int, list[Phrase]]:
    texts = {
        FRIENDLY_NAME: finding.friendly_name,
        NAME: finding.name,
        DEVICE: finding.device,
        OTHER_WORDS: finding.words,
        AREA: finding.area,
    }
    return {
        source: [each for each in phrases_of(text, vocabulary) if not _is_particle(each)]
        for source, text in texts.items()
    }


def _languages(phrase: Phrase) -> set[str]:
    return {each.language for each in phrase.senses} - {""}


def _is_particle(phrase: Phrase) -> bool:
    return bool(phrase.senses) and all(each.meaning.is_a("Particle") for each in phrase.senses)


def _is_unknown(phrase: Phrase) -> bool:
    """Initials and numbers do not count."""
    return not phrase.senses and len(phrase.text) > 2 and not phrase.text.isdigit()
