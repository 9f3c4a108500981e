"""Receivers that answer late, in part or never."""

import socket
import ssl
import subprocess
import threading

import pytest

from hearthwise.domain.home import Contact
from hearthwise.service.integrations import target
from hearthwise.service.integrations.notifications import channel, sender
from hearthwise.service.integrations.notifications.messages import Notice
from hearthwise.service.integrations.notifications.services import plugin_for
from hearthwise.service.integrations.target import Target
from support.gateway import Gateway
from support.mosquitto import PATIENCE
from support.web import eventually

NOTICE = Notice("Title", "Body")
SOON = 0.5


@pytest.fixture
def send(monkeypatch):
    def send_(*urls):
        monkeypatch.setenv("CONTACT", "\n".join(urls))
        return sender.send("CONTACT", NOTICE)

    return send_


def until_reached(gateway, attempt):
    """On a busy machine a short deadline may pass before the request is out. Then try again."""
    return eventually(lambda: (result := attempt()) and gateway.requests and result)


@pytest.mark.parametrize(
    ("answer", "state"), [(503, "failed"), (429, "failed"), (504, "unsure"), ("hang up", "unsure")]
)
def test_a_refusal_is_told_from_a_message_that_may_have_arrived(gateway, send, answer, state):
    gateway.answer = lambda _: answer
    assert send(f"json://{gateway.address}").state == state


def test_a_message_that_never_left_has_failed(gateway, send):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        assert send(f"json://{address}").state == "failed"
        assert send(f"mailto://{address}?from=a@example.org&to=b@example.org").state == "failed"
        assert send(f"json://{address}", f"json://{gateway.address}").state == "taken"


def test_a_slow_gateway_gets_the_whole_time_unless_its_url_says_otherwise(gateway, send):
    assert plugin_for("json://127.0.0.1", "urgent", sender.DEADLINE_S).request_timeout == (10, 30)
    gateway.answer = lambda _: "say nothing"
    assert send(f"json://{gateway.address}?rto=0.05").state == "unsure"


@pytest.mark.parametrize("answer", ["trickle", "say nothing"])
def test_the_deadline_ends_the_connection_and_leaves_no_thread(gateway, send, monkeypatch, answer):
    monkeypatch.setattr(sender, "DEADLINE_S", SOON)
    gateway.answer, before = lambda _: answer, {*threading.enumerate()}
    assert until_reached(gateway, lambda: send(f"json://{gateway.address}")).state == "unsure"
    assert gateway.left.wait(PATIENCE)
    eventually(lambda: {*threading.enumerate()} <= before)

    monkeypatch.setattr(sender, "DEADLINE_S", PATIENCE)
    gateway.answer = lambda _: 200
    assert send(f"json://{gateway.address}").state == "taken"


def test_the_deadline_holds_under_tls_and_a_bad_certificate_is_a_failure(send, monkeypatch, tmp_path):
    key, certificate = tmp_path / "key", tmp_path / "certificate"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    subprocess.run([*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    context, gateway = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), Gateway()
    context.load_cert_chain(certificate, key)
    gateway.socket, gateway.answer = (
        context.wrap_socket(gateway.socket, server_side=True),
        lambda _: "trickle",
    )
    with gateway:
        assert send(f"jsons://{gateway.address}").state == "failed"
        monkeypatch.setattr(sender, "DEADLINE_S", SOON)
        assert until_reached(gateway, lambda: send(f"jsons://{gateway.address}?verify=no")).state == "unsure"
        assert gateway.left.wait(PATIENCE)


def test_a_url_that_hangs_does_not_hold_up_the_contacts_next(gateway, send):
    second = threading.Event()
    gateway.answer = lambda request: (second.set() if request.path == "/2" else second.wait(PATIENCE), 200)[1]
    assert send(f"json://{gateway.address}/1", f"json://{gateway.address}/2") == ("taken", None)


def test_a_webhook_or_monitor_that_trickles_is_given_up(gateway, monkeypatch):
    monkeypatch.setattr(target, "DEADLINE_S", SOON)
    gateway.answer = lambda _: "trickle"

    def ask():
        with pytest.raises(TimeoutError) as raised:
            Target.parse(f"http://{gateway.address}").request("GET")
        return raised

    until_reached(gateway, ask)
    assert gateway.left.wait(PATIENCE)


@pytest.mark.parametrize(
    ("longest", "minutes"), [(10**9, [0, 1, 4, 13, 40]), (15 * 60, [0, 1, 4, 13, 28, 43, 58])]
)
def test_a_message_that_may_have_arrived_is_sent_ever_more_rarely(gateway, monkeypatch, longest, minutes):
    now, sent = 0, []
    monkeypatch.setattr(channel, "monotonic", lambda: now)
    monkeypatch.setenv("CONTACT", f"json://{gateway.address}")
    gateway.answer = lambda _: sent.append(now / 60) or "hang up"
    lock = threading.Lock()
    line = channel.Channel(lock, lambda: None)
    owed = channel.Owed("key", lambda: NOTICE, lambda: sent.append("taken"), longest)
    while now < 3600:
        with lock:
            line.offer(Contact(name="slow", url="CONTACT"), [owed])
            sending = line.sending
        if sending:
            sending.join()
        now += 10
    assert sent == minutes
