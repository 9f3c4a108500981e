"""The set-up page, from a real broker to the saved file."""

import re
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, nullcontext
from threading import Event
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect
from starlette.applications import Starlette
from starlette.routing import Mount

from hearthwise.inputs.config.home_file import read_home
from hearthwise.service.mqtt.broker import Broker, Message
from hearthwise.web import server
from hearthwise.web.server import Site, listening
from hearthwise.web.setup import knowledge, signals, sources
from hearthwise.web.setup.app import setup_application
from hearthwise.web.setup.draft import Draft
from hearthwise.web.setup.sources import sources_of
from support.homes import PREFIXES
from support.live import started
from support.mosquitto import PATIENCE
from support.web import MARKUP, call, eventually

TOKEN = "a-token-of-some-length"
PREFIX = "/some/where/setup/"
DRAFT = f"""\
name: flat   # Mum's
library: false
ontologies: [../mine.ttl]
rooms: {{}}   # to do: give each room its class
sensors:
  plug:
    room:         # to do: nothing hints at the room
    kind: power   # guess: it reports {MARKUP}
    above: 10
    topic: zigbee2mqtt/plug
  '{MARKUP}': {{kind: motion}}

# Left out, as `init` is not sure. To use one, move it under `sensors` and complete it.
#   x17: {{topic: zigbee2mqtt/x17, path: contact}} # nothing says what it is on
"""
TURTLE = """
:TeaCaddy a owl:Class ; rdfs:subClassOf hw:Object ; rdfs:label "tea caddy" .
:Tea a owl:Class ; rdfs:subClassOf hw:Activity ; rdfs:label "making tea" ;
    hw:evidence [ hw:when hw:Kettle ; hw:supports 0.9 ] .
"""
QUIET = {"sensors": {"plug": {"kind": "power", "above": 20}}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Homes that share their ontology's file share its compiled model."""
    path = tmp_path_factory.mktemp("setup")
    (path / "mine.ttl").write_text(PREFIXES + TURTLE)
    return path


@pytest.fixture
def file(folder, tmp_path):
    (path := folder / tmp_path.name / "home.yaml").parent.mkdir()
    path.write_text(DRAFT)
    return path


@pytest.fixture
def serve(file, mosquitto):
    """Serve the page below a path, as a proxy does, and return its address."""
    with ExitStack() as stack:

        def start(token=None):
            app = stack.enter_context(setup_application(file, sources_of(mosquitto.url), token))
            outer = Starlette(routes=[Mount(PREFIX[:-1], app)])
            return stack.enter_context(listening(outer, Site("127.0.0.1", 0)))[:-1] + PREFIX

        yield start


def api(url, path, body=None, **headers):
    return call(url, f"{PREFIX}api/v1/{path}", "GET" if body is None else "POST", body, **headers)


def test_a_walk_through_the_home(serve, file, mosquitto, page):
    page.goto(serve(TOKEN))
    page.get_by_label("Enter the token").fill(TOKEN)
    page.get_by_role("button", name="Open").click()
    expect(page.locator(".best")).to_contain_text(re.compile("kettle.*making tea"))
    expect(page.locator("#top")).to_contain_text("Listening")
    expect(page.locator(".named")).to_contain_text(MARKUP)

    with Broker(mosquitto.url) as broker:
        broker.publish("zigbee2mqtt/plug", '{"power": 1850}')
        expect(page.locator(".waiting [data-lit]")).to_contain_text("In use · 1,850")
        page.locator(".recent .row").click()
        expect(page.get_by_role("dialog")).to_contain_text(f"it reports {MARKUP}")
        page.get_by_label("What is it on").select_option(label="Kettle")
        page.get_by_role("button", name="That's right").click()

        broker.publish("zigbee2mqtt/x17", '{"contact": false}')
        page.locator(".recent .row", has_text="x17").click()
    page.get_by_label("What kind").select_option("contact")
    page.get_by_label("What is it on").select_option(label="Tea caddy")
    page.get_by_label("Which room").select_option("kitchen")
    expect(page.locator(".signal")).to_have_text("Now: Open")
    page.get_by_label("wrong way round").check()
    expect(page.locator(".signal")).to_have_text("Now: Closed")
    page.get_by_role("button", name="Use this sensor").click()

    page.reload()  # Unsaved edits outlast the page, and another's edit of something else.
    file.write_text(theirs := f"# Checked by Sam\n{DRAFT}")
    expect(page.locator(".gains")).to_contain_text("Activities (1)Making tea")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#toast")).to_have_text("Saved home.yaml. The earlier one is home.yaml.1.bak.")
    expect(page.locator(".save, .waiting, .likely, .banner, img")).to_have_count(0)

    home, text = read_home(file), file.read_text()
    assert home.rooms == {"kitchen": "Kitchen"}
    assert [(each.room, each.object, each.invert) for each in home.sensors.values()] == [
        ("kitchen", "Kettle", False),
        (None, None, False),
        ("kitchen", "TeaCaddy", True),
    ]
    assert text.startswith("# Checked by Sam\nname: flat   # Mum's\n")
    assert not re.search("# (guess|to do)", text)
    assert file.with_name("home.yaml.1.bak").read_text() == theirs


def test_another_s_edit_of_the_same_sensor_stands(serve, file, page):
    page.goto(serve())
    page.locator(".waiting .row").click()
    page.get_by_role("button", name="That's right").click()
    expect(page.locator(".save")).to_contain_text("1 change")
    file.write_text(DRAFT.replace("above: 10", "above: 10\n    invert: true"))
    expect(page.locator(".banner")).to_contain_text("was changed elsewhere")
    expect(page.locator(".save")).to_have_count(0)


def test_nothing_is_saved_that_is_invalid_stale_or_not_the_page_s_to_change(serve, file):
    url = serve()
    revision = api(url, "home").json["revision"]
    for edits, status, cause in [
        ({"sensors": {"plug": {"kind": "power", "object": "Ketle"}}}, 400, "did you mean Kettle"),
        ({"sensors": {"plug": {"kind": "power", "room": "attic"}}}, 400, "there is no room 'attic'"),
        ({"sensors": {"plug": {"kind": "power", "topic": "x"}}}, 400, "sensors.plug.topic"),
        ({"sensors": {"ghost": None}}, 400, "there is no sensor 'ghost'"),
        ({"sensors": {"plug": None, MARKUP: None}}, 400, "at least one sensor"),
        ({"timezone": "Mars"}, 400, "is not a time zone"),
        ({"ontologies": ["other.ttl"]}, 400, "ontologies"),
        (QUIET | {"revision": "older"}, 409, "changed elsewhere"),
    ]:
        answer = api(url, "save", {"revision": revision} | edits)
        assert (answer.status, cause in answer.json["error"]) == (status, True), answer.text
    assert (file.read_text(), len([*file.parent.iterdir()])) == (DRAFT, 1)
    file.write_text("name: [")
    assert "home.yaml, line" in api(url, "signals").json["error"]


def test_the_lists_offer_everyday_things_and_not_their_groupings(serve):
    offered = {each["name"] for classes in api(serve(), "choices").json.values() for each in classes}
    assert offered >= {"Chair", "DiningChair", "Door", "FrontDoor", "Studio", "Bathroom", "TeaCaddy"}
    assert not offered & {"FoodStorage", "Seat", "Washroom", "OnlyRoom", "Object"}


def test_all_but_the_empty_page_needs_the_token(serve):
    url = serve(TOKEN)
    assert call(url, PREFIX).status == 200
    for path, body in (
        ("home", None),
        ("choices", None),
        ("signals", None),
        ("preview", QUIET),
        ("save", QUIET),
    ):
        assert api(url, path, body, Authorization="Bearer some-other-token").status == 401


def test_trouble_with_the_broker_or_a_payload_is_shown(serve, mosquitto, monkeypatch):
    monkeypatch.setattr(sources, "RETRY_S", 0.05)
    url = serve()
    mosquitto.stop()
    assert api(url, "signals").json["unreachable"] == [f"the broker at {mosquitto.url}"]
    mosquitto.start()
    eventually(lambda: not api(url, "signals").json["unreachable"])
    with Broker(mosquitto.url) as broker:
        broker.publish("zigbee2mqtt/plug", '{"power": "lots"}')
    assert "'lots'" in eventually(lambda: api(url, "signals").json["sensors"])["plug"]["problem"]
    left = mosquitto.log.read_text().count("disconnected")
    monkeypatch.setattr(signals, "IDLE_S", 0.01)  # It lets go of the broker when nobody looks.
    api(url, "signals")
    eventually(lambda: mosquitto.log.read_text().count("disconnected") > left)


def test_it_connects_anew_only_for_an_edit_that_changes_how_sensors_are_read(file):
    opened = []

    def source(home, deliver):
        opened.append(home)
        deliver([Message("zigbee2mqtt/plug", b'{"power": 7}', True, 0)])
        return nullcontext(SimpleNamespace(connected=True))

    with closing(signals.Signals({"a source": source})) as heard:
        for old, new, count in (("", "", 1), ("above: 10", "above: 5", 1), ("/x17", "/x18", 2)):
            file.write_text(DRAFT.replace(old, new))
            plug = heard.view(Draft(file).watched)["sensors"]["plug"]
            assert (len(opened), plug["value"], plug["ago"]) == (count, 7, None)


def test_the_command(file, mosquitto):
    with started("setup", "--home", file, "--broker", mosquitto.url, "--web", "0") as process:
        url = re.search(r"http\S+", process.stdout.readline())[0]
        assert call(url, "/api/v1/home").json["name"] == "flat"
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 0


def test_stopping_in_the_middle_of_a_preview_logs_no_error(file, monkeypatch, caplog):
    begun, over = Event(), Event()
    monkeypatch.setattr(knowledge, "gains", lambda _: begun.set() or over.wait(PATIENCE))
    monkeypatch.setattr(server, "GRACE_S", 0.01)
    with ThreadPoolExecutor() as browser, ExitStack() as finish:
        finish.callback(over.set)
        with setup_application(file, {}, None) as app, listening(app, Site("127.0.0.1", 0)) as url:
            edits = {"revision": call(url, "/api/v1/home").json["revision"], **QUIET}
            preview = browser.submit(call, url, "/api/v1/preview", "POST", edits)
            assert begun.wait(PATIENCE)
        assert not caplog.messages
        assert (preview.result().status, preview.result().json) == (503, {"error": "Hearthwise is stopping"})
