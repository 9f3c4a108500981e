"""From a reading on a real broker to receivers on loopback."""

import json
import logging
import shutil
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest

from hearthwise.domain.errors import InputError
from hearthwise.inputs.config.home_file import read_home
from hearthwise.service.integrations.notifications import channel
from hearthwise.web.overview import overview
from support.commands import hearthwise
from support.homes import at
from support.receivers import SECRET, mail_server
from support.web import ESCAPE, call, eventually


def raise_alert(home, sensor="fridge"):
    """The fridge gives an urgent alert, and the window a warning."""
    home.listener.send(sensor, "on")
    return home.listener.until(home.listener.topics.alert, lambda event: event["type"] == "alert")


def follow(home, link, method="GET", **headers):
    assert link.startswith(home.url)
    return call(home.url, urlsplit(link).path, method, **headers)


def health(home):
    answer = call(home.url, "/healthz")
    return answer.status, answer.json.get("problems", {})


def problems(home):
    return [
        (each["text"].partition(":")[0], each["critical"])
        for each in call(home.url, "/api/v1/now").json["problems"]
    ]


def test_one_failing_contact_is_upkeep_and_an_answered_emergency_stays_urgent(write, run, receiver):
    write({"first": {}, "second": {}})
    receiver.down = {"first"}
    with run() as home:

        def line():
            return overview(home.host.registry.status())["homes"][0]

        alert = raise_alert(home)
        eventually(lambda: receiver.of("second") and problems(home))
        home.host.served.acknowledge(alert["id"]).result()
        assert (line()["needs"], line()["outlook"]["state"], health(home)[0]) == ("urgent", "alert", 200)
        home.listener.send("fridge", "off")
        eventually(lambda: not line()["alerts"])
        assert line()["problems"]
        assert line()["needs"] in ("unsure", "upkeep")


def test_an_unanswered_alert_goes_down_the_list_and_all_hear_how_it_ends(write, run, receiver):
    write(
        {"first": {}, "second": {}, "warnings": {"severities": "warning"}},
        escalate_after="1 s",
        repeat_after="1 s",
    )
    with run() as home:
        raise_alert(home)
        eventually(
            lambda: any("answered yet. Also told: first." in each.body for each in receiver.of("second"))
        )
        eventually(lambda: len(receiver.of("first")) > 1)
        assert {each.title for each in receiver.received} == {"URGENT: fridge open (flat)"}

        link = receiver.of("second")[0].link
        for method in ("HEAD", "GET"):  # as a preview does
            assert (shown := follow(home, link, method, Host="proxy.example")).status == 200
        assert "&lt;/script&gt;&lt;b&gt;" in shown.text
        assert "<script" not in shown.text
        assert follow(home, link[:-1] + "x", "POST").status == 404
        assert not home.host.served.present.alerts[0].acknowledged
        assert "Answered" in follow(home, link, "POST").text
        eventually(lambda: all(receiver.leads(each)[-1] == "Answered" for each in ("first", "second")))
        assert receiver.of("first")[-1].body.startswith("second answered at")

        home.listener.send("fridge", "off")
        eventually(lambda: all(receiver.leads(each)[-1] == "Cleared" for each in ("first", "second")))
        raise_alert(home)
        eventually(lambda: receiver.leads("first")[-1] == "URGENT")
        assert follow(home, link, "POST").status == 404
        assert not home.host.served.present.alerts[0].acknowledged
    assert receiver.of("warnings") == []


