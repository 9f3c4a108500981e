"""From a public log, as it is published, to a score and a plot.

    python score.py FOLDER TIMELINE.png

FOLDER holds OrdonezA_Sensors.txt and OrdonezA_ADLs.txt, from the UCI data set "Activities of Daily Living
(ADLs) Recognition Using Binary Sensors". Its terms forbid commercial use. The table needs pandas.
"""

import sys
from datetime import datetime
from pathlib import Path

import hearthwise

RENAME = {
    "Leaving": "Away",
    "Spare_Time/TV": "Relaxing",
    "Breakfast": "Meal",
    "Lunch": "Meal",
    "Snack": "Meal",
}

folder, picture = map(Path, sys.argv[1:])
log, labels = folder / "OrdonezA_Sensors.txt", folder / "OrdonezA_ADLs.txt"

engine = hearthwise.load(Path(__file__).with_name("home.yaml"))
events = engine.replay(log)

figures = engine.evaluate(events, labels, rename=RENAME)
print(f"score {figures['score']:.3f}")
print(hearthwise.to_dataframe(events).groupby("activity")["duration"].agg(["count", "median"]))
print(engine.explain(log, at=datetime(2011, 11, 28, 10, 30), activity="Showering"))
engine.plot(events, labels, rename=RENAME, until=datetime(2011, 12, 1)).savefig(picture)
