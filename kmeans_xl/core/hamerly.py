"""The assignment step for large tables: skip the rows that cannot have changed cluster.

When a row is measured, it gets a margin: how much farther its second centre is than its nearest.
Moving centres use that margin up, at most by the own centre's move plus the largest other one
(Hamerly, 2010). A row stores its margin plus the drift so far, so it is not touched until it is due.
Rows are measured in single precision, and those within rounding of a tie again in double, so the
labels are those of plain Lloyd.
"""

from abc import ABC, abstractmethod
from functools import partial

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints, Singles
from kmeans_xl.core.assigner import Assigner
from kmeans_xl.core.distances import (
    blocks,
    cluster_sums,
    nearest_labels,
    residuals,
    squared_lengths,
    typical_row,
    unit_of,
)
from kmeans_xl.core.threads import each

SINGLE_EPSILON = float(np.finfo(np.float32).eps)
_BLOCK_VALUES = 1 << 17
_VALUES_WORTH_THREADS = 1_000_000


class HamerlyAssigner(Assigner, ABC):
    """The bookkeeping that both back ends share. Each part of the rows keeps its own tally of changes."""

    part_rows: int

    def __init__(self, x: Floats, weights: Floats | None, k: int) -> None:
        super().__init__(np.ascontiguousarray(x), weights, k)
        n, d = x.shape
        parts = 2 * min(16, -(-n // (2 * self.part_rows)))
        self.parts = [slice(n * part // parts, n * (part + 1) // parts) for part in range(parts)]
        self.large = x.size > 500_000
        self.origin = typical_row(x)
        self.scale = 1 / unit_of(x[:: max(1, n // 128)] - self.origin)
        self.due = np.full(n, -1.0, np.float32)  # the drift at which each row must be measured again
        self.drift = np.zeros(k)
        self.previous: Floats | None = None
        self.changes = np.zeros((parts, k, d + 2))  # to each cluster's sum, weight and count
        self.moved = [0.0] * parts
        self.measured = [n // parts] * parts  # in the last pass: a guide to whether threads will pay

    def assign(self, centres: Floats) -> float:
        if self.previous is not None:
            self._add_drift(np.sqrt(squared_lengths(centres - self.previous)) * self.scale)
        self.previous = centres
        self.changes[:] = 0
        with np.errstate(over="ignore"):  # whatever overflows counts as a close call
            self.sweep(centres, (centres - self.origin) * self.scale)
        change = self.changes.sum(axis=0)
        self.sums += change[:, :-2]
        self.totals += change[:, -2]
        self.counts += change[:, -1]
        return float(sum(self.moved))

    def relabel(self, labels: Ints) -> None:
        self.due[labels != self.labels] = -1
        super().relabel(labels)

    def residuals(self, centres: Floats) -> tuple[Floats, float]:
        sums, squares = zip(*each(partial(self.part_residuals, centres), self.parts, self.large), strict=True)
        return np.sum(sums, axis=0), sum(squares)

    def part_residuals(self, centres: Floats, part: slice) -> tuple[Floats, float]:
        return residuals(self.x[part], centres, self.labels[part], None if self.weights is None else self.weights[part])

    @abstractmethod
    def sweep(self, centres: Floats, scaled_centres: Floats) -> None:
        """Measure the rows that are due, and fill in `changes`, `moved` and `measured`."""

    def _add_drift(self, moves: Floats) -> None:
        fastest = moves.argmax()
        steps = moves + moves[fastest]
        moves[fastest] = 0
        steps[fastest] = steps[fastest] / 2 + moves.max()
        self.drift += steps


class NumpyAssigner(HamerlyAssigner):
    part_rows = 1 << 17

    def __init__(self, x: Floats, weights: Floats | None, k: int) -> None:
        super().__init__(x, weights, k)
        # A row, 1, and its squared length: one matrix product then gives squared distances.
        self.lifted = np.empty((len(x), x.shape[1] + 2), np.float32)
        self.mask = (1 << (k - 1).bit_length()) - 1
        self.numbers = np.arange(k, dtype=np.int32)[:, None]
        each(self._lift, self.parts, self.large)

    def sweep(self, centres: Floats, scaled_centres: Floats) -> None:
        coefficients = np.ones((self.k, self.lifted.shape[1]), np.float32)
        coefficients[:, :-2] = -2 * scaled_centres
        coefficients[:, -2] = squared_lengths(scaled_centres)
        busy = sum(self.measured) * (self.k + self.lifted.shape[1]) > _VALUES_WORTH_THREADS
        each(partial(self._sweep_part, centres, coefficients), range(len(self.parts)), busy)

    def _add_drift(self, moves: Floats) -> None:
        """One drift for all clusters is a looser bound, but finds the due rows without a look-up per row."""
        self.drift += np.sort(moves)[-2:].sum()

    def _lift(self, part: slice) -> None:
        x, lifted = self.x[part], self.lifted[part]
        with np.errstate(over="ignore"):
            for rows in blocks(len(x), x.shape[1]):
                scaled = x[rows] - self.origin
                scaled *= self.scale
                lifted[rows, :-2] = scaled
                lifted[rows, -2] = 1
                lifted[rows, -1] = squared_lengths(scaled)

    def _sweep_part(self, centres: Floats, coefficients: Singles, number: int) -> None:
        part = self.parts[number]
        is_due = self.due[part] <= np.float32(self.drift[0] * (1 + 2 * SINGLE_EPSILON))
        count = self.measured[number] = int(np.count_nonzero(is_due))
        # Where most rows are due, reading all of them in order is quicker than picking those out.
        dense = count > 0.6 * len(is_due)
        due = np.arange(part.start, part.stop) if dense else np.flatnonzero(is_due) + part.start
        step = max(1024, _BLOCK_VALUES // self.k)
        self.moved[number] = 0
        with np.errstate(all="ignore"):
            for start in range(0, len(due), step):
                rows = due[start : start + step]
                place = slice(rows[0], rows[-1] + 1) if dense else rows
                points = self.lifted[place] if dense else self.lifted.take(rows, axis=0)
                labels, margins = self._measure(points, coefficients)
                close = np.flatnonzero(~(margins > 0))
                if close.size:
                    labels[close], margins[close] = nearest_labels(self.x[rows[close]], centres), 0
                margins += np.float32(self.drift[0])
                self.due[place] = margins
                changed = np.flatnonzero(labels != self.labels[place])
                if changed.size:
                    self._move(number, rows.take(changed), labels.take(changed).astype(np.intp))

    def _measure(self, points: Singles, coefficients: Singles) -> tuple[NDArray[np.int32], Singles]:
        """Each point's nearest centre, and a margin that rounding cannot have overstated."""
        # With the centre's number in its lowest bits, one fast minimum replaces a slow argmin.
        bits = (coefficients @ points.T).view(np.int32)
        bits &= 0x7FFFFFFF & ~self.mask
        bits |= self.numbers
        nearest = bits.min(axis=0)
        # Read without a sign, the nearest now wraps round to the largest value, and the second is least.
        beyond = nearest + 1
        bits -= beyond
        second = (bits.view(np.uint32).min(axis=0).view(np.int32) + beyond).view(np.float32)
        rounding = (points[:, -1] + second) * np.float32(SINGLE_EPSILON * (4 * points.shape[1] + 2 * self.mask + 8))
        return nearest & self.mask, np.sqrt(second - rounding) - np.sqrt(nearest.view(np.float32) + rounding)

    def _move(self, number: int, rows: Ints, targets: Ints) -> None:
        weights = None if self.weights is None else self.weights.take(rows)
        x, sources, change = self.x.take(rows, axis=0), self.labels.take(rows), self.changes[number]
        for labels, sign in ((targets, 1), (sources, -1)) if sources[0] >= 0 else ((targets, 1),):
            counts = np.bincount(labels, minlength=self.k)
            change[:, :-2] += sign * cluster_sums(x, labels, self.k, weights)
            change[:, -2] += sign * (counts if weights is None else np.bincount(labels, weights, self.k))
            change[:, -1] += sign * counts
        self.labels[rows] = targets
        self.moved[number] += len(rows) if weights is None else weights.sum()
