"""The model file: a NumPy `.npz` archive of plain arrays, one of which is a JSON header. Never a pickle."""

from __future__ import annotations

import json
import zipfile
import zlib
from functools import cache
from importlib.resources import as_file, files
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from hearthwise.errors import InputError
from hearthwise.inputs.values import parse_json
from hearthwise.wearable.labels import check_name
from hearthwise.wearable.method import Arrays
from hearthwise.wearable.model import METHODS, Model

FORMAT = "hearthwise-wearable-model"
VERSION = 1
SHIPPED = "waist.npz"
_LARGEST = 256 * 2**20  # bytes, unpacked
_NOT_A_MODEL = "it is not a model from `hearthwise wearable train`, or it is damaged"


def write_model(model: Model, path: Path) -> None:
    """Store a model. The same model always gives the same bytes."""
    header = {
        "format": FORMAT,
        "version": VERSION,
        "method": model.method,
        "labels": model.classifier.labels,
        "trust": model.trust,
    }
    arrays = {"header": np.array(json.dumps(header)), **model.classifier.arrays()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                np.save(member, array, allow_pickle=False)


def read_model(path: Path | None = None) -> Model:
    """Load a model, or without a path the shipped one: a device at the waist, worn any way round."""
    if path is None:
        return _shipped()
    arrays = _arrays(path)
    header = _header(arrays, path)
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
        return Model(method, METHODS[method].restore(tuple(labels), arrays), trust)
    except ValueError as error:
        raise InputError(f"the model is damaged: {error}", file=path) from None


@cache
def _shipped() -> Model:
    with as_file(files("hearthwise.wearable") / SHIPPED) as path:
        return read_model(path)


def _arrays(path: Path) -> Arrays:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(each.file_size for each in archive.infolist()) > _LARGEST:
                raise InputError(f"it unpacks to more than {_LARGEST // 2**20} MiB, the limit", file=path)
            return {
                name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name), allow_pickle=False)
                for name in archive.namelist()
            }
    except OSError as error:
        raise InputError(error.strerror or _NOT_A_MODEL, file=path) from None
    except (zipfile.BadZipFile, zlib.error, TokenError, ValueError, EOFError, RuntimeError, MemoryError):
        raise InputError(_NOT_A_MODEL, file=path) from None


def _header(arrays: Arrays, path: Path) -> dict[str, Any]:
    try:
        header = parse_json(str(arrays.get("header")))
    except ValueError:
        header = None
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise InputError(_NOT_A_MODEL, file=path)
    if (version := header.get("version")) != VERSION:
        cause = (
            f"its format is version {version}, and this Hearthwise reads version {VERSION}; train it again"
        )
        raise InputError(cause, file=path)
    return header
