"""What a column of lines is, by how its values fall among the items that the lines are rolled up to."""

from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np

from kmeans_xl.columns.evidence.facts import Meaning, sample_of, text_hash
from kmeans_xl.columns.evidence.meanings import Evidence
from kmeans_xl.lexicon import Idea, Phrase, spaced
from kmeans_xl.lexicon.headings import names_a_measure
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.names import folded
from kmeans_xl.table.reshaping.dates import days_of
from kmeans_xl.table.reshaping.keys import NO_KEY, distinct_counts, keys_of
from kmeans_xl.table.reshaping.roll_up import RollUp
from kmeans_xl.table.table import Column

_QUANTITY = Phrase(f"(?:order(?:ed)? )?{Idea.QUANTITY}(?: {Idea.SOLD})?")
_FIGURE = Phrase(rf".*(?:{Idea.QUANTITY}|\b(?:{Idea.TOTAL}|{Idea.ADDITIVE}|{Idea.PRICE})\b).*")
_SAMPLED_LINES = 5_000
_COMPARED_LINES, _MOST_FACTORS = 200, 10
_NEARLY_ALL = 0.95  # a few customers move house, and a few numbers are mistyped
_FEWEST_SERIALS = 10
_SERIALS_APART = 0.2  # of the lowest, at most. Amounts that all differ spread further


class PriceAndAmount(NamedTuple):
    price: Column
    amount: Column


