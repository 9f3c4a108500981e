"""The one place where a user's file becomes text."""

from __future__ import annotations

import codecs
import gzip
import io
import logging
import re
import sys
import tempfile
import unicodedata
import weakref
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

from hearthwise.domain.errors import InputError, located

MEBIBYTE = 2**20
MAX_FILE = 8192 * MEBIBYTE
"""Of a file that is streamed, once unpacked."""
MAX_WHOLE_FILE = 64 * MEBIBYTE
"""Of a file that is read whole. Up to this size, any compression ratio is accepted."""
MAX_LINE = 16 * MEBIBYTE
MAX_COMPRESSION = 500
HEAD_LINES = 200
"""How far a reader looks for a header, or for the marks of a format."""

_BLOCK = 64 * 1024
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive; save it as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "an old Office document; save it as CSV",
    b"\xfd7zXZ": "packed with xz; unpack it, or use gzip",
    b"BZh91AY": "packed with bzip2; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "packed with zstd; unpack it, or use gzip",
    b"SQLite format 3": "a database, not text",
    b"%PDF": "a PDF document, not text",
    b"\x89PNG": "an image, not text",
}
_XML_ENCODING = re.compile(rb"<\?xml[^>]*encoding=[\"']((?![uU][tT][fF])[\w-]+)")
_UNDECODED = re.compile("[\udc80-\udcff]+")
_WESTERN = re.compile("[\udc80\udc85\udc91-\udc97\udca0-\udcff]{1,2}")
_log = logging.getLogger("hearthwise.inputs.text")


