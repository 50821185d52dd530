"""The points in which groups are looked for: unweighted, and free of gaps that only rounding made."""

from typing import NamedTuple, Self

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.choose_k.merged_rows import MergedRows, centred
from kmeans_xl.core.distances import WIDE, unit_of
from kmeans_xl.core.pca import principal_axes
from kmeans_xl.core.sampling import chances_for, evenly_drawn
from kmeans_xl.limits import smallest_group

MOST_POINTS = 4_000
_MOST_AXES = 20
_BLUR = 0.5  # of a coded axis, in deviations


class PointSample(NamedTuple):
    points: Floats  # (m, axes)
    rows: Ints  # (m,) the distinct row behind each point
    axes: Floats  # (columns, axes) the direction of each column
    steps: Floats  # (columns,) from one value of a rounded column to the next; 0 for the others
    least: int  # points that make a group

    def part(self, members: Ints) -> Self:
        return self._replace(points=centred(self.points[members]), rows=self.rows[members])

    def step_along(self, direction: Floats, between: Floats) -> float:
        """How far one step moves a point that way, in the columns that make up the difference `between`."""
        loadings = self.axes @ direction
        shares = np.abs(loadings * (self.axes @ between))
        return float(np.abs(loadings * self.steps) @ shares / (shares.sum() or 1.0))


def least_rows(count: float) -> int:
    """Fewer rows than this are strays, not a group."""
    return int(min(smallest_group(count), 5))


def cloud_of(rows: MergedRows, rng: np.random.Generator, *, standardise: bool, coded: int) -> PointSample:
    """Draw the points. With `standardise`, units do not matter. The last `coded` columns hold categories."""
    drawn = _draw(rows, rng, coded > 0)
    given = centred(rows.x[drawn])
    given /= unit_of(given)
    points = given[:, : given.shape[1] - coded].copy()
    if standardise:
        spreads = points.std(axis=0)
        points /= np.where(spreads > 0, spreads, 1.0)
    steps = np.zeros(points.shape[1])
    for j in _rounded_columns(points):
        steps[j], points[:, j] = _step(points[:, j]), _unrounded(points[:, j], rng)
    if coded:
        points = np.hstack([points, _shared_axes(given, _BLUR / 2 if _rule_each_other_out(rows) else _BLUR, rng)])
    d = points.shape[1]
    axes = np.eye(d) if d <= _MOST_AXES else principal_axes(points - points.mean(axis=0), _MOST_AXES, rng)
    return PointSample(centred(points @ axes), drawn, axes[: len(steps)], steps, least_rows(len(points)))


