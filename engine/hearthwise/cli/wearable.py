"""`hearthwise wearable`."""

from __future__ import annotations

import math
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click

from hearthwise.cli.options import FILE
from hearthwise.cli.run import broker_option, on_interrupt
from hearthwise.cli.wearable_options import positive, rate_option, units_option
from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Position
from hearthwise.domain.wording import printable

if TYPE_CHECKING:
    from hearthwise.recognisers.wearable.scoring import Score

_METHODS = (
    "posture, limb, activity, adaptive-window, fixed-window, phase-space, five-features, time-frequency, "
    "codebook, gestures, two-sensor, short-viterbi or body-network"
)


def _vector(_context: click.Context, _option: click.Parameter, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(each) for each in text.split(",")]
    except ValueError:
        raise click.BadParameter("write three numbers, such as 0,-1,0") from None


def _sensors(_context: click.Context, _option: click.Parameter, text: str | None) -> tuple[str, ...]:
    from hearthwise.recognisers.wearable.signals.samples import ACCELEROMETER, check_sensors

    try:
        return ACCELEROMETER if text is None else check_sensors(each.strip() for each in text.split(","))
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


sensors_option = click.option(
    "--sensors", callback=_sensors, metavar="NAMES", help="Such as acc,gyro,watch_acc.  [default: acc]"
)
model_option = click.option(
    "--model", "model_file", type=FILE, help="A file that `train` wrote.  [default: a shipped model]"
)
worn_option = click.option(
    "--worn",
    type=click.Choice(get_args(Position)),
    help="Where the device is.  [default: told from its walks, or else the waist]",
)
open_model_option = click.option(
    "--open-model", is_flag=True, help="Use only shipped models that anyone may use, also commercially."
)
_METHOD_OPTIONS = (
    click.option(
        "--axis",
        type=click.Choice(["x", "y", "z"]),
        help="phase-space and its baselines: read one axis alone.",
    ),
    click.option(
        "--model-rate",
        type=int,
        metavar="HZ",
        help="phase-space, codebook: work at this rate.  [default: up to 50]",
    ),
    click.option(
        "--fusion",
        type=click.Choice(["early", "late", "dynamic"]),
        help="codebook: how sensors are joined.  [default: dynamic]",
    ),
    click.option(
        "--movement",
        multiple=True,
        metavar="LABEL",
        help="codebook: a brief label that holds beside the others.",
    ),
    click.option("--in-order", is_flag=True, help="gestures: learn their order too, and correct by it."),
)


