import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import NamedTuple

import pytest
from apprise.plugins import N_MGR

from hearthwise.service.hosting.settings import Settings
from hearthwise.service.hosting.single import Single
from hearthwise.service.integrations import heartbeat
from hearthwise.service.integrations.notifications import channel, notifier
from hearthwise.web import server
from hearthwise.web.app import answers_at
from support.gateway import Gateway
from support.live import listening
from support.mosquitto import PATIENCE, free_port
from support.receivers import Receiver
from support.web import write_small_home


class Running(NamedTuple):
    listener: object
    url: str
    host: Single


@pytest.fixture(scope="session")
def pattern(tmp_path_factory):
    return write_small_home(tmp_path_factory.mktemp("notified"), urgent=True, name="flat")


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    """Some URLs here are those of real services. No name is looked up, and no proxy is used."""
    look_up, others = socket.getaddrinfo, []

    def only_ours(host, *arguments, **options):
        if host not in ("127.0.0.1", "localhost"):
            others.append(host)
            raise socket.gaierror(f"{host} is not on loopback")
        return look_up(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", only_ours)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.setenv(name, "*")
    yield
    assert others == []


@pytest.fixture
def gateway(monkeypatch):
    """Pushover's and Telegram's addresses cannot be set in a URL, so their plug-ins are pointed at it."""
    with Gateway() as started:
        for scheme, path in (("pover", "1/messages.json"), ("tgram", "bot")):
            monkeypatch.setattr(N_MGR[scheme], "notify_url", f"http://{started.address}/{path}")
        yield started


@pytest.fixture
def receiver(monkeypatch):
    monkeypatch.setattr(channel, "FIRST_RETRY_S", 0.02)
    monkeypatch.setattr(channel, "LONGEST_RETRY_S", 0.05)
    monkeypatch.setattr(notifier, "LOOK_EVERY_S", 0.02)
    monkeypatch.setattr(heartbeat, "LOOK_EVERY_S", 0.02)
    monkeypatch.setattr(heartbeat, "EVERY_S", 0.02)
    monkeypatch.setattr("hearthwise.service.runtime.reloading.LOOK_EVERY_S", 0.05)
    with Receiver() as started:
        yield started


@pytest.fixture
def write(pattern, receiver, tmp_path):
    """Write the home, with contacts at the receiver. Return its file."""

    def write_(contacts, **notify):
        for name in contacts:
            (tmp_path / f"{name}.url").write_text(f"# {name}\n{receiver.url_of(name)}\n")
        fields = json.loads(pattern.read_text()) | {"ontologies": [str(pattern.with_name("mine.ttl"))]}
        fields["contacts"] = {name: {"url_file": f"{name}.url", **more} for name, more in contacts.items()}
        (file := tmp_path / "home.yaml").write_text(json.dumps(fields | {"notify": notify}))
        return file

    return write_


@pytest.fixture
def run(mosquitto, tmp_path):
    """Serve the home that was written, with its page, as `run` does."""
    port = free_port()

    @contextmanager
    def run_(clock="wall"):
        links = answers_at(f"http://127.0.0.1:{port}/", many=False)
        settings = Settings(mosquitto.url, clock, tmp_path / "state", answers=links)
        with (
            listening(mosquitto.url, "flat") as listener,
            closing(Single(tmp_path / "home.yaml", settings)) as host,
            server.serving(host.registry, server.Site("127.0.0.1", port), "flat") as url,
            ThreadPoolExecutor() as pool,
        ):
            running = pool.submit(host.run)
            try:
                listener.status("online")
                yield Running(listener, url, host)
            finally:
                host.stop()
                running.result(PATIENCE)

    return run_
