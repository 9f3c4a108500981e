"""MQTT messages in a file: the output of `mosquitto_sub`, and Zigbee2MQTT's log."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

from hearthwise.inputs.files.values import scalar_text
from hearthwise.inputs.logs.formats.columns import is_json, json_objects
from hearthwise.inputs.logs.source import Message, Source

_CAPTURED = re.compile(
    r"\[?(?P<time>\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d[\d.,:+Z-]*(?: (?:[A-Z]{2,3}T|UTC)(?= ))?"
    r"|\d{10,19}(?:\.\d+)?)]?\s+"
    r"(?P<message>[^\s,;{/][^\t,;{/]*/.*|/.*)"
)
_UNTIMED = re.compile(r"[^\W\d][\w.-]*/[^\t,;]* .+")
_JSON_START = re.compile(r' [{\["]')
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_BRIDGE_LINE = re.compile(r"z2m(?::\w+)?: |[Zz]igbee2(?:MQTT|mqtt):\w+ |MQTT publish[:,] topic:? '")
# Before 1.0 it wrote `MQTT publish, topic: '…', payload: '…'`, and the time as the computer's locale has it.
_PUBLISH = re.compile(r"MQTT publish[:,] ")
_PUBLISHED = re.compile(r"topic:? '(.+?)', payload:? '(.*)'\s*$")
_BRIDGE_TIME = re.compile(
    r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:T|,? )\d\d?:\d\d:\d\d(?:\.\d+)?(?:Z|[-+]\d\d:?\d\d|\s[AP]M)?"
)


def bridge_messages(source: Source) -> Iterator[Message] | None:
    """Read what Zigbee2MQTT logged as published. Its other lines are about itself."""
    return _bridge_messages(source) if any(map(_BRIDGE_LINE.search, source.file.head)) else None


def _bridge_messages(source: Source) -> Iterator[Message]:
    found = False
    for line, coloured in source.file.lines():
        if mark := _PUBLISH.search(text := _COLOUR.sub("", coloured)):
            found = True
            try:
                published = _PUBLISHED.match(text, mark.end())
                time = _BRIDGE_TIME.search(text, 0, mark.start())
                if not published or not time:
                    raise ValueError("the line is cut short" if time else "the line has no date and time")
                yield Message(line, source.times.read(time[0]), published[1], published[2].encode())
            except ValueError as error:
                source.skip(line, error)
    if not found:
        raise source.file.error(
            "this log of Zigbee2MQTT has no `MQTT publish` lines; set its log level to debug"
        )


def captured_messages(source: Source) -> Iterator[Message] | None:
    """Read `mosquitto_sub` with `-F '%I %t %p'`, `-F '%U %t %p'` or `-F %j`, or `-v` with a time in front."""
    lines = [line for line in source.file.head if line.strip()]
    if is_json(source):
        return (
            _json_messages(source)
            if any('"topic"' in each and '"payload' in each for each in lines)
            else None
        )
    if sum(bool(_CAPTURED.match(line)) for line in lines) > len(lines) / 2:
        return _text_messages(source)
    if sum(bool(_UNTIMED.match(line[:1000])) for line in lines) > len(lines) / 2:
        raise source.file.error("this capture has no times; record it with mosquitto_sub -F '%I %t %p'", 1)
    return None


def _text_messages(source: Source) -> Iterator[Message]:
    for line, text in source.file.lines():
        try:
            if match := _CAPTURED.match(text):
                yield Message(line, source.times.read(match["time"]), *_topic_and_payload(match["message"]))
            elif text.strip():
                raise ValueError("expected a time, a topic and a payload")
        except ValueError as error:
            source.skip(line, error)


def _topic_and_payload(text: str) -> tuple[str, bytes]:
    """Both may hold spaces. The payload is JSON or else the last word, and may be empty."""
    if start := _JSON_START.search(text):
        return text[: start.start()].rstrip(), text[start.start() + 1 :].encode()
    topic, space, payload = text.rstrip().rpartition(" ")
    return (topic.rstrip(), b"" if payload == "(null)" else payload.encode()) if space else (payload, b"")


def _json_messages(source: Source) -> Iterator[Message]:
    for line, fields in json_objects(source):
        try:
            time, topic, payload = (
                fields.get("tst", fields.get("time")),
                fields.get("topic"),
                fields.get("payload"),
            )
            if time is None or not isinstance(topic, str):
                raise ValueError('expected "tst", "topic" and "payload"')
            text = "" if payload is None else payload if isinstance(payload, str) else json.dumps(payload)
            # Mosquitto 2.0 puts a Z before the offset of a local time.
            moment = source.times.read(re.sub(r"Z(?=[-+])", "", scalar_text(time)))
            yield Message(line, moment, topic, text.encode(), bool(fields.get("retain")))
        except ValueError as error:
            source.skip(line, error)
