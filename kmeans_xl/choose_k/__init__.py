"""How many clusters? The groups that the data shows, the classical scores by k, and the reasons in words."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from kmeans_xl import core
from kmeans_xl.arrays import Floats
from kmeans_xl.choose_k import explanations
from kmeans_xl.choose_k.candidates import Candidates
from kmeans_xl.choose_k.groups import Evidence, NaturalGroups, find_groups
from kmeans_xl.choose_k.merged_rows import MergedRows
from kmeans_xl.choose_k.recommend import Choice, clusters_wanted, recommend, usual_ks
from kmeans_xl.choose_k.score_table import Scored, compared, score
from kmeans_xl.core.threads import one_blas_thread
from kmeans_xl.messages import Note, info
from kmeans_xl.progress import Progress, silent

__all__ = ["Evidence", "KSelection", "choose", "select_k"]

_FOLLOWED = 0.85  # of the groups' rows lie in their group's own cluster, if the clusters follow the groups


@dataclass(frozen=True, eq=False)
class KSelection:
    """The groups are known at once. The choice of k, the table and the sentences are made when first asked for."""

    groups: NaturalGroups
    _rows: MergedRows
    _ks: range | None
    _params: core.FitParams
    _useful: bool
    _fitted: core.Fit | None
    _chosen: Choice | None = None

    @property
    def evidence(self) -> Evidence:
        """How plainly the data shows groups. It does not depend on the k or the range asked for."""
        return self.groups.evidence

    @property
    def group_count(self) -> int:
        """1 without evidence of groups."""
        return len(self.groups.members)

    @cached_property
    def choice(self) -> Choice:
        return self._chosen or self._recommended(silent)

    @property
    def best_k(self) -> int:
        return self.choice.k

    @cached_property
    @one_blas_thread
    def finer_k(self) -> int | None:
        """Two groups may be too few to act on: a convenient split to name beside them, if there is no runner-up."""
        if not self._useful or self.choice[:3] != (2, "groups", None):
            return None
        split = recommend(self._candidates_around([2]), self.groups, 1, self._params, True, silent)
        return min(split.k, split.runner_up or split.k) if split.basis == "stability" else None

    @cached_property
    @one_blas_thread
    def table(self) -> pd.DataFrame:
        """Indexed by k: sse, silhouette, calinski_harabasz, gap, smallest, largest, stability. NaN if undefined."""
        return compared(self._candidates, self._scored, self._fitted, dict(self.choice.stabilities))

    @property
    def centres(self) -> dict[int, Floats]:
        """Behind each row of the table, in the units of the rows given."""
        return {k: centres * self._rows.unit for k, centres in self._scored.centres.items()}

    @property
    def favourites(self) -> dict[str, int]:
        """The k that each classical score would choose on its own."""
        return self._scored.favourites

    @cached_property
    def cuts_across_groups(self) -> bool:
        """Whether the fit is at the recommended k, and yet fails to give each group most of a cluster of its own."""
        if self._fitted is None or self.evidence == "none" or len(self._fitted.centres) != self._wanted:
            return False
        labels = self._rows.labels_of(self._fitted)
        counts = np.array([np.bincount(labels[group], minlength=self._wanted) for group in self.groups.members])
        return len(set(counts.argmax(axis=1))) < len(counts) or bool(
            counts.max(axis=1).sum() < _FOLLOWED * counts.sum()
        )

    @cached_property
    def reasons(self) -> tuple[Note, ...]:
        """Why `best_k`. The first says what the data shows."""
        ks, distinct = self._candidates.ks, len(self._rows)
        free = len(ks) > 1 and self.choice.basis != "limits"
        return (
            explanations.finding(self.groups, distinct),
            *explanations.basis(self.choice, self.group_count, self._wanted),
            *([explanations.mismatch(self._wanted)] if self.cuts_across_groups and self._params.is_plain else []),
            *(
                info("scores", text)
                for text in (explanations.second_opinions(self.favourites, self.best_k) if free else ())
            ),
            *(info("range_edge", text) for text in explanations.edge(ks, self.choice, distinct)),
        )

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What was cut short or sampled."""
        notes, distinct = [info("sampled", text) for text in explanations.sampling(self._candidates)], len(self._rows)
        if self._ks is not None and self._ks[-1] > distinct:
            notes.insert(0, info("range_cut", f"The range of k stops at {distinct:,}, the number of distinct rows."))
        if self._fitted is not None:
            notes += explanations.fitted_row(self._scored, len(self._fitted.centres), self._params)
        return tuple(notes)

    def with_fit(self, fitted: core.Fit) -> Self:
        """The same choice, with a table that agrees with this fit at its k."""
        return replace(self, _fitted=fitted, _chosen=self.choice)

    @cached_property
    def _wanted(self) -> int:
        return clusters_wanted(self._rows, self.groups, self._params.seed)

    @cached_property
    def _candidates(self) -> Candidates:
        return self._candidates_around([self._wanted, *([len(self._fitted.centres)] if self._fitted else [])])

    def _candidates_around(self, of_interest: list[int]) -> Candidates:
        if self._ks is None:
            return Candidates(self._rows, usual_ks(self._rows, of_interest, self._params), self._params, asked=False)
        return Candidates(self._rows, [k for k in self._ks if k <= len(self._rows)], self._params, asked=True)

    @one_blas_thread
    def _recommended(self, progress: Progress) -> Choice:
        candidates = self._candidates_around([self._wanted])
        return recommend(candidates, self.groups, self._wanted, self._params, self._useful, progress)

    @cached_property
    @one_blas_thread
    def _scored(self) -> Scored:
        return score(self._candidates, self._fitted, self._params.seed)


@one_blas_thread
def select_k(
    x: Floats,
    weights: Floats | None,
    ks: range | None,
    params: core.FitParams,
    *,
    fitted: core.Fit | None = None,
    coded: int = 0,
    useful: bool = False,
) -> KSelection:
    """Compare the numbers of clusters in `ks`, or the usual ones and those around the k of `fitted`.

    The last `coded` columns hold categories. `useful` asks for a split to act on, if there are no groups.
    """
    rows = MergedRows(x, weights)
    if ks is not None and ks[0] > len(rows):
        raise core.TooFewRowsError(ks[0], len(rows))
    return KSelection(find_groups(rows, params, coded), rows, ks, params, useful, fitted)


def choose(
    x: Floats,
    weights: Floats | None,
    ks: range | None,
    params: core.FitParams,
    progress: Progress = silent,
    *,
    coded: int = 0,
    useful: bool = False,
) -> tuple[KSelection, core.Fit]:
    """The survey, and the same fit as if its best k had been asked for."""
    progress("Looking for groups", 0.0)
    selection = select_k(x, weights, ks, params, coded=coded, useful=useful)
    selection = replace(selection, _chosen=selection._recommended(progress))
    fitted = core.fit(x, selection.best_k, weights, params, progress)
    return selection.with_fit(fitted), fitted
