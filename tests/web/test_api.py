"""The API, its guard and its corrections, over HTTP."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import pytest
from prometheus_client.parser import text_string_to_metric_families

from hearthwise.domain.readings import Outage
from hearthwise.inputs.logs.labels import Label, read_labels
from hearthwise.service.queries.corrections import to_csv
from support.commands import hearthwise
from support.homes import at, script
from support.journals import feed
from support.web import NAME, SPARE, call, eventually

TOKEN = "a-long-enough-token"


def episodes(home, day):
    return home.api(f"days/{day}").json["episodes"]


def labels(home, folder):
    (path := folder / "labels.csv").write_text(home.api("labels.csv").text)
    return read_labels(path, ZoneInfo("UTC"))


def test_a_home_that_has_heard_nothing_answers_every_question(home):
    assert home.api("now").json["time"] is None
    assert home.api("trends").json["days"] == []
    assert home.api("sensors").json["kettle"] == {"health": "working", "heard": None}
    assert home.api("labels.csv").text == "start,end,activity\n"


def test_a_day_is_the_homes_own_even_when_the_clocks_change(serve, small_home):
    home = serve(home=replace(small_home, timezone=ZoneInfo("Europe/Amsterdam")))
    home.live("23:10-23:14 kettle; 24:00 fridge off")
    assert episodes(home, "2026-03-02") == []
    assert [each["start"] for each in episodes(home, "2026-03-03")] == ["2026-03-03T00:10:00+01:00"]
    short = home.api("days/2026-03-29").json
    assert (short["start"], short["end"]) == ("2026-03-29T00:00:00+01:00", "2026-03-30T00:00:00+02:00")


def test_an_outage_shows_on_each_day_that_it_touches(serve, small_home, tmp_path):
    feed(tmp_path / "state", small_home, [*script("08:00 kettle"), Outage(at("09:00"), at("50:00"))])
    home = serve()
    outage = {"start": "2026-03-02T09:00:00+00:00", "end": "2026-03-04T02:00:00+00:00"}
    found = [home.api(f"days/2026-03-0{day}").json["outages"] for day in range(1, 6)]
    assert found == [[], [outage], [outage], [outage], []]
    assert home.api("now").json["heard"] == "2026-03-02T08:00:02+00:00"


def test_a_corrected_day_is_labelled_whole_and_its_neighbours_not_at_all(serve, small_home, tmp_path):
    home = serve()
    home.live(
        "08:00-08:04 kettle; 22:00-30:00 bed; 32:00-32:04 kettle; 36:00-36:04 kettle; 46:00-54:00 bed;"
        "56:00-56:04 kettle; 60:00 fridge off"
    )
    wrong = episodes(home, "2026-03-03")[2]
    assert home.api("corrections", "POST", {"id": wrong["id"], "activity": None}).status == 200
    serve.stop()
    assert labels(serve(), tmp_path) == [
        (at("24:00"), at("30:00"), "Rest"),
        (at("32:00"), at("32:04"), "Tea"),
        (at("46:00"), at("48:00"), "Rest"),
    ]
    options = ("--home", small_home.file, "--labels", tmp_path / "labels.csv", "--out", tmp_path / "out.ttl")
    assert "Tea" in hearthwise("learn", tmp_path / "state" / "journal.sqlite", *options).stdout


def test_bad_requests_are_explained_and_change_nothing(home):
    home.live("08:00-08:04 kettle; 09:00 bed on; 09:30 fridge off")
    tea, rest = (each["id"] for each in episodes(home, "2026-03-02"))
    corrections = [
        (b"{", 400, "not JSON"),
        (b"\xff", 400, "not JSON"),
        (b"[" * 4000, 400, "not JSON"),
        (b" " * 5000, 413, "longer than"),
        ([], 400, "is an object"),
        ({"id": tea, "activity": 7}, 400, "are text"),
        ({"id": tea, "activity": "Tae"}, 400, "no activity 'Tae'"),
        ({"id": tea, "activity": "Draught"}, 400, "no activity"),
        ({"id": "none", "activity": "Tea"}, 404, "no such episode"),
        ({"id": "\ud800", "activity": "Tea"}, 400, "not JSON"),
        ({"id": rest, "activity": "Tea"}, 400, "still going on"),
        ({"activity": None}, 400, "which activity"),
        ({"activity": "Tea"}, 400, "start is missing"),
        ({"id": tea, "activity": "Tea", "end": "soon"}, 400, "end cannot be read"),
        ({"id": tea, "activity": "Tea", "end": "2026-03-02T12:00:00"}, 400, "in the future"),
        ({"id": tea, "activity": "Tea", "start": "2020-03-02T12:00:00"}, 400, "more than 31 days"),
        ({"activity": "Tea", "start": "2026-03-01 08:00", "end": "2026-03-01 09:00"}, 400, "nothing was"),
    ]
    for request, status, cause in [
        (("days/2026-02-30",), 400, "written like"),
        (("days/9999-12-31",), 400, "written like"),
        (("nowhere",), 404, "Not Found"),
        (("alerts/none/acknowledge",), 405, "Not Allowed"),
        (("alerts/none/acknowledge", "POST"), 404, "not open"),
        (("alerts/none/normal", "POST"), 404, "not a recent anomaly"),
        (("corrections/none", "DELETE"), 404, "no such correction"),
        *((("corrections", "POST", body), status, cause) for body, status, cause in corrections),
    ]:
        answer = home.api(*request)
        assert (answer.status, cause in answer.text) == (status, True), (request, answer.text)
    assert home.api("days/2026-03-02").json["corrections"] == []


@pytest.mark.parametrize(("content", "cause"), [("{", "damaged"), ('{"version": 2}', "upgrade")])
def test_unreadable_corrections_are_left_alone_and_the_present_still_shows(home, tmp_path, content, cause):
    home.live("08:00-08:04 kettle; 09:00 fridge off")
    [tea] = episodes(home, "2026-03-02")
    (path := tmp_path / "state" / "corrections.json").write_text(content)
    answer = home.api("corrections", "POST", {"id": tea["id"], "activity": None})
    assert (answer.status, cause in answer.text, path.read_text()) == (503, True, content)
    assert home.api("now").status == 200


def test_a_name_cannot_become_a_formula_or_a_column():
    text = to_csv([Label(0, 0, '=a,"b"')], ZoneInfo("UTC"))
    assert text.splitlines()[1].endswith(',"\'=a,""b"""')


