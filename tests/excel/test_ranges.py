"""The ways in which Excel's replies go wrong, on a sheet that misbehaves to order."""

from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kmeans_xl.excel import ranges
from kmeans_xl.table.cells.address import CellRange
from kmeans_xl.table.cells.grid import CellError


class MacSheet:
    """Drops error cells (None here) from a reply, and lists only the first two visible areas."""

    def __init__(self, rows, hidden=(), areas=2):
        self.rows, self.hidden, self.areas = rows, hidden, areas

    def range(self, first, last):
        block = [row[first[1] - 1 : last[1]] for row in self.rows[first[0] - 1 : last[0]]]
        left = [kept for row in block if (kept := [cell for cell in row if cell is not None])]
        visible = [row for row in range(first[0], last[0] + 1) if row not in self.hidden]
        return SimpleNamespace(
            options=lambda **_: SimpleNamespace(value=left),
            get_special_cells=lambda _: [SimpleNamespace(row=r, column=1, shape=(1, 1)) for r in visible[: self.areas]],
            row_height=0 if first[0] in self.hidden else 15,
        )


@given(st.integers(1, 4).flatmap(lambda n: st.lists(st.lists(st.booleans(), min_size=n, max_size=n), min_size=1)))
def test_when_errors_vanish_every_value_still_lands_on_its_own_cell(is_error):
    rows = [[None if bad else 10.0 * i + j for j, bad in enumerate(row)] for i, row in enumerate(is_error)]
    read = ranges.read_box(MacSheet(rows), CellRange(1, 1, len(rows), len(rows[0])))
    assert [[None if isinstance(cell, CellError) else cell for cell in row] for row in read] == rows


@given(st.sets(st.integers(1, 12)))
def test_hidden_rows_are_right_although_the_list_of_areas_is_cut_short(hidden):
    assert ranges.hidden_rows(MacSheet([[1]] * 12, hidden), CellRange(1, 1, 12, 1)) == sorted(hidden)


def test_a_mac_that_fails_to_answer_is_told_from_one_with_every_row_hidden(pretend):
    pretend("Darwin")
    box, failing = CellRange(2, 1, 6, 1), MacSheet([[1]] * 6, areas=0)
    assert ranges.hidden_rows(failing, box) is None and ranges.first_hidden_row(failing, box) is None
    assert ranges.hidden_rows(MacSheet([[1]] * 6, range(2, 7)), box) == [2, 3, 4, 5, 6]
    assert ranges.hidden_rows(MacSheet([[1]] * 6, [5, 6]), box) == [5, 6]


def test_the_first_hidden_row_is_found_in_any_part(monkeypatch):
    monkeypatch.setattr(ranges, "_ROWS_PER_LOOK", 5)
    found = [
        ranges.first_hidden_row(MacSheet([[1]] * 12, hidden), CellRange(1, 1, 12, 1)) for hidden in ([], [2, 7], [12])
    ]
    assert found == [None, 2, 12]


def test_a_long_range_is_read_in_pieces(monkeypatch):
    monkeypatch.setattr(ranges, "_CELLS_PER_READ", 6)
    rows = [[float(i), -float(i)] for i in range(10)]
    assert ranges.read_box(MacSheet(rows), CellRange(1, 1, 10, 2)) == rows


def test_new_error_values_are_not_taken_for_numbers():
    spill, calc, busy = -2146826243, -2146826238, -2146826237
    read = ranges.with_errors([[spill, calc, busy, "#N/A", float(spill), 7, True, "#1"]])[0]
    assert read[:4] == [CellError(text) for text in ("#SPILL!", "#CALC!", "#ERROR", "#N/A")]
    assert read[4:] == [spill, 7, True, "#1"]


ACCOUNTING = '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)'


@pytest.mark.parametrize(
    ("said", "meant"),
    [
        *((code, code) for code in ("0%", "0.000", "$#,##0.00", "00000", "0.00E+00", "0;[Red]-0", ACCOUNTING)),
        ("0,0%", "0.0%"),
        ("0,000", "0.000"),
        ("#.##0", "#,##0"),
        ('#.##0,00 "Fr."', '#,##0.00 "Fr."'),
        *((code, "") for code in ("General", "Standard", "TT.MM.JJJJ", "m/d/yyyy", "0;[Rot]-0")),
    ],
)
def test_a_number_format_in_the_users_language_is_put_right_or_dropped(said, meant):
    sheet, box = SimpleNamespace(range=lambda *_: SimpleNamespace(number_format=said)), CellRange(2, 1, 9, 1)
    assert list(ranges.number_formats(sheet, box)) == [(box, meant)]


def test_a_column_of_ever_changing_formats_costs_a_bounded_number_of_questions():
    asked = []
    sheet = SimpleNamespace(range=lambda *corners: asked.append(corners) or SimpleNamespace(number_format=None))
    assert list(ranges.number_formats(sheet, CellRange(1, 1, 100_000, 3))) == []
    assert len(asked) < 1_000
