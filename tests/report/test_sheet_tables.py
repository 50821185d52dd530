"""Every table on the report sheet holds what `Result.tables` holds. Tables are found by their titles."""

from itertools import takewhile

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import silhouette_samples

import kmeans_xl as kx
from tests.analysis.test_segments import covered
from tests.report.reading import Book

NUMERIC = ["Age", "Income", "Debt", "Noise"]
CASES = {
    "plain": {"columns": NUMERIC},
    "weighted": {"columns": NUMERIC, "weights": "Visits", "scale": "zscore", "missing": "mean", "init": "random"},
    "mixed": {"columns": ["Age", "Income", "Plan"], "categories": "include"},
}

# The sheet's title, the table's name, and the table's column under each heading after the first.
HEADED = {
    "Stability": ("stability", {"Jaccard": "jaccard"}),
    "Inertia": ("inertia", {"Sum of squares": "sum_of_squares", "Share": "share"}),
    "Inertia and silhouette by k": (
        "k_range",
        {
            "Within sum of squares": "sse",
            "Mean silhouette": "silhouette",
            "Calinski-Harabasz": "calinski_harabasz",
            "Gap": "gap",
            "Smallest cluster": "smallest",
            "Largest cluster": "largest",
            "Stability": "stability",
        },
    ),
    "Analysis of variance (ANOVA)": (
        "anova",
        {
            "F": "F",
            "p": "p",
            "Mean square between": "ms_between",
            "Mean square within": "ms_within",
            "df between": "df_between",
            "df within": "df_within",
        },
    ),
    "Size and spread": (
        "clusters",
        {
            "Name": "name",
            "Rows": "size",
            "Weight": "weight",
            "Sum of squares": "sse",
            "Variance": "variance",
            "Min distance": "min_distance",
            "Mean distance": "mean_distance",
            "Max distance": "max_distance",
        },
    ),
    "Order of merging": ("merges", {"Weight": "weight", "Added sum of squares": "added_sse", "Height": "height"}),
    "Summary statistics": (
        "summary",
        {
            "Count": "count",
            "Missing": "missing",
            "Min": "min",
            "Max": "max",
            "Mean": "mean",
            "Standard deviation": "deviation",
        },
    ),
    "Repetitions": (
        "repetitions",
        {"Start": "start", "Iterations": "iterations", "At the start": "first_value", "At the end": "final_value"},
    ),
    "Describing columns": ("effects", {"Effect": "effect", "Measure": "measure", "In words": "strength"}),
    "Columns": ("columns", {"Role": "role", "Transform": "transform", "Reason": "reason"}),
    "Iterations": ("iterations", {"Trace(W)": "criterion", "Rows moved": "moved"}),
}
# Tables whose columns are the clusters or the user's columns.
WHOLE = {
    "Distances between the centroids": "centroid_distances",
    "Distances between the central rows": "central_distances",
    "Correlations": "correlations",
    "Initial centroids": "initial_centroids",
}
CHECKED_APART = {"rows", "profile", "categories", "central_rows", "members", "described", "ranges", "rules"}


def customers():
    """Clusters of unequal size and spread, so that no two figures agree by symmetry."""
    rng = np.random.default_rng(0)
    group = np.repeat([0, 1, 2], [26, 14, 7])
    centres = np.array([[30, 40, 25, 0], [42, 52, 22, 0], [62, 48, 2, 0]])
    values = centres[group] + rng.normal(size=(47, 4)) * np.array([1.5, 3, 4.5])[group, None]
    table = pd.DataFrame(values, columns=NUMERIC)
    table.insert(0, "Name", [f"Customer {chr(65 + i % 26)}{i}" for i in range(47)])
    table["Plan"] = np.array(["basic", "plus", "top"])[(group + (rng.random(47) < 0.2)) % 3]
    table["Visits"] = rng.integers(1, 5, 47)
    table.loc[4, "Income"] = np.nan
    return table


def cloud():
    return pd.DataFrame(np.random.default_rng(0).normal(size=(70, 3)), columns=["a", "b", "c"])


def analysed(folder, data, k, **options):
    result = kx.analyze(data, k, output=folder / "report.xlsx", effort="quick", **options)
    return result, Book(result.output.read_bytes())


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    return {case: analysed(tmp_path_factory.mktemp(case), customers(), 3, **CASES[case]) for case in CASES}


@pytest.fixture(params=CASES)
def report(request, reports):
    return reports[request.param]


def cells_of(book, title):
    """The cells of the table under a title, by the values of its first column and by its headings."""
    sheet = book.sheet
    start = max((cell for cell in book.cells if cell.value == title), key=lambda cell: cell.font.size)  # not a heading
    lines = sheet.iter_rows(min_row=start.row + 1, min_col=start.column)
    filled = ([cell for cell in line if cell.value is not None] for line in lines)
    headings = next(cells for cells in filled if len(cells) > 1)  # a sentence fills one cell
    tall = {merged.min_row: merged.max_row for merged in sheet.merged_cells if merged.min_col == start.column}
    rows, row = [], headings[0].row
    while sheet.cell(row := tall.get(row, row) + 1, start.column).value is not None:
        rows.append([sheet.cell(row, heading.column) for heading in headings])
    names = [heading.value for heading in headings[1:]]
    return pd.DataFrame([cells[1:] for cells in rows], [cells[0].value for cells in rows], names)