def on_a_scale(rows: MergedRows) -> bool:
    """Whether rows repeat because the columns have few steps, as answers from 1 to 5 do.

    That is so if most rows have another at most one step away in every column.
    """
    spaced = rows.x[:: len(rows) // MOST_POINTS + 1]
    steps = np.zeros(spaced.shape[1])
    for j, column in enumerate(spaced.T):
        gaps = np.sort(np.diff(np.unique(column)))
        if len(gaps):
            steps[j] = gaps[(len(gaps) - 1) // 2]
            if np.count_nonzero(np.abs(gaps - steps[j]) < 1e-4 * steps[j]) < max(len(gaps) / 2, min(len(gaps), 2)):
                return False
    probes = spaced[:: len(spaced) // 30 + 1]
    crowded = [np.count_nonzero((np.abs(spaced - probe) <= 1.001 * steps).all(axis=1)) > 1 for probe in probes]
    return bool(np.mean(crowded) >= 0.5)


def _draw(rows: MergedRows, rng: np.random.Generator, categorical: bool) -> Ints:
    """Rows in proportion to their weight.

    Off a scale, a repeated or heavy row is still one observation: taken as many, it would be a group of its own.
    """
    if rows.count > len(rows) and (categorical or on_a_scale(rows)):
        # If even the light rows weigh much, the weights are not counts of separate observations.
        observations = max(rows.weights.sum() / np.quantile(rows.weights, 0.25), 100)
        return evenly_drawn(
            rows.weights / rows.weights.sum() * min(rows.count, observations, MOST_POINTS), rng.random()
        )
    chances = np.minimum(rows.weights / np.median(rows.weights), 1.0)
    return evenly_drawn(
        chances if chances.sum() <= MOST_POINTS else chances_for(rows.weights, MOST_POINTS), rng.random()
    )


def _rounded_columns(points: Floats) -> Ints:
    """Those with repeated values; but a column of two values that dwarfs all others is a real divide."""
    distinct = 1 + np.count_nonzero(np.diff(np.sort(points, axis=0), axis=0), axis=0)
    rounded, spreads = (distinct > 1) & (distinct < len(points)), points.std(axis=0)
    if not rounded.any():
        return np.flatnonzero(rounded)
    widest = spreads.argmax()
    if distinct[widest] == 2 and np.ptp(points[:, widest]) > 5 * np.delete(spreads, widest).max(initial=0.0):
        rounded[widest] = False
    return np.flatnonzero(rounded)


def _step(column: Floats) -> float:
    """The usual distance between neighbouring values, if values repeat often; else 0."""
    gaps = np.sort(np.diff(np.unique(column)))
    return float(gaps[(len(gaps) - 1) // 2]) if 0 < len(gaps) < len(column) / 2 else 0.0


def _unrounded(column: Floats, rng: np.random.Generator) -> Floats:
    """Spread each repeated value halfway to its neighbours, but not across a gap that is wide for its place."""
    values, which, counts = np.unique(column, return_inverse=True, return_counts=True)
    gaps = np.diff(values)
    beside = np.maximum(np.append(gaps[1:], 0), np.append(0, gaps[:-1])) if len(gaps) > 1 else gaps
    reach = np.pad(np.where(gaps <= 2.001 * beside, gaps, beside), 1, mode="edge") / 2
    reach = reach.clip(max=2 * column.std())  # or a column that is nearly always 0 would drown the others
    below, above = reach[:-1][which], reach[1:][which]
    spread: Floats = column + (counts[which] > 1) * (rng.random(len(column)) * (below + above) - below)
    return spread


def _rule_each_other_out(rows: MergedRows) -> bool:
    """Whether no mix of categories is rare, and yet many that chance would bring about never occur.

    No row then looks like a slip in one category, and the space between the mixes is truly empty.
    """
    if rows.weights.min() < least_rows(rows.count) or any(len(np.unique(column)) > 2 for column in rows.x.T):
        return False
    inside = (rows.x > 0).astype(np.float64)
    shares = rows.weights @ inside / rows.weights.sum()
    # The categories of one column never meet either. Their pairs add up to this.
    within_columns = shares.sum() - shares @ shares
    absent = (shares @ (inside.T @ inside == 0) @ shares - within_columns) / 2
    return bool(absent >= max(0.2, 10 / rows.count))


def _rank(points: Floats) -> int:
    """Of centred points. On a wide table a decomposition would take many seconds, so its upper bound serves."""
    if points.shape[1] < WIDE:
        return int(np.linalg.matrix_rank(points))
    return min(int(np.count_nonzero(np.ptp(points, axis=0))), len(points) - 1)


def _shared_axes(points: Floats, blur: float, rng: np.random.Generator) -> Floats:
    """The axes along which coded columns vary together, blurred by about the effect of changing one category.

    Any two categories lie apart, so only columns that agree with each other are a sign of groups.
    """
    points = points - points.mean(axis=0)
    d = max(_rank(points), 1)
    typical = points.var(axis=0).sum() / d
    along = points @ principal_axes(points, _MOST_AXES, rng)
    shared = along[:, along.var(axis=0) > typical * (1 + np.sqrt(d / len(points))) ** 2]
    blurred: Floats = shared + rng.normal(size=shared.shape) * blur * np.sqrt(typical)
    return blurred
