"""What tells the clusters apart, each cluster in detail, and the data as a whole."""

import numpy as np
import pandas as pd

from kmeans_xl.analysis import Analysis
from kmeans_xl.analysis.tables.rows import typical_members
from kmeans_xl.report import section
from kmeans_xl.report.names import NameCells
from kmeans_xl.report.section import MOST_IN_A_SQUARE, cluster_column, headed_by_cluster, introduce
from kmeans_xl.sheet import columns, palette
from kmeans_xl.sheet.number_formats import P_VALUE, PERCENT, SCORE, WHOLE, number_format_for
from kmeans_xl.sheet.page import Page
from kmeans_xl.sheet.text_metrics import one_line

_MOST_FAR_ROWS = 20
_MOST_MEMBERS = 60
_LONGEST_MEMBER_LIST = 480  # characters


def write_centroids(page: Page, analysis: Analysis, names: NameCells) -> None:
    count, width = introduce(page, "Centroids", _what_a_centroid_is(analysis), analysis.variables.centroids).shape
    listed = [
        section.cluster_stub(count),
        names.column(range(1, count + 1)).plus(None),
        columns.numbers("Rows", analysis.run.partition.sizes[:count], WHOLE).plus(
            len(analysis.dataset.used), colour=palette.MUTED
        ),
        *section.centroid_columns(analysis, width, count),
    ]
    page.table(listed)


def _what_a_centroid_is(analysis: Analysis) -> str:
    if own := analysis.run.space.words.centroids:
        return own
    if not analysis.dataset.numeric:
        return "Each cluster's commonest category."
    meaning = "most central row" if analysis.run.params.minimised.has_medoids else "average"
    if analysis.k == 1:
        return f"The {meaning} of all rows."
    return f"Each cluster's {meaning}. Purple is above the average of all rows, and grey below."


def write_far_rows(page: Page, analysis: Analysis) -> None:
    far, dataset = np.flatnonzero(analysis.variables.far), analysis.dataset
    if not len(far):
        return
    shown = far[:_MOST_FAR_ROWS]
    how = 'These lie far from all the rest. They were clustered; the option outliers="drop" leaves them out.'
    page.title(
        "Outliers", how + (f" Here are the first {len(shown)} of {len(far):,}." if len(far) > len(shown) else "")
    )
    positions, label = dataset.used[shown].tolist(), dataset.label_column
    values = pd.DataFrame(dataset.shown_values(shown), columns=list(dataset.numeric)).iloc[:, :MOST_IN_A_SQUARE]
    page.table(
        [
            columns.names("Row", (dataset.place(i).removeprefix("row ") for i in positions)),
            *([columns.names(label, (dataset.row_names[i] for i in positions))] if label else []),
            cluster_column((analysis.run.fit.labels[shown] + 1).tolist()),
            *section.user_columns(values, section.coordinates(analysis.classifier)),
        ]
    )


def write_differences(page: Page, analysis: Analysis, names: NameCells) -> None:
    page.part("What tells them apart?")
    _anova(page, analysis)
    how = "How far each cluster lies above (purple) or below (grey) the mean of all rows, in standard deviations."
    table = introduce(page, "Profile", how, analysis.tables["profile"].T, columns=MOST_IN_A_SQUARE)
    listed = [
        names.heading(j, columns.numbers("", values, SCORE).restyled(section.shading(values.tolist())))
        for j, (_, values) in enumerate(table.items())
    ]
    page.table([columns.names("Column", table.index), *listed])
    if analysis.dataset.categorical:
        how = "The share of each cluster's rows that fall in each category."
        shares = analysis.tables["categories"]
        table = introduce(page, "Categories", how, shares.iloc[:, :-1], columns=MOST_IN_A_SQUARE)
        listed = [names.heading(j, columns.numbers("", values, PERCENT)) for j, values in enumerate(table.to_numpy().T)]
        overall = columns.numbers("All", shares["All"].iloc[: len(table)], PERCENT)
        page.table([columns.names("Category", table.index), overall, *listed])


def write_clusters(page: Page, analysis: Analysis, names: NameCells) -> None:
    page.part("Each cluster")
    how = "How large and how tight each cluster is. Distances are from its rows to its centroid."
    table = introduce(page, "Size and spread", how, analysis.tables["clusters"])
    distance = number_format_for(table[["mean_distance", "max_distance"]])
    listed = [
        cluster_column(table.index),
        names.column(table.index),
        columns.numbers("Rows", table["size"], WHOLE),
        columns.numbers("Weight", table["weight"]),
        *([columns.numbers(f"Sum of {analysis.options.size_by}", table["amount"])] if "amount" in table else []),
        columns.numbers("Sum of squares", table["sse"]),
        columns.numbers("Variance", table["variance"]),
        *(
            columns.numbers(f"{word} distance", table[f"{word.lower()}_distance"], distance)
            for word in ("Min", "Mean", "Max")
        ),
    ]
    page.table(listed)
    _central_rows(page, analysis)
    _members(page, analysis)
    if analysis.k > 1:
        how = "Clusters with a small distance are alike."
        _distances(page, "Distances between the centroids", how, analysis.tables["centroid_distances"])
        how = "The same for the central rows."
        _distances(page, "Distances between the central rows", how, analysis.tables["central_distances"])
        _merges(page, analysis)


