import gzip
import os
import threading

import pytest

from hearthwise.domain.errors import InputError
from hearthwise.inputs.files.text import MAX_LINE, MEBIBYTE, TextFile, read_text

TEXT = "first line\ncafé, straße\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings_line_ends_and_gzip(saved, encoding, end, pack):
    assert read_text(saved(pack(TEXT.replace("\n", end).encode(encoding)))) == TEXT


def test_a_guessed_code_page_is_announced_once(saved, caplog):
    file = TextFile(saved(TEXT.encode("cp1252")))
    assert list(file.lines()) == list(file.lines()) == [(1, "first line"), (2, "café, straße")]
    (warning,) = caplog.messages
    assert "line 2: it is not UTF-8, so 'é' was read as Windows-1252" in warning


@pytest.mark.parametrize(("text", "encoding"), [("кухня", "cp1251"), ("厨房", "gbk"), ("台所", "cp932")])
def test_other_code_pages_must_be_named(saved, text, encoding):
    path = saved(f"a\n{text}".encode(encoding))
    with pytest.raises(InputError, match=r"line 2: .*--encoding"):
        read_text(path)
    assert read_text(path, encoding=encoding) == f"a\n{text}"


def test_xml_may_declare_its_code_page(saved):
    text = '<?xml version="1.0" encoding="windows-1251"?><a>кухня</a>'
    assert read_text(saved(text.encode("cp1251"))) == text


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "hex"])
def test_unknown_encodings(saved, encoding):
    with pytest.raises(InputError, match="not a known encoding"):
        read_text(saved(b"text"), encoding=encoding)


def test_lines_are_whole_across_blocks(saved):
    lines = [f"{number} {'é' * (number % 90)}" for number in range(5000)]
    assert list(TextFile(saved("\r\n".join(lines).encode())).lines()) == list(enumerate(lines, 1))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_can_be_read_twice_and_leaves_nothing(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=pipe.write_bytes, args=[gzip.compress(b"a\nb\n")])
    writer.start()
    file = TextFile(pipe)
    writer.join()
    assert list(file.lines()) == list(file.lines()) == [(1, "a"), (2, "b")]
    copy = file.path
    del file
    assert not copy.exists()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"PK\x03\x04....", "a workbook or a zip archive"),
        (lambda: bytes(4096), "it is not text"),
        (lambda: gzip.compress(TEXT.encode() * 999)[:-20], "damaged or incomplete gzip"),
        (lambda: "text".encode("utf-16")[:-1], "damaged utf-16"),
        (lambda: b"a\n" + b"x" * (MAX_LINE + MEBIBYTE), "line 2: the line is longer than the limit"),
    ],
)
def test_refusals(saved, make, cause):
    with pytest.raises(InputError, match=cause):
        sum(map(len, TextFile(saved(make())).pieces()))


def test_too_much_compression_is_refused_before_any_row_is_read(saved):
    with pytest.raises(InputError, match="more than 500 times its size"):
        TextFile(saved(gzip.compress(b"\n" * MEBIBYTE) * 100))


@pytest.mark.parametrize(("name", "cause"), [("absent", "No such file"), ("", "directory")])
def test_paths_that_are_no_files(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / name)
