"""Who is in each cluster: the describing columns, medians and shares of totals, and the rules."""

from dataclasses import replace

import numpy as np

from kmeans_xl.analysis import Analysis
from kmeans_xl.report.names import NameCells
from kmeans_xl.report.section import MOST_IN_A_SQUARE, cluster_column, introduce
from kmeans_xl.sheet import columns, palette
from kmeans_xl.sheet.number_formats import PERCENT, SCORE, WHOLE, number_format_for
from kmeans_xl.sheet.page import Page
from kmeans_xl.table.values import is_yes_or_no

_MOST_LINES = 200
_WIDEST_NAME = 230
_QUANTILES = {"min": "Min", "q1": "Lower quartile", "median": "Median", "q3": "Upper quartile", "max": "Max"}


def write_described(page: Page, analysis: Analysis, names: NameCells) -> None:
    if not analysis.descriptions.described or analysis.k == 1:
        return
    how = "These columns had no part in forming the clusters, so a difference in them is a finding."
    table = introduce(page, "Describing columns", how, analysis.tables["effects"], _MOST_LINES)
    page.table(
        [
            columns.names("Column", table.index),
            columns.numbers("Effect", table["effect"], SCORE),
            columns.names("Measure", table["measure"]),
            columns.names("In words", table["strength"]),
        ]
    )
    means = analysis.tables["described"]
    how = "Each cluster's average, or the share of its rows that are in a category."
    table = introduce(page, "Describing columns by cluster", how, means.iloc[:, :-1], _MOST_LINES, MOST_IN_A_SQUARE)
    are_shares = [
        column.values is None or is_yes_or_no(column.values[np.isfinite(column.values)])
        for column in analysis.descriptions.described
        for _ in column.means
    ]
    shown = [
        PERCENT if is_share else number_format_for(row)
        for is_share, row in zip(are_shares, table.to_numpy(), strict=False)
    ]
    overall = columns.numbers("All", means["All"].iloc[: len(table)], shown)
    listed = [names.heading(j, columns.numbers("", values, shown)) for j, values in enumerate(table.to_numpy().T)]
    page.table(
        [columns.names("Column", table.index), overall.restyled([{"colour": palette.MUTED}] * len(table)), *listed]
    )


def write_rules(page: Page, analysis: Analysis, names: NameCells) -> None:
    if analysis.k == 1:
        return
    table = introduce(page, "Rules", "Simple tests that stand in for the clusters.", analysis.tables["rules"])
    page.table(
        [
            cluster_column(table["cluster"]),
            names.column(table["cluster"]),
            columns.numbers("Rows", table["rows"], WHOLE),
            columns.numbers("Right", table["correct"], WHOLE),
            columns.prose("Rule", table["rule"]),
        ]
    )


def write_ranges(page: Page, analysis: Analysis, names: NameCells) -> None:
    ranges = analysis.tables["ranges"]
    if ranges.empty:
        return
    by_variable = ranges.iloc[np.arange(len(ranges)).reshape(analysis.k, -1).T.ravel()]
    how = "Half of a cluster's rows lie between the quartiles. The last column is its part of the column's sum."
    table = introduce(page, "Medians and ranges", how, by_variable, max(_MOST_LINES // analysis.k, 1) * analysis.k)
    numbers, variables = (table.index.get_level_values(level).tolist() for level in ("cluster", "variable"))
    figures = table[list(_QUANTILES)].to_numpy().reshape(-1, analysis.k * len(_QUANTILES))
    shown = [number for own in map(number_format_for, figures) for number in [own] * analysis.k]
    later = [{} if number == 1 else {"colour": palette.RULE} for number in numbers]
    page.table(
        [
            replace(columns.names("Column", variables).restyled(later), widest=_WIDEST_NAME),
            cluster_column(numbers),
            names.column(numbers),
            *(columns.numbers(heading, table[name], shown) for name, heading in _QUANTILES.items()),
            columns.numbers("Share of total", table["share_of_total"], PERCENT),
        ]
    )
