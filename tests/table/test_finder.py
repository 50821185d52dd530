import csv

import pytest
from python_calamine import CalamineWorkbook

from kmeans_xl.finding import find_table
from kmeans_xl.finding.merit import merit
from kmeans_xl.options import Options
from kmeans_xl.table import Grid, NoTableError
from kmeans_xl.table.cells.address import CellRange, parse_range
from tests.support import notes_of, select, warnings_of
from tests.table.typing_in import FOUR_ROWS, FOUR_VALUES, grid, read, said

TWO_TABLES = "Co|x|y||Item|p|q / a|1|2||u|3|4 / b|5|1||v|1|1 / c|9|9||w|0|5"


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Co|x|x", ("Co", "x", "x (2)")),
        ("|x|y", ("Column A", "x", "y")),
        ("Co|NA|EU", ("Co", "NA", "EU")),
        ("Co|18-24|25-34", ("Co", "18-24", "25-34")),
        ("Co|2019|2020", ("Co", "2019", "2020")),
        ("Sample|0.1|10", ("Sample", "0.1", "10")),
        ("Co|Jan-24|Feb-24", ("Co", "Jan-24", "Feb-24")),
        ("Co|x|y / |(1)|(2)", ("Co", "x", "y")),
        ("Co|x|y / Unit|kg|furlongs", ("Co", "x", "y")),
        ("Co|Annual|Spending / |Income|Score", ("Co", "Annual Income", "Spending Score")),
        ("|2023|2024 / Co|Q1|Q1", ("Co", "2023 Q1", "2024 Q1")),
        ("|Sales| / Co|2023|2024", ("Co", "2023", "2024")),
        ("Year|2024 / Co|x|y", ("Co", "x", "y")),
    ],
)
def test_headers(header, names):
    dataset = read(f"{header} / {FOUR_ROWS}")
    assert dataset.table.names == names
    assert dataset.values.tolist() == FOUR_VALUES


@pytest.mark.parametrize(
    "rows",
    [
        "1|2|3 / 4|5|6 / 7|8|9 / 2|1|1",
        "1990|2005 / 1985|2010 / 1999|2001 / 1970|1980",
        "a|2000 / b|3500 / c|910 / d|12",
        "a|2049 / b|1752 / c|1641 / d|1713",
        "oops|2 / 3|4 / 5|1 / 7|7",
    ],
)
def test_a_first_row_of_data_is_no_header(rows):
    table = find_table(grid(rows))
    assert (table.header_rows, table.n_rows) == (0, 4)
    assert "header=True" in notes_of(table)[0]


def test_question_numbers_are_a_header_and_the_user_can_say_otherwise():
    sheet = grid("Co|1|2|3|4 / a|5|3|1|2 / b|2|2|4|5 / c|1|5|5|3")
    assert "header=False" in notes_of(find_table(sheet))[0]
    assert find_table(sheet, header=False).n_rows == 4
    assert find_table(grid("1|5 / 7|2 / 3|9"), header=True).names == ("1", "5")


def test_a_part_of_a_header_on_two_rows_names_its_column():
    assert read(f"Co|Annual|Spending / |Income|Score / {FOUR_ROWS}", columns="income").numeric == ("Annual Income",)


@pytest.mark.parametrize("odd", ["z|absent|absent", "z|ill|away", "z|ill|4", "z|NA|NA", "z||"])
@pytest.mark.parametrize("layout", ["{odd} / {rows}", "{rows} / {odd}"])
def test_a_row_without_numbers_keeps_its_place(odd, layout):
    dataset = read("Co|x|y / " + layout.format(odd=odd, rows=FOUR_ROWS))
    assert (dataset.table.n_rows, dataset.numeric) == (5, ("x", "y"))
    assert dataset.values.tolist() == FOUR_VALUES


@pytest.mark.parametrize(
    "below",
    [
        "Source: ONS",
        "* estimated",
        " / Tax rate:|0.2",
        " / Prepared by|Ann / Printed|2024",
        " / Co|y|x / e|1|2 / f|3|5",
    ],
)
def test_what_stands_below_is_no_part_of_the_table(below):
    assert find_table(grid(f"Co|x|y / {FOUR_ROWS} / {below}")).source == "A1:C5"


def test_a_section_title_with_a_remark_does_not_cut_the_table():
    assert len(read(f"Co|x|y / {FOUR_ROWS} /  / South|(four shops) / {FOUR_ROWS}").used) == 8


def test_addresses_are_those_of_the_sheet():
    dataset = read("Review /  / Co|x|y / a|1|2 /  / b||4 / c|5|7", where={"sheet": "Q 1", "top": 7, "left": 4})
    table = dataset.table
    assert (table.source, table.first_row, table.header_rows) == ("'Q 1'!D9:F13", 3, 1)
    assert dataset.reasons == {1: "Empty row", 2: "Cell E12 (x) is blank"}
    assert dataset.place(3, "y") == "cell F13"


