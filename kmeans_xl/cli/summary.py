"""What the commands print: a short summary for people, or one JSON object for programs."""

import json
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from kmeans_xl.analysis import Analysis, Assignment, Result
from kmeans_xl.api import Written
from kmeans_xl.cli import terminal
from kmeans_xl.delivery import Delivery
from kmeans_xl.messages import Note, Wording, named, percent, sentences
from kmeans_xl.preprocess import Dataset
from kmeans_xl.report import answer
from kmeans_xl.report.answer import shares_in_words
from kmeans_xl.sheet.number_formats import fixed, number_format_for

MOST_CLUSTERS = 30
MOST_COLUMNS = 30
_NAME_WIDTH = 28


def show_analysis(analysis: Analysis) -> None:
    terminal.say_wrapped(analysis.run.headline)
    terminal.say_wrapped(analysis.verdict)
    terminal.say_wrapped(answer.what_was_read(analysis))
    terminal.say_wrapped(answer.what_was_done(analysis))
    numbers, total = [str(j) for j in analysis.run.partition.index[:MOST_CLUSTERS]], analysis.run.partition.sizes.sum()
    shares = shares_in_words(analysis) or [percent(size / total) for size in analysis.run.partition.sizes]
    lines = zip(
        numbers,
        (f"{size:,}" for size in analysis.run.partition.sizes),
        shares,
        analysis.descriptions.names,
        strict=False,
    )
    terminal.say()
    terminal.say_table(["Cluster", "Rows", "Share", "Name"], list(lines), 3)
    descriptions = zip(numbers, (profile.description for profile in analysis.descriptions.profiles), strict=False)
    terminal.say()
    terminal.say_table(["Cluster", "What sets it apart"], list(descriptions), 1)
    _show_centroids(analysis.variables.centroids.iloc[:MOST_CLUSTERS, :MOST_COLUMNS], analysis.run.space.decimals)
    if analysis.k > MOST_CLUSTERS or analysis.variables.centroids.shape[1] > MOST_COLUMNS:
        terminal.say(f"At most {MOST_CLUSTERS} clusters and {MOST_COLUMNS} columns are shown here.")


def show_assignment(assignment: Assignment) -> None:
    sizes = assignment.labels.value_counts().reindex(range(1, assignment.model.k + 1), fill_value=0)
    terminal.say(assignment.headline)
    terminal.say()
    rows = [[str(j), f"{size:,}", name] for (j, size), name in zip(sizes.items(), assignment.model.names, strict=True)]
    terminal.say_table(["Cluster", "Rows", "Name"], rows, 2)


def show_notes(notes: Sequence[Note], wording: Wording) -> None:
    show_list("Warnings", sentences(notes, wording, "warning"))
    show_list("Notes", sentences(notes, wording, "info"))


def show_list(heading: str, items: Sequence[str]) -> None:
    if items:
        terminal.say()
        terminal.say(heading)
    for item in items:
        terminal.say_wrapped(item, "- ")


def show_written(written: Delivery | Written) -> None:
    terminal.say()
    sheets = [written.sheet, *(written.others if isinstance(written, Delivery) else ())]
    terminal.say(f"Wrote the sheet{'s' * (len(sheets) > 1)} {named(sheets)} in {written.output}")


def show_analysis_as_json(analysis: Analysis, written: Delivery | None) -> None:
    result = Result(analysis)
    centroids = [[_finite(value) for value in row] for row in result.centroids.to_numpy().tolist()]
    figures = {"k": result.k, "sse": _finite(result.sse), "columns": result.columns, "centroids": centroids}
    figures["names"] = result.names
    _show_json(
        figures | {"evidence": result.evidence},
        analysis.dataset,
        result.labels,
        analysis.notes,
        analysis.run.wording,
        written,
    )


def show_assignment_as_json(assignment: Assignment, written: Delivery | None) -> None:
    _show_json(
        {"k": assignment.model.k, "columns": list(assignment.model.columns), "names": assignment.model.names},
        assignment.dataset,
        assignment.labels,
        assignment.notes,
        assignment.wording,
        written,
    )


def _show_json(
    figures: dict[str, Any],
    dataset: Dataset,
    labels: pd.Series,
    notes: Sequence[Note],
    wording: Wording,
    written: Delivery | None,
) -> None:
    """One object on one line, in ASCII, which every console and every parser takes."""
    notes = [*notes, *(written.notes if written else ())]
    answer = figures | {
        "label_column": dataset.label_column,
        "row_names": list(dataset.row_names),
        "labels": [label or None for label in labels.fillna(0).tolist()],
        "notes": sentences(notes, wording),
        "warnings": sentences(notes, wording, "warning"),
        "sheet": written.sheet if written else None,
        "output": str(written.output) if written else None,
    }
    terminal.say(json.dumps(answer, allow_nan=False))


def _finite(value: object) -> object:
    """JSON has no infinity, which a sum of squares of huge numbers can be."""
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _show_centroids(centroids: pd.DataFrame, decimals: int | None) -> None:
    """One line per column, and as many clusters side by side as the terminal has room for."""
    if centroids.empty:
        return
    heads = [f"Cluster {j}" for j in centroids.index]
    rows = {str(name): _as_text(values, decimals) for name, values in centroids.items()}
    widest = max(len(cell) for row in [heads, *rows.values()] for cell in row)
    across = max(1, (terminal.width() - min(_NAME_WIDTH, max(map(len, rows)))) // (widest + 2))
    for first in range(0, len(heads), across):
        part = slice(first, first + across)
        terminal.say()
        terminal.say_table(["Centroids", *heads[part]], [[name, *row[part]] for name, row in rows.items()], 0)


def _as_text(column: pd.Series, decimals: int | None) -> list[str]:
    """A column's centroids, with as many digits as tell them apart."""
    if not pd.api.types.is_numeric_dtype(column):
        return [str(value) for value in column]
    number = number_format_for(column) if decimals is None else fixed(decimals)
    return list(map(number.show, column))
