"""Outages, leaps of the clock, repeats and floods, with the wall clock in the test's hands."""

import json
from contextlib import closing, contextmanager

import pytest

from hearthwise.domain.readings import Opinion, Outage, Reading
from hearthwise.domain.time import DAY, HOUR, MINUTE, SECOND, iso, local
from hearthwise.inputs.journal.history import History
from hearthwise.knowledge.pipeline import build
from hearthwise.service.journal.writer import Journal
from hearthwise.service.mqtt.inbox import Message
from hearthwise.service.runtime.clocks import WallClock
from hearthwise.service.runtime.ingest import FLOOD
from hearthwise.service.runtime.processor import HomeProcessor
from support.homes import at
from support.journals import told


class Run:
    """One run of the service."""

    def __init__(self, processor):
        self.processor = processor
        self.events = []

    def take(self, *arguments):
        self.processor.take(*arguments)
        return self.processor.store()

    def send(self, wall, sensor, value, time=None, *, online=True, **delivery):
        zone = self.processor.pipeline.home.timezone
        text = value if time is None else json.dumps({"value": value, "time": iso(local(time, zone))})
        message = Message(f"hearthwise/flat/sensor/{sensor}", text.encode(), False, wall, **delivery)
        self.events += self.take([message], wall if online else None)

    def listen(self, first, last):
        for wall in [*range(first, last, MINUTE), last]:
            self.events += self.take([], wall)

    def leave(self):
        self.send(at("10:00"), "front_door", "on")
        self.send(at("10:00:10"), "front_door", "off")


@pytest.fixture
def run(flat, tmp_path):
    @contextmanager
    def running():
        with closing(Journal(tmp_path, flat)) as journal:
            yield Run(HomeProcessor(build(flat), journal, WallClock()))

    return running


def stored(folder, kind=Reading):
    return [each for each in History(folder).inputs() if isinstance(each, kind)]


@pytest.mark.parametrize(("back", "away"), [("10:01:30", True), ("10:05", True), ("34:00", False)])
def test_downtime_is_not_silence(run, tmp_path, back, away):
    with run() as first:
        first.leave()
    with run() as second:
        second.listen(at(back), at(back) + 20 * MINUTE)
    assert (("started", "Away") in told(second.events)) == away
    is_outage = back != "10:01:30"
    assert stored(tmp_path, Outage) == ([Outage(at("10:00:10"), at(back))] if is_outage else [])
    assert not is_outage or all(each.at.timestamp() * 1000 >= at(back) + MINUTE for each in second.events)
    assert away or second.events == []


def test_no_time_passes_while_the_broker_is_away(run):
    with run() as service:
        service.leave()
        assert service.take([], None) == []
        service.listen(at("15:00"), at("15:10"))
    assert ("started", "Away") not in told(service.events)


def test_an_outage_cuts_episodes_short_and_an_alert_keeps_its_id(run):
    with run() as first:
        first.send(at("22:00"), "front_door", "on")
        first.send(at("22:00:30"), "bed", "on")
        first.listen(at("22:01"), at("23:00"))
        [alert] = [each for each in first.processor.present.alerts if each.rule == "FrontDoorLeftOpen"]
    with run() as second:
        second.listen(at("30:00"), at("30:00"))
        [ended] = second.events
        assert (ended.activity, ended.cut_short, ended.end.timestamp()) == (
            "Sleeping",
            True,
            at("23:00") / SECOND,
        )
        assert alert in second.processor.present.alerts
        second.send(at("30:01"), "front_door", "on")
        second.listen(at("30:01"), at("30:20"))
        assert alert in second.processor.present.alerts
        second.send(at("30:20"), "front_door", "off")
        second.listen(at("30:20"), at("30:30"))
    doors = [
        (each.type, each.id == alert.id) for each in second.events if getattr(each, "rule", "") == alert.rule
    ]
    assert doors == [("cleared", True)]


def test_what_the_broker_kept_is_placed_at_its_time_or_as_a_state_of_unknown_age(run, tmp_path):
    with run() as first:
        first.send(at("08:00"), "shower", "on")
    with run() as second:
        for minute in range(1, 10):
            second.send(at("12:00"), "shower", "on", at(f"08:0{minute}"), online=False)
        second.send(at("12:00"), "fridge", "on", online=False)
        second.listen(at("12:00"), at("12:00"))
    assert ("ended", "Showering") in told(second.events)
    assert stored(tmp_path, Outage) == [Outage(at("08:09"), at("12:00"))]
    assert stored(tmp_path)[-1] == Reading(at("12:00"), "fridge", True, retained=True)