def test_a_contact_who_cannot_be_reached_holds_up_nobody_and_it_shows(write, run, receiver, caplog, tmp_path):
    caplog.set_level(logging.INFO)
    (tmp_path / "beat.url").write_text(receiver.heartbeat)
    write({"down": {}, "up": {}, "hung": {}}, heartbeat_file="beat.url")
    with run() as home:
        assert health(home) == (200, {})
        assert receiver.beats == 0  # No reading has been heard yet.
        raise_alert(home, "window")
        eventually(lambda: receiver.beats and len(receiver.received) == 3)

        receiver.down, receiver.hung = {"down"}, {"hung"}
        home.listener.send("window", "off")
        raise_alert(home)
        eventually(lambda: "URGENT" in receiver.leads("up"))
        eventually(lambda: problems(home) == [("down cannot be reached", False)])
        beats = receiver.beats + 1  # One may have been on its way.
        eventually(lambda: receiver.beats > beats)
        shown = call(home.url, "/api/v1/now").text

        receiver.down = set()
        eventually(lambda: "URGENT" in receiver.leads("down") and not problems(home))
        receiver.closing.set()
    stored = b"".join(each.read_bytes() for each in (tmp_path / "state").iterdir())
    assert "the service answered with error 503" in caplog.text
    assert SECRET not in caplog.text + shown + stored.decode(errors="replace")


def test_the_heartbeat_stops_while_nobody_would_hear_of_an_emergency(write, run, receiver, monkeypatch):
    monkeypatch.setenv("BEAT", receiver.heartbeat)
    write({"first": {}, "second": {}, "warnings": {"severities": "warning"}}, heartbeat_env="BEAT")
    receiver.down = {"first", "second"}
    with run() as home:
        raise_alert(home)
        both = [("first cannot be reached", True), ("second cannot be reached", True)]
        eventually(lambda: problems(home) == both)
        assert health(home) == (503, {"undelivered": 1})
        beats = receiver.beats + 1  # One may have been on its way.
        raise_alert(home, "window")
        eventually(lambda: receiver.of("warnings"))
        assert receiver.beats <= beats

        receiver.down = {"first"}
        eventually(lambda: problems(home) == [("first cannot be reached", False)] and receiver.beats > beats)


def test_a_message_that_may_have_arrived_waits_and_holds_up_no_other(write, run, receiver, monkeypatch):
    monkeypatch.setattr(channel, "FIRST_RESEND_S", 3600)
    write({"slow": {}, "next": {"severities": "urgent"}})
    receiver.cut_off = {"slow"}
    with run() as home:
        raise_alert(home, "window")
        eventually(lambda: problems(home) == [("slow cannot be reached", False)])
        assert "may have arrived" in call(home.url, "/api/v1/now").text
        raise_alert(home)
        eventually(lambda: receiver.of("next") and "URGENT" in receiver.leads("slow"))
        follow(home, receiver.of("next")[0].link, "POST")
        eventually(lambda: "Answered" in receiver.leads("slow") and "Answered" in receiver.leads("next"))
    assert receiver.leads("slow") == ["Worth a look", "URGENT", "Answered"]

    receiver.cut_off = set()
    with run() as home:  # Nothing was confirmed, so nothing was forgotten.
        eventually(lambda: len(receiver.of("slow")) == 5 and not problems(home))
    assert sorted(receiver.leads("slow")[3:]) == ["Answered", "Worth a look"]


def test_an_unconfirmed_emergency_is_still_repeated(write, run, receiver, monkeypatch):
    monkeypatch.setattr(channel, "FIRST_RESEND_S", 3600)
    write({"slow": {}}, repeat_after="1 s")
    receiver.cut_off = {"slow"}
    with run() as home:
        raise_alert(home)
        eventually(lambda: problems(home) == [("slow cannot be reached", True)])
        receiver.cut_off = set()
        eventually(lambda: not problems(home))
    assert receiver.leads("slow")[:2] == ["URGENT", "URGENT"]


def test_a_removed_contact_can_no_longer_answer(write, run, receiver):
    write({"stays": {}, "goes": {}})
    with run() as home:
        raise_alert(home, "window")
        eventually(lambda: len(receiver.received) == 2)
        write({"stays": {}})
        eventually(lambda: follow(home, receiver.of("goes")[0].link).status == 404)
        assert follow(home, receiver.of("goes")[0].link, "POST").status == 404
        assert follow(home, receiver.of("stays")[0].link).status == 200
        assert not home.host.served.present.alerts[0].acknowledged


