"""A copied cell is what its source was, in Cluster Data and in the copy of a text file."""

import datetime as dt
import pickle
from typing import NamedTuple

import numpy as np
import openpyxl
import pandas as pd
import pytest

import kmeans_xl as kx
from kmeans_xl.files import csv_columns

ROWS = 24
SOURCES = ["frame", "workbook", "commas", "semicolons"]
# Each spells the code with a given number from 1 to 8.
CODES = {
    "phone": lambda n: f"+44163296000{n}",
    "power": lambda n: f"{n}E{n % 3 + 1}",
    "version": lambda n: f"{(n + 1) // 2}.1" + "0" * (n % 2),
    "zeros": lambda n: f"{n:03}",
    "card": lambda n: f"400012341234123{n}",
}
# Each gives a number of cents as text, as its value, and the number format that shows it so.
AMOUNTS = {
    "cents": lambda n: (f"{n / 100:.2f}", n / 100, "0.00"),
    "comma": lambda n: (f"{n / 100:.2f}".replace(".", ","), n / 100, "0.00"),
    "dollars": lambda n: (f"${n / 100:,.2f}", n / 100, '"$"#,##0.00'),
    "euros": lambda n: (f"{n // 1000} €", n // 1000, '#,##0 "€"'),
    "percent": lambda n: (f"{n // 2000}%", n // 2000 / 100, "0%"),
    "debts": lambda n: (f"(£{n / 100:.2f})", -n / 100, '"£"#,##0.00'),
    "currencies": lambda n: (f"{'$€¥'[n % 3]}{n // 1000}", n // 1000, f'"{"$€¥"[n % 3]}"#,##0'),
    "doubtful": lambda n: (f"{n:,}", n, "General"),
}


class Case(NamedTuple):
    frame: pd.DataFrame
    amounts: dict[str, list[tuple[str, float, str]]]
    options: dict[str, object]


def generated(seed):
    """Two columns of codes in any role, and two of amounts, of which Fee may be left out."""
    rng = np.random.default_rng(seed)
    cents = rng.integers(10_000, 50_000, (2, ROWS)) * (1 + np.arange(ROWS) % 2 * 3)
    kinds = rng.choice(list(AMOUNTS), 2)
    amounts = {
        name: list(map(AMOUNTS[kind], row.tolist()))
        for name, kind, row in zip(["Sales", "Fee"], kinds, cents, strict=True)
    }
    frame = pd.DataFrame({"Shop": [f"Shop {chr(65 + i)}" for i in range(ROWS)]})
    for name in "Alpha", "Beta":
        frame[name] = list(map(CODES[rng.choice(list(CODES))], (rng.permutation(ROWS) % 8 + 1).tolist()))
    frame = frame.assign(**{name: [text for text, _, _ in cells] for name, cells in amounts.items()})
    roles = [
        {"exclude": ["Alpha", "Beta"]},
        {"categorical": ["Alpha"], "exclude": ["Beta", "Fee"]},
        {"label_column": "Alpha", "columns": ["Sales", "Fee"]},
        {"group_by": "Alpha", "aggregate": {"Sales": "sum", "Fee": "max"}},
        {"group_by": "Alpha", "pivot": "Beta", "aggregate": {"Sales": "sum"}},
    ]
    return Case(frame, amounts, roles[seed % len(roles)])


def given_as(source, frame, folder):
    if source == "frame":
        return frame
    if source == "workbook":
        frame.to_excel(folder / "Data.xlsx", sheet_name="Data", index=False)
        return folder / "Data.xlsx"
    frame.to_csv(folder / "Data.csv", index=False, sep="," if source == "commas" else ";")
    return folder / "Data.csv"


def cells_of(result, sheet="Cluster Data"):
    columns = openpyxl.load_workbook(result.output)[sheet].columns
    return {head.value: [(cell.value, cell.number_format) for cell in cells] for head, *cells in columns}


def as_text(texts):
    return [(text, "General") for text in texts]


def assert_runs_again_alike(first):
    again = kx.rerun(first.output)
    assert (again.row_names, again.columns) == (first.row_names, first.columns)
    assert again.labels.fillna(0).tolist() == first.labels.fillna(0).tolist()
    # The report words its remedies for cells, and data in memory had no addresses.
    assert [text[:25] for text in again.warnings] == [text[:25] for text in first.warnings]
    assert cells_of(again, "Cluster Data (1)")["Alpha"] == cells_of(first)["Alpha"]


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("seed", range(10))
def test_text_stays_text_unless_it_was_read_as_amounts_and_then_keeps_its_unit(source, seed, tmp_path):
    frame, amounts, options = generated(seed + 10 * SOURCES.index(source))
    decimal = {"decimal": "."} if source == "semicolons" else {}  # or 12,345 would be twelve
    data, output = given_as(source, frame, tmp_path), tmp_path / "out.xlsx"
    result = kx.segment(data, 2, effort="quick", output=output, **options, **decimal)
    is_text_file = source in ("commas", "semicolons")
    read_again = "Cluster Data" if source == "frame" else "Data"
    for sheet in ["Cluster Data", "Data"] if is_text_file else ["Cluster Data"]:
        cells = cells_of(result, sheet)
        for name in "Shop", "Alpha", "Beta":
            assert cells[name] == as_text(frame[name])
        for name in amounts:
            is_used = name == "Sales" or not ("categorical" in options or "pivot" in options)
            numbers = [(value, code) for _, value, code in amounts[name]]
            may_warn = sheet == read_again and (len({code for _, code in numbers}) > 1 or numbers[0][1] == "General")
            if not (is_used or is_text_file):
                assert cells[name] == as_text(frame[name])
            elif not (may_warn and cells[name] == as_text(frame[name])):
                assert cells[name] == numbers
    assert_runs_again_alike(result)


def shops(**columns):
    sales = [10.5, 11, 12, 90, 91, 95]
    return pd.DataFrame({"Shop": [f"Shop {letter}" for letter in "ABCDEF"], **columns, "Sales": sales})


@pytest.mark.parametrize("long", [False, True])
def test_accounts_that_are_equal_as_numbers_stay_apart(long, tmp_path, monkeypatch):
    if long:
        monkeypatch.setattr(csv_columns, "LONG", 3)
    accounts = ["1.1", "1.10", "2E2", "200", "3.5", "1.1"]
    result = kx.segment(given_as("commas", shops(Alpha=accounts), tmp_path), 2, group_by="Alpha")
    assert result.row_names == accounts[:5]
    assert_runs_again_alike(result)


def test_names_in_a_text_file_are_numbers_only_if_those_are_spelled_the_same(tmp_path):
    padded = ["1.10", "1.20", "1.30", "2.10", "2.20", "2.30"]
    frame = shops(Alpha=padded, Zone=[1, 1, 1, 20, 20, 20], Phone=["612 345 678"] * 6)
    result = kx.segment(given_as("commas", frame, tmp_path), 2, label_column="Alpha", categorical=["Zone"])
    for cells in cells_of(result), cells_of(result, "Data"):
        assert (cells["Alpha"], cells["Phone"]) == (as_text(padded), as_text(frame["Phone"]))
        assert [value for value, _ in cells["Zone"]] == [1, 1, 1, 20, 20, 20]
    assert_runs_again_alike(result)


def test_a_heading_that_looks_like_a_number_keeps_its_spelling(tmp_path):
    frame = shops(Alpha=list("xyxyxy"), **{"15%": [1.5, 2, 1, 8, 9, 7]})
    result = kx.segment(given_as("commas", frame, tmp_path), 2, header=True)
    assert list(cells_of(result, "Data")) == ["Shop", "Alpha", "15%", "Sales"]
    assert_runs_again_alike(result)


def test_a_doubtful_decimal_mark_can_still_be_settled_in_the_copy(tmp_path):
    frame = shops().assign(Sales=["1,234", "1,301", "1,456", "9,234", "9,301", "9,456"])
    result = kx.segment(given_as("commas", frame, tmp_path), 2)
    assert [value for value, _ in cells_of(result)["Sales"]] == [1234, 1301, 1456, 9234, 9301, 9456]
    other = kx.segment(result.output, 2, sheet="Data", decimal=",")
    assert other.data["Sales"].tolist() == [1.234, 1.301, 1.456, 9.234, 9.301, 9.456]


def test_the_data_of_a_result_follows_the_same_rule():
    frame = shops(Alpha=list(map(CODES["phone"], range(6))), Fee=["$1", "$2", "$1", "$8", "$9", "$8"])
    data = kx.cluster(frame, 2, columns=["Sales", "Fee"]).data
    assert (data["Alpha"].tolist(), data["Fee"].tolist()) == (frame["Alpha"].tolist(), [1, 2, 1, 8, 9, 8])


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("empty", [[0], [2, 3], [5]])
def test_a_record_with_no_figures_is_there_without_a_cluster(source, empty, tmp_path):
    frame = shops(Alpha=[1, 2, 1, 8, 9, 7])
    frame.loc[empty, ["Alpha", "Sales"]] = np.nan
    result = kx.segment(given_as(source, frame, tmp_path), 2, output=tmp_path / "out.xlsx")
    cells = cells_of(result)
    assert cells["Shop"] == as_text(frame["Shop"])
    assert [i for i, (cluster, _) in enumerate(cells["Cluster"]) if cluster is None] == empty
    assert kx.rerun(result.output).labels.equals(result.labels)


FORMATS = ["General", "0%", "0.000", "00000", '#,##0.00 "€"', "[$£-809]#,##0;[Red]-#,##0", "#,##0_);(#,##0)"]


@pytest.mark.parametrize("seed", range(4))
def test_each_cell_of_a_workbook_keeps_its_number_format(seed, tmp_path, check_workbook):
    rng, book = np.random.default_rng(seed), openpyxl.Workbook()
    book.active.append(["A title"])
    book.active.append([])
    book.active.append([None, "Shop", "Since", "Alpha", "Beta", None, "Gamma"])
    usual = rng.choice(FORMATS, 3).tolist()
    expected = {"Since": [], "Alpha": [], "Beta": [], "Gamma": []}
    for row in range(4, 4 + ROWS):
        book.active.cell(row, 2, f"Shop {row}")
        since = dt.datetime(2024, 1, row), ["d mmm yyyy", "mm-dd-yy"][seed % 2]
        figures = [(int(rng.integers(99)) / 4, code if rng.random() < 0.8 else rng.choice(FORMATS)) for code in usual]
        for name, column, (value, code) in zip(expected, [3, 4, 5, 7], [since, *figures], strict=True):
            value, code = (None, "General") if rng.random() < 0.1 else (value, str(code))
            book.active.cell(row, column, value).number_format = code
            expected[name].append((value, code))
    book.save(tmp_path / "in.xlsx")
    result = kx.segment(tmp_path / "in.xlsx", 2, range="B:G", effort="quick")
    cells = cells_of(result)
    assert {name: cells[name] for name in expected} == expected
    check_workbook(result.output, tmp_path / "in.xlsx")
    assert pickle.loads(pickle.dumps(result)).labels.equals(result.labels)


def test_formats_that_change_far_down_a_long_sheet(tmp_path):
    book, codes = openpyxl.Workbook(), ["0%"] * 9_000 + ["General"] * 6_000 + ["0.0"] * 5_000
    book.active.append(["Alpha", "Beta"])
    for row, code in enumerate(codes, 2):
        book.active.cell(row, 1, row % 7 / 8).number_format = code
        book.active.cell(row, 2, row % 5 / 8)
    book.save(tmp_path / "in.xlsx")
    result = kx.analyze(tmp_path / "in.xlsx", 2, classic=True, data_sheet=True, label_column=None)
    rows = openpyxl.load_workbook(result.output, read_only=True)["Cluster Data"].iter_rows(min_row=2, max_col=2)
    assert [(a.number_format, b.number_format) for a, b in rows] == [(code, "General") for code in codes]


def test_a_transposed_table_keeps_them_too(tmp_path):
    book, versions = openpyxl.Workbook(), ["2.1", "2.10", "3.0", "2.1"]
    for row in ["Measure", *"ABCD"], ["Share", 0.1, 0.2, 0.8, 0.9], ["Fee", "$1", "$2", "$8", "$9"], ["V", *versions]:
        book.active.append(row)
    for cell in book.active["B2:E2"][0]:
        cell.number_format = "0%"
    book.save(tmp_path / "in.xlsx")
    cells = cells_of(kx.segment(tmp_path / "in.xlsx", 2, transpose=True, columns=["Share", "Fee"]))
    assert cells["Share"] == [(share, "0%") for share in (0.1, 0.2, 0.8, 0.9)]
    assert cells["Fee"] == [(fee, '"$"#,##0') for fee in (1, 2, 8, 9)]
    assert cells["V"] == as_text(versions)
