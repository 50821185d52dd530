"""What prepare="auto" decides about the columns' roles and transforms. docs/preparing.md states the rule."""

from collections import defaultdict
from contextlib import suppress
from itertools import compress

import numpy as np

from kmeans_xl.columns import notes, places, spread
from kmeans_xl.columns.draft import Draft
from kmeans_xl.columns.evidence.facts import DERIVED, Meaning
from kmeans_xl.columns.labels import fails_to_name, label_position
from kmeans_xl.columns.plan import Decider, Plan, Transform
from kmeans_xl.columns.reading.recoding import is_scored
from kmeans_xl.columns.roles import Roles, choose
from kmeans_xl.columns.rows import COSTLY, UsedRows, partial_obstacle
from kmeans_xl.core.criteria import CRITERIA
from kmeans_xl.core.distribution import Distribution
from kmeans_xl.errors import InputError
from kmeans_xl.messages import counted, info, listed, named, quoted, remedy
from kmeans_xl.options import Options
from kmeans_xl.table import values

_FEWEST_ROWS = 20  # in fewer, a measurement may well take only two values, or count up by chance
_NEARLY_ALL = 0.95
# Categories lie apart by their nature, so at a number's full variance they would always win.
_VARIANCE_OF_TEXT = 0.5


def decide_roles(draft: Draft) -> None:
    """Whether text is clustered, whether the rows are places, and which columns only describe."""
    if (earlier := draft.keeps("categories")) and earlier.categories == "include":
        draft.decide(categories="include")
    try:
        roles, used = _candidates(draft, draft.options)
    except InputError:  # there are no numbers, or `columns` names text
        if not (draft.reopen_describing() or _include_text(draft)):
            raise
        decide_roles(draft)
        return
    if not isinstance(draft.options.init, str):  # starting centres are given for the columns as they are
        return
    if not earlier and _is_mostly_text(draft, roles) and _include_text(draft):
        roles, used = _candidates(draft, draft.options)
    reasons = _misleading(draft, roles, used) if draft.is_open("describe") and draft.listed is None else {}
    if _could_be_places(draft) and (pair := places.found(draft, roles.numeric, used)):
        _decide_places(draft, pair, {*roles.clustered} - {*pair, *reasons}, reasons)
    if not draft.places:
        _describe(draft, reasons, is_all=len(reasons) == len(roles.clustered))


def check_row_names(draft: Draft) -> None:
    table, options = draft.table, draft.options
    if options.label_column == "auto" and not (table.recipe or table.is_array):
        label = label_position(draft.evidence, options)
        if label is not None and fails_to_name(draft.evidence, label):
            draft.decide(label_column=None)


def decide_gaps(draft: Draft) -> tuple[Roles, UsedRows]:
    """Rows with gaps stay if they are many. Returns the columns and rows that are then used."""
    options = draft.options
    if not draft.is_open("missing") or partial_obstacle(options):
        return choose(draft, options)
    roles, used = choose(draft, options.decided(missing="partial"))
    if earlier := _kept_for_same_columns(draft, "missing", roles):
        draft.decide(missing=earlier.missing)
    elif used.gaps is not None and (lost := np.count_nonzero(used.gaps.in_row)) > COSTLY * len(used.positions):
        names = named((draft.table.names[j] for j in compress(used.gaps.columns, used.gaps.missing.sum(axis=0))), 4)
        text = (
            f"Kept {counted(lost, 'row')} with missing values in {names}, because that is over a tenth of the rows. "
            "Only their other cells count."
        )
        draft.decide(info("partial", text, remedy("To leave them out", missing="drop")), missing="partial")
    return (roles, used) if used.blanks is None or draft.options.missing == "partial" else choose(draft, draft.options)


def decide_transforms(draft: Draft, roles: Roles, used: UsedRows) -> None:
    """Logs, scaling, and the say of text."""
    amounts = set(roles.numeric)
    for j, choices in enumerate(draft.choices):
        if j not in amounts and choices.transform_by is Decider.AUTO:  # an earlier log has lost its column
            choices.log = False
    if roles.numeric and (draft.is_open("log") or draft.is_open("scale")):
        columns = [used.distribution(draft.table.columns[j]) for j in roles.numeric]
        _take_logs(draft, roles, columns)
        if draft.is_open("scale"):
            _scale(draft, roles, columns)
    if roles.categorical:
        _tame_categories(draft, roles, used)


