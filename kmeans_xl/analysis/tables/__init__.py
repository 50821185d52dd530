"""The tables of a result, by name. docs/methods.md gives every formula."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import pandas as pd

from kmeans_xl.analysis.descriptions import Descriptions
from kmeans_xl.analysis.geometry import Geometry
from kmeans_xl.analysis.judgement import Judgement
from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.tables import by_variable, clusters, rows
from kmeans_xl.analysis.variables import Variables

_DESCRIBING = ("described", "effects")  # empty, and not listed, if no column describes the clusters


class Tables(Mapping[str, pd.DataFrame]):
    """Builds a table when it is first asked for, and hands out copies.

    `attrs["note"]`, if set, is a sentence to show with the table.
    """

    def __init__(
        self, run: Run, geometry: Geometry, variables: Variables, judgement: Judgement, descriptions: Descriptions
    ) -> None:
        self._run, self._descriptions = run, descriptions
        self._builders: dict[str, Callable[[], pd.DataFrame]] = {
            "rows": partial(rows.rows, run, geometry, variables),
            "clusters": partial(clusters.clusters, run, geometry, descriptions),
            "inertia": partial(clusters.inertia, run, geometry),
            "anova": partial(by_variable.anova, run, variables),
            "k_range": partial(clusters.k_range, run, judgement),
            "stability": partial(clusters.stability, run, judgement),
            "summary": partial(by_variable.summary, run, variables),
            "correlations": partial(by_variable.correlations, run, variables),
            "repetitions": partial(clusters.repetitions, run),
            "iterations": partial(clusters.iterations, run),
            "initial_centroids": partial(clusters.initial_centroids, run),
            "centroid_distances": partial(clusters.centroid_distances, run, geometry),
            "central_rows": partial(rows.central_rows, run, geometry),
            "central_distances": partial(rows.central_distances, run, geometry),
            "members": partial(rows.members, run, geometry),
            "profile": partial(by_variable.profile, run, variables),
            "merges": partial(clusters.merges, run, geometry),
            "categories": partial(by_variable.categories, run, variables),
            "columns": partial(by_variable.columns, run.plan),
            "described": partial(rows.described, run, descriptions),
            "effects": partial(rows.effects, descriptions),
            "ranges": partial(rows.ranges, run, variables, descriptions),
            "rules": partial(rows.rules, run, variables),
        }
        self._names = [name for name in self._builders if name != "categories" or run.transformer.encoders]
        self._built: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._names:
            raise KeyError(f"There is no table {name!r}. The tables are {', '.join(self)}.")
        if name not in self._built:
            self._run.check_unchanged()
            self._built[name] = self._builders[name]()
        return self._built[name].copy()

    def __contains__(self, name: object) -> bool:
        return name in self._names and (name not in _DESCRIBING or bool(self._descriptions.described))

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._names if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return f"<Tables: {', '.join(self)}>"
