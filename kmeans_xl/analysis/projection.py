"""The rows, the centroids and their tracks in two dimensions, for the charts."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from kmeans_xl import core
from kmeans_xl.analysis import statistics
from kmeans_xl.arrays import Floats
from kmeans_xl.core.symlog import logged
from kmeans_xl.core.threads import one_blas_thread
from kmeans_xl.messages import listed, percent, shortened

if TYPE_CHECKING:
    from kmeans_xl.analysis.analysis import Analysis

_MAIN_PART = 0.5  # of the largest loading
_TITLE_LENGTHS = (66, 40)  # characters that fit across and upward
_SIDES = (("more", True), ("less", False))


@dataclass(frozen=True, eq=False)
class Projection:
    """`kind` says what the axes are.

    strip: the one column, and the cluster's number. columns: the two columns, in the user's units or their logs.
    map: longitude, running on past 180 at the date line, and latitude. components: the first two
    principal components of the clustered space.
    """

    kind: Literal["strip", "columns", "map", "components"]
    points: Floats  # (m, 2) every used row
    centres: Floats  # (k, 2)
    tracks: Floats  # (steps + 1, k, 2) from the start to the end
    titles: tuple[str, str]
    aspect: float | None = None  # on a map, the length of a degree of x over that of a degree of y
    makeup: tuple[str, ...] = ()  # of each component, such as "more Age and Debt, less Income"


@one_blas_thread
def project(analysis: Analysis) -> Projection:
    transformer, numbers = analysis.transformer, np.arange(1.0, analysis.k + 1)
    if transformer.encoders or len(transformer.numeric) > 2:
        flatten, titles, makeup = _components(analysis)
        points, centres = flatten(analysis.matrix), flatten(analysis.fit.centres)
        return Projection("components", points, centres, _tracks(analysis, flatten), titles, makeup=makeup)
    knees = transformer.knees
    names = [f"{name} (log10)" if j in knees else name for j, name in enumerate(transformer.numeric)]

    def on_axes(values: Floats) -> Floats:
        if not knees:
            return analysis.flattened(values)
        return np.asarray(logged(values, knees) / [math.log(10) if j in knees else 1 for j in range(len(names))])

    points = on_axes(analysis.values) if knees else analysis.values
    centres = on_axes(transformer.values_at(analysis.fit.centres) if knees else analysis.centroid_values)
    tracks = _tracks(analysis, lambda step: on_axes(transformer.values_at(step)))
    if len(transformer.numeric) == 1:
        return Projection(
            "strip",
            np.column_stack([points, analysis.fit.labels + 1.0]),
            np.column_stack([centres, numbers]),
            np.dstack([tracks, np.broadcast_to(numbers, tracks.shape[:2])]),
            (names[0], "Cluster"),
        )
    first, second = names
    if analysis.gapped:
        points = np.where(analysis.gapped.mask, centres[analysis.fit.labels], points)
    if not transformer.geo:
        return Projection("columns", points, centres, tracks, (first, second))
    aspect = max(math.cos(math.radians(analysis.statistics.mean[0])), 0.01)
    return Projection("map", points[:, ::-1], centres[:, ::-1], tracks[..., ::-1], (second, first), aspect)


def _tracks(analysis: Analysis, flatten: Callable[[Floats], Floats]) -> Floats:
    return np.array([flatten(centres) for centres in (analysis.fit.start, *(s.centres for s in analysis.fit.steps))])


def _components(analysis: Analysis) -> tuple[Callable[[Floats], Floats], tuple[str, str], tuple[str, ...]]:
    """Far rows have no say in the axes: one of them could claim the first for itself."""
    weights = np.ones(len(analysis.far)) if analysis.dataset.weights is None else analysis.dataset.weights
    kept = (weights > 0) & ~analysis.far
    rows, shares = analysis.matrix[kept], weights[kept] / weights[kept].sum()
    middle = shares @ rows
    rows -= middle
    rows /= core.unit_of(rows)
    rows *= np.sqrt(shares)[:, None]
    axes = _leading_axes(rows)
    explained = statistics.ratio(np.square(rows @ axes).sum(axis=0), float(np.einsum("ij,ij->", rows, rows)))
    transformer = analysis.transformer
    names = [*transformer.numeric, *(f"{each.name}: {level}" for each in transformer.encoders for level in each.levels)]
    parts = [_main_parts(names, axis) for axis in axes.T]
    portions = [percent(round(share, 9)) for share in explained.tolist()]
    first, second = map(_title, parts, portions, _TITLE_LENGTHS)
    makeup = tuple(
        f"{_in_words(own)} ({portion} of the variation)" for own, portion in zip(parts, portions, strict=True)
    )

    def flatten(points: Floats) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            return np.vstack([(points[block] - middle) @ axes for block in core.blocks(*points.shape)])

    return flatten, (first, second), makeup


def _main_parts(names: list[str], axis: Floats) -> list[tuple[str, bool]]:
    """The columns that count most in an axis, the largest first, and whether each rises along it."""
    sizes = np.abs(axis).round(9)
    order = np.argsort(-sizes, kind="stable")
    return [(names[j], bool(axis[j] > 0)) for j in order.tolist() if sizes[j] >= _MAIN_PART * sizes.max() > 0]


def _title(parts: list[tuple[str, bool]], portion: str, length: int) -> str:
    """Such as "Age + Debt - Income (55%)", with as many columns as there is room for."""
    terms = [f"{'+' if rises else '-'} {shortened(name, 24)}" for name, rises in parts]
    count = max(int(np.searchsorted(np.cumsum([len(term) + 1 for term in terms]), length)), 1)
    return f"{' '.join([*terms[:count], *['…'] * (count < len(terms))]).removeprefix('+ ')} ({portion})".strip()


def _in_words(parts: list[tuple[str, bool]]) -> str:
    sides = {word: [shortened(name, 40) for name, rises in parts if rises == up] for word, up in _SIDES}
    return "; ".join(f"{word} {listed(own, len(own), 4)}" for word, own in sides.items() if own) or "nothing"


def _leading_axes(rows: Floats) -> Floats:
    """(d, 2), each axis turned so that its largest entry is positive."""
    axes = core.principal_axes(rows, 2, np.random.default_rng(0), passes=10)
    axes = np.pad(axes, ((0, 0), (0, 2 - axes.shape[1])))
    return np.asarray(axes * np.sign(axes[np.abs(axes).round(9).argmax(axis=0), [0, 1]]))
