"""Plays days to the real `run` on a fast wall clock, with faults, and sees what its contacts are told."""

import json
import mmap
import re
import shutil
import sqlite3
import subprocess
import sys
import time
from collections import Counter
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from random import Random
from typing import NamedTuple

from hearthwise.domain.time import HOUR, instant
from hearthwise.knowledge.pipeline import build
from hearthwise_sim.simulation import spell
from support.disturbance import Subscriber, persistent
from support.emergencies import STEP, days_with_emergencies
from support.live import Listener
from support.mosquitto import PATIENCE, Mosquitto
from support.receivers import Receiver
from support.web import eventually

FAULTS = ("kill", "broker", "receiver", "restore")
CONTACTS = ("first", "second")
BACKUP_EVERY = 6 * HOUR


class Outcome(NamedTuple):
    """Alerts are urgent ones, as the engine published them."""

    faults: Counter
    emergencies: list
    missed: list
    """Emergencies of which no contact heard."""
    only_warned: list
    """Those of which they heard only as a warning."""
    alerts: list
    undelivered: list
    invented: list
    """Alerts that were raised outside every emergency."""
    raised_again: int
    """Further alerts of a rule that an emergency had already raised."""
    doubled: int
    """Messages that said the same to the same contact again. Repeats are switched off."""
    retold: int
    """Urgent messages which said that a restored journal had lost an alert, or brought one back."""


