"""Everything that is known about one run. The report, the worksheet functions and the terminal hold it."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from kmeans_xl.analysis import advice, verdict
from kmeans_xl.analysis.classifier import Classifier, classifier_of
from kmeans_xl.analysis.descriptions import Descriptions
from kmeans_xl.analysis.fitting import fit_table
from kmeans_xl.analysis.geometry import Geometry
from kmeans_xl.analysis.judgement import Judgement
from kmeans_xl.analysis.projection import Projection, project
from kmeans_xl.analysis.runs import Run, lazy
from kmeans_xl.analysis.tables import Tables
from kmeans_xl.analysis.variables import Variables
from kmeans_xl.columns import Plan
from kmeans_xl.messages import Note, Wording, as_keywords
from kmeans_xl.options import Options
from kmeans_xl.preprocess import Dataset
from kmeans_xl.progress import Progress, pulsing, silent
from kmeans_xl.table import Table


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Each field builds only on those before it, and works its figures out when they are first asked for."""

    run: Run
    geometry: Geometry
    variables: Variables
    judgement: Judgement
    descriptions: Descriptions
    tables: Tables

    @classmethod
    def of(cls, run: Run) -> Self:
        geometry, judgement = Geometry(run), Judgement(run)
        variables = Variables(run, geometry)
        descriptions = Descriptions(run, geometry, variables)
        tables = Tables(run, geometry, variables, judgement, descriptions)
        return cls(run, geometry, variables, judgement, descriptions, tables)

    @property
    def options(self) -> Options:
        return self.run.options

    @property
    def dataset(self) -> Dataset:
        return self.run.dataset

    @property
    def k(self) -> int:
        return self.run.k

    @property
    def labels(self) -> pd.Series:
        return self.run.labels

    @lazy
    def verdict(self) -> str:
        """How much the clusters explain, how distinct they are, and whether the data has real groups."""
        return verdict.verdict(self.run, self.geometry, self.judgement.k_selection, self.variables.imbalance.dominant)

    @lazy
    def notes(self) -> tuple[Note, ...]:
        """What was done, and what the user should act on."""
        return (*self.dataset.notes, *advice.notes(self.run, self.geometry, self.variables))

    @lazy
    def projection(self) -> Projection:
        return project(self.run, self.variables)

    @lazy
    def classifier(self) -> Classifier:
        return classifier_of(self.run, self.geometry, self.variables, self.descriptions.names)


def run(
    table: Table,
    options: Options,
    progress: Progress = silent,
    wording: Wording = as_keywords,
    earlier: Plan | None = None,
) -> Analysis:
    """Cluster the table. Everything beyond the fit is computed when it is first asked for."""
    with pulsing(progress, "Preparing the table") as repeating:
        return Analysis.of(fit_table(table, options, repeating, wording, earlier))
