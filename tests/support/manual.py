"""The manual's fenced blocks, and a terminal that types its commands at the test's own servers."""

import os
import re
import shlex
import signal
import subprocess
from contextlib import ExitStack
from pathlib import Path
from threading import Event, Thread

import click
from click.testing import CliRunner

from hearthwise import cli
from hearthwise.service.mqtt.broker import Broker
from support.home_assistant import TOKEN, Playback
from support.live import started
from support.mosquitto import PATIENCE
from support.receivers import Receiver
from support.web import call

ROOT = Path(__file__).parents[2]
PAGES = [str(page.relative_to(ROOT)) for page in (*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/**/*.md")))]


def blocks(page, language):
    """The title and the text of each fenced block."""
    return re.findall(
        rf"^```{language} ?(\S*)\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE
    )


def run(words):
    """Run a command in this process, which saves a start for each. Every question is answered with Enter."""
    done = CliRunner().invoke(
        cli.hearthwise, words, input="\n" * 20, catch_exceptions=False, env={"COLUMNS": "200"}
    )
    assert done.exit_code == 0, (words, done.output)
    return done.stdout


def defaults_of(words):
    command, rest = cli.hearthwise, iter(words)
    while isinstance(command, click.Group):
        command = command.commands[next(rest)]
    return {each.opts[0] for each in command.params if isinstance(each.default, str)}


class Terminal(ExitStack):
    """Works in the current folder. What it starts is stopped at its exit, and must end well."""

    def __init__(self, mosquitto, monkeypatch):
        super().__init__()
        self.broker = mosquitto.url
        self.receiver = self.enter_context(Receiver())
        self.home_assistant = self.enter_context(Playback())
        self._monkeypatch = monkeypatch
        self._servers = {
            r"mqtt://(localhost|homeassistant\.local):1883": self.broker,
            r"http://homeassistant\.local:8123": self.home_assistant.url,
            r"ntfys://ntfy\.sh/[\w-]+": self.receiver.url_of("me"),
            r"^mosquitto_sub -h localhost": f"mosquitto_sub -h 127.0.0.1 -p {mosquitto.port}",
            r"--web \S+": "--web 127.0.0.1:0",
        }
        for name in {name for name in os.environ if name.startswith("HEARTHWISE_")} - {"HEARTHWISE_CACHE"}:
            monkeypatch.delenv(name)
        monkeypatch.setenv("XDG_DATA_HOME", str(Path.cwd()))

    def type(self, line):
        line = line.replace("PASTE-IT-HERE", TOKEN).replace("~/.local/share/", "")
        for theirs, ours in self._servers.items():
            line = re.sub(theirs, ours, line)
        assert {*re.findall(r"\w+://[^\s']+", line)} <= {*self._servers.values()}, f"not our server: {line}"
        program, *words = shlex.split(line.removesuffix(" &"), comments=True)
        if program not in ("hearthwise", "scripts/run"):
            self._shell(line)
            return
        assert "--ray" not in words, "the test has no cluster of its own"
        for option, ours in {"--broker": self.broker, "--web": "127.0.0.1:0"}.items():
            if option in defaults_of(words) and option not in words:
                words += [option, ours]
        if words[0] in ("run", "setup"):
            self._serve(words)
        elif words[:2] == ["wearable", "record"]:  # It takes over the process's signals.
            with started(*words) as process:
                assert process.wait(PATIENCE) == 0, process.stderr.read()
        else:
            run(words)
        if "--out" in words:
            assert Path(words[words.index("--out") + 1]).stat().st_size

    def publish(self, topic, payload):
        with Broker(self.broker) as broker:
            broker.publish(topic, payload, retain=True)
            broker.flush()

    def retained(self):
        with Broker(self.broker) as broker:
            broker.subscribe("#")
            broker.round_trip()
            return {message.topic: message.payload.decode() for message in broker.receive(0)}

    def device(self, topic, payloads):
        """Keep sending, as a device does."""
        broker, over = self.enter_context(Broker(self.broker)), Event()

        def send():
            while not over.wait(0.01):
                broker.publish(topic, next(payloads))

        (thread := Thread(target=send)).start()
        self.callback(thread.join)
        self.callback(over.set)

    def _shell(self, line):
        assert line.startswith(("export ", "(umask ", "mosquitto_sub -h 127.0.0.1 ")), f"is it safe? {line}"
        done = subprocess.run(
            ["/bin/sh", "-c", f"{line} && env"], capture_output=True, text=True, timeout=PATIENCE, check=False
        )
        assert done.returncode == 0 or done.stderr == "Timed out\n", done.stderr  # That is what -W asks for.
        for name, value in re.findall(r"^(HEARTHWISE_\w+)=(.*)", done.stdout, re.MULTILINE):
            self._monkeypatch.setenv(name, value)

    def _serve(self, words):
        """Start it, wait until it is ready, and open its page."""
        process, log = self.enter_context(started(*words)), ""
        ready = "online" if words[0] == "run" else "the page is at"
        while ready not in log:
            line = process.stderr.readline()
            assert line, log
            log += line
        assert call(re.search(r"the page is at (\S+)", log)[1], "/").status == 200

        @self.callback
        def interrupt():
            process.send_signal(signal.SIGINT)
            said = log + process.communicate(timeout=PATIENCE)[1]
            assert process.returncode == 0, said
            assert not re.search(r"Traceback|^\S+ \S+ error ", said, re.MULTILINE), said
