"""The wearable's model file, in the form of `hearthwise.recognisers.archive`."""

from __future__ import annotations

from functools import cache
from importlib.resources import as_file, files
from pathlib import Path

from hearthwise.domain.errors import InputError
from hearthwise.recognisers.archive import Format
from hearthwise.recognisers.wearable.body.places import Places
from hearthwise.recognisers.wearable.labels import check_name
from hearthwise.recognisers.wearable.model import METHODS, TrainedModel

VERSION = 1
FORMAT = Format("hearthwise-wearable-model", VERSION, "hearthwise wearable train")
SHIPPED = "waist.npz"


def write_model(model: TrainedModel, path: Path) -> None:
    """Store a model. The same model always gives the same bytes."""
    header = {
        "method": model.method,
        "labels": model.classifier.labels,
        "trust": model.trust,
    }
    places = model.places.arrays() if model.places else {}
    FORMAT.write(path, header, {**model.classifier.arrays(), **places})


def read_model(path: Path | None = None) -> TrainedModel:
    """Load a model, or without a path the default one: a device at the waist, worn any way round."""
    if path is None:
        return _shipped()
    header, arrays = FORMAT.read(path)
    method, labels, trust = (header.get(key) for key in ("method", "labels", "trust"))
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"its method {method!r} is not one of {', '.join(METHODS)}", file=path)
    try:
        if not isinstance(labels, list) or not all(
            isinstance(each, str) and check_name(each) for each in labels
        ):
            raise ValueError("its labels are not names")
        if len(set(labels)) < max(len(labels), 2):
            raise ValueError("it needs two or more different labels")
        if not isinstance(trust, int | float) or not 0 <= trust <= 1:
            raise ValueError("its trust is not between 0 and 1")
        classifier = METHODS[method].restore(tuple(labels), arrays)
        return TrainedModel(method, classifier, trust, Places.restore(arrays, len(labels)))
    except ValueError as error:
        raise InputError(f"the model is damaged: {error}", file=path) from None


@cache
def _shipped() -> TrainedModel:
    with as_file(files(__package__) / SHIPPED) as path:
        return read_model(path)
