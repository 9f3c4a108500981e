"""Measures the further recognisers on public recordings: every figure of docs/results/recognisers.md.

python -m benchmarks.recognisers.further --data FOLDER [FAMILY ...]
"""

from __future__ import annotations

import time
from importlib import import_module
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

# Each family's module has a function `measure(data: Path)` that prints its figures.
FAMILIES: dict[str, str] = {
    "steady": "steady_activities",
    "devices": "device_fusion",
    "gestures": "gesture_spotting",
    "radio": "radio_location",
    "body": "body_activity",
    "sleep": "sleep_when_still",
}


@click.command(help=__doc__)
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path), required=True)
@click.argument("families", nargs=-1, type=click.Choice(list(FAMILIES)))
def main(data: Path, families: tuple[str, ...]) -> None:
    for family in families or FAMILIES:
        module, start = import_module(f"{__package__}.{FAMILIES[family]}"), time.process_time()
        with threadpool_limits(1):
            module.measure(data)
        print(f"{family} took {time.process_time() - start:.0f} s of one core\n", flush=True)


if __name__ == "__main__":
    main()
