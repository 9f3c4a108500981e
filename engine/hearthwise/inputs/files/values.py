"""Single values as they are written in logs and payloads: states, numbers, times and JSON."""

from __future__ import annotations

import json
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import tzinfo

from hearthwise.domain.home import Kind
from hearthwise.domain.readings import Value
from hearthwise.inputs.files.names import same_label
from hearthwise.inputs.files.times import TimeReader

_ON = (
    "on, true, yes, open, opened, opening, closing, detected, motion, movement, occupied, pressure, pressed, "
    "vibration, wet, active, running, playing, start, taken, home, buffering, cleaning, returning, "
    "unlock, unlocked, unlocking, locking, not fully locked, "
    "presence, pir, move, moving, small move, large move, triggered, run, heating, cooking, busy, in use"
)
_OFF = (
    "off, false, no, close, closed, clear, cleared, not detected, undetected, no motion, no movement, "
    "unoccupied, not occupied, vacant, no pressure, released, dry, inactive, idle, standby, paused, end, "
    "stop, stopped, not home, docked, lock, locked, no presence, absence, nobody, no one, no vibration, "
    "ready, pause, finished, delayedstart, delayed start, not running, not in use"
)
_UNKNOWN = "unavailable, unknown, offline, none, null, nan, n/a, error, jammed"
_WORDS: dict[str, Value] = {
    word: value
    for words, value in ((_ON, True), (_OFF, False), (_UNKNOWN, None))
    for word in words.split(", ")
}
# An item sensor is on when its item is taken, so these mean the opposite there.
_PRESENCE = {"present": True, "absent": False, "no present": False, "not present": False}
# A radar says these of someone who is there and does not move.
_STILL = ("motionless", "stationary", "static", "still", "peaceful")
_PRESSED = re.compile(
    r"(?:single|double|triple|long|short)(?: (?:press|push|click))?|press|pushed|hold|held|sos|emergency"
)
_ALARM = {"alarm": True, "smoke": True, "gas": True, "leak": True, "low": True, "normal": False, "ok": False}
_AT_HOME = ("home", "on", "true", "yes", "present", "1", "1.0")

_PLAIN_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,. '\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_DECIMAL = re.compile(r"[-+]?(?:\d*|\d{1,3}(?:[,. ]\d{3})+(?![,.]\d{3}$))([,.])\d+", re.ASCII)
IN_DOUBT = re.compile(r"\s*[-+]?[1-9]\d{0,2}([,.])\d{3}\s*", re.ASCII)
"""A number whose one mark may stand before decimals or before thousands."""
_UNIT = re.compile(r"(?<=\d) ?(?:w|%|°c|°f|lx)$")


def parse_time(text: str, zone: tzinfo) -> int:
    """Read a time, or raise `ValueError`. One without an offset is taken to be in `zone`."""
    return TimeReader(zone).read(text)


def parse_number(text: str, *, decimal_comma: bool = False) -> float:
    """Read a finite number in any regional form, or raise `ValueError`.

    Only `1,234` can mean two things. It is refused, unless `decimal_comma` says which.

    >>> parse_number("1.234,5"), parse_number("0,25"), parse_number("1,234", decimal_comma=True)
    (1234.5, 0.25, 1.234)
    """
    plain = text
    if not _PLAIN_NUMBER.fullmatch(plain):
        plain = unicodedata.normalize("NFKC", text).strip().replace("\N{MINUS SIGN}", "-")
        if grouped := _GROUPED.fullmatch(plain):
            marks = "".join(mark for mark in plain if mark in ",.")
            if marks == grouped[1] == "," and not decimal_comma:
                raise ValueError(
                    f"the comma in {text!r} may mark decimals or thousands; use a point or nothing"
                )
            if marks != grouped[1]:
                plain = plain.replace(grouped[1], "")
        plain = plain.replace(",", ".")
        if not _PLAIN_NUMBER.fullmatch(plain):
            raise ValueError(f"{text[:60]!r} is not a number")
    if not math.isfinite(number := float(plain)):
        raise ValueError(f"the number {text[:60]!r} is too large")
    return number


