"""The processor time for an hour of a wearable at 50 Hz: the first hour of HAPT, with the shipped model.

python -m benchmarks.speed.wearable --data DATA
"""

import argparse
import json
import tempfile
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.datasets import wearable_data
from benchmarks.speed.cost import load
from hearthwise.domain.home import Wearable
from hearthwise.domain.time import NEVER
from hearthwise.inputs.config.home_file import read_home
from hearthwise.recognisers.fusion.worn import WornFeed
from hearthwise.recognisers.wearable.labels import LABELS
from hearthwise.recognisers.wearable.model_file import read_model
from hearthwise.recognisers.wearable.recogniser import Recogniser, recognise
from hearthwise.recognisers.wearable.signals.sample_file import read_samples
from hearthwise.recognisers.wearable.signals.samples import Samples

FLAT = Path(__file__).parents[2] / "examples" / "flat" / "home.yaml"
RATE, SECONDS, RUNS = 50, 3600, 3
START = 1.7e9


def in_batches(batches):
    recogniser = Recogniser(read_model())
    return [recogniser.push(each) for each in batches]


def as_messages(payloads):
    """All that the service does for a message, from its JSON to the opinions that the engine is given."""
    feed = WornFeed(read_home(FLAT), Wearable(id="belt"), LABELS)
    return [feed.hear(feed.topics[0], each, -NEVER, lambda claimed: claimed) for each in payloads]


def payloads_of(batches):
    fields = ({"time": each.times[0], "samples": each.values.round(4).tolist()} for each in batches)
    return [json.dumps({"rate": RATE, "units": "g", **each}).encode() for each in fields]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True)
    values = np.vstack([run.samples.values for run in wearable_data.hapt(parser.parse_args().data)])
    samples = Samples.at_rate(values[: RATE * SECONDS], RATE, START)
    seconds, pairs = (
        [samples[first : first + size] for first in range(0, len(samples), size)] for size in (RATE, 2 * RATE)
    )
    payloads = payloads_of(seconds)
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        np.savetxt(file := Path(folder) / "hour.csv", samples.values, "%.5f", ",")
        ways = {
            "from a file": lambda: recognise(read_samples(file, rate=RATE, units="g"), read_model()),
            "live, in batches of a second": lambda: in_batches(seconds),
            "live, in batches of two seconds": lambda: in_batches(pairs),
            "live, from a JSON message each second to opinions": lambda: as_messages(payloads),
        }
        spent = {name: [] for name in ways}
        for _ in range(RUNS):  # They take turns, since the speed of a shared machine drifts.
            for name, work in ways.items():
                began = time.process_time()
                work()
                spent[name].append(time.process_time() - began)
    for name, times in spent.items():
        print(f"{name}: {np.median(times):.2f} s of one core")
    print(load())


if __name__ == "__main__":
    main()
