"""What a whole process costs."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from hearthwise.core import inference

HEARTHWISE = Path(sys.executable).with_name("hearthwise")
# The parent of a process is counted in its peak of memory, so a small one starts the command.
_LAUNCHER = """import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
print(time.perf_counter() - began, used.ru_utime + used.ru_stime, peak)"""


class Cost(NamedTuple):
    """What one run took: seconds by the clock and of the processor, and peak memory in MB."""

    wall: float
    processor: float
    memory: float


def measure(*command):
    """Run a command, which must succeed. Python keeps its bytecode, as it does in an installation."""
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    figures = subprocess.check_output([sys.executable, "-S", "-c", _LAUNCHER, *command], env=environment)
    return Cost(*map(float, figures.split()))


def load():
    """Say how busy the machine is, how quick just now, and which core this Python runs."""
    began = time.process_time()
    sum(number * number for number in range(5_000_000))
    speed = f"five million squares take {time.process_time() - began:.2f} s"
    core = "interpreted" if inference.__file__.endswith(".py") else "compiled"
    return f"load {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores; {speed}; the core is {core}"
