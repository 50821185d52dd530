"""Decide, column by column, whether 1,234 and 1.234 are small numbers or thousands."""

import numpy as np

from kmeans_xl.arrays import Ints
from kmeans_xl.messages import as_typed, info, listed, quoted, remedy, warning
from kmeans_xl.table.cells.cell_types import Kind, parse_texts
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.cells.typed_numbers import Mark, spelling
from kmeans_xl.table.table import Column, Table

_OTHER = {".": ",", ",": "."}


def settle_numbers(table: Table, decimal: str | None = None, separator: str | None = None) -> None:
    """Reread the doubtful cells, and say so on each column whose own cells do not prove the reading.

    `separator` is that of a text file: with semicolons, a comma is more likely the decimal mark.
    """
    numeric = {j: column for j, column in enumerate(table.columns) if column.holds == Kind.NUMBER}
    spelled = {j: column for j, column in numeric.items() if column.cells.marks is not None}
    in_table = {mark for column in spelled.values() for mark in _marks_shown(column.cells)}
    if separator and spelled and any(_parsed_with_dot(column.cells) for column in numeric.values()):
        in_table.add(".")
    dots_group = not in_table and any(_dots_are_thousands(column.cells) for column in spelled.values())
    for j, column in spelled.items():
        cells = column.cells
        assert cells.marks is not None
        column.notes += [warning("mixed_units", text) for text in _mixed_units(column)]
        rows = np.flatnonzero(cells.marks >= Mark.DOT_OR_THOUSANDS)
        if not len(rows):
            continue
        shown = _marks_shown(cells)
        own = _only(shown)
        mark = decimal or proven_mark(shown, in_table) or ("," if dots_group else _guess(cells, rows, separator))
        if mark == ",":
            cells.numbers[rows] = parse_texts(np.array(cells.texts(rows), object), ",").numbers
        # Among ordinary numbers, 1.234 needs no remark.
        only_dots = mark == "." and not (cells.marks == Mark.COMMA_OR_THOUSANDS).any()
        is_ordinary = only_dots and bool(own or in_table == {"."} or (separator == "," and not in_table))
        # One 1,23 among a hundred like 1,234 may be a slip of the finger.
        is_proven = own == "." or (own and np.count_nonzero(cells.marks == Mark.COMMA) * 20 >= len(rows))
        # Dollars and pounds are not written with a decimal comma, and no money has three decimals beside a million.
        is_money = mark == "." and any(unit not in ("", "%") for unit in cells.units)
        is_money = is_money and (in_table == {"."} or (separator != ";" and not cells.units.isdisjoint("$£")))
        if not (decimal or is_ordinary or is_proven or (is_money and not (cells.marks == Mark.DOT_OR_THOUSANDS).any())):
            note = info if _only(in_table) else warning
            text = _reading(column, int(rows[0]), table.place(int(rows[0]), j))
            column.notes.append(note("decimal_ambiguous", text, remedy("If that is wrong", decimal=_OTHER[mark])))


def proven_mark(in_column: set[str], in_table: set[str]) -> str | None:
    """From the marks that cells show: a column follows its own cells, or else the other columns, if they agree."""
    return _only(in_column) or _only(in_table)


def _parsed_with_dot(cells: Cells) -> bool:
    """Whether the reader of a text file found fractions, and handed them over as floats."""
    unspelled = cells.numbers[:1000] if cells.marks is None else cells.numbers[:0]
    return bool((np.floor(unspelled) < unspelled).any())


def _only(marks: set[str]) -> str | None:
    return next(iter(marks)) if len(marks) == 1 else None


def _marks_shown(cells: Cells) -> set[str]:
    """The decimal marks that the column's cells prove."""
    return {sign for mark, sign in ((Mark.DOT, "."), (Mark.COMMA, ",")) if np.any(cells.marks == mark)}


def _dots_are_thousands(cells: Cells) -> bool:
    """Bare hundreds, such as 607, stand among smaller numbers like 2.070. As decimals they would dwarf those."""
    dotted = cells.numbers[cells.marks == Mark.DOT_OR_THOUSANDS]
    bare = cells.numbers[(cells.kinds >= Kind.NUMBER) & (cells.marks == Mark.NONE) & (cells.numbers != 0)]
    if len(dotted) < 3 or not len(bare) or np.any(cells.marks == Mark.COMMA_OR_THOUSANDS):
        return False
    is_small = bare.max() < 999  # which is itself a usual code for no value
    return bool(is_small and not np.any(bare % 1) and np.median(bare) > max(100, np.median(dotted)))


def _guess(cells: Cells, rows: Ints, separator: str | None) -> str:
    assert cells.marks is not None
    commas = cells.marks[rows] == Mark.COMMA_OR_THOUSANDS
    if commas.any() and not commas.all():
        return "."
    sign = "," if commas.all() else "."
    # Whoever writes three decimals in 12.500 would not write a bare 987, so these are thousands.
    bare = (cells.kinds >= Kind.NUMBER) & (cells.marks == Mark.NONE)
    bare_integers = bare.any() and (cells.numbers[bare] % 1 == 0).all() and cells.numbers[bare].any()
    padded = any(text.rstrip(" %€$£)").endswith("0") for text in cells.texts(rows[:1000]))
    if bare_integers and padded and (sign == "," or separator != ","):
        return _OTHER[sign]
    return sign if separator == ";" else "."


def _reading(column: Column, row: int, place: str) -> str:
    return (
        f"The decimal mark in {quoted(column.name)} is ambiguous: {quoted(column.cells.text(row))} in {place} "
        f"was read as {as_typed(float(column.cells.numbers[row]))}."
    )


def _mixed_units(column: Column) -> list[str]:
    cells = column.cells
    if len(cells.units) < 2:
        return []
    # The column's units include those of titles and notes, so look again at its own rows.
    rows = np.flatnonzero(cells.kinds >= Kind.NUMBER)
    spellings = map(spelling, cells.texts(rows[:: len(rows) // 2000 + 1]))
    units = {how.unit for how in spellings if how}
    if "%" in units and "" in units and np.abs(cells.numbers[rows]).max() > 1:
        return [f"Only some cells of {quoted(column.name)} have a % sign, and 15% is read as 0.15. Check them."]
    if len(units := units - {""}) > 1:
        mixed = listed(sorted(units), len(units))
        return [f"{quoted(column.name)} mixes {mixed}, and nothing was converted. Put it in one unit."]
    return []
