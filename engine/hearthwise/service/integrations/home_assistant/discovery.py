"""Home Assistant's MQTT discovery: a home appears there as one device.

Users' text goes only into JSON values. Topics and templates hold nothing but keys made by `_key`.
"""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from hashlib import sha256
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, get_args

from hearthwise.domain.errors import InputError
from hearthwise.domain.events import ActivityEvent, AlertEvent, AlertType
from hearthwise.domain.home import Home
from hearthwise.domain.time import iso
from hearthwise.domain.wording import reason
from hearthwise.service.mqtt.broker import Broker, Message
from hearthwise.service.mqtt.topics import ONLINE, Topics
from hearthwise.service.runtime.state import alert_summary

if TYPE_CHECKING:
    from hearthwise.domain.compiled import Activity

IDLE = "idle"
"""The current activity while there is none."""

Json = dict[str, Any]


class HomeAssistant:
    """Keeps a home's device, and the state of its entities, up to date on the broker.

    `shared` is the status topic of the connection, if it is not the home's own.
    """

    def __init__(
        self,
        home: Home,
        activities: Mapping[str, Activity],
        broker: Broker,
        prefix: str,
        shared: str | None = None,
    ) -> None:
        check_prefix(prefix)
        self._broker = broker
        self._activities = [name for name, each in activities.items() if each.supported]
        self._config = device_config(home, self._activities)
        if shared:
            statuses = (self._config.pop("availability_topic"), shared)
            self._config |= {
                "availability": [{"topic": each} for each in statuses],
                "availability_mode": "all",
            }
        self._config_topic = f"{prefix}/device/hearthwise_{_key(home.name)}/config"
        self._birth_topic = f"{prefix}/status"
        self._topics = Topics.of(home.name)
        self._shown: tuple[Sequence[ActivityEvent], Sequence[AlertEvent], str | None] | None = None
        self._brief: dict[str, ActivityEvent] = {}
        self._stale: dict[str, Json] = {}
        self.topics = (self._config_topic, self._birth_topic)
        """What `hear` must be given. Subscribe before the first `announce`, which replaces the old device."""

    def announce(self) -> None:
        """Publish the device. The next `show` publishes its state."""
        if self._stale:
            # An entity that is merely left out would linger. One with nothing but a platform is removed.
            components = {**self._config["components"], **self._stale}
            self._publish(self._config_topic, {**self._config, "components": components})
        self._publish(self._config_topic, self._config)
        self._shown = None

    def hear(self, message: Message) -> None:
        """Announce again when Home Assistant starts, or an earlier run turns out to have left entities."""
        if message.topic == self._birth_topic:
            if message.payload == ONLINE.encode() and not message.retained:
                self.announce()
        elif message.retained and self._retire(_platforms(message.payload)):
            self.announce()

    def succeed(self, previous: HomeAssistant) -> None:
        """Have the next `announce` remove the entities that an edit of the home has done away with."""
        self._retire({key: each["platform"] for key, each in previous._config["components"].items()})

    def _retire(self, platforms: Mapping[str, str]) -> bool:
        stale = platforms.keys() - self._config["components"].keys()
        self._stale |= {key: {"platform": platforms[key]} for key in sorted(stale)}
        return bool(stale)

    def show(self, current: Sequence[ActivityEvent], alerts: Sequence[AlertEvent], room: str | None) -> None:
        """Publish the state of all entities, if it has changed."""
        if self._brief or (current, alerts, room) != self._shown:
            self._shown = (current, alerts, room)
            states = entity_states(self._activities, current, alerts, room)
            states["attention"]["attributes"]["acknowledge_topic"] = self._topics.acknowledge
            if brief := {_activity_key(name): _binary_state(each) for name, each in self._brief.items()}:
                self._publish(self._topics.homeassistant, states | brief)
                self._brief = {}
            self._publish(self._topics.homeassistant, states)

    def show_briefly(self, name: str, event: ActivityEvent) -> None:
        """Have the next `show` switch a class on and off, which an episode entered only as it ended."""
        if name in self._activities:
            self._brief[name] = event

    def _publish(self, topic: str, payload: Json) -> None:
        self._broker.publish(topic, json.dumps(payload), retain=True)


def check_prefix(prefix: str) -> None:
    """Refuse a discovery prefix that cannot be part of a topic."""
    if set(prefix) & set("+#\0"):
        raise InputError(f"the discovery prefix {prefix!r} cannot hold + or #")


