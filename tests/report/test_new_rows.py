"""The model that a report carries, and the sheet for rows assigned by it."""

import pandas as pd
import pytest

from kmeans_xl.analysis import assign, model_to_text
from kmeans_xl.errors import InputError
from kmeans_xl.finding import as_table
from kmeans_xl.report import ASSIGNMENT_SHEET, render_assignment, stored_model
from tests.report.reading import Book, analyse, blobs


@pytest.fixture(scope="module")
def wide():
    """A model that takes several cells, with names that readers might change."""
    names = ["_x0041_", "two  spaces", "Größe \\_x", *(f"v{j}" for j in range(47))]
    analysis = analyse(blobs(40, 50, 10, names=names), 10, scale="zscore")
    return analysis, Book.of(analysis)


def test_the_model_survives_a_save_by_another_program(wide, tmp_path, recalculate):
    analysis, book = wide
    resaved = Book(recalculate(book.saved(tmp_path)).read_bytes())
    assert "Model 3/3" in resaved.texts
    model = stored_model(resaved.sheet.iter_rows(values_only=True))
    assert model_to_text(model) == model_to_text(analysis.classifier)


def test_a_damaged_or_missing_model_is_named(wide):
    rows = list(wide[1].sheet.iter_rows(values_only=True))
    with pytest.raises(InputError, match="changed or deleted"):
        stored_model(row for row in rows if "Model 1/3" not in row)
    with pytest.raises(InputError, match="holds no model"):
        stored_model(rows[:50])


def test_the_sheet_for_new_rows(tmp_path, check_workbook):
    model = analyse(pd.DataFrame({"x": [0, 1, 2, 10, 11.0]}), 2).classifier
    new = pd.DataFrame({"Name": ["=a", "b", "c", "d"], "x": [9.5, None, 3, 10.5]})
    book = Book(render_assignment(assign(model, as_table(new)), ASSIGNMENT_SHEET))
    assert list(book.sheet.iter_rows(max_row=5, max_col=3, values_only=True)) == [
        ("Name", "Cluster", "Distance"), ("=a", 2, 1), ("b", None, None), ("c", 1, 2), ("d", 2, 0),
    ]  # fmt: skip
    assert "blank" in book.sheet["D3"].value
    assert book.column("New rows by cluster", "New rows", 2) == [1, 2]
    assert book.column("New rows by cluster", "Share", 2) == pytest.approx([1 / 3, 2 / 3])
    assert book.column("New rows by cluster", "x", 2) == [1, 10.5]
    check_workbook(book.saved(tmp_path))


def test_new_rows_of_categories_alone():
    data = pd.DataFrame({"kind": list("aaabb"), "size": list("sssll")})
    model = analyse(data, 2, categories="include", label_column=None).classifier
    book = Book(render_assignment(assign(model, as_table(data)), ASSIGNMENT_SHEET))
    assert book.column("New rows by cluster", "kind", 2) == ["a", "b"]
