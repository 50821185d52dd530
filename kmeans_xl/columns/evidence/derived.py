"""Columns that are no measurements of their own: outcomes, totals, working, and a survey tool's records."""

import numpy as np
import pandas as pd

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.columns.evidence import relations
from kmeans_xl.columns.evidence.facts import Meaning, Sign, sample_of
from kmeans_xl.lexicon import Idea, Phrase, spaced
from kmeans_xl.messages import named, quoted
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import Column, Table
from kmeans_xl.table.totals.total_rows import names_a_total

_SAMPLE = 100  # rows
_MOST_CLASSES = 12
_PROJECTED = 0.7  # of the first axis' variance
_SORTED_BY_DESIGN = 20  # rows
_OUTCOME = Phrase(rf"(?:is |has |true |actual )?{Idea.OUTCOME}(?: label| class| variable| flag| id| ?\d)?")
_ASSIGNMENT = Phrase(rf"(?:.* )?(?:{Idea.CLUSTER}|k ?means)\d*(?: (?!size|count|weight).*)?|{Idea.CLUSTER_HEADING}")
_PROJECTION = Phrase(rf"{Idea.COMPONENT} ?[\dxy]")
_DISTANCE = Phrase(
    rf"(?:.* )?(?:{Idea.DISTANCE}|d)(?: .*)? ?(?:[ckmц]|centr\w+|центр\w*|кластер\w*|{Idea.CENTRE}|{Idea.CLUSTER})"
    r" ?\d\d?|(?:centroide?|центроид\w*) ?\d\d?"
)
_NUMBERED_CENTRE = Phrase(rf"(?:.* )?(?:d?[ckdm]|dist\w*|{Idea.DISTANCE}|{Idea.CLUSTER}|grupo) ?\d\d?(?: \d)?")
_SURVEY_TOOL = Phrase(f"{Idea.SURVEY_RESPONSE}|{Idea.SURVEY_RECORD}")


@np.errstate(all="ignore")  # the values may be as large as floats get
def derived_columns(table: Table, rows: Ints) -> dict[int, Sign]:
    """By position, the columns that seem to be none of the table's measurements. `rows` are its records."""
    if table.is_array or table.lines or len(table.columns) < 2 or not len(rows):
        return {}
    sample = sample_of(table, rows, _SAMPLE)
    bookkeeping = _bookkeeping(table)
    numeric = [j for j, column in enumerate(table.columns) if column.holds == Kind.NUMBER and j not in bookkeeping]
    x = np.array([table.columns[j].cells.numbers[sample] for j in numeric]).reshape(len(numeric), len(sample)).T
    x[~(np.abs(x) < 1e60)] = np.nan
    derived = _derived(table, numeric, x, sample)
    own = [c for c, j in enumerate(numeric) if j not in derived]
    outcomes = _outcomes(table, [numeric[c] for c in own], x[:, own], rows, sample)
    outcomes |= _earlier_analysis(table, [numeric[c] for c in own], x[:, own])
    return dict(sorted((outcomes | derived | bookkeeping).items()))


def _bookkeeping(table: Table) -> dict[int, Sign]:
    headings = [[spaced(name) for name in (column.name, *column.aliases)] for column in table.columns]
    own = {j for j, names in enumerate(headings) if any(map(_SURVEY_TOOL.matches, names))}
    beside = {j for j, names in enumerate(headings) if own and any(map(Idea.BESIDE_SURVEY_RECORD.matches, names))}
    # A log of web visits has an IP address and a duration too, but no ID of a response.
    is_export = any(Idea.SURVEY_RESPONSE.matches(name) for j in own for name in headings[j])
    if not is_export or len(own | beside) < 2:
        return {}
    return dict.fromkeys(own | beside, Sign(Meaning.BOOKKEEPING, "a survey tool's own record"))