def find_decimal_mark(texts: Iterable[str]) -> str | None:
    """Return the one mark that the numbers which leave no doubt have before their decimals.

    >>> find_decimal_mark(["on", "2.400", "0,5"]), find_decimal_mark(["2.400"])
    (',', None)
    """
    matches = (_DECIMAL.fullmatch(text.strip()) for text in texts if not IN_DOUBT.fullmatch(text))
    marks = {match[1] for match in matches if match}
    return marks.pop() if len(marks) == 1 else None


def parse_value(
    text: str,
    *,
    kind: Kind | None = None,
    words: Mapping[str, str] | None = None,
    decimal_comma: bool = False,
) -> Value:
    """Read the value of a sensor of that `kind` and with those `words` of its own, or raise `ValueError`.

    >>> parse_value("Open"), parse_value("1850 W"), parse_value("ABSENT", kind="item"), parse_value("unknown")
    (True, 1850.0, True, None)
    """
    if words and (usual := meaning_in(words, text)):
        return parse_value(usual)
    word = unicodedata.normalize("NFKC", text).strip().lower().removesuffix(".")
    word = word.replace("_", " ") if word[:1].isalpha() else word
    if kind == "tracker" and word and _WORDS.get(word, False) is not None:
        return word in _AT_HOME  # Anything else is the name of some other zone.
    # Nothing is detected. But `None` is also how Python writes that it has no value.
    if word == "none" and (kind == "presence" or (kind in ("motion", "vibration") and "None" not in text)):
        return False
    if word in _STILL and kind in ("presence", "motion", "vibration"):
        return kind == "presence"
    if kind == "button" and _PRESSED.fullmatch(word):
        return True
    if kind == "alarm" and word in _ALARM:
        return _ALARM[word]
    if word in _WORDS:
        return _WORDS[word]
    if word in _PRESENCE:
        return _PRESENCE[word] != (kind == "item")
    if not word:
        raise ValueError("the value is empty")
    if word[0] not in "+-\N{MINUS SIGN}.,0123456789":
        raise ValueError(
            f"{text[:60]!r} is not a sensor's value; write on, off, unavailable or a number, "
            "or list it under the sensor's `words`"
        )
    return parse_number(_UNIT.sub("", word), decimal_comma=decimal_comma)


def meaning_in(words: Mapping[str, str], text: str) -> str | None:
    """Return what a sensor's own `words` say that `text` means.

    >>> meaning_in({"keep warm": "off"}, "Keep_Warm"), meaning_in({"22": "on"}, "22.0")
    ('off', 'on')
    """
    whole = re.sub(r"(?<=\d)[.,]0$", "", text.strip())
    return next((usual for own, usual in words.items() if same_label(own, text) or own == whole), None)


def is_value(text: str) -> bool:
    """Say whether some sensor could have this value, without `words` of its own."""
    try:
        parse_value(text, kind="presence", decimal_comma=True)
    except ValueError:
        return False
    return True


def is_state(text: str) -> bool:
    """Say whether a value is on, off or unavailable, be it as a word or as 1 or 0."""
    return is_value(text) and parse_value(text, kind="presence", decimal_comma=True) in (True, False, None)


def parse_json(text: str) -> object:
    """Read JSON, or raise `ValueError`."""
    try:
        content = json.loads(text)
        if "\\ud" in text or "\\uD" in text:
            json.dumps(content, ensure_ascii=False).encode()
        return content
    except UnicodeEncodeError:
        raise ValueError("its JSON holds half of a character") from None
    except json.JSONDecodeError as error:
        raise ValueError(f"it is not valid JSON: {error.msg} (character {error.pos + 1})") from None
    except RecursionError:
        raise ValueError("its JSON is nested too deeply") from None


def scalar_text(value: object) -> str:
    """Write a JSON scalar as the text that the other functions here read, or raise `ValueError`."""
    if isinstance(value, dict | list):
        raise ValueError(f"expected one value, not {'a list' if isinstance(value, list) else 'an object'}")
    return "null" if value is None else str(value)
