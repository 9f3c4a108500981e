"""What `check` finds wrong with the home file itself."""

import os

from support.commands import hearthwise
from support.homes import write_home


def check(home, **variables):
    return " ".join(hearthwise("check", "--home", home, env=os.environ | variables).stdout.split())


def test_sensors_that_cannot_be_told_apart(tmp_path):
    same = {"room": "hall", "kind": "motion", "topic": "hub/out", "path": "value"}
    printed = check(write_home(tmp_path, {"one": same, "two": same}))
    assert "To look at: - one, two have the same topic and path" in printed


def test_a_contact_who_cannot_be_told(tmp_path):
    contacts = {"Ann": {"url_env": "ANN_URL"}, "Bob": {"url_env": "BOB_URL"}}
    home = write_home(tmp_path, {"one": "hall motion", "two": "hall motion"}, contacts=contacts)
    printed = check(home, ANN_URL="json://127.0.0.1/a", BOB_URL="nosuch://hidden")
    assert "To look at: - The contact Bob may not be told of alerts" in printed
    assert "Ann" not in printed
    assert "hidden" not in printed
    assert "Nothing is wrong" in check(home, ANN_URL="json://127.0.0.1/a", BOB_URL="json://127.0.0.1/b")
