"""A few rules that say who is in each cluster: the leaves of a small decision tree with round thresholds.

The tree is CART with the Gini impurity, grown best split first.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kmeans_xl.analysis import statistics
from kmeans_xl.analysis.partition import Membership
from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.variables import Variables
from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.core.threads import each
from kmeans_xl.messages import figure, listed

MOST_RULES = 12
_MOST_COLUMNS = 100
_MOST_THRESHOLDS = 200  # in one column
_ROWS_FOR_THREADS = 20_000
_GAIN_KEPT = 0.99  # a rounder threshold is taken if it keeps this much of the best one's gain
_COST_OF_A_RULE = 0.01  # the share of the rows that one more rule must put right


class Rule(NamedTuple):
    cluster: int  # from 1
    rule: str
    rows: int
    correct: int


class _Amount(NamedTuple):
    """A numeric column. Test t holds for the rows whose bin is at most t."""

    name: str
    bins: Ints
    thresholds: Floats
    roundness: Floats
    only_two: tuple[float, float] | None  # its values, if it has no more

    def passing(self, counts: Ints) -> Ints:
        return counts.cumsum(axis=0)[:-1]

    def holds(self, test: int, rows: Ints) -> Mask:
        return self.bins[rows] <= test

    def words(self, tests: Sequence[tuple[int, bool]]) -> str:
        if self.only_two:
            return f"{self.name} is {figure(self.only_two[not tests[0][1]], 15)}"
        above = sorted(test for test, holds in tests if not holds)[-1:]
        up_to = sorted(test for test, holds in tests if holds)[:1]
        bounds = [f"above {figure(self.thresholds[test], 15)}" for test in above]
        bounds += [f"up to {figure(self.thresholds[test], 15)}" for test in up_to]
        return f"{self.name} {' and '.join(bounds)}"


class _Category(NamedTuple):
    """A text column. Test t holds for the rows of category t."""

    name: str
    bins: Ints
    levels: tuple[str, ...]

    @property
    def roundness(self) -> Floats:
        return np.zeros(len(self.levels))

    def passing(self, counts: Ints) -> Ints:
        return counts[:-1]  # the last bin is for categories that had no weight

    def holds(self, test: int, rows: Ints) -> Mask:
        return np.asarray(self.bins[rows] == test)

    def words(self, tests: Sequence[tuple[int, bool]]) -> str:
        if chosen := [test for test, holds in tests if holds]:
            return f"{self.name} is {self.levels[chosen[0]]}"
        if len(others := set(range(len(self.levels))) - {test for test, _ in tests}) == 1:
            return f"{self.name} is {self.levels[others.pop()]}"
        return f"{self.name} is not {' or '.join(self.levels[test] for test, _ in tests)}"


_Feature = _Amount | _Category
_Path = tuple[tuple[int, int, bool], ...]  # from the root: the feature, its test, and whether that holds


@dataclass(eq=False)
class _Node:
    rows: Ints
    counts: Ints  # (k,)
    gain: float = 0.0  # of its best split, which is this test of this feature
    feature: int = 0
    test: int = 0
    children: list[_Node] = field(default_factory=list)  # where the test holds, and where it does not


def rules(run: Run, variables: Variables) -> list[Rule]:
    """Each used row is covered by exactly one rule, unless it has a gap in a column that the rule asks about."""
    features, labels = _features(run, variables), run.fit.labels
    root = _grown(features, labels, run.k)
    leaves = sorted(_leaves(root, ()), key=lambda leaf: (leaf[0].counts.argmax(), -len(leaf[0].rows)))
    gaps, listing = run.dataset.gaps, []
    for node, path in leaves:
        cluster, rows = int(node.counts.argmax()), node.rows
        if gaps is not None:
            asked = [run.columns.index(features[feature].name) for feature, _, _ in path]
            rows = rows[~gaps[rows][:, asked].any(axis=1)]
        listing.append(Rule(cluster + 1, _sentence(path, features), len(rows), int((labels[rows] == cluster).sum())))
    return listing


def _features(run: Run, variables: Variables) -> list[_Feature]:
    dataset, per_column = run.dataset, variables.statistics
    telling = np.argsort(-statistics.ratio(per_column.between, per_column.total).round(9), kind="stable")
    values = run.gaps.stand_in_values(dataset)  # so that no rule is about a filled-in mean
    features: list[_Feature] = each(
        lambda j: _amount(dataset.numeric[j], np.ascontiguousarray(values[:, j]), run.partition.groups),
        sorted(telling[:_MOST_COLUMNS]),
        parallel=len(values) > _ROWS_FOR_THREADS,
    )
    for encoder, cells in zip(run.transformer.encoders, dataset.categories.T, strict=True):
        features.append(_Category(encoder.name, encoder.codes(cells) % (len(encoder.levels) + 1), encoder.levels))
    return features


def _amount(name: str, values: Floats, groups: Membership) -> _Amount:
    ordered = np.sort(values)
    edges = ordered[np.r_[True, ordered[1:] != ordered[:-1]]]
    only_two = (float(edges[0]), float(edges[1])) if len(edges) == 2 else None
    if len(edges) > _MOST_THRESHOLDS:
        # Quantiles alone would step over a small cluster, and over a gap between two.
        quantiles = ordered[np.linspace(0, len(ordered) - 1, _MOST_THRESHOLDS).astype(np.intp)]
        ends = groups.extremes(values[groups.rows])
        edges = np.unique(np.concatenate([quantiles, *(end[:MOST_RULES] for end in ends)]))
    thresholds, roundness = roundest(edges[:-1], edges[1:])
    return _Amount(name, np.searchsorted(thresholds, values), thresholds, roundness, only_two)


@np.errstate(all="ignore")  # the values may be as large or as small as floats get
def roundest(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The roundest number from each `low` up to but not including its `high`, and the log of its step."""
    numbers, roundness = low.copy(), np.full(len(low), -np.inf)
    top = np.floor(np.log10(np.maximum(np.abs(low), np.abs(high))))
    for digit in range(15):
        for multiple in (10, 5):
            exponent = top - digit
            # Dividing by a power of ten gives the float that the decimal is read as. Multiplying by 0.1 does not.
            up, down = multiple * 10 ** exponent.clip(min=0), 10 ** (-exponent).clip(min=0)
            candidates = np.ceil(low * down / up - 1e-9) * up / down
            fits = np.isneginf(roundness) & (low <= candidates) & (candidates < high)
            numbers[fits], roundness[fits] = candidates[fits] + 0.0, (exponent + np.log10(multiple))[fits]
        if not np.isneginf(roundness).any():
            break
    return numbers, roundness


