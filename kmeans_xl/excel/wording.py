"""A note's remedy as the ribbon's controls, as cells of the report, or as rows in a range of options."""

from collections.abc import Hashable, Mapping

from kmeans_xl.columns import Role, Transform
from kmeans_xl.messages import SEGMENT, listed, named
from kmeans_xl.options import NONE
from kmeans_xl.report.settings import as_cells

# By option and value, with the labels of workbook/customUI.xml.
_ON_FIRST_TAB: dict[tuple[str, object], str] = {
    ("scale", "zscore"): "set Scaling to Z-scores",
    ("scale", "none"): "set Scaling to None",
    ("missing", "mean"): "set Missing values to Fill with the mean",
    ("missing", "drop"): "set Missing values to Leave the row out",
    ("categories", "include"): "set Text columns to Include",
    ("effort", "thorough"): "set Effort to Thorough",
    ("outliers", "drop"): "tick Leave out far rows",
    ("geo", True): "tick Places",
    ("classic", False): "untick Classic",
}
CONTROLS = _ON_FIRST_TAB | {
    SEGMENT: "untick Classic",  # nothing else keeps a button from preparing the table
    ("outliers", "drop"): "tick Leave out outliers",
    ("missing", "zero"): "set Missing values to Fill with zero",
    ("missing", "partial"): "set Missing values to Use what is there",
}
# The heading and the word in the report's Columns table.
COLUMN_CELLS = {
    "columns": ("Role", Role.CLUSTER),
    "categorical": ("Role", Role.CATEGORY),
    "describe": ("Role", Role.DESCRIBE),
    "weights": ("Role", Role.WEIGHT),
    "group_by": ("Role", Role.GROUP_BY),
    "pivot": ("Role", Role.PIVOT),
    "exclude": ("Role", Role.LEAVE_OUT),
    "log": ("Transform", Transform.LOG),
}


def as_controls(options: Mapping[str, object]) -> str:
    """For the buttons. An option that has no control goes through Run with Settings."""
    return _on_tab(options, CONTROLS) or _through_settings(options)


def as_first_controls(options: Mapping[str, object]) -> str:
    """For the tab that version 0.1.0 installed."""
    return _on_tab(options, _ON_FIRST_TAB) or _through_settings(options)


def as_controls_or_cells(options: Mapping[str, object]) -> str:
    """For the buttons whose report can be edited and run again."""
    if "range" in options:
        return as_settings(options)
    return _on_tab(options, CONTROLS) or f"{_in_columns_table(options) or as_cells(options)} and press Run Again"


def _on_tab(options: Mapping[str, object], controls: Mapping[tuple[str, object], str]) -> str | None:
    if not all(isinstance(value, Hashable) and (name, value) in controls for name, value in options.items()):
        return None
    steps = dict.fromkeys(controls[option] for option in options.items())
    return listed(steps, len(steps)) + " on the K-means tab"


def _through_settings(options: Mapping[str, object]) -> str:
    return as_settings(options) + ("" if "range" in options else " and press Run with Settings")


def _in_columns_table(options: Mapping[str, object]) -> str | None:
    (name, value), *others = options.items()
    if others or name not in COLUMN_CELLS or value in (NONE, ()):
        return None
    heading, word = COLUMN_CELLS[name]
    columns = "your choice" if value is ... else named(value if isinstance(value, tuple) else [str(value)])
    return f"set the {heading} of {columns} to {word} in the Columns table"


def as_arguments(options: Mapping[str, object]) -> str:
    """For formulas."""
    if SEGMENT not in options.items():
        return as_settings(options)
    others = dict(option for option in options.items() if option != SEGMENT)
    return 'give the formula "auto" as its scale' + (f" and {as_settings(others)}" if others else "")


def as_settings(options: Mapping[str, object]) -> str:
    """For options that come from cells."""
    if "range" in options:
        return "select those cells"
    return listed((_setting(*option) for option in options.items()), len(options)) + " in a range of options"


def _setting(name: str, value: object) -> str:
    match value:
        case tuple():
            return f"set {name} to {named(value)}"
        case bool():
            return f"set {name} to {str(value).lower()}"
        case "." | ",":
            return f'set {name} to "{value}"'
        case _:
            return f"set {name}" if value is ... else f"set {name} to {value}"
