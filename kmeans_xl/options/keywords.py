"""The options other than k as Python takes them, for editors and type checkers. A test holds it to `Options`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypedDict

from numpy.typing import ArrayLike

from kmeans_xl.options.declared import (
    Aggregate,
    Categories,
    Criterion,
    Effort,
    Missing,
    Outliers,
    Prepare,
    Scale,
    Start,
)

Names = str | Iterable[str]
Codes = float | str | Iterable[float | str]


class Keywords(TypedDict, total=False):
    prepare: Prepare
    columns: Names | None
    exclude: Names
    describe: Names
    log: Names
    categorical: Names
    pool: Names
    ordinal: Mapping[str, Sequence[str]]
    label_column: str | None
    weights: str | ArrayLike | None
    column_weights: Mapping[str, float] | None
    scale: Scale
    missing: Missing
    missing_values: Codes | Mapping[str, Codes]
    exclude_rows: Names
    transpose: bool
    group_by: str | None
    aggregate: Mapping[str, Aggregate]
    pivot: str | None
    outliers: Outliers
    categories: Categories
    geo: bool | Sequence[str] | None
    criterion: Criterion
    init: Start | ArrayLike
    effort: Effort
    repeats: int
    max_iter: int
    tol: float
    seed: int
    min_size: float | None
    max_size: float | None
    size_by: str | None
    names: Names
    data_sheet: bool
    classic: bool
