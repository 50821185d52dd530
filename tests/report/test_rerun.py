"""Reports are edited with openpyxl, as a user would edit them in Excel, and run again."""

import json
import re
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import kmeans_xl as kx
from kmeans_xl.api import run_again
from kmeans_xl.cli import main
from kmeans_xl.errors import SourceMovedError
from kmeans_xl.excel.settings import option_pairs
from kmeans_xl.options import settings_of
from kmeans_xl.progress import silent
from kmeans_xl.report import stored_model
from tests.report.reading import SHEET
from tests.test_released import FOLDER as RELEASED

QUICK = {"effort": "quick"}
MEASURES = ["Age", "Revenue", "Visits"]


def customers(rows=60):
    rng = np.random.default_rng(1)
    group = np.repeat([0, 1, 2], [rows // 2, rows // 3, rows - rows // 2 - rows // 3])
    return pd.DataFrame(
        {
            "Customer": [f"C{i:03}x" for i in range(rows)],
            "Age": (np.array([25, 45, 70])[group] + rng.normal(0, 2, rows)).round(1),
            "Revenue": (np.array([900, 2000, 1400])[group] + rng.normal(0, 60, rows)).round(2),
            "Visits": (np.array([30, 10, 20])[group] + rng.normal(0, 1, rows)).round(1),
            "Town": rng.choice(["Ayr", "Bath", "Cork", "Deal", "Ely", "Fife"], rows),
            "Happy": rng.choice(["Disagree", "Neutral", "Agree", "Strongly agree"], rows),
            "Fruit": np.array(["pear", "fig", "kiwi"])[group],
        }
    )


class Edited:
    def __init__(self, path, folder):
        self.book, self.path = openpyxl.load_workbook(path), folder / "edited.xlsx"
        self.sheet = [sheet for sheet in self.book if sheet.title.startswith(SHEET)][-1]

    def find(self, value, below=None):
        rows = self.sheet.iter_rows(min_row=below.row + 1 if below else 1, min_col=3)
        return next(cell for row in rows for cell in row if cell.value == value)

    def setting(self, name, value):
        cell = self.find(name, below=self.find("Option")).offset(column=1)
        cell.value = value
        return cell.coordinate

    def column(self, name, value, heading="Role"):
        head = self.find(heading)
        cell = self.sheet.cell(self.find(name, below=head).row, head.column)
        cell.value = value
        return cell.coordinate

    def misspell(self, name):
        cell = self.find(name, below=self.find("Role"))
        cell.value = name[::-1]
        return cell.coordinate

    def name(self, number, value):
        head = self.find("Name")
        rows = self.sheet.iter_rows(min_row=head.row + 1, min_col=head.column - 1, max_col=head.column)
        cell = next(cell for cluster, cell in rows if cluster.value == number)
        cell.value, cell.data_type = value, "s"
        return cell.coordinate

    def saved(self):
        self.book.save(self.path)
        return self.path

    def rerun(self, **where):
        return kx.rerun(self.saved(), **where)

    def result(self):
        """Without the new report, which takes most of the time."""
        return kx.Result(run_again(self.saved(), None, None, False, silent, writes=False)[1])

    def refusal(self, kind=kx.InputError):
        with pytest.raises(kind) as caught:
            self.rerun()
        return str(caught.value)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    path = tmp_path_factory.mktemp("first") / "sales.xlsx"
    customers().to_excel(path, sheet_name="Q1 sales", index=False)
    return kx.segment(path, 3, columns=MEASURES, **QUICK)


@pytest.fixture
def report(first, tmp_path):
    return Edited(first.output, tmp_path)


def roles(result, what="role"):
    return result.tables["columns"][what].to_dict()


@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("xlsx", {}),
        ("csv", {"k": 2}),
        ("frame", {"k": 4, "exclude_rows": "C001x", "max_size": 20, "names": list("abcd")}),
    ],
)
def test_an_unedited_report_gives_the_same_clusters(tmp_path, source, options, check_workbook):
    data = customers()
    if source == "csv":
        data.to_csv(data := tmp_path / "sales.csv", index=False, sep=";", decimal=",")
    elif source == "xlsx":
        data.to_excel(data := tmp_path / "sales.xlsx", index=False, startrow=2, startcol=1)
    before = kx.segment(data, output=tmp_path / "sales-clusters.xlsx", **QUICK, **options)
    after = kx.rerun(before.output)
    assert (after.labels.tolist(), after.names, roles(after)) == (before.labels.tolist(), before.names, roles(before))
    assert after.tables["columns"].equals(before.tables["columns"])
    assert (after.output.name, after.sheet) == ("sales-clusters-2.xlsx", "Cluster Analysis (1)")
    check_workbook(after.output)


