"""Decide what to take of each column when lines are rolled up."""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.errors import InputError
from kmeans_xl.lexicon import Idea, Phrase, spaced
from kmeans_xl.messages import named, quoted
from kmeans_xl.options import Options
from kmeans_xl.table import identifiers
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.names import folded
from kmeans_xl.table.recipe import LINES, Summary
from kmeans_xl.table.reshaping.dates import days_of
from kmeans_xl.table.reshaping.keys import NO_KEY, keys_of
from kmeans_xl.table.table import Column, Table, distinct_names

_HEADINGS = {
    "sum": "{}",
    "usual": "{}",
    "mean": "Mean {}",
    "min": "Min {}",
    "max": "Max {}",
    "distinct": "Distinct {}",
    "recency": "Days since last {}",
}
_QUANTITY = Phrase(f"(?:order(?:ed)? )?{Idea.QUANTITY}(?: {Idea.SOLD})?")
_FIGURE = Phrase(rf".*(?:{Idea.QUANTITY}|\b(?:{Idea.TOTAL}|{Idea.ADDITIVE}|{Idea.PRICE})\b).*")
_MOST_CODES = 30
_SAMPLED_LINES = 5_000
_COMPARED_LINES, _MOST_FACTORS = 200, 10
_STEADY = 0.95  # of the items with several lines: a few customers move house


class _Priced(NamedTuple):
    price: Column
    amount: Column


