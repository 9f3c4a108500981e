"""Finding the sensors in logs and in MQTT traffic."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC
from pathlib import Path

from hearthwise.domain.errors import InputError
from hearthwise.inputs.config.home_schema import MAX_TEXT, check_name, check_topic
from hearthwise.inputs.devices import dialects
from hearthwise.inputs.devices.dialects.espresense import EsPresense
from hearthwise.inputs.devices.dialects.plain import follow
from hearthwise.inputs.devices.dialects.shelly import Shelly
from hearthwise.inputs.devices.dialects.state_topic import StateTopic
from hearthwise.inputs.devices.dialects.tasmota import Tasmota
from hearthwise.inputs.devices.dialects.zigbee2mqtt import Zigbee2Mqtt
from hearthwise.inputs.devices.dialects.zwave import ZWave
from hearthwise.inputs.devices.entities import without_domain
from hearthwise.inputs.devices.router import parse_payload
from hearthwise.inputs.drafting.announcements import announced, zigbee_findings
from hearthwise.inputs.drafting.finding import Finding
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.files.text import MAX_LINE
from hearthwise.inputs.files.values import scalar_text
from hearthwise.inputs.logs.formats.recognition import log_content
from hearthwise.inputs.logs.source import Description, ReadOptions, Source

MAX_FINDINGS = 20_000

_NATIVE = re.compile(r"hearthwise/([^/]+)/sensor/([^/]+)")
_SHELLY_FIELDS = {"apower": "power", "output": "state", "state": None}


class Survey:
    """Collects what may be sensors. What a device says about itself counts for more than its traffic."""

    def __init__(self) -> None:
        self.home_name: str | None = None
        """The name in Hearthwise's own topics, if any were seen."""
        self._named: dict[str, Finding] = {}
        self._announced: dict[tuple[str | None, str | None], Finding] = {}
        self._heard: dict[tuple[str | None, str | None], Finding] = {}

    def findings(self) -> list[Finding]:
        """Return everything that was found."""
        topics = {topic for topic, _ in self._announced}
        unannounced = [each for (topic, _), each in self._heard.items() if topic not in topics]
        return [*self._named.values(), *self._announced.values(), *unannounced]

    def read(self, path: Path, options: ReadOptions, report: Report) -> None:
        """Take in a log of any format."""
        source = Source(path, UTC, options, report)
        records, messages, _ = log_content(source)
        empty = True
        for message in messages or ():
            empty = False
            self.hear(message.topic, message.payload)
        for line, _, written, text in records or ():
            if not 0 < len(name := written.strip()) <= MAX_TEXT:
                source.skip(line, f"the sensor's name is {'too long' if name else 'empty'}")
                continue
            if name not in self._named:
                self._named[name] = _from_log(name, source.descriptions.get(name, Description()))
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
            if (findings := announced(topic, content)) is not None:
                for finding in findings:
                    self._announce(finding, is_list=topic.endswith("/bridge/devices"))
            elif payload and not dialects.is_housekeeping(check_topic(topic)):
                for finding, value in self._in_state(topic, content):
                    known = self._heard.setdefault((topic, finding.path), finding)
                    if value is not None:
                        known.see(scalar_text(value))
        self._check_size()

    def _announce(self, finding: Finding, *, is_list: bool) -> None:
        """Zigbee2MQTT may announce a device in both ways. Its own list says more, except for the area."""
        with suppress(ValueError):
            key = check_topic(finding.topic or ""), finding.path
            finding.unreadable += len(finding.path or "") > MAX_TEXT
            if (known := self._announced.get(key)) is None or is_list:
                self._announced[key] = finding
            self._announced[key].area = finding.area or (known.area if known else "")

    def _in_state(self, topic: str, content: object) -> Iterator[tuple[Finding, object]]:
        """Yield each sensor that a device's message shows, with its value."""
        dialect = dialects.recognise(topic)
        name = dialect.device(topic) or topic
        fields = content if isinstance(content, dict) else {}
        value = fields.get("value") if fields else content
        if native := _NATIVE.fullmatch(topic):
            self.home_name = self.home_name or check_name(native[1])
            if native[1] == self.home_name:
                yield Finding(name=native[2], entity=native[2]), value
        elif isinstance(dialect, Zigbee2Mqtt) and fields:
            for finding in zigbee_findings(topic, name, {key: key for key in fields}):
                if finding.path:
                    yield finding, fields[finding.path]
        elif isinstance(dialect, Tasmota):
            if topic.endswith("/SENSOR"):
                power = follow(content, "ENERGY.Power")
                yield Finding(name=name, device_class="power", topic=topic, path="ENERGY.Power"), power
            elif relay := re.search(r"/POWER(\d*)$", topic):
                yield Finding(name=f"{name} switch{relay[1]}", device_class="state", topic=topic), value
        elif isinstance(dialect, Shelly) and fields:
            yield from _shelly(topic, name, fields)
        elif isinstance(dialect, EsPresense):
            yield (
                Finding(name=name, device_class="presence", topic=topic, area=topic.rpartition("/")[2]),
                None,
            )
        elif isinstance(dialect, ZWave) and dialect.is_notification(topic):
            yield Finding(name=name, words=topic.replace("Access_Control", "contact"), topic=topic), "on"
        elif isinstance(dialect, StateTopic):
            yield Finding(name=without_domain(name) or name, words=name, entity=name, topic=topic), value
        elif value is not None:
            yield Finding(name=name, words=topic, topic=topic), value

    def _check_size(self) -> None:
        if len(self._named) + len(self._announced) + len(self._heard) > MAX_FINDINGS:
            raise InputError(f"there are more sensors and topics than the limit of {MAX_FINDINGS:,}")


def _from_log(name: str, description: Description) -> Finding:
    is_entity = re.fullmatch(r"[a-z_]+\.[a-z\d_]+", name)
    rest = without_domain(name)
    return Finding(
        name=rest or name,
        words=f"{description.words} {name.partition('.')[0] if rest else ''}",
        device_class=description.device_class or ("other" if is_entity and not rest else None),
        entity=name,
    )


def _shelly(topic: str, name: str, fields: dict[str, object]) -> Iterator[tuple[Finding, object]]:
    parameters = fields.get("params")
    components = parameters if isinstance(parameters, dict) else {"": fields}
    for component, status in components.items():
        for key, device_class in _SHELLY_FIELDS.items():
            if isinstance(status, dict) and key in status:
                path = f"{component}.{key}".lstrip(".")
                yield Finding(name=name, device_class=device_class, topic=topic, path=path), status[key]
                break