def write_data(page: Page, analysis: Analysis) -> None:
    if not analysis.dataset.numeric:
        return
    page.part("The data")
    how = "The columns that were used, in their own units."
    table = introduce(page, "Summary statistics", how, analysis.tables["summary"])
    levels = [
        section.coordinates(analysis.classifier) or number_format_for(row)
        for row in table[["min", "max", "mean"]].to_numpy()
    ]
    page.table(
        [
            columns.names("Column", table.index),
            columns.numbers("Count", table["count"], WHOLE),
            columns.numbers("Missing", table["missing"], WHOLE),
            *(columns.numbers(name.capitalize(), table[name], levels) for name in ("min", "max", "mean")),
            columns.numbers(
                "Standard deviation", table["deviation"], [number_format_for(value) for value in table["deviation"]]
            ),
        ]
    )
    if len(table) > 1:
        how = "Near 1 or -1, two columns say much the same thing, which then counts twice in the clustering."
        table = introduce(
            page, "Correlations", how, analysis.tables["correlations"], MOST_IN_A_SQUARE, MOST_IN_A_SQUARE
        )
        strong = table.to_numpy(np.float64) * (1 - np.eye(len(table)))
        tints = [
            section.shading((np.sign(r) * np.select([abs(r) >= 0.8, abs(r) >= 0.5], [2, 1])).tolist()) for r in strong
        ]
        listed = [column.restyled(tint) for column, tint in zip(section.user_columns(table, SCORE), tints, strict=True)]
        page.table([columns.names("Column", table.index), *listed])


def _anova(page: Page, analysis: Analysis) -> None:
    how = (
        "The larger F, the more a column separates the clusters. The p-values only describe: "
        "the clusters were chosen to differ, so a small p proves nothing."
    )
    if analysis.tables["anova"].empty:
        return
    table = introduce(page, "Analysis of variance (ANOVA)", how, analysis.tables["anova"])
    each = {name: [number_format_for(value) for value in table[name]] for name in ("ms_between", "ms_within")}
    page.table(
        [
            columns.names("Column", table.index),
            columns.numbers("F", table["F"], [number_format_for(value) for value in table["F"]]),
            columns.numbers("p", table["p"], P_VALUE),
            columns.numbers("Mean square between", table["ms_between"], each["ms_between"]),
            columns.numbers("Mean square within", table["ms_within"], each["ms_within"]),
            columns.numbers("df between", table["df_between"]),
            columns.numbers("df within", table["df_within"]),
        ]
    )


def _central_rows(page: Page, analysis: Analysis) -> None:
    how = "The real row nearest to each centroid: a typical member."
    table = introduce(page, "Central rows", how, analysis.tables["central_rows"])
    page.table(
        [
            cluster_column(table.index),
            columns.names(analysis.dataset.label_column or "Row", table.iloc[:, 0]),
            columns.numbers("Distance", table.iloc[:, 1]),
            *section.user_columns(table.iloc[:, 2:], section.coordinates(analysis.classifier)),
        ]
    )


def _members(page: Page, analysis: Analysis) -> None:
    page.title("Members", "The most typical come first. The list at the left of this sheet has them all.")
    typical = typical_members(analysis.run, analysis.geometry, _MOST_MEMBERS)
    lists = list(map(_listing, typical, analysis.run.partition.sizes.tolist()))
    page.table([cluster_column(analysis.run.partition.index), columns.prose("Rows", lists)])


def _listing(names: list[str], size: int) -> str:
    shown = [one_line(name, 70) for name in names]
    count = int(np.searchsorted(np.cumsum([len(name) + 2 for name in shown]), _LONGEST_MEMBER_LIST))
    return "; ".join(shown[:count]) + (f" and {size - count:,} more" if count < size else "")


def _distances(page: Page, title: str, how_to_read: str, distances: pd.DataFrame) -> None:
    table = introduce(page, title, how_to_read, distances, MOST_IN_A_SQUARE, MOST_IN_A_SQUARE)
    shown = number_format_for(table)
    listed = [
        headed_by_cluster(j, columns.numbers("", values, shown)).restyled(
            {"colour": palette.RULE} if i == j else {} for i in range(len(values))
        )
        for j, values in enumerate(table.to_numpy().T)
    ]
    page.table([cluster_column(table.index), *listed])


def _merges(page: Page, analysis: Analysis) -> None:
    how = "For fewer clusters, Ward's method would join them in this order. Stop before a jump in what is added."
    table = introduce(page, "Order of merging", how, analysis.tables["merges"])
    page.table(
        [
            columns.numbers("Step", table.index, WHOLE),
            columns.numbers("Weight", table["weight"]),
            columns.numbers("Added sum of squares", table["added_sse"]),
            columns.numbers("Height", table["height"]),
            columns.prose(
                "Clusters joined", [f"{a} with {b}" for a, b in zip(table["first"], table["second"], strict=True)]
            ),
        ]
    )