def test_the_drop_down_lists_cover_the_roles_and_transforms(report):
    lists = {cell: rule.formula1 for rule in report.sheet.data_validations.dataValidation for cell in rule.sqref}
    role, transform = report.column("Fruit", "Describe"), report.column("Customer", "None", "Transform")
    assert [words for cells, words in lists.items() if role in cells or transform in cells] == [
        '"Cluster,Category,Describe,Row names,Weight,Group by,Pivot,Leave out"',
        '"None,Log,Ordered"',
    ]


@pytest.mark.parametrize(
    ("column", "heading", "value", "options"),
    [
        ("Age", "Role", "Leave out", {"columns": ["Revenue", "Visits"]}),
        ("Age", "Role", " describe", {"columns": ["Revenue", "Visits"]}),
        ("Visits", "Role", "Weight", {"columns": ["Age", "Revenue"], "weights": "Visits"}),
        ("Town", "Role", "Category", {"columns": [*MEASURES, "Town"], "categorical": ["Town"]}),
        ("Town", "Role", "Cluster", {"columns": [*MEASURES, "Town"], "categorical": ["Town"]}),
        ("Town", "Role", "Row names", {"columns": MEASURES, "label_column": "Town"}),
        ("Customer", "Role", "Leave out", {"columns": MEASURES, "label_column": None}),
        ("Revenue", "Transform", "Log", {"columns": MEASURES, "log": ["Revenue"]}),
        (
            "Happy",
            "Transform",
            "Ordered",
            {"columns": [*MEASURES, "Happy"], "ordinal": {"Happy": ["Disagree", "Neutral", "Agree", "Strongly agree"]}},
        ),
        ("Town", "Role", "Group by", {"group_by": "Town"}),
    ],
)
def test_one_cell_does_what_the_option_does(report, column, heading, value, options):
    report.column(column, value, heading)
    after, expected = report.result(), kx.segment(customers(), 3, **QUICK, **options)
    assert (after.columns, after.label_column) == (expected.columns, expected.label_column)
    assert (after.labels.tolist(), after.sse) == (expected.labels.tolist(), pytest.approx(expected.sse))


def test_a_change_can_be_taken_back_in_the_next_report(first, report, tmp_path):
    report.column("Town", "Group by")
    report.column("Fruit", "Pivot")
    report.setting("k", 2)
    pivoted = report.rerun()
    assert pivoted.columns == ["fig", "kiwi", "pear"]
    again = Edited(pivoted.output, tmp_path)
    again.column("Town", "Describe")
    again.column("Fruit", "Describe")
    again.setting("k", "3")
    after = again.result()
    assert len(after.labels) == 60 and set(MEASURES) <= set(after.columns)
    assert (roles(after)["Town"], roles(after)["Fruit"]) == ("Describe", "Describe")


def test_a_column_that_is_left_out_loses_its_weight_and_the_others_keep_theirs(tmp_path):
    data, weights = customers(), {"Age": 9, "Visits": 4}
    before = kx.segment(data, 3, columns=MEASURES, column_weights=weights, output=tmp_path / "sales.xlsx", **QUICK)
    report = Edited(before.output, tmp_path)
    report.column("Age", "Leave out")
    again = Edited(report.rerun().output, tmp_path)
    again.column("Age", "Cluster")
    after = again.rerun()
    scores = data[MEASURES] / data[MEASURES].std()
    squares = ((scores - scores.groupby(after.labels.to_numpy()).transform("mean")) ** 2).sum()
    assert after.sse == pytest.approx(squares["Age"] + squares["Revenue"] + 4 * squares["Visits"])


def test_gaps_are_decided_again_when_a_column_with_many_joins(tmp_path):
    """Rows with gaps are left out only while they are at most a tenth of the rows: first 2 of 60, then 17."""
    data = customers()
    data.loc[[5, 41], "Revenue"] = data.loc[::4, "Visits"] = np.nan
    before = kx.segment(data, 3, columns=["Age", "Revenue"], output=tmp_path / "sales.xlsx", **QUICK)
    assert np.flatnonzero(before.labels.isna()).tolist() == [5, 41]
    report = Edited(before.output, tmp_path)
    report.column("Visits", "Cluster")
    after = report.rerun()
    assert after.columns == MEASURES
    assert after.labels.value_counts().tolist() == [30, 20, 10]


