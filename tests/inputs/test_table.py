import numpy as np
import pytest

from hearthwise.domain.errors import InputError
from hearthwise.inputs.files.table import open_table, read_table

ROWS = [[0.5, -1.25, 9.0], [1.5, 2.0, 1e-3], [0.0, 3.0, 4.125]]


def written(delimiter, *, point=".", end=""):
    return "".join(delimiter.join(map(str, row)).replace(".", point) + end + "\n" for row in ROWS)


@pytest.mark.parametrize(
    ("text", "header"),
    [
        (written(","), None),
        (written(" "), None),
        (written(",\t"), None),
        (written(", ", end=";"), None),
        (written(";", point=","), None),
        (written(" ", point=","), None),
        ("x\ty\tz\n" + written("\t", point=","), ("x", "y", "z")),
        ("Walk of 2 March\n\nx (m/s^2),y,z\n" + written(",") + ",,\n\n", ("x (m/s^2)", "y", "z")),
        ("# x y z\n" + written("   ") + "# 1 2 3\n", ("x", "y", "z")),
        ('"x","y","z"\n' + "".join(f'"{x}","{y}","{z}"\n' for x, y, z in ROWS), ("x", "y", "z")),
        ("sep=;\nx;y;z\n" + written(";").replace("-", "\N{MINUS SIGN}"), ("x", "y", "z")),
    ],
)
def test_tables_of_numbers(saved, text, header):
    table = open_table(saved(text))
    assert (table.header, table.numbers([0, 1, 2]).tolist()) == (header, ROWS)


def test_gaps_are_nan_and_columns_of_text_may_be_passed_over(saved):
    table = open_table(saved("who,x,y\nA,1,\n\nB,NaN,2\nC,3,4\nD,5,6\n"))
    np.testing.assert_equal(table.numbers([table.place("Y"), 1]), [[np.nan, 1], [2, np.nan], [4, 3], [6, 5]])
    assert table.line_of(1) == 4


@pytest.mark.parametrize(
    ("bad", "cause"),
    [("1,two,three", "'two' is not a number"), ("1,2", "expected 3 cells"), ("1,inf,3", "'inf'")],
)
@pytest.mark.parametrize("line", [1, 3])
def test_a_bad_row_of_numbers_is_named_even_at_the_top(saved, bad, cause, line):
    lines = ["1,2,3"] * 9
    lines[line - 1] = bad
    with pytest.raises(InputError, match=f"line {line}: {cause}"):
        open_table(saved("\n".join(lines))).numbers([0, 1, 2])


def test_a_quoted_cell_may_span_lines(saved):
    rows = read_table(saved('a,b\n1,"two\n""lines"", here"\n3,4\n'), ["b", "a"])
    assert list(rows) == [(2, ['two\n"lines", here', "1"]), (4, ["4", "3"])]


def test_a_stray_quote_swallows_no_rows(saved):
    rows = read_table(saved('a,b\n1,"x\n2,y\n3,"z\n4,5" disk\n'), ["a"])
    assert [line for line, _ in rows][:2] == [2, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("title\nfile;stat\n", "line 2: the header has no column 'start'"),
        ("1,2\n", "line 1: expected a table with the header file,start"),
        ("\n", "it is empty"),
        ("file,start\na\n", "line 2: expected 2 cells"),
    ],
)
def test_tables_that_lack_something(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        list(read_table(saved(text), ["file", "start"]))


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "#NAME?"])
@pytest.mark.parametrize("before", [0, 3])
def test_a_spreadsheets_error_in_the_first_column_is_a_row_and_no_comment(tmp_path, cell, before):
    rows = written(",").splitlines() * 3
    rows.insert(before, f"{cell},1,2")
    (file := tmp_path / "table.csv").write_text("\n".join(["x,y,z", *rows]))
    table = open_table(file)
    assert table.header == ("x", "y", "z")
    assert list(table.rows())[before] == (before + 2, [cell, "1", "2"])
