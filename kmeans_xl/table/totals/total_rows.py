"""Recognise total, subtotal and average rows: by their label where the figures agree, or by figures alone."""

from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from kmeans_xl.arrays import Ints, Mask
from kmeans_xl.lexicon import Idea
from kmeans_xl.table.cells.column import Cells, words_of
from kmeans_xl.table.totals import sums
from kmeans_xl.table.totals.levels import find_aggregates
from kmeans_xl.table.totals.sums import Matrix

_MOST_REPEATS = 2000
_MOST_BELOW_TOTAL = 3


class Label(Enum):
    TOTAL = auto()  # nothing but "Total"
    AVERAGE = auto()
    WITH_TOTAL = auto()  # "Denmark Total", or the company "Total SA"
    WITH_AVERAGE = auto()  # "North average", or a person called Max
    BLANK = auto()


class Hint(NamedTuple):
    label: Label
    text: str
    bare: bool = False  # the row lacks texts that ordinary rows have


class Totals(NamedTuple):
    """Rows of the table."""

    proven: Ints
    assumed: Ints  # left out for their label, though the figures do not add up
    kept: Ints  # called Total, but the figures look like any other row's
    chance: Ints  # kept: not called Total, and too small a sum to tell from chance
    added: Ints  # kept: below the total, but like the rows above it
    counted_twice: bool = False  # the rows that stay add up to a multiple of the total


def find_totals(
    measures: Sequence[Cells], others: Sequence[Cells], rows: Ints, breaks: Mask, aside: Sequence[Cells]
) -> Totals:
    """`rows` hold numbers in the columns `measures`. `breaks` marks those after an empty or section row.

    A "Total" in one of the columns `aside` is not about its row.
    """
    hints = _hints([cells for cells in measures if cells not in aside], others, rows, breaks)
    if not hints:
        summed = find_aggregates(measures, rows)
        return Totals(rows[summed.sure], rows[:0], rows[:0], rows[summed.doubtful], rows[:0], summed.counted_twice)
    x = sums.figures(measures, rows)
    proven, assumed, kept = _judge(x, hints, breaks)
    below = [i for i in _below_grand_total(len(rows), hints, proven) if i not in proven + assumed]
    if below:
        above = sums.OrdinaryRows(x[np.setdiff1d(np.arange(below[0]), proven + assumed)])
        assumed += [i for i in below if above.is_unlike(x[i]) or _is_comparison(others, int(rows[i]))]
    remaining = np.delete(np.arange(len(rows)), proven + assumed)
    summed = find_aggregates(measures, rows[remaining])
    unlabelled, chance = remaining[summed.sure].tolist(), remaining[summed.doubtful].tolist()
    if unlabelled:
        # With the subtotals gone, a grand total may add up after all.
        rest = sums.OrdinaryRows(x[np.setdiff1d(remaining, unlabelled)])
        proven += unlabelled + [i for i in assumed if sums.is_total(x[i], rest.sums[None], rest.counts[None])]
    gone = {*proven, *assumed}
    left = [rows[sorted({*positions} - gone)] for positions in (kept, chance, below)]
    return Totals(rows[proven], rows[sorted(gone - {*proven})], left[0], left[1], left[2], summed.counted_twice)


