"""`python fast_clock.py FILE ARGUMENTS…` is the real command, on a wall clock that the file sets."""

import mmap
import sys
from pathlib import Path

from hearthwise import cli
from hearthwise.service.integrations.notifications import channel, notifier
from hearthwise.service.mqtt import broker
from hearthwise.service.runtime import publisher

if __name__ == "__main__":
    with Path(sys.argv.pop(1)).open("rb") as file:
        clock = memoryview(mmap.mmap(file.fileno(), 8, access=mmap.ACCESS_READ)).cast("q")
    broker.time_ns = lambda: clock[0] * 1_000_000
    channel.FIRST_RETRY_S = channel.LONGEST_RETRY_S = notifier.LOOK_EVERY_S = 0.05
    publisher.COUNT_EVERY = 1  # The clock stands still until all that was sent has been counted.
    cli.main()
