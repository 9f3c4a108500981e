"""What was learned of a home's silences and sensors, as text for a terminal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import datetime

import click

from hearthwise.core.presence.estimate import Estimate
from hearthwise.core.presence.limits import context_of
from hearthwise.core.presence.outings import Passage
from hearthwise.core.presence.silence import waits
from hearthwise.domain.baselines import Baselines
from hearthwise.domain.events import AlertEvent
from hearthwise.domain.time import instant
from hearthwise.domain.wording import printable, roughly
from hearthwise.inputs.files.report import counted
from hearthwise.knowledge.pipeline import Pipeline

HOURS = (3, 9, 15, 21)


def baseline_lines(pipeline: Pipeline, baselines: Baselines, alerts: Iterable[AlertEvent]) -> Iterator[str]:
    """Yield the limits of silence, what each sensor has shown, and the alerts that can be called normal."""
    senses = Pipeline(pipeline.home, pipeline.model).network.senses
    senses.learned.adopt(baselines)
    coverage, zone, days = senses.coverage, pipeline.home.timezone, baselines.days.get("count", 0)
    yield from (
        "",
        click.style("Silence", bold=True) + f": a warning after, with {counted(days, 'day')} learned",
    )
    for sensor in senses.sensors.values():
        sensor.on = False  # The limits are those of a home in which nothing is in use.
    places = {room: Estimate(room=room, stirred=0) for room in sorted(coverage.rooms)}
    for room in coverage.rooms:
        mats = (each.sensor.id for each in coverage.mats(room))
        places |= {f"{room} ({mat})": Estimate(room=room, hold=mat, stirred=0) for mat in mats}
    if pipeline.home.pets:
        places = {"anywhere": Estimate()}
    places = {**dict(sorted(places.items())), "(gone out)": Estimate(passage=Passage(0, "", "in", 0))}
    width = max(len(printable(name)) for name in places)
    yield f"  {'':{width}}" + "".join(f"{f'from {hour:02}:00':>14}" for hour in HOURS)
    for name, estimate in places.items():
        starts = [instant(datetime(2001, 1, 1, hour), zone) for hour in HOURS]
        row = [waits(coverage, context_of(coverage, estimate), start)[0] for start in starts]
        yield f"  {printable(name):{width}}" + "".join(f"{roughly(each):>14}" for each in row)
    shown = {
        name: f"holds for {roughly(senses.calibration.hold_time(sensor))}"
        if name in baselines.pulses
        else f"right {senses.calibration.steadiness(sensor):.0%} of the times that it says nobody"
        for name, sensor in senses.sensors.items()
        if name in baselines.pulses or name in baselines.vacancies
    }
    if shown:
        yield from ("", click.style("Sensors", bold=True))
        yield from (printable(f"  {name}: {words}") for name, words in shown.items())
    if recent := [alert for alert in alerts if alert.id in baselines.withheld]:
        yield from ("", click.style("Silences that raised an alert", bold=True))
        yield from (printable(f"  {each.id}  {each.since:%Y-%m-%d}  {each.message}") for each in recent)
