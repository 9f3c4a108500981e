"""Choosing a sensor's rows, where further columns split those of one name into several streams."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from hearthwise.domain.home import Sensor
from hearthwise.inputs.devices.entities import Matcher
from hearthwise.inputs.files.names import folded, same_label
from hearthwise.inputs.files.report import listed
from hearthwise.inputs.logs import attributes
from hearthwise.inputs.logs.source import Source, Stream

_NUMERIC = ("power", "measurement")


def choose_streams(source: Source, matcher: Matcher) -> dict[str, list[Sensor]]:
    """Return the sensors that read each stream. That is none for the other streams of a known device.

    What is left out is noted, and a choice that is in doubt raises `InputError`.
    """
    offers: dict[Sensor, dict[str, Mapping[str, str]]] = defaultdict(dict)
    for key, stream in source.streams.items():
        for sensor, open_labels in _offers(stream, matcher):
            offers[sensor].setdefault(key, open_labels)
    readers: dict[str, list[Sensor]] = {key: [] for own in offers.values() for key in own}
    for sensor, own in offers.items():
        for key in _choose(source, sensor, own):
            readers[key].append(sensor)
            _check_polarity(source, sensor, source.streams[key])
    _note_left_out(source, readers)
    return readers


def _offers(stream: Stream, matcher: Matcher) -> Iterator[tuple[Sensor, Mapping[str, str]]]:
    """Yield each sensor that the stream could be, with the labels that the sensor's name does not settle."""
    name = stream.name
    for column, label in stream.labels.items():
        others = {each: text for each, text in stream.labels.items() if each != column}
        if label:
            yield from ((each, others) for each in matcher.match(f"{name} {label}", [f"{label} {name}"]))
        if label and folded(name) in attributes.KNOWN:  # The name is the attribute, and this the device.
            yield from ((each, {**others, stream.name_column: name}) for each in matcher.match(label))
    yield from ((each, stream.labels) for each in matcher.match(name))


def _choose(source: Source, sensor: Sensor, offers: Mapping[str, Mapping[str, str]]) -> list[str]:
    asked = {folded(column): text for column, text in (sensor.where or {}).items()}
    left: dict[str, dict[str, str]] = {}
    outages = []
    for key, labels in offers.items():
        stream = source.streams[key]
        cells = {folded(column): text for column, text in stream.labels.items()}
        still_open = {column: text for column, text in labels.items() if folded(column) not in asked}
        if stream.is_only_unavailable and "" in labels.values():  # It has no unit then, for one.
            outages.append(key)
        elif all(same_label(cells.get(column, text), text) for column, text in asked.items()) and all(
            _suits(sensor, folded(label), stream) for label in still_open.values()
        ):
            left[key] = still_open
    for wanted in _preferred(sensor):
        for column in _varying(left):
            left = {key: each for key, each in left.items() if folded(each.get(column, "")) == wanted} or left
    if columns := _varying(left):
        column = columns[0]
        texts = [*dict.fromkeys(each.get(column, "") for each in left.values())]
        raise source.file.error(
            f"the column {column!r} splits the rows of {sensor.id} into {listed(texts)}; choose with "
            f"--where '{column}={max(texts, key=bool)[:60]}', or with `where` on the sensor",
            max(source.streams[key].line for key in [*left][:2]),
        )
    chosen = {"", *(label for each in left.values() for label in each.values())}
    return [*left, *(key for key in outages if not left or chosen.issuperset(offers[key].values()))]


def _varying(offers: Mapping[str, Mapping[str, str]]) -> list[str]:
    columns = dict.fromkeys(column for labels in offers.values() for column in labels)
    return [each for each in columns if len({folded(labels.get(each, "")) for labels in offers.values()}) > 1]


def _preferred(sensor: Sensor) -> Sequence[str]:
    """Return the labels that mark a sensor's rows, the surest first. The last is a Home Assistant domain."""
    own = (sensor.path, sensor.id, sensor.room, sensor.object if sensor.kind == "measurement" else None)
    usual = attributes.OF_KIND.get(sensor.kind, ())
    domain = "sensor" if sensor.kind in _NUMERIC else "binarysensor"
    return [*(folded(each) for each in own if each), *usual, *attributes.MAIN, domain]


def _suits(sensor: Sensor, label: str, stream: Stream) -> bool:
    """Rule out what is known to be something else, even where the device has reported nothing but that."""
    is_quantity = label in attributes.QUANTITIES and not stream.has_words
    if not (is_quantity or label in attributes.UPKEEP) or label in _preferred(sensor):
        return True
    if sensor.kind == "measurement" and folded(sensor.object or "") in attributes.KNOWN:
        wanted = folded(sensor.object or "")
        return label.startswith(wanted) or wanted.startswith(label)
    return (
        is_quantity and sensor.kind != "power" and (sensor.kind == "measurement" or sensor.above is not None)
    )


def _check_polarity(source: Source, sensor: Sensor, stream: Stream) -> None:
    is_truth = any(each.lower() in ("true", "false") for each in stream.values)
    is_settled = sensor.invert or sensor.words or sensor.kind == "pressure"
    if is_truth and not is_settled and "contact" in map(folded, stream.labels.values()):
        source.report.note(
            f"{source.file.name}: `contact` is read as open when it is true; if it means closed, as in "
            "Zigbee2MQTT, give those sensors `words: {true: off, false: on}`"
        )


def _note_left_out(source: Source, readers: Mapping[str, Sequence[Sensor]]) -> None:
    read = {pair for key in readers if readers[key] for pair in source.streams[key].labels.items()}
    left_out: dict[str, dict[str, None]] = defaultdict(dict)
    for stream in (source.streams[key] for key in readers if not readers[key]):
        pairs = [*stream.labels.items()]
        column, label = next((pair for pair in pairs if pair not in read), pairs[0])
        left_out[column][label if (column, label) not in read else f"{label} of {stream.name}"] = None
    for column, labels in left_out.items():
        source.report.note(f"{source.file.name}: left out the rows whose {column!r} is {listed([*labels])}")
