"""What `Result.model` and `load` return."""

from typing import Any

import numpy as np
import pandas as pd

from kmeans_xl.analysis.classifier import Classifier, assign
from kmeans_xl.analysis.model_file import ModelFile, read_model, write_model
from kmeans_xl.finding import as_table
from kmeans_xl.messages import as_keywords, counted, named, sentences


class Model:
    """Puts new rows into the clusters of an earlier run. Get one from `Result.model` or `kmeans_xl.load`."""

    __slots__ = ("_classifier",)

    def __init__(self, classifier: Classifier) -> None:
        self._classifier = classifier

    @property
    def columns(self) -> list[str]:
        """The columns that new rows must have."""
        return self._classifier.columns

    @property
    def k(self) -> int:
        """The number of clusters."""
        return self._classifier.k

    @property
    def names(self) -> list[str]:
        """The name of each cluster, that of cluster 1 first."""
        return list(self._classifier.names)

    def predict(self, data: Any) -> pd.Series:
        """The cluster of each row of `data`, from 1, and missing where a row cannot be placed.

        A flat list, Series or dict is one row, unless the model has one column.
        Columns match by name, in any order. `attrs["notes"]` of the labels says which rows had a blank or an
        unseen category, or lie far from every cluster, and `attrs["names"]` holds `names`.
        Size limits are not enforced.
        A model that was made with group_by rolls new lines up first, and labels the items.
        """
        assignment = assign(self._classifier, as_table(_as_rows(data) if len(self.columns) > 1 else data))
        labels = assignment.labels
        labels.attrs["notes"] = sentences(assignment.notes, as_keywords)
        labels.attrs["names"] = self.names
        return labels

    def save(self, path: ModelFile) -> None:
        """Write the model as JSON, which `kmeans_xl.load` reads.

        `path` is an open file, or a name. A file of that name is replaced, but the name of a table is refused.
        """
        write_model(self._classifier, path)

    def __repr__(self) -> str:
        return f"<Model: {counted(self.k, 'cluster')} in {named(self.columns)}>"


def load(path: ModelFile) -> Model:
    """Read a model that `Model.save` or `--save-model` wrote, from a file's name or an open file.

    Raises
    ------
    InputError
        If the file cannot be read, is not a model, is damaged, or comes from a newer version.
    """
    return Model(read_model(path))


def _as_rows(data: Any) -> Any:
    """A flat list, Series or dict of values as a table of one row. Anything else as it is."""
    if isinstance(data, pd.Series):
        return data.to_frame().T.infer_objects()
    if isinstance(data, dict) and data and all(map(pd.api.types.is_scalar, data.values())):
        return pd.DataFrame([data])
    if isinstance(data, np.ndarray) and data.ndim == 1 and data.dtype.names is None:
        return data[None]
    if isinstance(data, list | tuple) and data and all(map(pd.api.types.is_scalar, data)):
        return pd.DataFrame([data])
    return data
