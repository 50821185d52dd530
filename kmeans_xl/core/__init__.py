"""Arrays in, arrays out. Every matrix is (n, d), float64 and finite, and is never written to.

Weights are (n,) and not negative, or None. No result depends on the order of the rows.

The algorithms are in modules of their names: `lloyd`, `hamerly`, `seeding` (k-means++), `genetic`, `exact_1d`, `ward`,
`kmedoids`, `transport`, `generalised_assignment`, `silhouette` and `pca`. `fit` chooses among them.
`partial` alone takes NaN, for gaps.
"""

from kmeans_xl.core import batch_lloyd
from kmeans_xl.core.distances import blocks, cluster_means, lengths, nearest, squared_distances, typical_row, unit_of
from kmeans_xl.core.distinct import unique_rows, value_order
from kmeans_xl.core.fitting import fit, numbered
from kmeans_xl.core.incremental import fit_each_k
from kmeans_xl.core.partial import fit_partial, hot_deck, nearest_partial
from kmeans_xl.core.pca import principal_axes
from kmeans_xl.core.silhouette import silhouettes
from kmeans_xl.core.threads import one_blas_thread
from kmeans_xl.core.types import Fit, FitParams, SingularError, Step, TooFewRowsError
from kmeans_xl.core.ward import ward_merges

__all__ = [
    "Fit", "FitParams", "SingularError", "Step", "TooFewRowsError", "batch_lloyd", "blocks", "cluster_means", "fit",
    "fit_each_k", "fit_partial", "hot_deck", "lengths", "nearest", "nearest_partial", "numbered", "one_blas_thread",
    "principal_axes", "silhouettes", "squared_distances", "typical_row", "unique_rows", "unit_of", "value_order",
    "ward_merges",
]  # fmt: skip
