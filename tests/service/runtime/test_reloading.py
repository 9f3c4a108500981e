import time
from contextlib import closing

from hearthwise.service.hosting.settings import Settings
from hearthwise.service.hosting.single import Single
from support.homes import PREFIXES, at, write_home
from support.live import running
from support.mosquitto import PATIENCE

SENSORS = {"bed": "bedroom pressure Bed", "lamp": "bedroom switch Light"}
CONFIG = "homeassistant/device/hearthwise_test/config"


def activity(name, thing):
    evidence = f"[ hw:when hw:{thing} ; hw:supports 0.9 ]"
    return f":{name} a owl:Class ; rdfs:subClassOf hw:Activity ; hw:evidence {evidence} .\n"


def logged(caplog, text):
    deadline = time.monotonic() + PATIENCE
    while text not in caplog.text:
        assert time.monotonic() < deadline, caplog.text
        time.sleep(0.02)


def test_edits_are_swapped_in_or_refused_while_the_home_goes_on(mosquitto, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("hearthwise.service.runtime.reloading.LOOK_EVERY_S", 0.05)
    file = write_home(tmp_path, SENSORS, activity("Resting", "Bed") + activity("Reading", "Light"))
    host = Single(file, Settings(mosquitto.url, "readings", discovery="homeassistant"))
    with closing(host), running(host, host.served, mosquitto.url) as engine:
        engine.send("bed", "on", at("22:00"))
        engine.send("lamp", "on", at("22:01"))
        engine.until(engine.topics.state, lambda state: len(state["activities"]) == 2)

        (tmp_path / "mine.ttl").write_text(PREFIXES + ":Resting a")
        logged(caplog, "refused, and the home carries on as it was: ")
        assert "mine.ttl" in caplog.text
        engine.send("bed", "on", at("22:10"))
        engine.until(engine.topics.state, lambda state: state["messages"] == 3)

        moved = {**SENSORS, "bed": {"room": "bedroom", "kind": "pressure", "object": "Bed", "topic": "mat"}}
        write_home(tmp_path, moved, edited := activity("Resting", "Bed") + activity("Writing", "Light"))
        engine.until(
            CONFIG, lambda config: config["components"]["is_Reading"] == {"platform": "binary_sensor"}
        )
        engine.broker.publish("mat", "off")
        engine.send("lamp", "on", at("23:00"))

        write_home(tmp_path, moved, edited, name="other")
        logged(caplog, "cannot change its name")
    story = {}
    for event in engine.events:
        story.setdefault((event["activity"], event["id"]), []).append((event["type"], event["cut_short"]))
    assert {name: events for (name, _), events in story.items()} == {
        "Resting": [("started", False), ("paused", False), ("ended", False)],
        "Reading": [("started", False), ("ended", True)],
        "Writing": [("started", False), ("ended", True)],
    }
