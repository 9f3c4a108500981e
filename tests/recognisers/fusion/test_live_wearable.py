"""Wearables through a real Mosquitto."""

import json
import time
from dataclasses import replace

from click.testing import CliRunner

from hearthwise.cli.play import play
from hearthwise.cli.replay import replay
from hearthwise.domain.home import Wearable
from hearthwise.inputs.config.home_file import read_home
from hearthwise.recognisers.wearable.signals.samples import STANDARD_GRAVITY, Samples
from hearthwise.service.runtime.clocks import ReadingsClock, WallClock
from hearthwise_sim.body import act
from hearthwise_sim.wearable import write_samples
from support.homes import at
from support.live import serving

LOG = """time,sensor,value
2026-03-02 14:00,living_pir,on
2026-03-02 14:00:05,living_pir,off
2026-03-02 15:00,hall_pir,on
"""


def command(which, *arguments):
    result = CliRunner().invoke(which, [*map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def played_and_replayed(home, url, folder, *worn):
    (log := folder / "log.csv").write_text(LOG, encoding="utf-8")
    with serving(read_home(home), url, clock=ReadingsClock(), state=folder / "state") as listener:
        command(play, log, "--home", home, "--broker", url, *worn)
    [journal] = (folder / "state").glob("**/*.sqlite*")
    from_files, from_journal = (
        [*map(json.loads, command(replay, *files, "--home", home, "--out", "-").splitlines())]
        for files in ((log, *worn), (journal,))
    )
    assert from_journal == from_files
    assert listener.events == [each for each in from_files if "activity" in each]
    assert listener.alerts == [each for each in from_files if "rule" in each]
    return listener


def test_played_samples_give_what_replay_gives(home, mosquitto, tmp_path):
    samples = act(("Walking", 16), ("Standing", 5), ("Falling", 2), ("Lying", 30), rate=25).samples
    with (path := tmp_path / "belt.csv").open("w", encoding="utf-8") as file:
        write_samples([Samples(samples.times + at("14:00") / 1000, samples.values)], file)
    listener = played_and_replayed(home, mosquitto.url, tmp_path, "--wearable", path)
    assert listener.events[0]["activity"] == "WalkingAbout"
    assert listener.alerts[0]["severity"] == "urgent"


def test_played_labels_give_what_replay_gives(home, mosquitto, tmp_path):
    (path := tmp_path / "belt.csv").write_text("start,end,label\n10,1800,Sitting\n", encoding="utf-8")
    worn = ("--wearable", path, "--wearable-start", "2026-03-02 14:00")
    [*_, last] = played_and_replayed(home, mosquitto.url, tmp_path, *worn).events
    assert (last["activity"], last["end"][11:16]) == ("Relaxing", "14:30")


def test_a_phone_with_a_slow_clock_on_its_own_topic(home, mosquitto):
    home = replace(read_home(home), wearables={"belt": Wearable(id="belt", topic="sensor-logger")})
    samples, slow = act(("Walking", 20), rate=25).samples, time.time() - 3600
    entries = [
        {"name": "totalacceleration", "time": (slow + t) * 1e9, "values": dict(zip("xyz", row, strict=True))}
        for t, row in zip(samples.times, (samples.values * STANDARD_GRAVITY).tolist(), strict=True)
    ]
    with serving(home, mosquitto.url, clock=WallClock()) as listener:
        listener.send("hall_pir", "on")
        listener.until(listener.topics.state, lambda state: state["messages"] == 1)
        listener.broker.publish("sensor-logger", json.dumps({"payload": entries}))
        event = listener.until(listener.topics.activity)
    assert event["activity"] == "WalkingAbout"


def test_it_says_once_why_samples_are_ignored(home, mosquitto, caplog):
    batch = {"rate": 25, "units": "g", "samples": [[9.8, 0.1, 0.2]] * 50}
    with serving(read_home(home), mosquitto.url, clock=WallClock()) as listener:
        for payload in (*[json.dumps(batch)] * 6, "Flying"):
            listener.broker.publish("hearthwise/test/wearable/belt", payload)
        state = listener.until(listener.topics.state, lambda state: state["messages"] == 7)
    assert state["rejected"] == 1
    assert caplog.text.count("belt is ignored: gravity measures 9.8 g") == 1
