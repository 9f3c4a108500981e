"""What a whole process costs."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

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
    """Say how busy the machine is."""
    return f"load {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores"
