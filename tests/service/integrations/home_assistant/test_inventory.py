import ssl
import subprocess
import time

import pytest
from click.testing import CliRunner

from hearthwise.cli.init import init
from hearthwise.domain.errors import HearthwiseError
from hearthwise.inputs.config.home_file import read_home
from hearthwise.service.integrations.home_assistant.client import Server
from support.home_assistant import FRIDGE, HISTORY, KETTLE, TOKEN, Playback
from support.homes import PREFIXES
from support.mosquitto import free_port


def drafted(url, folder, *more):
    out = folder / "home.yaml"
    done = CliRunner().invoke(init, ["--home-assistant", url, "--out", out, *more], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    assert TOKEN not in out.read_text() + done.output
    home = read_home(out)
    return home, {each.entity: each for each in home.sensors.values()}


def test_devices_areas_and_history_say_what_the_ids_do_not(ha, tmp_path):
    ha.replies[HISTORY][KETTLE] = [{"s": "2100", "lu": time.time() - 3 * 86400}]
    home, sensors = drafted(ha.url, tmp_path)
    assert (home.name, home.timezone.key) == ("flat", "Europe/Amsterdam")
    fridge, kettle = sensors[FRIDGE], sensors[KETTLE]
    assert (home.rooms[fridge.room], fridge.kind, fridge.object) == ("Kitchen", "contact", "Fridge")
    assert (kettle.kind, kettle.object) == ("power", "Kettle")
    assert 100 < kettle.above < 1000
    assert sensors["binary_sensor.lumi_lumi_sensor_motion_aq2_motion"].room == fridge.room
    assert not {"sun.sun", "automation.kettle_boiled"} & sensors.keys()


def test_what_the_owner_has_changed_counts_most(ha, tmp_path):
    (entity,) = (each for each in ha.replies["config/entity_registry/list"] if each["entity_id"] == FRIDGE)
    entity["area_id"] = "lounge"
    del ha.replies[HISTORY]  # It has no recorder.
    home, sensors = drafted(f"{ha.url}/", tmp_path, "--name", "oma", "--timezone", "UTC")
    assert (home.name, home.timezone.key) == ("oma", "UTC")
    assert home.rooms[sensors[FRIDGE].room] == "LivingRoom"


def test_a_child_device_is_in_its_parent_s_area(ha, tmp_path):
    (entity,) = (each for each in ha.replies["config/entity_registry/list"] if each["entity_id"] == FRIDGE)
    devices = ha.replies["config/device_registry/list"]
    (device,) = (each for each in devices if each["id"] == entity["device_id"])
    devices.append({"id": "parent", "area_id": "lounge"})
    device |= {"area_id": None, "parent_device_id": "parent"}
    home, sensors = drafted(ha.url, tmp_path)
    assert home.rooms[sensors[FRIDGE].room] == "LivingRoom"


def test_a_home_made_authority_is_trusted_once_it_is_named(tmp_path, monkeypatch):
    signed = "-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1"
    for name, more in (("ca", ""), ("server", signed)):
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
        command += f" -subj /CN={name} -keyout {name}.key -out {name}.pem {more}"
        subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "server.pem", tmp_path / "server.key")
    monkeypatch.setenv("HEARTHWISE_HA_TOKEN", TOKEN)
    with Playback(tls) as server:
        with pytest.raises(HearthwiseError, match=r"not trusted.*SSL_CERT_FILE"):
            drafted(server.url, tmp_path)
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        assert FRIDGE in drafted(server.url, tmp_path)[1]


def test_the_token_may_be_in_a_file(ha, tmp_path, monkeypatch):
    (tmp_path / "token").write_text(f"\ufeff{TOKEN} \r\n")
    monkeypatch.setenv("HEARTHWISE_HA_TOKEN", "wrong")
    monkeypatch.setenv("HEARTHWISE_HA_TOKEN_FILE", str(tmp_path / "token"))
    assert FRIDGE in drafted(ha.url, tmp_path)[1]


@pytest.mark.parametrize(
    ("url", "token", "replies", "expected"),
    [
        ("{}", "", {}, "needs a token in HEARTHWISE_HA_TOKEN"),
        ("{}", "not-the-right-one", {}, "refused the token"),
        ("{}/lovelace/0", TOKEN, {}, "status 404; give its address without"),
        ("http://127.0.0.1:{port}", TOKEN, {}, "cannot reach .* refused"),
        ("mqtt://127.0.0.1", TOKEN, {}, "neither http"),
        (f"http://me:{TOKEN}@127.0.0.1", TOKEN, {}, "token belongs in"),
        ("{}", TOKEN, {"get_config": {"state": "NOT_RUNNING"}}, "still starting"),
        ("{}", TOKEN, {"get_states": [1]}, "cannot make sense"),
    ],
)
def test_mistakes_are_explained_without_the_token(ha, tmp_path, monkeypatch, url, token, replies, expected):
    monkeypatch.setenv("HEARTHWISE_HA_TOKEN", token)
    ha.replies |= replies
    with pytest.raises(HearthwiseError, match=expected) as caught:
        drafted(url.format(ha.url, port=free_port()), tmp_path)
    assert not token or token not in str(caught.value)
    assert not (tmp_path / "home.yaml").exists()


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("ha.local", "http://ha.local:8123"),
        ("[::1]:81/", "http://[::1]:81"),
        ("https://ha.example/api/websocket", "https://ha.example"),
        ("http://supervisor/core/api/", "http://supervisor/core"),
    ],
)
def test_addresses(monkeypatch, given, meant):
    monkeypatch.setenv("HEARTHWISE_HA_TOKEN", TOKEN)
    assert Server.parse(given).url == meant
    assert TOKEN not in repr(Server.parse(given))


def test_someone_who_is_out_just_now_is_still_a_resident(ha, tmp_path):
    ha.replies["get_states"].append({"entity_id": "person.resident", "state": "not_home", "attributes": {}})
    ha.replies[HISTORY]["person.resident"] = [{"s": "home", "lu": time.time() - 86400}]
    assert drafted(ha.url, tmp_path)[1]["person.resident"].kind == "tracker"


def test_an_ontology_of_ones_own_helps_to_guess(ha, tmp_path):
    (ontology := tmp_path / "mine.ttl").write_text(
        PREFIXES + ':Aviary a owl:Class ; rdfs:subClassOf hw:Room ; rdfs:label "aviary"@en .'
    )
    for area in ha.replies["config/area_registry/list"]:
        area["name"] = area["name"].replace("Kitchen", "Aviary")
    home, sensors = drafted(ha.url, tmp_path, "--ontology", ontology)
    assert (home.rooms[sensors[FRIDGE].room], home.ontologies) == ("Aviary", (ontology,))