def method_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options that only some methods have. The command takes them as further keywords."""
    for option in reversed(_METHOD_OPTIONS):
        command = option(command)
    return command


def _given(options: dict[str, Any], method: str | None = None, worn: str | None = None) -> dict[str, Any]:
    options = options | {"worn": worn if method == "limb" else None}
    return {
        name: each for name, each in options.items() if each is not False and each is not None and each != ()
    }


@click.group()
def wearable() -> None:
    """Recognise posture, changes of posture and falls from an accelerometer."""


@wearable.command()
@click.argument("samples_file", metavar="SAMPLES", type=FILE)
@rate_option
@units_option
@worn_option
@open_model_option
@model_option
@click.option(
    "--up",
    callback=_vector,
    metavar="X,Y,Z",
    help="What the device reads when standing.  [default: found out]",
)
@click.option("--out", type=FILE, required=True, help="Where to write start,end,label,belief.")
def classify(
    samples_file: Path,
    rate: float | None,
    units: str | None,
    worn: Position | None,
    open_model: bool,
    model_file: Path | None,
    up: list[float] | None,
    out: Path,
) -> None:
    """Label a file of samples: columns x, y and z, gravity included."""
    from hearthwise.recognisers.wearable.model_file import read_model
    from hearthwise.recognisers.wearable.recogniser import recognise
    from hearthwise.recognisers.wearable.shipped.choice import Choice
    from hearthwise.recognisers.wearable.signals.index_file import write_segments
    from hearthwise.recognisers.wearable.signals.sample_file import read_samples

    _check_out(out, samples_file, model_file)
    choice = None if model_file else Choice(printable(str(samples_file)), worn, open_model=open_model)
    model = choice.model if choice else read_model(model_file)
    samples = read_samples(
        samples_file, rate=rate, units=units, sensors=model.classifier.sensors, slowest=model.slowest
    )
    if choice:
        choice.placement.survey(samples)
        choice.review()
        model = choice.model
    segments = recognise(samples, model, up=up)
    rows = write_segments(segments, samples.times[0], out, sets=model.method == "limb")
    seconds: Counter[str] = Counter()
    for segment in segments:
        seconds.update({segment.label or "unknown": segment.end - segment.start})
    shares = ", ".join(f"{label} {time:.1f} s" for label, time in seconds.most_common())
    used = f", by the {choice.position} model" if choice else ""
    click.echo(f"wrote {len(rows)} segment(s) to {out}: {shares}{used}", err=True)


@wearable.command()
@click.argument("index", type=FILE)
@rate_option
@units_option
@sensors_option
@click.option("--method", help=f"One of {_METHODS}.  [default: the first three, as the labels suit]")
@click.option("--worn", type=click.Choice(get_args(Position)), help="Where the device was; limb needs it.")
@method_options
@click.option("--out", type=FILE, required=True, help="Where to write the model.")
def train(
    index: Path,
    rate: float | None,
    units: str | None,
    sensors: tuple[str, ...],
    method: str | None,
    worn: Position | None,
    out: Path,
    **options: Any,
) -> None:
    """Learn from the stretches that INDEX lists: file,start,end,label and, best, person."""
    from hearthwise.recognisers.wearable import training
    from hearthwise.recognisers.wearable.model_file import write_model
    from hearthwise.recognisers.wearable.signals.index_file import read_index
    from hearthwise.recognisers.wearable.signals.samples import slowest_for

    _check_out(out, index)
    slowest = slowest_for(options["model_rate"])
    recordings = read_index(index, rate=rate, units=units, sensors=sensors, slowest=slowest)
    method = training.choose_method(method, recordings, worn)
    with _about(index):
        model = training.train(method, recordings, **_given(options, method, worn))
    write_model(model, out)
    labels = ", ".join(model.classifier.labels)
    click.echo(f"wrote {out}: method {method}, trust {model.trust:g}, labels {labels}", err=True)


@wearable.command()
@click.argument("index", type=FILE)
@rate_option
@units_option
@sensors_option
@click.option("--worn", type=click.Choice(get_args(Position)), help="Where the device was.  [default: waist]")
@open_model_option
@model_option
@click.option("--method", help=f"Train and score this instead, leaving people out: {_METHODS}.")
@click.option(
    "--folds", type=click.IntRange(2), default=3, show_default=True, help="Groups of people, for --method."
)
@method_options
def evaluate(
    index: Path,
    rate: float | None,
    units: str | None,
    sensors: tuple[str, ...],
    worn: Position | None,
    open_model: bool,
    model_file: Path | None,
    method: str | None,
    folds: int,
    **options: Any,
) -> None:
    """Score a model or a method on the stretches that INDEX lists, by label and by person."""
    from hearthwise.recognisers.wearable import training
    from hearthwise.recognisers.wearable.model_file import read_model
    from hearthwise.recognisers.wearable.scoring import Score
    from hearthwise.recognisers.wearable.shipped.choice import Choice
    from hearthwise.recognisers.wearable.signals.index_file import read_index
    from hearthwise.recognisers.wearable.signals.samples import ACCELEROMETER, slowest_for

    if not method and (_given(options) or sensors != ACCELEROMETER):
        raise click.UsageError("--sensors and the options of a method need --method; a model knows its own")
    if method and model_file:
        raise click.UsageError("give --model or --method, not both")
    if method:
        slowest = slowest_for(options["model_rate"])
        recordings = read_index(index, rate=rate, units=units, sensors=sensors, slowest=slowest)
        method = training.choose_method(method, recordings, worn)
        with _about(index):
            score = training.cross_validate(method, recordings, folds, **_given(options, method, worn))
    else:
        model = (
            read_model(model_file) if model_file else Choice(index.name, worn, open_model=open_model).model
        )
        sensors = model.classifier.sensors
        score = Score.of(
            model, read_index(index, rate=rate, units=units, sensors=sensors, slowest=model.slowest)
        )
    if not score.verdicts:
        raise InputError("no stretch is long enough to score", file=index)
    _print(score)


@wearable.command()
@broker_option
@click.option("--topic", required=True, help="Where one device sends its samples.")
@click.option("--label", required=True, help="What the wearer does throughout.")
@click.option("--person", required=True, help="Who wears it.")
@click.option("--duration", type=float, callback=positive, metavar="SECONDS", help="[default: until Ctrl-C]")
@rate_option
@units_option
@sensors_option
@click.option("--out", type=FILE, required=True, help="A new file for the samples.")
@click.option("--index", type=FILE, help="The index to add a row to.  [default: index.csv beside --out]")
def record(
    broker: str,
    topic: str,
    label: str,
    person: str,
    duration: float | None,
    rate: float | None,
    units: str | None,
    sensors: tuple[str, ...],
    out: Path,
    index: Path | None,
) -> None:
    """Save labelled samples from MQTT, for `train`."""
    from hearthwise.recognisers.wearable.labels import check_name
    from hearthwise.recognisers.wearable.signals.index_file import append_to_index, check_appendable
    from hearthwise.recognisers.wearable.signals.payloads import PayloadDecoder
    from hearthwise.recognisers.wearable.signals.sample_file import read_samples
    from hearthwise.recognisers.wearable.signals.samples import Stretch
    from hearthwise.service.capture.recording import collect, write_samples
    from hearthwise.service.mqtt.broker import Broker

    index = index or out.with_name("index.csv")
    try:
        label, person = check_name(label), check_name(person)
    except ValueError as error:
        raise InputError(str(error)) from None
    if set(topic) & set("+#"):
        raise InputError("the topic must be that of one device, without + or #")
    if out.exists():
        raise InputError("it exists, and a recording is never overwritten", file=out)
    _check_out(out, index)
    check_appendable(index)
    stop = threading.Event()
    with Broker(broker) as connection:
        on_interrupt(stop.set)
        connection.subscribe(topic)
        click.echo(f"recording {topic} at {connection.address}", err=True)
        samples = collect(
            connection, PayloadDecoder(rate=rate, units=units), sensors, duration or math.inf, stop.is_set
        )
    write_samples(samples, out)
    # What `train` would refuse is better refused now, while the device is at hand.
    read_samples(out, sensors=sensors)
    seconds = samples.times[-1] - samples.times[0]
    append_to_index(index, out, Stretch(0, seconds, label), person)
    click.echo(f"wrote {seconds:.1f} s to {out}, and listed it in {index}", err=True)


def _check_out(out: Path, *inputs: Path | None) -> None:
    if not out.parent.is_dir():
        raise InputError("its folder does not exist", file=out)
    if out.resolve() in [each.resolve() for each in inputs if each]:
        raise InputError("--out would overwrite a file that is needed", file=out)


@contextmanager
def _about(index: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, file=index) from None


def _print(score: Score) -> None:
    click.echo(f"{'label':24} {'seconds':>8} {'precision':>9} {'recall':>8} {'F1':>8}")
    for label, each in score.by_label().items():
        click.echo(f"{label:24} {each.seconds:8.1f} {each.precision:9.3f} {each.recall:8.3f} {each.f1:8.3f}")
    click.echo(f"\n{'person':24} {'accuracy':>8} {'macro F1':>9}")
    for person, own in score.by_person().items():
        click.echo(f"{printable(person):24} {own.accuracy:8.3f} {own.macro_f1:9.3f}")
    click.echo(
        f"\naccuracy {score.accuracy:.3f}, macro F1 {score.macro_f1:.3f}, "
        f"calibration error {score.calibration_error:.3f}"
    )
