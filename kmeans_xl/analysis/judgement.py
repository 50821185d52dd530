"""Whether the data has groups, which k suits it, and how well the clusters come back."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from kmeans_xl.analysis.runs import Run, lazy
from kmeans_xl.arrays import Floats
from kmeans_xl.core import Fit

if TYPE_CHECKING:  # a run with a given k does not load them
    from kmeans_xl.analysis.stability import Stability
    from kmeans_xl.choose_k import KSelection


@dataclass(frozen=True, eq=False, repr=False)
class Judgement:
    run: Run

    @lazy
    def k_selection(self) -> "KSelection":
        from kmeans_xl.choose_k import select_k

        run = self.run
        coded, useful, counts = run.transformer.coded, run.options.prepare == "auto", run.gaps.survey_weights
        return run.choice or select_k(
            run.gaps.stand_in, counts, None, run.params, fitted=self._fit(counts), coded=coded, useful=useful
        )

    @lazy
    def stability(self) -> "Stability":
        from kmeans_xl.analysis.stability import stability

        run = self.run
        return stability(run.gaps.stand_in, run.dataset.counts, self._fit(run.dataset.counts), run.params)

    def _fit(self, counts: Floats | None) -> Fit:
        run = self.run
        return run.gaps.stand_in_fit(run.fit, counts, run.params, run.partition.weight_of_one)
