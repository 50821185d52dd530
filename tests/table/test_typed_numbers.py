import itertools
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kmeans_xl.table.cells.cell_types import Kind, parse_texts
from kmeans_xl.table.cells.typed_numbers import MAY_BE_DOUBTFUL, PLAIN_NUMBER, PROVES_MARK, Mark, spelling
from tests.support import warnings_of
from tests.table.typing_in import read, said

NUMBERS = {
    "1,234.50": 1234.5, "1.234,50": 1234.5, "1 234,5": 1234.5, "1\u202f234\u202f567": 1234567, "1'234.5": 1234.5,
    "12,34,567": 1234567, "1.234.567": 1234567, "0,123": 0.123, "1234,567": 1234.567, ".5": 0.5, "5.": 5, "+5": 5,
    "$12": 12, "12 €": 12, "-$12": -12, "$-12": -12, "R$ 1,5": 1.5, "Rs.500": 500, "EUR 3": 3, "12,- €": 12,
    "15%": 0.15, "12.3 %": 0.123, "(40)": -40, "($1,200.00)": -1200, "(5%)": -0.05, "40-": -40, "−3": -3, "–3": -3,
    "1e5": 1e5, "1,5E+03": 1500, "2e−3": 0.002, "'12": 12, "\u00a07\t": 7, "\u200e12": 12, "000": 0,
    "１２，４０３．０９": 12403.09, ".000": 0, "-.000": 0,
}  # fmt: skip
OTHERS = {
    Kind.BLANK: ["", "  ", "\u00a0", "\u200b"],
    Kind.MISSING: ["NA", "n/a", "N.A.", "-", "—", "..", "?", "$ -", "#N/A", "#DIV/0!", "NaN", "-inf", "NULL"],
    Kind.FLAG: ["TRUE", "false"],
    Kind.DATE: ["2024-01-31", "31/01/2024", "1.2.2024", "2019-08", "Jan-24", "3 March 2024", "2024-01-31T08:00Z"],
    Kind.TEXT: ["1-2", "1,2,3", "12 34", "1,23.4", "1_000", "10²", "5 kg", "--5", "(5", "$000", "3,-.0", "1\0002"],
}  # fmt: skip


def parse(texts):
    return parse_texts(np.array(texts, dtype=object))


def test_numbers_are_read_as_people_type_them():
    assert dict(zip(NUMBERS, parse(list(NUMBERS)).numbers, strict=True)) == NUMBERS


@pytest.mark.parametrize("kind", OTHERS)
def test_other_texts_are_no_numbers(kind):
    assert dict(zip(OTHERS[kind], parse(OTHERS[kind]).kinds, strict=True)) == dict.fromkeys(OTHERS[kind], kind)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_every_float_comes_back_from_its_text(values):
    assert parse([repr(value) for value in values]).numbers.tolist() == values


@given(st.lists(st.text("00129.,, -+()%$€eE'−", max_size=8), min_size=20, max_size=20))
def test_reading_by_shape_equals_reading_each_text(texts):
    one_by_one = [how.value(text) if (how := spelling(text)) else np.nan for text in texts]
    np.testing.assert_array_equal(parse(texts).numbers, one_by_one)


@pytest.mark.parametrize(
    ("rows", "separator", "first", "doubted"),
    [
        ("1,234|5 / 2,5|6", None, 1.234, False),
        ("1,234|5 / 2.5|6", None, 1234, False),
        ("1.234|5 / 1.000.000|6", None, 1234, False),
        ("1.234|5,5 / 2.501|6", None, 1234, True),
        ("1,234|5,5 / 2,501|6", None, 1.234, True),
        ("1.234|5.5 / 2.501|6", None, 1.234, False),
        ("1.234|5 / 2.501|6", ",", 1.234, False),
        ("1.234|5 / 2.501|6", ";", 1.234, True),
        ("1,234|5 / 2,501|6", ";", 1.234, True),
        ("1,234|5 / 2,501|6", ",", 1234, True),
        ("1.200|5 / 987|6", ";", 1200, True),
        ("1,200|5 / 987|6", ";", 1200, True),
    ],
)
def test_the_decimal_mark_comes_from_the_column_then_the_table_and_a_guess_is_said(rows, separator, first, doubted):
    dataset = read(f"x|y / {rows}", where={"separator": separator})
    assert dataset.values[0, 0] == first
    assert ("ambiguous" in said(dataset) and "cell A2" in said(dataset)) == doubted


def test_each_column_has_its_own_decimal_mark():
    assert read("x|y / 1,5|1.5 / 1,234|1,234").values.tolist() == [[1.5, 1.5], [1.234, 1234]]


def test_the_user_settles_the_decimal_mark():
    dataset = read("x|y / 1,234|1.234 / 2,501|2.501", {"decimal": ","})
    assert dataset.values.tolist() == [[1.234, 1234], [2.501, 2501]]
    assert not said(dataset)


def test_one_slip_does_not_silently_shrink_a_column_of_thousands():
    assert "ambiguous" in said(read("x / 1,23 / " + " / ".join(f"{i},234" for i in range(1, 40))))


@pytest.mark.parametrize(("cells", "warning"), [("15% / 20 / 30%", "% sign"), ("$15 / 20 € / $3", "mixes $ and €")])
def test_mixed_units_are_a_warning(cells, warning):
    assert warning in warnings_of(read(f"x / {cells}"))[0]


def test_the_shortcuts_for_long_columns_agree_with_the_grammar():
    pieces = ["", "-", "+", " ", "("], ["", "0", "01", "7", "123", "1234"], ["", ".", ","]
    pieces += ["", "5", "250", "2500", "250,5"], ["", " ", "-", "e2", "E-2", "%", ")"]
    texts = ["".join(parts) for parts in itertools.product(*pieces)]
    for text, number in zip(texts, parse_texts(np.array(texts, object)).numbers, strict=True):
        how = spelling(text)
        if how:
            assert number == how.value(text), text
        if re.fullmatch(PLAIN_NUMBER, text):
            assert number == float(text), text
        for sign, sure, doubtful in (".", Mark.DOT, Mark.DOT_OR_THOUSANDS), (",", Mark.COMMA, Mark.COMMA_OR_THOUSANDS):
            if re.fullmatch(PROVES_MARK[sign], text):
                assert how.mark == sure, text
            if how and how.mark == doubtful:
                assert re.search(MAY_BE_DOUBTFUL[sign], text), text
