"""The sheet for new rows that were assigned to the clusters of an earlier analysis."""

import numpy as np
import pandas as pd

from kmeans_xl.analysis import Assignment
from kmeans_xl.messages import sentences
from kmeans_xl.report import section
from kmeans_xl.report.answer import write_notes, write_sentences
from kmeans_xl.report.assignments import cut_warnings, distance_measure, write_assignments
from kmeans_xl.report.section import cluster_column, introduce
from kmeans_xl.sheet import columns, styles
from kmeans_xl.sheet.number_formats import PERCENT, WHOLE
from kmeans_xl.sheet.page import NARROWEST_COLUMN, Page, filled
from kmeans_xl.sheet.worksheet import Worksheet

_COLUMN_PIXELS = 125


def render_assignment(assignment: Assignment, sheet_name: str) -> bytes:
    """A workbook whose one sheet gives the cluster of each new row."""
    sheet, model, labels = Worksheet(sheet_name), assignment.model, assignment.labels
    measures = distance_measure(model, assignment.distances)
    margin = write_assignments(sheet, assignment.dataset, labels, measures, assignment.row_notes, model.names)
    page = Page(sheet, margin, filled([NARROWEST_COLUMN] * 3, _COLUMN_PIXELS))
    page.headline(assignment.headline)
    page.paragraph("Each row joined its nearest centroid. The centroids did not move.")
    if source := assignment.dataset.table.source:
        page.paragraph(f"Source: {source}.", styles.MUTED)
    write_sentences(page, cut_warnings(len(labels)), styles.WARNING)

    how = "How many of the new rows joined each cluster, and the cluster's centroid."
    numbers = pd.DataFrame(model.centroids, range(1, model.k + 1), list(model.transformer.numeric))
    categories = pd.DataFrame(model.transformer.categories_at(model.centres), numbers.index)
    table = introduce(page, "New rows by cluster", how, pd.concat([numbers, categories], axis=1))
    counts = np.bincount(labels.to_numpy(np.intp, na_value=0), minlength=model.k + 1)[1:]
    page.table(
        [
            cluster_column(table.index),
            columns.names("Name", model.names[: len(table)]),
            columns.numbers("New rows", counts[: len(table)], WHOLE),
            columns.numbers("Share", counts[: len(table)] / max(counts.sum(), 1), PERCENT),
            *section.user_columns(table, section.coordinates(model)),
        ]
    )
    write_notes(page, sentences(assignment.notes, assignment.wording))
    return sheet.to_bytes()
