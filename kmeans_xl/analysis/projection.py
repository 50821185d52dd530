"""The rows, the centroids and their tracks in two dimensions, for the charts."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from kmeans_xl import core
from kmeans_xl.analysis import statistics
from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.variables import Variables
from kmeans_xl.arrays import Floats
from kmeans_xl.core.symlog import logged
from kmeans_xl.core.threads import one_blas_thread
from kmeans_xl.messages import listed, percent, shortened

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
def project(run: Run, variables: Variables) -> Projection:
    transformer, numbers = run.transformer, np.arange(1.0, run.k + 1)
    if transformer.encoders or len(transformer.numeric) > 2:
        flatten, titles, makeup = _components(run, variables)
        points, centres = flatten(run.matrix), flatten(run.fit.centres)
        return Projection("components", points, centres, _tracks(run, flatten), titles, makeup=makeup)
    knees = transformer.knees
    names = [f"{name} (log10)" if j in knees else name for j, name in enumerate(transformer.numeric)]

    def on_axes(values: Floats) -> Floats:
        if not knees:
            return variables.flattened(values)
        return np.asarray(logged(values, knees) / [math.log(10) if j in knees else 1 for j in range(len(names))])

    points = on_axes(variables.values) if knees else variables.values
    centres = on_axes(transformer.values_at(run.fit.centres) if knees else variables.centroid_values)
    tracks = _tracks(run, lambda step: on_axes(transformer.values_at(step)))
    if len(transformer.numeric) == 1:
        return Projection(
            "strip",
            np.column_stack([points, run.fit.labels + 1.0]),
            np.column_stack([centres, numbers]),
            np.dstack([tracks, np.broadcast_to(numbers, tracks.shape[:2])]),
            (names[0], "Cluster"),
        )
    first, second = names
    points = run.gaps.filled(points, centres, run.fit.labels)
    if not transformer.coordinates:
        return Projection("columns", points, centres, tracks, (first, second))
    aspect = max(math.cos(math.radians(variables.statistics.mean[0])), 0.01)
    return Projection("map", points[:, ::-1], centres[:, ::-1], tracks[..., ::-1], (second, first), aspect)


def _tracks(run: Run, flatten: Callable[[Floats], Floats]) -> Floats:
    return np.array([flatten(centres) for centres in (run.fit.start, *(s.centres for s in run.fit.steps))])


def _components(run: Run, variables: Variables) -> tuple[Callable[[Floats], Floats], tuple[str, str], tuple[str, ...]]:
    """Far rows have no say in the axes: one of them could claim the first for itself."""
    weights = np.ones(len(variables.far)) if run.dataset.weights is None else run.dataset.weights
    kept = (weights > 0) & ~variables.far
    rows, shares = run.matrix[kept], weights[kept] / weights[kept].sum()
    middle = shares @ rows
    rows -= middle
    rows /= core.unit_of(rows)
    rows *= np.sqrt(shares)[:, None]
    axes = _leading_axes(rows)
    explained = statistics.ratio(np.square(rows @ axes).sum(axis=0), float(np.einsum("ij,ij->", rows, rows)))
    transformer = run.transformer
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
    shown = [*terms[:count], "…"] if count < len(terms) else terms
    return f"{' '.join(shown).removeprefix('+ ')} ({portion})".strip()


def _in_words(parts: list[tuple[str, bool]]) -> str:
    sides = {word: [shortened(name, 40) for name, rises in parts if rises == up] for word, up in _SIDES}
    return "; ".join(f"{word} {listed(own, len(own), 4)}" for word, own in sides.items() if own) or "nothing"


def _leading_axes(rows: Floats) -> Floats:
    """(d, 2), each axis turned so that its largest entry is positive."""
    axes = core.principal_axes(rows, 2, np.random.default_rng(0), passes=10)
    axes = np.pad(axes, ((0, 0), (0, 2 - axes.shape[1])))
    return np.asarray(axes * np.sign(axes[np.abs(axes).round(9).argmax(axis=0), [0, 1]]))
