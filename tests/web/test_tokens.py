"""Tokens for one home, against every route."""

import re
from functools import partial

import pytest

from hearthwise.service.queries.tokens import Tokens
from hearthwise.web import server
from hearthwise.web.app import routes
from support.commands import hearthwise
from support.fleets import fleet_of, hearing, write_homes
from support.homes import at
from support.live import listening, started
from support.mosquitto import free_port
from support.web import call

MAIN = "the-main-token-0123456789"
OPEN = {"/", "/healthz", "/homes/{home}/", "/homes/{home}/answer/{key}", "/answer/{key}"}


def every_request(directory, only):
    """Yield each route's method and pattern, and a function that makes its path for a home."""
    for route in routes(directory, only, webhook=False):
        for method in route.methods - {"HEAD"}:
            yield method, route.path, partial(route.path.format, id="an-id", date="2026-03-02", key="a-key")


def status(url, path, token, method="GET"):
    return call(url, path, method, {} if method == "POST" else None, Authorization=f"Bearer {token}").status


def expected(method, pattern, access):
    """Whether a home's own token gets through."""
    is_acknowledging = pattern.endswith("/acknowledge") and access == "acknowledge"
    return bool(re.match("(/homes/{home})?/api/v1/(?!homes)", pattern)) and (
        method == "GET" or is_acknowledging
    )


def test_among_many_homes_a_token_opens_its_own_and_nothing_else(mosquitto, tmp_path):
    homes, state = write_homes(tmp_path / "homes", "a", "b").parent, tmp_path / "state"
    with (
        hearing(mosquitto.url) as heard,
        fleet_of(homes, mosquitto.url, state) as fleet,
        server.serving(fleet.registry, server.Site("127.0.0.1", 0, MAIN), None) as url,
    ):
        heard.status_of("b", "online")
        place = ("--state", state / "a")
        tokens = {"acknowledge": hearthwise("token", "create", "son", "--acknowledge", *place).stdout.strip()}
        tokens["view"] = Tokens(state / "a").create("aunt", "view")
        for method, pattern, path in every_request(fleet.registry, None):
            assert status(url, path(home="b"), MAIN, method) not in (401, 403)
            for access, token in tokens.items() if pattern not in OPEN else ():
                is_let_in = status(url, path(home="a"), token, method) not in (401, 403)
                assert is_let_in == expected(method, pattern, access), (method, pattern, access)
                for other in ("b", "nowhere", "a%2F..%2Fb", "a/api/v1/../../../b"):
                    assert status(url, path(home=other), token, method) in (401, 403, 404)
                assert (
                    status(url, path(home="b"), token, method)
                    == status(url, path(home="nowhere"), token, method)
                    == 401
                )

        heard.send_to("a", "window", "on", at("8:00"))
        acknowledge = f"/homes/a/api/v1/alerts/{heard.taken('a', 1)['alerts'][0]['id']}/acknowledge"
        assert [status(url, acknowledge, tokens[each], "POST") for each in ("view", "acknowledge")] == [
            403,
            204,
        ]

        assert re.findall(r"(\w+) +(\w+)\n", hearthwise("token", "list", *place).stdout) == [
            ("acknowledge", "son"),
            ("view", "aunt"),
        ]
        assert tokens["view"] not in (state / "a" / "tokens.json").read_text()
        hearthwise("token", "revoke", "son", *place)
        assert [status(url, "/homes/a/api/v1/now", each) for each in tokens.values()] == [401, 200]
        assert "nobody called" in hearthwise("token", "revoke", "son", *place, status=1).stderr
        (state / "a" / "tokens.json").write_text("")
        assert [status(url, "/homes/a/api/v1/now", each) for each in (tokens["view"], MAIN)] == [401, 200]


@pytest.mark.parametrize("access", ["view", "acknowledge"])
def test_with_one_home_a_token_allows_no_more(serve, tmp_path, access):
    home = serve(MAIN)
    token = Tokens(tmp_path / "state").create("family", access)
    for method, pattern, path in every_request(None, "only"):
        if pattern not in OPEN:
            assert (status(home.url, path(home=""), token, method) not in (401, 403)) == expected(
                method, pattern, access
            )
            assert status(home.url, path(home=""), token[:-1], method) == 401
    assert home.api("home", Authorization=f"Bearer {token}").json["access"] == access


@pytest.mark.parametrize(("proxy", "wanted"), [("127.0.0.1", 200), ("127.0.0.2", 401)])
def test_only_the_named_proxy_needs_no_token(serve, proxy, wanted):
    home, forwarded = serve(proxy=proxy), {"X_Forwarded_For": proxy, "X_Forwarded_Host": "hub:8123"}
    answer = home.api("now", Host="addon", **forwarded)
    assert (answer.status, answer.headers["X-Frame-Options"] == "DENY") == (wanted, wanted == 401)
    assert (home.api("now", Origin="http://hub:8123", **forwarded).status == 200) == (wanted == 200)
    assert home.api("now", Origin="http://elsewhere", **forwarded).status == 403
    assert call(home.url, "/healthz").status == 200


def test_run_serves_the_set_up_page_to_the_main_token_alone(small_home, mosquitto, tmp_path, monkeypatch):
    monkeypatch.setenv(server.TOKEN_VARIABLE, MAIN)
    url, token = (
        f"http://127.0.0.1:{(port := free_port())}/",
        Tokens(tmp_path).create("family", "acknowledge"),
    )
    run = ("run", "--home", small_home.file, "--broker", mosquitto.url, "--state", tmp_path, "--web", port)
    with listening(mosquitto.url, small_home.name) as engine, started(*run):
        engine.status("online")
        assert call(url, "/setup").headers["Location"] == "setup/"
        assert [status(url, "/setup/api/v1/home", each) for each in (MAIN, token, "")] == [200, 401, 401]
        assert status(url, "/setup/api/v1/save", token, "POST") == 401
        assert status(url, "/api/v1/now", token) == 200
