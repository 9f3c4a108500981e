"""How the time and memory of `hearthwise replay` grow with the length of a log.

The long log is a home's own, repeated ten times, each time some whole weeks later.

    python -m benchmarks.speed.long_log DATA/homes/aras-a
"""

from __future__ import annotations

import argparse
import csv
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.speed.cost import HEARTHWISE, Cost, measure

TIMES = 10
_READ_ONLY = """
import sys, time
from pathlib import Path
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.reader import read_logs
home, start = read_home(Path(sys.argv[2])), time.process_time()
count = sum(1 for _ in read_logs([Path(sys.argv[1])], home))
print(f"reading alone: {count:,} rows in {time.process_time() - start:.2f} s of processor time")
"""


def repeat(log: Path, out: Path) -> None:
    """Write a native log `TIMES` times over."""
    with log.open(encoding="utf-8") as file:
        days = {row["time"][:10] for row in csv.DictReader(file)}
    weeks = (datetime.fromisoformat(max(days)) - datetime.fromisoformat(min(days))).days // 7 + 1
    with out.open("w", encoding="utf-8") as long:
        long.write("time,sensor,value\n")
        for turn in range(TIMES):
            with log.open(encoding="utf-8") as file:
                for row in csv.DictReader(file):
                    time = datetime.fromisoformat(row["time"]) + timedelta(weeks=weeks * turn)
                    long.write(f"{time.isoformat()},{row['sensor']},{row['value']}\n")


def main() -> None:
    """Print the cost of each log, and their ratios."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("home", type=Path, help="a folder with home.yaml and events.csv")
    folder = parser.parse_args().home
    home, short = folder / "home.yaml", folder / "events.csv"
    with tempfile.TemporaryDirectory() as scratch:
        repeat(short, long := Path(scratch, "long.csv"))
        replay = (HEARTHWISE, "replay", "--home", home, "--out", Path(scratch, "events.jsonl"))
        measure(*replay, short)  # This fills the cache of compiled knowledge, which would flatter the ratios.
        costs = [measure(*replay, log) for log in (short, long)]
        print(f"{'':8}{'wall s':>10}{'processor s':>14}{'peak MB':>11}")
        ratios = Cost(*(after / before for before, after in zip(*costs, strict=True)))
        for name, cost in zip(("once", f"{TIMES} times", "ratio"), (*costs, ratios), strict=True):
            print(f"{name:8}{cost.wall:10.2f}{cost.processor:14.2f}{cost.memory:11.2f}", flush=True)
        for log in (short, long):
            subprocess.run([sys.executable, "-c", _READ_ONLY, log, home], check=True)


if __name__ == "__main__":
    main()
