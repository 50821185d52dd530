"""The criteria that a fit can minimise, and what holds of each. `objectives` and `kmedoids` compute them."""

from typing import NamedTuple


class Criterion(NamedTuple):
    name: str  # as in the options
    title: str  # as in the report
    length_power: int  # the value is in lengths to this power
    weight_power: int  # and in weights to this one
    per_column: bool = False  # both powers count once for each column
    is_kmeans: bool = False  # the sum of squares, which Lloyd's passes lower and in which gaps can be skipped
    inverts_w: bool = False  # distances follow the within-cluster matrix W: scaling changes nothing, W may be singular
    has_medoids: bool = False  # the centres are rows
    search_rows: int = 0  # starts are tried on a sample of this many rows, or with 0 on all
    ranks_as: str | None = None  # a criterion that ranks groupings alike, and cannot underflow

    @property
    def takes_categories(self) -> bool:
        """A cluster made of one category would make W singular."""
        return not self.inverts_w

    def weight_factor(self, factor: float, columns: int) -> float:
        """What the value is multiplied by, if every weight is multiplied by `factor`."""
        return factor ** (self.weight_power * (columns if self.per_column else 1))


CRITERIA = {
    criterion.name: criterion
    for criterion in (
        Criterion("trace", "Trace(W)", 2, 1, is_kmeans=True),
        Criterion(
            "determinant", "Determinant(W)", 2, 1, per_column=True, inverts_w=True, search_rows=3_000, ranks_as="wilks"
        ),
        Criterion("wilks", "Wilks' lambda", 0, 0, inverts_w=True, search_rows=3_000),
        Criterion("median", "Sum of distances", 1, 1, has_medoids=True, search_rows=700),
    )
}
