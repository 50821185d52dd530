"""Text columns as coordinates whose distances are those of MCA and FAMD with all axes kept.

Both methods rotate the matrix of indicators, each centred and divided by the root of its category's
share. A rotation changes no distance, so the unrotated matrix is clustered: it needs no decomposition,
and is the same for any order of the rows.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.columns.spread import RARE, rare_categories
from kmeans_xl.core.distribution import totals
from kmeans_xl.table.names import folded
from kmeans_xl.table.table import distinct_names

UNSEEN = -1
POOL = "(other)"


@dataclass(frozen=True, eq=False)
class CategoryEncoder:
    """One text column: its categories in sorted order, their shares, and the column's weight."""

    name: str
    levels: tuple[str, ...]
    shares: Floats
    weight: float
    pooled: tuple[str, ...] = ()  # the rare categories that count as the last level

    @classmethod
    def of(cls, name: str, cells: NDArray[np.object_], counts: Floats | None, weight: float, *, pool: bool) -> Self:
        if counts is not None:
            cells, counts = cells[counts > 0], counts[counts > 0]
        codes, levels = pd.factorize(cells, sort=True)
        level_totals = totals(codes, counts)
        shares = level_totals / level_totals.sum()
        rare = pool & rare_categories(shares)
        if not rare.any():
            return cls(name, tuple(map(str, levels)), shares, weight)
        common = distinct_names([*map(str, levels[~rare]), POOL])
        return cls(name, tuple(common), np.append(shares[~rare], shares[rare].sum()), weight, tuple(levels[rare]))

    def codes(self, cells: NDArray[np.object_]) -> Ints:
        """Each cell's position in `levels`, or UNSEEN."""
        # New rows may spell a category in another case, or with padding.
        exact = {level: code for code, level in enumerate(self.levels)} | dict.fromkeys(
            self.pooled, len(self.levels) - 1
        )
        known = {folded(level): code for level, code in exact.items()} | exact
        codes, texts = pd.factorize(cells)
        positions = [known.get(text, known.get(folded(text), UNSEEN)) for text in texts]
        return np.array(positions, dtype=np.intp)[codes]

    def coordinates(self, codes: Ints) -> Floats:
        """(n, levels). A category that was never seen lies at the column's average."""
        indicators = codes[:, None] == np.arange(len(self.levels))
        points: Floats = (indicators - self.shares) * self.stretch
        points[codes == UNSEEN] = 0
        return points

    def commonest(self, points: Floats) -> list[str]:
        """The category with the largest share at each of these (n, levels) points."""
        shares = points / self.stretch + self.shares
        return [self.levels[code] for code in shares.round(9).argmax(axis=1)]

    @property
    def stretch(self) -> Floats:
        """The rarer a category, the farther out it lies, but a pool no farther than a common category can."""
        shares = np.append(self.shares[:-1], max(self.shares[-1], RARE)) if self.pooled else self.shares
        return np.sqrt(self.weight / shares)
