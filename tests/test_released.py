"""What users stored with a release must always open. Each folder of released/ was written by that commit."""

import json
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import kmeans_xl as kx
from kmeans_xl.analysis import read_model
from kmeans_xl.excel.settings import option_pairs
from kmeans_xl.options import settings_of
from kmeans_xl.report import stored_model

FOLDER = Path(__file__).parent / "released/7fce5ec"
NEW_ROWS = pd.read_csv(FOLDER / "new_rows.csv")
LABELS = pd.read_csv(FOLDER / "labels.csv", dtype="Int64")
KINDS = LABELS.columns.drop("report").tolist()
SETTINGS = {
    "k": range(2, 5),
    "columns": ("Age", "Net income", "Größe", "Plan"),
    "exclude": ("Region",),
    "label_column": "Name",
    "weights": "Visits",
    "column_weights": {"Age": 2.5, "Net income": 0.5},
    "scale": "robust",
    "missing": "mean",
    "outliers": "drop",
    "categories": "include",
    "geo": None,
    "criterion": "trace",
    "init": "kmeans++",
    "effort": "quick",
    "repeats": 3,
    "max_iter": 50,
    "tol": 0.001,
    "seed": 7,
    "min_size": 5,
    "max_size": 30,
    "classic": False,
}
FORMAT_2 = FOLDER.with_name("6baf926")
PREDICTIONS, RERUNS = (json.loads((FORMAT_2 / f"{name}.json").read_text("ascii")) for name in ("predictions", "reruns"))


@pytest.fixture(scope="module")
def report():
    return openpyxl.load_workbook(FOLDER / "report.xlsx", data_only=True)["Cluster Analysis"]


def assert_predicts_as_released(model, kind):
    assert model.predict(NEW_ROWS).fillna(0).tolist() == LABELS[kind].fillna(0).tolist()


@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_model_predicts_as_it_did(kind):
    assert_predicts_as_released(kx.load(FOLDER / f"{kind}.json"), kind)


@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_model_loses_no_field_when_saved_again(kind, tmp_path):
    released, again = FOLDER / f"{kind}.json", tmp_path / "again.json"
    kx.load(released).save(again)
    before, after = (json.loads(path.read_text("ascii")) for path in (released, again))
    del before["version"]
    assert {name: after[name] for name in before} == before


def test_the_model_in_a_report_predicts_as_it_did(report):
    assert_predicts_as_released(kx.Model(stored_model(report.values)), "report")


def test_the_settings_in_a_report_are_read_back_whole(report):
    texts = " ".join(value for row in report.values for value in row if isinstance(value, str))
    address = re.search(r"pick (\S+) as the range of options", texts)[1]
    options, _ = settings_of(option_pairs([[cell.value for cell in row] for row in report[address]]))
    assert {name: getattr(options, name) for name in SETTINGS} == SETTINGS


def listed(labels):
    return [None if pd.isna(label) else label for label in labels]


@pytest.mark.parametrize("name", PREDICTIONS)
def test_a_model_of_format_2_predicts_as_it_did_also_when_saved_again(name, tmp_path):
    released = PREDICTIONS[name]
    loaded = kx.load(FORMAT_2 / f"{name}.json")
    loaded.save(tmp_path / "again.json")
    for model in loaded, kx.load(tmp_path / "again.json"):
        assert (list(model.columns), list(model.names)) == (released["columns"], released["names"])
        assert listed(model.predict(pd.read_csv(FORMAT_2 / released["new_rows"]))) == released["labels"]


@pytest.mark.parametrize("missing", ["zero", "mean", "partial"])
def test_a_model_of_format_2_gets_the_plan_that_it_followed(missing):
    assert read_model(FORMAT_2 / f"{missing}.json").plan.missing == missing


@pytest.mark.parametrize("name", RERUNS)
def test_a_report_of_format_2_runs_again_as_it_did_and_so_does_the_new_report(name, tmp_path):
    released = RERUNS[name]
    path = FORMAT_2 / released["workbook"]
    if released["typed"]:
        book = openpyxl.load_workbook(path)
        for cell, value in released["typed"].items():
            book["Cluster Analysis"][cell] = value
        book.save(path := tmp_path / "edited.xlsx")
    again = kx.rerun(path, output=tmp_path / "again.xlsx")
    for result in again, kx.rerun(again.output):
        assert (list(result.row_names), list(result.columns)) == (released["items"], released["columns"])
        assert listed(result.labels) == released["labels"]
        assert {result.names[cluster - 1]: cluster for cluster in released["own_names"].values()} == released[
            "own_names"
        ]
