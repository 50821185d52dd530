"""Sheets as statistics offices, survey tools and students lay them out. All are invented."""

import numpy as np
import openpyxl
import pytest
import xlsxwriter

from kmeans_xl import files
from kmeans_xl.finding import find_table
from kmeans_xl.options import Options, ReadOptions
from kmeans_xl.table import Grid
from tests.support import select, warnings_of
from tests.table.typing_in import FOUR_ROWS, FOUR_VALUES, read, said

POINTS = np.random.default_rng(0).integers(10, 99, (9, 2))
NAMES = ["Ani", "Budi", "Citra", "Dewi", "Eko", "Fitri", "Gilang", "Hadi", "Indah"]


def of_rows(rows, finding=None, **options):
    return select(find_table(Grid.from_rows(rows), **finding or {}), Options.of(**options))


def of_file(path, **reading):
    return select(files.read_table(path, ReadOptions(**reading)).table, Options.of())


@pytest.mark.parametrize(
    "text",
    [
        "Key|Town|x|y / 1|2|3|4 /  / 01001|Ash|1.5|20 / 01002|Elm|2.5|31 / 01003|Fir|9|44 / 01004|Oak|8|57",
        "Код|Регион|x|y / А|Б|1|2 / 11|Ash|1.5|20 / 12|Elm|2.5|31 / 13|Fir|9|44 / 14|Oak|8|57",
        "No|Kota|x|y / (1)|(2)|(3)|(4) / 1|Ash|1.5|20 / 2|Elm|2.5|31 / 3|Fir|9|44 / 4|Oak|8|57",
        "No|Kota|x|y / -1|-2|-3|-4 / 1|Ash|1.5|20 / 2|Elm|2.5|31 / 3|Fir|9|44 / 4|Oak|8|57",
        f"Co|x|y / -|-|- / {FOUR_ROWS}",
        f"Co|x|y / |–|– / {FOUR_ROWS}",
        f"Co|x|y / Unit|-|- / {FOUR_ROWS}",
    ],
)
def test_a_row_of_column_numbers_or_dashes_is_header(text):
    dataset = read(text)
    assert (dataset.numeric, dataset.values.tolist()) == (("x", "y"), FOUR_VALUES)
    assert set(dataset.reasons.values()) <= {"Empty row"}


def test_a_first_record_may_count_one_two_three():
    assert len(read("a|b|c|d / 1|2|3|4 / 2|2|5|1 / 4|1|1|3 / 5|3|2|2").used) == 4
    assert len(read("Co|b|c|d / Ash|1|2|3 / Elm|2|5|1 / Fir|1|1|3 / Oak|3|2|2").used) == 4


@pytest.mark.parametrize("separator", [" ", "\t", ";"])
@pytest.mark.parametrize("names", [["ann", "bo", "cy", "di"], ["1", "2", "3", "4"]])
def test_a_header_one_name_short(tmp_path, separator, names):
    lines = [['"x"', '"y"'], *([f'"{name}"', *map(str, row)] for name, row in zip(names, FOUR_VALUES, strict=True))]
    (path := tmp_path / "r.txt").write_text("\n".join(map(separator.join, lines)))
    dataset = of_file(path)
    assert (dataset.numeric, dataset.values.tolist(), dataset.row_names) == (("x", "y"), FOUR_VALUES, names)


def test_a_table_from_r_may_end_in_words(tmp_path):
    lines = ['"x" "y" "kind"', *(f'"{i}" {x} {y} "a"' for i, (x, y) in enumerate(FOUR_VALUES, 1))]
    (path := tmp_path / "r.txt").write_text("\n".join(lines))
    assert of_file(path).values.tolist() == FOUR_VALUES


@pytest.mark.parametrize("remark_at", [0, 20, 30, 39])
@pytest.mark.parametrize("finding", [{}, {"whole": True, "header": True}])
def test_a_word_in_an_optional_column_cuts_no_survey_in_two(remark_at, finding):
    rows = [["Time", "Role", "Food", "Nights"]]
    for i in range(40):
        nights = "not sure" if i == remark_at else i % 7 + 1 if i > 20 else None
        rows.append([f"2024-03-01 10:{i:02d}", ["Staff", "Guest", "Owner"][i % 3], ["Good", "Poor"][i % 2], nights])
    table = find_table(Grid.from_rows(rows), **finding)
    assert (table.names, len(table.records)) == (tuple(rows[0]), 40)