def test_edits_in_both_places_count(report):
    report.column("Age", "Leave out")
    report.column("Fruit", "Ordered", "Transform")
    for name, value in {"k": 2.0, "exclude_rows": "C002x", "ordinal": "Fruit=fig|kiwi|pear", "scale": "range"}.items():
        report.setting(name, value)
    after = report.result()
    assert (after.k, after.columns) == (2, ["Revenue", "Visits", "Fruit"])
    assert after.labels.isna().tolist() == [row == 2 for row in range(60)]
    assert after.tables["rows"]["distance"].max() < 1


def test_the_settings_alone_repeat_an_edited_run(report):
    report.column("Revenue", "Log", "Transform")
    report.column("Town", "Category")
    after = report.rerun()
    sheet = openpyxl.load_workbook(after.output, data_only=True)[after.sheet]
    address = re.search(r"pick (\S+) as", " ".join(str(value) for row in sheet.values for value in row))[1]
    options, _ = settings_of(option_pairs([[cell.value for cell in row] for row in sheet[address]]))
    assert (options.log, options.categorical, options.columns) == (("Revenue",), ("Town",), (*MEASURES, "Town"))


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda report: report.column("Age", "Clutser"), "Choose one of: Cluster, Category"),
        (lambda report: report.column("Age", None), "is blank"),
        (lambda report: report.column("Age", "sqrt", "Transform"), "None, Log, Ordered"),
        (lambda report: report.column("Town", "Ordered", "Transform"), "Town=first|second|third"),
        (lambda report: report.misspell("Age"), "no column of this run"),
        (lambda report: report.column("Town", "Weight"), "Town"),
        (lambda report: report.column("Age", "Pivot"), "group_by"),
        (lambda report: report.setting("k", "three"), "k must be a whole number"),
        (lambda report: report.setting("k", 500), "500"),
        (lambda report: report.setting("scale", "z"), "scale cannot be"),
        (lambda report: report.setting("exclude", "Aeg"), "Aeg"),
        (lambda report: report.setting("exclude_rows", "Nobody"), "Nobody"),
        (lambda report: report.setting("categorical", "Town"), "Set its Role"),
        (lambda report: report.setting("categories", "include"), "Role to Category"),
        (lambda report: report.setting("seed", "#REF!"), "#REF!"),
        (lambda report: report.setting("visible_only", "maybe"), "true or false"),
        (lambda report: report.name(1, "Same") and report.name(3, "Same"), "Two clusters"),
        (lambda report: report.column("Age", "Weight") and report.column("Visits", "Weight"), "Only one column"),
        (lambda report: report.setting("log", "Age") and report.column("Age", "Leave out"), "contradicts"),
    ],
)
def test_a_mistyped_cell_is_named(report, edit, words):
    address = edit(report)
    message = report.refusal()
    assert message.startswith(f"Cell {address} of the report: ") and words in message


def test_inserted_rows_and_columns_do_no_harm(first, report):
    report.column("Age", "Leave out")
    for merged in list(report.sheet.merged_cells.ranges):
        report.sheet.unmerge_cells(str(merged))
    for row in (report.find("seed").row, report.find("Role").row + 2, report.find("Name").row + 2, 1):
        report.sheet.insert_rows(row)
    for column in (report.find("Value").column, 1):
        report.sheet.insert_cols(column)
    assert report.result().columns == ["Revenue", "Visits"]


def test_a_deleted_line_is_not_taken_for_a_choice(report):
    report.sheet.delete_rows(report.find("Age", below=report.find("Role")).row)
    assert 'The line of "Age" has gone' in report.refusal()


def test_rows_added_to_the_source_are_clustered(first, report):
    report.book["Q1 sales"].append(customers().iloc[59].replace("C059x", "New").tolist())
    after = report.result()
    assert after.labels.tolist() == [*first.labels, first.labels.iloc[-1]]


def test_a_source_that_moved_is_asked_for(first, report):
    report.book["Q1 sales"].title = "Old"
    address = report.setting("sheet", "Q1 sales")
    assert address in report.refusal(SourceMovedError)
    other = report.book.create_sheet("Q1 sales", 0)
    for row in [("x", "y"), (1, 2), (3, 5), (4, 9), (8, 8)]:
        other.append(row)
    assert "is not the report's" in report.refusal(SourceMovedError)
    report.setting("sheet", "Old")
    assert report.result().labels.equals(first.labels)


