import csv
import io
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kmeans_xl.errors import InputError, WorkbookError
from kmeans_xl.files import csv_columns, read_table
from kmeans_xl.files.csv_reader import TextReader
from kmeans_xl.options import ReadOptions
from kmeans_xl.table.cells.grid import NumberColumn
from tests.files.books import ROWS, VALUES, read, saved
from tests.support import notes_of, warnings_of

NAMES = [row[0] for row in ROWS[1:]]


def spelt(rows=ROWS, separator=",", ending="\n", mark=".", quoting=csv.QUOTE_MINIMAL, pad=""):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(
        [pad + (cell if isinstance(cell, str) else repr(cell).replace(".", mark)) + pad for cell in row] for row in rows
    )
    return stream.getvalue()


def grid_of(data, **reading):
    reader = TextReader(data.encode() if isinstance(data, str) else data, "a.csv", ReadOptions(**reading))
    return reader.cells(reader.sheets[0], None).grid


def cells(data, **reading):
    grid = grid_of(data, **reading)
    return [list(row) for row in zip(*map(grid.column, range(grid.shape[1])), strict=True)]


@given(
    encoding=st.sampled_from(
        ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
    ),
    separator=st.sampled_from(",;\t|"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    mark=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    pad=st.sampled_from(["", "  "]),
    declared=st.booleans(),
    name=st.sampled_from(["a.csv", "A.CSV", "a.txt", "a.xls", "a"]),
)
def test_any_spelling_gives_the_same_table(tmp_path, encoding, separator, ending, mark, quoting, pad, declared, name):
    text = f"sep={separator}{ending}" * declared + spelt(ROWS, separator, ending, mark, quoting, pad)
    data = read(saved(tmp_path, text.encode(encoding), name))
    assert (data.numeric, data.values.tolist()) == (("Height", "Weight"), VALUES)
    assert [name.strip() for name in data.row_names] == NAMES


@pytest.mark.parametrize(
    ("text", "first_row"),
    [
        ("1,5;2,5\n3,5;4,5\n", ["1,5", "2,5"]),
        ("1,234,567;2,345,678\n3,000,000;4,000,000\n", ["1,234,567", "2,345,678"]),
        ("Income, net;Age, years\n1,5;2\n3,5;4\n", ["Income, net", "Age, years"]),
        ("tags,x\na;b;c,1\nd;e;f,2\ng;h;i,3\n", ["tags", "x"]),
        ("codes,x\n1|2|3,10\n4|5|6,20\n7|8|9,30\n", ["codes", "x"]),
        ("colour;shape\nred, dark;round\nblue;square\n", ["colour", "shape"]),
        ("Sales, by region\n\na\tb\n1\t2\n3\t4\n", ["Sales, by region", ""]),
        ("x   y\n1.5  2\n 3   4\n", ["x", "y"]),
        ("Net amount\n1 234,5\n2 000\n17\n", ["Net amount"]),
        ("x\n1,5\n2,25\n3,5\n", ["x"]),
        ("1,5\n2,25\n3,5\n", ["1", "5"]),
        ('a, "b, c"\n1, 2\n', ["a", "b, c"]),
    ],
)
def test_the_separator(text, first_row):
    assert cells(text)[0] == first_row


def test_flags_settle_what_is_ambiguous(tmp_path):
    assert cells("1,5\n2,25\n", decimal=",") == [["1,5"], ["2,25"]]
    assert cells("x\n1,5\n2,25\n", separator="comma")[1] == ["1", "5"]
    assert cells("a:b\n1:2\n", separator=":")[1] == ["1", "2"]
    assert 'separator="comma"' in notes_of(read(saved(tmp_path, b"x\n1,5\n2,25\n3,5\n")))[0]
    with pytest.raises(InputError, match="one character"):
        cells("a,b", separator=";;")


def test_a_stray_zero_byte_spoils_only_its_cell_but_a_zeroed_block_is_damage():
    assert cells("a,b\n1\x002,3\0\0\n")[1] == ["1\ufffd2", "3"]
    with pytest.raises(WorkbookError, match="nor a text file"):
        cells("1,2\n" * 20_000 + "\0" * 512 + "3,4\n")


def test_ragged_rows_line_breaks_and_long_cells():
    long = "x" * 200_000
    assert cells(f'a,b,c,,\n"two\nlines",1\n\n{long},2,3,4\n\x1a') == [
        ["a", "b", "c", ""],
        ["two\nlines", "1", "", ""],
        ["", "", "", ""],
        [long, "2", "3", "4"],
    ]


@pytest.mark.parametrize("rest", ["c,3\nd,4\n", 'c,3\n"d",4\n'])
def test_an_open_quotation_mark_does_not_swallow_rows(rest):
    with pytest.raises(InputError, match=r"Line 3 .* quotation mark"):
        cells('name,x\n12" pipe,1\n"b,2\n' + rest)


def test_a_guessed_code_page_is_said(tmp_path):
    notes = notes_of(read(saved(tmp_path, spelt().encode("cp1252"))))
    assert "cp1252" in notes[0] and "line 6" in notes[0] and "pass encoding" in notes[0]


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman"])
@pytest.mark.parametrize("word", ["Café", "Müller", "São Paulo", "12 €", "1\xa0234", "Élan", "O’Neil", "Größe"])
def test_windows_and_mac_code_pages_are_told_apart(word, encoding):
    assert cells(f"{word};x\n".encode(encoding))[0][0] == word


def test_the_code_page_of_ms_dos():
    assert cells("Müller;Café;Größe\n".encode("cp850"))[0] == ["Müller", "Café", "Größe"]


@pytest.mark.parametrize(("word", "encoding"), [("Москва", "cp1251"), ("東京都", "cp932")])
def test_a_code_page_that_is_given_wins(word, encoding):
    data = f"city,x\n{word},1\n".encode(encoding)
    assert cells(data, encoding=encoding)[1][0] == word
    with pytest.raises(InputError, match=r"Line 2 .*--encoding"):
        cells(data, encoding="utf-8")


@pytest.mark.parametrize("encoding", ["klingon", "hex"])
def test_an_unknown_encoding(encoding):
    with pytest.raises(InputError, match="no encoding"):
        cells("a,b", encoding=encoding)


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ",")])
def test_a_long_file_is_read_exactly_and_compactly(tmp_path, separator, mark):
    values = np.random.default_rng(0).normal(size=(40_000, 2)) * [1, 1e-7]
    rows = [["Survey v1.2"], ["id", "x", "y"], *([f"{i:05}", *row] for i, row in enumerate(values.tolist()))]
    rows[30_002][1], rows[39_002][2] = "n/a", ""
    path = saved(tmp_path, spelt([*rows, [], ["Source: a test"]], separator, mark=mark).encode())
    assert isinstance(read_table(path, ReadOptions()).grid.columns[1], NumberColumn)
    data = read(path)
    assert np.array_equal(data.values, np.delete(values, [30_000, 39_000], axis=0))
    assert data.row_names[7] == "00007"
    assert "B30003" in data.reasons[30_000]


