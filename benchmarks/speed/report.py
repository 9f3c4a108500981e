"""How long a report of 30 days takes to open in Chromium, and to turn to the next day.

    python -m benchmarks.speed.report                      a simulated flat
    python -m benchmarks.speed.report DATA/homes/aras-a    a folder with home.yaml, events.csv and labels.csv

Each trial has a fresh browser context. The time runs from the start of navigation until the frame after the
one in which the day's list is drawn. It leaves out starting the browser.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tests"))

from support.browser import chromium, find_chromium  # noqa: E402
from support.commands import HEARTHWISE  # noqa: E402

TRIALS = 7
_DRAWN = """async (before) => {
    const frame = () => new Promise(requestAnimationFrame);
    const title = () => document.querySelector(".entry") && document.querySelector(".day h2").textContent;
    while (!title() || title() === before) await frame();
    await frame();
    await frame();
    return [performance.now(), title()];
}"""
_TURN = """() => {
    document.querySelector("[aria-label='Next day']").click();
    return performance.now();
}"""


def write_report(folder: Path | None, scratch: Path) -> Path:
    """Replay a recorded home, or else a simulated one, with its labels."""
    home = (folder or ROOT / "examples" / "flat") / "home.yaml"
    log, labels = ((folder or scratch) / name for name in ("events.csv", "labels.csv"))
    if not folder:
        simulate = ["simulate", "--home", home, "--days", "30", "--out", log, "--labels", labels]
        subprocess.run([HEARTHWISE, *simulate], check=True)
    report = scratch / "report.html"
    replay = ["replay", log, "--home", home, "--labels", labels, "--report", report]
    subprocess.run([HEARTHWISE, *replay], check=True, stdout=subprocess.DEVNULL)
    return report


def main() -> None:
    """Print the report's size, and the median and slowest times."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("home", type=Path, nargs="?")
    folder = parser.parse_args().home
    if not find_chromium():
        sys.exit("Chromium is not installed")
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        report = write_report(folder, Path(scratch))
        opening, turning = [], []
        for _ in range(TRIALS):
            with browser.new_context() as context:
                page = context.new_page()
                page.goto(report.as_uri())
                opened, title = page.evaluate(_DRAWN, None)
                clicked = page.evaluate(_TURN)
                opening.append(opened)
                turning.append(page.evaluate(_DRAWN, title)[0] - clicked)
        days = report.read_text(encoding="utf-8").count('"days/')
        print(f"{days} days, {report.stat().st_size / 1e6:.1f} MB, Chromium {browser.version}")
    for name, times in (("open", opening), ("next day", turning)):
        print(f"{name:9} median {median(times) / 1000:.2f} s, slowest {max(times) / 1000:.2f} s")


if __name__ == "__main__":
    main()
