"""The sheet is read as a learner reads it, by its headings, and judged by LibreOffice and the core."""

import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kmeans_xl as kx
from kmeans_xl import core
from kmeans_xl.finding import as_table
from kmeans_xl.options import Options
from kmeans_xl.teaching import plan_lesson, render_lesson
from kmeans_xl.teaching.replay import replay

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")  # LibreOffice's data bars

STEP, SEED, STORY = "B4", "B5", ("A7", "A8")
FUNCTIONS_OF_EXCEL_2007 = {
    "AND", "AVERAGE", "COUNTIF", "IF", "IFERROR", "INDEX", "INT", "MATCH", "MAX", "MIN", "MOD", "N", "OR", "RANK",
    "ROUND", "SQRT", "SUM", "SUMIF", "SUMPRODUCT",
}  # fmt: skip


class Read:
    """The values of a Step Through sheet."""

    def __init__(self, book):
        self.sheet = openpyxl.load_workbook(book, data_only=True).worksheets[0]
        self.rows = [[cell.value for cell in row] for row in self.sheet.iter_rows(max_col=17)]
        self.tops = [i for i, row in enumerate(self.rows) if re.search(r"Step \d+(: the start)?$", str(row[0]))]
        self.story = " ".join(self.sheet[cell].value for cell in STORY)

    def first_row(self, heading, step=None):
        """Of the table that has this heading, on the first screen or in a step."""
        start = 0 if step is None else self.tops[step]
        return next(i for i in range(start, len(self.rows)) if heading in self.rows[i][:16]) + 2

    def column(self, heading, step=None, across=1):
        top = self.first_row(heading, step)
        left = self.rows[top - 2].index(heading)
        bottom = next(i for i in range(top, len(self.rows)) if self.rows[i][0] in (None, "All"))
        return np.array([row[left : left + across] for row in self.rows[top:bottom]], float).squeeze()

    def points(self):
        top, count = self.first_row("Now in"), len(self.column("Now in"))
        return np.array([row[1:3] for row in self.rows[top : top + count]], float)

    def centres(self, step=None):
        return self.column("Centroid", step, across=3)[:, 1:]

    def total(self, step=None):
        return self.rows[self.first_row("Centroid", step) + len(self.centres(step))][3:6]

    def values(self):
        return {
            cell.coordinate: cell.value
            for row in self.sheet.iter_rows()
            for cell in row
            if cell.value not in (None, "")
        }

    def errors(self):
        return [cell.coordinate for row in self.sheet.iter_rows() for cell in row if cell.data_type == "e"]


def lesson(data=None, k=3, **options):
    table = None if data is None else as_table(data)
    return render_lesson(plan_lesson(table, Options.of(k=k, **options)), "Step Through")


def blobs(rows, seed=0):
    rng = np.random.default_rng(seed)
    values = rng.normal(0, 10, (5, 2))[rng.integers(5, size=rows)] + rng.normal(0, 3, (rows, 2))
    return pd.DataFrame(values.round(3), columns=["East", "North"])


@pytest.fixture
def edit(tmp_path, recalculate):
    def edited(book, **cells):
        workbook = openpyxl.load_workbook(io.BytesIO(book))
        for address, value in cells.items():
            workbook.worksheets[0][address] = value
        workbook.save(tmp_path / "edited.xlsx")  # without any stored value
        return Read(recalculate(tmp_path / "edited.xlsx"))

    return edited


def assert_follows_the_core(read):
    points, start = read.points(), read.centres(0)
    k = len(start)
    for j in np.unique(dealt := read.column("Cluster", 0)):
        assert start[int(j) - 1] == pytest.approx(points[dealt == j].mean(axis=0))
    fit = core.fit(points, k, params=core.FitParams(init=start))
    for step in range(1, len(read.tops)):
        expected = fit.steps[min(step, len(fit.steps)) - 1]
        assert read.centres(step) == pytest.approx(expected.centres)
        _, squares, switched = read.total(step)
        assert squares == pytest.approx(expected.value)
        assert switched == np.sum(read.column("Cluster", step) != read.column("Cluster", step - 1))
        distances = np.linalg.norm(points[:, None] - read.centres(step - 1), axis=2)
        assert read.column("Distance to centroid", step, across=k) == pytest.approx(distances)
    assert read.column("Cluster", len(read.tops) - 1).tolist() == (fit.labels + 1).tolist()
    assert read.errors() == []


