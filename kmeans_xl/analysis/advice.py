"""Warnings, each with its remedy, and notes on how the fit went."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kmeans_xl.analysis import reading_advice, size_by, verdict
from kmeans_xl.arrays import Mask
from kmeans_xl.core.symlog import Knees, knee_of
from kmeans_xl.messages import Note, Remedy, counted, info, listed, named, percent, quoted, remedy, warning
from kmeans_xl.preprocess import balance, geo
from kmeans_xl.preprocess.prepare import MATRIX_CRITERIA, find_far, name_rows, observed

if TYPE_CHECKING:
    from kmeans_xl.analysis.analysis import Analysis

_SMALL = 0.25  # of an equal share of the rows


def notes(analysis: Analysis) -> Iterator[Note]:
    """Several notes may call for the same logs. The list is long, so only the first gives it."""
    has_logs = False
    for note in _notes(analysis):
        others = tuple(each for each in note.remedies if "log" not in each.options)
        yield replace(note, remedies=others) if has_logs else note
        has_logs |= len(others) < len(note.remedies)


def _notes(analysis: Analysis) -> Iterator[Note]:
    yield from size_by.notes(analysis)
    yield from reading_advice.notes(analysis)
    tails = _LongTails(analysis)
    yield from _unequal_columns(analysis, tails)
    yield from _wasted_clusters(analysis, tails)
    if not analysis.fit.converged:
        limit = analysis.options.max_iter
        text = f"The clustering did not converge: rows were still moving after {counted(limit, 'iteration')}."
        yield warning("not_converged", text, remedy("To let it finish", max_iter=max(10 * limit, 300)))
    if analysis.choice is not None:
        yield from verdict.reasons(analysis)
        yield from analysis.choice.notes
    if (sampled := analysis.fit.searched_rows) is not None:
        yield info("sampled", f"The search ran on a sample of {sampled:,} rows and was finished on all rows.")
    if analysis.weight_of_one != 1:
        text = (
            "The row weights average less than 1, so they were read as shares, not as counts of rows. "
            f"The statistics count {counted(analysis.observations, 'row')}."
        )
        yield info("weights_as_shares", text)
    if count := int(analysis.far.sum()):
        on_globe = analysis.transformer.geo
        yield info(
            "outliers",
            f"{counted(count, 'row')} {'lies' if count == 1 else 'lie'} far from the rest: "
            f"{name_rows(analysis.dataset, analysis.far, 20 if on_globe else 5, on_globe=on_globe)}.",
            *tails.remedies_for(analysis.far, "To leave outliers out"),
        )
    yield from _suggest_geo(analysis)


def _remedy(analysis: Analysis, purpose: str, **options: object) -> Remedy:
    """The classic layout refuses most options, so it must go too."""
    return remedy(purpose, **({"classic": False} if analysis.options.classic else {}), **options)


@dataclass(frozen=True)
class _LongTails:
    """The skewed amounts that were not logged. Their largest values are no outliers, and often matter most."""

    analysis: Analysis

    @cached_property
    def knees(self) -> Knees:
        transformer = self.analysis.transformer
        columns = [] if transformer.geo else observed(self.analysis.dataset)
        return {j: knee_of(columns[j]) for j in balance.long_tailed(columns) if j not in transformer.knees}

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.analysis.transformer.numeric[position] for position in self.knees)

    def remedies(self, purpose: str, **options: object) -> list[Remedy]:
        """Segment, unless that is what ran. Then these options, with the logs that scaling alone would lack."""
        analysis = self.analysis
        if analysis.options.scale != "none":
            options.pop("scale", None)
        if self.knees:
            options["log"] = (*analysis.options.log, *self.names)
        own = _remedy(analysis, purpose, **options)
        if analysis.options.prepare == "auto":
            return [own]
        return [_remedy(analysis, "To prepare the columns", prepare="auto"), own]

    def remedies_for(self, far: Mask, to_drop: str) -> list[Remedy]:
        """Logs, if on that scale most of these rows are not far. Only else are they to be dropped."""
        if self.knees:
            knees = {**self.analysis.transformer.knees, **self.knees}
            if find_far(self.analysis.dataset, knees, on_globe=False)[far].mean() < 0.5:
                return self.remedies("To keep large values from standing apart", scale="zscore")
        return [_remedy(self.analysis, to_drop, outliers="drop")]


class Imbalance(NamedTuple):
    """How unscaled columns share the say."""

    dominant: tuple[str, ...] = ()
    share: float = 0.0  # of the variance, that these carry
    silent: tuple[str, ...] = ()


def imbalance(analysis: Analysis) -> Imbalance:
    options, transformer = analysis.options, analysis.transformer
    if options.scale != "none" or options.criterion in MATRIX_CRITERIA or transformer.geo or transformer.encoders:
        return Imbalance()
    per_column, names = analysis.logged_statistics, transformer.numeric
    deviations = per_column.total / transformer.divisors
    dominant, silent = balance.dominant_columns(deviations), balance.silent_columns(deviations)
    if len(dominant) or balance.on_one_scale(per_column.low, per_column.high):
        silent = silent[:0]
    if len(silent) * 4 >= len(names):
        dominant = np.setdiff1d(np.flatnonzero(deviations), silent)
    share = float(balance.variance_shares(deviations)[dominant].sum())
    return Imbalance(tuple(names[j] for j in dominant), share, tuple(names[j] for j in silent))


def _unequal_columns(analysis: Analysis, tails: _LongTails) -> Iterator[Note]:
    dominant, share, silent = imbalance(analysis)
    if not (dominant or silent):
        return
    remedies = tails.remedies("To give every column an equal say", scale="zscore")
    if silent:
        verbs = "counts for nothing, because it varies" if len(silent) == 1 else "count for nothing, because they vary"
        yield warning("silent_columns", f"{named(silent, 5)} {verbs} far less than the other columns.", *remedies)
    else:
        text = (
            f"{named(dominant)} {'carries' if len(dominant) == 1 else 'carry'} {percent(min(share, 0.999))} of the "
            "variance, so the other columns hardly count."
        )
        yield warning("dominant_column", text, *remedies)


def _wasted_clusters(analysis: Analysis, tails: _LongTails) -> Iterator[Note]:
    """Clusters that outliers took, and tiny ones that dropping outliers would leave, as of a rare category."""
    groups, labels = analysis.groups, analysis.fit.labels
    of_outliers = groups.sums(analysis.far[groups.rows].astype(np.float64)) >= groups.totals / 2
    if analysis.k > 1 and of_outliers.any():
        rows = analysis.far & of_outliers[labels]
        text = _took_clusters(analysis, rows, "outlier")
        yield warning("outlier_cluster", text, *tails.remedies_for(rows, "To leave such rows out"))
    elif groups.shares.min() < _SMALL / analysis.k and not analysis.dominant and (names := tails.names):
        text = (
            f"{named(names, 5)} {'is' if len(names) == 1 else 'are'} skewed, so a few large values decide the "
            f"clusters: the smallest has {percent(groups.shares.min())} of the rows."
        )
        yield warning("skewed_columns", text, *tails.remedies("For clusters of more even size", scale="zscore"))
    tiny = (groups.shares <= min(0.02, 0.2 / analysis.k)) & (analysis.remoteness > 3 * analysis.inertia.total)
    if (rows := (tiny & ~of_outliers)[labels]).any():
        advice = "If they are right, keep them as a cluster of their own, or choose a smaller k."
        yield warning("tiny_cluster", f"{_took_clusters(analysis, rows, 'unusual row')} {advice}")


def _took_clusters(analysis: Analysis, rows: Mask, noun: str) -> str:
    clusters, count = np.unique(analysis.fit.labels[rows]) + 1, int(rows.sum())
    names = name_rows(analysis.dataset, rows, on_globe=analysis.transformer.geo)
    return (
        f"{counted(count, noun)} took cluster{'s' * (len(clusters) > 1)} {listed(map(str, clusters), len(clusters))} "
        f"for {'itself' if count == 1 else 'themselves'}: {names}. Check the values."
    )


def _suggest_geo(analysis: Analysis) -> Iterator[Note]:
    latitudes, longitudes = geo.coordinate_names(analysis.transformer.numeric)
    if analysis.transformer.geo or not latitudes or not longitudes or latitudes[0] == longitudes[0]:
        return
    pair = [analysis.transformer.numeric.index(names[0]) for names in (latitudes, longitudes)]
    if geo.impossible(analysis.values[:, pair]).any(axis=1).mean() < 0.5:
        yield info(
            "looks_like_geo",
            f"{quoted(latitudes[0])} and {quoted(longitudes[0])} look like places, but were clustered as plain "
            "numbers.",
            _remedy(analysis, "To cluster them on the globe, with distances in km", geo=True),
        )
