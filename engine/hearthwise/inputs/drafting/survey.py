"""Finding the sensors in logs and in MQTT traffic."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC
from pathlib import Path

from hearthwise.domain.errors import InputError
from hearthwise.inputs.config.home_schema import MAX_TEXT, check_name, check_topic
from hearthwise.inputs.devices import dialects
from hearthwise.inputs.devices.facts import Facts
from hearthwise.inputs.devices.router import parse_payload
from hearthwise.inputs.drafting.discovery import discovered
from hearthwise.inputs.drafting.finding import Finding, entity_finding
from hearthwise.inputs.drafting.vocabulary import shipped_vocabulary
from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.files.text import MAX_LINE
from hearthwise.inputs.files.values import scalar_text
from hearthwise.inputs.logs import attributes
from hearthwise.inputs.logs.formats.recognition import log_content
from hearthwise.inputs.logs.source import Description, ReadOptions, Source, Stream

MAX_FINDINGS = 20_000

_NATIVE = re.compile(r"hearthwise/([^/]+)/sensor/([^/]+)")
_STREAMED = re.compile(r"(?P<prefix>.+)/(?P<domain>\w+)/(?P<name>\w+)/(?P<attribute>\w+)")
_ATTRIBUTES = {
    "friendly_name": "friendly_name",
    "device_class": "device_class",
    "unit_of_measurement": "unit",
}
"""The attributes in Home Assistant's statestream that are facts of a finding."""
_Key = tuple[str | None, ...]
"""A topic, a path, and what tells the device from others on the topic."""


class Survey:
    """Collects what may be sensors. What a device says about itself counts for more than its traffic."""

    def __init__(self) -> None:
        self.home_name: str | None = None
        """The name in Hearthwise's own topics, if any were seen."""
        self._named: dict[str, Finding] = {}
        self._announced: dict[_Key, Finding] = {}
        self._heard: dict[_Key, Finding] = {}
        self._areas: dict[str | None, str] = {}  # By topic.
        self._streams = {"homeassistant"}  # The prefixes of statestreams.
        self._attributes: dict[str, str] = {}  # By topic.

    def findings(self) -> list[Finding]:
        """Return everything that was found."""
        topics = {topic for topic, *_ in self._announced}
        for each in self._announced.values():
            each.area = each.area or self._areas.get(each.topic, "")
        unannounced = [
            each
            for (topic, *_), each in self._heard.items()
            if topic not in topics and not self._is_attribute(topic or "")
        ]
        for each in unannounced:
            for attribute, fact in _ATTRIBUTES.items():
                if value := self._attributes.get(f"{(each.topic or '').removesuffix('state')}{attribute}"):
                    setattr(each, fact, value)
        return [*self._named.values(), *self._announced.values(), *unannounced]

    def read(self, path: Path, options: ReadOptions, report: Report) -> None:
        """Take in a log of any format."""
        source = Source(path, UTC, options, report)
        records, messages, _ = log_content(source)
        empty = True
        for message in messages or ():
            empty = False
            self.hear(message.topic, message.payload)
        streams: dict[str, Finding] = {}
        for line, _, written, text in records or ():
            if not 0 < len(name := written.strip()) <= MAX_TEXT:
                source.skip(line, f"the sensor's name is {'too long' if name else 'empty'}")
                continue
            if name not in self._named:
                described = source.descriptions.get(name, Description())
                if name in source.streams and name not in streams:
                    streams = dict(_from_streams(source.streams))
                self._named[name] = streams.get(name) or _from_log(name, described)
                self._check_size()
            self._named[name].see(text, source.value)
            empty = False
        for name in source.columns:  # Even those that never changed.
            self._named.setdefault(name, _from_log(name, Description()))
        source.times.doubts.clear()  # The time zone is not known yet.
        source.finish("reading", found=not empty)

    def hear(self, topic: str, payload: bytes) -> None:
        """Take in an MQTT message. A broker carries much that is not for us, so nothing here is an error."""
        with suppress(ValueError):
            content = parse_payload(payload, limit=MAX_LINE)
            for dialect in dialects.DIALECTS.values():
                for facts in dialect.listed(topic, content) or ():
                    self._announce(Finding(**asdict(facts)), is_list=True)
            if (findings := discovered(topic, content)) is not None:
                for finding in findings:
                    self._announce(finding, is_list=False)
            elif payload and not dialects.is_housekeeping(check_topic(topic)):
                for facts, value in self._sightings(topic, content):
                    key = topic, facts.path, *(facts.where or {}).values()
                    if not (known := self._announced.get(key) or self._heard.get(key)):
                        known = self._heard[key] = Finding(**asdict(facts))
                    if value is not None:
                        known.see(scalar_text(value))
        self._check_size()

    def _announce(self, finding: Finding, *, is_list: bool) -> None:
        """A hub may announce a device in both ways. Its own list says more, except for the area."""
        with suppress(ValueError):
            key = check_topic(finding.topic or ""), finding.path
            finding.unreadable += len(finding.path or "") > MAX_TEXT
            if key not in self._announced or is_list:
                self._announced[key] = finding
            if finding.area:
                self._areas[finding.topic] = finding.area

    def _sightings(self, topic: str, content: object) -> Iterator[tuple[Facts, object]]:
        if native := _NATIVE.fullmatch(topic):
            self.home_name = self.home_name or check_name(native[1])
            if native[1] == self.home_name:
                value = content.get("value") if isinstance(content, dict) else content
                yield Facts(name=native[2], entity=native[2]), value
            return
        dialect = dialects.recognise(topic)
        if streamed := _streamed(topic):
            if streamed["attribute"] == "state":
                self._streams.add(streamed["prefix"])
                dialect = dialects.DIALECTS["statestream"]  # Also for what no sensor reads, such as a script.
            elif streamed["attribute"] in _ATTRIBUTES:
                self._attributes[topic] = scalar_text(content)
            if self._is_attribute(topic):
                return
        if dialect is dialects.PLAIN and isinstance(content, dict):
            dialect = next(
                (each for each in dialects.DIALECTS.values() if each.signature in content), dialect
            )
        yield from dialect.sightings(topic, content)

    def _is_attribute(self, topic: str) -> bool:
        streamed = _streamed(topic)
        return (
            streamed is not None and streamed["attribute"] != "state" and streamed["prefix"] in self._streams
        )

    def _check_size(self) -> None:
        if len(self._named) + len(self._announced) + len(self._heard) + len(self._attributes) > MAX_FINDINGS:
            raise InputError(f"there are more sensors and topics than the limit of {MAX_FINDINGS:,}")