def assert_shows(read, step):
    k, labels = len(read.centres()), read.column("Cluster", step)
    assert read.centres() == pytest.approx(read.centres(step))
    assert read.total()[:2] == pytest.approx(read.total(step)[:2])
    assert read.column("Now in").tolist() == labels.tolist()

    heads = {cell.value: cell for cell in read.sheet[6]}

    def plotted(heading):
        head = heads[heading]
        cells = read.sheet.iter_rows(head.row + 1, None, head.column, head.column + 1, values_only=True)
        return {tuple(np.round(pair, 6)) for pair in cells if pair[0] is not None}

    def spots(points):
        return {tuple(point) for point in np.round(points, 6)}

    for j in range(k):
        centre = spots([read.centres()[j]])
        joined = (labels == j + 1) & (read.column("Cluster", max(step - 1, 0)) != j + 1)
        assert plotted(f"Just joined {j + 1}") == spots(read.points()[joined]) | centre
        assert plotted(f"Cluster {j + 1}") == spots(read.points()[labels == j + 1]) | centre
        assert plotted(f"Track {j + 1}") == spots([read.centres(t)[j] for t in range(step + 1)])


@pytest.mark.parametrize(
    ("data", "k"),
    [(None, 3), (pd.concat([blobs(12, 3)] * 2), 8)],
    ids=["example", "copies, and many empty clusters"],
)
def test_stored_values_are_what_the_formulas_give(data, k, tmp_path, recalculate, check_workbook):
    path = tmp_path / "lesson.xlsx"
    path.write_bytes(lesson(data, k))
    check_workbook(path)
    stored, computed = Read(path), Read(recalculate(path))
    assert stored.values() == pytest.approx(computed.values())
    assert_follows_the_core(computed)
    assert_shows(computed, 1)
    assert ("took the farthest" in computed.story) == (data is not None)


def test_the_example_ends_in_its_three_groups(edit):
    read = edit(lesson(), **{STEP: 9})
    assert_shows(read, 9)
    assert sorted(np.bincount(read.column("Now in").astype(int))[1:]) == [3, 3, 4]
    assert read.total()[1] == pytest.approx(kx.cluster(read.points(), k=3).sse)
    last = next(step for step in range(1, 9) if read.total(step)[2] == 0)
    assert last >= 3
    assert read.story.startswith(f"Converged at step {last}:")


def test_the_example_shows_that_a_start_can_end_badly():
    read = Read(io.BytesIO(lesson(seed=2)))
    _, squares, switched = read.total(len(read.tops) - 1)
    assert switched == 0
    assert squares > 2 * kx.cluster(read.points(), k=3).sse


def test_editing_a_point_a_membership_and_the_step(edit):
    top = Read(io.BytesIO(book := lesson())).first_row("Now in") + 1
    own = int(Read(io.BytesIO(book)).column("Cluster", 0)[2]) % 3 + 1
    read = edit(book, **{f"B{top}": 0.5, f"C{top + 1}": 1.25, f"D{top + 2}": own, STEP: 2})
    assert (read.points()[0, 0], read.points()[1, 1], read.column("Cluster", 0)[2]) == (0.5, 1.25, own)
    assert_follows_the_core(read)
    assert_shows(read, 2)
    fall = round(100 * (1 - read.total(2)[1] / read.total(1)[1]))
    assert re.match(rf"Step 2: {read.total(2)[2]} points? switched .* fell by {fall}%", read.story)


def test_another_seed_deals_another_start(edit):
    read = edit(lesson(blobs(20), 4), **{SEED: 999_999, STEP: 0})
    dealt = read.column("Cluster", 0).tolist()
    assert dealt == Read(io.BytesIO(lesson(blobs(20), 4, seed=999_999))).column("Cluster", 0).tolist()
    assert dealt != Read(io.BytesIO(lesson(blobs(20), 4))).column("Cluster", 0).tolist()
    assert sorted(dealt) == [1] * 5 + [2] * 5 + [3] * 5 + [4] * 5
    assert_follows_the_core(read)
    assert_shows(read, 0)
    assert read.story.startswith("The start")