def _candidates(draft: Draft, options: Options) -> tuple[Roles, UsedRows]:
    """What `cluster` would use. No row goes yet, since its blank may be in a column that will only describe."""
    return choose(draft, options.decided(missing="zero" if options.missing == "zero" else "mean"))


def _is_mostly_text(draft: Draft, roles: Roles) -> bool:
    """Whether the only numbers are a few scales that were found among many columns of categories."""
    are_found = (draft.choices[j].ordinal and draft.choices[j].transform_by is Decider.AUTO for j in roles.numeric)
    if draft.listed is not None or not all(are_found):
        return False
    with_text, _ = _candidates(draft, draft.options.decided(categories="include"))
    return len(with_text.categorical) > 2 * len(roles.numeric)


def _include_text(draft: Draft) -> bool:
    """If that is open, and some text varies."""
    if not (draft.is_open("categories") and CRITERIA[draft.options.criterion].takes_categories):
        return False
    with suppress(InputError):
        roles, used = _candidates(draft, draft.options.decided(categories="include"))
        if any(len(set(values.categories(draft.table.columns[j], used.positions))) > 1 for j in roles.categorical):
            reason = "there are no amounts to go by" if draft.listed is None else "it is named in columns"
            draft.decide(info("text_included", f"Text was included, because {reason}."), categories="include")
            for j in roles.categorical:
                draft.settle(j, reason)
            return True
    return False


def _misleading(draft: Draft, roles: Roles, used: UsedRows) -> dict[int, str]:
    """The columns that would mislead the clustering and are open to a decision, each with the reason."""
    evidence, table = draft.evidence, draft.table
    numeric = [j for j in roles.numeric if not table.columns[j].rolled_up]
    judged = [] if table.is_array else numeric
    own = [Meaning.YEAR, Meaning.DATE, Meaning.CODE]
    if len(evidence.rows) >= _FEWEST_ROWS:
        own.append(Meaning.NUMBERING)
    reasons = {j: sign.reason for j in roles.categorical if (sign := evidence.sign(j, *DERIVED))}
    reasons |= {j: sign.reason for j in judged if (sign := evidence.sign(j, *own, *DERIVED))}
    others = {j: used.distribution(table.columns[j]) for j in numeric if j not in reasons}
    if others and not spread.is_one_scale(list(others.values())):
        # Once scaled, such a column splits the rows more cleanly than any amount can, and takes a cluster.
        splitting = {j: reason for j, column in others.items() if (reason := _why_no_amount(column))}
        if len(splitting) * 2 < len(others):
            reasons |= splitting
        rest = [j for j in judged if j not in reasons]
        if not any(is_scored(table.columns[j]) for j in rest):
            reasons |= dict.fromkeys(evidence.codes_among(rest), "a few whole numbers among amounts, like codes")
    return {j: why for j, why in reasons.items() if draft.choices[j].describe is None and not draft.choices[j].says_how}


def _why_no_amount(column: Distribution) -> str:
    total = column.counts.sum()
    if len(column.values) == 2 and (total >= _FEWEST_ROWS or values.is_yes_or_no(column.values)):
        return "a yes or no among amounts"
    return "the same in nearly all rows" if column.counts.max() > _NEARLY_ALL * total else ""


def _could_be_places(draft: Draft) -> bool:
    """Whether no option says that the coordinates are plain numbers."""
    options = draft.options
    is_tuned = options.log or options.column_weights or options.scale != "none"
    return draft.is_open("geo") and not (is_tuned or CRITERIA[options.criterion].inverts_w)


def _decide_places(draft: Draft, pair: tuple[int, int], others: set[int], reasons: dict[int, str]) -> None:
    """Among other amounts, the pair joins the `reasons` of the columns that only describe."""
    names = tuple(draft.table.names[j] for j in pair)
    if (earlier := draft.keeps("geo")) and set(names) <= set(earlier.numeric):
        are_places = earlier.geo
    else:
        are_places = len(others) <= (draft.listed is None)
    if are_places:
        text = f"{named(names)} look like places, so they alone were clustered, on the globe. Distances are in km."
        draft.decide(info("geo", text), geo=names)
        draft.places = pair
        for j in pair:
            draft.settle(j, "named like a coordinate")
    elif draft.listed is None and all(draft.choices[j].describe is None for j in pair):
        reasons |= dict.fromkeys(pair, "a place among amounts")
        text = f"{named(names)} look like places."
        draft.decide(info("looks_like_geo", text, remedy("To cluster by place instead", geo=True)))


