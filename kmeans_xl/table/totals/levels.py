"""Rows that only their figures show to be aggregates: a nation, its regions, and their provinces.

Evidence is how seldom chance would make the figures agree, as a power of ten. Among multiples of 100, a figure of
2,200 hits a given sum about once in 22 times.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.table import HEAD
from kmeans_xl.table.totals.sums import ROUNDING, figures, last_place

# These are judgements, not fits: each trades a missed aggregate against a lost record.
_SURE = 3  # evidence, after allowing for the places where it was sought
_AMONG_OTHERS = 2  # is enough once other groups of the table are sure
_WORTH_A_WARNING = 6  # additions that come out right
_UNALLOCATED = 0.03  # of a nation's figure, which none of its regions may hold
_KEY_COLUMNS = 3  # in which sums are sought
_MOST_LEVELS = 4
_ROWS_THAT_SHOW_A_STEP = 12
_SHORT_TABLE = 2000  # rows. A longer one is searched only if its first or last rows give cause


@dataclass
class Aggregates:
    """Positions among the rows."""

    sure: list[int] = field(default_factory=list)
    doubtful: list[int] = field(default_factory=list)
    counted_twice: bool = False  # the other rows hold a further level, which was not found


class _Group(NamedTuple):
    head: int  # the row that sums up those from the next one
    end: int  # to just before this one
    evidence: float
    additions: int


def find_aggregates(measures: Sequence[Cells], rows: Ints) -> Aggregates:
    aggregates = Aggregates()
    if len(rows) < 3:
        return aggregates
    is_short = len(rows) <= _SHORT_TABLE
    ends = [figures(measures, rows[::step][:HEAD]) for step in (1, -1)]
    directions = [step for step, end in zip((1, -1), ends, strict=True) if _may_open_with_a_sum(end, is_short)]
    if not (directions or is_short):
        return aggregates
    x, left = figures(measures, rows), np.arange(len(rows))
    for _ in range(_MOST_LEVELS if directions else 0):
        # The head of a higher level is followed by one of the level below.
        may_head = {step: np.isin(left[::step] + step, aggregates.sure) for step in directions}
        options = [(step, *_heads(x[left[::step]], may_head[step])) for step in directions]
        step, sure, doubtful = max(options, key=lambda option: (len(option[1]), len(option[2])))
        aggregates.doubtful = left[::step][doubtful].tolist()
        if not sure:
            break
        aggregates.sure += left[::step][sure].tolist()
        left, directions = np.setdiff1d(left, aggregates.sure), [step]
        if not np.isin(left + step, aggregates.sure).any():
            break
    if len(left) > 2:
        whole = _of_whole_table(x[left], bool(aggregates.sure))
        aggregates.sure += left[whole.sure].tolist()
        aggregates.doubtful += left[whole.doubtful].tolist()
        aggregates.counted_twice = whole.counted_twice
    return aggregates


def _may_open_with_a_sum(x: Floats, is_short: bool) -> bool:
    """Spares most tables the search: whether one of the first rows is the sum of the next, or of more than these."""
    x = np.where(np.isfinite(x), x, 0)
    running, first = np.cumsum(x, axis=0), x[:_MOST_LEVELS, None]
    members = np.arange(len(x))[:, None] - np.arange(len(first))[:, None, None]
    sizes = np.abs(first)
    off = np.abs(running - running[: len(first), None] - first) / sizes
    if len(x) == HEAD and (sizes[:, 0] > np.abs(x[_MOST_LEVELS:]).sum(axis=0)).any():
        return True
    # One precise figure is enough, such as the population in a table of rates.
    tolerance, least = (ROUNDING, 20) if is_short else (1e-9, 1000)
    agree = (off <= tolerance) & (members > 1)
    return bool((agree & (sizes > least)).any() or (agree.sum(axis=2) * 2 > np.count_nonzero(first, axis=2)).any())


def _heads(x: Floats, may_head: Mask) -> tuple[list[int], list[int]]:
    """The rows that sum up a run of rows just below them: the sure ones, and those that may be chance.

    On the lowest level `may_head` marks no row, and any will do.
    """
    is_upper_level = bool(may_head.any())
    candidates = (group for group in _groups(x) if may_head[group.head] or not is_upper_level)
    taken, groups = np.zeros(len(x), bool), []
    for group in sorted(candidates, key=lambda group: (-round(group.evidence, 6), group.end - group.head)):
        if not taken[group.head : group.end].any():
            taken[group.head : group.end] = True
            groups.append(group)
    # A region with one province is the same row twice.
    filled = np.nan_to_num(x)
    is_twin = ((filled[:-1] == filled[1:]) & (filled[1:] != 0)).sum(axis=1) * 2 > np.count_nonzero(filled[1:], axis=1)
    for i in np.flatnonzero(is_twin).tolist() if groups else ():
        if not taken[i : i + 2].any():
            taken[i : i + 2] = True
            groups.append(_Group(i, i + 2, 0, 0))
    sure, doubtful = set[int](), list[int]()
    for chain in _chains(sorted(groups)):
        spare = len(x) - (chain[-1].end - chain[0].head)
        is_whole = spare <= (len(chain) > 1)
        evidence = sum(group.evidence for group in chain)
        if is_whole:  # that each group ends where the next begins is evidence too
            evidence += 0.5 * (sum(group.additions > 0 for group in chain) > 1)
        else:
            evidence -= np.log10(6 * len(x)) + sum(np.log10(group.end - group.head) for group in chain)
        if evidence >= _SURE - is_upper_level:
            sure |= {group.head for group in chain}
        elif is_whole and sum(group.additions for group in chain) >= _WORTH_A_WARNING:
            doubtful += [group.head for group in chain]
    if sure:
        sure |= {group.head for group in groups if group.evidence - np.log10(len(x)) >= _AMONG_OTHERS}
    return sorted(sure), doubtful


def _chains(groups: list[_Group]) -> list[list[_Group]]:
    chains: list[list[_Group]] = []
    for group in groups:
        if chains and chains[-1][-1].end == group.head:
            chains[-1].append(group)
        else:
            chains.append([group])
    return chains


def _groups(x: Floats) -> list[_Group]:
    """Each row that is the sum of two or more rows just below it, with rates that lie among theirs."""
    filled, steps = np.nan_to_num(x), _steps(x)
    running = np.cumsum(np.vstack([np.zeros(x.shape[1]), filled]), axis=0)
    sizes = np.abs(filled)
    groups = []
    for key in np.argsort(-np.nan_to_num(sizes.std(axis=0) / sizes.mean(axis=0)), kind="stable")[:_KEY_COLUMNS]:
        heads = np.flatnonzero(filled[:, key])
        ends = _nearest(running[:, key], running[heads + 1, key] + filled[heads, key])
        misses = np.abs(running[ends] - running[heads + 1] - filled[heads])
        agree = (misses <= ROUNDING * sizes[heads]) & (sizes[heads] > 0)
        if not (hits := np.flatnonzero(agree[:, key] & (ends > heads + 2))).size:
            continue
        odds = np.where(agree[hits], _odds(filled[heads[hits]], steps, misses[hits]), 1)
        evidence = _evidence(odds, filled, key) + np.isnan(x[heads[hits]]).any(axis=1) * _blanks_are_rare(x)
        for hit, strength in zip(hits.tolist(), evidence.tolist(), strict=True):
            head, end = int(heads[hit]), int(ends[hit])
            members = filled[head + 1 : end]
            is_among = (members.min(axis=0) <= filled[head]) & (filled[head] <= members.max(axis=0))
            additions = int((np.count_nonzero(members[:, agree[hit]], axis=0) - 1).sum())
            fitting = np.count_nonzero((agree[hit] | is_among) & (sizes[head] > 0))
            if additions and fitting * 2 >= np.count_nonzero(sizes[head]):
                groups.append(_Group(head, end, strength, additions))
    return groups


def _blanks_are_rare(x: Floats) -> bool:
    """Then a blank, as under a column of IDs, speaks for a total."""
    return bool(np.isnan(x).any(axis=1).mean() <= 0.25)


def _nearest(values: Floats, wanted: Floats) -> Ints:
    order = np.argsort(values, kind="stable")
    after = np.searchsorted(values[order], wanted).clip(1, len(values) - 1)
    pairs = order[np.array([after - 1, after])]
    return np.asarray(np.where(np.less_equal(*np.abs(values[pairs] - wanted)), *pairs))


def _evidence(odds: Floats, x: Floats, key: int) -> Floats:
    """From the odds (groups, columns) against each sum. A column that moves with the key column adds little."""
    sample = x[:: len(x) // _SHORT_TABLE + 1]
    sample = sample[sample[:, key] != 0]
    if not len(sample):
        return np.asarray(np.log10(odds[:, key]))
    ratios = np.sort(sample / sample[:, [key]], axis=0)
    low, high = ratios[len(ratios) // 4], ratios[-1 - len(ratios) // 4]
    freedom = np.nan_to_num(2 * (high - low) / (np.abs(high) + np.abs(low)), nan=1).clip(1e-9, 1)
    others = np.sort(np.log10(np.delete(odds * freedom, key, axis=1).clip(1)), axis=1)[:, -2:]
    choice = np.log10(x.shape[1]) * (1 - (odds > 1).mean(axis=1))  # each column that fails was another try
    return np.asarray(np.log10(odds[:, key]) + others.sum(axis=1) - choice)


def _steps(x: Floats) -> Floats:
    """Per column, the largest number that all its values are multiples of, down to a billionth of the largest."""
    sizes = np.abs(np.nan_to_num(x[:_SHORT_TABLE]))
    units = 10 ** (np.ceil(np.log10(np.maximum(sizes.max(axis=0), 1e-200))) - 9)
    multiples = np.gcd.reduce(np.round(sizes / units).astype(np.int64), axis=0).clip(1)
    # Rounded figures that were rescaled have many digits, but as few values as before.
    gaps = np.diff(np.sort(np.nan_to_num(x[:_SHORT_TABLE]), axis=0), axis=0)
    least = np.where(gaps > 10 * units, gaps, np.inf).min(axis=0)
    sixths = 6 * gaps / least
    is_even = (np.abs(sixths - np.round(sixths)) < 1e-3).all(axis=0) | (len(sizes) >= _ROWS_THAT_SHOW_A_STEP)
    is_rescaled = is_even & (multiples < 100) & (least > 1000 * multiples * units)
    return np.asarray(np.where(is_rescaled, np.minimum(least, sizes.max(axis=0)), multiples * units))


def _odds(row: Floats, steps: Floats, misses: Floats) -> Floats:
    """Against each figure coming so near a sum. A plain 3 is no surer for standing among precise figures."""
    return np.asarray(np.abs(row) / (np.maximum(steps, last_place(row[None])) + 2 * misses))


def _of_whole_table(x: Floats, has_levels: bool) -> Aggregates:
    """Rows that sum up all the others from anywhere, such as the nation in an alphabetical list."""
    filled = np.where(np.isnan(x), 0, x)
    running = np.cumsum(filled, axis=0)
    total = running[-1]
    if block := _summary_block(filled, running):
        return Aggregates(block)
    largest = int(np.bincount(filled.argmax(axis=0)).argmax())
    for i in dict.fromkeys([largest, int((filled / total).max(axis=1).argmax())]):
        row, times = filled[i], total / filled[i] - 1
        for levels in 1, 2, 3:
            off = np.abs(times / levels - 1)
            if not (off <= _UNALLOCATED).any():
                continue
            odds = np.where(off <= ROUNDING, _odds(row, _steps(x), off * np.abs(row)), 1)
            evidence = _evidence(odds[None], filled, int(odds.argmax()))[0] - np.log10(len(x) * levels)
            if evidence >= _SURE + (levels > 1):
                return Aggregates([i], counted_twice=levels > 1)
            towers = (off <= _UNALLOCATED) & (row > 1.5 * np.delete(filled, i, axis=0).max(axis=0))
            if levels == 1 and i in (0, len(x) - 1) and towers.sum() * 2 >= np.count_nonzero(row):
                if has_levels or (len(x) > 10 and np.count_nonzero(towers & (off <= ROUNDING) & (row > 100)) > 1):
                    return Aggregates([i])
                if len(x) > 10 and towers.sum() > 1:
                    return Aggregates(doubtful=[i])
    return Aggregates(_mean_row(x))


def _summary_block(x: Floats, running: Floats) -> list[int]:
    """A few first or last rows that add up to the same as all the others: the regions, then all the provinces."""
    total = running[-1]
    misses = np.abs(2 * running[1:-2] - total)
    agree = (misses <= ROUNDING * np.abs(total) / 2) & (total != 0)
    for cut in (np.flatnonzero(agree.any(axis=1)) + 2).tolist():
        if min(cut, len(x) - cut) * 2 < max(cut, len(x) - cut):
            odds = np.where(agree[cut - 2], np.abs(total) / len(x) / (_steps(x) + 2 * misses[cut - 2]), 1).clip(1)
            if _evidence(odds[None], x, int(odds.argmax()))[0] >= _SURE + 1:
                return list(range(cut) if cut * 2 < len(x) else range(cut, len(x)))
    return []


def _mean_row(x: Floats) -> list[int]:
    """A first or last row that is the mean of the others in every column."""
    means, spread = x.mean(axis=0), x.std(axis=0)
    for i in 0, len(x) - 1:
        misses = np.abs(x[i] - means)
        is_mean = (misses < 0.1 * spread).all() and (misses <= (units := last_place(x[[i]])) / 2).all()
        if is_mean and np.log10(np.sort(spread / np.maximum(units, _steps(x)))[-3:]).sum() >= _SURE + 1:
            return [i]
    return []
