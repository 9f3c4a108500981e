"""What Apprise really sends to each service, as a stand-in on loopback gets it."""

from html import unescape

import pytest

from hearthwise.service.integrations.notifications import sender
from hearthwise.service.integrations.notifications.messages import Notice
from hearthwise.service.integrations.notifications.services import plugin_for
from support.commands import hearthwise
from support.homes import at
from support.receivers import SECRET
from support.web import ESCAPE, eventually

URLS = {
    "ntfy": "ntfy://{}/care?mode=private",
    "Gotify": f"gotify://{{}}/{SECRET}",
    "Pushover": f"pover://user@{SECRET}",
    "Telegram": f"tgram://123456789:{SECRET}/4711",
}


@pytest.fixture
def send(gateway, monkeypatch):
    def send_(url, severity="urgent", title="Title", body="Body"):
        monkeypatch.setenv("CONTACT", url.format(gateway.address))
        return sender.send("CONTACT", Notice(title, body, severity=severity))

    return send_


def priority(request):
    fields = request.fields
    return request.headers.get("X-Priority", fields.get("priority", fields.get("disable_notification")))


@pytest.mark.parametrize(
    ("service", "path", "priorities"),
    [
        ("ntfy", "/", ["max", None, "low"]),
        ("Gotify", "/message", [10, 5, 3]),
        ("Pushover", "/1/messages.json", ["1", "0", "-1"]),
        ("Telegram", f"/bot123456789:{SECRET}/sendMessage", [False, False, True]),
    ],
)
def test_the_priority_follows_the_severity(gateway, send, service, path, priorities):
    for severity in ("urgent", "warning", "info"):
        assert send(URLS[service], severity) == ("taken", None)
    assert [(each.path, priority(each)) for each in gateway.requests] == [(path, each) for each in priorities]


@pytest.mark.parametrize(
    ("service", "given", "sent"),
    [
        ("ntfy", "priority=high", "high"),
        ("Gotify", "priority=high", 8),
        ("Pushover", "priority=emergency", "2"),
        ("Telegram", "silent=no", False),
    ],
)
def test_a_priority_in_the_url_is_kept(gateway, send, service, given, sent):
    for severity in ("urgent", "info"):
        send(URLS[service] + ("&" if "?" in URLS[service] else "?") + given, severity)
    assert [*map(priority, gateway.requests)] == [sent, sent]


@pytest.mark.parametrize(
    ("url", "field", "values"),
    [
        ("bark://127.0.0.1/device", "level", ["critical", None, "passive"]),
        (f"join://{'a' * 32}/group.all", "priority", [2, 0, -1]),
        (f"prowl://{'a' * 40}", "priority", [2, 0, -1]),
        ("https://ntfy.sh/care", "priority", ["max", "default", "low"]),
    ],
)
def test_apprise_understands_the_priorities_of_other_urls(url, field, values):
    assert [getattr(plugin_for(url, each, 30), field) for each in ("urgent", "warning", "info")] == values


@pytest.mark.parametrize("service", URLS)
def test_the_words_arrive_as_text(gateway, send, service):
    title, body = f"Küche {ESCAPE}", f"*5* < 6 {ESCAPE} https://example.org/answer/a_b"
    send(URLS[service], title=title, body=body)
    [(_, headers, fields)] = gateway.requests
    if service == "Telegram":
        assert (fields["chat_id"], fields["parse_mode"], fields["text"].count("<")) == (4711, "HTML", 2)
        assert unescape(fields["text"]).replace("\xa0", " ").splitlines() == [f"<b>{title}</b>", body]
    else:
        assert (fields["title"], fields["message"]) == (title, body)
        assert not {"html", "extras"} & fields.keys() and "X-Markdown" not in headers


@pytest.mark.parametrize("service", URLS)
def test_a_refusal_is_told_without_the_secret(gateway, send, service):
    gateway.answer = lambda _: 401
    state, problem = send(URLS[service])
    assert (state, problem.partition(" (")[0]) == ("failed", "the service answered with error 401")
    assert SECRET not in problem


@pytest.mark.parametrize("end", ["", "/", "?detect=yes"])
def test_a_telegram_url_without_a_chat_is_refused(gateway, send, end):
    state, problem = send(f"tgram://123456789:{SECRET}{end}")
    assert (state, gateway.requests) == ("failed", [])
    assert "no chat id" in problem
    assert SECRET not in problem
    assert sender.check("CONTACT") == problem


@pytest.mark.parametrize("forbidden", ["one", "two"])
def test_a_message_that_one_topic_took_is_not_sent_again_for_another(gateway, send, forbidden):
    gateway.answer = lambda request: 403 if request.fields["topic"] == forbidden else 200
    state, problem = send("ntfy://{}/one/two?mode=private")
    assert (state, "403" in problem, len(gateway.requests)) == ("taken", True, 2)
    gateway.answer = lambda _: 403
    assert send("ntfy://{}/one/two?mode=private").state == "failed"


def test_only_an_open_emergency_is_loud(write, run, gateway, tmp_path):
    file = write({"son": {}})
    (tmp_path / "son.url").write_text(URLS["ntfy"].format(gateway.address))
    with run("readings") as home:
        for count, (sensor, time) in enumerate([("window", "10:00"), ("fridge", "10:01")], 1):
            home.listener.send(sensor, "on", at(time))
            eventually(lambda count=count: len(gateway.requests) == count)
        [urgent] = (each for each in home.host.served.present.alerts if each.severity == "urgent")
        home.host.served.acknowledge(urgent.id)
        eventually(lambda: len(gateway.requests) == 3)
        home.listener.send("fridge", "off", at("10:02"))
        home.listener.send("kettle", "off", at("10:03"))
        eventually(lambda: len(gateway.requests) == 4)
    hearthwise("notify", "--home", file)
    hearthwise("notify", "--home", file, "--severity", "urgent")
    assert [(each.fields["title"].partition(":")[0], priority(each)) for each in gateway.requests] == [
        ("Worth a look", None),
        ("URGENT", "max"),
        ("Answered", None),
        ("Cleared", None),
        ("Test (flat)", None),
        ("Test (flat)", "max"),
    ]
