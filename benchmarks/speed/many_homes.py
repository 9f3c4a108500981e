"""Many simulated homes live in one `run`, through a real Mosquitto on loopback, with journals on.

python -m benchmarks.speed.many_homes [--homes 1000] [--rate 2000] [--seconds 60]
"""

import argparse
import gc
import json
import os
import re
import resource
import select
import socket
import statistics
import sys
import tempfile
import time
from pathlib import Path
from random import Random

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tests"))

from benchmarks.speed.cost import load  # noqa: E402
from benchmarks.speed.service import START, payload  # noqa: E402
from hearthwise.domain.time import DAY, HOUR  # noqa: E402
from hearthwise.inputs.config.home_file import read_home  # noqa: E402
from hearthwise.inputs.journal.history import History  # noqa: E402
from hearthwise.knowledge.pipeline import build  # noqa: E402
from hearthwise.service.journal.writer import folder_in  # noqa: E402
from hearthwise.service.mqtt.broker import Broker  # noqa: E402
from hearthwise.service.mqtt.topics import Topics  # noqa: E402
from hearthwise_sim.simulation import simulate  # noqa: E402
from support.live import started  # noqa: E402
from support.mosquitto import PATIENCE, Mosquitto  # noqa: E402

LAYOUTS = [ROOT / "examples" / name / "home.yaml" for name in ("flat", "motion-only")]
FRESH_S = 10
"""A new home's first reading evaluates its whole graph. Here all have theirs in the first seconds."""


def prepare(folder, options):
    """Write the home files. Return the messages, and for each event the number of the one that causes it."""
    random, each = Random(1), options.rate * options.seconds // options.homes
    turns = [number % options.homes for number in range(each * options.homes)]
    random.shuffle(turns)
    lives, messages, causes = [], [], {}
    for number in range(options.homes):
        file, text = folder / f"home-{number}.yaml", LAYOUTS[number % len(LAYOUTS)].read_text()
        file.write_text(re.sub(r"(?m)^name:.*", f"name: home-{number}", text))
        home, begin, days = read_home(file), START + random.randrange(24) * HOUR, 1
        while len(readings := simulate(home, begin, begin + days * DAY, seed=number).readings) < each:
            days *= 2
        lives.append((home, build(home), iter(readings)))
    for home, pipeline, readings in (lives[turn] for turn in turns):
        reading = next(readings)
        causes |= {event.to_json().encode(): len(messages) for event in pipeline.process([reading])}
        messages.append((f"{Topics.of(home.name).sensor}/{reading.sensor}", payload(reading, home)))
    return messages, causes


def usage(process):
    """Return the processor time in seconds, and the peak of resident memory in MB."""
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK"), int(peak[1]) * 1024 / 1e6


def packet(kind, body):
    """Frame an MQTT packet of under 16 kB."""
    high, low = divmod(len(body), 128)
    return bytes([kind, low | 128, high] if high else [kind, low]) + body


def play(server, messages, causes, rate):
    """Publish at a steady rate, at QoS 1. Return each event's delay from when its reading was due.

    The packets are made beforehand, so that the sender leaves the cores to what is measured.
    """
    packets = [
        packet(0x32, len(topic).to_bytes(2) + topic.encode() + (1 + n % 65_535).to_bytes(2) + text.encode())
        for n, (topic, text) in enumerate(messages)
    ]
    heard, sent = [], 0
    gc.freeze()
    with socket.create_connection(("127.0.0.1", server.port)) as out, Broker(server.url) as subscriber:
        out.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        out.sendall(packet(0x10, b"\0\4MQTT\4\2\0\0\0\4load"))
        subscriber.subscribe(*Topics.of(None).events)
        began = time.time()
        while sent < len(packets):
            time.sleep(0.004)
            due = int((time.time() - began) * rate)
            out.sendall(b"".join(packets[sent:due]))
            if select.select([out], [], [], 0)[0]:
                out.recv(2**16)
            heard += subscriber.receive(0)  # A full inbox would stop reading, and date the events late.
            sent = due
        print(f"{len(messages):,} readings at {len(messages) / (time.time() - began):,.0f} a second")
        while len(heard) < len(causes) and (more := subscriber.receive(30)):
            heard += more
    return {m.payload: m.received - (began + causes.get(m.payload, 0) / rate) * 1000 for m in reversed(heard)}


def await_status(watcher, status, homes):
    """Wait until every home has this status. None may have had another since the last call."""
    topics = set()
    for message in watcher.messages(PATIENCE):
        if message.payload != status:
            sys.exit(f"{message.topic} became {message.payload.decode()}")
        topics.add(message.topic)
        if len(topics) == homes:
            return
    sys.exit(f"only {len(topics)} homes became {status.decode()}")


def count_stored(folder, homes):
    journals = (History(folder_in(folder / "state", f"home-{n}")) for n in range(homes))
    return sum(1 for journal in journals for _ in journal.inputs())


def measure(folder, options):
    (homes := folder / "homes").mkdir()
    messages, causes = prepare(homes, options)
    # Mosquitto inherits this limit. It has a connection for each home's last will, and the usual is 1,024.
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (options.homes + 1024, most))
    with Mosquitto(folder, "allow_anonymous true", "max_queued_messages 0") as server:
        run = ("--homes", homes, "--broker", server.url, "--state", folder / "state", "--log", "json")
        began = time.perf_counter()
        with (
            Broker(server.url) as watcher,
            started("run", *run, "--clock", "readings", "--web", "0") as process,
        ):
            watcher.subscribe(Topics.of(None).status)
            while "online at" not in json.loads(process.stderr.readline())["message"]:
                pass
            print(f"{options.homes:,} homes open in {time.perf_counter() - began:.1f} s")
            await_status(watcher, b"online", options.homes)
            print(f"all `online`, each with its last will, in {time.perf_counter() - began:.1f} s")
            time.sleep(2)
            before, _ = usage(process)
            delays = play(server, messages, causes, options.rate)
            spent, peak = usage(process)
            print(load())
            give_up = time.monotonic() + PATIENCE  # Readings that bring no event are stored in the next lull.
            while count_stored(folder, options.homes) < len(messages) and time.monotonic() < give_up:
                time.sleep(1)
            process.kill()
            await_status(watcher, b"offline", options.homes)
            print("after a kill -9, all are `offline`")
    stored = count_stored(folder, options.homes)
    lost, invented = len(causes.keys() - delays.keys()), len(delays.keys() - causes.keys())
    print(f"{stored:,} readings stored; of {len(causes):,} events {lost} lost, and {invented} invented")
    for name, first in (("throughout", 0), (f"after {FRESH_S} s", FRESH_S * options.rate)):
        heard = [delays[each] for each, cause in causes.items() if cause >= first and each in delays]
        if len(heard) > 1:
            cuts = statistics.quantiles(heard, n=100)
            print(f"to an event, {name}: p50 {cuts[49]:.0f} ms, p90 {cuts[89]:.0f} ms, p99 {cuts[98]:.0f} ms")
    print(
        f"{(spent - before) / len(messages) * 1e6:.0f} µs of processor time a reading; at most {peak:.0f} MB"
    )
    return stored == len(messages) and not lost and not invented


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--homes", type=int, default=1000)
    parser.add_argument("--rate", type=int, default=2000, help="readings a second, in all")
    parser.add_argument("--seconds", type=int, default=60)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(0 if measure(Path(folder), options) else "readings or events were lost")


if __name__ == "__main__":
    main()
