"""What Home Assistant knows of a home, for drafting its file."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from hearthwise.inputs.drafting.finding import Finding, entity_finding
from hearthwise.service.integrations.home_assistant.client import (
    Client,
    CommandError,
    HomeAssistantError,
    is_running,
)
from hearthwise.service.integrations.home_assistant.history import recorded_days
from hearthwise.service.mqtt.broker import wall_clock

_DAYS = 7
"""Long enough for a washing machine to have run."""

Fields = Mapping[str, Any]


class Inventory(NamedTuple):
    """The home's name and time zone in Home Assistant, and every entity that has a state."""

    name: str
    timezone: str
    findings: list[Finding]


def take_inventory(client: Client) -> Inventory:
    """Ask for the areas, devices and entities."""
    if not is_running(config := client.ask("get_config")):
        raise HomeAssistantError(f"{client.server} is still starting, and lacks entities; try again shortly")
    areas, devices, entities = (
        {each[key]: each for each in client.ask(f"config/{kind}_registry/list")}
        for kind, key in (("area", "area_id"), ("device", "id"), ("entity", "entity_id"))
    )
    findings = []
    for state in sorted(client.ask("get_states"), key=lambda each: each["entity_id"]):
        entity = entities.get(state["entity_id"], {})
        device = devices.get(entity.get("device_id"), {})
        parent = devices.get(device.get("parent_device_id"), {})
        area = areas.get(entity.get("area_id") or device.get("area_id") or parent.get("area_id"), {})
        findings.append(_finding(state, entity, device, area))
    telling = {each.entity: each for each in findings if each.entity and _needs_history(each)}
    with suppress(CommandError):  # It has no recorder.
        for day in recorded_days(client, telling, _DAYS, wall_clock()):
            for name, text in dict.fromkeys((row.entity, row.state) for row in day.rows):
                telling[name].see(text)
    return Inventory(_text(config, "location_name"), _text(config, "time_zone"), findings)


def _finding(state: Fields, entity: Fields, device: Fields, area: Fields) -> Finding:
    attributes = state["attributes"]
    finding = replace(
        entity_finding(state["entity_id"]),
        area=_text(area, "name"),
        device=_text(device, "name_by_user") or _text(device, "name"),
        friendly_name=_text(attributes, "friendly_name"),
        device_class=_text(attributes, "device_class") or None,
        unit=_text(attributes, "unit_of_measurement") or None,
        platform=_text(entity, "platform") or None,
        category=_text(entity, "entity_category") or None,
    )
    finding.see(_text(state, "state") or "unknown")
    return finding


def _needs_history(finding: Finding) -> bool:
    """Its range gives a threshold, or it is of use only if it is ever switched, or at home."""
    is_power = finding.device_class in ("power", "current") or finding.unit in ("W", "kW")
    return not finding.category and (is_power or finding.domain in ("switch", "device_tracker", "person"))


def _text(fields: Fields, key: str) -> str:
    value = fields.get(key)
    return value if isinstance(value, str) else ""
