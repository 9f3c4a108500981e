"""A report is not a change, and not knowing is no all-clear."""

from random import Random

import pytest

from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, HOUR, MINUTE
from hearthwise.inputs.config.home_file import read_home
from hearthwise_sim import disturbances
from hearthwise_sim.simulation import simulate
from support.commands import hearthwise
from support.days import Days, Told, time_of
from support.homes import EXAMPLES, at, run, script, spans, start, write_home


@pytest.mark.parametrize("back", ["14:00:30", "17:00"])
def test_a_value_repeated_after_unavailable_is_no_second_use(full, back):
    events = run(full, f"08:00 fridge on; 14:00 fridge unavailable; {back} fridge on")
    assert spans(events, "Meal") == ["08:00-08:01"]


def test_a_short_gap_splits_no_episode_and_a_long_one_ends_it_when_it_began(full):
    assert spans(
        run(full, "14:00-16:00 sofa; 15:00 sofa unavailable; 15:08 sofa on; 16:00:05 fridge"), "Relaxing"
    ) == ["14:00-16:00:05"]
    [lost] = spans(run(full, "14:00 shower on; 14:05 shower unavailable"), "Showering")
    assert lost.startswith("14:00-14:05")


def test_a_hub_that_resends_nothing_loses_no_alert_and_no_sensor(tmp_path):
    topic = "homeassistant/binary_sensor/{}/state".format
    sensors = {
        "stove": {"room": "kitchen", "kind": "power", "object": "Stove", "topic": topic("stove")},
        "kitchen": {"room": "kitchen", "kind": "motion", "topic": topic("kitchen")},
        "never": {"room": "living", "kind": "motion", "topic": topic("never")},
    }
    lines = [
        f"12:00:00Z {topic('kitchen')} on",
        f"12:00:10Z {topic('stove')} on",
        f"12:01:00Z {topic('kitchen')} off",
        "12:10:00Z homeassistant/status offline",
        "12:10:40Z homeassistant/status online",
        f"14:00:00Z {topic('stove')} on",
    ]
    (log := tmp_path / "capture.txt").write_text("".join(f"2026-03-02T{line}\n" for line in lines))
    shown = hearthwise("replay", log, "--home", write_home(tmp_path, sensors)).stdout
    assert "alerts: 1 StoveLeftOn\n" in shown
    assert "12:46" in shown


@pytest.mark.parametrize("lost", [["stove"], ["kitchen"], ["stove", "kitchen", "hall", "door"]])
def test_an_alert_stays_one_and_open_while_its_sensors_are_unknown(full, lost):
    log = script("11:00 door off; 11:59 hall; 12:00 kitchen; 12:00-18:00 stove")
    told = Told(
        start(full).process(disturbances.unavailable(log, lost, (at("13:00"), at("16:00"))), at("19:00"))
    )
    assert len(told.raised(rule="StoveLeftOn")) == 1
    assert told.cleared("StoveLeftOn") == [at("18:02")]


def test_an_alert_about_silence_outlasts_the_hub_and_clears_at_a_sign_of_life(full):
    days = Days(full).settled(1)
    fell = days.stay("kitchen", 1)
    up = days.wait(12)
    days.stay("kitchen", 5)
    told = days.play(
        disturbances.unavailable(days.readings(), [*full.sensors], (fell + 5 * HOUR, fell + 8 * HOUR))
    )
    assert [each.rule for each in told.raised()] == ["UnusuallyQuiet", "NoSignOfLife", "HomeNotHeard"]
    [cleared] = told.cleared("NoSignOfLife")
    assert up < cleared < up + 90_000  # The first pulse could be a stray one.


def heartbeats(days, until):
    for time in range(at("07:00"), until, 5 * MINUTE):
        days.say("thermometer", 20.0 + time // HOUR % 3, time)


def test_when_the_heartbeats_stop_too_it_is_the_system_that_is_down(full):
    days = Days(full).settled(2)
    stopped = days.stay("living", 40)
    days.say("sofa", True, stopped - 39 * MINUTE)
    heartbeats(days, stopped)
    days.wait(72)
    told = days.play()
    [warning] = told.raised()
    assert (warning.rule, time_of(warning.at) - stopped < HOUR) == ("HomeNotHeard", True)
    assert abs(time_of(told.of("Relaxing", "ended")[-1].end) - stopped) < 2 * MINUTE
    assert told.share("Sleeping", stopped, days.now) == 0


@pytest.mark.parametrize("dies_before", [-DAY, 3 * HOUR])
def test_a_collapse_is_told_whether_the_heartbeat_goes_on_or_died_earlier(full, dies_before):
    days = Days(full).settled(2)
    days.day()
    fell = days.stay("kitchen", 1)
    heartbeats(days, fell - dies_before)
    days.wait(6)
    assert [each.rule for each in days.play().raised()] == ["UnusuallyQuiet", "NoSignOfLife"]


def test_a_radio_that_keeps_dropping_out_is_one_alert(full):
    days = Days(full).settled(6)
    log = days.readings()
    for day in range(5):
        log = disturbances.unavailable(log, ["fridge"], (at("26:00") + day * DAY, at("28:00") + day * DAY))
    assert [each.rule for each in days.play(log).raised()] == ["SensorSilent"]


@pytest.mark.parametrize("seed", range(12))
def test_dropouts_and_restarts_change_no_urgent_alert(seed):
    """Three simulated days end in a collapse, or with the stove left on, or in nothing."""
    home, random = read_home(EXAMPLES / "flat" / "home.yaml"), Random(seed)
    log = simulate(home, at("00:00"), at("72:00"), seed=seed).readings
    end = random.choice([each.time for each in log if each.sensor == "fridge" and each.time > at("48:00")])
    quiet = [name for name, sensor in home.sensors.items() if sensor.kind not in ("contact", "item")]
    if seed % 3:
        log = [each for each in log if each.time <= end] + [
            Reading(end + MINUTE, name, False) for name in quiet
        ]
        log += [Reading(end + 2 * MINUTE, "stove", True)] * (seed % 3 - 1) + [
            Reading(end + DAY, "fridge", False)
        ]
    disturbed = disturbances.dropouts(log, home, daily=30, random=random)
    disturbed = disturbances.restarts(disturbed, home, daily=4, random=random)

    def urgent(readings):
        events = start(home).process(readings)
        return [each for each in events if getattr(each, "severity", None) == "urgent"]

    plain, found = urgent(log), urgent(disturbed)
    assert len({each.rule for each in plain}) == seed % 3
    assert [(each.type, each.rule) for each in found] == [(each.type, each.rule) for each in plain]
    for one, other in zip(plain, found, strict=True):
        assert abs(time_of(one.at) - time_of(other.at)) <= 10 * MINUTE
