"""A stand-in on loopback for any service that takes messages over HTTP, and the ways in which one fails."""

import json
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from typing import NamedTuple
from urllib.parse import parse_qsl


class Request(NamedTuple):
    path: str
    headers: object
    fields: dict


class Gateway(ThreadingHTTPServer):
    """`answer` is given each request, and returns a status, `"hang up"`, `"say nothing"` or `"trickle"`."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"127.0.0.1:{self.server_port}"
        self.requests = []
        self.answer = lambda _: 200
        self.left = Event()
        """Set when a sender has ended a connection that was being held."""
        self.closing = Event()

    def __enter__(self):
        Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        fields = json.loads(body) if body.startswith("{") else dict(parse_qsl(body))
        self.server.requests.append(request := Request(self.path, self.headers, fields))
        answer = self.server.answer(request)
        if isinstance(answer, int):
            self.send_response(answer)
            self.end_headers()
            self.wfile.write(b'{"ok": true}' if answer == 200 else b"{}")
        elif answer != "hang up":
            with suppress(OSError):
                self._trickle() if answer == "trickle" else self.rfile.read()
            self.server.left.set()

    def do_GET(self):
        self.do_POST()

    def _trickle(self):
        self.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
        while not self.server.closing.wait(0.02):
            self.wfile.write(b"x")

    def log_message(self, *_):
        pass