def test_a_stated_range_and_header_make_one_table():
    text = f"Co|x|y / {FOUR_ROWS} /  / Other|p|q / e|1|2 / f|3|5 / g|4|4 / h|7|1 / i|2|9"
    assert read(text, {"whole": True}).numeric == ("p", "q")
    dataset = read(text, {"whole": True, "header": True})
    assert (dataset.numeric, len(dataset.used)) == (("x", "y"), 9)


@pytest.mark.parametrize("has_import_ids", [True, False])
def test_qualtrics(has_import_ids):
    rows = [
        ["StartDate", "Progress", "Duration (in seconds)", "ResponseId", "Q1", "Q2"],
        ["Start Date", "Progress", "Duration (in seconds)", "Response ID", "Speed", "Price"],
        *[[f'{{"ImportId":"{name}"}}' for name in "abcdef"]] * has_import_ids,
        *([f"2024-01-0{i + 1}", 100 - i, 70 + i * i, f"R_{i}", *row] for i, row in enumerate(POINTS.tolist())),
    ]
    dataset = of_rows(rows)
    assert (dataset.numeric, dataset.values.tolist()) == (("Q1 Speed", "Q2 Price"), POINTS.tolist())


@pytest.mark.parametrize("answers", [[1, 5, 2], ["Good", "Poor", "Fair"]])
def test_surveymonkey(answers):
    rows = [
        ["Respondent ID", "Collector ID", "Start Date", "Overall?", "Rate these", None, "Again?"],
        [None, None, None, "Response", "Speed", "Price", "Response"],
        *([9100 + i, 77 + i % 2, "2024-01-05", *(answers[(i + j) % 3] for j in range(4))] for i in range(12)),
    ]
    dataset = of_rows(rows, categories="include")
    assert (*dataset.numeric, *dataset.categorical) == ("Overall?", "Speed", "Price", "Again?")
    assert dataset.table.n_rows == 12


def a_round(centres, with_points=True):
    distances = np.linalg.norm(POINTS[:, None] - np.array(centres), axis=2).round(3)
    rows = [["No", "Nama", *["Tugas", "UAS"] * with_points, "C1", "C2", "Terdekat", "Kelompok"]]
    for i, (point, own) in enumerate(zip(POINTS.tolist(), distances.tolist(), strict=True)):
        rows.append([i + 1, NAMES[i], *point * with_points, *own, min(own), int(np.argmin(own)) + 1])
    return rows


ROUNDS = [[[20, 30], [80, 70]], [[25.5, 31], [75, 66.2]], [[27, 35.1], [71.3, 60]]]
DATA = [["No", "Nama", "Tugas", "UAS"], *([i + 1, NAMES[i], *point] for i, point in enumerate(POINTS.tolist()))]


@pytest.mark.parametrize("centre", [None, "C{}", "Centroide {}", "Новый центроид {}"])
def test_the_points_of_later_rounds_are_left_out(centre):
    rows = []
    for turn, centres in enumerate(ROUNDS, 1):
        rows += [[f"Iterasi {turn}"], *a_round(centres), []]
        rows += [[None, centre.format(i), *each] for i, each in enumerate(centres, 1) if centre] + [[]]
    dataset = of_rows(rows)
    assert (dataset.values.tolist(), dataset.row_names[:9]) == (POINTS.tolist(), NAMES)


def test_the_data_is_preferred_to_its_larger_working():
    rows = DATA + [row for centres in ROUNDS for row in [[], ["Iterasi"], *a_round(centres, with_points=False)]]
    assert of_rows(rows).values.tolist() == POINTS.tolist()


def test_the_years_of_a_panel_are_no_rounds():
    rows = [row for year in (1, 2) for row in [[], DATA[0], *([*row[:3], row[3] + year] for row in DATA[1:])]]
    assert len(of_rows(rows).used) == 18


@pytest.mark.parametrize(
    ("header", "make", "label"),
    [
        ("Series|Code|Country", lambda i, name: ["GDP", f"X{i}", name], "Country"),
        ("Region|Town", lambda i, name: ["North" if i < 4 else "South", name], "Town"),
        ("Year|Town", lambda i, name: [2024, name], "Town"),
        ("No|Nama", lambda i, name: [i + 1, name], "Nama"),
        ("Urutan|Nama", lambda i, name: [i + 1, name], "Nama"),
        ("cod_mun|nome", lambda i, name: [110020 + i * i, name], "nome"),
        ("CustomerID|Name", lambda i, name: [i + 1, name], "CustomerID"),
        ("Customer|Product", lambda i, name: ["AB"[i % 2], name], "Customer"),
        ("Region|Size", lambda i, name: ["AB"[i % 2], f"{i + 1}50 ml"], "Region"),
    ],
)
def test_the_column_that_names_the_rows(header, make, label):
    rows = [[*header.split("|"), "x", "y"], *([*make(i, NAMES[i]), *p] for i, p in enumerate(POINTS.tolist()))]
    dataset = of_rows(rows)
    assert (dataset.label_column, dataset.numeric) == (label, ("x", "y"))


