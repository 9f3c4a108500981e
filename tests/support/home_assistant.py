"""Plays back the replies of a real Home Assistant. `benchmarks.home_assistant --record` wrote them."""

import json
from contextlib import suppress
from datetime import datetime
from http import HTTPStatus
from pathlib import Path
from threading import Thread

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

TOKEN = "a-token-that-no-log-may-show"
HISTORY = "history/history_during_period"
FRIDGE = "binary_sensor.lumi_lumi_sensor_magnet_aq2_opening"
KETTLE = "sensor.tz3000_okaz9tjs_ts011f_power"
BROKER = {
    "host": "core-mosquitto",
    "port": 1883,
    "ssl": False,
    "username": "add@ons",
    "password": "p@ss word",
}
"""What it says in the place of a Supervisor. This is not a recording."""


def recorded():
    return json.loads(Path(__file__).with_suffix(".json").read_text())


class Playback:
    """A server on loopback. Change its `replies` at will; a command without one is unknown to it."""

    def __init__(self, tls=None):
        self.replies = recorded()
        self.asked = []
        self.down = self.hung = False
        self._subscribers = {}
        self._server = serve(self._serve, "127.0.0.1", 0, process_request=self._admit, ssl=tls)
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self._server.socket.getsockname()[1]}"

    def __enter__(self):
        Thread(target=self._server.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.stop()
        self._server.shutdown()

    def stop(self):
        """Be down until `down` is cleared."""
        self.down = True
        while self._subscribers:
            self._subscribers.popitem()[0].close()

    def send(self, event):
        """Send a recorded event by its name, or any other."""
        for socket, number in self._subscribers.copy().items():
            content = self.replies[event] if isinstance(event, str) else event
            with suppress(ConnectionClosed):
                socket.send(json.dumps({"id": number, "type": "event", "event": content}))

    def change(self, entity, state):
        self.replies["states"]["a"][entity] = {"s": state}
        self.send({"c": {entity: {"+": {"s": state}}}})

    def _admit(self, socket, request):
        if self.down:
            return socket.respond(HTTPStatus.BAD_GATEWAY, "")
        if (request.path, request.headers.get("Authorization")) == ("/services/mqtt", f"Bearer {TOKEN}"):
            return socket.respond(HTTPStatus.OK, json.dumps({"result": "ok", "data": BROKER}))
        if request.path not in ("/api/websocket", "/core/api/websocket"):
            return socket.respond(HTTPStatus.NOT_FOUND, "")
        return None

    def _serve(self, socket):
        with suppress(ConnectionClosed):
            socket.send('{"type": "auth_required"}')
            is_known = json.loads(socket.recv()) == {"type": "auth", "access_token": TOKEN}
            socket.send(json.dumps({"type": "auth_ok" if is_known else "auth_invalid"}))
            for command in map(json.loads, socket if is_known else ()):
                if not self.hung:
                    socket.send(json.dumps({"id": command["id"], **self._answer(command)}))
                if command["type"] == "subscribe_entities":
                    self._subscribers[socket] = command["id"]
                    socket.send(json.dumps({"type": "event", "event": self.replies["states"]}))
                self.asked.append(command["type"])

    def _answer(self, command):
        kind = command["type"]
        if kind == "ping":
            return {"type": "pong"}
        if kind not in (*self.replies, "subscribe_entities"):
            return {"type": "result", "success": False, "error": {"message": "Unknown command."}}
        result = self._history(command) if kind == HISTORY else self.replies.get(kind)
        return {"type": "result", "success": True, "result": result}

    def _history(self, command):
        start, end = (datetime.fromisoformat(command[key]).timestamp() for key in ("start_time", "end_time"))
        result = {}
        for entity in command["entity_ids"]:
            rows = self.replies[HISTORY].get(entity, [])
            before = [{**row, "lu": start} for row in rows if row["lu"] <= start][-1:]
            if found := before + [row for row in rows if start < row["lu"] < end]:
                result[entity] = found
        return result