def _is_domain(name: str) -> bool:
    return bool(shipped_vocabulary().stated("domain", name.lower()))


def _streamed(topic: str) -> re.Match[str] | None:
    match = _STREAMED.fullmatch(topic)
    return match if match and _is_domain(match["domain"]) else None


def _from_streams(streams: Mapping[str, Stream]) -> Iterator[tuple[str, Finding]]:
    """Name each stream, and give it a `where`, by the labels that part it from the others of its name."""
    labels: dict[tuple[str, str], set[str]] = defaultdict(set)
    for stream in streams.values():
        for column, label in stream.labels.items():
            labels[stream.name, column].add(label)
    for key, stream in streams.items():
        where = {c: label for c, label in stream.labels.items() if label and len(labels[stream.name, c]) > 1}
        own = [each for each in where.values() if folded(each) not in attributes.MAIN]
        known = [each for each in stream.labels.values() if folded(each) in attributes.KNOWN]
        gauges = (each.lower() for each in known if folded(each) in attributes.UPKEEP | attributes.QUANTITIES)
        finding = _from_log(stream.name, Description(words=" ".join(known), device_class=next(gauges, None)))
        finding.name, finding.device, finding.where = (
            " ".join([finding.name, *own]),
            stream.name,
            where or None,
        )
        yield key, finding


def _from_log(name: str, description: Description) -> Finding:
    domain, _, rest = name.partition(".")
    finding = entity_finding(name) if rest and _is_domain(domain) else Finding(name=name, entity=name)
    if finding.domain:
        finding.friendly_name = description.words
    else:
        finding.words = description.words
    finding.device_class, finding.unit = description.device_class, description.unit
    return finding