def test_names_may_stand_last():
    assert of_rows([[x, y, name] for _, name, x, y in DATA]).row_names == NAMES


def test_sorted_codes_under_an_unknown_heading_get_a_warning():
    rows = [["Tunnus", "Kunta", "x"], *([4100 + i * i * 7, NAMES[i], x] for i, (x, _) in enumerate(POINTS.tolist()))]
    assert '"Tunnus" looks like IDs' in warnings_of(of_rows(rows))[0]


def test_the_total_of_a_side_table_is_not_about_its_row():
    side = [["Kind", "Count"], ["Big", 4], ["Small", 5], ["Total", 9]]
    dataset = of_rows([[*row, *beside] for row, beside in zip(DATA, side + [[]] * 6, strict=True)])
    assert (dataset.values.tolist(), warnings_of(dataset)) == (POINTS.tolist(), [])


def test_dollars_with_a_comma_are_thousands():
    dataset = read("Film|Gross|Mean / a|$54,790,058|$2,834 / b|$1,200,300|$1,120 / c|$9,100|$4,005")
    assert dataset.values[:, 1].tolist() == [2834, 1120, 4005]
    assert "ambiguous" not in said(dataset)


def write(path, sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def records(count, width=3):
    figures = np.random.default_rng(count).integers(10, 999, (count, width)).tolist()
    return [["Name", *"pqrstu"[:width]], *([f"n{i}", *row] for i, row in enumerate(figures))]


@pytest.mark.parametrize(
    ("first", "chosen", "level"),
    [
        ([["Row Labels", *records(4)[0][1:]], *records(4)[1:]], "Second", "info"),
        ([["Item", "Plan", "Spent"], *([name, 0, 0] for name in NAMES)], "Second", "info"),
        ([["EmpID", "Name"], *([8000 + i * i, name] for i, name in enumerate(NAMES))], "Second", "info"),
        (records(40, 1), "Second", "warning"),
        (records(12), "Second", "warning"),
        (records(35), "First", "warning"),
        (records(80), "First", "info"),
        (records(120), "First", "info"),
    ],
)
def test_the_best_sheet_and_the_runner_up(tmp_path, first, chosen, level):
    dataset = of_file(write(tmp_path / "book.xlsx", {"First": first, "Second": records(90)}))
    (note,) = (note for note in dataset.notes if note.code == "sheet_chosen")
    assert (dataset.table.source.partition("!")[0], note.level) == (chosen, level)
    assert chosen == "Second" or '"Second"' in note.text


def test_formulas_give_away_working_that_no_arithmetic_shows(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["Name", "x", "y", "e", "f"])
        for i, (_, name, x, y) in enumerate(DATA[1:], 2):
            sheet.write_row(i - 1, 0, [name, x, y])
            for j in 1, 2:  # the distances are between figures on another sheet
                sheet.write_formula(i - 1, 2 + j, f"=SQRT((N!B{i}-N!$H${j})^2+(N!C{i}-N!$I${j})^2)", None, i * j % 7)
    assert of_file(tmp_path / "book.xlsx").numeric == ("x", "y")


def test_formulas_give_away_a_row_that_sums_up_some_others(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for i, row in enumerate([*DATA, [None, "Pertama"]]):
            sheet.write_row(i, 0, row[1:])
        for j, letter in enumerate("BC"):
            sheet.write_formula(10, 1 + j, f"=AVERAGE({letter}2:{letter}5)", None, POINTS[:4, j].mean())
    assert of_file(tmp_path / "book.xlsx").values.tolist() == POINTS.tolist()


def test_two_excel_tables_that_touch_are_told_apart(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for address, (names, *rows) in ("A1:D10", DATA), ("E1:G8", records(7, 2)):
            sheet.add_table(address, {"data": rows, "columns": [{"header": name} for name in names]})
    assert of_file(tmp_path / "book.xlsx").values.tolist() == POINTS.tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Row Labels|Tea|Beer / a|1| / b||2 / c|3|1", True),
        ("Client|Tea|Grand Total / a|1|1 / b|2|2 / Grand Total|3|3", True),
        ("Client|Tea|Beer / a|1| / b||2 / Grand Total|1|2", False),
    ],
)
def test_pivot_tables_are_known_by_their_captions(text, expected):
    assert find_table(Grid.from_rows([row.split("|") for row in text.split(" / ")])).is_pivot == expected