def test_a_rival_table_is_a_warning_and_a_cell_or_a_range_chooses():
    assert "not the cells at E1:G4" in warnings_of(read(TWO_TABLES))[0]
    assert read(TWO_TABLES, {"box": parse_range("F3")}).numeric == ("p", "q")
    assert read(TWO_TABLES, {"box": parse_range("B:C")}).numeric == ("x", "y")
    assert read(TWO_TABLES, {"whole": True}).numeric == ("x", "y", "p", "q")


def test_a_stray_far_cell_is_ignored():
    rows = [["x", "y"], [1, 2], [4, 3], [8, 9], *[[]] * 500, [*[None] * 50, 7]]
    assert find_table(Grid.from_rows(rows)).source == "A1:B4"


def test_hidden_rows_keep_their_place():
    dataset = read(f"Co|x|y / {FOUR_ROWS}", where={"hidden_rows": [3]})
    assert (dataset.used.tolist(), dataset.reasons) == ([0, 2, 3], {1: "Hidden row"})


def test_a_cell_merged_over_rows_holds_for_each():
    dataset = read("Co|x|y / a|1|5 / |2| / b|7|9", where={"merged": [CellRange(2, 1, 3, 1), CellRange(2, 3, 3, 3)]})
    assert (dataset.row_names, dataset.values[:, 1].tolist()) == (["a", "a", "b"], [5, 5, 9])


def test_a_table_of_words_is_found_but_ranks_below_numbers():
    words = "Survey /  / a|b / u|v / u|x /  / t|v / t|x /  / Source: us"
    assert read(words, categories="include").categories.tolist() == [["u", "v"], ["u", "x"], ["t", "v"], ["t", "x"]]
    merits = [merit(find_table(grid(text))).grade for text in (words, "Version|3 / Year|2024", FOUR_ROWS)]
    assert merits == [0, 1, 2]


@pytest.mark.parametrize("text", ["", "x|y", "Only a title"])
def test_no_rows_is_an_error_that_names_the_sheet(text):
    with pytest.raises(NoTableError, match="Plan"):
        find_table(grid(text, sheet="Plan"))


def test_notes_stay_short():
    dataset = read("x|y / " + " /  / ".join(f"{i % 7}|{i % 5 or 'ill'}" for i in range(3000)))
    assert "2,999 empty rows: rows 3, 5, 7, 9, 11 and 2,994 more" in said(dataset)
    assert len(said(dataset)) < 600


@pytest.mark.parametrize(
    ("name", "sheet", "label", "shape"),
    [
        ("real/USArrests.csv", None, "Column A", (50, 4)),
        ("real/Mall_Customers_padded.csv", None, "CustomerID", (200, 3)),
        ("real/penguins.csv", None, "species", (342, 5)),
        ("real/dmba_Universities.csv", None, "College Name", (471, 18)),
        ("real/2019-08-cambridgeshire-street.csv", None, "Crime ID", (7042, 2)),
        ("real/EastWestAirlines.xlsx", "data", "ID#", (3999, 11)),
        ("rich/calamine_any_sheets.xlsx", "Visible", None, (3, 2)),
        ("rich/openxlsx_loadExample.xlsx", "IrisSample", None, (50, 4)),
        ("rich/poi_ConditionalFormattingSamples.xlsx", "Book tour", "City", (22, 3)),
        ("rich/poi_ConditionalFormattingSamples.xlsx", "Products1", "Date", (18, 1)),
        ("rich/poi_ConditionalFormattingSamples.xlsx", "Regional sales2", "Region", (8, 1)),
    ],
)
def test_public_files(shared, name, sheet, label, shape):
    path = shared / "data" / name
    if sheet:
        rows = CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python()
    else:
        rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
    dataset = select(find_table(Grid.from_rows(rows)), Options())
    assert (dataset.label_column, dataset.values.shape) == (label, shape)


@pytest.mark.parametrize(
    "sheet", ["Co|x|y / 2023 / a|1|2 / 2024 / b|3|9", "Region|Co|x|y / North / |a|1|2 / South / |b|3|9"]
)
def test_sections_may_be_years_or_have_their_own_column(sheet):
    dataset = read(sheet, missing="error")
    assert (dataset.label_column, dataset.used.tolist()) == ("Co", [1, 3])


@pytest.mark.parametrize("above", ["By:|Ann / Rate:|0.2 / ", "Name:|Score:"])
def test_facts_above_a_narrow_table_are_not_its_rows(above):
    assert read(f"{above} / a|1 / b|7 / c|3 / d|9").values.tolist() == [[1], [7], [3], [9]]


def test_an_empty_selection_is_named_by_its_range():
    with pytest.raises(NoTableError, match="Sheet1!X1:Y2 is empty"):
        read("| / |", {"whole": True}, {"sheet": "Sheet1", "left": 24})
