"""The files of fingerprints and of calibrations, in the form of `hearthwise.recognisers.archive`."""

from __future__ import annotations

from dataclasses import astuple
from pathlib import Path

import numpy as np

from hearthwise.domain.errors import InputError
from hearthwise.recognisers.archive import Format, stored
from hearthwise.recognisers.radio.fingerprints import Fingerprints
from hearthwise.recognisers.radio.ranging import Calibration
from hearthwise.recognisers.radio.reports import SLOWEST

FINGERPRINTS = Format("hearthwise-radio-fingerprints", 1, "hearthwise radio train")
CALIBRATION = Format("hearthwise-radio-calibration", 1, "hearthwise radio calibrate")
_LOUDEST = 1000  # dB either way; keeps the arithmetic finite


def write_fingerprints(model: Fingerprints, path: Path) -> None:
    """Store fingerprints."""
    header = {"rooms": model.rooms, "receivers": model.receivers, "interval": model.interval}
    scans = {f"scans{number}": each for number, each in enumerate(model.scans)}
    FINGERPRINTS.write(path, header, {"silence": np.array(model.silence), **scans})


def read_fingerprints(path: Path) -> Fingerprints:
    """Load fingerprints."""
    header, arrays = FINGERPRINTS.read(path)
    try:
        rooms, receivers = (_names(header.get(key), key) for key in ("rooms", "receivers"))
        if not isinstance(interval := header.get("interval"), int) or not 0 < interval <= SLOWEST:
            raise ValueError("its interval is out of range")
        scans = tuple(stored(arrays, f"scans{number}", None, len(receivers)) for number in range(len(rooms)))
        silence = stored(arrays, "silence")
        if not all(each.size and np.abs(each).max() < _LOUDEST for each in (*scans, silence)):
            raise ValueError("its scans are empty or out of range")
        return Fingerprints(rooms, receivers, scans, float(silence), interval)
    except ValueError as error:
        raise InputError(f"the model is damaged: {error}", file=path) from None


def write_calibration(calibration: Calibration, path: Path) -> None:
    """Store a calibration."""
    CALIBRATION.write(path, {}, {"curve": np.array(astuple(calibration))})


def read_calibration(path: Path) -> Calibration:
    """Load a calibration."""
    try:
        curve = stored(CALIBRATION.read(path)[1], "curve", 4)
        if curve.min() <= 0 or curve[1] >= 1:
            raise ValueError("its curve is out of range")
        return Calibration(*curve.tolist())
    except ValueError as error:
        raise InputError(f"the model is damaged: {error}", file=path) from None


def _names(names: object, what: str) -> tuple[str, ...]:
    if not isinstance(names, list) or not all(isinstance(each, str) for each in names):
        raise ValueError(f"its {what} are not names")
    if not names or len(set(names)) < len(names):
        raise ValueError(f"its {what} are missing or repeated")
    return tuple(names)
