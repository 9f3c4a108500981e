"""What the watch says of each run of ucami, by a model that was trained on the other days."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks.datasets.fusion_data import Run
from hearthwise.domain.home import Wearable
from hearthwise.domain.readings import Opinion
from hearthwise.domain.time import SECOND
from hearthwise.recognisers.fusion.adapter import OpinionAdapter, narrate
from hearthwise.recognisers.fusion.throttle import OpinionThrottle
from hearthwise.recognisers.wearable import training
from hearthwise.recognisers.wearable.model_file import write_model
from hearthwise.recognisers.wearable.signals.samples import Recording, Samples, Stretch

# The set labels no movements, so each activity stands for the movement that fills most of it. With six
# kinds, the model was right less than half of the time, and so the engine believed none of it.
_MOVEMENTS = {
    **dict.fromkeys(("Breakfast", "Lunch", "Dinner"), "EatingMotion"),
    **dict.fromkeys(("WatchTV", "PlayVideogame", "RelaxOnSofa", "WorkAtTable", "WakeUp"), "RestingMotion"),
}
_OTHERWISE, _MIXED = "BusyMotion", ("EatSnack", "GoToBed")
_MOST_SECONDS = {"EatingMotion": 80, "RestingMotion": 100, "BusyMotion": 20}
"""Only the middle of each activity is learned from, which evens out the kinds and keeps training short."""


def opinions(runs: Sequence[Run], day: str, watch: Wearable, models: Path) -> dict[str, list[Opinion]]:
    """Return the opinions of each run of a day. The model is kept in the folder `models`."""
    worn = [run for run in runs if len(run.wrist)]
    own, file = [run for run in worn if run.day == day], models / f"without-{day}.npz"
    if own and not file.is_file():
        write_model(training.train("activity", [_recording(run) for run in worn if run.day != day]), file)
    watch = replace(watch, model=file)
    return {run.name: narrate(OpinionAdapter(watch, OpinionThrottle(watch.id)), run.wrist) for run in own}


def _recording(run: Run) -> Recording:
    """Each day counts as a person, so that the model's trust is measured on days that it has not seen."""
    stretches, parts = [], []
    for start, end, name in run.labels:
        label, middle = _MOVEMENTS.get(name, _OTHERWISE), (start + end) / 2 / SECOND
        half = min((end - start) / SECOND, _MOST_SECONDS[label]) / 2
        if name not in _MIXED:
            stretches.append(Stretch(middle - half, middle + half, label))
            parts.append(run.wrist[abs(run.wrist.times - middle) < half + 3])
    return Recording(run.day, Samples.joined(*parts), tuple(stretches))