@pytest.mark.parametrize("leap", [-3 * HOUR, 3 * HOUR, -900 * DAY, 900 * DAY])
def test_after_a_leap_of_the_clock_nothing_is_invented_and_the_home_goes_on(run, leap):
    with run() as service:
        service.leave()
        service.listen(now := at("10:01") + leap, now)
        service.send(now, "shower", "on")
        service.listen(now, now + 10 * MINUTE)
    assert ("started", "Away") not in told(service.events)
    [shower] = service.processor.present.activities
    assert (shower.activity, shower.start.timestamp()) == ("Showering", now / SECOND)


def test_a_small_step_back_is_waited_out(run, tmp_path):
    with run() as service:
        service.send(at("10:00"), "fridge", "on")
        service.send(at("09:59:30"), "fridge", "off")
    assert list(History(tmp_path).inputs()) == [
        Reading(at("10:00"), "fridge", value) for value in (True, False)
    ]


@pytest.mark.parametrize("error", [-DAY, DAY, -50 * 365 * DAY])
def test_one_wrong_clock_does_not_stall_the_home(run, error):
    with run() as service:
        service.leave()
        service.send(at("10:00:20"), "washing_machine", "0", at("10:00:20") + error)
        service.listen(at("10:01"), at("10:10"))
    assert ("started", "Away") in told(service.events)


def test_a_redelivered_message_counts_once_even_after_a_crash(run, tmp_path):
    with run() as first:
        first.send(at("10:00"), "fridge", "on", packet=1)
        first.send(at("10:00:05"), "fridge", "off", packet=2)
    with run() as second:
        second.send(at("10:00:10"), "fridge", "on", packet=1, repeated=True)
        second.send(at("10:00:11"), "fridge", "off", packet=2, repeated=True)
        second.send(at("10:00:12"), "fridge", "on", packet=3, repeated=True)  # sent before, but never stored
        second.send(at("10:00:13"), "fridge", "off", packet=2)  # the broker's numbers have come round
    assert [(each.time - at("10:00")) // SECOND for each in stored(tmp_path)] == [0, 5, 12, 13]


def test_a_reading_that_its_device_sends_again_counts_once(run, tmp_path):
    now = at("10:00")
    with run() as service:
        for value, second in [("on", 0), ("on", 0), ("off", 0), ("on", 0), ("off", 1), ("on", 0), ("off", 1)]:
            service.send(now + 2 * SECOND, "fridge", value, now + second * SECOND)
    assert [each.value for each in stored(tmp_path)] == [True, False, True, False]


@pytest.mark.parametrize("times", [(at("09:00"),) * 2, (3000 * DAY, 3000 * DAY + SECOND)])
def test_a_device_whose_clock_is_stuck_or_unset_is_still_heard(run, tmp_path, times):
    words = list(zip(("on", "off"), times, strict=True))
    for wall in (at("10:00"), at("10:01")):
        with run() as service:
            for value, time in words:
                service.send(wall, "fridge", value, time)
    assert [each.value for each in stored(tmp_path)] == [True, False] * 2


def test_a_flood_is_set_aside_but_for_its_last_word(run, tmp_path):
    now, topic = at("10:00"), "hearthwise/flat/sensor/kettle"
    with run() as service:
        flood = [Message(topic, b"%d" % number, False, now + number) for number in range(FLOOD + 500)]
        service.take(flood, flood[-1].received)
        service.send(now + 10 * SECOND, "fridge", "on")
        service.listen(now + MINUTE, now + MINUTE)
        assert service.processor.ingest.rejected == 500
    assert [each.value for each in stored(tmp_path)[FLOOD - 1 :]] == [FLOOD - 1, True, FLOOD + 499]


def test_an_opinion_needs_no_reading_before_it(run, tmp_path):
    with run() as service:
        service.take([], now := at("10:00"), [Opinion(0, "belt", {"Lying": 0.9}, now)])
    assert stored(tmp_path, Opinion) == [Opinion(now, "belt", {"Lying": 0.9}, now)]


@pytest.mark.parametrize("others", [[0], [2 * HOUR, 0]], ids=["one slow clock", "two"])
def test_the_step_from_a_slow_clock_to_a_true_one_is_no_silence(run, caplog, others):
    with run() as live:
        live.send(at("12:00"), "stove", "1500", at("12:00") - 13 * HOUR)
        for number, (sensor, slow) in enumerate(zip(("living_motion", "sofa"), others, strict=False), 1):
            wall = at("12:00") + number * SECOND
            live.send(wall, sensor, "on", wall - slow)
        live.listen(at("12:01"), at("12:10"))
    assert [event for event in live.events if event.type == "alert"] == []
    assert "ahead of those of stove, whose clock seems slow" in caplog.text


def test_an_old_log_keeps_its_silences_under_the_wall_clock(run):
    with run() as live:
        live.send(at("12:00") + 2 * DAY, "stove", "1500", at("12:00"))
        live.send(at("12:00:01") + 2 * DAY, "living_motion", "on", at("13:00"))
    assert ("alert", "StoveLeftOn") in told(live.events)
