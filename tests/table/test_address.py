import pytest

from kmeans_xl.errors import InputError
from kmeans_xl.table.cells.address import CellRange, cell_address, on_sheet, parse_range
from kmeans_xl.table.cells.grid import check_size
from kmeans_xl.table.names import find_name


@pytest.mark.parametrize(
    ("text", "box"),
    [
        ("A1:D9", (1, 1, 9, 4)),
        ("$d$9:$a$1", (1, 1, 9, 4)),
        ("C5", (5, 3, 5, 3)),
        ("B:AA", (1, 2, 1_048_576, 27)),
        ("2:9", (2, 1, 9, 16_384)),
    ],
)
def test_ranges_are_read(text, box):
    assert parse_range(text) == box


@pytest.mark.parametrize("text", ["", "A", "7", "A0", "XFE1", "A1:B", "A1:B2:C3", "Sales"])
def test_other_text_is_no_range(text):
    with pytest.raises(InputError, match="like A1:D20"):
        parse_range(text)


def test_addresses_are_spelled_as_in_excel():
    assert [cell_address(3, column) for column in (1, 26, 27, 16_384)] == ["A3", "Z3", "AA3", "XFD3"]
    assert on_sheet("Bob's data", CellRange(1, 1, 2, 2)) == "'Bob''s data'!A1:B2"


def test_names_match_without_case_or_padding_and_a_miss_suggests_the_nearest():
    assert find_name(" annual  INCOME", ["Age", "Annual\nIncome "], "column") == 1
    assert find_name("a", ["A", "a"], "column") == 1
    with pytest.raises(InputError, match=r'no sheet "Slaes"\. Did you mean "Sales"'):
        find_name("Slaes", ["Costs", "Sales"], "sheet")
    with pytest.raises(InputError, match="could be"):
        find_name("AB", ["Ab", "aB"], "column")


def test_a_grid_past_the_limit_is_refused():
    with pytest.raises(InputError, match="limit is 100,000,000"):
        check_size(1_048_576, 16_384)
