"""Rows in an order of their own, equal ones merged, so that sorting a table changes no result."""

from typing import NamedTuple

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core.distances import WIDE, blocks


class UniqueRows(NamedTuple):
    x: Floats  # (m, d) the distinct rows that carry weight
    weights: Floats  # (m,) all above zero
    inverse: Ints  # (n,) each given row's index in x; -1 for a row of weight zero


def value_order(x: Floats) -> Ints:
    """An order that depends on the values alone and puts equal rows together.

    One sort along an oblique direction is many times quicker than a sort by every column.
    """
    direction = (1 + np.random.default_rng(0).random(x.shape[1])) / (8 * x.shape[1])
    offset = x.min(axis=0) * direction if len(x) < 50_000 else np.zeros(x.shape[1])
    key = np.zeros(len(x))
    for rows in blocks(len(x), x.shape[1]):
        # Not a matrix product, whose rounding may depend on a row's position.
        terms = x[rows] * direction - offset
        if x.shape[1] >= WIDE:
            key[rows] = np.cumsum(terms, axis=1)[:, -1]
            continue
        for column in np.ascontiguousarray(terms.T):
            key[rows] += column
    order = np.argsort(key)
    tied = np.flatnonzero(np.diff(key[order]) == 0)
    if any((x[order[tied[part]]] != x[order[tied[part] + 1]]).any() for part in blocks(len(tied), x.shape[1])):
        positions = np.union1d(tied, tied + 1)
        chosen = order[positions]
        order[positions] = chosen[np.lexsort((*x[chosen].T[::-1], key[chosen]))]
    return order


def unique_rows(x: Floats, weights: Floats | None = None) -> UniqueRows:
    """Merge equal rows into one with their total weight."""
    if weights is None:
        order = value_order(x)
    else:
        carrying = np.flatnonzero(weights > 0)
        order = carrying[value_order(x[carrying])]
    ordered = x.take(order, axis=0)
    is_new = np.ones(len(order), bool)
    is_new[1:] = ordered[1:, 0] != ordered[:-1, 0]
    unsure = np.flatnonzero(~is_new)
    for part in blocks(len(unsure), x.shape[1]):
        is_new[unsure[part]] = (ordered[unsure[part]] != ordered[unsure[part] - 1]).any(axis=1)
    group = np.cumsum(is_new) - 1
    inverse = np.full(len(x), -1, np.intp)
    inverse[order] = group
    if weights is None:
        totals = np.bincount(group)
    else:
        lightest_first = np.argsort(weights[order])  # the order of a sum shows in its last digit
        totals = np.bincount(group[lightest_first], weights[order][lightest_first])
    return UniqueRows(ordered if is_new.all() else ordered[is_new], totals.astype(np.float64), inverse)
