"""A real Mosquitto that refuses alerts."""

import signal

import pytest

from hearthwise.service.runtime import refused, worker
from support.homes import at
from support.mosquitto import Mosquitto
from support.web import call, eventually

ALERTS = "hearthwise/flat/alert"


@pytest.fixture
def mosquitto(mosquitto, tmp_path_factory, monkeypatch):
    monkeypatch.setattr(refused, "RETRY_S", 0.05)
    folder = tmp_path_factory.mktemp("acl")
    (acl := folder / "acl").write_text("topic readwrite #\n")
    with Mosquitto(folder, "allow_anonymous true", f"acl_file {acl}") as broker:

        def deny(*topics):
            """The broker reads the file before it serves anyone again."""
            reloads = broker.log.read_text().count("Reloading")
            acl.write_text("".join(f"topic deny {each}\n" for each in topics) + "topic readwrite #\n")
            broker.process.send_signal(signal.SIGHUP)
            eventually(lambda: broker.log.read_text().count("Reloading") > reloads)

        broker.deny = deny
        yield broker


def problems(home):
    return call(home.url, "/api/v1/now").json["problems"]


def switch(home, sensor, value, alerts, time=None):
    home.listener.send(sensor, value, time and at(time))
    home.listener.until(home.listener.topics.state, lambda state: len(state["alerts"]) == alerts)


def next_alerts(home, count):
    return [(event["rule"], event["type"]) for event in (home.listener.until(ALERTS) for _ in range(count))]


def test_refused_alerts_are_a_problem_and_come_in_order_each_time_the_acl_is_mended(
    write, run, mosquitto, caplog
):
    write({})
    with run("readings") as home:
        for hour in (10, 11):
            mosquitto.deny(ALERTS)
            switch(home, "fridge", "on", 1, f"{hour}:00")
            [problem] = eventually(lambda: problems(home))
            assert (problem["kind"], problem["critical"]) == ("undelivered", True)
            assert f"refuses alerts on {ALERTS} (not authorized)" in problem["text"]
            assert call(home.url, "/healthz").status == 503
            home.listener.send("fridge", "off", at(f"{hour}:01"))
            switch(home, "kettle", "on", 0, f"{hour}:10")
            home.listener.send("kettle", "off", at(f"{hour}:15"))
            home.listener.until(home.listener.topics.activity)  # Other events are not held up.

            mosquitto.deny()
            assert next_alerts(home, 2) == [("Thawing", "alert"), ("Thawing", "cleared")]
            eventually(lambda: not problems(home))
    assert caplog.text.count(f"refused a message on {ALERTS}") == 2


def test_refused_alerts_outlive_restarts_and_go_ahead_of_a_newer_one(write, run, mosquitto, monkeypatch):
    monkeypatch.setattr(refused, "RETRY_S", 3600)
    write({})
    mosquitto.deny(ALERTS)
    with run() as home:
        switch(home, "window", "on", 1)
    with run() as home:
        eventually(lambda: any("not authorized" in each["text"] for each in problems(home)))
        mosquitto.deny()
        home.listener.send("window", "off")
        assert next_alerts(home, 2) == [("Draught", "alert"), ("Draught", "cleared")]
    with run() as home:
        assert problems(home) == []
        home.listener.send("fridge", "on")
        assert next_alerts(home, 1) == [("Thawing", "alert")]


def test_the_log_says_when_nothing_can_be_read(write, run, mosquitto, monkeypatch, caplog):
    monkeypatch.setattr(worker, "FIRST_MESSAGE_WITHIN", 0)
    write({})
    mosquitto.deny("hearthwise/flat/sensor/#")
    with run() as home:
        home.listener.send("fridge", "on")
        eventually(lambda: "the broker's ACL" in caplog.text)
    assert caplog.text.count("the broker's ACL") == 1


def test_an_alert_over_the_brokers_limit_is_kept_until_the_limit_is_raised(write, run, mosquitto):
    def restart(*settings):
        mosquitto.stop()
        mosquitto.settings = ("allow_anonymous true", *settings)
        mosquitto.start()

    write({})
    restart("max_packet_size 320")
    with run() as home:
        home.listener.send("fridge", "on")
        eventually(lambda: any("(too large)" in each["text"] for each in problems(home)))
    restart()
    with run() as home:
        assert next_alerts(home, 1) == [("Thawing", "alert")]
        eventually(lambda: not problems(home))