class TextFile:
    """A file of lines that can be read, as often as needed, in constant memory.

    It may be packed with gzip, be a pipe, or be `-` for standard input. A byte-order mark decides the
    encoding, then `encoding`, and otherwise it is UTF-8. Every failure is an `InputError`.
    """

    def __init__(self, path: Path, *, encoding: str | None = None) -> None:
        self.name = "standard input" if str(path) == "-" else str(path)
        self.path = path
        self._encoding = encoding
        self._warned = self._packed = False
        with self._explained():
            if str(path) == "-":
                self._keep(sys.stdin.buffer)  # type: ignore[arg-type]
            elif path.is_char_device():
                raise self.error("it is a device, not a file")
            elif not path.is_file():
                with path.open("rb") as pipe:
                    self._keep(pipe)
            with self.path.open("rb") as raw:
                self._packed = raw.read(2) == b"\x1f\x8b"
            self._size = self.path.stat().st_size
            with self._open() as stream:
                self.start: bytes = stream.read(1024)
                """The first bytes, unpacked."""
                # Unpacking is far quicker than reading rows, so a file over the limit is refused at once.
                while self._packed and stream.read(MEBIBYTE):
                    self._check_size(stream.tell())

    def error(self, cause: str, line: int | None = None) -> InputError:
        """Make an error that points at this file."""
        return InputError(cause, file=self.name, line=line)

    @cached_property
    def head(self) -> list[str]:
        """The first lines."""
        return [line for _, line in islice(self.lines(), HEAD_LINES)]

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield each line, without its end, after its number."""
        return enumerate(chain.from_iterable(self._split()), 1)

    def pieces(self) -> Iterator[str]:
        """Yield the text in pieces of whole lines, in which every line end is a line feed."""
        with self._explained(), self._open() as stream:
            codec = self._codec()
            text = io.TextIOWrapper(stream, codec, "surrogateescape")  # type: ignore[type-var]
            line, size = 1, 0
            try:
                while piece := text.read(_BLOCK):
                    if len(rest := text.readline(MAX_LINE)) == MAX_LINE:
                        cause = f"the line is longer than the limit of {MAX_LINE // MEBIBYTE} MiB"
                        raise self.error(cause, line + piece.count("\n"))
                    piece += rest
                    self._check_size(size := size + len(piece))
                    if not piece.isascii():
                        piece = self._mended(piece, line, codec)
                    # A power cut leaves runs of NULs in a log that was being written.
                    yield piece.replace("\0", "")
                    line += piece.count("\n")
            except UnicodeError:
                raise self.error(f"it is damaged {codec} text, at this line or a later one", line) from None

    def unpacked(self) -> Path:
        """Return a plain file with the same bytes, which lasts as long as this object."""
        if self._packed:
            with self._explained(), self._open() as stream:
                self._keep(stream)
            self._packed = False
        return self.path

    def _split(self) -> Iterator[list[str]]:
        return (piece.removesuffix("\n").split("\n") for piece in self.pieces())

    def _open(self) -> io.BufferedIOBase:
        return gzip.open(self.path) if self._packed else self.path.open("rb")

    def _keep(self, stream: io.BufferedIOBase) -> None:
        """Copy what can be read only once to a private temporary file."""
        with tempfile.NamedTemporaryFile(prefix="hearthwise-", delete=False) as copy:
            self.path = Path(copy.name)
            weakref.finalize(self, self.path.unlink, missing_ok=True)
            while block := stream.read(MEBIBYTE):
                copy.write(block)
                self._check_size(copy.tell())

    def _check_size(self, size: int) -> None:
        if size > MAX_FILE:
            raise self.error(f"it is larger than the limit of {MAX_FILE // MEBIBYTE:,} MiB; split it")
        if self._packed and size > max(MAX_WHOLE_FILE, MAX_COMPRESSION * self._size):
            raise self.error(f"it unpacks to more than {MAX_COMPRESSION} times its size, which is the limit")

    def _codec(self) -> str:
        for mark, codec in _MARKS:
            if self.start.startswith(mark):
                return codec
        for mark, what in _NOT_TEXT.items():
            if self.start.startswith(mark):
                raise self.error(f"it is {what}")
        declared = _XML_ENCODING.match(self.start)
        if named := self._encoding or (declared and declared[1].decode()):
            try:
                b"\n".decode(named, "ignore")
            except (LookupError, ValueError):
                raise self.error(f"{named!r} is not a known encoding; try utf-8 or cp1252") from None
            return named
        even, odd = self.start[::2].count(0), self.start[1::2].count(0)
        if max(even, odd) > len(self.start) / 4 and min(even, odd) < len(self.start) / 20:
            return "utf-16-le" if odd > even else "utf-16-be"
        if even + odd > len(self.start) / 4:
            raise self.error("it is not text")
        return "utf-8"

    def _mended(self, piece: str, line: int, codec: str) -> str:
        """Drop byte-order marks, which joined files have in the middle, and deal with undecoded bytes.

        Western accents stand alone or in pairs, and are read as such with a warning. Anything else could
        be one of many code pages.
        """

        def western(match: re.Match[str]) -> str:
            around = piece[max(match.start() - 1, 0) : match.start()] + piece[match.end() : match.end() + 1]
            if codec != "utf-8" or not _WESTERN.fullmatch(match[0]) or not around.isascii():
                raise self.error(
                    f"it is not {codec.upper()} text; save it as UTF-8, or name the code page of a log "
                    "or of labels with --encoding",
                    line + piece.count("\n", 0, match.start()),
                )
            letters = match[0].encode("utf-8", "surrogateescape").decode("cp1252")
            if not self._warned:
                self._warned = True
                cause = (
                    f"it is not UTF-8, so {letters!r} was read as Windows-1252; if wrong, save it as UTF-8"
                )
                _log.warning(located(cause, self.name, line + piece.count("\n", 0, match.start())))
            return letters

        return _UNDECODED.sub(western, piece).replace("\N{ZERO WIDTH NO-BREAK SPACE}", "")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (gzip.BadGzipFile, zlib.error, EOFError):
            raise self.error("it is a damaged or incomplete gzip file") from None
        except OSError as error:
            raise self.error(error.strerror or str(error)) from None
        except ValueError as error:  # A path with a NUL in it.
            raise self.error(str(error)) from None


def read_text(path: Path, *, encoding: str | None = None, limit: int = MAX_WHOLE_FILE) -> str:
    """Read a whole file, such as a home file or an ontology, of at most `limit` characters.

    Accents come out composed, however the editor stored them, so that equal names compare equal.
    """
    file = TextFile(path, encoding=encoding)
    pieces, size = [], 0
    for piece in file.pieces():
        if (size := size + len(piece)) > limit:
            raise file.error(f"it is larger than the limit of {limit / MEBIBYTE:g} MiB")
        pieces.append(piece)
    return unicodedata.normalize("NFC", "".join(pieces))
