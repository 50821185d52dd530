"""Warnings, each with its remedy, and notes on how the fit went."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kmeans_xl.analysis import size_by, verdict
from kmeans_xl.analysis.geometry import Geometry
from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.variables import Imbalance, Variables
from kmeans_xl.arrays import Mask
from kmeans_xl.columns import readings, spread
from kmeans_xl.columns.places import coordinate_names
from kmeans_xl.columns.reading import missing_codes
from kmeans_xl.columns.reading.recoding import RecodedColumn, recoding_of
from kmeans_xl.core import globe
from kmeans_xl.core.symlog import Knees, knee_of
from kmeans_xl.messages import Note, Remedy, counted, info, listed, named, percent, quoted, remedy, warning
from kmeans_xl.options import Options
from kmeans_xl.preprocess.dataset import name_rows, observed
from kmeans_xl.preprocess.outliers import find_far

_SMALL = 0.25  # of an equal share of the rows


def notes(run: Run, geometry: Geometry, variables: Variables) -> Iterator[Note]:
    """Several notes may call for the same logs. The list is long, so only the first gives it."""
    has_logs = False
    for note in _notes(run, geometry, variables):
        others = tuple(each for each in note.remedies if "log" not in each.options)
        yield replace(note, remedies=others) if has_logs else note
        has_logs |= len(others) < len(note.remedies)


def _notes(run: Run, geometry: Geometry, variables: Variables) -> Iterator[Note]:
    yield from size_by.notes(run.fit, run.params)
    yield from _doubtful_cells(run, variables)
    tails = _LongTails(run)
    yield from _unequal_columns(variables.imbalance, tails)
    yield from _wasted_clusters(run, geometry, variables, tails)
    if not run.fit.converged:
        limit = run.options.max_iter
        text = f"The clustering did not converge: rows were still moving after {counted(limit, 'iteration')}."
        yield warning("not_converged", text, remedy("To let it finish", max_iter=max(10 * limit, 300)))
    if run.choice is not None:
        yield from verdict.reasons(run.choice, variables.imbalance.dominant)
        yield from run.choice.notes
    if (sampled := run.fit.searched_rows) is not None:
        yield info("sampled", f"The search ran on a sample of {sampled:,} rows and was finished on all rows.")
    if run.partition.weight_of_one != 1:
        text = (
            "The row weights average less than 1, so they were read as shares, not as counts of rows. "
            f"The statistics count {counted(run.partition.observations, 'row')}."
        )
        yield info("weights_as_shares", text)
    if count := int(variables.far.sum()):
        yield info(
            "outliers",
            f"{counted(count, 'row')} {'lies' if count == 1 else 'lie'} far from the rest: "
            f"{name_rows(run.dataset, variables.far, run.space, run.space.outliers_named)}.",
            *tails.remedies_for(variables.far, "To leave outliers out"),
        )
    yield from _suggest_geo(run)


def _remedy(given: Options, purpose: str, **options: object) -> Remedy:
    """The classic layout refuses most options, so it must go too."""
    return remedy(purpose, **({"classic": False} if given.classic else {}), **options)


@dataclass(frozen=True)
class _LongTails:
    """The skewed amounts that were not logged. Their largest values are no outliers, and often matter most."""

    run: Run

    @cached_property
    def knees(self) -> Knees:
        transformer = self.run.transformer
        columns = observed(self.run.dataset, range(len(transformer.amounts)))
        return {j: knee_of(columns[j]) for j in spread.long_tailed(columns) if j not in transformer.knees}

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.run.transformer.numeric[position] for position in self.knees)

    def remedies(self, purpose: str, **options: object) -> list[Remedy]:
        """Segment, unless that is what ran. Then these options, with the logs that scaling alone would lack."""
        run = self.run
        if run.options.scale != "none":
            options.pop("scale", None)
        if self.knees:
            options["log"] = (*run.options.log, *self.names)
        own = _remedy(run.options, purpose, **options)
        if run.options.prepare == "auto":
            return [own]
        return [_remedy(run.options, "To prepare the columns", prepare="auto"), own]

    def remedies_for(self, far: Mask, to_drop: str) -> list[Remedy]:
        """Logs, if on that scale most of these rows are not far. Only else are they to be dropped."""
        if self.knees:
            knees = {**self.run.transformer.knees, **self.knees}
            if find_far(self.run.dataset, knees, self.run.space)[far].mean() < 0.5:
                return self.remedies("To keep large values from standing apart", scale="zscore")
        return [_remedy(self.run.options, to_drop, outliers="drop")]


def _unequal_columns(imbalance: Imbalance, tails: _LongTails) -> Iterator[Note]:
    dominant, share, silent = imbalance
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


def _wasted_clusters(run: Run, geometry: Geometry, variables: Variables, tails: _LongTails) -> Iterator[Note]:
    """Clusters that outliers took, and tiny ones that dropping outliers would leave, as of a rare category."""
    groups, labels = run.partition.groups, run.fit.labels
    of_outliers = groups.sums(variables.far[groups.rows].astype(np.float64)) >= groups.totals / 2
    if run.k > 1 and of_outliers.any():
        rows = variables.far & of_outliers[labels]
        text = _took_clusters(run, rows, "outlier")
        yield warning("outlier_cluster", text, *tails.remedies_for(rows, "To leave such rows out"))
    elif groups.shares.min() < _SMALL / run.k and not variables.imbalance.dominant and (names := tails.names):
        text = (
            f"{named(names, 5)} {'is' if len(names) == 1 else 'are'} skewed, so a few large values decide the "
            f"clusters: the smallest has {percent(groups.shares.min())} of the rows."
        )
        yield warning("skewed_columns", text, *tails.remedies("For clusters of more even size", scale="zscore"))
    tiny = (groups.shares <= min(0.02, 0.2 / run.k)) & (geometry.remoteness > 3 * geometry.inertia.total)
    if (rows := (tiny & ~of_outliers)[labels]).any():
        advice = "If they are right, keep them as a cluster of their own, or choose a smaller k."
        yield warning("tiny_cluster", f"{_took_clusters(run, rows, 'unusual row')} {advice}")


def _took_clusters(run: Run, rows: Mask, noun: str) -> str:
    clusters, count = np.unique(run.fit.labels[rows]) + 1, int(rows.sum())
    names = name_rows(run.dataset, rows, run.space)
    which = "clusters" if len(clusters) > 1 else "cluster"
    return (
        f"{counted(count, noun)} took {which} {listed(map(str, clusters), len(clusters))} "
        f"for {'itself' if count == 1 else 'themselves'}: {names}. Check the values."
    )


def _suggest_geo(run: Run) -> Iterator[Note]:
    latitudes, longitudes = coordinate_names(run.transformer.amounts)
    if not latitudes or not longitudes or latitudes[0] == longitudes[0]:
        return
    pair = [run.transformer.numeric.index(names[0]) for names in (latitudes, longitudes)]
    if globe.impossible(run.dataset.values[:, pair]).any(axis=1).mean() < 0.5:
        yield info(
            "looks_like_geo",
            f"{quoted(latitudes[0])} and {quoted(longitudes[0])} look like places, but were clustered as plain "
            "numbers.",
            _remedy(run.options, "To cluster them on the globe, with distances in km", geo=True),
        )


def _doubtful_cells(run: Run, variables: Variables) -> Iterator[Note]:
    """Those that were taken as they stand, but seem to mean something else: codes, blanks, answers and units."""
    options = run.options
    if run.transformer.coordinates:
        return
    yield from _codes(run, variables)
    yield from _idle_codes(run)
    yield from _clusters_without_values(run)
    if options.prepare != "auto" and not options.classic:
        may_have_blanks = options.missing == "drop" and (run.dataset.table.matrix is None or bool(run.dataset.reasons))
        yield from readings.doubts(run.draft, run.columns, may_have_blanks)


def _codes(run: Run, variables: Variables) -> Iterator[Note]:
    dataset, per_column, codes = run.dataset, variables.statistics, {}
    if dataset.table.lines:
        return
    for j, name in enumerate(dataset.numeric):
        if missing_codes.may_hold_codes(per_column.low[j], per_column.high[j]):
            own = dataset.values[:, j] if dataset.filled is None else dataset.values[~dataset.filled[:, j], j]
            suspicion = missing_codes.suspect_codes(own)
            if suspicion and not recoding_of(dataset.table.columns[dataset.table.find(name)]).answers:
                codes[name] = suspicion.codes
    if codes:
        entries = (*run.options.missing_values, *readings.as_entries(run.draft, codes))
        text = f"{missing_codes.codes_in_columns(codes)} may be a code for a missing value, but counted as an amount."
        yield warning("codes_suspected", text, remedy("If so", missing_values=entries))


def _idle_codes(run: Run) -> Iterator[Note]:
    codes, table = run.options.missing_values, run.dataset.table
    columns = (table.lines.table if table.lines else table).columns
    if codes and not any(isinstance(column, RecodedColumn) and column.coded.any() for column in columns):
        advice = " Give each code separately." if any(set(code) & set(",;") for code in codes) else ""
        yield (warning if advice else info)(
            "idle_codes", f"No cell holds {named(codes)}, so missing_values has no effect.{advice}"
        )


def _clusters_without_values(run: Run) -> Iterator[Note]:
    if empty := np.argwhere(run.gaps.unknown(run.partition)).tolist():
        places = listed((f"{quoted(run.columns[j])} in cluster {i + 1}" for i, j in empty), len(empty), 3)
        text = f"No row has a value for {places}. New rows are compared with the mean of all rows there."
        yield info("no_centroid_value", text)
