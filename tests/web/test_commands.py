import re
import socket

import pytest

from hearthwise.domain.errors import InputError
from hearthwise.service.queries.registry import HomeRegistry
from hearthwise.web import server
from hearthwise.web.server import TOKEN_VARIABLE, Site
from support.commands import hearthwise
from support.live import started
from support.mosquitto import PATIENCE
from support.web import NAME, call, eventually


def page_of(stream):
    return next(found[0] for line in stream if (found := re.search(r"http://\S+", line)))


@pytest.mark.parametrize(
    ("address", "token", "expected"),
    [
        ("8470", "", Site("127.0.0.1", 8470)),
        ("[::1]:0", "", Site("::1", 0)),
        ("0.0.0.0:80", "x" * 16, Site("0.0.0.0", 80, "x" * 16)),
        ("off", "", None),
        ("0.0.0.0:80", "", "needs a token"),
        ("home.example:80", "", "needs a token"),
        ("8470", "short", "16 or more"),
        ("localhost", "", "must be like"),
        ("70000", "", "must be like"),
    ],
)
def test_addresses(address, token, expected, monkeypatch):
    monkeypatch.setenv(TOKEN_VARIABLE, token)
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            Site.parse(address)
    else:
        assert Site.parse(address) == expected


def test_run_moves_on_from_a_busy_port(small_home, mosquitto, tmp_path):
    options = ("--home", small_home.file, "--broker", mosquitto.url, "--state", tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with started("run", *options, "--web", port) as process:
            url = page_of(process.stderr)
            eventually(lambda: call(url, "/healthz").status == 200)
            assert call(url, "/api/v1/home").json["name"] == NAME
            process.terminate()
            assert process.wait(PATIENCE) == 0
    assert f":{port}/" not in url


def test_an_address_that_cannot_be_used_costs_only_the_page(home, caplog, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(socket, "create_server", refuse)
    with server.serving(HomeRegistry(), Site("127.0.0.1", 80), None) as url:
        assert url is None
    assert "going on without the page" in caplog.text


def test_the_demo_serves_the_page():
    with started("demo") as process:
        url = page_of(process.stdout)
        eventually(lambda: call(url, "/api/v1/now").json["time"])
        process.terminate()
        assert process.communicate(timeout=PATIENCE)[1] == ""


def test_a_report_overwrites_no_input(small_home, tmp_path):
    (log := tmp_path / "log.csv").write_text(text := "time,sensor,value\n2026-03-02 08:00,kettle,on\n")
    replay = ("replay", log, "--home", small_home.file)
    assert "overwrite" in hearthwise(*replay, "--report", log, status=1).stderr
    assert "--report" in hearthwise(*replay, "--labels", log, status=2).stderr
    assert log.read_text() == text
