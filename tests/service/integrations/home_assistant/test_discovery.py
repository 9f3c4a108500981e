import json
import re
from dataclasses import replace

from hearthwise.service.integrations.home_assistant.discovery import device_config
from hearthwise.service.runtime.clocks import ReadingsClock
from support.live import listening, serving

CONFIG = "homeassistant/device/hearthwise_flat/config"


def discovered(home, url):
    return serving(home, url, clock=ReadingsClock(), discovery="homeassistant")


def test_an_episode_switches_on_its_activity_and_the_broader_ones(flat, mosquitto):
    with discovered(flat, mosquitto.url) as engine:
        components = engine.until(CONFIG)["components"]
        assert engine.until(engine.topics.homeassistant)["activity"]["state"] == "idle"
        engine.send("sofa", "on", "2025-03-03T20:00")
        engine.send("television", "90", "2025-03-03T20:00")
        engine.send("living_motion", "on", "2025-03-03T20:20")
        states = engine.until(engine.topics.homeassistant, lambda s: s["is_WatchingTV"]["state"] == "ON")
    assert states.keys() == components.keys() - {"alerts"}
    assert states["activity"]["state"] == "WatchingTV"
    assert "WatchingTV" in components["activity"]["options"]
    assert (states["is_Relaxing"]["state"], states["is_Showering"]["state"]) == ("ON", "OFF")
    assert components["is_WatchingTV"]["name"] == "Watching TV"
    assert states["room"]["state"] == "living"
    assert 0.5 < states["is_Relaxing"]["attributes"]["belief"] <= 1
    assert "sofa" in states["is_Relaxing"]["attributes"]["reason"]
    assert engine.heard[engine.topics.homeassistant][-1]["is_Relaxing"]["state"] == "OFF"


def test_all_is_sent_again_when_home_assistant_starts(flat, mosquitto):
    with discovered(flat, mosquitto.url) as engine:
        config, states = engine.until(CONFIG), engine.until(engine.topics.homeassistant)
        engine.broker.publish("homeassistant/status", "offline")
        engine.broker.publish("homeassistant/status", "online")
    assert engine.heard[CONFIG] == [config, config]
    assert engine.heard[engine.topics.homeassistant] == [states, states]


def test_an_entity_of_an_earlier_run_is_removed(flat, mosquitto):
    with listening(mosquitto.url, flat.name) as earlier:
        old = {"components": {"is_Juggling": {"platform": "binary_sensor", "name": "Juggling"}}}
        earlier.broker.publish(CONFIG, json.dumps(old), retain=True)
    with discovered(flat, mosquitto.url) as engine:
        pass
    *_, removal, final = (each["components"] for each in engine.heard[CONFIG])
    assert removal == {**final, "is_Juggling": {"platform": "binary_sensor"}}
    assert "is_Juggling" not in final


def test_rubbish_in_place_of_the_device_is_replaced(flat, mosquitto):
    with listening(mosquitto.url, flat.name) as earlier:
        earlier.broker.publish(CONFIG, '{"components": [1]}', retain=True)
    with discovered(flat, mosquitto.url) as engine:
        pass
    assert "activity" in engine.heard[CONFIG][-1]["components"]


def test_users_text_reaches_no_template_or_id(flat):
    names = ["a'}}{{ 7*7", 'a"}}{{ 7*7', "Thé", "Thè", "room"]
    components = device_config(replace(flat, name="{{ Oma's }}"), names)["components"]
    assert len({each["unique_id"] for each in components.values()}) == len(names) + 4
    assert {each["name"] for each in components.values()} >= set(names)
    for key, each in components.items():
        assert re.fullmatch(r"[\w.-]+", key + each["unique_id"], re.ASCII)
        assert "7*7" not in each["value_template"] + each.get("json_attributes_template", "")


def test_entity_ids_follow_the_names_and_no_area(flat):
    components = device_config(replace(flat, name="Größe-2"), ["WatchingTV", "Чай"])["components"]
    assert components["is_WatchingTV"]["default_entity_id"] == "binary_sensor.hearthwise_grosse_2_watching_tv"
    assert components["alerts"]["default_entity_id"] == "event.hearthwise_grosse_2_alerts"
    assert [each["name"] for each in components.values() if "default_entity_id" not in each] == ["Чай"]
