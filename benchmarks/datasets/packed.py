"""Unpacks the archives of the data folder's `packed/` into the user's cache, once each."""

from __future__ import annotations

import os
import tarfile
import tempfile
from pathlib import Path

from platformdirs import user_cache_path

from hearthwise.domain.errors import InputError


def unpacked(data: Path, name: str) -> Path:
    """Return the folder that holds the contents of `data/packed/NAME.tar.xz`."""
    archive = data / "packed" / f"{name}.tar.xz"
    if not archive.is_file():
        raise InputError("there is no such archive; is this the folder of public recordings?", file=archive)
    cache = Path(os.environ.get("HEARTHWISE_CACHE") or user_cache_path("hearthwise")) / "recordings"
    folder = cache / f"{name}-{archive.stat().st_size}"
    if not folder.is_dir():
        cache.mkdir(parents=True, exist_ok=True)
        # Moved into place whole, so that an interrupted or simultaneous run leaves no half of it.
        with tempfile.TemporaryDirectory(dir=cache) as scratch, tarfile.open(archive) as tar:
            tar.extractall(scratch, filter="data")
            try:
                (Path(scratch) / name).rename(folder)
            except OSError:
                if not folder.is_dir():
                    raise
    return folder