def test_a_late_cell_can_still_decide_the_decimal_mark(tmp_path):
    rows = [f"1.{100 + i % 800};{i % 7}" for i in range(6_000)]
    data = read(saved(tmp_path, "\n".join(["x;y", *rows, "1.234,5;1"]).encode()))
    assert data.values[[0, -1], 0].tolist() == [1100, 1234.5]


@given(
    st.lists(
        st.sampled_from(
            ["{}.{}5", "{},{}5", "{}.{}50", "{},{}50", "{}.{}00 €", "{}.{}00,5", "{},{}00.5", "{}{}", "00{}{}"]
        ),
        min_size=2,
        max_size=4,
    ),
    st.sampled_from(",;\t"),
    st.sampled_from([None, ".", ","]),
)
@settings(max_examples=200)
def test_length_does_not_change_how_numbers_are_read(tmp_path, spellings, separator, decimal):
    rows = [[spelling.format(1 + i * 7 % 9, i % 4) for spelling in spellings] for i in range(12)]
    path = saved(tmp_path, spelt([list("abcd")[: len(spellings)], *rows], separator).encode())

    def numbers():
        table = read_table(path, ReadOptions(separator=separator, decimal=decimal)).table
        return [column.cells.numbers for column in table.columns]

    with mock.patch.object(csv_columns, "LONG", 0):
        as_long_file = numbers()
    np.testing.assert_array_equal(as_long_file, numbers())


