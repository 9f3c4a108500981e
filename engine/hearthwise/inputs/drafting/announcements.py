"""What devices say about themselves: Zigbee2MQTT's device list, and Home Assistant's discovery messages."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from hearthwise.inputs.devices.dialects import DIALECTS, recognise
from hearthwise.inputs.drafting.finding import Finding
from hearthwise.inputs.drafting.hints import HINTS
from hearthwise.inputs.files.values import parse_value

Fields = Mapping[str, object]

_ZIGBEE = DIALECTS["zigbee2mqtt"]
_DISCOVERY = re.compile(r"[^/]+/(?P<component>\w+)/(?:[\w-]+/)?(?P<object>[\w-]+)/config")
_COMPONENTS = ("binary_sensor", "sensor", "switch", "light")
_STEP = r"""\.\w+|\[['"][^'"]+['"]]|\[\d+]"""
_TEMPLATE = re.compile(rf"{{{{\s*value_json((?:{_STEP})+)\s*(?:\|[^}}]*)?}}}}")
_ABBREVIATIONS = {
    "cmps": "components",
    "dev": "device",
    "dev_cla": "device_class",
    "ent_cat": "entity_category",
    "o": "origin",
    "p": "platform",
    "pl_on": "payload_on",
    "sa": "suggested_area",
    "stat_t": "state_topic",
    "val_tpl": "value_template",
}


def announced(topic: str, payload: object) -> list[Finding] | None:
    """Return the sensors that a message announces, or `None` if it is no announcement."""
    if topic.endswith("/bridge/devices"):
        base = topic.removesuffix("/bridge/devices")
        return [each for device in _objects(payload) for each in _zigbee_device(base, device)]
    if match := _DISCOVERY.fullmatch(topic):
        config = _spelt_out(payload)
        if match["component"] != "device":
            return list(_entity({**config, "platform": match["component"]}, match["object"]))
        components = config.get("components")
        return [
            finding
            for name, each in (components.items() if isinstance(components, dict) else ())
            for finding in _entity({**config, **_spelt_out(each)}, name)
        ]
    return None


def zigbee_findings(topic: str, name: str, properties: Mapping[str, str], words: str = "") -> list[Finding]:
    """Pick what is of use among a Zigbee device's properties, which are given with their classes."""
    redundant = {HINTS.supersedes.get(each) for each in properties.values()}
    useful = {
        key: each for key, each in properties.items() if each in HINTS.device_classes.keys() - redundant
    }
    return [
        Finding(
            name=name if len(useful) == 1 else f"{name} {key}",
            words=words,
            device_class=device_class,
            topic=topic,
            path=key,
            dialect=None if recognise(topic) is _ZIGBEE else "zigbee2mqtt",
        )
        for key, device_class in useful.items()
    ] or [Finding(name=name, topic=topic, device_class="other")]


def _zigbee_device(base: str, device: Fields) -> list[Finding]:
    name, definition = _text(device, "friendly_name"), device.get("definition")
    if not name or device.get("disabled") or device.get("type") == "Coordinator":
        return []
    exposes = _objects(definition.get("exposes")) if isinstance(definition, dict) else []
    exposes += [feature for each in exposes for feature in _objects(each.get("features"))]
    properties = {
        _text(each, "property"): _text(each, "name") or _text(each, "property")
        for each in exposes
        if _text(each, "property") and each.get("type") != "enum" and not each.get("category")
    }
    is_lamp = any(each.get("type") == "light" for each in exposes)
    words = f"{_text(device, 'description')} {'light' if is_lamp else ''}"
    findings = zigbee_findings(f"{base}/{name}", name, properties, words)
    gauges = [
        key for each in exposes if (key := _text(each, "property")) in HINTS.gauges and findings[0].path
    ]
    return findings + [
        replace(findings[0], name=f"{name} {key}", path=key, gauges=HINTS.gauges[key], states=set())
        for key in gauges
    ]


def _entity(config: Fields, object_id: str) -> Iterator[Finding]:
    platform, device = _text(config, "platform"), _spelt_out(config.get("device"))
    topic = re.sub(r"^~|~$", lambda _: _text(config, "~"), _text(config, "state_topic"))
    if (
        platform not in _COMPONENTS
        or not topic
        or topic.startswith("hearthwise/")
        or config.get("entity_category")
    ):
        return
    template = _text(config, "value_template")
    match = _TEMPLATE.fullmatch(template.strip())
    device_name, own_name = _text(device, "name"), _text(config, "name")
    name = own_name if own_name.startswith(device_name) else f"{device_name} {own_name}".strip()
    finding = Finding(
        name=name or object_id,
        words="light" if platform == "light" else "",
        area=_text(device, "suggested_area"),
        device_class=_text(config, "device_class") or ("state" if platform in ("switch", "light") else None),
        topic=topic,
        path=".".join(step.strip(".[]'\"") for step in re.findall(_STEP, match[1])) if match else None,
        measures=platform == "sensor",
        unreadable=int(bool(template) and not match),
    )
    if _text(_spelt_out(config.get("origin")), "name") == "Zigbee2MQTT" and recognise(topic) is not _ZIGBEE:
        finding.dialect = "zigbee2mqtt"
    # A dialect already knows which way round its own values are.
    if not finding.dialect and recognise(topic) not in (_ZIGBEE, DIALECTS["zwave"]):
        with suppress(ValueError):
            finding.invert = parse_value(str(config.get("payload_on", "on"))) == 0
    yield finding


def _spelt_out(payload: object) -> Fields:
    return (
        {_ABBREVIATIONS.get(key) or key: each for key, each in payload.items()}
        if isinstance(payload, dict)
        else {}
    )


def _objects(payload: object) -> list[Fields]:
    return [each for each in payload if isinstance(each, dict)] if isinstance(payload, list) else []


def _text(fields: Fields, key: str) -> str:
    value = fields.get(key)
    return value if isinstance(value, str) else ""
