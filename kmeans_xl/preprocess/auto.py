"""What prepare="auto" decides. Each decision becomes an ordinary option. docs/preparing.md states the rule."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np

from kmeans_xl.core.criteria import CRITERIA
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, counted, info, listed, named, quoted, remedy
from kmeans_xl.options import NONE, Options
from kmeans_xl.preprocess import Dataset, auto_values, balance, select
from kmeans_xl.preprocess.categories import CategoryEncoder
from kmeans_xl.preprocess.dataset import observed
from kmeans_xl.preprocess.measurements import coordinates, misleading_columns
from kmeans_xl.preprocess.missing import COSTLY, partial_obstacle
from kmeans_xl.preprocess.missing_codes import codes_in_columns
from kmeans_xl.preprocess.recode import recoded
from kmeans_xl.preprocess.roles import label_position
from kmeans_xl.table import Table
from kmeans_xl.table.labels import fails_to_name

_ALWAYS_STATED = ("describe", "log", "scale", "missing", "categories")  # also where they stay as they were
# Categories lie apart by their nature, so at a number's full variance they would always win.
_VARIANCE_OF_TEXT = 0.5


@dataclass(frozen=True, eq=False)
class Decisions:
    options: Options
    reasons: Mapping[str, str] = field(default_factory=dict)  # by column, a phrase
    notes: tuple[Note, ...] = ()
    automatic: frozenset[str] = frozenset()  # the options that were open, and were decided

    def plus(self, *notes: Note, reasons: Mapping[str, str] | None = None, **options: Any) -> "Decisions":
        automatic = self.automatic | set(filter(self.options.is_open, options))
        reasons = {**self.reasons, **(reasons or {})}
        return Decisions(self.options.decided(**options), reasons, (*self.notes, *notes), automatic)

    def explain(self, plain: Iterable[Note]) -> list[Note]:
        """These notes and ours. Ours say why, so they take the place of a note with the same code."""
        ours, notes = list(self.notes), []
        for note in plain:
            notes += [each for each in ours if each.code == note.code] or [note]
            ours = [each for each in ours if each.code != note.code]
        return notes + ours


def decide(table: Table, options: Options) -> Decisions:
    """The options with all that was open decided. Without prepare="auto" nothing is open."""
    decisions = Decisions(options)
    if options.prepare != "auto":
        return decisions
    if not options.geo:
        decisions, table = _read_values(decisions, table)
        decisions = _choose_columns(decisions, table)
    decisions = _check_row_names(decisions, table)
    if not decisions.options.geo:
        decisions, dataset = _keep_gaps(decisions, table)
        decisions = _tame_categories(_log_and_scale(decisions, dataset), dataset)
    return decisions.plus(**{name: getattr(decisions.options, name) for name in _ALWAYS_STATED})


def _read_values(decisions: Decisions, table: Table) -> tuple[Decisions, Table]:
    """Ordered answers, units, codes and blanks that mean 0. Also the table as they have it read."""
    if decisions.options.is_open("ordinal") and (scales := auto_values.scales(table, decisions.options)):
        decisions = decisions.plus(
            *auto_values.scale_warnings(scales, decisions.options),
            reasons=dict.fromkeys(scales, "ordered answers"),
            ordinal=scales,
        )
    table = recoded(table, decisions.options)
    decisions = decisions.plus(*auto_values.unit_warnings(table, decisions.options))
    if decisions.options.is_open("missing_values") and (codes := auto_values.clear_codes(table, decisions.options)):
        text = f"{codes_in_columns(codes)} counted as missing: a usual code for no answer, far from the other values."
        note = info("missing_codes", text, remedy("If it is a real value", missing_values=NONE))
        decisions = decisions.plus(note, missing_values=auto_values.as_entries(table, codes))
        table = recoded(table, decisions.options)
    if decisions.options.is_open("missing") and (why := auto_values.why_blanks_are_zeros(table, decisions.options)):
        text = f"Blanks were taken to mean 0, because {why}."
        note = info("blanks_are_zeros", text, remedy("If they are unknown", missing="partial"))
        decisions = decisions.plus(note, missing="zero")
    return decisions, recoded(table, decisions.options)


def _check_row_names(decisions: Decisions, table: Table) -> Decisions:
    options, rows = decisions.options, table.records
    if options.label_column != "auto" or options.classic or table.recipe or table.is_array:
        return decisions
    label = label_position(table, options, rows)
    if label is None or not fails_to_name(table.columns[label], rows):
        return decisions
    return decisions.plus(label_column=None)


def _keep_gaps(decisions: Decisions, table: Table) -> tuple[Decisions, Dataset]:
    """Also the rows and columns that are then used."""
    options = decisions.options
    if not options.is_open("missing") or partial_obstacle(options):
        return decisions, select(table, options)
    kept = select(table, replace(options, missing="partial"))
    lost = 0 if kept.gaps is None else np.count_nonzero(kept.gaps.any(axis=1))
    if lost <= COSTLY * len(kept.used):
        return decisions, select(table, options) if lost else kept
    assert kept.gaps is not None
    names = named(compress(kept.numeric + kept.categorical, kept.gaps.sum(axis=0)), 4)
    text = (
        f"Kept {counted(lost, 'row')} with missing values in {names}, because that is over a tenth of the rows. "
        "Only their other cells count."
    )
    return decisions.plus(info("partial", text, remedy("To leave them out", missing="drop")), missing="partial"), kept


def _candidates(table: Table, options: Options) -> Dataset:
    """What `cluster` would use. No row goes yet, since its blank may be in a column that will only describe."""
    return select(table, replace(options, missing="zero" if options.missing == "zero" else "mean"))


def _choose_columns(decisions: Decisions, table: Table) -> Decisions:
    options = decisions.options
    try:
        candidates = _candidates(table, options)
    except InputError:  # there are no numbers, or `columns` names text
        if with_text := _include_text(decisions, table):
            return _choose_columns(with_text, table)
        raise
    if not isinstance(options.init, str):  # starting centres are given for the columns as they are
        return decisions
    if _is_mostly_text(candidates, decisions) and (with_text := _include_text(decisions, table)):
        return _choose_columns(with_text, table)
    reasons = {}
    if options.is_open("describe") and options.columns is None:
        asked = _named_by_user(table, options)
        reasons = {name: reason for name, reason in misleading_columns(candidates).items() if name not in asked}
    if (pair := coordinates(candidates)) and _could_be_places(options):
        others = {*candidates.numeric, *candidates.categorical} - {*pair, *reasons}
        if len(others) <= (options.columns is None):
            return _as_places(decisions, pair)
        if options.is_open("describe") and options.columns is None:
            reasons |= dict.fromkeys(pair, "a place among amounts")
            text = f"{named(pair)} look like places."
            decisions = decisions.plus(info("looks_like_geo", text, remedy("To cluster by place instead", geo=True)))
    describing = _describe(decisions, table, reasons)
    if len(reasons) < len(candidates.numeric) + len(candidates.categorical):
        return describing
    return _include_text(describing, table) or decisions


def _is_mostly_text(candidates: Dataset, decisions: Decisions) -> bool:
    """Whether the only numbers are a few scales that were found among many columns of categories."""
    options = decisions.options
    if options.columns is not None or not all(name in decisions.reasons for name in candidates.numeric):
        return False
    included = _candidates(candidates.table, options.decided(categories="include"))
    return len(included.categorical) > 2 * len(candidates.numeric)


def _include_text(decisions: Decisions, table: Table) -> Decisions | None:
    if decisions.options.is_open("categories") and CRITERIA[decisions.options.criterion].takes_categories:
        with suppress(InputError):
            included = _candidates(table, decisions.options.decided(categories="include"))
            names = included.categorical
            if not (included.categories != included.categories[:1]).any():
                return None
            reason = "there are no amounts to go by" if decisions.options.columns is None else "it is named in columns"
            note = info("text_included", f"Text was included, because {reason}.")
            return decisions.plus(note, reasons=dict.fromkeys(names, reason), categories="include")
    return None


def _could_be_places(options: Options) -> bool:
    """Whether no option says that the coordinates are plain numbers."""
    as_numbers = (
        options.log or options.column_weights or options.scale != "none" or CRITERIA[options.criterion].inverts_w
    )
    return options.is_open("geo") and not as_numbers


def _as_places(decisions: Decisions, pair: tuple[str, str]) -> Decisions:
    text = f"{named(pair)} look like places, so they alone were clustered, on the globe. Distances are in km."
    return decisions.plus(info("geo", text), reasons=dict.fromkeys(pair, "named like a coordinate"), geo=pair)


def _named_by_user(table: Table, options: Options) -> set[str]:
    """To say how a column is to be clustered is to ask for it."""
    names = (*options.log, *options.categorical, *(options.ordinal or ()), *(options.column_weights or ()))
    return {table.names[table.find(name)] for name in names}


def _describe(decisions: Decisions, table: Table, reasons: Mapping[str, str]) -> Decisions:
    names = tuple(name for name in table.names if name in reasons)
    by_reason = defaultdict(list)
    for name in names:
        by_reason[reasons[name]].append(name)
    notes = [
        info("columns_describing", f"{named(alike)} only describe{'s' * (len(alike) == 1)} the clusters: {reason}.")
        for reason, alike in by_reason.items()
    ]
    return decisions.plus(*notes, reasons=reasons, describe=names) if names else decisions


def _log_and_scale(decisions: Decisions, dataset: Dataset) -> Decisions:
    options = decisions.options
    if not dataset.numeric or not (options.is_open("log") or options.is_open("scale")):
        return decisions
    columns = observed(dataset)
    skewed = tuple(dataset.numeric[position] for position in balance.long_tailed(columns))
    # Logs beside unscaled amounts would count for nothing.
    may_log = options.is_open("scale") or options.scale != "none" or len(skewed) == len(columns)
    if options.is_open("log") and skewed and may_log:
        text = f"{named(skewed)} went on a log scale, because a few large values would take clusters for themselves."
        decisions = decisions.plus(info("logged", text), reasons=dict.fromkeys(skewed, "a skewed amount"), log=skewed)
    if (
        not options.is_open("scale")
        or len(columns) == 1
        or dataset.categorical
        or CRITERIA[options.criterion].inverts_w
    ):
        return decisions
    if not decisions.options.log and balance.share_a_range(columns):
        text = "The columns have similar ranges, so they were not scaled."
        return decisions.plus(info("not_scaled", text, remedy("To give each an equal say", scale="zscore")))
    text = "To give every column an equal say, each was scaled to mean 0 and standard deviation 1."
    return decisions.plus(info("scaled", text), scale="zscore")


def _tame_categories(decisions: Decisions, dataset: Dataset) -> Decisions:
    """Keep a rare category from taking a cluster, and text from outweighing the numbers."""
    if not dataset.categorical:
        return decisions
    options, table = decisions.options, dataset.table
    cells = dict(zip(dataset.categorical, dataset.categories.T, strict=True))
    pool = cells if options.is_open("pool") else {table.names[table.find(name)] for name in options.pool}
    encoders = [
        CategoryEncoder.of(name, cells[name], dataset.counts_in(name), 1.0, pool=name in pool) for name in cells
    ]
    if options.is_open("pool"):
        pooled = tuple(encoder.name for encoder in encoders if encoder.pooled)
        decisions = decisions.plus(reasons=dict.fromkeys(pooled, "categories, the rare ones pooled"), pool=pooled)
    weighted = {table.names[table.find(name)] for name in options.column_weights or ()}
    weights = {
        encoder.name: float(f"{_VARIANCE_OF_TEXT / max(len(encoder.levels) - 1, 1):.2g}")
        for encoder in encoders
        if dataset.numeric and encoder.name not in weighted
    }
    if not weights:
        return decisions
    shown = listed((f"{quoted(name)} {weight:g}" for name, weight in weights.items()), len(weights), 12)
    text = f"So that text does not take over, each text column counts half as much as an amount. Weights: {shown}."
    code = "text_weights" if weighted else "column_weights"
    note = info(code, text, remedy("To change that", column_weights=...))
    return decisions.plus(note, column_weights={**(options.column_weights or {}), **weights})
