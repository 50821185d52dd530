"""What a run leaves behind at once. Every other figure is worked out from it, when first asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Protocol, TypeVar

import pandas as pd

from kmeans_xl.analysis.gaps import Gaps, NoGaps
from kmeans_xl.analysis.partition import Partition
from kmeans_xl.arrays import Floats
from kmeans_xl.columns import Plan
from kmeans_xl.columns.draft import Draft
from kmeans_xl.core import Fit, FitParams
from kmeans_xl.messages import Wording, counted
from kmeans_xl.options import Options
from kmeans_xl.preprocess import Dataset
from kmeans_xl.preprocess.dataset import spread_labels
from kmeans_xl.preprocess.space import Space
from kmeans_xl.preprocess.transform import Transformer
from kmeans_xl.progress import pulse
from kmeans_xl.table.fingerprint import Fingerprint

if TYPE_CHECKING:  # a run with a given k does not load it
    from kmeans_xl.choose_k import KSelection


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """m rows were used, in k clusters, with p numeric and q text columns, which make d axes."""

    plan: Plan
    options: Options  # as the user gave them, with all that was decided. They repeat the run
    draft: Draft  # of the plan, with the evidence about the columns
    dataset: Dataset
    transformer: Transformer
    matrix: Floats  # (m, d) the rows in the clustered space. A gap lies at its row's centre
    gaps: NoGaps | Gaps
    params: FitParams
    fit: Fit
    choice: "KSelection | None"  # the survey that chose k, if one did
    wording: Wording  # of the door that the user came through
    fingerprint: Fingerprint | None  # of the caller's array, if it was not copied

    def check_unchanged(self) -> None:
        """Before the cells are read for anything that is not `lazy`."""
        if self.fingerprint:
            self.fingerprint.check()

    @property
    def k(self) -> int:
        return len(self.fit.centres)

    @property
    def columns(self) -> tuple[str, ...]:
        return self.transformer.columns

    @property
    def space(self) -> Space:
        return self.transformer.space

    @cached_property
    def partition(self) -> Partition:
        return Partition(self.fit.labels, self.k, self.dataset.weights)

    @property
    def headline(self) -> str:
        return f"{counted(self.k, 'cluster')} in {counted(len(self.dataset.used), 'row')}"

    @property
    def labels(self) -> pd.Series:
        """From 1, one per input row, missing where the row was left out."""
        return spread_labels(self.dataset, self.fit.labels)


class _OfRun(Protocol):
    @property
    def run(self) -> Run: ...


Owner = TypeVar("Owner", bound=_OfRun)
Figure = TypeVar("Figure")


def lazy(work_out: Callable[[Owner], Figure]) -> "cached_property[Figure]":
    """A figure that is worked out when first asked for, if the cells are still those that were clustered."""

    @wraps(work_out)
    def checked(owner: Owner) -> Figure:
        pulse()
        owner.run.check_unchanged()
        return work_out(owner)

    return cached_property(checked)
