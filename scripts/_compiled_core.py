"""Has Python import the compiled core in place of its source, as long as that has not changed.

`compile_core.py` installs this beside what it compiles. Every start of Python loads it, so it imports late.
"""

import os
import sys

SOURCES = ("core", "domain")
"""The packages whose source the compiled code depends on."""


def digest(package: "os.PathLike[str] | str") -> str:
    """Sum up the source in a folder of the package `hearthwise`."""
    from hashlib import sha256
    from pathlib import Path

    files = sorted(file for part in SOURCES for file in Path(package, part).rglob("*.py"))
    return sha256(b"\0".join(file.read_bytes() for file in files)).hexdigest()


class Finder:
    """Decides once for the process, since compiled and interpreted modules of the core cannot be mixed."""

    def __init__(self) -> None:
        self._is_current: bool | None = None

    def find_spec(self, name: str, _path: object = None, _target: object = None) -> object:
        if not name.startswith(("hearthwise.", "hearthwise__mypyc")):
            return None
        from importlib.machinery import EXTENSION_SUFFIXES
        from importlib.util import spec_from_file_location
        from pathlib import Path

        here = Path(__file__).parent
        file = here / (name.replace(".", "/") + EXTENSION_SUFFIXES[0])
        if not file.exists():
            return None
        if self._is_current is None:
            self._is_current = (here / "digest").read_text() == digest(sys.modules["hearthwise"].__path__[0])
        return spec_from_file_location(name, file) if self._is_current else None


def install() -> None:
    """Put the finder first, unless `HEARTHWISE_COMPILED` is 0."""
    if os.environ.get("HEARTHWISE_COMPILED") != "0":
        sys.meta_path.insert(0, Finder())
