import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest

from hearthwise.domain.errors import BrokerError
from hearthwise.service.mqtt.address import PASSWORD_VARIABLE, Address
from hearthwise.service.mqtt.broker import Broker
from hearthwise.service.mqtt.embedded import embedded_broker
from support.mosquitto import PATIENCE, Mosquitto, find_program


def first(broker):
    return next(broker.messages(PATIENCE))[:3]


@pytest.mark.parametrize(
    ("url", "address"),
    [
        ("mqtt://localhost:1884", Address("localhost", 1884)),
        ("MQTT://localhost/", Address("localhost", 1883)),
        ("localhost:1884", Address("localhost", 1884)),
        ("mqtt://[::1]:1884", Address("::1", 1884)),
        ("mqtt://a%40b:p%2Fw@localhost", Address("localhost", 1883, "a@b", "p/w")),
    ],
)
def test_addresses(url, address, monkeypatch):
    monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)
    assert Address.parse(url) == address


@pytest.mark.parametrize(
    "url",
    [
        "",
        "mqtt://",
        "http://localhost",
        "localhost:0",
        "localhost:99999",
        "mqtt://[::1",
        "u:secret@localhost/x",
    ],
)
def test_a_bad_address_is_refused_without_showing_its_password(url):
    with pytest.raises(BrokerError, match="must be like mqtt://") as error:
        Address.parse(url)
    assert "secret" not in str(error.value)


def test_nothing_is_listening():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"mqtt://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(BrokerError, match=f"cannot reach the broker at {url}"), Broker(url):
            pass


def test_what_is_listening_never_answers():
    with socket.create_server(("127.0.0.1", 0)) as mute:
        url = f"mqtt://127.0.0.1:{mute.getsockname()[1]}"
        with pytest.raises(BrokerError, match="did not answer"), Broker(url, timeout=0.2):
            pass


@pytest.mark.usefixtures("mosquitto")
def test_password(tmp_path, monkeypatch):
    passwords = tmp_path / "passwords"
    subprocess.run([find_program("mosquitto_passwd"), "-b", "-c", passwords, "ha", "right"], check=True)
    with Mosquitto(tmp_path, f"password_file {passwords}") as server:
        url = f"mqtt://ha@127.0.0.1:{server.port}"
        monkeypatch.setenv(PASSWORD_VARIABLE, "wrong")
        with pytest.raises(BrokerError, match=f"not authorized.*{PASSWORD_VARIABLE}"), Broker(url):
            pass
        monkeypatch.setenv(PASSWORD_VARIABLE, "right")
        with Broker(url) as broker:
            assert broker.connections == 1


def test_retained_and_live_messages_are_told_apart(mosquitto):
    with Broker(mosquitto.url) as broker:
        broker.publish("a/old", "1", retain=True)
        broker.flush()
        broker.subscribe("a/#")
        broker.publish("a/new", b"\xff")
        assert [first(broker), first(broker)] == [("a/old", b"1", True), ("a/new", b"\xff", False)]
        assert list(broker.messages(0.01)) == broker.receive(0.01) == []


def test_a_burst_larger_than_mosquittos_queue_arrives_whole_and_in_order(mosquitto):
    with Broker(mosquitto.url) as listener, Broker(mosquitto.url) as sender:
        listener.subscribe("n")
        with listener._changed:  # holds the listener's network thread in its next callback
            listener.publish("elsewhere", "")
            for number in range(1500):
                sender.publish("n", str(number))
            sender.flush()
        assert [int(each.payload) for each in islice(listener.messages(PATIENCE), 1500)] == list(range(1500))


def test_bad_topics(mosquitto):
    with Broker(mosquitto.url) as broker:
        with pytest.raises(BrokerError, match="cannot publish to 'a/#'"):
            broker.publish("a/#", "")
        with pytest.raises(BrokerError, match="cannot subscribe to 'a/#/b'"):
            broker.subscribe("a/#/b")


def test_the_will_is_left_after_a_clean_exit_and_after_a_crash(mosquitto):
    crash = (
        "import os, sys; from hearthwise.service.mqtt.broker import Broker\n"
        "with Broker(sys.argv[1], will=('status', 'crashed')): os._exit(0)"
    )
    with Broker(mosquitto.url, will=("status", "left")):
        pass
    with Broker(mosquitto.url) as broker:
        broker.subscribe("status")
        assert first(broker) == ("status", b"left", True)
        subprocess.run([sys.executable, "-c", crash, mosquitto.url], check=True)
        assert first(broker) == ("status", b"crashed", False)


def test_subscriptions_and_unsent_messages_survive_a_restart_of_the_broker(mosquitto):
    with Broker(mosquitto.url) as broker:
        broker.subscribe("a")
        mosquitto.stop()
        broker.publish("a", "meanwhile")
        mosquitto.start()
        assert first(broker) == ("a", b"meanwhile", False)
        assert broker.connections == 2


def test_flush_gives_up_on_a_broker_that_is_gone(mosquitto):
    with Broker(mosquitto.url) as broker:
        mosquitto.stop()
        broker._timeout = 0.1
        broker.publish("a", "lost")
        with pytest.raises(BrokerError, match="did not take 1 message"):
            broker.flush()


def test_after_a_round_trip_the_retained_messages_are_there(mosquitto):
    with Broker(mosquitto.url) as broker:
        for number in range(10):
            broker.publish(f"a/{number}", "1", retain=True)
        broker.flush()
        broker.subscribe("a/+")
        broker.round_trip()
        assert len(broker.receive(0)) == 10


def test_a_broker_that_knows_only_the_older_protocol(monkeypatch):
    monkeypatch.setattr("hearthwise.service.mqtt.broker._FIRST_TRY_S", 0.2)
    with embedded_broker() as url, Broker(url.partition("?")[0]) as broker:
        broker.subscribe("a")
        broker.publish("a", "b")
        assert first(broker) == ("a", b"b", False)


def test_a_message_over_the_brokers_limit_is_left_out_and_the_rest_arrive(tmp_path, caplog):
    with (
        Mosquitto(tmp_path, "allow_anonymous true", "max_packet_size 1000") as server,
        Broker(server.url) as broker,
    ):
        broker.subscribe("t/#")
        for topic, text in [("t/big", "é" * 500), ("t/big", "x" * 2000), ("t/fits", "x" * 980)]:
            broker.publish(topic, text)
        broker.flush()
        assert first(broker)[0] == "t/fits"
        assert broker.connections == 1
    assert caplog.text.count("t/big is not published") == 1


def test_no_more_is_unacknowledged_than_the_broker_allows():
    def serve(server):
        """Allow three, acknowledge none, and return the packets up to the client's DISCONNECT."""
        with server.accept()[0] as connection, connection.makefile("rb") as stream:
            kinds = []
            while header := stream.read(2):
                kinds.append(header[0] >> 4)
                stream.read(header[1])
                if kinds == [1]:
                    connection.sendall(bytes([0x20, 6, 0, 0, 3, 0x21, 0, 3]))
            return kinds

    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor() as pool:
        packets = pool.submit(serve, server)
        with Broker(f"127.0.0.1:{server.getsockname()[1]}", timeout=2) as broker:
            for _ in range(30):
                broker.publish("t", "x")
        assert packets.result(PATIENCE).count(3) == 3