def test_typed_names_go_with_the_model_and_stay_text(first, report):
    report.name(2, "=SUM(A1)")
    names = [first.names[0], "=SUM(A1)", first.names[2]]
    assert list(stored_model(report.sheet.values).names) == names
    after = report.rerun()
    assert after.names == after.model.names == names
    book = openpyxl.load_workbook(after.output)
    cells = [cell for name in book.sheetnames[-2:] for row in book[name] for cell in row if cell.value == "=SUM(A1)"]
    assert [cell.data_type for cell in cells] == ["s"] * 21


def test_a_name_stays_only_with_the_same_rows(first, report):
    for number, name in enumerate(["Young", "Rich", "Old"], 1):
        report.name(number, name)
    report.setting("k", 4)
    after = report.result()
    kept = {name for name in after.names if name in ("Young", "Rich", "Old")}
    assert len(kept) == 2
    for name in kept:
        rows = first.labels == ["Young", "Rich", "Old"].index(name) + 1
        assert adjusted_rand_score(rows, after.labels == after.names.index(name) + 1) == 1
    (lost,) = {"Young", "Rich", "Old"} - kept
    assert any(f'"{lost}"' in warning for warning in after.warnings)


def test_a_merged_cluster_takes_the_name_of_neither_part(report):
    """The parts have 20 and 10 rows, so neither is 80% of the whole."""
    for number, name in enumerate(["Young", "Rich", "Old"], 1):
        report.name(number, name)
    report.setting("k", 2)
    after = report.rerun()
    young, merged = (after.labels.iloc[row] for row in (0, -1))
    assert after.labels.tolist() == [young] * 30 + [merged] * 30
    assert after.names[young - 1] == "Young" and after.names[merged - 1] not in ("Young", "Rich", "Old")
    assert any('"Rich" and "Old"' in warning for warning in after.warnings)


def test_the_latest_report_is_the_default_even_if_renamed(report, tmp_path):
    report.setting("k", 2)
    later = Edited(report.rerun().output, tmp_path)
    later.setting("k", 5)
    later.sheet.title = "Final"
    assert (later.result().k, later.rerun(sheet=SHEET).k) == (5, 2)


def test_sheets_that_cannot_be_run_again_say_why(first, tmp_path):
    with pytest.raises(kx.InputError, match=r"earlier version.*Run with Settings"):
        kx.rerun(shutil.copy(RELEASED / "report.xlsx", tmp_path))
    with pytest.raises(kx.InputError, match="no report"):
        kx.rerun(first.output, sheet="Q1 sales")
    with pytest.raises(kx.InputError, match="has no report"):
        kx.rerun(first.output.with_name("sales.xlsx"))
    with pytest.raises(SourceMovedError, match="not in this workbook"):
        kx.rerun(kx.analyze(customers(), 2, output=tmp_path / "alone.xlsx", **QUICK).output)


def test_the_command_prints_json_and_writes_nothing(report, capsys, tmp_path):
    report.name(1, "Young")
    assert main(["rerun", str(report.saved()), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["names"][0], answer["output"], [path.name for path in tmp_path.iterdir()]) == (
        "Young",
        None,
        ["edited.xlsx"],
    )


def test_places_that_were_found_give_way_to_a_chosen_column(tmp_path):
    """One column is named like the title that ends the Columns table."""
    places = np.random.default_rng(0).normal([50, 0], size=(30, 2))
    data = pd.DataFrame(places, columns=["Latitude", "Longitude"]).assign(Settings=list("ab") * 15)
    before = kx.segment(data, 2, output=tmp_path / "places.xlsx", **QUICK)
    assert before.columns == ["Latitude", "Longitude"] and "km" in before.tables["clusters"]["description"][1]
    report = Edited(before.output, tmp_path)
    report.column("Settings", "Category")
    assert report.result().columns == ["Latitude", "Longitude", "Settings"]


def test_the_column_that_fills_a_pivot_has_a_line_that_cannot_be_left_out(report, tmp_path):
    report.column("Town", "Group by")
    report.column("Fruit", "Pivot")
    report.setting("aggregate", "Revenue=sum")
    report.setting("k", 2)
    again = Edited(report.rerun().output, tmp_path)
    again.column("Revenue", "Leave out")
    with pytest.raises(kx.InputError, match="fills the columns of the pivot"):
        again.result()