def values_of(book, title):
    return cells_of(book, title).map(lambda cell: cell.value)


def assert_same(shown, expected):
    """The same labels in the same order, and the same value in every cell."""
    assert expected.size
    assert shown.index.tolist() == expected.index.tolist()
    assert shown.columns.tolist() == expected.columns.tolist()
    for name in expected:
        cells, values = ([None if pd.isna(v) or v == "" else v for v in table[name]] for table in (shown, expected))
        assert cells == [pytest.approx(v, rel=1e-12, abs=0) if isinstance(v, float) else v for v in values], name


def by_cluster(table):
    return table.rename(columns=lambda name: name if isinstance(name, str) else f"Cluster {name}")


def by_name(table, result):
    return table.rename(columns=dict(enumerate(result.names, 1)))


def shade(cell):
    """1 for purple and -1 for grey, doubled if the colour is deep; 0 for none."""
    if cell.fill.fill_type is None:
        return 0
    red, green, blue = bytes.fromhex(cell.fill.fgColor.rgb[-6:])
    direction = 1 if blue > red > green else -1 if red == green == blue else np.nan
    return direction * (2 if green < 215 else 1)


def shades_for(values, light, deep):
    return np.sign(values) * ((values.abs() >= light).astype(int) + (values.abs() >= deep))


def bold_rows(book, title):
    bold = cells_of(book, title).map(lambda cell: cell.font.b)
    return bold.index[bold.any(axis=1)].tolist()


def test_no_table_goes_unchecked(reports):
    result, _ = reports["mixed"]
    assert set(result.tables) == {name for name, _ in HEADED.values()} | set(WHOLE.values()) | CHECKED_APART


@pytest.mark.parametrize("title", HEADED)
def test_each_heading_has_its_own_column_under_it(report, title):
    result, book = report
    name, headings = HEADED[title]
    expected = result.tables[name][list(headings.values())].set_axis(list(headings), axis=1)
    if name == "inertia":
        expected = expected.rename(index=str.capitalize)
    assert_same(values_of(book, title)[list(headings)], expected)


@pytest.mark.parametrize("title", WHOLE)
def test_tables_by_cluster_or_column_are_shown_whole(report, title):
    result, book = report
    assert_same(values_of(book, title), by_cluster(result.tables[WHOLE[title]]))


def test_the_assignments_from_a1(report):
    result, book = report
    headings, *rows = book.sheet.iter_rows(max_row=len(result.labels) + 1, values_only=True)
    headings = list(takewhile(bool, headings))
    shown = pd.DataFrame([row[: len(headings)] for row in rows], columns=headings).set_index("Name")
    expected = result.tables["rows"].rename(columns=str.capitalize).set_axis(result.row_names)
    assert_same(shown, expected[["Cluster", "Distance", "Silhouette", "Correlation", "Note"]])


def test_the_clusters_on_the_first_screen(report):
    result, book = report
    clusters = result.tables["clusters"].assign(share=lambda table: table["size"] / result.labels.count())
    headings = {"Name": "name", "Rows": "size", "Share": "share", "What sets it apart": "description"}
    shown = values_of(book, f"3 clusters in {result.labels.count()} rows")
    assert_same(shown, clusters[list(headings.values())].set_axis(list(headings), axis=1))


def test_the_centroids(report):
    result, book = report
    clusters, shown = result.tables["clusters"], values_of(book, "Centroids")
    sizes = pd.DataFrame({"Name": clusters["name"], "Rows": clusters["size"]})
    assert_same(shown.drop("All"), pd.concat([sizes, result.centroids], axis=1))
    means = result.tables["summary"]["mean"]
    assert shown.loc["All", ["Rows", *means.index]].tolist() == pytest.approx([result.labels.count(), *means])


def test_the_describing_columns_by_cluster(report):
    result, book = report
    expected = by_name(result.tables["described"], result)
    assert_same(values_of(book, "Describing columns by cluster")[expected.columns], expected)


def test_the_rules(report):
    result, book = report
    rules = result.tables["rules"].set_index("cluster")
    names = [result.names[number - 1] for number in rules.index]
    expected = pd.DataFrame({"Name": names, "Rows": rules["rows"], "Right": rules["correct"], "Rule": rules["rule"]})
    assert_same(values_of(book, "Rules"), expected)
    assert any(f"The rules put {rules['correct'].sum()} of {result.labels.count()} rows" in text for text in book.texts)


def test_a_rule_that_covers_rows_of_other_clusters_has_fewer_right_than_rows(tmp_path):
    """The clusters of a cloud have slanting borders, which no rule follows."""
    data = pd.DataFrame(np.random.default_rng(0).gamma(4, size=(160, 3)), columns=["a", "b", "c"])
    result, book = analysed(tmp_path, data, 3)
    shown = values_of(book, "Rules")
    hits = [result.labels[covered(rule, data)] == cluster for cluster, rule in shown["Rule"].items()]
    assert not all(hit.all() for hit in hits)
    assert shown[["Rows", "Right"]].to_numpy().tolist() == [[len(hit), hit.sum()] for hit in hits]


