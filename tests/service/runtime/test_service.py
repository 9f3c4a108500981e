from datetime import datetime
from random import Random

from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, HOUR, SECOND, instant, iso, local
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.pipeline import build
from hearthwise.service.mqtt.broker import wall_clock
from hearthwise.service.runtime.clocks import ReadingsClock, WallClock
from hearthwise_sim.player import play
from support.live import listening, serving

BEDTIME = "2025-03-03T23:00:00+01:00"
MORNING = "2025-03-04T06:00:00+01:00"


def time_of(text):
    return instant(datetime.fromisoformat(text), None)


def test_an_old_log_keeps_its_times_under_the_wall_clock(flat, mosquitto):
    readings = list(read_logs([flat.file.with_name("log.csv")], flat))
    with serving(flat, mosquitto.url, clock=WallClock()) as engine:
        play(readings, flat, mosquitto.url)
    # A stall of the machine counts as silence here, so only what cannot depend on one is compared.
    days = {event["start"][:10] for event in engine.events if event["activity"] == "Sleeping"}
    assert days == {"2025-03-03", "2025-03-04"}


def test_silence_is_timed_by_the_wall_clock(flat, mosquitto):
    pipeline, bedtime = build(flat), time_of(BEDTIME)
    events = pipeline.process([Reading(bedtime, "bed", True)], until=bedtime + 3 * HOUR)
    [asleep] = [each for each in events if each.type == "started" and each.is_a("Sleeping")]
    due = instant(asleep.at, None)
    assert due > bedtime
    with serving(flat, mosquitto.url, clock=WallClock()) as engine:
        engine.send("bed", "on", BEDTIME)
        engine.send("bed", "on", iso(local(due - SECOND // 5, flat.timezone)))
        event = engine.until(engine.topics.activity, lambda event: event["id"] == asleep.id)
    assert time_of(event["at"]) == due


def test_late_and_future_readings_are_taken_as_of_now(flat, mosquitto, caplog):
    began = wall_clock()
    with serving(flat, mosquitto.url, clock=WallClock()) as engine:
        engine.send("fridge", "off", began + DAY)
        engine.until(engine.topics.state, lambda state: state["messages"] == 1)
        engine.send("bathroom_motion", "on", began - DAY)
        engine.send("flush", "on", began - DAY)
        engine.send("basin", "on", began - DAY)
    assert engine.events
    assert all(began <= time_of(event["start"]) <= wall_clock() for event in engine.events)
    assert "a reading of fridge is dated 2" in caplog.text
    assert "a reading of flush is 24 h" in caplog.text


def test_state_is_retained_and_open_episodes_are_cut_short_at_the_end(flat, mosquitto):
    with serving(flat, mosquitto.url, clock=ReadingsClock()) as engine:
        engine.send("bed", "on", BEDTIME)
        engine.send("bed", "on", MORNING)
        engine.until(engine.topics.state, lambda state: state["messages"] == 2)
        with listening(mosquitto.url, flat.name) as late:
            late.status("online")
            state = late.until(late.topics.state)
        assert [(each["activity"], each["start"]) for each in state["activities"]] == [("Sleeping", BEDTIME)]
        assert state["room"] == "bedroom"
    last = engine.events[-1]
    assert (last["type"], last["end"], last["cut_short"]) == ("ended", MORNING, True)
    with listening(mosquitto.url, flat.name) as late:
        late.status("offline")
        assert late.until(late.topics.state)["activities"] == []


def test_no_message_stops_it(flat, mosquitto, caplog):
    random = Random(0)
    rubbish = [b"{", b"\xff", b"maybe", b"[" * 10**5, b"x" * 10**6, b'{"value": [1]}', b"1e999"]
    rubbish += [b'{"value": 1, "time": "%s"}' % time for time in (b"soon", b"9999-12-31T23:59", b"1e99")]
    rubbish += [b"\xfe" + random.randbytes(random.randrange(40)) for _ in range(50)]
    with serving(flat, mosquitto.url, clock=ReadingsClock()) as engine:
        for payload in rubbish:
            engine.send("bed", payload)
        engine.send("bde", "on")
        engine.send("bed", "on", BEDTIME)
        engine.send("bed", "on", MORNING)
    assert engine.events[-1]["activity"] == "Sleeping"
    assert engine.heard[engine.topics.state][-1]["rejected"] == len(rubbish) + 1
    assert caplog.text.count("set aside") == 2


def test_it_carries_on_in_mid_episode_when_the_broker_restarts(flat, mosquitto):
    with serving(flat, mosquitto.url, clock=ReadingsClock()) as engine:
        engine.send("bed", "on", BEDTIME)
        engine.send("bed", "on", "2025-03-04T03:00:00+01:00")
        [before] = engine.until(engine.topics.state, lambda state: state["messages"] == 2)["activities"]
        mosquitto.stop()
        mosquitto.start()
        engine.status("online")
        assert engine.until(engine.topics.state)["activities"] == [before]
        engine.send("bed", "on", MORNING)
    assert (engine.events[-1]["id"], engine.events[-1]["end"]) == (before["id"], MORNING)
