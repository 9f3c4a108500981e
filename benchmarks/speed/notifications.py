"""Whether urgent alerts reach a contact through faults, and how soon. Both run the real command on loopback.

python -m benchmarks.speed.notifications faults [--faults 200] [--days 18] [--seed 0]
python -m benchmarks.speed.notifications latency
"""

import argparse
import os
import statistics
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tests"))

from hearthwise.inputs.config.home_file import read_home  # noqa: E402
from support.faults import play_with_faults  # noqa: E402
from support.live import listening, started  # noqa: E402
from support.mosquitto import Mosquitto  # noqa: E402
from support.receivers import Receiver  # noqa: E402
from support.web import eventually, write_small_home  # noqa: E402


def faults(folder, options):
    home = read_home(ROOT / "examples" / "flat" / "home.yaml")
    kinds = [*islice(cycle(["stove", "collapse", "stove", "collapse", "night", "collapse"]), options.days)]
    outcome = play_with_faults(home, kinds, options.faults, folder, options.seed)
    print(", ".join(f"{count} {kind}" for kind, count in outcome.faults.items()))
    print(f"{len(outcome.emergencies)} emergencies, of which no contact heard of {len(outcome.missed)}")
    print(f"{len(outcome.only_warned)} were told only as a warning")
    print(f"{len(outcome.alerts)} urgent alerts: {len(outcome.undelivered)} reached nobody, ", end="")
    print(f"{len(outcome.invented)} were invented, {outcome.raised_again} were raised a second time")
    print(f"{outcome.doubled} urgent messages were doubled, and {outcome.retold} told of a restored journal")
    for each in (wrong := [*outcome.missed, *outcome.undelivered, *outcome.invented]):
        print(each)
    return not wrong


def latency(folder, _options):
    """Time from publishing the reading that raises an urgent alert until the receiver has the message."""
    with Mosquitto(folder) as broker, Receiver() as receiver, listening(broker.url, "flat") as engine:
        (folder / "url").write_text(receiver.url_of("carer"))
        home = write_small_home(folder, urgent=True, name="flat", contacts={"carer": {"url_file": "url"}})
        with started(
            "run", "--home", home, "--broker", broker.url, "--state", folder / "state", "--web", "off"
        ):
            engine.status("online")
            delays = []
            for number in range(0, 100, 2):
                sent = time.perf_counter()
                engine.send("fridge", "on")
                delays.append(eventually(lambda n=number: receiver.received[n:])[0].time - sent)
                engine.send("fridge", "off")
                eventually(lambda n=number: receiver.received[n + 1 :])
    first, *others = (each * 1000 for each in delays)
    print(f"the moment it is online: {first:.0f} ms; the next {len(others)}: ", end="")
    print(f"median {statistics.median(others):.0f} ms, slowest {max(others):.0f} ms")
    return True


def main():
    measures = {"faults": faults, "latency": latency}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=measures)
    parser.add_argument("--faults", type=int, default=200)
    parser.add_argument("--days", type=int, default=18)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="Leave the journal and the logs here.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        sound = measures[options.what](options.keep or Path(folder), options)
    print(f"load {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
    sys.exit(0 if sound else "an alert was lost or invented")


if __name__ == "__main__":
    main()