def test_the_medians_and_ranges(report):
    result, book = report
    headings = ["Min", "Lower quartile", "Median", "Upper quartile", "Max", "Share of total"]
    shown = values_of(book, "Medians and ranges").set_index("Cluster", append=True).swaplevel()
    assert_same(shown[headings].sort_index(), result.tables["ranges"].set_axis(headings, axis=1).sort_index())


def test_the_blanks_and_some_values_of_each_column(reports):
    shown = values_of(reports["plain"][1], "Columns")
    assert shown["Blanks"].to_dict() == customers().isna().sum().to_dict()
    assert shown.loc["Plan", "Some values"].split("; ") == customers()["Plan"].unique().tolist()


def test_the_silhouette_of_each_cluster_and_the_two_means(report):
    result, book = report
    clusters = result.tables["clusters"]
    scores = clusters["silhouette"]
    means = {"Mean over rows": np.average(scores, weights=clusters["weight"]), "Mean over clusters": scores.mean()}
    expected = pd.concat([scores, pd.Series(means)]).to_frame("Silhouette")
    assert_same(values_of(book, "Silhouette of each cluster"), expected)


def test_the_two_mean_silhouettes_are_those_of_scikit_learn(reports):
    result, book = reports["plain"]
    labels = result.labels.dropna().to_numpy(int)
    scores = pd.Series(silhouette_samples(customers()[NUMERIC].dropna(), labels))
    over_rows, over_clusters = scores.mean(), scores.groupby(labels).mean().mean()
    assert abs(over_rows - over_clusters) > 0.02
    shown = values_of(book, "Silhouette of each cluster")["Silhouette"]
    assert shown[["Mean over rows", "Mean over clusters"]].tolist() == pytest.approx([over_rows, over_clusters])


def test_stability_in_words_follows_the_jaccard_index(tmp_path):
    result, book = analysed(tmp_path, cloud(), 12)
    bands = {"unstable": 0, "doubtful": 0.6, "stable": 0.75, "very stable": 0.85}
    expected = pd.cut(
        result.tables["stability"]["jaccard"].round(2), [*bands.values(), 2], right=False, labels=[*bands]
    )
    assert set(expected) == set(bands)
    assert values_of(book, "Stability")["In words"].tolist() == expected.tolist()


def test_the_profile(report):
    result, book = report
    assert_same(values_of(book, "Profile"), by_name(result.tables["profile"].T, result))


def test_the_categories(reports):
    result, book = reports["mixed"]
    expected = by_name(result.tables["categories"], result)
    assert_same(values_of(book, "Categories").sort_index(axis=1), expected.sort_index(axis=1))


def test_the_central_rows(report):
    result, book = report
    expected = result.tables["central_rows"].rename(columns={"row": "Name", "distance": "Distance"})
    assert_same(values_of(book, "Central rows"), expected)


def test_the_members(report):
    result, book = report
    expected = result.tables["members"]["row"].groupby(level=0).agg("; ".join).to_frame("Rows")
    assert_same(values_of(book, "Members"), expected)


def test_the_clusters_joined_at_each_merge(report):
    result, book = report
    merges = result.tables["merges"]
    joined = merges["first"] + " with " + merges["second"]
    assert values_of(book, "Order of merging")["Clusters joined"].tolist() == joined.tolist()


def test_the_k_in_use_and_the_best_run_are_bold(report):
    result, book = report
    runs = result.tables["repetitions"]
    assert bold_rows(book, "Inertia and silhouette by k") == [result.k]
    assert bold_rows(book, "Repetitions") == runs.index[runs["best"]].tolist()


def test_purple_is_above_the_mean_and_grey_below(report):
    result, book = report
    expected = shades_for(result.tables["profile"], 0.5, 1.5)
    numeric = result.tables["summary"].index
    assert_same(cells_of(book, "Profile").map(shade), by_name(expected.T, result))
    assert_same(cells_of(book, "Centroids").drop("All")[numeric].map(shade), expected[numeric])


def test_the_shading_follows_the_data_itself(reports):
    result, book = reports["plain"]
    data = customers()[NUMERIC].dropna()
    scores = (data.groupby(result.labels.dropna()).mean() - data.mean()) / data.std()
    expected = shades_for(scores, 0.5, 1.5)
    assert set(expected.to_numpy().flat) == {-2, -1, 0, 1, 2}
    assert_same(cells_of(book, "Centroids").drop("All")[NUMERIC].map(shade), expected)


def test_strong_correlations_are_shaded_by_their_sign(report):
    result, book = report
    correlations = result.tables["correlations"]
    expected = shades_for(correlations - np.eye(len(correlations)), 0.5, 0.8)
    assert expected.to_numpy().any()
    assert_same(cells_of(book, "Correlations").map(shade), expected)
