"""How good the grouping is, how many clusters there are, and how the answer was reached."""

import numpy as np

from kmeans_xl.analysis import Analysis, verdict
from kmeans_xl.analysis.tables.captions import silhouette_caption
from kmeans_xl.messages import sentences
from kmeans_xl.report import charts, section
from kmeans_xl.report.answer import write_sentences
from kmeans_xl.report.names import NameCells
from kmeans_xl.report.section import cluster_column, introduce
from kmeans_xl.sheet import columns, palette
from kmeans_xl.sheet.number_formats import FINE_PERCENT, SCORE, WHOLE, number_format_for
from kmeans_xl.sheet.page import Page

_MOST_RUNS = 100
_CRITERION_DIGITS = 6  # runs differ in the later digits
_CHOSEN = {"bold": True, "fill": palette.INPUT_FILL}


def write_quality(page: Page, analysis: Analysis, names: NameCells) -> None:
    page.part("How good are the clusters?")
    if analysis.k > 1:
        _silhouettes(page, analysis)
        _stability(page, analysis, names)
    how = "The total variation, split into what is left within the clusters and what they explain between them."
    table = introduce(page, "Inertia", how, analysis.tables["inertia"])
    page.table(
        [
            columns.names("Variation", [str(name).capitalize() for name in table.index]),
            columns.numbers("Sum of squares", table["sum_of_squares"], number_format_for(table["sum_of_squares"], 5)),
            columns.numbers("Share", table["share"], FINE_PERCENT),
        ]
    )


def write_choice(page: Page, analysis: Analysis) -> None:
    page.part("How many clusters?")
    how = (
        "Look for the k after which the sum of squares stops falling fast, and for peaks in the next three. "
        "A useful k also has no tiny cluster, and a stability near 1. The k in use is bold."
    )
    table = introduce(page, "Inertia and silhouette by k", how, analysis.tables["k_range"])
    listed = [
        columns.numbers("k", table.index, WHOLE),
        columns.numbers("Within sum of squares", table["sse"]),
        columns.numbers("Mean silhouette", table["silhouette"], SCORE),
        columns.numbers("Calinski-Harabasz", table["calinski_harabasz"]),
        columns.numbers("Gap", table["gap"], SCORE),
        columns.numbers("Smallest cluster", table["smallest"], FINE_PERCENT),
        columns.numbers("Largest cluster", table["largest"], FINE_PERCENT),
        columns.numbers("Stability", table["stability"], SCORE),
    ]
    page.table([column.restyled(_CHOSEN if k == analysis.k else {} for k in table.index) for column in listed])
    page.row += 1
    reasons = verdict.reasons(analysis.judgement.k_selection, analysis.variables.imbalance.dominant)
    write_sentences(page, [" ".join(sentences(reasons, analysis.run.wording))])
    ks = table.index.to_numpy(np.float64)
    curves = [
        charts.curve(title, ("Number of clusters, k", label), ks, table[name].to_numpy(np.float64), analysis.k)
        for title, label, name in (
            ("Elbow", "Within sum of squares", "sse"),
            ("Silhouette by k", "Mean silhouette", "silhouette"),
        )
    ]
    page.charts(*filter(None, curves))


def write_search(page: Page, analysis: Analysis, names: NameCells) -> None:
    page.part("The search")
    _repetitions(page, analysis)
    _iterations(page, analysis)
    how = "Where the best run began, in the columns' own units."
    table = introduce(page, "Initial centroids", how, analysis.tables["initial_centroids"])
    starts = section.user_columns(table, section.coordinates(analysis.classifier))
    page.table([cluster_column(table.index), *starts], charts.tracks(analysis, names))


def _silhouettes(page: Page, analysis: Analysis) -> None:
    how = (
        "Near 1, a cluster's rows lie well apart from other clusters; near 0, on a border; below 0, nearer to another."
    )
    scored = analysis.tables["clusters"][["silhouette"]]
    scored.attrs = {"note": silhouette_caption(analysis.run, analysis.geometry)}  # a silhouette has no units
    table = introduce(page, "Silhouette of each cluster", how, scored)
    stub, scores = cluster_column(table.index), columns.numbers("Silhouette", table["silhouette"], SCORE)
    for name, mean in (
        ("rows", analysis.geometry.silhouettes.over_rows),
        ("clusters", analysis.geometry.silhouettes.over_clusters),
    ):
        stub = stub.plus(f"Mean over {name}", colour=palette.INK, fill=None, align="left")
        scores = scores.plus(mean, bold=True)
    page.table([stub, scores], charts.silhouettes(analysis))


def _stability(page: Page, analysis: Analysis, names: NameCells) -> None:
    how = "How well each cluster comes back when the rows are drawn again at random: 1 is always."
    table = introduce(page, "Stability", how, analysis.tables["stability"])
    words = columns.names("In words", analysis.judgement.stability.words[: len(table)])
    scores = columns.numbers("Jaccard", table["jaccard"], SCORE)
    page.table([cluster_column(table.index), names.column(table.index), scores, words])


def _repetitions(page: Page, analysis: Analysis) -> None:
    runs, name = analysis.tables["repetitions"], analysis.run.params.minimised.title
    how = f"Each run, with its {name} at the start and the end. Lower is better; the best is bold."
    table = introduce(page, "Repetitions", how, runs, _MOST_RUNS)
    table = runs[runs.index.isin(table.index) | runs["best"]]
    shown = number_format_for(table["final_value"], _CRITERION_DIGITS)
    listed = [
        columns.numbers("Repetition", table.index, WHOLE),
        columns.names("Start", table["start"]),
        columns.numbers("Iterations", table["iterations"], WHOLE),
        columns.numbers("At the start", table["first_value"], shown),
        columns.numbers("At the end", table["final_value"], shown),
    ]
    page.table([column.restyled(_CHOSEN if best else {} for best in table["best"]) for column in listed])


def _iterations(page: Page, analysis: Analysis) -> None:
    steps, name = analysis.tables["iterations"], analysis.run.params.minimised.title
    how = "The best run, step by step, until no row moves."
    if not analysis.run.fit.converged:
        how = "The best run, step by step. It was stopped before it converged."
    table = introduce(page, "Iterations", how, steps, _MOST_RUNS)
    values = steps["criterion"].to_numpy(np.float64)
    page.table(
        [
            columns.numbers("Iteration", table.index, WHOLE),
            columns.numbers(name, table["criterion"], number_format_for(values, _CRITERION_DIGITS)),
            columns.numbers("Rows moved", table["moved"], WHOLE),
        ],
        charts.curve("Criterion by iteration", ("Iteration", name), steps.index.to_numpy(np.float64), values),
    )