def test_a_column_that_starts_late_keeps_its_rows():
    grid = grid_of("1,2\n" * 60_000 + "1,2,late\n" + "1,2\n" * 60_000)
    assert grid.shape == (120_001, 3)
    assert np.flatnonzero(grid.column(2)).tolist() == [60_000]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"1\n" * 10_000_002, "rows, and the limit is 10,000,000"),
        (b"1," * 20_000 + b"1\n", "columns, and the limit is 16,384"),
        (b"1,2\n" * 10_000 + b"," * 16_000 + b"x\n", "cells, and the limit is 100,000,000"),
    ],
    ids=["rows", "columns", "cells"],
)
def test_limits(data, message):
    with pytest.raises(InputError, match=message):
        grid_of(data)


@given(st.binary(max_size=60) | st.text(',;"\t\r\n 1.5aé', max_size=60).map(str.encode))
def test_any_bytes_give_a_table_or_a_message(tmp_path, data):
    try:
        assert read_table(saved(tmp_path, data, "a.csv"), ReadOptions()).table.names
    except (InputError, WorkbookError) as error:
        assert str(error).endswith((".", "?"))


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("Name,V,W\na,1,200,3\nb,950,4\nc,12,345,5\nd,700,2\ne,650,1\n", "rows 2 and 4"),
        ("Name\tW\na\t1\t2\nb\t3\t4\nc\t9\t9\n", "rows 2, 3 and 4"),  # as R writes row names
    ],
)
def test_rows_longer_than_the_header_get_a_warning(tmp_path, text, where):
    (tmp_path / "t.csv").write_text(text)
    (warning,) = warnings_of(read_table(tmp_path / "t.csv", ReadOptions()).table)
    assert f"more cells than headings in {where}," in warning


def test_a_long_column_of_doubtful_numbers_follows_the_semicolons(tmp_path):
    (tmp_path / "t.csv").write_text("a;b\n" + "20,123;7\n-1,500;8\n" * 3000)
    assert (
        read_table(tmp_path / "t.csv", ReadOptions()).table.columns[0].cells.numbers.tolist() == [20.123, -1.5] * 3000
    )


@pytest.mark.parametrize(
    ("text", "shape"), [("Price\n1,50 €\n2,25 €\n3,75 €\n", (4, 1)), ("1 234.5\n2 345.1\n3 456.2\n", (3, 2))]
)
def test_one_amount_is_told_from_two_columns(text, shape):
    assert grid_of(text).shape == shape


def test_dots_are_thousands_between_commas_where_bare_hundreds_show_it(tmp_path):
    data = read(saved(tmp_path, b"Town,Cars,People\nA,2.070,14.523\nB,607,2.424\nC,1.338,3.942\nD,3.264,16.778\n"))
    assert data.values.tolist() == [[2070, 14523], [607, 2424], [1338, 3942], [3264, 16778]]
    assert any('"2.070" in cell B2 was read as 2070' in note.text for note in data.notes)
    weights = read(saved(tmp_path, b"Car,Weight\nA,2.071\nB,3\nC,1.338\nD,3.264\n"))
    assert weights.values.ravel().tolist() == [2.071, 3, 1.338, 3.264]