def _derived(table: Table, numeric: list[int], x: Floats, sample: Ints) -> dict[int, Sign]:
    """Totals and working among the columns `numeric`, whose figures in the rows `sample` are `x`."""
    formulas = {j: table.columns[j].formula for j in numeric}
    derived = {
        j: Sign(Meaning.TOTAL, f"the {how} of other columns") for j, how in formulas.items() if how in ("sum", "mean")
    }
    distances = [j for j in numeric if formulas[j] == "distance" or _DISTANCE.matches(spaced(table.names[j]))]
    distances = distances if len(distances) > 1 else []
    if len(x) >= relations.FEWEST_ROWS and len(numeric) > 2:
        sieve = relations.follows_from_earlier(np.nan_to_num(x))
        is_named = np.array([names_a_total(table.names[j]) for j in numeric])
        for c, total in relations.totals(x, sieve, is_named).items():
            parts = named((table.names[numeric[part]] for part in total.parts), 3)
            derived[numeric[c]] = Sign(Meaning.TOTAL, f"the {total.how} of {parts}")
        full = np.flatnonzero(np.isfinite(x).mean(axis=0) > 0.8)
        complete = x[np.isfinite(x[:, full]).all(axis=1)][:, full]
        if len(complete) >= relations.FEWEST_ROWS and len(full) > 2:
            sieve = sieve if complete.shape == x.shape else relations.follows_from_earlier(complete)
            positions = np.array(numeric)[full]
            copies = relations.rescaled(complete, sieve) if sieve.any() else {}
            for c, source in copies.items():
                derived[int(positions[c])] = Sign(Meaning.WORKING, f"{quoted(table.names[positions[source]])} rescaled")
            rest = np.delete(np.arange(len(full)), list(copies))
            distances += positions[rest][relations.distances(complete[:, rest], sieve[rest])].tolist()
    return derived | _working(table, numeric, set(distances), sample)


def _working(table: Table, numeric: list[int], distances: set[int], sample: Ints) -> dict[int, Sign]:
    """The distances to centres, and the columns after them that pick the nearest."""
    numbered = {j for j in numeric if _NUMBERED_CENTRE.matches(spaced(table.names[j]))}
    candidates = np.array(sorted(distances | numbered), np.intp)
    working = dict.fromkeys(distances, Sign(Meaning.WORKING, "a distance to a centre"))
    for run in np.split(candidates, np.flatnonzero(np.diff(candidates) > 1) + 1) if len(candidates) > 1 else ():
        # A last "Cluster 2" may be the second round's assignment.
        for end in range(len(run), max(1, len(run) - 2), -1):
            x = np.array([table.columns[j].cells.numbers[sample] for j in run[:end]]).T
            rows = np.isfinite(x).all(axis=1)
            later = range(run[end - 1] + 1, min(run[end - 1] + 4 + end, len(table.columns)))
            picks = [j for j in later if j not in distances and _picks_nearest(table.columns[j], x[rows], sample[rows])]
            if picks:
                working |= dict.fromkeys(run[:end].tolist(), Sign(Meaning.WORKING, "a distance to a centre"))
                working |= dict.fromkeys(picks, Sign(Meaning.WORKING, "worked out from the distances"))
                break
    return working


def _picks_nearest(column: Column, distances: Floats, rows: Ints) -> bool:
    """Whether the column holds the least of the distances, its square, or a mark of which one that is."""
    if len(rows) < relations.FEWEST_ROWS or distances.min() < 0:
        return False
    least, numbers = distances.min(axis=1), column.cells.numbers[rows]
    if any(np.isclose(numbers, value, rtol=0.01, atol=0.006).mean() > 0.9 for value in (least, least**2)):
        return len(np.unique(least)) > 2
    marks = np.unique(column.cells.texts(rows), return_inverse=True)[1]
    counts = np.zeros((distances.shape[1], marks.max() + 1))
    np.add.at(counts, (distances.argmin(axis=1), marks), 1)
    slips, by_chance = len(rows) - counts.max(axis=1).sum(), len(rows) - counts.sum(axis=0).max()
    return bool(1 < counts.shape[1] <= len(counts) and slips <= by_chance / 8 and by_chance > 1)