def test_a_home_that_falls_silent_is_not_healthy(write, run, receiver, monkeypatch):
    monkeypatch.setenv("BEAT", receiver.heartbeat)
    write({}, heard_within="1 s", heartbeat_env="BEAT")
    with run() as home:
        eventually(lambda: health(home) == (503, {"unheard": 1}))
        assert "no sensor has reported" in call(home.url, "/api/v1/now").json["problems"][0]["text"]
        home.listener.send("kettle", "unavailable")
        home.listener.until(home.listener.topics.state, lambda state: state["messages"])
        assert (health(home)[0], receiver.beats) == (503, 0)
        eventually(lambda: home.listener.send("kettle", "off") or (receiver.beats and health(home)[0] == 200))


@pytest.mark.parametrize("fault", ["restart", "restored", "removed", "damaged"])
def test_an_alert_that_waits_for_its_receiver_outlives_a_fault(write, run, receiver, tmp_path, fault):
    write({"only": {}})
    journal = tmp_path / "state" / "journal.sqlite"
    with run() as home:
        raise_alert(home, "window")
        eventually(lambda: receiver.received)
    shutil.copy(journal, tmp_path / "backup")
    receiver.down = {"only"}
    with run() as home:
        raise_alert(home)
        eventually(lambda: health(home)[0] == 503)
    if fault == "restored":
        shutil.copy(tmp_path / "backup", journal)
    elif fault == "removed":
        journal.unlink()
    elif fault == "damaged":
        journal.with_name("notifications.json").write_text('{"version": 1, "cases": [{}]}')
    receiver.down = set()
    with run() as home:
        urgent = eventually(lambda: [each for each in receiver.received if "URGENT" in each.title])
        assert ("lost its record" in urgent[0].body) == (fault in ("restored", "removed"))
        home.listener.send("fridge", "off")
        eventually(lambda: all(each.severity != "urgent" for each in home.host.served.present.alerts))
        raise_alert(home)
        eventually(lambda: receiver.leads("only").count("URGENT") == 2)
    assert receiver.leads("only").count("Worth a look") == (1 if fault in ("restart", "restored") else 2)


def test_contacts_are_edited_while_it_runs_and_a_missing_secret_stops_nothing(write, run, receiver, tmp_path):
    write({})
    with run() as home:
        raise_alert(home, "window")
        home.listener.send("window", "off")
        raise_alert(home)
        write({"typo": {"url_file": "nowhere"}, "new": {}})
        eventually(lambda: receiver.received and problems(home) == [("typo cannot be reached", False)])
        write({"new": {}})
        eventually(lambda: health(home) == (200, {}))
    assert receiver.leads("new") == ["URGENT"]


def test_the_morning_message_comes_once_and_says_what_is_not_known(write, run, receiver):
    write({})
    with run("readings") as home:
        for sensor, value, time in [
            ("bed", "on", "22:00"),
            ("bed", "off", "29:30"),
            ("window", "on", "30:00"),
        ]:
            home.listener.send(sensor, value, at(time))
        home.listener.send("kettle", "on", at("31:00"))
        home.listener.until(home.listener.topics.state, lambda state: state["messages"] == 4)
    now = datetime.now(UTC)
    times = {"early": f"{now:%H:%M}", "late": f"{now + timedelta(hours=2):%H:%M}"}
    write({name: {"morning": time, "severities": []} for name, time in times.items()})
    for _ in range(2):
        with run("readings"):
            eventually(lambda: receiver.received)
    [message] = receiver.received
    assert message[:2] == ("early", "Last night (flat)")
    assert message.body.splitlines() == [
        "Nothing is known from 17:00 on 2 March to 22:00 on 2 March.",
        "Alert at 06:00: window open (still open).",
        "Resting: 7 h 30 min.",
        "Last seen at 07:00 in kitchen.",
    ]


