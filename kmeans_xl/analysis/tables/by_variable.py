"""Tables about the user's columns."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.analysis.profiles import category_profile, numeric_profile
from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.statistics import f_tail
from kmeans_xl.analysis.tables.captions import captioned, space_caption
from kmeans_xl.analysis.variables import Variables
from kmeans_xl.arrays import Floats
from kmeans_xl.columns import Plan
from kmeans_xl.core import blocks, unit_of

MOST_CORRELATED = 500


def _variables(names: tuple[str, ...] | list[str]) -> pd.Index:
    return pd.Index(list(names), name="variable")


def columns(plan: Plan) -> pd.DataFrame:
    """What became of each of the source's columns, and why."""
    lines = [(column.role.value, column.transform.value, column.reason) for column in plan.columns]
    return pd.DataFrame(lines, pd.Index(list(plan.by_name), name="column"), ["role", "transform", "reason"])


def summary(run: Run, variables: Variables) -> pd.DataFrame:
    per_column, groups, filled = variables.statistics, run.partition.groups, run.dataset.filled
    counts = np.full(len(per_column.mean), run.partition.observations)
    if filled is not None:
        counts -= groups.weights @ filled[groups.rows] / run.partition.weight_of_one
    columns = {
        "count": _whole_if_possible(counts),
        "missing": np.array(run.dataset.missing_counts, dtype=np.int64),
        "min": per_column.low,
        "max": per_column.high,
        "mean": per_column.mean,
        "deviation": variables.deviations_of(per_column),
    }
    how = "as often as its weight says" if run.partition.weight_of_one == 1 else "in proportion to its weight"
    weighted = "" if run.dataset.weights is None else f"Each row counts {how}."
    return captioned(
        pd.DataFrame(columns, _variables(run.transformer.numeric)),
        weighted,
        run.space.seam_caption(per_column.high),
    )


def _whole_if_possible(counts: Floats) -> NDArray[np.int64] | Floats:
    whole = counts.round()
    return whole.astype(np.int64) if np.all((abs(counts - whole) < 1e-9) & (whole < 2**53)) else counts


def correlations(run: Run, variables: Variables) -> pd.DataFrame:
    per_column, groups = variables.statistics, run.partition.groups
    names = run.transformer.numeric[:MOST_CORRELATED]
    part = slice(len(names))
    units = np.array([unit_of(size) for size in np.maximum(-per_column.low, per_column.high)[part]])
    if run.dataset.gaps is not None:
        return _pairwise_correlations(run, variables, names, units)
    values, products = variables.values[groups.rows, part], np.zeros((len(names), len(names)))
    for block in blocks(*values.shape) if names else ():
        centred = values[block] / units - per_column.mean[part] / units
        products += (centred.T * groups.weights[block]) @ centred
    roots = np.sqrt(products.diagonal())
    with np.errstate(invalid="ignore", divide="ignore"):
        matrix = ((products + products.T) / 2 / np.outer(roots, roots)).clip(-1, 1)
    np.fill_diagonal(matrix, np.where(roots > 0, 1, np.nan))
    return captioned(pd.DataFrame(matrix, _variables(names), list(names)), _cut_caption(run))


def _pairwise_correlations(run: Run, variables: Variables, names: tuple[str, ...], units: Floats) -> pd.DataFrame:
    groups = run.partition.groups
    values = run.dataset.shown_values(np.arange(len(run.matrix))[groups.rows])[:, : len(names)]
    centred = np.nan_to_num(values / units - variables.statistics.mean[: len(names)] / units)
    known = np.isfinite(values) * groups.weights[:, None]
    with np.errstate(invalid="ignore", divide="ignore"):
        # Entry (i, j) is about column i, in the rows that have column j too.
        totals, sums, squares = (each.T @ known for each in (np.isfinite(values), centred, centred**2))
        spreads = np.where(squares - sums**2 / totals > 1e-12 * squares, squares - sums**2 / totals, np.nan)
        matrix = ((centred.T * groups.weights) @ centred - sums * sums.T / totals) / np.sqrt(spreads * spreads.T)
    frame = pd.DataFrame(matrix.clip(-1, 1), _variables(names), list(names))
    return captioned(frame, "Each pair of columns is compared in the rows that have both.", _cut_caption(run))


def _cut_caption(run: Run) -> str:
    count = len(run.transformer.numeric)
    return f"Only the first {MOST_CORRELATED:,} of {count:,} columns are shown." if count > MOST_CORRELATED else ""


def anova(run: Run, variables: Variables) -> pd.DataFrame:
    """One-way analyses in the clustered space. A text column's categories are pooled into one line."""
    between, within, axes = _roots_by_variable(run, variables)
    counts, clusters = variables.observations, np.count_nonzero(variables.known_weights, axis=0)
    df_between, df_within = axes * (clusters - 1), axes * np.maximum(counts - clusters, 0)
    with np.errstate(all="ignore"):
        per_between, per_within = (counts / np.where(df > 0, df, np.nan) for df in (df_between, df_within))
        f = (between / within) ** 2 * per_between / per_within
        columns = {
            "ms_between": between**2 * per_between,
            "ms_within": within**2 * per_within,
            "df_between": df_between.astype(np.int64),
            "df_within": _whole_if_possible(df_within),
            "F": f,
            "p": f_tail(f, df_between, df_within),
        }
    frame = pd.DataFrame(columns, _variables(run.columns)).sort_values("F", ascending=False, kind="stable")
    return captioned(frame, run.space.words.mean_squares or space_caption(run))


def _roots_by_variable(run: Run, variables: Variables) -> tuple[Floats, Floats, Floats]:
    """Per column: the root mean squares between and within clusters, and the number of its axes."""
    per_column, scale = variables.logged_statistics, run.transformer.divisors
    between, within = list(per_column.between / scale), list(per_column.within / scale)
    axes = [1] * len(between)
    weights = variables.known_weights.T[len(between) :]
    for encoder, shares, known in zip(run.transformer.encoders, variables.category_shares, weights, strict=True):
        stretch, sizes = encoder.stretch**2, known / known.sum()
        between.append(np.sqrt(sizes @ (shares - encoder.shares) ** 2 @ stretch))
        within.append(np.sqrt(sizes @ (shares * (1 - shares)).clip(0) @ stretch))
        axes.append(len(encoder.levels) - 1)
    return np.array(between), np.array(within), np.array(axes, dtype=np.float64)


def _category_names(run: Run) -> list[str]:
    return [f"{encoder.name} = {level}" for encoder in run.transformer.encoders for level in encoder.levels]


def profile(run: Run, variables: Variables) -> pd.DataFrame:
    scores = np.hstack([numeric_profile(run, variables), *category_profile(run, variables)])
    return pd.DataFrame(scores, run.partition.index, [*run.transformer.numeric, *_category_names(run)])


def categories(run: Run, variables: Variables) -> pd.DataFrame:
    overall = np.concatenate([encoder.shares for encoder in run.transformer.encoders])
    shares = np.vstack([np.hstack(variables.category_shares), overall]).T
    return pd.DataFrame(shares, pd.Index(_category_names(run), name="category"), [*run.partition.index, "All"])
