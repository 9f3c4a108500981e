import os
import runpy
import shlex
import sqlite3
import subprocess
import sys
from contextlib import closing
from importlib.metadata import version

import pytest
from ruamel.yaml import YAML

from hearthwise.cli.run import run
from hearthwise.inputs.config.home_file import read_home
from hearthwise.service.integrations.home_assistant.client import Server
from hearthwise.service.mqtt.address import PASSWORD_VARIABLE, Address
from hearthwise.web.server import TOKEN_VARIABLE, Site
from support.home_assistant import FRIDGE, TOKEN
from support.homes import EXAMPLES

ADDON = EXAMPLES.parent / "deploy" / "addon"


def test_its_folder_holds_all_that_its_image_is_built_from(tmp_path):
    subprocess.run([ADDON / "assemble", folder := tmp_path / "add on"], check=True)
    config = YAML().load(folder / "config.yaml")
    steps = (folder / "Dockerfile").read_text().splitlines()
    copied = [step.split()[1:-1] for step in steps if step.startswith("COPY") and "--from" not in step]
    assert copied
    assert all((folder / name).exists() for names in copied for name in names)
    assert config["version"] == version("hearthwise")
    assert steps[-1].endswith(f':{config["ingress_port"]}"]')


def test_it_waits_for_the_broker_drafts_a_home_once_and_runs_it(ha, tmp_path, monkeypatch):
    commands = []
    for name, value in {"SUPERVISOR_TOKEN": TOKEN, "HEARTHWISE_HA_TOKEN": "", PASSWORD_VARIABLE: ""}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(os, "execv", lambda _, command: commands.append([*map(str, command)]))
    monkeypatch.setattr("time.sleep", lambda _: setattr(ha, "down", False))
    ha.down = True
    start = runpy.run_path(ADDON / "start.py")["main"]
    start(ha.url, tmp_path, "data", "8470")

    given = run.make_context("run", commands[0][2:]).params
    assert FRIDGE in {each.entity for each in read_home(given["home_file"]).sensors.values()}
    assert Address.parse(given["broker"]) == Address("core-mosquitto", 1883, "add@ons", "p@ss word")
    assert Server.parse(given["home_assistant"]) == Server(f"{ha.url}/core", TOKEN)
    assert not any(secret in word for word in commands[0] for secret in (TOKEN, "p@ss"))

    given["home_file"].write_text("edited")
    start(ha.url, tmp_path, "data", "8470")
    assert (given["home_file"].read_text(), commands[1]) == ("edited", commands[0])

    (tmp_path / "options.json").write_text('{"web_url": "http://ha.example:8470"}')
    start(ha.url, tmp_path, tmp_path, "8470")
    assert run.make_context("run", commands[2][2:]).params["web_url"] == "http://ha.example:8470"


@pytest.mark.parametrize(("is_damaged", "rows"), [(True, [1]), (False, [1, 2])])
def test_a_backup_needs_no_stop(tmp_path, is_damaged, rows):
    config = YAML().load(ADDON / "config.yaml")

    def snapshot(action):
        subprocess.run([sys.executable, ADDON / "snapshot.py", action, tmp_path], check=True)

    (journal := tmp_path / "state" / "journal.sqlite").parent.mkdir()
    with closing(sqlite3.connect(journal, isolation_level=None)) as live:
        live.executescript("PRAGMA journal_mode = wal; CREATE TABLE t (n); INSERT INTO t VALUES (1)")
        snapshot(config["backup_pre"].split()[2])
        live.execute("INSERT INTO t VALUES (2)")
    if is_damaged:
        journal.write_bytes(journal.read_bytes()[:4096])
    snapshot("restore")
    with closing(sqlite3.connect(journal)) as restored:
        assert [n for (n,) in restored.execute("SELECT n FROM t")] == rows
    snapshot("take")
    snapshot(config["backup_post"].split()[2])
    assert [*journal.parent.iterdir()] == [journal]


def test_compose_publishes_the_port_that_the_page_listens_on(monkeypatch):
    service = YAML().load(ADDON.parent / "compose.yaml")["services"]["hearthwise"]
    assert TOKEN_VARIABLE in service["environment"]
    monkeypatch.setenv(TOKEN_VARIABLE, "x" * 32)
    site = Site.parse(run.make_context("run", shlex.split(service["command"])[1:]).params["web"])
    assert (site.host, service["ports"]) == ("0.0.0.0", [f"127.0.0.1:8470:{site.port}"])
