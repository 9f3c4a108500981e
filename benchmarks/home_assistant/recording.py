"""Records a real Home Assistant's replies about part of the flat, for the tests to play back."""

import json
import time
from datetime import UTC

from benchmarks.home_assistant import flat
from hearthwise.domain.time import HOUR, iso, local
from hearthwise.service.integrations.home_assistant.client import Server, connected
from hearthwise.service.mqtt.broker import wall_clock

SENSORS = ("fridge", "kettle", "kitchen_motion", "bed")
OTHERS = ("sun.sun", "automation.kettle_boiled", "sensor.lumi_lumi_sensor_magnet_aq2_battery")


def record(ha, file):
    entities = [flat.ENTITY_OF[each] for each in SENSORS]
    kept, server = {*entities, *OTHERS}, Server.parse(ha.url)
    with connected(server) as client:
        replies = {
            command: [each for each in client.ask(command) if each["entity_id"] in kept]
            for command in ("get_states", "config/entity_registry/list")
        }
        owners = {each["device_id"] for each in replies["config/entity_registry/list"]}
        devices = client.ask("config/device_registry/list")
        replies["config/device_registry/list"] = [each for each in devices if each["id"] in owners]
        replies["config/area_registry/list"] = client.ask("config/area_registry/list")
        config = client.ask("get_config")
        replies["get_config"] = {k: config[k] for k in ("location_name", "time_zone", "state", "version")}
        events = client.subscribe("subscribe_entities")
        heard = {"states": {"a": {name: each for name, each in next(events)["a"].items() if name in kept}}}
        ha.set("fridge", "on")
        heard["fridge opened"] = next(events)
        ha.call(f"states/{entities[0]}", {"state": "on", "attributes": {"friendly_name": "Icebox"}})
        heard["fridge renamed"] = next(events)
        ha.call(f"states/{entities[0]}", method="DELETE")
        heard["fridge removed"] = next(events)
        ha.set("fridge", "off")
        heard["fridge added"] = next(events)
    ha.set("kettle", "2100")
    ha.set("kettle", "0")
    ha.stop()
    time.sleep(130)  # Long enough to count as an outage.
    ha.start()
    with connected(server) as client:
        replies["history/history_during_period"] = client.ask(
            "history/history_during_period",
            entity_ids=entities,
            start_time=iso(local(wall_clock() - HOUR // 2, UTC)),
            no_attributes=True,
        )
    lines = [f"{json.dumps(key)}: {json.dumps(each)}" for key, each in {**replies, **heard}.items()]
    file.write_text("{\n" + ",\n".join(lines) + "\n}\n")
