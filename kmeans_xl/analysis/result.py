"""What `cluster` and `analyze` return."""

import html
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from kmeans_xl.analysis.analysis import Analysis
from kmeans_xl.analysis.model import Model
from kmeans_xl.analysis.source_rows import source_rows
from kmeans_xl.delivery import Delivery
from kmeans_xl.messages import Note, figure, printable, sentences

_MOST_CLUSTERS = 30
_MOST_COLUMNS = 12
_FIVE_DIGITS = partial(figure, digits=5)


class Result:
    """A finished clustering. Every Series, DataFrame and list that it hands out is the caller's own copy."""

    __slots__ = ("_analysis", "_delivery")

    def __init__(self, analysis: Analysis, delivery: Delivery | None = None) -> None:
        self._analysis = analysis
        self._delivery = delivery

    @property
    def k(self) -> int:
        """The number of clusters."""
        return self._analysis.k

    @property
    def sse(self) -> float:
        """The weighted within-cluster sum of squares, in the space that was clustered."""
        return float(self._analysis.run.fit.sse)

    @property
    def criterion_value(self) -> float:
        """The value of the criterion that was minimised. W and T have no divisor."""
        return float(self._analysis.run.fit.value)

    @property
    def labels(self) -> pd.Series:
        """The cluster of each input row, from 1, in input order; missing where the row was left out."""
        return self._analysis.labels

    @property
    def centroids(self) -> pd.DataFrame:
        """One row per cluster, in the user's units. A text column holds its commonest category."""
        return self._analysis.variables.centroids

    @property
    def names(self) -> list[str]:
        """A short name for each cluster, that of cluster 1 first: as given, or suggested."""
        return list(self._analysis.descriptions.names)

    @property
    def data(self) -> pd.DataFrame:
        """The source's rows and columns, plus Cluster."""
        return source_rows(self._analysis.run).to_frame()

    @property
    def columns(self) -> list[str]:
        """The columns that were clustered."""
        return list(self._analysis.run.columns)

    @property
    def label_column(self) -> str | None:
        """The column that names the rows."""
        return self._analysis.dataset.label_column

    @property
    def row_names(self) -> list[str]:
        """The name of each input row."""
        if self.label_column is not None:
            self._analysis.run.check_unchanged()
        return list(self._analysis.dataset.row_names)

    @property
    def notes(self) -> list[str]:
        """Plain sentences: first the warnings, then what was left out, filled in, sampled or chosen."""
        return sentences(self._all_notes(), self._analysis.run.wording)

    @property
    def warnings(self) -> list[str]:
        """The notes that call for action."""
        return sentences(self._all_notes(), self._analysis.run.wording, "warning")

    @property
    def evidence(self) -> str:
        """How plainly the data shows natural groups: "clear", "weak" or "none"."""
        return self._analysis.judgement.k_selection.evidence

    @property
    def clear_groups(self) -> bool:
        """Whether `evidence` is "clear"."""
        return self.evidence == "clear"

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """The statistical tables by name, each computed when first asked for. See docs/methods.md."""
        return self._analysis.tables

    @property
    def model(self) -> Model:
        """What it takes to assign new rows, now or after `model.save(path)`."""
        return Model(self._analysis.classifier)

    @property
    def sheet(self) -> str | None:
        """The name of the report's sheet, if one was written."""
        return self._delivery.sheet if self._delivery else None

    @property
    def output(self) -> Path | None:
        """The workbook that was written, if any."""
        return self._delivery.output if self._delivery else None

    def predict(self, data: Any) -> pd.Series:
        """The cluster of each new row. See `Model.predict`."""
        return self.model.predict(data)

    def __repr__(self) -> str:
        overview = self._overview().map(lambda cell: printable(cell) if isinstance(cell, str) else cell)
        table = overview.rename(columns=printable).to_string(
            max_rows=_MOST_CLUSTERS, max_cols=_MOST_COLUMNS, max_colwidth=70, float_format=_FIVE_DIGITS
        )
        notes = [f"- {printable(note)}" for note in self.notes]
        return "\n".join([self._analysis.run.headline, self._analysis.verdict, table, *notes])

    def _repr_html_(self) -> str:
        table = self._overview().to_html(
            max_rows=_MOST_CLUSTERS, max_cols=_MOST_COLUMNS, float_format=_FIVE_DIGITS, escape=True
        )
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes)
        # The classes keep a notebook from typesetting what stands between two dollar signs.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><h4>{html.escape(self._analysis.run.headline)}</h4>'
            f"<p>{html.escape(self._analysis.verdict)}</p>{table}<ul>{notes}</ul></div>"
        )

    def _all_notes(self) -> tuple[Note, ...]:
        return self._analysis.notes + (self._delivery.notes if self._delivery else ())

    def _overview(self) -> pd.DataFrame:
        clusters = self.tables["clusters"]
        return pd.concat([clusters[["size"]], self.centroids, clusters[["description"]]], axis=1)