def _outcomes(table: Table, numeric: list[int], x: Floats, rows: Ints, sample: Ints) -> dict[int, Sign]:
    outcomes = {
        j: Sign(Meaning.OUTCOME, "named like an outcome or a class")
        for j, column in enumerate(table.columns)
        if _OUTCOME.matches(spaced(column.name)) and _has_classes(column, sample)
    }
    last = len(table.columns) - 1
    if outcomes or len(numeric) < 3 or numeric[-1] != last or len(rows) < 12:
        return outcomes
    if not _has_classes(table.columns[last], sample):
        return {}
    distinct = 1 + np.count_nonzero(np.diff(np.sort(x, axis=0), axis=0) > 0, axis=0)
    values = table.columns[last].cells.numbers[rows]
    if np.isin(values, (0, 1)).all() and not (distinct[-3:-1] <= 2).any():
        return {last: Sign(Meaning.OUTCOME, "a last column of 0 and 1, like an outcome")}
    is_sorted = np.count_nonzero(np.diff(values)) == distinct[-1] - 1 == np.ptp(values) and values.min() in (0, 1)
    if is_sorted and (len(rows) >= _SORTED_BY_DESIGN or np.median(distinct[:-1]) > _MOST_CLASSES):
        return {last: Sign(Meaning.SORTED_CLASSES, "a last column that sorts the rows into classes")}
    return {}


def _earlier_analysis(table: Table, numeric: list[int], x: Floats) -> dict[int, Sign]:
    """What another program added to its input: clusters, their silhouettes, and the axes of a plot."""
    headings = [spaced(table.names[j]) for j in numeric]
    reasons = {
        c: "named like the clusters of an earlier analysis"
        for c, heading in enumerate(headings)
        if _ASSIGNMENT.matches(heading) and _are_cluster_numbers(x[:, c])
    }
    if reasons:
        reasons |= {c: "a score of earlier clusters" for c, name in enumerate(headings) if Idea.SILHOUETTE.is_in(name)}
    axes = [c for c, heading in enumerate(headings) if _PROJECTION.matches(heading)]
    inputs = [c for c in range(len(numeric)) if c not in axes and c not in reasons]
    if 0 < len(axes) < len(inputs) and _explained_share(x[:, axes[0]], x[:, inputs]) > _PROJECTED:
        reasons |= dict.fromkeys(axes, "a projection of the other columns")
    return {numeric[c]: Sign(Meaning.OUTCOME, reason) for c, reason in reasons.items()}


def _are_cluster_numbers(values: Floats) -> bool:
    """From 0 or 1, or from -1 for noise."""
    distinct = np.unique(values[np.isfinite(values)])
    return bool(1 < len(distinct) <= len(values) / 2 and np.isin(distinct, range(-1, 2 * _MOST_CLASSES)).all())


def _explained_share(target: Floats, inputs: Floats) -> float:
    """The adjusted R² of the ranks, which logs and scaling leave alone."""
    ranks = pd.DataFrame(np.column_stack([target, inputs])).dropna().rank().to_numpy()
    if (freedom := len(ranks) - ranks.shape[1]) < 2 or not np.ptp(ranks[:, 0]):
        return 0.0
    ranks = ranks - ranks.mean(axis=0)
    residuals = ranks[:, 0] - ranks[:, 1:] @ np.linalg.lstsq(ranks[:, 1:], ranks[:, 0], rcond=None)[0]
    return float(1 - residuals @ residuals / freedom / ranks[:, 0].var(ddof=1))


def _has_classes(column: Column, rows: Ints) -> bool:
    numbers = column.cells.numbers[rows]
    if column.holds == Kind.NUMBER and (np.any(numbers % 1 > 0) or np.any(np.abs(numbers) > 2 * _MOST_CLASSES)):
        return False
    return len(set(column.cells.texts(rows))) <= min(_MOST_CLASSES, len(rows) / 2)
