"""What sleeping while still saves, and what it costs in recognition. `recognisers.py` runs this."""

from __future__ import annotations

from datetime import datetime
from importlib.resources import files
from pathlib import Path

import numpy as np

from benchmarks.datasets import sphere_data as sphere
from benchmarks.datasets import wearable_data
from hearthwise.domain.home import Wearable
from hearthwise.domain.readings import Opinion
from hearthwise.domain.time import DAY, SECOND, instant
from hearthwise.inputs.config.home_file import read_home
from hearthwise.recognisers.fusion.adapter import OpinionAdapter, narrate
from hearthwise.recognisers.fusion.throttle import OpinionThrottle
from hearthwise.recognisers.wearable.labels import FALLING, STEADY
from hearthwise.recognisers.wearable.signals.samples import Samples
from hearthwise_sim import wearable
from hearthwise_sim.dozing import Dozer
from hearthwise_sim.simulation import simulate

PEOPLE = 6  # of hapt; the shipped model was trained on them, so only the difference means anything


def measure(data: Path) -> None:
    home, dozer = read_home(Path(str(files("hearthwise_sim") / "cottage.yaml"))), Dozer(wearable.RATE)
    start = instant(datetime(2026, 3, 2), home.timezone)
    timeline = simulate(home, start, start + DAY, seed=0).timelines[0]
    list(dozer.filter(wearable.wear(timeline, [(start, start + DAY)])))
    print(f"a simulated day, waist: {dozer.report()}")

    dozer = Dozer(20)
    for run in sphere.runs(data):
        list(dozer.filter([Samples(run.acceleration[:, 0], run.acceleration[:, 1:])]))
    print(f"sphere, wrist: {dozer.report()}")

    dozer, right = Dozer(50), {False: [], True: []}
    for run in wearable_data.hapt(data)[: 2 * PEOPLE]:
        times = np.arange(0.5, run.samples.times[-1])
        truth = run.labels_at(times)
        for sleeps in right:
            opinions = told(run.samples, dozer if sleeps else None)
            said = ["", *(next(iter(each.masses), "") for each in opinions)]
            places = np.searchsorted([each.time for each in opinions], times * SECOND, side="right")
            right[sleeps] += list((np.array(said)[places] == truth)[np.isin(truth, STEADY)])
    print(f"hapt, waist: {dozer.report()}")
    print(f"hapt, posture right: {np.mean(right[False]):.3f}, sleeping {np.mean(right[True]):.3f}")

    falls = [each.samples for each in wearable_data.sisfall(data) if each.stretches[0].label.startswith("F")]
    for name, device in (("awake", None), ("sleeping", Dozer(200))):
        found = sum(any(FALLING in each.masses for each in told(fall, device)) for fall in falls)
        print(f"sisfall, {name}: {found} of {len(falls)} falls told")


def told(samples: Samples, dozer: Dozer | None) -> list[Opinion]:
    adapter = OpinionAdapter(Wearable(id="belt", sleeps=dozer is not None), OpinionThrottle("belt"))
    return narrate(adapter, Samples.joined(*dozer.filter([samples])) if dozer else samples)
