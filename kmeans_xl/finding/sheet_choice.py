"""Which sheet of a workbook holds the table. The rule is the same for a file and for an open workbook."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from kmeans_xl.finding.merit import REAL_TABLE, Merit, merit
from kmeans_xl.messages import Note, counted, info, named, quoted, remedy, warning
from kmeans_xl.table.table import NoTableError, Table

REPORT_SHEET = "Cluster Analysis"
DATA_SHEET = "Cluster Data"
ASSIGNMENT_SHEET = "Assigned Rows"
TEACHING_SHEET = "Step Through"
OWN_SHEETS = (REPORT_SHEET, DATA_SHEET, ASSIGNMENT_SHEET, TEACHING_SHEET)
_FAR_LARGER = 3  # times the cells
_LARGE = 100  # rows. No sheet after such a table is read
_ESTABLISHED = (30, 3)  # rows and measures, of a table that yields to no later one
_MOST_RIVALS = 12  # sheets that are read after the first real table


class SheetTable(NamedTuple):
    sheet: str
    table: Table


def choose_sheet(
    book: str, visible: Mapping[str, bool], wanted: str | None, read: Callable[[str], Table]
) -> SheetTable:
    """The `wanted` sheet, or else the best. `visible` has every worksheet, in the order of the tabs."""
    candidates = [wanted] if wanted is not None else _candidates(visible)
    tables, refusals = _read(candidates, read)
    if not tables:
        passed_over = [sheet for sheet in visible if sheet not in candidates]
        hint = f" Other sheets are read only if named in the sheet option: {named(passed_over)}." if passed_over else ""
        if len(refusals) == 1:
            raise NoTableError(f"{refusals[0]}{hint}")
        raise NoTableError(
            f"No visible sheet of {book} has a table to cluster. "
            f"It needs a row for each item and a column for each measurement.{hint}"
        )
    best = next(iter(tables))
    if len(candidates) > 1:
        merits = {sheet: each for sheet, (_, each) in tables.items() if each}
        for sheet in merits:
            best = sheet if _displaces(merits[sheet], merits[best], tables[best][0].is_pivot) else best
        unread = candidates[len(tables) + len(refusals) :]
        tables[best][0].notes.insert(0, _note(best, merits, unread))
    return SheetTable(best, tables[best][0])


def is_named_like(sheet: str, own: str) -> bool:
    """Whether the sheet has this name of ours, with or without a number."""
    return bool(re.fullmatch(rf"{own}( \(\d+\))?", sheet, re.IGNORECASE))


def _candidates(visible: Mapping[str, bool]) -> list[str]:
    """The visible sheets. Those that are named like our own count only if there is no other."""
    shown = [sheet for sheet in visible if visible[sheet]]
    return [sheet for sheet in shown if not any(is_named_like(sheet, own) for own in OWN_SHEETS)] or shown


def _read(sheets: list[str], read: Callable[[str], Table]) -> tuple[dict[str, tuple[Table, Merit | None]], list[str]]:
    """The tables as far as the first large one, and why the other sheets have none. A lone sheet needs no merit."""
    tables: dict[str, tuple[Table, Merit | None]] = {}
    refusals, rivals = [], 0
    for sheet in sheets:
        try:
            table = read(sheet)
        except NoTableError as error:
            refusals.append(str(error))
            continue
        worth = merit(table) if len(sheets) > 1 else None
        tables[sheet] = table, worth
        rivals += bool(rivals or (worth and worth.grade == REAL_TABLE))
        if rivals > _MOST_RIVALS or (worth and worth.rows >= _LARGE * (1 if worth.measures > 1 else 10)):
            break
    return tables, refusals


def _displaces(later: Merit, earlier: Merit, is_pivot: bool) -> bool:
    """People put their data first, but Excel puts a new pivot table before it."""
    if later.grade != earlier.grade or later.grade < REAL_TABLE:
        return later.grade > earlier.grade
    if is_pivot:
        return later.rows >= _FAR_LARGER * earlier.rows
    if later.rows <= earlier.rows / 2 or (earlier.rows >= _ESTABLISHED[0] and earlier.measures >= _ESTABLISHED[1]):
        return False
    return later.cells >= earlier.cells * (_FAR_LARGER if earlier.measures > 1 or later.measures == 1 else 1.5)


def _note(best: str, merits: Mapping[str, Merit], unread: list[str]) -> Note:
    text = f"The table was found on the sheet {quoted(best)}."
    rivals = [sheet for sheet in merits if sheet != best and merits[sheet].grade == REAL_TABLE]
    if not rivals:
        others = f" The later sheets were not read: {named(unread, 3)}." if unread else ""
        return info("sheet_chosen", text + others, remedy("For another", sheet=...))
    second = max(rivals, key=lambda sheet: merits[sheet].cells)
    mine, theirs = merits[best], merits[second]
    is_earlier = list(merits).index(second) < list(merits).index(best)
    is_close = (theirs.cells > mine.cells and theirs.rows > 1.5 * mine.rows) or (is_earlier and theirs.rows >= 10)
    text += f" The next best is on {quoted(second)}, with {counted(theirs.rows, 'row')}."
    return (warning if is_close else info)("sheet_chosen", text, remedy("To use that", sheet=second))
