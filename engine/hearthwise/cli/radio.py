"""`hearthwise radio`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from hearthwise.cli.options import FILE, check_out, home_option
from hearthwise.cli.run import broker_option
from hearthwise.domain.errors import InputError, about, did_you_mean
from hearthwise.domain.time import SECOND
from hearthwise.domain.wording import printable

if TYPE_CHECKING:
    from hearthwise.recognisers.radio.fingerprints import Method

survey_argument = click.argument("survey_file", metavar="SURVEY", type=FILE)
method_option = click.option(
    "--method",
    type=click.Choice(["density", "signature"]),
    default="density",
    show_default=True,
    help="Keep many scans of each room, or only their mean.",
)


@click.group()
def radio() -> None:
    """Locate radio tags: by room, by distance and by bearing."""


@radio.command()
@home_option
@broker_option
@click.option("--tag", "tag_id", required=True, help="The tag that you will carry round.")
@click.option("--room", "rooms", multiple=True, help="Survey this room. May be repeated.  [default: all]")
@click.option(
    "--duration", type=click.IntRange(1), default=120, show_default=True, help="Seconds in each room."
)
@click.option("--out", type=FILE, required=True, help="The survey to start, or to add to.")
def survey(
    home_file: Path, broker: str, tag_id: str, rooms: tuple[str, ...], duration: int, out: Path
) -> None:
    """Guide you through the rooms, and record how the tag is heard in each."""
    from hearthwise.inputs.config.home_file import read_home
    from hearthwise.recognisers.radio.fingerprints import Visit
    from hearthwise.recognisers.radio.payloads import topic_of
    from hearthwise.recognisers.radio.tables import append_visit, check_appendable
    from hearthwise.service.capture.surveying import listen
    from hearthwise.service.mqtt.broker import Broker

    home = read_home(home_file)
    for kind, name, known in [("tag", tag_id, home.tags), *(("room", room, home.rooms) for room in rooms)]:
        if name not in known:
            raise home.error(f"there is no {kind} {name!r}{did_you_mean(name, known)}", f"{kind}s")
    check_out(out, home_file)
    check_appendable(out)
    topic = topic_of(home, home.tags[tag_id])
    for room in rooms or home.rooms:
        if not click.confirm(f"Take {tag_id} to {room}. Ready? (n skips this room)", default=True, err=True):
            continue
        with Broker(broker) as connection:
            connection.subscribe(topic, f"{topic}/+")
            click.echo(f"For {duration} s, walk about, and sit or lie where you usually do.", err=True)
            reports = listen(connection, home, topic, duration * SECOND)
        append_visit(out, Visit(room, reports))
        receivers = ", ".join(sorted({report.receiver for report in reports}))
        click.echo(f"Saved {len(reports)} reports from {receivers}.", err=True)
    click.echo(
        f"Next: hearthwise radio evaluate {out}, then hearthwise radio train {out} --out FILE", err=True
    )


@radio.command()
@survey_argument
@method_option
@click.option("--out", type=FILE, required=True, help="Where to write the fingerprints.")
def train(survey_file: Path, method: Method, out: Path) -> None:
    """Make fingerprints of the rooms in SURVEY: seconds,room,receiver,rssi."""
    from hearthwise.recognisers.radio.fingerprints import Fingerprints
    from hearthwise.recognisers.radio.model_files import write_fingerprints
    from hearthwise.recognisers.radio.tables import read_survey

    check_out(out, survey_file)
    visits = read_survey(survey_file)
    with about(survey_file):
        model = Fingerprints.train(visits, method)
    write_fingerprints(model, out)
    rooms = printable(", ".join(model.rooms))
    click.echo(f"wrote {out}: {len(model.receivers)} receiver(s), rooms {rooms}", err=True)


@radio.command()
@survey_argument
@method_option
@click.option("--fingerprints", type=FILE, help="Score these as they are, instead of training.")
@click.option("--blocks", type=click.IntRange(2, 100), default=4, show_default=True, help="Of each visit.")
def evaluate(survey_file: Path, method: Method, fingerprints: Path | None, blocks: int) -> None:
    """Score single scans of SURVEY, leaving out one stretch of time after another."""
    from hearthwise.recognisers.radio import scoring
    from hearthwise.recognisers.radio.model_files import read_fingerprints
    from hearthwise.recognisers.radio.tables import read_survey

    visits = read_survey(survey_file)
    if fingerprints:
        counts = scoring.confusion(read_fingerprints(fingerprints), visits)
    else:
        with about(survey_file):
            counts = scoring.cross_validate(visits, blocks, method)
    click.echo(f"{'room':24} {'scans':>6} {'recall':>7}  most often taken for")
    for room in sorted({truth for truth, _ in counts}):
        answers = [(answer, count) for (truth, answer), count in counts.most_common() if truth == room]
        total = sum(count for _, count in answers)
        other = next((answer or "nowhere" for answer, _ in answers if answer != room), "")
        click.echo(
            f"{printable(room):24} {total:6} {counts[room, room] / total:7.3f}  {printable(other)}".rstrip()
        )
    click.echo(f"\naccuracy {scoring.accuracy(counts):.3f}")


@radio.command()
@click.argument("table", metavar="DISTANCES", type=FILE)
@click.option("--out", type=FILE, required=True, help="Where to write the calibration.")
def calibrate(table: Path, out: Path) -> None:
    """Fit distance to strength. DISTANCES has distance,rssi, in metres and dBm."""
    from hearthwise.recognisers.radio.model_files import write_calibration
    from hearthwise.recognisers.radio.ranging import Calibration, errors_left_out
    from hearthwise.recognisers.radio.tables import read_distances

    check_out(out, table)
    measured = read_distances(table)
    with about(table):
        curve = Calibration.fit(*measured)
    write_calibration(curve, out)
    span = f"from {curve.nearest:g} to {curve.farthest:g} m"
    click.echo(f"metres = {curve.scale:.4g} * exp(-{curve.slope:.4g} * rssi), {span}")
    try:
        errors = errors_left_out(*measured)
    except InputError:
        click.echo("its error is not known: measure at more distances")
    else:
        click.echo(
            f"leaving each distance out, the error is {errors.mean():.2f} m, at worst {errors.max():.2f} m"
        )


@radio.command()
@click.argument("table", metavar="SWEEP", type=FILE)
@click.option("--calibration", type=FILE, help="A file that `calibrate` wrote, to give the distance too.")
def bearing(table: Path, calibration: Path | None) -> None:
    """Say in which direction a tag lies. SWEEP has heading,rssi over one full turn on the spot."""
    from hearthwise.recognisers.radio.model_files import read_calibration
    from hearthwise.recognisers.radio.ranging import sweep
    from hearthwise.recognisers.radio.tables import read_sweep

    curve, turn = calibration and read_calibration(calibration), read_sweep(table)
    with about(table):
        found = sweep(*turn)
    click.echo(f"bearing {found.bearing:.0f} degrees, {found.contrast:.1f} dB above the weakest heading")
    if curve:
        metres = curve.distance(found.rssi)
        click.echo(
            f"distance {metres:.1f} m{'' if curve.covers(metres) else ', outside the calibrated range'}"
        )