def _judge(x: Matrix, hints: dict[int, Hint], breaks: Mask) -> tuple[list[int], list[int], list[int]]:
    subtotals = set(_subtotals(x, hints, breaks))
    ordinary = np.delete(np.arange(len(x)), list(hints))
    if not len(ordinary):
        return sorted(subtotals), [], []
    first, last = int(ordinary[0]), int(ordinary[-1])
    # Inside the table, a row called Max or rated Average is a row like any other.
    inside = [i for i, hint in hints.items() if first < i < last and hint.label != Label.TOTAL]
    rest = sums.OrdinaryRows(x[np.union1d(ordinary, np.array([i for i in inside if i not in subtotals], np.intp))])
    proven = subtotals | {i for i in hints if not first < i < last and _sums_up(x[i], hints[i], rest)}
    if len(proven) == 1:
        proven = {i for i in proven if _is_no_coincidence(x[i], hints[i], rest)}

    repeats = Counter(hint.text for hint in hints.values())
    assumed = set()
    for i, hint in hints.items():
        at_edge = not first < i < last and repeats[hint.text] == 1
        if i not in proven and (_in_summary(i, hints, last) or _is_believable(x[i], hint, rest, at_edge, breaks[i])):
            assumed.add(i)
    kept = {i for i, hint in hints.items() if _deserves_a_warning(x[i], hint, rest)}
    return sorted(proven), sorted(assumed - proven), sorted(kept - proven - assumed)


def _deserves_a_warning(row: Matrix, hint: Hint, rest: sums.OrdinaryRows) -> bool:
    if hint.label == Label.WITH_TOTAL:
        return hint.text.endswith(" total") or rest.is_exceeded_by(row)
    return hint.label == Label.TOTAL


def _is_no_coincidence(row: Matrix, hint: Hint, rest: sums.OrdinaryRows) -> bool:
    """For the only row of a table whose figures agree."""
    if hint.label in (Label.TOTAL, Label.AVERAGE) or hint.bare or hint.text.endswith(" total") or hint.text == "count":
        return True
    return bool(sums.digits(row).sum() >= 2 + 0.3 * len(row)) or (rest.is_exceeded_by(row) and rest.counts.max() > 2)


def _below_grand_total(n: int, hints: dict[int, Hint], proven: list[int]) -> list[int]:
    """The few lines under a table's one total. They are targets or shares, or rows that were added later."""
    totals = [i for i in proven if hints[i].label == Label.TOTAL]
    if len(totals) != 1 or hints[totals[0]].text.startswith("sub"):
        return []
    below = sorted(set(range(totals[0] + 1, n)) - set(proven))
    return below if len(below) <= min(_MOST_BELOW_TOTAL, totals[0] / 2) else []


def _is_comparison(labels: Sequence[Cells], row: int) -> bool:
    return any(Idea.COMPARISON.words.intersection(words_of(cells.text(row))) for cells in labels[:1])


def _hints(measures: Sequence[Cells], others: Sequence[Cells], rows: Ints, breaks: Mask) -> dict[int, Hint]:
    """By position in `rows`, the rows that may be totals."""
    texts = np.zeros(len(rows), np.int16)
    for cells in others:
        texts += cells.kinds[rows] > 0
    hints: dict[int, Hint] = {}
    usual = np.median(texts) if others and len(rows) else 0
    if usual:
        hints = dict.fromkeys(np.flatnonzero(texts == 0).tolist(), Hint(Label.BLANK, ""))
    elif len(rows) >= 5 and breaks[-1]:
        hints = {len(rows) - 1: Hint(Label.BLANK, "")}
    for cells in reversed([*measures, *others]):
        for row in cells.rows_with(_sum_words() | _average_words() | Idea.STATISTIC_OR_NAME.words):
            i = int(np.searchsorted(rows, row))
            if i < len(rows) and rows[i] == row:
                words = words_of(cells.text(row))
                hint = Hint(_label(words), " ".join(words), texts[i] < usual or cells in measures)
                if hint.text not in ("min", "max", "count") or hint.bare or cells is others[0]:
                    hints[i] = hint
    # Thousands of rows marked "Total loss" or left unnamed are ordinary, and would take long to check.
    repeats = Counter(hint for hint in hints.values() if hint.label != Label.TOTAL)
    return {
        i: hint
        for i, hint in sorted(hints.items())
        if repeats[hint] <= _MOST_REPEATS or (i == len(rows) - 1 and not hint.text)
    }


def _sum_words() -> frozenset[str]:
    return Idea.TOTAL.words | Idea.TOTAL_ROW.words


