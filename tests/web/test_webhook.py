import json
import shutil
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from hearthwise.domain.errors import InputError
from hearthwise.inputs.journal.history import History
from hearthwise.service.integrations import webhook
from hearthwise.service.integrations.target import Target
from hearthwise.service.integrations.webhook import Webhook
from support.homes import script
from support.journals import feed
from support.live import listening, started
from support.mosquitto import PATIENCE
from support.web import NAME, eventually


@contextmanager
def receiving(*statuses):
    """Answer with these statuses, the last for ever. `None` hangs up. Yield the URL and the requests."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            event = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            status = statuses[min(len(requests), len(statuses) - 1)]
            requests.append((event["type"], self.path, self.headers))
            if status:
                self.send_response(status)
                self.send_header("Location", "/elsewhere")
                self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://me:se%20cret@127.0.0.1:{server.server_port}/hook?key=secret", requests
        server.shutdown()


@pytest.fixture
def opened(small_home, tmp_path, monkeypatch):
    """Make webhooks for a journal with an alert that came and went while the webhook was not running."""
    monkeypatch.setattr(webhook, "FIRST_RETRY_S", 0.01)
    feed(tmp_path, small_home)
    Webhook(Target.parse("http://127.0.0.1"), History(tmp_path))  # It notes its place, and is never started.
    feed(tmp_path, small_home, script("08:00-08:30 window; 09:00 fridge off"))
    return lambda url: Webhook(Target.parse(url), History(tmp_path))


def test_it_tries_again_until_taken_and_keeps_the_order(opened, caplog):
    with receiving(500, None, 401, 307, 204) as (url, requests), opened(url) as hook:
        eventually(lambda: not hook.waiting())
    assert [kind for kind, *_ in requests] == ["alert"] * 5 + ["cleared"]
    assert {(path, headers["Authorization"]) for _, path, headers in requests} == {
        ("/hook?key=secret", "Basic bWU6c2UgY3JldA==")
    }
    assert len({headers["Idempotency-Key"] for *_, headers in requests}) == 2
    assert "status 500" in caplog.text
    assert "cret" not in caplog.text


def test_a_restart_loses_none_and_repeats_none_that_was_taken(opened):
    with receiving(200, 503) as (url, requests), opened(url):
        eventually(lambda: len(requests) > 1)
    with receiving(200) as (url, requests), opened(url) as hook:
        eventually(lambda: not hook.waiting())
    assert [kind for kind, *_ in requests] == ["cleared"]


def test_a_message_that_is_refused_for_itself_does_not_hold_up_the_rest(opened, caplog):
    with receiving(400, 200) as (url, requests), opened(url) as hook:
        eventually(lambda: not hook.waiting())
    assert [kind for kind, *_ in requests] == ["alert", "cleared"]
    assert "refused alert" in caplog.text


def test_a_new_webhook_gets_what_is_open_and_not_the_past(small_home, tmp_path):
    feed(tmp_path, small_home, script("08:00-08:30 window; 10:00 window on; 10:01 fridge off"))
    with receiving(200) as (url, requests), Webhook(Target.parse(url), History(tmp_path)) as hook:
        eventually(lambda: not hook.waiting())
    assert [kind for kind, *_ in requests] == ["alert"]


def test_run_delivers_after_a_kill(small_home, mosquitto, tmp_path):
    run = ("run", "--home", small_home.file, "--broker", mosquitto.url, "--state", tmp_path, "--web", "off")
    with listening(mosquitto.url, NAME) as engine:
        with receiving(503) as (url, requests), started(*run, "--webhook", url):
            engine.status("online")
            engine.send("window", "on")
            eventually(lambda: requests)
        with receiving(200) as (url, requests), started(*run, "--webhook", url) as process:
            eventually(lambda: requests)
            process.terminate()
            assert "Traceback" not in process.communicate(timeout=PATIENCE)[1]
    assert requests[0][0] == "alert"


@pytest.mark.parametrize(
    "url",
    ["secret", "file:///secret", "http://", "http://a:secret", "http://a/se cret", "http://a..b/secret"],
)
def test_a_bad_url_is_refused_without_being_shown(url):
    with pytest.raises(InputError, match="webhook") as caught:
        Target.parse(url)
    assert "cret" not in str(caught.value)


def delivered(folder):
    with receiving(200) as (url, requests), Webhook(Target.parse(url), History(folder)) as hook:
        eventually(lambda: not hook.waiting())
    return [kind for kind, *_ in requests]


@pytest.mark.parametrize("backup", [True, False], ids=["restored", "removed"])
@pytest.mark.parametrize("meanwhile", ["", "12:00-12:30 window; 13:00-13:30 window; 14:00-14:30 window; "])
def test_no_alert_is_skipped_after_the_journal_is_replaced(small_home, tmp_path, backup, meanwhile):
    state, copy = tmp_path / "state", tmp_path / "copy"
    state.mkdir()
    feed(state, small_home)
    shutil.copytree(state, copy)
    assert delivered(state) == []
    feed(state, small_home, script("08:00-08:30 window; 09:00-09:30 window; 10:00 fridge off"))
    assert delivered(state) == ["alert", "cleared"] * 2
    for file in state.glob("journal.sqlite*"):
        file.unlink()
    if backup:
        shutil.copytree(copy, state, dirs_exist_ok=True)
    # With enough alerts meanwhile, the old count is a number that this journal has too.
    feed(state, small_home, script(f"{meanwhile}15:00 window on; 15:01 fridge off"))
    assert delivered(state) == ["alert"]


def test_the_first_releases_progress_is_carried_on_from(small_home, tmp_path):
    feed(tmp_path, small_home, script("08:00-08:30 window; 09:00 fridge off"))
    (tmp_path / "webhook.json").write_text('{"version": 1, "sent": 1}')
    assert delivered(tmp_path) == ["cleared"]


@pytest.mark.parametrize("content", ["", "[]", '{"version": 1}', '{"version": 1, "sent": 1e99}'])
def test_damaged_progress_stops_nothing(small_home, tmp_path, caplog, content):
    feed(tmp_path, small_home, script("10:00 window on; 10:01 fridge off"))
    (tmp_path / "webhook.json").write_text(content)
    assert delivered(tmp_path) == ["alert"]
    assert "was damaged" in caplog.text
    assert (tmp_path / "webhook.damaged").read_text() == content
