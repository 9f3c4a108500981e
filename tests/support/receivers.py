"""Receivers of notifications on loopback."""

import json
import time
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from typing import NamedTuple

from support.mosquitto import PATIENCE, free_port

SECRET = "s3cr3tt0ken"


class Received(NamedTuple):
    contact: str
    title: str
    body: str
    time: float

    @property
    def link(self):
        return self.body.split()[-1]


class Receiver(ThreadingHTTPServer):
    """Takes what Apprise's `json://` posts to `url_of(contact)`, and the heartbeat's calls."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.received, self.beats = [], 0
        self.down, self.hung, self.cut_off = set(), set(), set()
        """The contacts whose messages are refused, never answered, and taken but hung up on."""
        self.closing = Event()
        self.heartbeat = f"http://127.0.0.1:{self.server_port}/beat/{SECRET}"

    def __enter__(self):
        Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A sender was killed."""

    def url_of(self, contact):
        return f"json://me:{SECRET}@127.0.0.1:{self.server_port}/{SECRET}/{contact}"

    def of(self, contact):
        return [each for each in self.received if each.contact == contact]

    def leads(self, contact):
        return [each.title.partition(":")[0] for each in self.of(contact)]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.beats += 1
        self._answer(200)

    def do_POST(self):
        server, contact = self.server, self.path.rpartition("/")[2]
        fields = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if contact in server.hung:
            server.closing.wait(PATIENCE)
        elif contact in server.down:
            self._answer(503)
        else:
            server.received.append(Received(contact, fields["title"], fields["message"], time.perf_counter()))
            if contact not in server.cut_off:
                self._answer(200)

    def _answer(self, status):
        self.send_response(status)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def mail_server():
    """Yield an Apprise URL, and the list of e-mails that it leads to."""
    from aiosmtpd.controller import Controller

    mails = []

    class Handler:
        async def handle_DATA(self, _server, _session, envelope):
            mails.append(message_from_bytes(envelope.content, policy=policy.default))
            return "250 OK"

    server = Controller(
        Handler(), hostname="127.0.0.1", port=(port := free_port()), server_hostname="localhost"
    )
    server.start()
    try:
        yield f"mailto://127.0.0.1:{port}?from=home@example.org&to=carer@example.org", mails
    finally:
        server.stop()
