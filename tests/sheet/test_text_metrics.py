"""The user's text stays text."""

import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from openpyxl.utils.escape import unescape
from python_calamine import CalamineWorkbook

from kmeans_xl.sheet import text_metrics
from kmeans_xl.sheet.text_metrics import free_sheet_name
from tests.report.reading import Book, analyse, blobs

AWKWARD = ["007", "1E5", "1-2", "=1+1", "@x", "http://a.b", "<r><t>x</t></r>", "_x0041_", "a\x07b", "{=A1}", "#N/A x"]


def test_labels_stay_text(tmp_path, check_workbook):
    labels = [*AWKWARD, "😀" * 40_000]
    book = Book.of(analyse(blobs(len(labels)).assign(name=labels), 2, label_column="name"))
    rows = CalamineWorkbook.from_filelike(io.BytesIO(book.data)).get_sheet_by_index(0).to_python()
    assert [row[0] for row in rows[1 : len(labels) + 1]] == [*AWKWARD, "😀" * 16_383]
    assert not book.sheet._hyperlinks
    check_workbook(book.saved(tmp_path))


@pytest.mark.parametrize("names", [["=Other!A1", "Q1!B2"], ["1E5", "nan"], ["<r>x</r>", "_x0041_"]])
def test_column_names_stay_text_in_cells_and_charts(names, tmp_path, check_workbook):
    book = Book.of(analyse(blobs(columns=2, names=names), 2))
    assert set(names) <= set(book.texts)
    titles = [axis.find("{*}title") for axis in book.chart("Rows by cluster").iter("{*}valAx")]
    assert [unescape(book.referred(title)[0]) for title in titles] == names
    assert [unescape(title.findtext(".//{*}v")) for title in titles] == names
    assert book.chart("Cluster profiles").find(".//{*}cat/{*}strRef") is not None
    check_workbook(book.saved(tmp_path))


def test_categories_stay_text():
    data = pd.DataFrame({"x": [1.0, 2, 8, 9], "kind": ["=A1", "=A1", "+B", "+B"]})
    book = Book.of(analyse(data, 2, categories="include"))
    assert sorted(book.column("Centroids", "kind", 2)) == ["+B", "=A1"]


@given(st.lists(st.sampled_from(["_x0041_", "_x", "005F", "_", "\r", "]]>"]) | st.text(max_size=3)).map("".join))
def test_escaped_text_reads_back(words):
    assert unescape(etree.fromstring(f"<t>{text_metrics.escape(words)}</t>").text or "") == words
    assert text_metrics.escape_all([words]) == [text_metrics.escape(words)]


def test_a_long_label_keeps_both_ends():
    assert text_metrics.one_line("Question about\nservice, item 12", 18) == "Question ab…tem 12"


@pytest.mark.parametrize(
    ("base", "taken", "name"),
    [
        ("Cluster Analysis", ["Data"], "Cluster Analysis"),
        ("Cluster Analysis", ["CLUSTER analysis", "cluster analysis (1)"], "Cluster Analysis (2)"),
        ("x" * 40, ["x" * 31], "x" * 27 + " (1)"),
        ("'a/b[1]'", [], "a b 1"),
        ("History", [], "History (1)"),
        ("??", [], "Sheet"),
    ],
)
def test_sheet_names(base, taken, name):
    assert free_sheet_name(base, taken) == name
