"""Helpers that tests import."""

import os
from pathlib import Path

import pytest

from kmeans_xl.columns import ColumnPlan, Plan, Role, make_plan, select_new_rows
from kmeans_xl.finding.frames import as_one_row
from kmeans_xl.messages import as_keywords, sentences
from kmeans_xl.preprocess import dataset_of

SHARED = Path(__file__).resolve().parents[2] / "shared"


def require(present, reason):
    """Skip the test when a program that it needs is absent, except in CI, which installs them all."""
    if present:
        return
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def notes_of(holder, level="info"):
    """The notes of a table, a dataset or an analysis at one level, or with None at both, as Python words them."""
    return sentences(holder.notes, as_keywords, level)


def warnings_of(holder):
    return notes_of(holder, "warning")


def select(table, options):
    """The rows and columns that these options cluster, before any scaling."""
    return dataset_of(make_plan(table, options).selection)


def select_known(table, names, fill=None):
    """New rows for a model of these numeric columns."""
    columns = tuple(ColumnPlan(name, Role.CLUSTER) for name in names)
    plan = Plan(columns, tuple(names), (), missing="drop" if fill is None else "mean")
    return dataset_of(select_new_rows(plan, as_one_row(table, names)), fill)
