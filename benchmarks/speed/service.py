"""Measures `run` against a real Mosquitto on loopback: crashes, broker restarts, a year, and latency.

python -m benchmarks.speed.service kills|restarts LOG --home HOME.yaml [--times 50]
python -m benchmarks.speed.service year|latency
"""

import argparse
import json
import os
import statistics
import sys
import tempfile
import threading
import time
from datetime import UTC, datetime
from pathlib import Path

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tests"))

from hearthwise.domain.time import DAY, instant, iso, local  # noqa: E402
from hearthwise.inputs.config.home_file import read_home  # noqa: E402
from hearthwise.inputs.journal.history import History  # noqa: E402
from hearthwise.inputs.logs.reader import read_logs  # noqa: E402
from hearthwise.knowledge.pipeline import build  # noqa: E402
from hearthwise.service.mqtt.broker import Broker  # noqa: E402
from hearthwise.service.mqtt.topics import Topics  # noqa: E402
from hearthwise_sim.simulation import simulate, spell  # noqa: E402
from support.disturbance import persistent, play_disturbed  # noqa: E402
from support.live import listening, started  # noqa: E402
from support.mosquitto import Mosquitto  # noqa: E402

START = instant(datetime(2025, 1, 6, tzinfo=UTC), UTC)
RATE = 200


def payload(reading, home):
    return json.dumps({"value": spell(reading.value), "time": iso(local(reading.time, home.timezone))})


def disturbed(home, folder, options):
    """Compare the events and stored readings of a disturbed run with those of an undisturbed one."""
    readings, runs = list(read_logs([options.log], home)), {}
    for name, plan in (("undisturbed", {}), ("disturbed", {options.what: options.times})):
        (place := folder / name).mkdir()
        with Mosquitto(place, *persistent(place)) as broker:
            events = play_disturbed(home, readings, broker, place / "state", version=options.version, **plan)
        runs[name] = set(events), list(History(place / "state").inputs())
        print(f"{name}: {len(runs[name][1]):,} of {len(readings):,} readings stored, ", end="")
        print(f"{len(set(events)):,} events, {len(events) - len(set(events))} repeats")
    (calm, calm_inputs), (rough, rough_inputs) = runs.values()
    print(f"{options.times} {options.what}: {len(calm - rough)} events lost, {len(rough - calm)} invented")
    print(f"the stored readings are {'the same' if calm_inputs == rough_inputs else 'DIFFERENT'}")
    return calm == rough and calm_inputs == rough_inputs


def year(home, folder, _options):
    """Play a year to the real command, and follow its memory. Then kill it, and time its restarts."""
    readings = simulate(home, START, START + 365 * DAY).readings
    with Mosquitto(folder) as broker, listening(broker.url, home.name) as engine:
        run = ("run", "--home", home.file, "--broker", broker.url, "--state", folder / "state")
        with started(*run, "--clock", "readings") as process:
            engine.status("online")
            for sent, reading in enumerate(readings, 1):
                engine.broker.publish(f"{engine.topics.sensor}/{reading.sensor}", payload(reading, home))
                if sent % 400 == 0:
                    engine.until(engine.topics.state, lambda state, n=sent: state["messages"] >= n - 400)
                    engine.forget()
                day = (reading.time - START) // DAY + 1
                is_last = sent == len(readings) or (readings[sent].time - START) // DAY + 1 > day
                if is_last and day in (7, 14, 30, 90, 180, 365):
                    engine.until(engine.topics.state, lambda state, n=sent: state["messages"] >= n)
                    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
                    print(f"day {day}: {sent:,} readings, {pages * os.sysconf('SC_PAGESIZE') / 1e6:.1f} MB")
        print(f"the journal has {(folder / 'state' / 'journal.sqlite').stat().st_size / 1e6:.0f} MB")
        for _ in range(3):
            engine.status("offline")
            began = time.perf_counter()
            with started(*run, "--clock", "readings"):
                engine.status("online")
                print(f"from a kill -9, online in {time.perf_counter() - began:.2f} s")
    return True


def latency(home, folder, options):
    """Time each event from the publishing of the reading that caused it, and a bare message beside it."""
    readings = simulate(home, START, START + 60 * DAY).readings[: RATE * options.seconds]
    pipeline, topics = build(home), Topics.of(home.name)
    causes = {event.to_json(): n for n, each in enumerate(readings) for event in pipeline.process([each])}
    sent, delays, trips = {}, [], []

    def listen(broker):
        for message in broker.messages(3):
            now = time.perf_counter()
            if message.topic == "probe":
                trips.append(now - float(message.payload))
            else:
                delays.append(now - sent[causes[message.payload.decode()]])

    with Mosquitto(folder) as server, listening(server.url, home.name) as engine:
        run = ("run", "--home", home.file, "--broker", server.url, "--state", folder / "state")
        with (
            started(*run, "--clock", "readings") as process,
            Broker(server.url) as out,
            Broker(server.url) as subscriber,
        ):
            engine.status("online")
            engine.broker.unsubscribe(*topics.events, topics.state, topics.homeassistant)
            subscriber.subscribe(*topics.events, "probe")
            (thread := threading.Thread(target=listen, args=[subscriber])).start()
            began = time.perf_counter()
            for number, reading in enumerate(readings):
                text = payload(reading, home)
                time.sleep(max(0, began + number / RATE - time.perf_counter()))
                sent[number] = time.perf_counter()
                out.publish(f"{topics.sensor}/{reading.sensor}", text)
                if number % 5 == 0:
                    out.publish("probe", repr(time.perf_counter()))
            print(
                f"{len(readings):,} readings at {len(readings) / (time.perf_counter() - began):.0f} a second"
            )
            thread.join()
            if process.poll() is not None:
                sys.exit(f"`run` stopped:\n{process.stderr.read()}")
    for name, times in (("reading to event", delays), ("the broker alone", trips), ("fsync", syncs(folder))):
        cuts = statistics.quantiles(times, n=100, method="inclusive")
        print(f"{name}: p50 {cuts[49] * 1000:.1f} ms, p99 {cuts[98] * 1000:.1f} ms, of {len(times):,}")
    return len(delays) == len(causes)


def syncs(folder):
    times = []
    with (folder / "probe").open("wb", buffering=0) as file:
        for _ in range(300):
            began = time.perf_counter()
            file.write(bytes(4096))
            os.fsync(file.fileno())
            times.append(time.perf_counter() - began)
    return times


def main():
    measures = {"kills": disturbed, "restarts": disturbed, "year": year, "latency": latency}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=measures)
    parser.add_argument("log", type=Path, nargs="?", default=ROOT / "examples" / "flat" / "log.csv")
    parser.add_argument("--home", type=Path, default=ROOT / "examples" / "flat" / "home.yaml")
    parser.add_argument("--times", type=int, default=50)
    parser.add_argument("--seconds", type=int, default=30)
    parser.add_argument("--version", choices=["5", "3.1.1"], default="5")
    options = parser.parse_args()
    home = read_home(options.home)
    build(home)  # Every start that is timed has a warm cache.
    with tempfile.TemporaryDirectory() as folder:
        sound = measures[options.what](home, Path(folder), options)
    print(f"load {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
    sys.exit(0 if sound else "events were lost or changed")


if __name__ == "__main__":
    main()
