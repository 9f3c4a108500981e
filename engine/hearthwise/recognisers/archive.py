"""What all model files are: a NumPy `.npz` archive of plain arrays, one a JSON header. Never a pickle."""

from __future__ import annotations

import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import InputError
from hearthwise.inputs.files.values import parse_json

Arrays = Mapping[str, NDArray[Any]]
_LARGEST = 256 * 2**20  # bytes, unpacked


@dataclass(frozen=True)
class Format:
    """One kind of model file, and the command that writes it."""

    name: str
    version: int
    command: str

    def write(self, path: Path, header: Mapping[str, object], arrays: Arrays) -> None:
        """Store a header and arrays. The same content always gives the same bytes."""
        text = json.dumps({"format": self.name, "version": self.version, **header})
        with zipfile.ZipFile(path, "w") as archive:
            for name, array in {"header": np.array(text), **arrays}.items():
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                    np.save(member, array, allow_pickle=False)

    def read(self, path: Path) -> tuple[dict[str, Any], Arrays]:
        """Return the header and the arrays, or raise `InputError` if the file is of another format."""
        arrays = self._arrays(path)
        try:
            header = parse_json(str(arrays.get("header")))
        except ValueError:
            header = None
        if not isinstance(header, dict) or header.get("format") != self.name:
            raise InputError(self._foreign, file=path)
        if (version := header.get("version")) != self.version:
            cause = f"its format is version {version}, and this Hearthwise reads version {self.version}"
            raise InputError(f"{cause}; train it again", file=path)
        return header, arrays

    @property
    def _foreign(self) -> str:
        return f"it is not a model from `{self.command}`, or it is damaged"

    def _arrays(self, path: Path) -> Arrays:
        try:
            with zipfile.ZipFile(path) as archive:
                if sum(each.file_size for each in archive.infolist()) > _LARGEST:
                    raise InputError(f"it unpacks to more than {_LARGEST // 2**20} MiB, the limit", file=path)
                read = np.lib.format.read_array
                return {
                    name.removesuffix(".npy"): read(archive.open(name), allow_pickle=False)
                    for name in archive.namelist()
                }
        except OSError as error:
            raise InputError(error.strerror or self._foreign, file=path) from None
        except (zipfile.BadZipFile, zlib.error, TokenError, ValueError, EOFError, RuntimeError, MemoryError):
            raise InputError(self._foreign, file=path) from None


def stored(arrays: Arrays, name: str, *shape: int | None) -> Floats:
    """Return one stored array, checking that it has `shape` (`None`: any length) and is all numbers."""
    if name not in arrays:
        raise ValueError(f"{name} is missing")
    array = arrays[name]
    if array.ndim != len(shape) or any(
        want not in (None, got) for want, got in zip(shape, array.shape, strict=True)
    ):
        raise ValueError(f"{name} has the wrong shape")
    if array.dtype.kind not in "fiu" or not np.isfinite(array).all():
        raise ValueError(f"{name} holds something other than numbers")
    return array.astype(np.float64)


def stored_odds(arrays: Arrays, name: str, *shape: int | None) -> Floats:
    """Return a stored array whose rows are probabilities, none of them zero."""
    array = stored(arrays, name, *shape)
    if not array.size or array.min() <= 0 or not np.allclose(array.sum(axis=-1), 1):
        raise ValueError(f"{name} does not hold probabilities")
    return array


def stored_names(arrays: Arrays, name: str) -> tuple[str, ...]:
    """Return a stored list of texts."""
    if name not in arrays or arrays[name].ndim != 1 or arrays[name].dtype.kind != "U":
        raise ValueError(f"{name} is not a list of names")
    return tuple(arrays[name].tolist())
