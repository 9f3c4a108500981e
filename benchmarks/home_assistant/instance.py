"""Starting, stopping and using the real Home Assistant, as its owner and a phone would."""

import json
import shutil
import signal
import subprocess
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

from benchmarks.home_assistant import flat
from hearthwise.domain.time import DAY, HOUR
from hearthwise.service.mqtt.broker import wall_clock

ROOT = Path(__file__).parents[2]
PORT = 28123
CONFIGURATION = f"""
homeassistant: {{name: Flat, time_zone: Europe/Amsterdam}}
http: {{server_host: 127.0.0.1, server_port: {PORT}}}
recorder: {{commit_interval: 1, auto_purge: false}}
history:
api:
config:
mqtt:
mobile_app:
notify:
automation: !include automations.yaml
"""


def until(what, condition, patience=60):
    """Return what `condition` returns, once that is true."""
    give_up = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < give_up, f"waited in vain for {what}"
        time.sleep(0.05)
    return result


class Instance:
    """The flat's Home Assistant, with `days` of history."""

    url = f"http://127.0.0.1:{PORT}"

    def __init__(self, python, folder, broker_port, days=10):
        self.python, self.folder = python, folder
        end = wall_clock() - HOUR
        history = flat.history(end - days * DAY, end)
        self.plan = {"broker": broker_port, "entities": flat.entities(), "history": history}
        shutil.copytree(ROOT / "deploy" / "blueprints", folder / "blueprints" / "automation" / "hearthwise")
        (folder / "configuration.yaml").write_text(CONFIGURATION)
        (folder / "automations.yaml").write_text("[]")

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.process.kill()

    def start(self, slowly=0):
        (self.folder / "plan.json").write_text(json.dumps(self.plan))
        command = [self.python, Path(__file__).with_name("server.py"), self.folder, str(slowly)]
        with (self.folder / "errors.log").open("a") as log:
            self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True)
        while (line := self.process.stdout.readline()) != "started\n":
            assert line, (self.folder / "errors.log").read_text()
            self.tokens = json.loads(line)
        until("the web server", self._answers)

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        self.process.wait(120)

    def call(self, path, body=None, method=None):
        headers = {"Authorization": f"Bearer {self.tokens['owner']}"}
        data = None if body is None else json.dumps(body).encode()
        request = Request(f"{self.url}/api/{path}", data, headers, method=method)
        try:
            with build_opener(ProxyHandler({})).open(request, timeout=60) as answer:
                text = answer.read().decode()
        except HTTPError as error:
            assert error.code == 404, error.read()
            return None
        return text if path == "template" else json.loads(text)

    def state(self, entity):
        return (self.call(f"states/{entity}") or {}).get("state")

    def set(self, sensor, state):
        """Change what a sensor says. A stopped Home Assistant finds that out as it starts."""
        (entity,) = (each for each in self.plan["entities"] if each["id"] == flat.ENTITY_OF[sensor])
        entity["state"] = state
        if self.process.poll() is None:
            self.call(f"states/{entity['id']}", {"state": state, "attributes": entity["attributes"]})

    def automate(self, name, automation):
        """Save an automation as the editor does."""
        self.call(f"config/automation/config/{name}", {**automation, "alias": name})
        until(f"the automation {name}", lambda: self.state(f"automation.{name}") == "on")

    def _answers(self):
        try:
            return self.call("")
        except OSError:
            return None


class Phone(ThreadingHTTPServer):
    """Registers as the app does, and stands in for the push service. `shown` is what has reached it."""

    def __init__(self, instance, name):
        self.shown = shown = []

        class Push(BaseHTTPRequestHandler):
            def do_POST(self):
                shown.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
                self.send_response(201)
                self.send_header("Content-Type", "application/json")
                self.end_headers()
                self.wfile.write(b"{}")

            def log_message(self, *_):
                pass

        super().__init__(("127.0.0.1", 0), Push)
        Thread(target=self.serve_forever, daemon=True).start()
        self._instance = instance
        app = dict.fromkeys(
            ["app_id", "app_name", "app_version", "manufacturer", "model", "os_name"], "trial"
        )
        push = {"push_token": "trial", "push_url": f"http://127.0.0.1:{self.server_port}/"}
        names = {"device_name": name, "device_id": name, "os_version": "1", "supports_encryption": False}
        self._webhook = instance.call("mobile_app/registrations", {**app, **names, "app_data": push})[
            "webhook_id"
        ]
        self.device = instance.call("template", {"template": f"{{{{ device_id('{name}') }}}}"})

    def tap(self, action):
        event = {"event_type": "mobile_app_notification_action", "event_data": {"action": action}}
        self._instance.call(f"webhook/{self._webhook}", {"type": "fire_event", "data": event})