def _describe(draft: Draft, reasons: dict[int, str], *, is_all: bool) -> None:
    """If these are all the columns, text takes their place, or else they stay."""
    for j in reasons:
        draft.choices[j].describe = True
    if is_all and not _include_text(draft):
        for j in reasons:
            draft.choices[j].describe = False
        return
    by_reason = defaultdict(list)
    for j in sorted(reasons):
        draft.settle(j, reasons[j], describe=True)
        by_reason[reasons[j]].append(draft.table.names[j])
    draft.decide(*(info("columns_describing", notes.only_describe(names, why)) for why, names in by_reason.items()))


def _kept_for_same_columns(draft: Draft, option: str, roles: Roles) -> Plan | None:
    """A decision about all the clustered columns holds as long as they are the same."""
    earlier = draft.keeps(option)
    return earlier if earlier and {draft.table.names[j] for j in roles.clustered} == set(earlier.clustered) else None


def _take_logs(draft: Draft, roles: Roles, columns: list[Distribution]) -> None:
    skewed = [roles.numeric[position] for position in spread.long_tailed(columns)]
    # Logs beside unscaled amounts would count for nothing.
    if draft.is_open("scale") or draft.options.scale != "none" or len(skewed) == len(columns):
        skewed = [j for j in skewed if draft.choices[j].log is None]
        for j in skewed:
            draft.settle(j, "a skewed amount", log=True)
        if skewed:
            names = named(draft.table.names[j] for j in roles.numeric if draft.choices[j].log)
            text = f"{names} went on a log scale, because a few large values would take clusters for themselves."
            draft.decide(info("logged", text))


def _scale(draft: Draft, roles: Roles, columns: list[Distribution]) -> None:
    logged = {draft.table.names[j] for j, choices in enumerate(draft.choices) if choices.log}
    earlier = _kept_for_same_columns(draft, "scale", roles)
    if earlier and logged == {column.name for column in earlier.columns if column.transform is Transform.LOG}:
        draft.decide(scale=earlier.scale)
    elif len(columns) == 1 or roles.categorical or CRITERIA[draft.options.criterion].inverts_w:
        return
    elif not logged and spread.share_a_range(columns):
        text = "The columns have similar ranges, so they were not scaled."
        draft.decide(info("not_scaled", text, remedy("To give each an equal say", scale="zscore")))
    else:
        text = "To give every column an equal say, each was scaled to mean 0 and standard deviation 1."
        draft.decide(info("scaled", text), scale="zscore")


def _tame_categories(draft: Draft, roles: Roles, used: UsedRows) -> None:
    """Keep a rare category from taking a cluster, and text from outweighing the numbers."""
    weights = {}
    for j in roles.categorical:
        column, choices = draft.table.columns[j], draft.choices[j]
        rare = spread.rare_categories(used.category_shares(column, skip_blanks=draft.options.missing == "partial"))
        if choices.pool is None and rare.any():
            draft.settle(j, "categories, the rare ones pooled", pool=True)
        if not roles.numeric or choices.column_weights is not None:
            continue
        if (
            draft.keeps("column_weights")
            and choices.earlier
            and choices.earlier.transform_by
            and choices.earlier.weight
        ):
            choices.column_weights = choices.earlier.weight
        else:
            levels = len(rare) - np.count_nonzero(rare) + 1 if choices.pool and rare.any() else len(rare)
            choices.column_weights = weights[column.name] = float(f"{_VARIANCE_OF_TEXT / max(levels - 1, 1):.2g}")
    if weights:
        shown = listed((f"{quoted(name)} {weight:g}" for name, weight in weights.items()), len(weights), 12)
        text = f"So that text does not take over, each text column counts half as much as an amount. Weights: {shown}."
        is_all = len(weights) == sum(choices.column_weights is not None for choices in draft.choices)
        draft.decide(
            info("column_weights" if is_all else "text_weights", text, remedy("To change that", column_weights=...))
        )
