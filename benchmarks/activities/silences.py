"""False alerts against the time to call for help, in 28 real homes of people with dementia.

    python -m benchmarks.activities.silences --data DATA [--cost HOURS...] [--cases N] [--seed N]

The homes are split in two by turns, in the order of their names. Each half is scored with curves of silence
that are fitted on the other half. The measure is the independent one, `bench/silence.py` beside DATA.
"""

from __future__ import annotations

import argparse
import importlib
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.datasets.packed import unpacked
from scripts import rebuild_silence_curves as fitting

COLUMNS = (
    "urgent a month", "worst home", "warnings a month", "day, hours", "night, hours",
    "collapses never urgent", "not back, hours to a warning",
)  # fmt: skip


def curves_for_each_half(homes: Sequence[Path]) -> list[str]:
    """Return the Turtle of the curves for the homes at even places, and for those at odd ones."""
    recorded = fitting.record_all(homes)
    halves = (homes[1::2], homes[::2])
    return [
        fitting.turtle(fitting.fitted(each for home in half for each in recorded[home])) for half in halves
    ]


def figures(
    data: Path,
    homes: Sequence[Path],
    curves: Sequence[str],
    *,
    more: str = "",
    cases: int = 10,
    seed: int = 1,
) -> dict[str, float]:
    """Score the homes, each with its half's curves and with `more` Turtle."""
    sys.path.append(str(data.parent / "bench"))
    measure = importlib.import_module("silence")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(2) as pool:
        files = [Path(folder, f"{half}.ttl") for half in range(len(curves))]
        for file, text in zip(files, curves, strict=True):
            file.write_text(text + more, encoding="utf-8")
        lines = [(f"ontologies: ['{files[place % len(files)]}']",) for place in range(len(homes))]
        return measure.figures(
            [*pool.map(measure.measure, homes, [cases] * len(homes), [seed] * len(homes), lines)]
        )


def main() -> None:
    """Print a row for each cost."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, help="the folder of public recordings")
    parser.add_argument("--cost", type=int, nargs="+", default=[1500, 3000, 6000, 12000, 24000])
    parser.add_argument("--cases", type=int, default=10, help="of each kind, in each home")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    homes = sorted(unpacked(arguments.data, "tihm").iterdir())
    curves = curves_for_each_half(homes)
    print(f"| cost | {' | '.join(COLUMNS)} |\n{'|---' * (1 + len(COLUMNS))}|")
    for cost in arguments.cost:
        more = f':UnusualSilence :falseAlertCost "{cost} h" .\n'
        found = figures(arguments.data, homes, curves, more=more, cases=arguments.cases, seed=arguments.seed)
        print(f"| {cost} | {' | '.join(f'{found[each]:.3g}' for each in COLUMNS)} |", flush=True)


if __name__ == "__main__":
    main()
