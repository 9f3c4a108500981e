"""Who answered an alert, by each way in, as the API, the broker and `history` tell it."""

import json

import pytest

from hearthwise.service.queries.tokens import Tokens
from support.commands import hearthwise

MAIN = "the-main-token-0123456789"


def opened(home):
    home.live("08:00 window on; 08:01 fridge off")
    return home.served.present.alerts[0].id


def test_answers_are_kept_with_who_gave_them_and_a_token_cannot_take_another_name(serve, tmp_path):
    home, state = serve(MAIN), tmp_path / "state"
    name, son = opened(home), Tokens(state).create("son", "acknowledge")

    def post(action, body, token=MAIN):
        return home.api(f"alerts/{name}/{action}", "POST", body, Authorization=f"Bearer {token}").status

    assert post("acknowledge", {"by": "daughter", "note": "On\nmy way"}, son) == 204
    assert (post("close", {"found": "all_right"}, son), post("reopen", None)) == (403, 404)
    assert post("close", {"found": "all_right", "by": "Zoë", "note": "Airing"}) == 204
    assert (post("close", {"found": "all_right"}), post("reopen", None, son)) == (404, 403)
    event = home.listener.until(home.listener.topics.alert, lambda each: each["type"] == "cleared")
    assert event["reason"] == "closed"
    assert [(each["act"], each["by"], each["note"], each["found"]) for each in event["answers"]] == [
        ("acknowledged", "son", "On my way", None),
        ("closed", "Zoë", "Airing", "all_right"),
    ]
    told = hearthwise("history", "--state", state).stdout
    assert (
        'son answered at 08:01. Note: "On my way" Zoë closed it at 08:01: real, and all is right now.' in told
    )
    assert post("reopen", None) == 204
    assert [each.cleared for each in home.served.history.alerts()] == [None]


def test_a_bad_answer_is_refused_and_changes_nothing(home):
    name = opened(home)
    for body in (None, {"found": "fine"}, {"found": []}, [], {"found": "all_right", "by": 1}, b"{"):
        assert home.api(f"alerts/{name}/close", "POST", body).status == 400
    for body in ({"note": "x" * 501}, {"who": "Ann"}):
        assert home.api(f"alerts/{name}/acknowledge", "POST", body).status == 400
    assert home.served.present.alerts[0].answers == ()


@pytest.mark.parametrize(("more", "kind"), [({}, "acknowledged"), ({"found": "false_alarm"}, "cleared")])
def test_an_answer_on_the_broker(home, more, kind):
    name, listener = opened(home), home.listener
    for payload in ("{", json.dumps({"id": name, "found": 3}), json.dumps({"id": name, "by": "Ann", **more})):
        listener.broker.publish(listener.topics.acknowledge, payload)
    event = listener.until(listener.topics.alert, lambda each: each["type"] != "alert")
    assert (event["type"], [each["by"] for each in event["answers"]]) == (kind, ["Ann"])