def test_without_a_token_only_this_machines_names_and_the_page_itself_are_served(home):
    own = home.url.rstrip("/")
    for headers, status in [
        ({}, 200),
        ({"Host": "localhost:1"}, 200),
        ({"Host": "[::1]:1"}, 200),
        ({"Origin": own}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "127.0.0.1.other.example"}, 403),
        ({"Host": "["}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec_Fetch_Site": "same-site"}, 403),
    ]:
        answer = home.api("now", **headers)
        assert answer.status == status, headers
        assert "Access-Control-Allow-Origin" not in answer.headers
        assert (answer.headers["X-Frame-Options"], answer.headers["Cache-Control"]) == ("DENY", "no-store")


def test_with_a_token_nothing_about_the_home_is_served_without_it(serve):
    home = serve(token=TOKEN)
    for path in ("/api/v1/now", "/api/v1/home", "/api/v1/labels.csv", "/metrics"):
        for wrong in ("", "Bearer", "Bearer wrong", "Bearer é", f"Basic {TOKEN}"):
            assert call(home.url, path, Authorization=wrong).status == 401
        assert call(home.url, path, Authorization=f"Bearer {TOKEN}", Host="home.example").status == 200
    assert home.api("corrections", "POST", {}).status == 401
    assert "onerror" not in call(home.url, "/").text + call(home.url, "/healthz").text


def test_metrics_keep_names_whole(home):
    home.listener.send("kettle", "lukewarm")
    home.live("08:00 window on; 08:01 kettle unavailable")
    families = text_string_to_metric_families(call(home.url, "/metrics").text)
    samples = {(s.name, *sorted(s.labels.values())): s.value for each in families for s in each.samples}
    assert samples["hearthwise_messages_total", NAME] == 3
    assert samples["hearthwise_rejected_total", NAME] == 1
    assert samples["hearthwise_alerts_open", "false", NAME, "warning"] == 1
    assert samples["hearthwise_sensor_working", NAME, "kettle"] == 0
    assert samples["hearthwise_sensor_working", NAME, SPARE] == 1


def test_health_follows_the_broker(home, mosquitto):
    eventually(lambda: call(home.url, "/healthz").status == 200)
    mosquitto.stop()
    eventually(lambda: call(home.url, "/healthz").status == 503)
    assert home.api("now").json["online"] is False
    mosquitto.start()
    eventually(lambda: call(home.url, "/healthz").json == {"status": "online"})
