"""What to take of each column when lines are rolled up."""

from collections.abc import Iterable, Iterator

import numpy as np

from kmeans_xl.columns.evidence import lines
from kmeans_xl.columns.evidence.facts import Meaning
from kmeans_xl.columns.evidence.lines import LineEvidence
from kmeans_xl.errors import InputError
from kmeans_xl.lexicon import Idea
from kmeans_xl.messages import Note, info, named, quoted, remedy, warning
from kmeans_xl.options import Options
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.names import folded
from kmeans_xl.table.reshaping.roll_up import RollUp
from kmeans_xl.table.table import Column, Summary, Table, distinct_names

_LINES = "Lines"
_HEADINGS = {
    "sum": "{}",
    "usual": "{}",
    "mean": "Mean {}",
    "min": "Min {}",
    "max": "Max {}",
    "distinct": "Distinct {}",
    "recency": "Days since last {}",
    "tenure": "Days since first {}",
}


def rolled_up(table: Table, options: Options, wanted: Iterable[str]) -> Table:
    """`wanted` are the columns that the rolled-up table must have."""
    assert options.group_by is not None
    rolling = RollUp(table, options.group_by, options.pivot)
    if len(rolling.items.names) == 1:
        raise InputError(
            f"Every line has the same {quoted(rolling.key.name)}, so there would be only one item to cluster. "
            "Set group_by to the column that tells the items apart."
        )
    evidence = LineEvidence(rolling)
    summaries = _summaries(evidence, options, {rolling.key, rolling.pivot}, set(map(table.position, wanted)))
    rolled = rolling.table_of(summaries, None)
    rolled.notes += _choice_notes(evidence, rolled, options)
    return rolled


def _summaries(
    evidence: LineEvidence, options: Options, taken: set[Column | None], wanted: set[int | None]
) -> list[Summary]:
    table = evidence.table
    count = Summary(distinct_names([*table.names, _LINES])[-1], None, "count")
    summaries = list(_asked(evidence, options, count)) if options.aggregate else [count]
    if options.pivot and len(summaries) > 1:
        raise InputError(
            f"A pivot holds one figure in each cell, but aggregate names {named(options.aggregate or ())}. Keep one."
        )
    by_default = not (options.aggregate or options.pivot)
    categories = {table.position(name) for name in options.categorical}
    dates = []
    for j, column in enumerate(table.columns):
        if column in taken or column.holds == Kind.BLANK or column.name in (summary.source for summary in summaries):
            continue
        if not (by_default or j in wanted or column.holds == Kind.TEXT):
            continue
        if evidence.holds_dates(j):
            dates.append(column)
        elif j in categories or column.holds not in (Kind.NUMBER, Kind.FLAG) or evidence.holds_codes(j):
            if j in wanted or (column.holds == Kind.TEXT and evidence.is_steady(column)):
                summaries.append(_summary(column, "usual"))
        elif not evidence.holds_ids(j):
            is_own = evidence.repeats and evidence.is_steady(column) and not lines.adds_up(column)
            summaries.append(_summary(column, "usual" if is_own else "sum"))
        elif j in wanted:
            summaries.append(_summary(column, "usual"))
    if not by_default:
        return summaries
    summaries = _without_summed_rates(evidence, summaries, wanted)
    if dates:  # an order date, and not the date of birth that stands before it
        summaries.append(_summary(next((date for date in dates if not evidence.is_steady(date)), dates[0]), "recency"))
    return summaries


def _without_summed_rates(evidence: LineEvidence, summaries: list[Summary], wanted: set[int | None]) -> list[Summary]:
    """Rates and prices per unit get their mean. Where no column has the lines' amounts, a price gives them."""
    table = evidence.table
    summed = [table.columns[table.find(each.name)] for each in summaries if each.function == "sum"]
    quantities = list(filter(lines.is_quantity, summed))
    prices = [c for c in summed if lines.is_price(c) and (quantities or Idea.PER_UNIT.is_in(folded(c.name)))]
    averaged = {*prices, *filter(lines.is_rate, summed)}
    if proven := evidence.price_and_amount(summed):
        averaged = (averaged | {proven.price}) - {proven.amount}
    better = {column.name: _summary(column, "mean") for column in averaged}
    others = [column for column in summed if column not in averaged and column not in quantities]
    has_amount = proven or any(map(lines.is_amount, others))
    if len(prices) == len(quantities) == 1 and not has_amount and table.position(prices[0].name) not in wanted:
        price, quantity = prices[0].name, quantities[0].name
        better[price] = Summary(f"{quantity} × {price}", price, "sum", times=quantity)
    return [better.get(each.name, each) for each in summaries]


def _asked(evidence: LineEvidence, options: Options, count: Summary) -> Iterator[Summary]:
    table = evidence.table
    for name, function in (options.aggregate or {}).items():
        if folded(name) == folded(count.name) and function == "sum":
            yield count
            continue
        j = table.find(name)
        column, holds_dates = table.columns[j], evidence.holds_dates(j)
        if function == "recency" and not holds_dates:
            raise InputError(f"{_sample(table, j)} holds no dates, so it has no recency. Name a column of dates.")
        if holds_dates and function in ("min", "max"):
            yield _summary(column, "tenure" if function == "min" else "recency")
        elif function in ("distinct", "recency") or column.holds in (Kind.NUMBER, Kind.FLAG):
            yield _summary(column, function)
        else:
            other = "recency or distinct" if holds_dates else "distinct"
            raise InputError(f"{_sample(table, j)} holds no amounts, so it has no {function}. Take its {other}.")


def _sample(table: Table, j: int) -> str:
    row = int(np.argmax(table.columns[j].cells.kinds > Kind.MISSING))
    text = table.columns[j].cells.text(row)
    return f"The column {quoted(table.names[j])}, with {quoted(text, 30)} in {table.place(row, j)},"


def _summary(column: Column, function: str) -> Summary:
    return Summary(_HEADINGS[function].format(column.name), column.name, function)


def _choice_notes(evidence: LineEvidence, rolled: Table, options: Options) -> Iterator[Note]:
    """What the user may want to have otherwise."""
    assert rolled.recipe is not None
    table, recipe = evidence.table, rolled.recipe
    used = {recipe.key, recipe.pivot, *(summary.source for summary in recipe.summaries)}
    if unused := [column.name for column in table.columns if column.name not in used and column.holds != Kind.BLANK]:
        text = f"Did not roll up {named(unused)}."
        yield info("not_rolled_up", text, remedy("To choose what is taken of each column", aggregate=...))
    unasked = () if options.aggregate else recipe.summaries
    summed = [table.find(each.source or "") for each in unasked if each.function == "sum" and not each.times]
    if prices := [table.names[j] for j in summed if lines.is_price(table.columns[j])]:
        text = f"Summed {named(prices)} over each item's lines, which means little if it is a price per unit."
        yield warning("rate_summed", text, remedy("To take the mean instead", aggregate=...))
    if keys := tuple(table.names[j] for j in summed if evidence.is_unknown(j) and evidence.sign(j, Meaning.SORTED_KEY)):
        text = f"Summed {named(keys)} over each item's lines, but the numbers only rise, as IDs do."
        yield warning("not_amounts", text, remedy("If they are IDs", exclude=keys))
    if rolled.n_rows == table.n_rows - len(table.skipped):
        text = f"No two lines have the same {quoted(rolled.names[0])}, so rolling up joined nothing."
        yield warning("nothing_joined", text, remedy("To roll up by another column", group_by=...))