class _Evidence:
    """All the lines of some items: enough to tell what a column is."""

    def __init__(self, table: Table, rows: Ints, items: Ints) -> None:
        some = items % (len(rows) // _SAMPLED_LINES + 1) == 0
        self.table, self.rows, self.items = table, rows[some][: 4 * _SAMPLED_LINES], items[some][: 4 * _SAMPLED_LINES]
        self.repeats = np.bincount(self.items).max() > 1

    def is_steady(self, column: Column) -> bool:
        """Whether the column says something of the item, and not of the line."""
        codes = keys_of(column, self.rows).codes
        items, codes = self.items[codes != NO_KEY], codes[codes != NO_KEY]
        several = np.count_nonzero(np.bincount(items) > 1)
        values_per_item = np.bincount(np.unique(items * len(self.rows) + codes) // len(self.rows))
        varying = np.count_nonzero(values_per_item > 1)
        return bool(varying <= (1 - _STEADY) * several and (several or not self.repeats))

    def holds_dates(self, j: int) -> bool:
        column = self.table.columns[j]
        if column.holds == Kind.NUMBER:
            return identifiers.looks_like_dates(column, self.rows) or identifiers.is_packed_date(column, self.rows)
        return column.holds == Kind.DATE and bool(np.isfinite(days_of(self.table, j, self.rows).ordinals).any())

    def holds_ids(self, j: int) -> bool:
        column, rows = self.table.columns[j], self.rows
        return column.holds == Kind.NUMBER and (
            identifiers.is_named_id(column, rows, first=j == 0)
            or identifiers.looks_like_id(column, rows)
            or identifiers.looks_like_key(column, rows)
            or (len(rows) >= 10 and identifiers.is_run(column, self.table.records))
            or _counts_up(column.cells.numbers[:_SAMPLED_LINES])
        )

    def holds_codes(self, column: Column) -> bool:
        if column.holds != Kind.NUMBER:
            return False
        are_years = (column.cells.kinds[self.rows] != Kind.NUMBER).all() and not _adds_up(column)
        return bool(are_years) or identifiers.looks_like_codes(column, self.rows)[0] or self._varies_like_codes(column)

    def _varies_like_codes(self, column: Column) -> bool:
        """Under an unknown heading: the numbers of an order's lines, or of a few branches."""
        heading = spaced(column.name)
        is_known = _FIGURE.matches(heading) or _is_rate(column)
        # A plural, such as "Nights", counts things.
        if is_known or heading.endswith("s") or identifiers.names_a_measure(column.name) or self.is_steady(column):
            return False
        values, counts = np.unique(_finite(column.cells.numbers[self.rows]), return_counts=True)
        if not 1 < len(values) <= min(_MOST_CODES, counts.sum() / 5) or values[0] < 1 or (values % 1).any():
            return False
        if values[0] > 1:
            return bool(values[0] >= 100 and values[-1] - values[0] < 2 * len(values))
        in_order = _finite(column.cells.numbers[:_SAMPLED_LINES])
        starts_or_follows = (in_order[1:] == 1) | (np.diff(in_order) == 1)
        # Large quantities are rarer than small ones, where the last branch is as busy as the first.
        is_level = counts[len(counts) // 2 :].mean() * 2 > counts[: len(counts) // 2].mean()
        return bool(values[-1] == len(values) and (is_level or (len(values) > 2 and starts_or_follows.all())))

    def price_and_amount(self, amounts: list[Column]) -> _Priced | None:
        """A column that, times a quantity, gives a third. Of the two factors it is the larger."""
        few = amounts[:_MOST_FACTORS]
        figures = {column: column.cells.numbers[self.rows[:_COMPARED_LINES]] for column in few}
        for first, second, amount in permutations(few, 3):
            quantities, prices = figures[first], figures[second]
            is_quantity = not np.any(quantities % 1 > 0) and np.any(quantities > 1) and np.any(prices > 1)
            is_larger = np.any(prices % 1 > 0) or np.nansum(prices) > np.nansum(quantities)
            if is_quantity and is_larger and np.isclose(quantities * prices, figures[amount], rtol=0.005).mean() > 0.9:
                return _Priced(second, amount)
        return None


def _finite(numbers: Floats) -> Floats:
    return numbers[np.isfinite(numbers)]


def _is_rate(column: Column) -> bool:
    heading = spaced(column.name)
    return "%" in column.cells.units or "%" in column.name or Idea.RATE.is_in(heading) or Idea.AVERAGE.is_in(heading)


def _is_total(column: Column) -> bool:
    heading = spaced(column.name)
    return Idea.TOTAL.is_in(heading) or Idea.EXTENDED.is_in(heading)


def _is_amount(column: Column) -> bool:
    return _is_total(column) or Idea.AMOUNT.is_in(folded(column.name))


def _adds_up(column: Column) -> bool:
    """The same fee on each of a customer's lines still adds up, where the same age does not."""
    return Idea.TOTAL.is_in(spaced(column.name)) or Idea.ADDITIVE.is_in(folded(column.name))


def is_price(column: Column) -> bool:
    return Idea.PRICE.is_in(spaced(column.name)) and not _is_total(column)


def _counts_up(numbers: Floats) -> bool:
    """As invoice numbers do under any heading: the next line has the same number, or the next."""
    steps = np.diff(_finite(numbers))
    return bool(np.count_nonzero(steps == 1) >= 10 and np.isin(steps, (0, 1)).mean() > 0.9)


def choose_summaries(table: Table, options: Options, taken: set[int], rows: Ints, items: Ints) -> list[Summary]:
    """`taken` are the key and the pivot column. `items` has the item of each of the `rows`."""
    evidence = _Evidence(table, rows, items)
    count = Summary(distinct_names([*table.names, LINES])[-1], None, "count")
    summaries = list(_asked(evidence, options, count)) if options.aggregate else [count]
    if options.pivot and len(summaries) > 1:
        raise InputError(
            f"A pivot holds one figure in each cell, but aggregate names {named(options.aggregate or ())}. Keep one."
        )
    by_default = not (options.aggregate or options.pivot)
    wanted = _named_elsewhere(table, options)
    categories = {table.position(name) for name in options.categorical}
    dates = []
    for j, column in enumerate(table.columns):
        if j in taken or column.holds == Kind.BLANK or column.name in (summary.source for summary in summaries):
            continue
        if evidence.holds_dates(j):
            dates.append(column)
        elif j in categories or column.holds not in (Kind.NUMBER, Kind.FLAG) or evidence.holds_codes(column):
            if j in wanted or (column.holds == Kind.TEXT and evidence.is_steady(column)):
                summaries.append(_summary(column, "usual"))
        elif evidence.holds_ids(j):
            summaries += [_summary(column, "usual")] if j in wanted else []
        elif by_default or j in wanted:
            is_own = evidence.repeats and evidence.is_steady(column) and not _adds_up(column)
            summaries.append(_summary(column, "usual" if is_own else "sum"))
    summaries = _without_summed_rates(evidence, summaries, wanted) if by_default else summaries
    if by_default and dates:
        # An order date, and not the date of birth that stands before it.
        summaries.append(_summary(next((date for date in dates if not evidence.is_steady(date)), dates[0]), "recency"))
    return summaries


def _without_summed_rates(evidence: _Evidence, summaries: list[Summary], wanted: set[int | None]) -> list[Summary]:
    """Rates and prices per unit get their mean. Where no column has the lines' amounts, a price gives them."""
    table = evidence.table
    summed = [table.columns[table.find(each.name)] for each in summaries if each.function == "sum"]
    quantities = [column for column in summed if _QUANTITY.matches(spaced(column.name))]
    prices = [each for each in summed if is_price(each) and (quantities or Idea.PER_UNIT.is_in(folded(each.name)))]
    rates = list(filter(_is_rate, summed))
    proven = evidence.price_and_amount(summed)
    averaged = {*prices, *rates}
    if proven:
        averaged = (averaged | {proven.price}) - {proven.amount}
    better = {column.name: _summary(column, "mean") for column in averaged}
    others = [column for column in summed if column not in averaged and column not in quantities]
    has_amount = proven or any(map(_is_amount, others))
    if len(prices) == len(quantities) == 1 and not has_amount and table.position(prices[0].name) not in wanted:
        price, quantity = prices[0].name, quantities[0].name
        better[price] = Summary(f"{quantity} × {price}", price, "sum", times=quantity)
    return [better.get(each.name, each) for each in summaries]


def _asked(evidence: _Evidence, options: Options, count: Summary) -> Iterator[Summary]:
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
            first = Summary(f"Days since first {column.name}", column.name, "tenure")
            yield first if function == "min" else _summary(column, "recency")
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


def _named_elsewhere(table: Table, options: Options) -> set[int | None]:
    """The columns that another option needs in the rolled-up table."""
    names = [*(options.columns or ()), *options.describe, *options.categorical, *options.log, *(options.ordinal or ())]
    names += [name for name in (options.label_column, options.weights, options.size_by) if isinstance(name, str)]
    names += options.geo if isinstance(options.geo, tuple) else ()
    return set(map(table.position, names))