def test_empty_clusters_at_the_start_are_repaired(edit):
    top = Read(io.BytesIO(book := lesson())).first_row("Now in") + 1
    read = edit(book, **{f"D{top + i}": 2 if i < 3 else 1 for i in range(10)})
    assert read.column("Points", 0).tolist() == [7, 3, 0]
    assert_follows_the_core(read)


def test_no_edit_gives_an_error_value(edit):
    top = Read(io.BytesIO(book := lesson())).first_row("Now in") + 1
    one_spot = {f"{column}{top + i}": 5 for column in "BC" for i in range(10)}
    read = edit(book, **one_spot | {f"D{top}": 7, f"D{top + 1}": "x", SEED: "abc", STEP: 500})
    assert read.errors() == []
    assert read.story.startswith("Converged")


@given(st.integers(0, 10**6), st.integers(2, 8), st.integers(8, 40), st.booleans())
def test_the_stored_steps_are_the_cores(seed, k, rows, with_copies):
    points = np.random.default_rng(seed).normal(size=(rows, 2))
    points = np.vstack([points, points[:5]]) if with_copies else points
    start, *steps = replay(points, k, seed)
    for step, expected in zip(
        steps, core.fit(points, k, params=core.FitParams(init=start.centres)).steps, strict=False
    ):
        assert step.centres == pytest.approx(expected.centres)
        assert step.squares.sum() == pytest.approx(expected.value)


def test_only_plain_old_formulas_on_one_sheet():
    with zipfile.ZipFile(io.BytesIO(lesson())) as package:
        xml = package.read("xl/worksheets/sheet1.xml").decode()
        assert "definedName" not in package.read("xl/workbook.xml").decode()
    formulas = re.sub(r'"[^"]*"', "", " ".join(re.findall(r"<f>(.*?)</f>", xml)))
    assert {"SUMIF", "COUNTIF"} <= set(re.findall(r"([\w.]+)\(", formulas)) <= FUNCTIONS_OF_EXCEL_2007
    assert "!" not in formulas and "<f " not in xml


def test_users_text_stays_text(tmp_path, check_workbook):
    names = ["007", "1E5", "=1+1", 'Q1!A2 "<&>"', "@x", "a\x07b"]
    data = pd.DataFrame({"Name": names, "=A1": [1, 2, 4, 9, 8, 7], "Data!B2": [5, 1, 2, 8, 9, 6]})
    (path := tmp_path / "lesson.xlsx").write_bytes(lesson(data, 2))
    check_workbook(path)
    sheet, top = openpyxl.load_workbook(path).worksheets[0], Read(path).first_row("Now in") + 1
    cells = [sheet.cell(top + i, 1) for i in range(6)] + [sheet.cell(top - 2, 2)]
    assert [(cell.value, cell.data_type) for cell in cells] == [(t, "s") for t in [*names[:5], "a b", "=A1"]]
    with zipfile.ZipFile(path) as package:
        references = re.findall(r"<c:f>(.*?)!", package.read("xl/charts/chart1.xml").decode())
    assert set(references) == {"'Step Through'"}


def test_a_wider_table_lends_its_first_two_columns(tmp_path):
    data = blobs(8).assign(Gappy=[np.nan, 1, 5, 2, 8, 3, 9, 4])
    written = kx.teach(data, k=2, output=tmp_path / "lesson.xlsx")
    assert Read(written.output).points().tolist() == blobs(8).to_numpy().tolist()
    assert '"East" and "North"' in written.notes[0]
    assert written.notes[0] in Read(written.output).values().values()


@pytest.mark.parametrize(
    ("data", "k", "options", "remedy"),
    [
        (blobs(301), 3, {}, "up to 300 rows, and this table has 301"),
        (blobs(20), 9, {}, "from 1 to 8"),
        (blobs(20)[["East"]], 2, {}, '"East" is the only one'),
        (blobs(20).assign(z=blobs(20, 1)["East"]), 2, {"columns": ["East", "North", "z"]}, "Name two"),
        (pd.concat([blobs(2)] * 3), 3, {}, "2 distinct rows"),
        (blobs(20) * 1e200, 3, {}, "Change their units"),
        (None, 3, {"columns": ["x"]}, "table of your own"),
    ],
)
def test_what_cannot_be_taught_is_refused(data, k, options, remedy):
    with pytest.raises(kx.InputError, match=remedy):
        lesson(data, k, **options)