class LineEvidence(Evidence):
    def __init__(self, rolling: RollUp) -> None:
        super().__init__(rolling.lines, rolling.rows)
        self._items = rolling.groups
        self._steady: dict[Column, bool] = {}
        # All the lines of some items are enough to tell what a column is. The items are picked by their names.
        names, step = rolling.items.names, len(rolling.rows) // _SAMPLED_LINES + 1
        is_picked = np.zeros(len(names), bool)
        is_picked[np.argsort(list(map(text_hash, names)))[::step] if step > 1 else slice(None)] = True
        some = is_picked[rolling.groups]
        self._some_rows, self._some_items = rolling.rows[some], rolling.groups[some]

    @cached_property
    def repeats(self) -> bool:
        """Whether any item has several lines."""
        return bool(np.bincount(self._some_items).max() > 1)

    def is_steady(self, column: Column) -> bool:
        """Whether the column says something of the item, and not of the line."""
        if column not in self._steady:
            codes = keys_of(column, self._some_rows).codes
            items, codes = self._some_items[codes != NO_KEY], codes[codes != NO_KEY]
            sizes = np.bincount(items)
            several = np.count_nonzero(sizes > 1)
            varying = np.count_nonzero(distinct_counts(codes, items, len(sizes)) > 1)
            self._steady[column] = bool(varying <= (1 - _NEARLY_ALL) * several and (several or not self.repeats))
        return self._steady[column]

    def holds_dates(self, j: int) -> bool:
        if self.table.columns[j].holds == Kind.DATE:
            return bool(np.isfinite(days_of(self.table, j, self._some_rows).ordinals).any())
        return self.sign(j, Meaning.DATE, Meaning.PACKED_DATE) is not None

    def holds_ids(self, j: int) -> bool:
        if self.sign(j, Meaning.ID, Meaning.MAYBE_ID):
            return True
        if len(self.rows) >= _FEWEST_SERIALS and self.sign(j, Meaning.NUMBERING):
            return True
        return self.is_unknown(j) and self.facts(j).is_whole and (self._are_serials(j) or self._number_orders(j))

    def holds_codes(self, j: int) -> bool:
        facts = self.facts(j)
        if facts.column.holds != Kind.NUMBER:
            return False
        if (facts.are_years and not adds_up(facts.column)) or self.sign(j, Meaning.CODE):
            return True
        # A plural, such as "Nights", counts things.
        if not self.is_unknown(j) or facts.heading.endswith("s"):
            return False
        values, counts = facts.levels
        if not 1 < len(values) <= counts.sum() / 5 or values[0] < 1 or self.is_steady(facts.column):
            return False
        if values[0] > 1:  # the numbers of a few branches
            return bool(values[0] >= 100 and values[-1] - values[0] < 2 * len(values))
        # Large quantities are rarer than small ones, where the last branch is as busy as the first.
        is_level = counts[len(counts) // 2 :].mean() * 2 > counts[: len(counts) // 2].mean()
        return bool(values[-1] == len(values) and (is_level or (len(values) > 2 and self._number_lines(j))))

    def is_unknown(self, j: int) -> bool:
        """Whether the column holds numbers that its heading does not show to be figures."""
        column = self.table.columns[j]
        is_known = _FIGURE.matches(spaced(column.name)) or is_rate(column) or is_amount(column)
        return column.holds == Kind.NUMBER and not (is_known or names_a_measure(column.name))

    def price_and_amount(self, amounts: list[Column]) -> PriceAndAmount | None:
        """A column that, times a quantity, gives a third. Of the two factors it is the larger."""
        if len(few := amounts[:_MOST_FACTORS]) < 3:
            return None
        rows = sample_of(self.table, self._some_rows, _COMPARED_LINES)
        figures = {column: column.cells.numbers[rows] for column in few}
        for first, second, amount in permutations(few, 3):
            quantities, prices = figures[first], figures[second]
            is_count = not np.any(quantities % 1 > 0) and np.any(quantities > 1) and np.any(prices > 1)
            is_larger = np.any(prices % 1 > 0) or np.nansum(prices) > np.nansum(quantities)
            if is_count and is_larger and np.isclose(quantities * prices, figures[amount], rtol=0.005).mean() > 0.9:
                return PriceAndAmount(second, amount)
        return None

    def _lie_close(self, j: int) -> bool:
        """Long numbers that differ little for their size."""
        _, low, high = self.facts(j).extent
        return low >= 1000 and high - low <= _SERIALS_APART * low

    def _are_serials(self, j: int) -> bool:
        facts = self.facts(j)
        return facts.extent.size >= 8 and self._lie_close(j) and facts.distinct == facts.extent.size

    def _number_orders(self, j: int) -> bool:
        """As invoice numbers do: most follow one another, and they lie close or each belongs to one item."""
        numbers = self.table.columns[j].cells.numbers[self.rows]
        known = np.isfinite(numbers)
        steps = np.diff(distinct := np.unique(numbers[known]))
        if np.count_nonzero(steps == 1) < max(_FEWEST_SERIALS, len(steps) / 2):
            return False
        if self.is_steady(self.table.columns[j]):
            return False
        if self._lie_close(j):
            return True
        owners = distinct_counts(self._items[known], np.searchsorted(distinct, numbers[known]), len(distinct))
        return bool((owners == 1).mean() >= _NEARLY_ALL)

    def _number_lines(self, j: int) -> bool:
        """Whether the values count the lines of each item, or of each of its orders, which another column tells."""
        numbers = np.nan_to_num(self.table.columns[j].cells.numbers[self._some_rows]).astype(np.intp)
        for other, column in enumerate(self.table.columns):
            keys = keys_of(column, self._some_rows).codes + 1 if other != j else 0
            orders = np.unique(self._some_items * (len(numbers) + 1) + keys, return_inverse=True)[1]
            sizes = np.bincount(orders)
            all_differ = distinct_counts(numbers, orders, len(sizes)) == sizes
            is_counted = all_differ & (np.bincount(orders, numbers) == sizes * (sizes + 1) / 2)
            if is_counted[orders].mean() >= _NEARLY_ALL:
                return True
        return False


def is_quantity(column: Column) -> bool:
    return _QUANTITY.matches(spaced(column.name))


def is_rate(column: Column) -> bool:
    heading = spaced(column.name)
    return "%" in column.cells.units or "%" in column.name or Idea.RATE.is_in(heading) or Idea.AVERAGE.is_in(heading)


def is_price(column: Column) -> bool:
    return Idea.PRICE.is_in(spaced(column.name)) and not _is_total(column)


def is_amount(column: Column) -> bool:
    return _is_total(column) or Idea.AMOUNT.is_in(folded(column.name))


def adds_up(column: Column) -> bool:
    """The same fee on each of a customer's lines still adds up, where the same age does not."""
    return Idea.TOTAL.is_in(spaced(column.name)) or Idea.ADDITIVE.is_in(folded(column.name))


def _is_total(column: Column) -> bool:
    heading = spaced(column.name)
    return Idea.TOTAL.is_in(heading) or Idea.EXTENDED.is_in(heading)
