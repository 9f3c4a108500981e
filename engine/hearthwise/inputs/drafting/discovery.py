"""What devices say about themselves in Home Assistant's discovery messages."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from hearthwise.inputs.devices.dialects import DIALECTS, recognise
from hearthwise.inputs.devices.facts import Fields, text_at
from hearthwise.inputs.drafting.finding import Finding
from hearthwise.inputs.files.values import parse_value

_DISCOVERY = re.compile(r"[^/]+/(?P<component>\w+)/(?:[\w-]+/)?(?P<object>[\w-]+)/config")
_COMPONENTS = ("binary_sensor", "sensor", "switch", "light", "lock", "cover", "vacuum", "device_tracker")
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
    "unit_of_meas": "unit_of_measurement",
    "val_tpl": "value_template",
}


def discovered(topic: str, payload: object) -> list[Finding] | None:
    """Return the sensors that a message announces, or `None` if it is no discovery message."""
    if not (match := _DISCOVERY.fullmatch(topic)):
        return None
    config = _spelt_out(payload)
    if match["component"] != "device":
        return list(_entity({**config, "platform": match["component"]}, match["object"]))
    components = config.get("components")
    return [
        finding
        for name, each in (components.items() if isinstance(components, dict) else ())
        for finding in _entity({**config, **_spelt_out(each)}, name)
    ]


def _entity(config: Fields, object_id: str) -> Iterator[Finding]:
    domain, device = text_at(config, "platform"), _spelt_out(config.get("device"))
    topic = re.sub(r"^~|~$", lambda _: text_at(config, "~"), text_at(config, "state_topic"))
    device_class, category = text_at(config, "device_class"), text_at(config, "entity_category")
    is_noise = category and device_class != "battery"
    if domain not in _COMPONENTS or not topic or topic.startswith("hearthwise/") or is_noise:
        return
    template = text_at(config, "value_template")
    match = _TEMPLATE.fullmatch(template.strip())
    path = ".".join(step.strip(".[]'\"") for step in re.findall(_STEP, match[1])) if match else None
    is_json = domain == "vacuum" or config.get("schema") == "json"
    device_name, own_name = text_at(device, "name"), text_at(config, "name")
    name = own_name if own_name.startswith(device_name) else f"{device_name} {own_name}".strip()
    finding = Finding(
        name=name or object_id,
        device=device_name,
        area=text_at(device, "suggested_area"),
        domain=domain,
        category=category or None,
        device_class=device_class or None,
        unit=text_at(config, "unit_of_measurement") or None,
        topic=topic,
        path=path or ("state" if is_json else None),
        measures=domain == "sensor",
        unreadable=int(bool(template) and not match),
    )
    origin, dialect = text_at(_spelt_out(config.get("origin")), "name"), recognise(topic)
    if (named := next((each for each in DIALECTS.values() if each.origin == origin), dialect)) is not dialect:
        finding.dialect = named.names[0]
    if not named.sets_polarity:
        with suppress(ValueError):
            finding.invert = parse_value(str(config.get("payload_on", "on"))) == 0
    yield finding


def _spelt_out(payload: object) -> Fields:
    return (
        {_ABBREVIATIONS.get(key) or key: each for key, each in payload.items()}
        if isinstance(payload, dict)
        else {}
    )