def device_config(home: Home, activities: Sequence[str]) -> Json:
    """Return the discovery payload."""
    topics, device = Topics.of(home.name), f"hearthwise_{_key(home.name)}"

    def entity(key: str, platform: str, name: str, **more: Any) -> Json:
        own = f"value_json.get('{key}', {{}})"  # A stale entity sees the new state before it is removed.
        return {
            "platform": platform,
            "name": name,
            "state_topic": topics.homeassistant,
            "value_template": "{{ " + own + ".get('state') }}",
            "json_attributes_topic": topics.homeassistant,
            "json_attributes_template": "{{ " + own + ".get('attributes', {}) | tojson }}",
            **more,
        }

    components = {
        "activity": entity(
            "activity", "sensor", "Activity", device_class="enum", options=sorted({IDLE, *activities})
        ),
        "room": entity("room", "sensor", "Room", icon="mdi:floor-plan"),
        "attention": entity("attention", "binary_sensor", "Needs attention", device_class="problem"),
        "alerts": {
            "platform": "event",
            "name": "Alerts",
            "state_topic": topics.alert,
            "event_types": list(get_args(AlertType)),
            "value_template": "{{ dict(value_json, event_type=value_json['type']) | tojson }}",
            "icon": "mdi:alert",
        },
    }
    for name in activities:
        # Entity ids are made from this, so it follows the class name, which is steadier than its label.
        words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
        components[_activity_key(name)] = entity(_activity_key(name), "binary_sensor", words)
    return {
        "device": {"identifiers": [device], "name": f"Hearthwise {home.name}", "manufacturer": "Hearthwise"},
        "origin": {"name": "Hearthwise", "sw_version": version("hearthwise")},
        "availability_topic": topics.status,
        "qos": 1,
        "components": {
            key: {**each, "unique_id": f"{device}.{key}", **_entity_id(each, f"Hearthwise {home.name}")}
            for key, each in components.items()
        },
    }


def _entity_id(entity: Json, device: str) -> Json:
    """Ask for the id that follows from the names, as some versions would put the device's area before it.

    Names in another script are left to Home Assistant, which can transliterate them.

    >>> _entity_id({"platform": "sensor", "name": "Room"}, "Oma's Café")
    {'default_entity_id': 'sensor.oma_s_cafe_room'}
    """
    letters = unicodedata.normalize("NFKD", f"{device} {entity['name']}".casefold())
    words = re.findall(r"[^\W_]+", "".join(each for each in letters if not unicodedata.combining(each)))
    entity_id = f"{entity['platform']}.{'_'.join(words)}"
    return {"default_entity_id": entity_id} if entity_id.isascii() else {}


def entity_states(
    activities: Sequence[str],
    current: Sequence[ActivityEvent],
    alerts: Sequence[AlertEvent],
    room: str | None,
) -> Json:
    """Return the state and attributes of each entity. Of several activities, the newest is the current."""
    newest_first = sorted(current, key=lambda event: (event.start, event.belief), reverse=True)
    newest = next((event for event in newest_first if event.activity in activities), None)
    states: Json = {
        "activity": {"state": newest.activity if newest else IDLE, "attributes": _attributes(newest)},
        "room": {"state": room},
        "attention": {
            "state": "ON" if any(a.severity != "info" and not a.acknowledged for a in alerts) else "OFF",
            "attributes": {"alerts": [*map(alert_summary, alerts)]},
        },
    }
    for name in activities:
        event = next((event for event in newest_first if event.is_a(name)), None)
        states[_activity_key(name)] = _binary_state(event)
    return states


def _binary_state(event: ActivityEvent | None) -> Json:
    return {"state": "ON" if event else "OFF", "attributes": _attributes(event)}


def _attributes(event: ActivityEvent | None) -> Json:
    if event is None:
        return {}
    return {
        "activity": event.activity,
        "since": iso(event.start),
        "belief": event.belief,
        "plausibility": event.plausibility,
        "reason": reason(event),
        **({"steps": [asdict(each) for each in event.steps]} if event.steps else {}),
    }


def _platforms(config: bytes) -> dict[str, str]:
    """Return the platform of each entity in a discovery payload. Anything else has none."""
    try:
        return {key: str(each["platform"]) for key, each in json.loads(config)["components"].items()}
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return {}


def _activity_key(name: str) -> str:
    return f"is_{_key(name)}"


def _key(name: str) -> str:
    """Return a name in the characters that discovery allows. Different names keep different keys.

    >>> _key("flat-3"), _key("flat 3")
    ('flat-3', 'flat_3_17a95803')
    """
    safe = re.sub(r"[^a-zA-Z0-9_-]", "_", name)
    return name if safe == name else f"{safe}_{sha256(name.encode(errors='replace')).hexdigest()[:8]}"