def _average_words() -> frozenset[str]:
    return Idea.AVERAGE.words | Idea.STATISTIC.words


def names_a_total(text: str) -> bool:
    return not _sum_words().isdisjoint(words_of(text))


def _label(words: list[str]) -> Label:
    telling = set(words) - Idea.TOTAL_QUALIFIER.words
    if telling & _sum_words():
        return Label.TOTAL if telling <= _sum_words() else Label.WITH_TOTAL
    return Label.AVERAGE if telling <= _average_words() else Label.WITH_AVERAGE


def _subtotals(x: Matrix, hints: dict[int, Hint], breaks: Mask) -> list[int]:
    """The hinted rows that sum up the rows just above them, or just below."""
    tests = {i: _TESTS[hint.label] for i, hint in hints.items()}
    closing = sums.closing_rows(x, tests, np.flatnonzero(breaks))
    last = len(x) - 1
    upwards = {last - i: test for i, test in reversed(tests.items()) if i not in closing}
    without_closing = np.where(np.isin(np.arange(len(x)), list(closing))[:, None], np.nan, x)
    closing |= {
        last - i for i in sums.closing_rows(without_closing[::-1], upwards, last + 1 - np.flatnonzero(breaks)[::-1])
    }
    # Among many rows rated "Average", a few agree with their neighbours by chance.
    seen, agreeing = Counter(hint.text for hint in hints.values()), Counter(hints[i].text for i in closing)
    regular = {text for text, count in seen.items() if agreeing[text] * 2 > count}
    return [i for i, hint in hints.items() if hint.text in regular and (i in closing or hint.label == Label.TOTAL)]


_TESTS = {
    Label.TOTAL: sums.is_total,
    Label.WITH_TOTAL: sums.is_sum,
    Label.AVERAGE: sums.is_sum_or_exact_mean,
    Label.WITH_AVERAGE: sums.is_sum_or_exact_mean,
    Label.BLANK: sums.is_sum_or_exact_mean,
}


def _sums_up(row: Matrix, hint: Hint, rest: sums.OrdinaryRows) -> bool:
    if hint.text == "sd":  # or South Dakota
        return rest.has_deviation(row)
    known = {"min": rest.low, "max": rest.high, "count": rest.counts}
    if hint.text in known:
        return sums.equals(row, known[hint.text])
    return _TESTS[hint.label](row, rest.sums[None], rest.counts[None])


def _in_summary(i: int, hints: dict[int, Hint], last_ordinary: int) -> bool:
    """Whether the row is in a few lines of figures that a plain Total or Average opens below the table."""
    if not last_ordinary < i <= last_ordinary + 12:
        return False
    tail = [hints[other] for other in range(last_ordinary + 1, min(next(reversed(hints)), last_ordinary + 12) + 1)]
    opened = any(hint.label in (Label.TOTAL, Label.AVERAGE) for hint in tail[: i - last_ordinary])
    return opened and len({hint.text for hint in tail}) == len(tail) > 1


def _is_believable(row: Matrix, hint: Hint, rest: sums.OrdinaryRows, at_edge: bool, set_apart: bool) -> bool:
    """For figures that do not add up: stale totals, weighted averages, totals of a longer list."""
    match hint.label:
        case Label.TOTAL:
            is_surely_no_name = hint.text.startswith(("sub", "grand")) or not np.nan_to_num(row).any()
            at_edge = at_edge and (set_apart or rest.could_give(row))
            return is_surely_no_name or hint.bare or at_edge or rest.is_exceeded_by(row)
        case Label.AVERAGE:
            return at_edge or (hint.bare and set_apart)
        case Label.WITH_TOTAL:
            return (hint.bare and not rest.is_ordinary(row)) or (at_edge and rest.is_near_sum(row))
        case Label.WITH_AVERAGE:
            return at_edge and ((set_apart and "average" in hint.text) or rest.is_near_sum(row))
        case Label.BLANK:
            return at_edge and rest.is_near_sum(row)