def play_with_faults(home, kinds, faults, folder, seed=0):
    readings, emergencies = days_with_emergencies(home, kinds, seed)
    calm = [
        each for each in build(home).process(readings) if each.type == "alert" and each.severity == "urgent"
    ]
    moments = [instant(each.at, UTC) for each in calm]
    assert {_during(each, emergencies) for each in moments} == {*emergencies}, "the script is at fault"
    steps = {}
    for each in readings:
        steps.setdefault(each.time // STEP + 1, []).append(each)
    plan = _plan([*steps][20:-20], [each // STEP + 1 for each in moments], faults, Random(seed))
    with (
        Mosquitto(folder, *persistent(folder)) as mosquitto,
        Receiver() as receiver,
        Subscriber(mosquitto.url, session="subscriber") as broker,
        closing(
            _Trial(home, folder, mosquitto, receiver, Listener(broker, home.name), Random(seed))
        ) as trial,
    ):
        trial.play(steps, plan)
    return _judge(Counter(plan.values()), emergencies, trial.listener.alerts, receiver.received, build(home))


def _plan(steps, alerting, faults, random):
    """A fault falls at or just after each alert, as far as they go. The rest fall anywhere."""
    aimed = [*dict.fromkeys(step + random.randrange(2) for step in alerting)][:faults]
    chosen = aimed + random.sample([step for step in steps if step not in aimed], faults - len(aimed))
    return {step: FAULTS[number % len(FAULTS)] for number, step in enumerate(chosen)}


def _during(moment, emergencies):
    return next((each for each in emergencies if each.start <= moment <= each.end), None)


def _timeless(text):
    """A message is worded when it is sent, so its lengths of time may have grown."""
    return re.sub(r"(?: \d+ (?:d|h|min|s)\b)+| on \w+day", "", text)


def _judge(faults, emergencies, events, received, pipeline):
    raised = {each["id"]: each for each in events if each["type"] == "alert"}.values()
    alerts = [each for each in raised if each["severity"] == "urgent"]
    about_person = [each for each in raised if not pipeline.rules[each["rule"]].care.about_sensors]

    def cause(alert):
        return _during(instant(datetime.fromisoformat(alert["at"]), UTC), emergencies)

    def is_told(alert):
        label, raised = pipeline.rules[alert["rule"]].label, f"Raised at {alert['at'][11:16]}"
        words = _timeless(alert["message"])
        return any(label in m.title and raised in m.body and words in _timeless(m.body) for m in received)

    real = [each for each in alerts if cause(each)]
    warned = {*map(cause, filter(is_told, about_person))}
    said = Counter(
        (m.contact, m.title, m.link)
        for m in received
        if m.title.startswith("URGENT") and m.link.startswith("http")
    )
    return Outcome(
        faults,
        emergencies,
        missed=[each for each in emergencies if each not in warned],
        only_warned=[each for each in emergencies if each in warned - {*map(cause, filter(is_told, real))}],
        alerts=alerts,
        undelivered=[each for each in alerts if not is_told(each)],
        invented=[each for each in alerts if not cause(each)],
        raised_again=len(real) - len({(cause(each), each["rule"]) for each in real}),
        doubled=said.total() - len(said),
        retold=sum(
            m.title.startswith("URGENT") and ("a backup" in m.body or "lost its" in m.body) for m in received
        ),
    )


class _Trial:
    def __init__(self, home, folder, mosquitto, receiver, listener, random):
        self.folder, self.state, self.listener, self.random = folder, folder / "state", listener, random
        self.mosquitto, self.receiver, self.process = mosquitto, receiver, None
        self.stored = self.back = self.receiving = 0
        contacts = {name: {"url_file": f"{name}.url"} for name in CONTACTS}
        for name in CONTACTS:
            (folder / f"{name}.url").write_text(receiver.url_of(name))
        more = f"contacts: {json.dumps(contacts)}\nnotify: {{repeat_after: 365 d}}\n"
        (folder / "home.yaml").write_text(home.file.read_text() + more)
        (folder / "clock").write_bytes(bytes(8))
        with (folder / "clock").open("r+b") as file:
            self.clock = memoryview(mmap.mmap(file.fileno(), 8)).cast("q")

    def play(self, steps, plan):
        listener = self.listener
        self.clock[0] = backed_up = steps[min(steps)][0].time
        self._start()
        self._back_up()
        for step, readings in steps.items():
            now = step * STEP
            self.receiver.down = set(CONTACTS) if now < self.receiving else set()
            for each in readings:
                if self.process:  # Or the clock would run ahead, and make readings late.
                    self._keep_pace()
                self.clock[0] = each.time
                listener.send(each.sensor, spell(each.value), each.time)
                self.stored += 1
            if step in plan:
                time.sleep(self.random.uniform(0, 0.03))
                getattr(self, f"_{plan[step]}")(now)
            listener.broker.flush()
            if not self.process and now >= self.back:
                self._start()
            elif self.process:
                self._keep_pace()
            if self.process and now >= backed_up + BACKUP_EVERY:
                backed_up = now
                self._back_up()
        self.receiver.down = set()
        eventually(self._has_told_all)
        self.process.terminate()
        assert self.process.wait(PATIENCE) == 0
        listener.broker.drain(listener)

    def close(self):
        if self.process:
            self.process.kill()
            self.process.wait()
            self.process = None

    def _start(self):
        command = [sys.executable, Path(__file__).with_name("fast_clock.py"), self.folder / "clock", "run"]
        command += [
            "--home",
            self.folder / "home.yaml",
            "--state",
            self.state,
            "--broker",
            self.mosquitto.url,
        ]
        command += ["--discovery", "", "--web", "0", "--web-url", "http://127.0.0.1"]
        with (self.folder / "run.log").open("a") as log:
            self.process = subprocess.Popen(command, stderr=log)
        self.listener.status_becomes("online")
        self.stored = self.listener.heard[self.listener.topics.state][-1]["messages"]

    def _keep_pace(self):
        state = self.listener.topics.state
        if self.listener.heard[state][-1]["messages"] < self.stored:
            self.listener.until(state, lambda _: self.listener.heard[state][-1]["messages"] >= self.stored)

    def _has_told_all(self):
        cases = json.loads((self.state / "notifications.json").read_text())["cases"]
        return all(
            each["event"]["type"] == "alert"
            and each["calls"]
            and all(call["told"] for call in each["calls"].values())
            for each in cases
            if each["event"]["severity"] == "urgent"
        )

    def _back_up(self):
        (backup := self.folder / "backup").mkdir(exist_ok=True)
        with (
            closing(sqlite3.connect(self.state / "journal.sqlite")) as journal,
            closing(sqlite3.connect(backup / "journal.sqlite")) as copy,
        ):
            journal.backup(copy)

    def _kill(self, now):
        """Half the time it is back at once, and otherwise within 20 minutes."""
        if self.process:
            self.listener.status_becomes("online")
            self.close()
            self.listener.status_becomes("offline")
        self.back = now + self.random.choice([0, self.random.randrange(12)]) * STEP

    def _restore(self, now):
        self._kill(now)
        for each in self.state.glob("journal.sqlite*"):
            each.unlink()
        shutil.copy(self.folder / "backup" / "journal.sqlite", self.state)

    def _broker(self, _now):
        self.mosquitto.stop()
        self.mosquitto.start()

    def _receiver(self, now):
        self.receiving = now + self.random.randrange(6, 108) * STEP
        self.receiver.down = set(CONTACTS)
