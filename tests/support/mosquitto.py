import getpass
import os
import shutil
import socket
import subprocess
import time
from contextlib import suppress

PATIENCE = 60
"""Seconds to wait for something that must happen. It only matters when a test fails."""


def find_program(name):
    return shutil.which(name, path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin", "/usr/local/sbin"]))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Mosquitto:
    """A real Mosquitto on a free loopback port, with its default limits unless `settings` say otherwise."""

    def __init__(self, folder, *settings):
        self.folder = folder
        self.settings = settings or ("allow_anonymous true",)
        self.log = folder / "mosquitto.log"
        self.port = None

    @property
    def url(self):
        return f"mqtt://127.0.0.1:{self.port}"

    def __enter__(self):
        for _ in range(5):  # another process may take the port before Mosquitto does
            self.port = free_port()
            if self._launch():
                return self
        raise RuntimeError(f"Mosquitto did not start:\n{self.log.read_text()}")

    def __exit__(self, *_):
        self.stop()

    def start(self):
        """Start again on the same port, after `stop`."""
        assert self._launch(), self.log.read_text()

    def stop(self):
        for _ in range(PATIENCE):  # It misses a signal that comes just as it has started.
            self.process.terminate()
            with suppress(subprocess.TimeoutExpired):
                return self.process.wait(1)
        raise RuntimeError("Mosquitto did not stop")

    def _launch(self):
        config = self.folder / "mosquitto.conf"
        lines = [f"listener {self.port} 127.0.0.1", f"user {getpass.getuser()}", "set_tcp_nodelay true"]
        config.write_text("\n".join([*lines, *self.settings, ""]))
        with self.log.open("w") as log:
            self.process = subprocess.Popen([find_program("mosquitto"), "-c", config], stdout=log, stderr=log)
        deadline = time.monotonic() + PATIENCE
        while self.process.poll() is None and time.monotonic() < deadline:
            if " running" in self.log.read_text():
                return True
            time.sleep(0.005)
        self.stop()
        return False