def _grown(features: list[_Feature], labels: Ints, k: int) -> _Node:
    """Of the trees that name the most clusters, the one most often right once each rule has paid its cost."""
    root = _node(np.arange(len(labels)), features, labels, k)
    leaves, parents, merits = [root], [], [_merit([root])]
    while len(leaves) < MOST_RULES and (best := max(leaves, key=lambda leaf: leaf.gain)).gain > 0:
        holds = features[best.feature].holds(best.test, best.rows)
        best.children = [_node(best.rows[side], features, labels, k) for side in (holds, ~holds)]
        leaves = [leaf for leaf in leaves if leaf is not best] + best.children
        parents.append(best)
        merits.append(_merit(leaves))
    for parent in parents[merits.index(max(merits)) :]:
        parent.children = []
    return root


def _merit(leaves: list[_Node]) -> tuple[int, float]:
    right = sum(int(leaf.counts.max()) for leaf in leaves) / sum(len(leaf.rows) for leaf in leaves)
    return len({leaf.counts.argmax() for leaf in leaves}), right - _COST_OF_A_RULE * len(leaves)


def _node(rows: Ints, features: list[_Feature], labels: Ints, k: int) -> _Node:
    own = labels[rows]
    node = _Node(rows, np.bincount(own, minlength=k))
    if np.count_nonzero(node.counts) == 1:
        return node
    purity = _purity(node.counts)
    for position, feature in enumerate(features):
        bins = len(feature.roundness) + 1
        passing = feature.passing(np.bincount(feature.bins.take(rows) * k + own, minlength=bins * k).reshape(bins, k))
        gains = (_purity(passing) + _purity(node.counts - passing) - purity).round(9)
        if len(gains) and gains.max() > node.gain:
            node.gain, node.feature = float(gains.max()), position
            node.test = int(np.lexsort((gains, feature.roundness, gains >= _GAIN_KEPT * node.gain))[-1])
    return node


def _purity(counts: Ints) -> Floats:
    """The number of rows times one less their Gini impurity."""
    return statistics.ratio(np.square(counts, dtype=np.float64).sum(axis=-1), counts.sum(axis=-1))


def _leaves(node: _Node, path: _Path) -> Iterator[tuple[_Node, _Path]]:
    """A split that leads to the same cluster on both sides is left out."""
    below = [
        leaf
        for child, holds in zip(node.children, (True, False), strict=False)
        for leaf in _leaves(child, (*path, (node.feature, node.test, holds)))
    ]
    yield from below if len({leaf.counts.argmax() for leaf, _ in below}) > 1 else [(node, path)]


def _sentence(path: _Path, features: list[_Feature]) -> str:
    tests: dict[int, list[tuple[int, bool]]] = {}
    for feature, test, holds in path:
        tests.setdefault(feature, []).append((test, holds))
    conditions = [features[feature].words(own) for feature, own in tests.items()]
    return listed(conditions, len(conditions), MOST_RULES) or "All rows"
