"""Whether time and memory grow faster than the log, over a simulated year of one home that learns as it goes.

python -m benchmarks.speed.year [--home HOME.yaml]
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from itertools import groupby
from pathlib import Path

from benchmarks.speed.cost import HEARTHWISE, load
from hearthwise.domain.time import DAY
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.pipeline import build
from hearthwise.service.journal import checkpoint

FLAT = Path(__file__).parents[2] / "examples" / "flat" / "home.yaml"
DAYS, PARTS = 365, 5


def follow(home, file):
    """Print the cost of each part of the year. The state is all that the engine remembers and has learned."""
    pipeline, log = build(home), read_logs([file], home)
    length = DAYS * DAY // PARTS
    print(f"{'to day':>6}{'readings':>10}{'µs a reading':>14}{'state kB':>10}{'peak MB':>9}")
    for part, readings in groupby(log, lambda reading: (reading.time - log.first) // length):
        began, progress = time.process_time(), log.progress
        for _ in pipeline.follow(readings):
            pass
        spent, count = time.process_time() - began, round((log.progress - progress) * log.count)
        state = len(checkpoint.dump(pipeline.snapshot())) / 1e3
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 977)
        day = (part + 1) * length // DAY
        print(f"{day:6}{count:10,}{spent / count * 1e6:14.0f}{state:10.1f}{peak:9.1f}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--home", type=Path, default=FLAT)
    home = parser.parse_args().home
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "year.csv")
        subprocess.run(
            [HEARTHWISE, "simulate", "--home", home, "--days", str(DAYS), "--out", log], check=True
        )
        # This compiles the knowledge, which would otherwise set the peak of memory here.
        subprocess.run([HEARTHWISE, "check", "--home", home], check=True, stdout=subprocess.DEVNULL)
        follow(read_home(home), log)
    print(load())


if __name__ == "__main__":
    main()