def test_the_weekly_message_comes_once(write, run, receiver):
    write({"son": {"weekly": f"{datetime.now(UTC):%H:%M}", "severities": []}})
    for _ in range(2):
        with run("readings"):
            eventually(lambda: receiver.received)
    assert [each[:2] for each in receiver.received] == [("son", "The last seven days (flat)")]


def test_an_alert_arrives_by_e_mail_as_text(write, run, tmp_path):
    write({"carer": {}})
    with mail_server() as (url, mails):
        (tmp_path / "carer.url").write_text(url)
        with run() as home:
            raise_alert(home)
            [mail] = eventually(lambda: mails)
    assert mail["Subject"] == "URGENT: fridge open (flat)"
    assert ESCAPE in mail.get_body(["plain"]).get_content()
    assert mail.get_body(["html"]) is None


def test_one_command_sends_a_test_and_says_what_failed(write, receiver, tmp_path):
    file = write({"good": {}, "down": {}, "odd": {}, "unset": {"url_file": None, "url_env": "NOT_SET"}})
    (tmp_path / "odd.url").write_text(f"nosuch://{SECRET}")
    receiver.down = {"down"}
    result = hearthwise("notify", "--home", file, status=1)
    good, down, odd, unset = result.stdout.splitlines()
    assert good == "good: sent"
    assert ("NOT sent" in down, "503" in down, "Apprise" in odd, "NOT_SET" in unset) == (True,) * 4
    assert SECRET not in result.stdout + result.stderr
    assert receiver.leads("good") == ["Test (flat)"]
    assert "did you mean" in hearthwise("notify", "goood", "--home", file, status=1).stderr


def test_a_dry_run_says_who_would_be_told_and_sends_nothing(write, receiver, tmp_path):
    contacts = {"asleep": {"quiet": "22:00-07:00"}, "awake": {}, "far": {"severities": "urgent"}}
    dry_run = ("notify", "--home", write(contacts), "--dry-run", "--at", "03:00")
    assert hearthwise(*dry_run).stdout.splitlines() == [
        "An urgent alert at 03:00, while nobody answers:",
        "  awake: at once",
        "  far: after 5 min",
        "  asleep: after 10 min",
        "A warning at 03:00, while nobody answers:",
        "  awake: at once",
        "  asleep: after 4 h",
        "An info alert at 03:00, while nobody answers:",
        "  nobody",
    ]
    (tmp_path / "awake.url").write_text(f"nosuch://{SECRET}")
    *told, fault = hearthwise(*dry_run, "--severity", "urgent", status=1).stdout.splitlines()
    assert told[1:] == ["  far: at once", "  asleep: after 5 min"]
    assert fault == "awake cannot be reached: the URL is not one that Apprise can use"
    assert hearthwise(*dry_run, "far", "--severity", "urgent").stdout.splitlines()[1:] == ["  far: at once"]
    assert "--at" in hearthwise(*dry_run[:-1], "night", status=2).stderr
    assert "--dry-run" in hearthwise(*dry_run[:3], "--at", "03:00", status=2).stderr
    assert receiver.received == []


@pytest.mark.parametrize(
    ("contact", "words"),
    [
        (f"ntfy://{SECRET}", "is a secret"),
        ({"url": f"ntfy://{SECRET}"}, "is a secret"),
        ({"url_env": f"ntfy://{SECRET}"}, "is a secret"),
        ({"url_file": f"ntfy://{SECRET}"}, "is a secret"),
        ({}, "either `url_file` or `url_env`"),
        ({"url_env": "A", "quiet": "night"}, "22:00-07:00"),
        ({"url_env": "A", "severities": ["urgnet"]}, "did you mean"),
        ({"url_env": "A", "moring": "8:00"}, "did you mean"),
    ],
)
def test_a_mistaken_contact_is_explained_without_its_secret(write, contact, words):
    file = write({})
    file.write_text(json.dumps(json.loads(file.read_text()) | {"contacts": {"carer": contact}}, indent=1))
    with pytest.raises(InputError, match=words) as raised:
        read_home(file)
    assert SECRET not in str(raised.value)
    assert raised.value.line > 1
