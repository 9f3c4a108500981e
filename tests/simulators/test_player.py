import json
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from zoneinfo import ZoneInfo

from hearthwise.domain.home import Home, Sensor
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, SECOND
from hearthwise.inputs.devices.router import Router
from hearthwise.service.mqtt.broker import Broker
from hearthwise_sim.player import play
from support.mosquitto import PATIENCE

START = 20_000 * DAY
SENSORS = [
    Sensor(id="own", kind="contact"),
    Sensor(id="zigbee", kind="contact", topic="zigbee2mqtt/door"),
    Sensor(id="nested", kind="power", path="ENERGY.Power[1]"),
]
HOME = Home(name="h", timezone=ZoneInfo("Asia/Tokyo"), rooms={}, sensors={each.id: each for each in SENSORS})


class Pauses(list):
    """Stands in for the event that stops the player, and notes how long it is asked to wait."""

    def wait(self, seconds):
        self.append(seconds)
        return len(self) > 3


def test_the_engine_reads_back_what_was_played(mosquitto):
    readings = [
        Reading(START + 1, "own", True),
        Reading(START + 2, "zigbee", True),
        Reading(START + 3, "nested", 1850.5),
        Reading(START + 3, "own", None),
    ]
    router = Router(HOME)
    with Broker(mosquitto.url) as broker:
        broker.subscribe("#")
        assert play(readings, HOME, mosquitto.url) == 4
        messages = list(islice(broker.messages(PATIENCE), 4))
    assert [r for m in messages for r in router.decode(m.topic, m.payload, retained=False, now=0)] == readings
    assert all(each.topic.startswith("hearthwise/") for each in messages)  # no real device is impersonated


def test_speed_longest_pause_and_stop(mosquitto, monkeypatch):
    monkeypatch.setattr("hearthwise_sim.player.monotonic", lambda: 0.0)
    readings = [Reading(START + seconds * SECOND, "own", True) for seconds in (0, 60, 6000, 6030, 6060)]
    pauses = Pauses()
    sent = play(readings, HOME, mosquitto.url, speed=60, longest_pause=5, stop=pauses)
    assert (sent, pauses) == (3, [0, 1, 6, 6.5])


def test_it_stays_within_mosquittos_queue_of_the_engine_and_waits_for_it_at_the_end(mosquitto):
    readings = [Reading(START + number, "own", True) for number in range(3000)]
    with Broker(f"{mosquitto.url}?version=3.1.1") as engine, ThreadPoolExecutor() as threads:
        engine.subscribe("hearthwise/h/sensor/+")
        engine.publish("hearthwise/h/state", json.dumps({"messages": 50}), retain=True)
        engine.publish("hearthwise/h/status", "online", retain=True)
        engine.flush()
        player = threads.submit(play, readings, HOME, mosquitto.url)
        taken = 0
        while taken < len(readings):
            wanted = min(800, len(readings) - taken)
            taken += len(list(islice(engine.messages(PATIENCE), wanted)))
            extra = list(engine.messages(0.05))
            assert len(extra) <= 1  # it waits to hear from us
            assert not player.done()
            taken += len(extra)
            engine.publish("hearthwise/h/state", json.dumps({"messages": 50 + taken}))
        assert player.result(PATIENCE) == taken == len(readings)
