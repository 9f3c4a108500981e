import os
import runpy
import subprocess
from importlib.metadata import version

from ruamel.yaml import YAML

from hearthwise.cli.run import run
from hearthwise.inputs.config.home_file import read_home
from hearthwise.service.integrations.home_assistant.client import Server
from hearthwise.service.mqtt.address import PASSWORD_VARIABLE, Address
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
